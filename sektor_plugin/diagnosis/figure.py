"""The figure that the observations give, apart from the control. It shows which control points are grossly wrong."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..model.defect import joined_points
from ..model.iteration import Network
from ..model.model import touched_coordinates
from ..model.solving import starting_values
from ..model.strays import placed_by_neighbours
from ..survey.vocabulary import FIXED, UP, WEIGHTED
from .gaps import as_complex

_FAR_BETTER = 10.0  # a ratio of misfits
_LEAST_SEAM = 6  # rows


@dataclass
class Figure:
    xyz: Array  # (points, 3), with each control point where the rows put it
    given: Array  # (points, 3)
    control: Array  # the points whose position is given; at least three
    is_rough: bool = False  # it is only constructed, since the solution is torn

    @classmethod
    def of(cls, network: Network, xyz: Array, left_out: Array, may_be_torn: bool = True) -> Figure | None:
        """`xyz` is a solution without the rows that are `left_out`. None if those cast no doubt on the control."""
        if may_be_torn and _is_torn(network, left_out):
            return cls._constructed(network)
        model, is_control = network.model, _is_control(network)
        astray = touched_coordinates(model.obs.take(np.flatnonzero(left_out)), len(xyz))[:, 0] & is_control
        if not astray.any() or is_control.sum() < 3:
            return None
        placed = placed_by_neighbours(network.selection, xyz, astray[:, None] & model.touched, network.progress)
        return cls(placed, network.points.xyz, np.flatnonzero(is_control))

    @classmethod
    def _constructed(cls, network: Network) -> Figure | None:
        """From the sights alone. None unless they join all the control."""
        obs, given, control = network.model.obs, network.points.xyz, np.flatnonzero(_is_control(network))
        sights = network.selection.take(np.flatnonzero(obs.is_sight))
        if len(control) < 3 or np.ptp(joined_points(sights.survey.observations, len(given), 0)[control]):
            return None
        needed = touched_coordinates(sights.survey.observations, len(given))
        xyz = starting_values(given * [np.nan, np.nan, 1], sights, needed, network.progress, search=False)[0].xyz
        return cls(xyz, given, control, is_rough=True) if np.isfinite(xyz[control, 0]).all() else None

    def onto(self, given: Array) -> Array:
        """All points, shifted, turned and scaled onto some coordinates of the control."""
        at = self._fitted(given, self.control, as_complex(self.xyz))
        return np.column_stack([at.imag, at.real, self.xyz[:, UP]])

    def prefers(self, other: Array) -> bool:
        """Whether it fits `other` coordinates of the control far better than the given ones."""
        return bool(_FAR_BETTER * self._misfits(other, self.control).max() < self._worst)

    def fits_without(self, point: int) -> bool:
        """Whether it fits the control far better without this point. Any figure fits two."""
        others = self.control[self.control != point]
        return len(others) > 2 and bool(_FAR_BETTER * self._misfits(self.given, others).max() < self._worst)

    def worst_fitting(self, count: int) -> Array:
        return np.sort(self.control[np.argsort(-self._misfits(self.given, self.control))[:count]])

    @cached_property
    def _worst(self) -> float:
        return float(self._misfits(self.given, self.control).max())

    def _misfits(self, given: Array, control: Array) -> Array:
        return np.abs(self._fitted(given, control, as_complex(self.xyz[control])) - as_complex(given[control]))

    def _fitted(self, given: Array, control: Array, at: Array) -> Array:
        own, target = as_complex(self.xyz[control]), as_complex(given[control])
        arms = own - own.mean()
        return target.mean() + (at - own.mean()) * np.vdot(arms, target - target.mean()) / (np.vdot(arms, arms) or 1)


def _is_torn(network: Network, left_out: Array) -> bool:
    """Starts that grow from contradicting control meet in a seam. Its points lose several rows each, and none all."""
    obs, is_free = network.model.obs, network.points.status[:, 0] != FIXED
    rows = np.flatnonzero(left_out & obs.is_sight & is_free[obs.station] & is_free[obs.target])
    most = np.bincount(np.append(obs.station[rows], obs.target[rows]), minlength=1).max()
    return bool(len(rows) >= _LEAST_SEAM and 2 < most < len(rows))


def _is_control(network: Network) -> Array:
    points = network.points
    return np.isin(points.status[:, 0], (FIXED, WEIGHTED)) & points.placed & network.model.touched[:, 0]
