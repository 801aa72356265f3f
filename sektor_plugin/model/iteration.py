"""Gauss–Newton iteration of a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array, maxima
from ..engine import statistics
from ..engine.cholesky import Structure
from ..engine.design import Design
from ..engine.joint import joint_w
from ..engine.normals import Normals, analyse
from ..engine.reliability import Reliability
from ..engine.weights import Weights
from ..progress import Progress
from ..survey.vocabulary import FIXED, UP
from . import braces, projection
from .defect import Control, DatumRule
from .model import Model, State
from .selection import Selection
from .settings import Settings
from .unknowns.block import Block
from .weighting import Weighting

MAX_ITERATIONS = 60
# A step's bend is the largest part of its length by which it changes a sight.
_SETTLED = 1e-7  # the equations stay as they are
_NEARLY_SETTLED = 1e-4
_NEARLY_LINEAR = 0.02
_RUNAWAY = 1e6
_SETTLED_SQUARES = 1e-5  # what a step must gain in the sum of squares, where braces slow it down
_SHORTEST_SIGHT = 1e-6  # metres
_PATIENCE = 10  # iterations before the points that still move are braced
_MOST_HALVINGS = 30
_FEW, _STALLED = 3, 1e-3  # after so many steps, a quick solution ends with one that gains less than this part
_JITTER = 0.05  # of a point's shortest sight


class Diverged(Exception):
    """The iteration did not settle. `swinging` says of each point whether it kept moving."""

    def __init__(self, swinging: Array) -> None:
        super().__init__()
        self.swinging = swinging


class Coincident(Exception):
    """The two ends of this row lie in one place."""

    def __init__(self, row: int) -> None:
        super().__init__()
        self.row = row


@dataclass
class Solution:
    state: State
    normals: Normals
    residual: Array  # of each working row, beyond the errors that it shares with others
    defect: int
    # (vectors, 3): the rows that are tested together
    triples: Array = field(default_factory=lambda: np.zeros((0, 3), dtype=np.intp))

    @property
    def weights(self) -> Weights:
        return self.normals.weights

    @cached_property
    def reliability(self) -> Reliability:
        return Reliability.of(self.normals)

    @cached_property
    def w(self) -> Array:
        """The rows of a vector share that of its test as a whole."""
        w = self.reliability.standardised(self.residual)
        if len(self.triples):
            w[self.triples] = joint_w(self.reliability, self.weights, self.residual, self.triples)[:, None]
        return w

    @property
    def errors(self) -> Array:
        """The unknowns that have a prior, with 0 for all others."""
        design = self.normals.design
        return np.append(np.zeros(design.size - len(self.state.extras)), self.state.extras) * design.is_error

    @property
    def whole_residual(self) -> Array:
        """With the shared errors, so that the adjusted values agree with the coordinates."""
        return self.residual - self.normals.design.matrix @ self.errors

    @property
    def dof(self) -> int:
        design = self.normals.design
        if self.normals.braces is not None:  # they take the place of some unknowns
            return round(float(np.nansum(self.reliability.whole_redundancy[self.weights.counts])))
        return int(self.weights.counts.sum() + design.is_error.sum()) - design.size + self.defect

    @cached_property
    def squares(self) -> float:
        """The weighted sum of the squared residuals."""
        return _squares(self.residual * self.weights.counts, self.weights, self.normals.design, self.errors)

    @property
    def sigma0(self) -> float:
        return float(np.sqrt(max(self.squares, 0.0) / self.dof)) if self.dof > 0 else np.nan


def _squares(misfit: Array, weights: Weights, design: Design, unknowns: Array) -> float:
    priors = 0.0 if design.prior is None else design.prior @ unknowns**2
    return float(misfit @ (weights.matrix @ misfit) + priors)


class Network:
    """A selection's equations with their values. The ordering and the datum rule serve every solution of it."""

    def __init__(
        self,
        selection: Selection,
        settings: Settings,
        control: Control,
        start: Array,
        progress: Progress,
        blocks: Sequence[Block] = (),
    ) -> None:
        self.selection, self.settings, self.control, self.progress = selection, settings, control, progress
        points = self.points = selection.survey.points
        self.blocks = list(blocks)
        self.weighting = Weighting(selection, settings.precision)
        self.model: Model = self.weighting.model((points.status != FIXED) & ~control.pinned, blocks)
        self.value = self.model.obs.value  # less the reductions to the map, once they are known
        self.reference = np.where(np.isnan(points.xyz), start, points.xyz)  # what a free datum stays close to
        progress.check()
        self.rule = DatumRule(self.model, points, control)
        self.latest = start  # where the equations were last linearised
        self.braced = np.zeros(len(points), dtype=bool)
        self.critical = statistics.critical_w(settings.precision.confidence, len(self.value))  # of Baarda's w
        self.factorings = 0
        self._structure: Structure | None = None

    def weights(self, xyz: Array) -> Weights:
        self.progress.check()
        self.check_sights(xyz)
        return self.weighting.weights(self.model, xyz)

    def reduce_at(self, xyz: Array) -> None:
        if self.settings.corrects:
            self.value = self.model.obs.value - projection.corrections(self.model, xyz, self.settings)

    def check_sights(self, xyz: Array) -> Array:
        """Returns their lengths."""
        lengths = self.model.sight_lengths(xyz)
        if len(lengths) and not lengths.min() > _SHORTEST_SIGHT:
            raise Coincident(self.model.sight_rows[lengths.argmin()])
        return lengths

    def anywhere_near(self, xyz: Array) -> Array:
        """Off any line or circle on which the points may happen to lie."""
        model, lengths = self.model, np.tile(self.check_sights(xyz), 2)
        reach = np.nan_to_num(-maxima(np.concatenate(model.sight_ends), -lengths, len(xyz)))
        return xyz + model.unknown * _JITTER * reach[:, None] * np.random.default_rng(0).uniform(-1, 1, xyz.shape)

    def brace(self, points: Array, xyz: Array) -> None:
        """Points on a line seem free to turn with it. So whether there is a datum defect is judged off the line."""
        self.braced |= points
        state = self.model.start(self.anywhere_near(xyz), self.value)
        self.rule.datum(state, self.model.evaluate(state, self.value)[1])

    def normals(
        self, state: State, design: Design, weights: Weights, tension: Array | None = None, *, lifted: bool = True
    ) -> Normals:
        """`tension` is how far each row is stretched, for the braces. `lifted` says how the design was made."""
        self.latest = state.xyz
        self.factorings += 1
        if self._structure is None:
            positions = state.xyz[self.model.owner, :UP]
            known = positions if np.isfinite(positions).all() else None
            self._structure = analyse(design, weights, known, self.progress)
        stiffness = None
        if tension is not None and self.braced.any():
            stiffness = braces.stiffness(self.model, state.xyz, weights, tension, self.braced)
        datum = self.rule.datum(state, design, lifted=lifted)
        try:
            return Normals(self._structure, design, weights, self.progress, datum, braces=stiffness)
        except FloatingPointError:  # the steps have led so far astray that rounding swamps the matrix
            raise Diverged(self.model.unknown.any(axis=1)) from None

    def solve(self, weights: Weights, state: State, most: int = MAX_ITERATIONS) -> Solution:
        model = self.model
        self.progress.check()
        misfit, design = model.evaluate(state, self.value)
        lengths, singular_steps = self.check_sights(state.xyz), 0
        for iteration in range(1, most + 1):
            normals = None  # frees the old factor before the new one is made
            normals = self.normals(state, design, weights, np.maximum(-misfit, braces.SLACK * weights.sigma))
            self.progress.check(0.6 - 0.3 / iteration)
            singular_steps = singular_steps + 1 if len(normals.dependent) else 0
            if singular_steps > 2:  # not just an unlucky start
                normals.verify()
            step = normals.correction(misfit, self._offset(state))
            bend = model.largest_bend(lengths, step)
            if bend < _SETTLED or (normals.braces is not None and normals.energy(step) < _SETTLED_SQUARES):
                return self._finish(normals, state, misfit, step)
            if not bend < _RUNAWAY or iteration == most:
                normals.verify()  # a mechanism is the better explanation, if there is one
                break
            if iteration % _PATIENCE == 0:
                self.braced |= self._swinging(lengths, step)
            state, misfit, design = self._advance(normals, state, misfit, step, lengths)
            lengths = model.sight_lengths(state.xyz)
            if not lengths.min(initial=np.inf) > _SHORTEST_SIGHT:
                step = np.where(np.isin(model.owner, np.array(model.sight_ends)[:, lengths.argmin()]), 1.0, 0.0)
                lengths = np.ones(len(lengths))
                break
        raise Diverged(self._swinging(lengths, step))

    def approach(self, weights: Weights, state: State, most: int) -> Solution:
        """A quick solution in at most so many steps, which is not verified. The last step is a linear one."""
        model = self.model
        misfit, design = model.evaluate(state, self.value)
        for iteration in range(1, most + 1):
            lengths = self.check_sights(state.xyz)
            normals = self.normals(state, design, weights, np.maximum(-misfit, weights.sigma))
            step = normals.correction(misfit, self._offset(state))
            bend = model.largest_bend(lengths, step)
            if most == 1 or bend < _NEARLY_SETTLED:
                break
            if not bend < _RUNAWAY:
                raise Diverged(self._swinging(lengths, step))
            squares = _squares(misfit, weights, design, self._offset(state))
            if iteration == most or (iteration > _FEW and normals.energy(step) < _STALLED * max(squares, 1.0)):
                step = np.zeros(len(step))
                break
            state, misfit, design = self._advance(normals, state, misfit, step, lengths)
        return self._solution(model.moved(state, step), normals, design.matrix @ step - misfit)

    def _advance(
        self, normals: Normals, state: State, misfit: Array, step: Array, lengths: Array
    ) -> tuple[State, Array, Design]:
        """Take the step, or as much of it as lowers the sum of squares."""
        model, weights = self.model, normals.weights
        cost = _squares(misfit, weights, normals.design, self._offset(state))
        bend = model.largest_bend(lengths, step)
        for _ in range(_MOST_HALVINGS):
            trial = model.moved(state, step)
            misfit, design = model.evaluate(trial, self.value)
            if bend < _NEARLY_LINEAR or _squares(misfit, weights, design, self._offset(trial)) < cost:
                break
            step, bend = step / 2, bend / 2
        while _NEARLY_SETTLED < bend < _NEARLY_LINEAR:  # steps with the factor at hand cost far less than a new one
            step = normals.correction(misfit, self._offset(trial))
            bend, before = model.largest_bend(lengths, step), bend
            if not bend < before / 3:
                break
            trial = model.moved(trial, step)
            misfit, design = model.evaluate(trial, self.value)
        return trial, misfit, design

    def _finish(self, normals: Normals, state: State, misfit: Array, step: Array) -> Solution:
        model, design, weights = self.model, normals.design, normals.weights
        if normals.braces is not None:  # a point on a line may lie as far off it as one sigma in length allows
            normals = self.normals(state, design, weights, np.maximum(-misfit, weights.sigma))
        normals.verify()
        step = step + normals.correction(misfit - design.matrix @ step, self._offset(model.moved(state, step)))
        return self._solution(model.moved(state, step), normals, design.matrix @ step - misfit)

    def _solution(self, state: State, normals: Normals, residual: Array) -> Solution:
        return Solution(state, normals, residual, int(self.rule.defect.sum()), self.model.obs.triples)

    def _swinging(self, lengths: Array, step: Array) -> Array:
        """The ends of the sights that a step bends most, as far as they move themselves."""
        model = self.model
        bends = np.nan_to_num(model.bends(lengths, step))
        moves = np.nan_to_num(np.abs(model.per_point(step))).max(axis=1)
        start, end = (points[bends >= bends.max(initial=0.0) / 20] for points in model.sight_ends)
        return np.isin(np.arange(len(moves)), np.where(moves[start] > moves[end], start, end))

    def _offset(self, state: State) -> Array:
        return self.model.as_unknowns(state.xyz - self.reference, state.extras)
