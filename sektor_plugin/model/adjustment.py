"""An adjusted or planned network's numbers. Each is worked out when it is first asked for."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..engine import statistics
from ..findings.verdict import SOUND
from ..findings.wording import reasons
from ..survey.observations import Survey
from ..survey.vocabulary import FIXED, HEIGHTS, PLANE, SPATIAL, UP
from .estimates import Estimate
from .fit import Fit
from .iteration import Network, Solution
from .model import Model
from .repeats import Repeats
from .selection import Selection
from .settings import Settings
from .solving import Solved
from .unchecked import unchecked_points


@dataclass
class Adjustment:
    solved: Solved
    planned: bool = False
    factors: Array | None = None  # of the variance components, by sort
    estimates: list[Estimate] = field(default_factory=list)
    verdict: int = SOUND
    doubtful: Array = field(default_factory=lambda: np.zeros(0, dtype=np.intp))  # points

    @property
    def network(self) -> Network:
        return self.solved.network

    @property
    def solution(self) -> Solution:
        return self.solved.solution

    @property
    def model(self) -> Model:
        return self.network.model

    @property
    def selection(self) -> Selection:
        return self.network.selection

    @property
    def settings(self) -> Settings:
        return self.network.settings

    @property
    def survey(self) -> Survey:
        return self.selection.source

    @property
    def local(self) -> bool:
        return self.selection.local

    @property
    def dimension(self) -> int:
        """Of the results. Baselines and positions are adjusted in space, whatever the other rows are."""
        return SPATIAL if self.model.geocentric else self.settings.dimension

    @property
    def dof(self) -> int:
        return self.solved.dof

    @property
    def defect(self) -> int:
        return self.solution.defect

    @property
    def sigma0(self) -> float:
        return np.nan if self.planned else self.solved.sigma0

    @cached_property
    def unexamined(self) -> Array:
        """The rows of the input that were withheld together with their points. Sigma0 lacks their misfit."""
        return self.selection.reason == reasons.WITHHELD

    @property
    def passed(self) -> bool | None:
        """The two-sided global test; None where there is nothing to test."""
        if self.unexamined.any():
            return False
        if np.isnan(self.sigma0):
            return None
        low, high = statistics.sigma0_interval(self.settings.precision.confidence, self.dof)
        return low <= self.sigma0 <= high

    @property
    def n_outliers(self) -> int:
        outlying = (np.abs(self.solution.w) > self.network.critical) | (self.solution.weights.factor == 0)
        dropped = (self.selection.reason == reasons.REJECTED_WITH_ITS_POINT) | self.unexamined
        return self.model.obs.count(outlying) + self.survey.observations.count(dropped)

    @cached_property
    def repeats(self) -> Repeats:
        return Repeats.of(self.selection, self.model, self.solution.normals, self.solution.residual)

    @cached_property
    def unchecked(self) -> Array:
        return unchecked_points(self.model, self.solution, self.repeats)

    @cached_property
    def between_sights(self) -> tuple[float, int]:
        """Sigma0 and the degrees of freedom. With both faces, they are those that the means of the sights give."""
        if not self.network.weighting.has_both_faces:
            return self.sigma0, self.dof
        dof = self.dof - round(float(self.repeats.redundancy[self.solution.weights.counts].sum()))
        squares = max(self.solved.squares - float(self.repeats.squares.sum()), 0.0)
        return (float(np.sqrt(squares / dof)) if dof > 0 else np.nan), dof

    @property
    def scale(self) -> tuple[float, int]:
        """The factor for all deviations, and the degrees of freedom behind it."""
        precision = self.settings.precision
        return (1.0, 0) if self.planned or precision.a_priori else precision.scale(*self.between_sights)

    @cached_property
    def adjusted(self) -> Array:
        """(points, 3): the coordinates that this run determines."""
        return self.model.unknown & ~self.solved.missing

    @cached_property
    def xyz(self) -> Array:
        """(points, 3), metres. A rough position that nothing determined must not pass for a result, and is NaN."""
        points, dimension = self.survey.points, self.dimension
        is_result = np.array([dimension != HEIGHTS] * 2 + [dimension != PLANE or not self.planned])
        given = np.where(is_result & (points.status != FIXED), np.nan, points.xyz)
        given[:, :UP] = np.nan if self.local else given[:, :UP]
        return np.where(self.adjusted, points.xyz if self.planned else self.solution.state.xyz, given)

    @cached_property
    def prior_covariance(self) -> Array:
        """(points, 3, 3), m², of east and north together and of the height; NaN where they were not adjusted."""
        index = self.model.index
        result = np.full((len(index), 3, 3), np.nan)
        for a, b in ((0, 0), (0, 1), (1, 1), (UP, UP)):
            which = np.flatnonzero(self.adjusted[:, a])
            result[which, a, b] = result[which, b, a] = self.solution.normals.cofactors(
                index[which, a], index[which, b]
            )
        result[:, range(3), range(3)] = np.maximum(result[:, range(3), range(3)], 0.0)  # a datum can make it 0
        return result

    @cached_property
    def covariance(self) -> Array:
        return self.prior_covariance * self.scale[0] ** 2

    @cached_property
    def fit(self) -> Fit:
        selection, solution, model = self.selection, self.solution, self.model
        fit = replace(Fit.blank(self.survey), reason=selection.reason.copy())
        if not self.adjusted.any() and self.solved.gaps:  # the rows were only checked against one another
            fit.reason[selection.rows] = reasons.POINT_UNDETERMINED
            return fit
        self.network.progress.check()
        own, reliability = slice(len(selection.rows)), solution.reliability
        measured = np.nan if self.planned else 1.0
        of_a_result = np.append(
            self.adjusted[model.unknown], np.zeros(model.size - model.n_coordinates + 1, dtype=bool)
        )
        shifts = np.where(of_a_result[model.columns], reliability.response, 0.0)
        figures = {
            "residual": solution.whole_residual / selection.gain * measured,
            "sd": np.sqrt(reliability.whole_variance) / np.abs(selection.gain) * self.scale[0],
            "q": reliability.whole_variance / solution.weights.sigma**2 / model.obs.weight,
            "r": reliability.whole_redundancy,
            "w": solution.w * np.sign(selection.gain) * measured,
            "mdb": reliability.detectable / np.abs(selection.gain),
            "effect": _largest_shift(shifts, model.columns, model.point) * reliability.detectable,
        }
        fit.fill(selection.rows, self.network.critical, **{name: values[own] for name, values in figures.items()})
        factor = solution.weights.factor[own]
        written_w, withheld = fit.w * self.survey.observations.sense, self.solved.withheld
        for index in np.flatnonzero(factor < 1).tolist():
            row = selection.rows[index]
            if factor[index]:
                fit.reason[row] = reasons.WEIGHTED_DOWN.format(factor=factor[index])
            elif withheld[index]:
                fit.flag[row], fit.reason[row] = "outlier", reasons.WITHHELD
            else:
                fit.flag[row], fit.reason[row] = "rejected", reasons.REJECTED.format(w=written_w[row])
        fit.flag[fit.reason == reasons.REJECTED_WITH_ITS_POINT] = "rejected"
        return fit


def _largest_shift(shifts: Array, columns: Array, point: Array) -> Array:
    """The longest shift of any one point of each row. A point's coordinates lie in neighbouring slots."""
    owner = np.append(point, -1)[np.where(columns < len(point), columns, -1)]
    largest = running = shifts[:, 0] ** 2
    for slot in range(1, shifts.shape[1]):
        running = shifts[:, slot] ** 2 + running * (owner[:, slot] == owner[:, slot - 1])
        largest = np.maximum(largest, running)
    return np.sqrt(largest)
