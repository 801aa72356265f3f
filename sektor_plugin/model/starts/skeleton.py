"""The stations of long traverses, laid out without the legs that a gross fault has spoiled.

Among traverses nothing outvotes a fault, and all that is carried on from it would be out of place. But the loops show
it. Without its legs the others lie true, so that only the rows at the fault misfit the start.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import angles
from ...arrays import Array, classify, find_pairs, groups, maxima
from ...survey.observations import Observations
from ...survey.vocabulary import ANGLE, DIRECTION
from ..sizes import SIZEABLE
from .legs import Forest, Legs
from .loci import TOLERANCE

OTHER_ANGLE = 0.005  # radians by which two readings differ, or a loop fails to close
_LEAST_LEGS = 4
_LEGS_OF_A_STATION = 1.75  # at most, on average; a traverse has 1, a grid of triangles 3
_OPEN_LENGTH, _DRIFT = 0.02, 1e-4  # parts of a loop's last leg and of its length, by which it may miss
_MOST_FAULTS = 12
_AT_A_STATION = 0.1  # of a leg
_LEAST_PART = 3  # set-ups


class Rays(NamedTuple):
    """Each array has an entry for each distinct sight."""

    station: Array
    target: Array
    bundle: Array  # shared by those with one orientation
    bearing: Array  # on the circle of the bundle

    def find(self, station: Array, target: Array) -> Array:
        """−1 for none."""
        return find_pairs(self.station, self.target, station, target)


def skeleton(obs: Observations, levels: Array, rays: Rays, known: Array) -> list[dict[int, complex]]:
    """The places of the stations, each part in a frame of its own. Only a sizeable survey of traverses has any.

    `levels` is each row's horizontal length, and `known` each point's place; both may be NaN.
    """
    if len(obs) < SIZEABLE:
        return []
    back = rays.find(rays.target, rays.station)
    ahead = np.flatnonzero((back >= 0) & (rays.station < rays.target))
    if not _LEAST_LEGS <= len(ahead) < _LEGS_OF_A_STATION * len(np.unique(rays.bundle[back >= 0])):
        return []
    length, disputed = _agreed_lengths(obs, levels, rays), _disputed(obs, rays)
    ahead = ahead[(length[ahead] > 0) & ~disputed[ahead] & ~disputed[back[ahead]]]
    if len(ahead) < _LEAST_LEGS:
        return []
    ends = np.append(ahead, back[ahead])
    setup, first = classify(rays.bundle[ends])
    forth, returning = np.exp(1j * rays.bearing[ends]).reshape(2, -1)
    legs = Legs(setup[: len(ahead)], setup[len(ahead) :], length[ahead] * forth, -forth / returning)
    if (forest := _without_faults(legs, len(first))) is None:
        return []
    forest = _without_wrong_angles(forest, _ties(rays, rays.bundle[ends[first]], known))
    at, station = forest.evened_out(), rays.station[ends[first]]
    parts = (part for part in groups(forest.part, forest.part.max() + 1) if len(part) >= _LEAST_PART)
    return [dict(zip(station[part].tolist(), at[part].tolist())) for part in parts]


def _agreed_lengths(obs: Observations, levels: Array, rays: Rays) -> Array:
    """For each ray to a higher number, its length from either end. NaN where the readings contradict each other."""
    rows = np.flatnonzero(levels > 0)
    ray = rays.find(*np.sort([obs.station[rows], obs.target[rows]], axis=0))
    ray, level = ray[ray >= 0], levels[rows[ray >= 0]]
    longest, shortest = maxima(ray, level, len(rays.station)), -maxima(ray, -level, len(rays.station))
    return np.where(longest - shortest < TOLERANCE * shortest, (longest + shortest) / 2, np.nan)


def _disputed(obs: Observations, rays: Rays) -> Array:
    """For each ray, whether one of its readings contradicts the others."""
    in_sets, turned = np.flatnonzero(obs.kind == DIRECTION), np.flatnonzero(obs.kind == ANGLE)
    read = rays.find(obs.station[in_sets], obs.target[in_sets])
    zero, (circle, first) = rays.bearing[read] - obs.value[in_sets], classify(obs.set[in_sets])
    off_the_set = zero - angles.mean_angles(circle, zero, len(first), robust=True)[circle]
    ahead, behind = (rays.find(obs.station[turned], end[turned]) for end in (obs.target, obs.backsight))
    off_the_angle = rays.bearing[ahead] - rays.bearing[behind] - obs.value[turned]
    is_off = np.abs(angles.wrap(np.concatenate([off_the_set, off_the_angle, off_the_angle]))) > OTHER_ANGLE
    return np.isin(np.arange(len(rays.station)), np.concatenate([read, ahead, behind])[is_off])


def _ties(rays: Rays, bundles: Array, known: Array) -> Legs:
    """Made-up legs from one set-up that the known points orient to each of the others. `bundles` are the set-ups."""
    bearing = known[rays.target] - known[rays.station]
    orienting = np.flatnonzero((np.abs(bearing) > 0) & np.isin(rays.bundle, bundles))
    orienting = orienting[classify(rays.bundle[orienting])[1]]
    setup = np.argsort(bundles)[np.searchsorted(np.sort(bundles), rays.bundle[orienting])]
    at, turn = known[rays.station[orienting]], np.exp(1j * (np.angle(bearing[orienting]) - rays.bearing[orienting]))
    ties = Legs(np.repeat(setup[:1], len(setup)), setup, (at - at[:1]) / turn[:1], turn / turn[:1])
    return ties.take(ties.step != 0)


def _without_faults(legs: Legs, count: int) -> Forest | None:
    """None if the loops will not close."""
    for _ in range(_MOST_FAULTS + 1):
        forest = Forest(legs, count)
        if (loop := _OpenLoop.of(forest)) is None:
            return forest
        legs = legs.take(~loop.spoiled())
    return None


def _without_wrong_angles(forest: Forest, ties: Legs) -> Forest:
    """Between known points. Since those may be wrong themselves, only a turn about a station counts."""
    legs, count = forest.legs, len(forest.part)
    ties = ties.take(find_pairs(*legs.both_ways()[:2], ties.start, ties.end) < 0)
    for _ in range(min(len(ties.start), _MOST_FAULTS)):
        loop = _OpenLoop.of(Forest(legs.joined(ties), count))
        if loop is None or not (spoiled := loop.at_the_pivot()[: len(legs.start)]).any():
            break
        legs = legs.take(~spoiled)
    return forest if legs is forest.legs else Forest(legs, count)


class _OpenLoop(NamedTuple):
    forest: Forest
    last: int  # the leg that fails to close it
    suspects: Array  # for each leg, whether it lies on this loop and on none that closes

    @classmethod
    def of(cls, forest: Forest) -> _OpenLoop | None:
        """The one nearest to a root."""
        legs = forest.legs
        way = forest.way[legs.start] + forest.way[legs.end]
        allowed = _OPEN_LENGTH * np.abs(legs.step) + _DRIFT * way
        is_open = (np.abs(forest.rotation - 1) > OTHER_ANGLE) | (np.abs(forest.gap) > allowed)
        if not is_open.any():
            return None
        last = int(np.where(is_open, way, np.inf).argmin())
        return cls(forest, last, forest.on_loops(np.array([last])) & ~forest.on_loops(np.flatnonzero(~is_open)))

    @property
    def is_turned(self) -> bool:
        return bool(abs(self.forest.rotation[self.last] - 1) > OTHER_ANGLE)

    def spoiled(self) -> Array:
        """The legs to blame. A loop with one wrong length ends shifted along that leg."""
        forest, legs = self.forest, self.forest.legs
        if self.is_turned:
            return at_the_pivot if (at_the_pivot := self.at_the_pivot()).any() else self.suspects
        askew = np.abs(np.sin(np.angle(forest.turn[legs.start] * legs.step / forest.gap[self.last])))
        return np.arange(len(askew)) == np.where(self.suspects, askew, np.inf).argmin()

    def at_the_pivot(self) -> Array:
        """A loop with one wrong angle ends turned about that very station, however large the error is."""
        forest, legs = self.forest, self.forest.legs
        if not self.is_turned:
            return np.zeros(len(legs.start), dtype=bool)
        pivot = forest.at[legs.end[self.last]] + forest.gap[self.last] / (1 - forest.rotation[self.last])
        away = np.minimum(np.abs(forest.at[legs.start] - pivot), np.abs(forest.at[legs.end] - pivot))
        return self.suspects & (away < _AT_A_STATION * np.abs(legs.step))
