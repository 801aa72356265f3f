"""Find the cause of one knot of gross rows, by what each would do to the misfits around it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from ..arrays import Array
from ..model.blunders import GROSS
from ..model.model import Model, rows_reaching
from ..survey.observations import Observations
from ..survey.vocabulary import BEARINGS, FIXED, WEIGHTED
from .causes.cause import Cause, Suspect
from .causes.control import ControlExchanged, ControlMoved
from .causes.names import TwoMarks
from .causes.readings import Blunder, BothWays, Pointing, SwappedTargets, WrongMark
from .causes.units import SetupUnit
from .hints import hints
from .scene import Scene
from .start import Start, misfits, placed_anew, relative_misfits
from .trials import HIGHEST_PRICE, Ground

_KINDS = (Blunder, BothWays, Pointing, WrongMark, SwappedTargets, SetupUnit, TwoMarks, ControlMoved, ControlExchanged)
_MOST_POINTS, _MOST_OF_A_KIND = 40, 24
_AT_A_SEAM = 5e-3  # a misfit that a cause without parameters may leave; the adjustment will put it to the test
_WORST_ROW = 50.0  # in the cost


@dataclass(eq=False)
class Untied:
    """What explains one knot."""

    suspect: Suspect | None  # none, if a point only has a wrong start
    points: Array  # of the knot
    moved: list[int]  # those that it places anew
    places: Array  # (moved, 3)
    has_a_rival: bool = False  # without parameters, which only an adjustment can rule out

    @property
    def cause(self) -> Cause | None:
        return self.suspect.cause if self.suspect else None


class Surroundings:
    """The sights of all stations within two sights of a knot. The knot's points can be placed anew from those."""

    def __init__(self, ground: Ground, start: Start, knot: Array) -> None:
        obs = start.obs
        self._start, self._points = start, _ends(obs, knot)
        self._free_points = self._points[~np.isin(ground.points.status[self._points, 0], (FIXED, WEIGHTED))]
        beside = _sights_of_stations_at(obs, self._points)
        self._rows = _sights_of_stations_at(obs, _ends(obs, beside[start.has_a_say[beside]]))
        self._ground = replace(ground, selection=ground.selection.take(self._rows), blocks=[])
        self._obs = self._ground.selection.survey.observations
        self._is_own = np.isin(self._rows, knot)
        self._is_of_others = start.gross[self._rows] & ~self._is_own

    def explain(self, refuted: Sequence[Cause]) -> Untied | None:
        """By the likeliest of the causes that leave no gross row."""
        self._ground.progress.check()
        if len(self._points) > _MOST_POINTS or self._may_be_folded():
            return None
        if stray := self._as_a_stray():
            return stray
        best, least, has_a_rival = None, np.inf, False
        for suspect in sorted(dict.fromkeys(self._suspects()), key=lambda suspect: suspect.penalty):
            if suspect.penalty > least:
                break
            cause, cost = replace(suspect.cause, rows=tuple(self._rows[suspect.cause.indices].tolist())), np.inf
            for moved in self._ways_to_move(suspect.cause) if cause not in refuted else ():
                cost, xyz = self._judge((suspect,), moved)
                if cost < np.inf:
                    break
            if self._may_fit_by_chance(suspect):
                has_a_rival |= cost < np.inf
            elif cost + suspect.penalty < least:
                best = Untied(replace(suspect, cause=cause), self._points, moved, xyz[moved])
                least = cost + suspect.penalty
        return replace(best, has_a_rival=has_a_rival) if best else None

    def _may_be_folded(self) -> bool:
        """A point that has only lengths may have started on the wrong side, and so may its neighbours."""
        sighted = _ends(self._obs, np.flatnonzero(np.isin(self._obs.kind, BEARINGS)))
        return bool(len(np.setdiff1d(self._free_points, sighted)))

    def _ways_to_move(self, cause: Cause) -> list[list[int]]:
        """Wrong rows may have misled the start of any of their ends."""
        own = np.intersect1d(cause.moves, self._points).tolist()
        if not cause.in_rows:
            return [own]
        others = np.setdiff1d(np.flatnonzero(self._is_own), cause.indices)
        others = others[~np.isin(self._obs.station[others], self._obs.station[cause.indices])]
        ends = np.intersect1d(_ends(self._obs, cause.indices), self._points).tolist()
        ways = [[], *([end] for end in ends), *[own] * (len(own) > 1)]
        return [moved for moved in ways if rows_reaching(self._obs, moved)[others].all()]

    def _may_fit_by_chance(self, suspect: Suspect) -> bool:
        """Another name for a sight with one kind of reading. Some mark lies along any ray, or at any range."""
        return isinstance(suspect.cause, WrongMark) and len(np.unique(self._obs.kind[suspect.cause.indices])) == 1

    def _as_a_stray(self) -> Untied | None:
        for point in self._free_points.tolist():
            if rows_reaching(self._obs, point)[self._is_own].all():
                cost, xyz = self._judge((), [point])
                if cost < np.inf:
                    return Untied(None, self._points, [point], xyz[[point]])
        return None

    def _suspects(self) -> Iterator[Suspect]:
        obs, start, points = self._obs, self._start, self._ground.points
        model = Model(obs, points.status != FIXED)
        misfit = misfits(model, start.xyz, start.has_a_say[self._rows])
        sigma = start.scatter * np.where(obs.angular, 1.0, np.abs(obs.value))
        scene, own = Scene(model, points, start.xyz, misfit, sigma, self._is_own), np.flatnonzero(self._is_own)
        worst_first = own[np.argsort(-start.misfits[self._rows[own]])]
        of_each_kind = (islice(kind.explanations(scene, worst_first), _MOST_OF_A_KIND) for kind in _KINDS)
        for suspect in chain(hints(obs, len(points), own), *of_each_kind):
            in_the_whole = len(start.obs) / len(obs) if suspect.cause.in_rows else 1.0
            yield replace(suspect, price=HIGHEST_PRICE, peers=suspect.peers * in_the_whole)

    def _judge(self, suspects: tuple[Suspect, ...], moved: list[int]) -> tuple[float, Array]:
        """The cost of the misfits that are left, infinite if one is gross; and the coordinates."""
        start, draft = self._start, self._ground.draft(suspects)
        kept = np.flatnonzero(start.are_ties(self._rows, draft.obs.target) & ~draft.aside & ~self._is_of_others)
        if not len(kept):
            return np.inf, start.xyz
        mended = self._ground.mended(draft).take(kept)
        xyz = placed_anew(mended, start.xyz, moved, self._ground.progress)
        has_a_say = start.in_plan[self._rows[kept]]
        left = relative_misfits(mended.survey.observations, xyz, has_a_say)[has_a_say]
        needless = start.misfits[self._rows[draft.aside & ~self._is_own]]  # leaving them out gains nothing
        scatter = start.scatter if any(one.parameters for one in suspects) else max(start.scatter, _AT_A_SEAM)
        cost = float(np.fmin((np.append(left, needless) / scatter) ** 2, _WORST_ROW).sum())
        return cost if (left <= GROSS).all() else np.inf, xyz


def _ends(obs: Observations, rows: Array) -> Array:
    return np.setdiff1d([obs.station[rows], obs.target[rows], obs.backsight[rows]], -1)


def _sights_of_stations_at(obs: Observations, points: Array) -> Array:
    """Of the stations that are among the `points`, or sight one."""
    return np.flatnonzero(np.isin(obs.station, obs.station[rows_reaching(obs, points)]) & obs.is_sight)
