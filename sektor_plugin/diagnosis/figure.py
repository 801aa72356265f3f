"""The figure that the observations give, apart from the control. It shows which control points are grossly wrong."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..model.defect import joined_points
from ..model.iteration import Network
from ..model.model import touched_coordinates
from ..model.seams import is_slack
from ..model.selection import Selection
from ..model.solving import starting_values
from ..model.starts.bending import MANY_SHARED, usual_gaps
from ..model.strays import placed_by_neighbours
from ..progress import Progress
from ..survey.vocabulary import FIXED, UP, WEIGHTED
from .gaps import as_complex

_FAR_BETTER = 10.0  # a ratio of misfits
QUICKLY_CONSTRUCTED = 40_000  # rows
_NEIGHBOURS = 5  # control points that show the drift at one, itself included
_LEAST_SEAM = 6  # rows
_SAME_SHAPE = 1e-3  # of the control's spread
_GROSS_HEIGHT = 1.0  # metres


@dataclass
class Figure:
    xyz: Array  # (points, 3), with each control point where the rows put it
    given: Array  # (points, 3)
    control: Array  # the points whose position is given; at least three
    is_rough: bool = False  # it is only constructed, in a frame of its own

    @classmethod
    def of(cls, network: Network, xyz: Array, left_out: Array, may_be_torn: bool = True) -> Figure | None:
        """`xyz` is a solution without the rows that are `left_out`. None if those cast no doubt on the control."""
        if may_be_torn and _may_be_torn(network, left_out):
            return cls.constructed(network.selection, network.progress)
        model, control = network.model, control_of(network.selection)
        astray = touched_coordinates(model.obs.take(np.flatnonzero(left_out)), len(xyz))[:, 0]
        astray &= np.isin(np.arange(len(xyz)), control)
        if not astray.any() or len(control) < 3:
            return None
        placed = placed_by_neighbours(network.selection, xyz, astray[:, None] & model.touched, network.progress)
        return cls(placed, network.points.xyz, control)

    @classmethod
    def constructed(cls, selection: Selection, progress: Progress) -> Figure | None:
        """From the sights alone. None unless they join all the control."""
        given, control = selection.survey.points.xyz, control_of(selection)
        sights = selection.sights
        if len(control) < 3 or np.ptp(joined_points(sights.survey.observations, len(given), 0)[control]):
            return None
        needed = touched_coordinates(sights.survey.observations, len(given))
        xyz = starting_values(np.full(given.shape, np.nan), sights, needed, progress, search=False)[0].xyz
        return cls(xyz, given, control, is_rough=True) if np.isfinite(xyz[control, 0]).all() else None

    def onto(self, given: Array) -> Array:
        """All points, shifted, turned and scaled onto some coordinates of the control."""
        at = self._fitted(given, self.control, as_complex(self.xyz))
        return np.column_stack([at.imag, at.real, self.xyz[:, UP]])

    def prefers(self, other: Array) -> bool:
        """Whether it fits `other` coordinates of the control far better than the given ones.

        A long figure drifts, most of all at its ends. So among many points, only those count that differ.
        """
        differs = (other[self.control, :UP] != self.given[self.control, :UP]).any(axis=1)
        if len(self.control) >= MANY_SHARED and differs.any():
            now, then = (self._misfits(at, self.control)[differs].max() for at in (self.given, other))
            return bool(now == self._worst and _FAR_BETTER * then < now)
        return _FAR_BETTER * self.misfit(other) < self._worst

    def misfit(self, given: Array) -> float:
        """The largest, at some coordinates of the control."""
        return float(self._misfits(given, self.control).max())

    def fits_without(self, point: int) -> bool:
        """Whether it fits the control far better without this point."""
        others = self.control[self.control != point]
        misfit = self._misfits(self.given, others).max()
        if len(others) == 2:  # only their distance checks them
            own, given = (np.linalg.norm(np.subtract(*xyz[others, :UP])) for xyz in (self.xyz, self.given))
            misfit = abs(own - given)
        return bool(_FAR_BETTER * misfit < self._worst)

    @property
    def scale(self) -> float:
        """Its size over that of the control; NaN unless it has the control's shape."""
        own, given = as_complex(self.xyz[self.control]), as_complex(self.given[self.control])
        return float(own.std() / given.std()) if self._worst < _SAME_SHAPE * given.std() else np.nan

    def odd_height(self, held: Array) -> list[int]:
        """Of the points whose height is `held`, the one that misfits grossly and far more than the others, if any."""
        held = held[np.isfinite(self.given[held, UP] - self.xyz[held, UP])]
        if len(held) < 3 or not self.is_rough:  # a solution has the heights as they are given
            return []
        offset = self.given[held, UP] - self.xyz[held, UP]
        off = np.abs(offset - np.median(offset))
        return held[off > max(_FAR_BETTER * np.sort(off)[-2], _GROSS_HEIGHT)].tolist()

    def worst_fitting(self, count: int) -> Array:
        return np.sort(self.control[np.argsort(-self._misfits(self.given, self.control))[:count]])

    @cached_property
    def _worst(self) -> float:
        return self.misfit(self.given)

    def _misfits(self, given: Array, control: Array) -> Array:
        """Among many points, less the drift that their neighbours share."""
        gap = self._fitted(given, control, as_complex(self.xyz[control])) - as_complex(given[control])
        if len(control) >= MANY_SHARED:
            gap -= usual_gaps(as_complex(self.xyz[control]), gap, _NEIGHBOURS)
        return np.abs(gap)

    def _fitted(self, given: Array, control: Array, at: Array) -> Array:
        own, target = as_complex(self.xyz[control]), as_complex(given[control])
        arms = own - own.mean()
        return target.mean() + (at - own.mean()) * np.vdot(arms, target - target.mean()) / (np.vdot(arms, arms) or 1)


def _may_be_torn(network: Network, left_out: Array) -> bool:
    """Starts that grow from contradicting control meet in a seam. Its points lose several rows each, and none all.

    In a traverse, a seam looks like any blunder. That is allowed for among traverses, and where it costs little.
    """
    obs, is_free = network.model.obs, network.points.status[:, 0] != FIXED
    if len(obs) < QUICKLY_CONSTRUCTED or is_slack(obs, network.points):
        return bool((left_out & obs.is_sight).any())
    rows = np.flatnonzero(left_out & obs.is_sight & is_free[obs.station] & is_free[obs.target])
    most = np.bincount(np.append(obs.station[rows], obs.target[rows]), minlength=1).max()
    return bool(len(rows) >= _LEAST_SEAM and 2 < most < len(rows))


def control_of(selection: Selection) -> Array:
    points = selection.survey.points
    is_used = touched_coordinates(selection.survey.observations, len(points))[:, 0]
    return np.flatnonzero(np.isin(points.status[:, 0], (FIXED, WEIGHTED)) & points.placed & is_used)
