"""Positions from the rows' horizontal parts: taped groups by least squares, and the rest from their loci."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array, classify, components
from ...progress import Progress
from ...survey.observations import Observations
from ...survey.vocabulary import ANGLE, AZIMUTH, DE, DIRECTION, DN, ZENITH
from .links import Links
from .plane import lay_out
from .rivals import Rival
from .skeleton import skeleton
from .tapes import Tapes, ends_of
from .trilateration import trilaterate

_MOST_REFLECTIONS = 24


def place_in_plane(
    obs: Observations, level: Array, sigma: Array, at: Array, needed: Array, progress: Progress
) -> tuple[list[int], list[Rival]]:
    """Fill in `at` (point, east and north). Returns the points that could as well lie elsewhere, and other layouts.

    `level` is each row's horizontal length or NaN, and `sigma` the deviation of that.
    """
    mark = _plumb_marks(obs, np.isfinite(at[:, 0]))
    if (mark == np.arange(len(at))).all():
        return _place(obs, level, sigma, at, needed, progress)
    renamed = np.append(mark, -1)
    obs = replace(obs, station=renamed[obs.station], target=renamed[obs.target], backsight=renamed[obs.backsight])
    rows = np.flatnonzero((obs.station != obs.target) & (obs.station != obs.backsight))
    mirrored, rivals = _place(
        obs.take(rows), level[rows], sigma[rows], at, needed & (mark == np.arange(len(at))), progress
    )
    at[:] = at[mark]

    def with_plumb_lines(points: list[int]) -> list[int]:
        return np.flatnonzero(np.isin(mark, points)).tolist()

    return with_plumb_lines(mirrored), [Rival(rival.xyz[mark], with_plumb_lines(rival.moved)) for rival in rivals]


def _plumb_marks(obs: Observations, placed: Array) -> Array:
    """For each point, the one that stands for its plumb line: a placed one, if there is any."""
    own = np.arange(len(placed))
    zero = np.flatnonzero(np.isin(obs.kind, (DE, DN)) & (obs.value == 0))
    line = classify(obs.station[zero], obs.target[zero])[0] if len(zero) else zero
    plumbed = zero[np.isin(line, np.intersect1d(line[obs.kind[zero] == DE], line[obs.kind[zero] == DN]))]
    if not len(plumbed):
        return own
    plumb_line = components(obs.station[plumbed], obs.target[plumbed], len(placed))[1]
    placed_first = np.argsort(~placed, kind="stable")
    first = np.unique(plumb_line[placed_first], return_index=True)[1]
    return np.where(placed, own, placed_first[first][plumb_line])


def _place(
    obs: Observations, level: Array, sigma: Array, at: Array, needed: Array, progress: Progress
) -> tuple[list[int], list[Rival]]:
    rivals: list[Rival] = []
    sighted = ends_of(obs, np.isin(obs.kind, (DIRECTION, ANGLE, AZIMUTH, DE, DN)), len(at))
    taped = needed & np.isnan(at[:, 0]) & ~sighted
    tapes = Tapes.of(obs, np.where(taped.any(), level, np.nan), sigma, len(at), 2)
    known = np.where(needed[:, None], at, np.nan)
    laid, mirrored = trilaterate(tapes, known, taped, needed, progress)
    if np.isnan(known[needed, 0]).any():
        placed = np.flatnonzero(np.isfinite(known[:, 0]))
        positions = dict(zip(placed.tolist(), (known[placed, 1] + 1j * known[placed, 0]).tolist()))
        links = Links(obs, len(at), level, progress)
        traverses = skeleton(obs, level, links.as_arrays, known[:, 1] + 1j * known[:, 0])
        layout = lay_out(links, positions, traverses, progress)
        progress.check()
        known = _as_array(layout.positions, len(at))
        # The groups that hang on points which have only now been placed, and large ones that the loci have folded.
        relaid, in_doubt = trilaterate(tapes, known, taped & ~laid, needed, progress)
        mirrored |= in_doubt
        mirrored[layout.untried] |= ~relaid[layout.untried]
        rivals = [Rival(_as_array(other, len(at)), moved) for other, moved in layout.ties if not relaid[moved].all()]
    if mirrored.any() and np.count_nonzero(np.isfinite(at[needed, 0])) > 1:
        for rival in _reflections(obs, tapes, at, known, mirrored, sighted):
            rivals.append(rival)
            mirrored[rival.moved] = False
    at[needed] = known[needed]
    return np.flatnonzero(mirrored).tolist(), rivals


def _reflections(
    obs: Observations, tapes: Tapes, before: Array, at: Array, mirrored: Array, sighted: Array
) -> list[Rival]:
    """The other side of the points that hang on two tapes, where rows that the tapes know nothing of may decide.

    Those are zenith angles, and tapes to `sighted` points that had no position `before`.
    """
    later = sighted & np.isnan(before[:, 0])
    has_zenith = ends_of(obs, obs.kind == ZENITH, len(at))
    rivals: list[Rival] = []
    for point in np.flatnonzero(mirrored).tolist():
        others = list(tapes.neighbours[point])
        ends = [other for other in others if not mirrored[other] and np.isfinite(before[other, 0])]
        if len(ends) == 2 and (has_zenith[point] or later[others].any()) and len(rivals) < _MOST_REFLECTIONS:
            along, offset = at[ends[1]] - at[ends[0]], at[point] - at[ends[0]]
            if along.any():
                xyz = before.copy()
                xyz[point] = at[ends[0]] + 2 * along * (offset @ along) / (along @ along) - offset
                rivals.append(Rival(xyz, [point]))
    return rivals


def _as_array(positions: dict[int, complex], count: int) -> Array:
    at, found = np.full((count, 2), np.nan), np.array(list(positions.values()), dtype=complex)
    at[list(positions)] = np.column_stack([found.imag, found.real])
    return at
