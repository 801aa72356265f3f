"""Danger circles through three fixed points, and position circles through two and the new point."""

from __future__ import annotations

from functools import cache
from itertools import combinations

import numpy as np

from ..arrays import Array, classify, groups
from ..progress import Progress
from ..survey.observations import Observations
from ..survey.points import Points
from ..survey.rows import Rows
from ..survey.vocabulary import ANGLE

MOST_DANGER_CIRCLES = 10
_MOST_TARGETS = 40  # the nearest; their triples are searched
_CORNERS = 96


def resection_circles(obs: Observations, points: Points, xyz: Array, progress: Progress) -> Rows:
    """`obs` are the rows measured at new points. A point with no solution has NaN in `xyz`, and danger circles only."""
    z = xyz[:, 1] + 1j * xyz[:, 0]
    level, turns = obs.kind <= ANGLE, obs.kind == ANGLE
    station, target = (
        np.append(obs.station[level], obs.station[turns]),
        np.append(obs.target[level], obs.backsight[turns]),
    )
    first = classify(station, target)[1]
    label, heads = classify(station[first])
    found = [np.zeros((0, 4), dtype=np.intp)]
    for members in progress.each(groups(label, len(heads)), 100):
        point, seen = station[first[members[0]]], target[first[members]]
        near = np.sort(seen[np.argsort(np.abs(z[seen] - z[point]), kind="stable")[:_MOST_TARGETS]])
        triples = near[_triples(len(near))]
        triples = triples[(z[triples] != z[np.roll(triples, 1, axis=1)]).all(axis=1)]
        if len(triples) > MOST_DANGER_CIRCLES:
            triples = triples[np.argsort(_offsets(z[triples], z[point]), kind="stable")[:MOST_DANGER_CIRCLES]]
        found.append(np.column_stack([np.full(len(triples), point), triples]))
        if np.isfinite(z[point]):
            ring = seen[np.argsort(np.angle(z[seen] - z[point]))]
            pairs = np.column_stack([ring, np.roll(ring, -1)])[: len(ring) if len(ring) > 2 else 1]
            pairs = pairs[z[pairs[:, 0]] != z[pairs[:, 1]]]
            found.append(np.column_stack([np.full(len(pairs), point), pairs, np.full(len(pairs), point)]))
    table = np.concatenate(found)
    owner, defining = table[:, 0], table[:, 1:]
    position = defining[:, 2] == owner
    centre, radius = _circles(z[defining])
    columns = {
        "id": points.named(owner),
        "kind": np.where(position, "position", "danger").astype(object),
        "targets": [
            ", ".join(points.names[end] for end in row[: 3 - own])
            for row, own in zip(defining.tolist(), position.tolist())
        ],
        "radius": radius / points.unit,
        "offset": np.where(position, 0.0, _offsets(z[defining], z[owner])) / points.unit,
    }
    outline = _outlines(z[defining], centre, radius)
    return Rows(columns, np.stack([outline.imag, outline.real], axis=-1))


@cache
def _triples(count: int) -> Array:
    return np.array(list(combinations(range(count), 3)), dtype=np.intp).reshape(-1, 3)


def _circles(corners: Array) -> tuple[Array, Array]:
    """Centres and radii; NaN where the three points lie on a line."""
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    area = (a.conj() * b).imag
    area = np.where(np.abs(area) > 1e-9 * np.abs(a * b), area, np.nan)
    towards = 1j * (a * np.abs(b) ** 2 - b * np.abs(a) ** 2) * (0.5 / area)
    return corners[:, 0] + towards, np.abs(towards)


def _offsets(corners: Array, point: Array) -> Array:
    centre, radius = _circles(corners)
    along = corners[:, 1] - corners[:, 0]
    from_line = np.abs(((point - corners[:, 0]) * along.conj()).imag) / np.abs(along)
    return np.where(np.isnan(radius), from_line, np.abs(np.abs(point - centre) - radius))


def _outlines(corners: Array, centre: Array, radius: Array) -> Array:
    """Closed rings with a vertex on each defining point. A straight line runs through its three points."""
    rim = centre[:, None] + radius[:, None] * np.exp(2j * np.pi * (np.arange(_CORNERS) + 0.5) / _CORNERS)
    vertices = np.concatenate([corners, rim], axis=1)
    along = ((vertices - corners[:, :1]) * (corners[:, 1:2] - corners[:, :1]).conj()).real
    key = np.where(np.isnan(radius)[:, None], along, np.angle(vertices - centre[:, None]))
    vertices = np.take_along_axis(vertices, np.argsort(key, axis=1), axis=1)
    return np.concatenate(
        [vertices, np.where(np.isnan(radius), complex(np.nan, np.nan), vertices[:, 0])[:, None]], axis=1
    )
