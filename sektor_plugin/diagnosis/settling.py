"""For a few doubtful or unchecked points, the one sight that would settle each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..findings.finding import Finding
from ..findings.phrases import listing
from ..findings.verdict import FAILED
from ..findings.wording import improvement as say
from ..model.adjustment import Adjustment
from ..model.forecast import Forecast
from ..model.sights import Setups, Sights, usual_readings
from ..survey.vocabulary import FIXED, KINDS
from . import trust
from .gaps import as_complex

_MOST_POINTS = 3
_SIDE_SHOTS = 10  # where more points are unchecked, those that are no stations are taken to be meant so
_MOST_ROWS = 60_000  # of a network; a larger one would be slowed down
_NEIGHBOURS = 6  # of each sort
_LEAST_CHECK = 0.01  # a redundancy number
_ADRIFT = 1.0  # m², the variance of a doubtful point
_AS_GOOD = 0.7  # of the best sight's merit; among those, the shortest is the likeliest to be clear


def settling_sights(result: Adjustment) -> Iterator[Finding]:
    if len(result.model.obs) > _MOST_ROWS or (result.verdict == FAILED and not len(result.doubtful)):
        return
    state, obs = trust.trust(result), result.survey.observations
    unchecked = np.flatnonzero(state == trust.UNCHECKED) if result.verdict != FAILED else result.doubtful[:0]
    is_station = np.isin(unchecked, obs.station[obs.use])
    few = len(unchecked) <= _SIDE_SHOTS
    points = np.concatenate(
        [np.flatnonzero(state == trust.DOUBTFUL), unchecked[is_station], unchecked[~is_station & few]]
    )
    if len(points) and (readings := usual_readings(obs, result.settings.dimension)):
        yield from _Advice(result, state, readings, points[:_MOST_POINTS]).findings()


class _Advice:
    def __init__(self, result: Adjustment, state: Array, readings: tuple[int, ...], points: Array) -> None:
        self._result, self._state, self._readings, self._points = result, state, readings, points
        self._at, self._names = as_complex(result.xyz), result.survey.points.names
        self._setups = Setups.of(result.survey.observations, len(state))
        self._is_firm = (state == trust.CHECKED) | ((state < 0) & (result.survey.points.status == FIXED).any(axis=1))
        self._near = {point: self._neighbours(point) for point in points.tolist()}
        self._forecast = Forecast(result, self._setups, np.unique(np.concatenate(list(self._near.values()))))

    def findings(self) -> Iterator[Finding]:
        unchecked = self._points[self._state[self._points] == trust.UNCHECKED]
        for point in self._points[self._state[self._points] == trust.DOUBTFUL].tolist():
            yield from self._for_a_doubt(point)
        if not len(unchecked):
            return
        rows, moves = trust.rows_to_check(self._result, unchecked)
        left = moves.any(axis=0)
        for number, point in enumerate(unchecked.tolist()):
            if not left[number] or not len(sights := self._sights(self._near[point])):
                continue
            redundancy = self._forecast.redundancies(rows, sights)
            poorest = np.column_stack([redundancy[:, own].min(axis=1, initial=1.0) for own in moves.T])
            if poorest[:, number].max() > _LEAST_CHECK:
                best = self._shortest_good(sights, poorest[:, number])
                checked = [point, *unchecked[left & (poorest[best] > _LEAST_CHECK) & (unchecked != point)].tolist()]
                left &= ~np.isin(unchecked, checked)
                names = [self._names[one] for one in checked]
                yield say.GIVES_CHECK(points=names, checked=listing(names), **self._words(sights, best))

    def _neighbours(self, point: int) -> Array:
        """The point, those that its rows lead to, and the nearest trusted points and stations."""
        obs = self._result.model.obs
        joined = np.unique(np.append(obs.station[obs.target == point], obs.target[obs.station == point]))
        order = np.argsort(np.abs(self._at - self._at[point]), kind="stable")
        firm = order[self._is_firm[order]]
        fresh = firm[~np.isin(firm, joined)]
        sorts = (joined[joined >= 0], fresh, fresh[self._setups.occupied[fresh]])
        return np.unique(np.concatenate([[point], *(some[:_NEIGHBOURS] for some in sorts)]))

    def _sights(self, points: Array, repeats: bool = False) -> Sights:
        """From the survey's stations, where an instrument is known to have room; in a levelling, from any point."""
        obs, occupied = self._result.survey.observations, self._setups.occupied
        station, target = (grid.ravel() for grid in np.meshgrid(points, points))
        kept = (station != target) & (occupied[station] | ~occupied.any())
        sights = Sights.between(self._result, self._readings, station[kept], target[kept]).oriented_by(self._setups)
        if repeats:
            return sights
        return replace(sights, taken=sights.taken & ~sights.repeat(obs, len(occupied))).that_read()

    def _for_a_doubt(self, point: int) -> Iterator[Finding]:
        """The sight from a trusted point that fixes it best by itself. A new one comes before a repeat."""
        near = self._near[point]
        near = near[self._is_firm[near] | (near == point)]
        for repeats in (False, True):
            sights = self._sights(near, repeats)
            sights = sights.take((sights.station == point) | (sights.targets[:, 0] == point))
            if point in self._result.solved.mirrored:
                sights = self._off_the_mirror(point, sights)
            if len(sights):
                after = self._forecast.loosened(point, _ADRIFT).half_axes(np.array([point]), sights)
                best = self._shortest_good(sights, 1 / np.maximum(after[:, 0], 1e-9).prod(axis=1))
                yield say.SETTLES_DOUBT(
                    points=[self._names[point]], point=self._names[point], **self._words(sights, best)
                )
                return

    def _off_the_mirror(self, point: int, sights: Sights) -> Sights:
        """A point on the line of those that it was measured from is as far from either of its places."""
        obs = self._result.model.obs
        ends = np.append(obs.station[obs.target == point], obs.target[obs.station == point])
        line = self._at[np.unique(ends[ends >= 0])]
        line = line[np.isfinite(line)]
        if len(line) < 2 or not len(sights):
            return sights
        along = np.exp(0.5j * np.angle(np.sum((line - line.mean()) ** 2)))
        other = np.where(sights.station == point, sights.targets[:, 0], sights.station)
        aside = np.nan_to_num(np.abs(((self._at[other] - line.mean()) / along).imag))
        return sights.take((aside >= aside.max() / 4) & (aside > np.sqrt(_ADRIFT)))

    def _shortest_good(self, sights: Sights, merit: Array) -> int:
        lengths = np.nan_to_num(np.abs(self._at[sights.station] - self._at[sights.targets[:, 0]]))
        return int(np.lexsort((-merit, np.where(merit >= _AS_GOOD * merit.max(), lengths, np.inf)))[0])

    def _words(self, sights: Sights, choice: int) -> dict[str, Any]:
        *first, last = (say.READINGS[KINDS[kind]] for kind in sights.kinds(choice))
        return {
            "readings": "the " + " and ".join(filter(None, [", ".join(first), last])),
            "station": self._names[sights.station[choice]],
            "target": self._names[sights.targets[choice, 0]],
        }
