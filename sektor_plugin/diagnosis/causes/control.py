"""Causes that lie in the given coordinates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array, classify
from ...findings import remedy as actions
from ...findings.remedy import Remedy
from ...findings.wording import causes as say
from ...model.model import rows_reaching
from ...survey.observations import Observations
from ...survey.points import Points
from ...survey.vocabulary import COORDINATES, EAST, FIXED, NEW, NORTH, UP, WEIGHTED
from .cause import Candidates, Cause, Description, Draft, Suspect, as_rows

if TYPE_CHECKING:
    from ..figure import Figure
    from ..scene import Scene
    from ..trials import Trial
    from ..view import View

_MOST_SWAPS = 6
_FARTHEST = 100.0  # times as far from the other control as it is given, for a swapped point


def _ends(obs: Observations) -> Array:
    return np.column_stack([obs.station, obs.target, obs.backsight])


def _rows_at(obs: Observations, point: int) -> tuple[int, ...]:
    return as_rows(np.flatnonzero(rows_reaching(obs, point)))


def _control_at(scene: Scene, knot: Array, statuses: tuple[int, ...] = (FIXED, WEIGHTED)) -> tuple[list[int], int]:
    """The given positions among the ends of some rows, and the number of all."""
    given = np.flatnonzero(np.isin(scene.points.status[:, 0], statuses))
    return np.intersect1d(given, _ends(scene.obs)[knot]).tolist(), len(given)


def _own_coordinates(obs: Observations, point: int) -> Array:
    """The rows that stand for a weighted point's coordinates."""
    return (obs.station == point) & (obs.target < 0) & (obs.row < 0) & (obs.vector < 0)


@dataclass(frozen=True)
class ControlMoved(Cause):
    """A fixed or weighted point is not where its coordinates say, in plan or in height."""

    point: int
    axes: tuple[int, ...]
    rarity = 2.0

    @classmethod
    def candidates(cls, view: View) -> Candidates:
        obs, status, ends = view.obs, view.points.status, _ends(view.obs)
        row, end = np.nonzero((ends >= 0) & np.isin(status, (FIXED, WEIGHTED)).any(axis=1)[ends])
        point = ends[row, end]
        given = (status[point] == FIXED) | ((status[point] == WEIGHTED) & np.isin(obs.kind[row, None], COORDINATES))
        slopes = view.gradient(row, end) * given
        in_plan, in_height = slopes * [1, 1, 0], slopes * [0, 0, 1]
        # In space, the position may be wrong, or the height, or both.
        choices = [
            ((0, 1), in_plan),
            ((UP,), in_height),
            *[((0, 1, UP), slopes)] * bool(in_plan.any() and in_height.any()),
        ]
        choice = np.repeat(np.arange(len(choices)), len(row))
        points = np.tile(point, len(choices))
        candidate, first = classify(choice, points)

        def make(k: int, _: Array) -> Cause:
            which = int(points[first[k]])
            return cls(_rows_at(obs, which), which, choices[choice[first[k]]][0])

        return Candidates.of(
            view, np.tile(row, len(choices)), candidate, np.vstack([part for _, part in choices]), make
        )

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        among, count = _control_at(scene, knot)
        return (Suspect(cls(_rows_at(scene.obs, point), point, (0, 1)), 2, cls.rarity * count) for point in among)

    @classmethod
    def shown_by(cls, figure: Figure, obs: Observations, points: Points) -> Iterator[Suspect]:
        in_plan = list(filter(figure.fits_without, figure.worst_fitting(_MOST_SWAPS).tolist()))
        in_height = figure.odd_height(np.flatnonzero(np.isin(points.status[:, UP], (FIXED, WEIGHTED))))
        for point in dict.fromkeys([*in_plan, *in_height]):
            axes = (0, 1) * (point in in_plan) + (UP,) * (point in in_height)
            yield Suspect(cls(_rows_at(obs, point), point, axes), len(axes), cls.rarity * len(figure.control))

    @property
    def moves(self) -> tuple[int, ...]:
        return (self.point,)

    def mend(self, draft: Draft) -> None:
        draft.points.status[self.point, list(self.axes)] = NEW
        draft.aside |= _own_coordinates(draft.obs, self.point) & np.isin(draft.obs.kind - EAST, self.axes)

    def describe(self, trial: Trial) -> Description:
        points = trial.ground.points
        shift = np.nan_to_num(trial.xyz[self.point] - points.xyz[self.point]) * np.isin(range(3), self.axes)
        whole = float(np.linalg.norm(shift))
        about = {"points": [points.names[self.point]], **trial.ground.selection.survey.locate(self.indices)}
        return Description(say.CONTROL_MOVED, about | say.length(whole) | {"shift": say.shift(shift)})

    def remedy(self, trial: Trial) -> Remedy:
        action = {(0, 1): actions.FREE_POSITION, (UP,): actions.FREE_HEIGHT}.get(self.axes, actions.FREE)
        return Remedy(action, (trial.ground.points.names[self.point],))


@dataclass(frozen=True)
class ControlSwapped(Cause):
    """A given point's east and north are swapped."""

    point: int

    @classmethod
    def proposals(cls, view: View, suspects: Array) -> Iterator[Suspect]:
        """Those that the swap brings nearer to the other points, the farthest first."""
        used = view.model.touched[:, 0]
        given = np.flatnonzero(used & np.isin(view.points.status[:, 0], (FIXED, WEIGHTED)))
        suspected = np.isin(given, _ends(view.obs)[suspects])
        gains = []
        for point in given[np.argsort(~suspected, kind="stable")][: 50 * _MOST_SWAPS].tolist():
            others, at = view.points.xyz[given[given != point], :UP], view.points.xyz[point, :UP]
            now, swapped = (np.hypot(*(others - place).T).min(initial=np.inf) for place in (at, at[::-1]))
            gains.append((swapped / max(now, 1e-9) if len(others) else 1.0, point))
        ranked = [point for gain, point in sorted(gains) if gain < (_FARTHEST if point in given[suspected] else 1)]
        for point in ranked[:_MOST_SWAPS]:
            yield Suspect(cls(_rows_at(view.obs, point), point), 0, len(given))

    @classmethod
    def shown_by(cls, figure: Figure, obs: Observations, points: Points) -> Iterator[Suspect]:
        for point in figure.worst_fitting(_MOST_SWAPS).tolist():
            swapped = figure.given.copy()
            swapped[point, :UP] = swapped[point, [1, 0]]
            if figure.prefers(swapped):
                yield Suspect(cls(_rows_at(obs, point), point), 0, len(figure.control))

    @property
    def moves(self) -> tuple[int, ...]:
        return (self.point,)

    def mend(self, draft: Draft) -> None:
        at = draft.points.xyz[self.point]
        at[:UP] = at[1], at[0]
        for axis, kind in enumerate((EAST, NORTH)):
            draft.obs.value[_own_coordinates(draft.obs, self.point) & (draft.obs.kind == kind)] = at[axis]

    def describe(self, trial: Trial) -> Description:
        points = trial.ground.points
        east, north = points.xyz[self.point, :UP]
        about = {"points": [points.names[self.point]], **trial.ground.selection.survey.locate(self.indices)}
        return Description(say.CONTROL_SWAPPED, about | say.length(float(abs(east - north) * np.sqrt(2))))

    def remedy(self, trial: Trial) -> Remedy:
        return Remedy(actions.SWAP_AXES, (trial.ground.points.names[self.point],))


@dataclass(frozen=True)
class ControlExchanged(Cause):
    """Two fixed points have each other's coordinates."""

    pair: tuple[int, int]

    @classmethod
    def proposals(cls, view: View, suspects: Array) -> Iterator[Suspect]:
        """The wrong two can fit as well as the right two, so among a few all pairs are tried."""
        fixed = np.flatnonzero((view.model.touched & (view.points.status == FIXED)).any(axis=1))
        among = fixed if len(fixed) <= _MOST_SWAPS else np.intersect1d(fixed, _ends(view.obs)[suspects])[:_MOST_SWAPS]
        for pair in combinations(among.tolist() if view.is_gross and len(fixed) > 2 else (), 2):
            yield Suspect(cls.of(view.obs, pair), 0, len(fixed) ** 2)

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        among, count = _control_at(scene, knot, (FIXED,))
        return (Suspect(cls.of(scene.obs, pair), 0, count**2) for pair in combinations(among, 2))

    @classmethod
    def shown_by(cls, figure: Figure, obs: Observations, points: Points) -> Iterator[Suspect]:
        among = figure.worst_fitting(_MOST_SWAPS)
        misfits = {}
        for pair in combinations(among[points.status[among, 0] == FIXED].tolist(), 2):
            exchanged = figure.given.copy()
            exchanged[list(pair)] = exchanged[list(pair[::-1])]
            if figure.prefers(exchanged):
                misfits[pair] = figure.misfit(exchanged)
        for pair in sorted(misfits, key=misfits.__getitem__):
            yield Suspect(cls.of(obs, pair), 0, len(figure.control) ** 2)

    @classmethod
    def of(cls, obs: Observations, pair: tuple[int, int]) -> Cause:
        return cls(tuple(sorted({*_rows_at(obs, pair[0]), *_rows_at(obs, pair[1])})), pair)

    @property
    def moves(self) -> tuple[int, ...]:
        return self.pair

    def mend(self, draft: Draft) -> None:
        draft.points.xyz[list(self.pair)] = draft.points.xyz[list(self.pair[::-1])]

    def describe(self, trial: Trial) -> Description:
        points = trial.ground.points
        one, other = names = points.named(np.array(self.pair))
        apart = float(np.sqrt(np.nansum(np.subtract(*points.xyz[list(self.pair)]) ** 2)))
        about = {"one": one, "other": other, "points": names, **trial.ground.selection.survey.locate(self.indices)}
        return Description(say.CONTROL_EXCHANGED, about | say.length(apart))

    def remedy(self, trial: Trial) -> Remedy:
        return Remedy(actions.SWAP_CONTROL, tuple(trial.ground.points.names[point] for point in self.pair))
