"""Rows and their misfits at some coordinates. That is enough to propose the causes of a gross misfit."""

from __future__ import annotations

from functools import cached_property

from ..arrays import Array
from ..model.model import Model
from ..survey.points import Points
from .sights import Sights


class Scene:
    def __init__(self, model: Model, points: Points, xyz: Array, misfit: Array, sigma: Array, gross: Array) -> None:
        """`misfit` and `sigma` are those of each row, and `gross` says whether it is set aside for its misfit."""
        self.model, self.obs, self.points, self.xyz = model, model.obs, points, xyz
        self.misfit, self.sigma, self.gross = misfit, sigma, gross

    @cached_property
    def sights(self) -> Sights:
        return Sights(self.obs)
