"""The observations as plain rays and ranges between points."""

from __future__ import annotations

import cmath
from collections import deque

import numpy as np

from ... import angles
from ...arrays import Array, classify, components, means, medians
from ...progress import Progress
from ...survey.observations import Observations
from ...survey.vocabulary import ANGLE, AZIMUTH, DE, DIRECTION, DN
from .skeleton import OTHER_ANGLE, Rays

NORTH = 0  # the bundle of all azimuths


class Links:
    """A bundle is the rays that share one orientation. Sets and angles with a common target are one bundle."""

    def __init__(self, obs: Observations, count: int, levels: Array, progress: Progress) -> None:
        """`levels` is each row's horizontal length, or NaN."""
        self.count = count
        self.ranges: list[dict[int, float]] = [{} for _ in range(count)]
        self.rays: list[dict[int, dict[int, complex]]] = [{} for _ in range(count)]  # station → bundle → target
        self.seen: list[list[tuple[int, int, complex]]] = [[] for _ in range(count)]  # target → (station, bundle, ray)
        self.members: list[list[int]] = [[]]  # bundle → stations

        east, north = (self._by_line(obs, np.flatnonzero(obs.kind == kind)) for kind in (DE, DN))
        vectors = {line: complex(north[line], value) for line, value in east.items() if line in north}
        rows = np.flatnonzero(levels > 0)
        a, b = np.minimum(obs.station[rows], obs.target[rows]), np.maximum(obs.station[rows], obs.target[rows])
        line, first = classify(a * count + b)
        self.usual_range = float(np.median(levels[rows])) if len(rows) else np.inf
        for p, q, length in zip(
            progress.each(a[first].tolist()), b[first].tolist(), medians(line, levels[rows], len(first)).tolist()
        ):
            self.ranges[p][q] = self.ranges[q][p] = length

        bearings = {line: vector / abs(vector) for line, vector in vectors.items() if vector}
        for p, q in bearings:
            self.ranges[p][q] = self.ranges[q][p] = abs(vectors[p, q])
        for row in np.flatnonzero(obs.kind == AZIMUTH).tolist():
            bearings[int(obs.station[row]), int(obs.target[row])] = cmath.rect(1, obs.value[row])
        for (p, q), ray in bearings.items():
            self.rays[p].setdefault(NORTH, {})[q] = ray
            self.seen[q].append((p, NORTH, ray))
            self.members[NORTH].append(p)
        self.as_arrays = station_rays(obs)
        self._add_bundles(progress)
        reverse = {(q, p): -ray for (p, q), ray in bearings.items()}
        # bundle → the azimuth of its zero, where one of its rays has an azimuth
        self.zero_azimuth = {
            bundle: ray / fan[q]
            for (p, q), ray in {**reverse, **bearings}.items()
            for bundle, fan in self.rays[p].items()
            if bundle != NORTH and q in fan
        }
        self.neighbours = [
            list(
                {*self.ranges[p], *(q for q, _, _ in self.seen[p]), *(q for fan in self.rays[p].values() for q in fan)}
            )
            for p in progress.each(range(count))
        ]

    @staticmethod
    def _by_line(obs: Observations, rows: Array) -> dict[tuple[int, int], float]:
        return dict(zip(zip(obs.station[rows].tolist(), obs.target[rows].tolist()), obs.value[rows].tolist()))

    def _add_bundles(self, progress: Progress) -> None:
        station, target, bundle, bearing = self.as_arrays
        self.members += [[p] for p in station[classify(bundle)[1]].tolist()]
        for p, q, number, ray in zip(
            progress.each(station.tolist()), target.tolist(), (bundle + 1).tolist(), np.exp(1j * bearing).tolist()
        ):
            self.rays[p].setdefault(number, {})[q] = ray
            self.seen[q].append((p, number, ray))


def station_rays(obs: Observations) -> Rays:
    """Rough directions from the angles and sets."""
    sets, turns = np.flatnonzero(obs.kind == DIRECTION), np.flatnonzero(obs.kind == ANGLE)
    station = obs.station[np.concatenate([sets, turns, turns])]
    target = np.concatenate([obs.target[sets], obs.target[turns], obs.backsight[turns]])
    ray, first = classify(station, target)
    circle, circles = classify(obs.set[sets])
    # A set's zero is one more node, from which each direction is an angle.
    ahead = ray[: len(sets) + len(turns)]
    behind = np.concatenate([len(first) + circle, ray[len(ahead) :]])
    value, size = obs.value[np.concatenate([sets, turns])], len(first) + len(circles)
    if len(ahead) == len(first) and not len(turns):  # each ray was read once
        return Rays(station[first], target[first], classify(circle[first])[0], value[first])
    bundle = components(behind, ahead, size)[1]
    bearing = _carry(behind, ahead, value, size)
    ends, others = np.concatenate([ahead, behind]), np.concatenate([behind, ahead])
    for _ in range(2):  # a blunder on the way to a ray is outvoted by its other readings
        votes = angles.wrap(bearing[others] + np.concatenate([value, -value]) - bearing[ends])
        outvoted = means(ends, np.abs(votes) > OTHER_ANGLE, size) > 0.6
        for nodes in (np.arange(size) >= len(first), np.arange(size) < len(first)):
            votes = angles.wrap(bearing[others] + np.concatenate([value, -value]) - bearing[ends])
            bearing += np.where(nodes & outvoted, medians(ends, votes, size), 0.0)
    return Rays(station[first], target[first], classify(bundle[: len(first)])[0], bearing[: len(first)])


def _carry(behind: Array, ahead: Array, value: Array, size: int) -> Array:
    """Add the differences up along a spanning forest."""
    steps: list[list[tuple[int, float]]] = [[] for _ in range(size)]
    for a, b, difference in zip(behind.tolist(), ahead.tolist(), value.tolist()):
        steps[a].append((b, difference))
        steps[b].append((a, -difference))
    total: dict[int, float] = {}
    for root in range(size):
        if root in total:
            continue
        total[root] = 0.0
        queue = deque([root])
        while queue:
            node = queue.popleft()
            for other, difference in steps[node]:
                if other not in total:
                    total[other] = total[node] + difference
                    queue.append(other)
    return np.array([total[node] for node in range(size)], dtype=float)
