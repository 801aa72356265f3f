"""How the rows fit the starting coordinates, before anything is solved."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..arrays import Array, classify, components, groups
from ..model.blunders import GROSS
from ..model.model import Model, touched_coordinates
from ..model.seams import TORN
from ..model.selection import Selection
from ..model.strays import placed_by_neighbours, side_shots
from ..progress import Progress
from ..survey.observations import Observations
from ..survey.vocabulary import DH, FIXED, WEIGHTED, ZENITH

# Misfits here are in radians, or parts of the length.
_FINEST, _ROUGHEST = 1e-3, 1e-2  # that a good start has of itself
_ABOVE_THE_MEDIAN = 3.0
_STANDS_OUT = 10.0  # times the scatter
_MANY_TORN = 20  # rows


class Start:
    """Side shots have no say, since they follow any fault. Nor have zenith angles, since heights may carry it far."""

    def __init__(self, selection: Selection, xyz: Array) -> None:
        self.obs, self.xyz = selection.survey.observations, xyz
        self.is_shot = side_shots(self.obs, selection.survey.points)
        self.in_plan = self.obs.is_sight & ~np.isin(self.obs.kind, (ZENITH, DH))
        self.has_a_say = self.in_plan & ~self.is_shot[self.obs.target]
        self.misfits = np.nan_to_num(relative_misfits(self.obs, xyz, self.has_a_say)) * self.has_a_say
        self.gross = self.misfits > GROSS

    @cached_property
    def scatter(self) -> float:
        """The misfit that a sound row may have."""
        usual = float(np.median(self.misfits[self.has_a_say])) if self.has_a_say.any() else 0.0
        return max(_ABOVE_THE_MEDIAN * usual, _FINEST)

    @property
    def is_good(self) -> bool:
        return self.scatter < _ROUGHEST

    @property
    def shows_a_fault(self) -> bool:
        """However rough it is."""
        return bool((self.misfits > max(TORN, _STANDS_OUT * self.scatter)).any())

    @property
    def is_torn(self) -> bool:
        """Whether it falls apart in gaping seams, which an iteration would take long to close."""
        return np.count_nonzero(self.misfits > TORN) >= _MANY_TORN

    @property
    def is_broken(self) -> bool:
        return self.is_torn or self.shows_a_fault

    def knots(self) -> list[Array]:
        """The gross rows, in groups that share no point."""
        obs, rows = self.obs, np.flatnonzero(self.gross)
        turned = rows[obs.backsight[rows] >= 0]
        ends = obs.station[np.append(rows, turned)], np.append(obs.target[rows], obs.backsight[turned])
        knot, first = classify(components(*ends, len(self.xyz))[1][obs.station[rows]])
        return [rows[members] for members in groups(knot, len(first))]

    def are_ties(self, rows: Array, targets: Array) -> Array:
        """Whether some rows are sights and no side shots, with the targets that a cause gives them."""
        obs = self.obs
        own_station = np.full(max(len(self.xyz), targets.max(initial=0) + 1), -1)
        shots = obs.is_sight & self.is_shot[obs.target]
        own_station[obs.target[shots]] = obs.station[shots]
        return obs.is_sight[rows] & (own_station[targets] != obs.station[rows])


def placed_anew(mended: Selection, before: Array, moved: Sequence[int], progress: Progress) -> Array:
    """With the control as it is `mended`, and the `moved` points and any new ones placed from its rows."""
    points = mended.survey.points
    is_held = np.isin(points.status, (FIXED, WEIGHTED)) & np.isfinite(points.xyz)
    xyz = np.full(points.xyz.shape, np.nan)
    xyz[: len(before)] = before
    xyz[is_held] = points.xyz[is_held]
    is_moved = np.isin(np.arange(len(points)), moved) | (np.arange(len(points)) >= len(before))
    lost = is_moved[:, None] & ~is_held & touched_coordinates(mended.survey.observations, len(points))
    return placed_by_neighbours(mended, xyz, lost, progress) if lost.any() else xyz


def misfits(model: Model, xyz: Array, trusted: Array) -> Array:
    """The `trusted` rows orient the sets."""
    with np.errstate(invalid="ignore"):  # two points may start in one place
        return model.evaluate(model.start(xyz, model.obs.value, trusted), model.obs.value)[0]


def relative_misfits(obs: Observations, xyz: Array, trusted: Array) -> Array:
    """NaN where a point has no start."""
    model = Model(obs, np.zeros(xyz.shape, dtype=bool))
    return model.relative(misfits(model, xyz, trusted), obs.value)
