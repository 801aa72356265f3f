"""Among traverses nothing outvotes a wrong angle, and all that is carried on from it is turned. But loops show it.

A loop with one wrong angle ends turned about that very station, however large the error is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from ...arrays import Array, classify, components, find_pairs, graph

_MANY_LEGS = 200  # with fewer, a diagnosis can try every station
_LEGS_OF_A_STATION = 1.75  # at most, on average; a traverse has 1, a grid of triangles 3
_OPEN = 0.005  # radians by which a loop fails to close
_MOST_LOOPS, _MOST_RAYS = 6, 8  # that are looked into
_MOST_OPEN = 0.05  # loops for each leg; with more, no single angle is to blame


def close_loops(
    rays: tuple[Array, Array, Array, Array], ranges: list[dict[int, float]], disputed: list[tuple[int, int, Array]]
) -> Array:
    """The bearings of the `rays`, with those corrected that keep loops from closing.

    Of the lengths that were measured for a `disputed` line, the one that closes them best goes into the `ranges`.
    """
    station, target, bundle, bearing = rays
    back = find_pairs(station, target, target, station)
    ahead = np.flatnonzero((back >= 0) & (station < target))
    if not _MANY_LEGS <= len(ahead) < _LEGS_OF_A_STATION * len(np.unique(bundle[back >= 0])):
        return bearing
    length = np.array([ranges[p].get(q, np.nan) for p, q in zip(station[ahead].tolist(), target[ahead].tolist())])
    ahead, length = ahead[length > 0], length[length > 0]
    if not len(ahead):
        return bearing
    legs = _Legs(np.append(ahead, back[ahead]), np.append(back[ahead], ahead), np.tile(length, 2), bundle)
    in_dispute = [np.tile((station[ahead] == p) & (target[ahead] == q), 2) for p, q, _ in disputed]
    bearing = _corrected(legs, bearing, np.logical_or.reduce([legs.ray < 0, *in_dispute]))
    for (p, q, lengths), own in zip(disputed, in_dispute):
        gaps = {}
        for one in (ranges[p][q], lengths.min(), lengths.max()) if own.any() else ():
            legs.length[own] = one
            gaps[float(one)] = round(legs.open_loops(bearing).gap)
        if gaps:
            legs.length[own] = ranges[p][q] = ranges[q][p] = min(gaps, key=gaps.__getitem__)
    return bearing


def _corrected(legs: _Legs, bearing: Array, is_suspect: Array) -> Array:
    """Of two rays that serve alike, that of a leg which `is_suspect` is corrected."""
    in_vain = 0
    for _ in range(_MOST_LOOPS):
        loops = legs.open_loops(bearing)
        if not in_vain < len(loops.leg) < _MOST_OPEN * len(legs.ray) / 2:
            break
        pivot, angle = legs.pivot(loops, in_vain)
        own = np.flatnonzero(legs.start == pivot)
        rays = legs.ray[own[np.argsort(~is_suspect[own], kind="stable")]][:_MOST_RAYS]
        corrected = [bearing + sign * angle * (np.arange(len(bearing)) == ray) for ray in rays for sign in (1, -1)]
        best = min([bearing, *corrected], key=lambda one: len(legs.open_loops(one).leg))
        in_vain, bearing = in_vain + (best is bearing), best
    return bearing


class _Loops(NamedTuple):
    """Those that fail to close."""

    leg: Array  # the last of each
    rotation: Array  # a complex number of size 1
    centre: Array  # of that rotation
    at: Array  # of each station, as the forest puts it
    gap: float  # the sum of the linear misclosures of all loops


class _Legs:
    """Each leg counts once from either end. A spanning forest carries position and orientation along them."""

    def __init__(self, ray: Array, back: Array, length: Array, bundle: Array) -> None:
        self.ray, self._back, self.length = ray, back, length
        self.start, self._end = classify(np.append(bundle[ray], bundle[back]))[0].reshape(2, -1)
        count = self.start.max() + 1
        self._part = components(self.start, self._end, count)[1]
        roots = classify(self._part)[1]
        edges = graph(self.start, self._end, count)
        depth, before, _ = csgraph.dijkstra(edges, False, roots, True, unweighted=True, min_only=True)
        reached = np.argsort(depth, kind="stable")[len(roots) :]
        self._tree = find_pairs(self.start, self._end, before[reached].astype(np.intp), reached)

    def pivot(self, loops: _Loops, number: int) -> tuple[int, float]:
        """The station about which one of the loops is turned, and the angle."""
        is_joined = self._part == self._part[self.start[loops.leg[number]]]
        away = np.where(is_joined, np.abs(loops.at - loops.centre[number]), np.inf)
        return int(away.argmin()), float(np.angle(loops.rotation[number]))

    def open_loops(self, bearing: Array) -> _Loops:
        step = self.length * np.exp(1j * bearing[self.ray])
        bend = -np.exp(1j * (bearing[self.ray] - bearing[self._back]))
        places, turns = [0j] * len(self._part), [1 + 0j] * len(self._part)
        for start, end, along, by in zip(*(one[self._tree].tolist() for one in (self.start, self._end, step, bend))):
            places[end], turns[end] = places[start] + turns[start] * along, turns[start] * by
        at, turn = np.array(places), np.array(turns)
        arrival, rotation = at[self.start] + turn[self.start] * step, turn[self.start] * bend / turn[self._end]
        leg = np.flatnonzero((np.abs(rotation - 1) > _OPEN) & (self.start < self._end))
        centre = (arrival - rotation * at[self._end])[leg] / (1 - rotation[leg])
        return _Loops(leg, rotation[leg], centre, at, float(np.nansum(np.abs(arrival - at[self._end]))))
