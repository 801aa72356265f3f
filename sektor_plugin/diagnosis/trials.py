"""Adjust the survey again, with some causes mended."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..engine import statistics
from ..engine.normals import Singular
from ..engine.weights import Weights
from ..errors import SurveyError
from ..model import blunders, solving
from ..model.defect import Control
from ..model.equations import BACKSIGHT, SLOT, STATION, TARGET
from ..model.iteration import Coincident, Diverged, Network, Solution
from ..model.model import State, touched_coordinates
from ..model.selection import Selection
from ..model.settings import Settings
from ..model.sizes import iterations_for
from ..model.strays import placed_by_neighbours, side_shots
from ..model.unknowns.block import Block
from ..progress import Progress
from ..survey.points import Points
from ..survey.vocabulary import ANGLE, DIRECTION, FIXED, NEW
from .causes.cause import Draft, Suspect
from .figure import Figure
from .scatter import Scatter, Spread

FAILURES = (Diverged, Singular, Coincident, SurveyError)  # of a mended survey that makes no sense
LOWEST_PRICE, HIGHEST_PRICE = 4.0, 20.0  # of one parameter, in the sum of squares
_AMONG_WRONG_SIGMAS = 8.0  # a fault costs that much more there, since such residuals have heavier tails
_NOTICEABLE_DROP = 6.0  # in the sum of squares
_MANY_CHECKS = 200  # degrees of freedom
_SLIGHT = 1.3  # a factor for some of the sigmas
_MOST_GROSS = 0.5  # of the rows; beyond it, the start is at fault
_ITERATIONS = 7, 15  # that a trial may take: in the largest networks, and in the others


@dataclass
class Ground:
    """What every trial starts from."""

    selection: Selection
    settings: Settings
    pinned: Array  # (points, 3), see `Control`
    blocks: list[Block]
    progress: Progress
    scatter: Scatter | None = None
    factorings: int = 0  # that the trials have taken
    latest: Solution | None = None  # of the last trial, whose view needs the same factor

    @property
    def points(self) -> Points:
        return self.selection.survey.points

    @property
    def gross_price(self) -> float:
        """A row that no cause explains costs a little more than a blunder."""
        return HIGHEST_PRICE + 2 * float(np.log(len(self.selection.kind))) + 2

    @cached_property
    def has_rough_starts(self) -> bool:
        """Rows may then misfit the start for no fault of theirs."""
        return bool(((self.points.status != FIXED) & np.isfinite(self.points.xyz)).any())

    def draft(self, suspects: tuple[Suspect, ...]) -> Draft:
        obs, points = self.selection.survey.observations, self.points
        rows = np.arange(len(obs))
        if not all(suspect.cause.only_omits for suspect in suspects):
            obs, points = obs.take(rows), replace(points, xyz=points.xyz.copy(), status=points.status.copy())
        draft = Draft(obs, points, self.settings, rows < 0, list(self.blocks))
        for suspect in suspects:
            suspect.cause.mend(draft)
        return draft

    def control(self, draft: Draft) -> Control:
        pinned = np.zeros(draft.points.xyz.shape, dtype=bool)
        pinned[: len(self.pinned)] = self.pinned
        return replace(Control.of(draft.obs, draft.points), pinned=pinned)

    def network(self, draft: Draft, xyz: Array) -> Network:
        return Network(self.mended(draft), draft.settings, self.control(draft), xyz, self.progress, draft.blocks)

    def mended(self, draft: Draft) -> Selection:
        return replace(
            self.selection, survey=replace(self.selection.survey, observations=draft.obs, points=draft.points)
        )


@dataclass
class Trial:
    """It keeps no factor, so that many fit into memory."""

    ground: Ground
    suspects: tuple[Suspect, ...]
    network: Network
    value: Array  # of each row, less the reductions
    state: State
    weights: Weights
    residual: Array
    aside: Array  # the rows that the causes leave out
    gross: Array  # those left out because they misfit grossly, though no cause explains them
    squares: float
    dof: int
    defect: int
    log_volume: float  # see `Normals`

    @classmethod
    def of(
        cls, ground: Ground, suspects: tuple[Suspect, ...], network: Network, solution: Solution, aside: Array
    ) -> Trial:
        return cls(
            ground,
            suspects,
            network,
            network.value,
            solution.state,
            solution.weights,
            solution.residual,
            aside,
            gross=~solution.weights.counts & ~aside,
            squares=solution.squares,
            dof=solution.dof,
            defect=solution.defect,
            log_volume=solution.normals.log_volume,
        )

    @property
    def xyz(self) -> Array:
        return self.state.xyz

    @cached_property
    def figure(self) -> Figure | None:
        return Figure.of(self.network, self.xyz, ~self.weights.counts, may_be_torn=not self.suspects)

    @property
    def sigma0(self) -> float | None:
        return float(np.sqrt(max(self.squares, 0.0) / self.dof)) if self.dof > 0 else None

    @cached_property
    def _needless(self) -> int:
        """The rows that the causes leave out beyond their parameters. Each counts as if it fitted as usual."""
        return sum(len(one.cause.rows) - one.parameters for one in self.suspects if one.cause.only_omits)

    @cached_property
    def spread(self) -> Spread:
        squares, dof = self.squares + self._needless, self.dof + self._needless
        if self.ground.scatter is None:
            return Spread(squares, np.ones(2), dof)
        return self.ground.scatter.spread(self.residual * self.weights.counts, self.weights, squares, dof)

    @property
    def fits(self) -> bool:
        """Among many checks some cause always gains a little. A survey that fits like this would not be searched."""
        if self.spread.largest <= 1 or self.dof <= 0:
            return True
        if self.dof < _MANY_CHECKS or self.spread.largest > _SLIGHT:
            return False
        return (self.sigma0 or 0.0) < statistics.sigma0_interval(self.ground.settings.precision.confidence, self.dof)[1]

    @property
    def has_wrong_sigmas(self) -> bool:
        return self.spread.largest > 1 or any(one.cause.is_harmless for one in self.suspects)

    @cached_property
    def cost(self) -> float:
        """The lower, the likelier."""
        faults = sum(not one.cause.is_harmless for one in self.suspects) + int(self.gross.sum())
        penalties = sum(one.penalty + one.cause.oddness(self) for one in self.suspects) + self.ground.gross_price * int(
            self.gross.sum()
        )
        return self.spread.cost + penalties + _AMONG_WRONG_SIGMAS * faults * self.has_wrong_sigmas

    def explains_more_than(self, other: Trial) -> bool:
        drop = (other.squares + other._needless - self.squares - self._needless) / self.spread.largest**2
        return bool(self.gross.sum() < other.gross.sum() or drop > _NOTICEABLE_DROP)

    def value_of(self, block: Block) -> float:
        return float(self.network.model.values_of(block, self.state)[0])

    def displacement(self, rows: Array, mark: int) -> Array:
        """From a mark to where some rows that aim at it would put it. For a gross misfit it is rough."""
        model = self.network.model
        end = np.where(model.obs.target[rows] == mark, TARGET, BACKSIGHT)
        slopes = gradient(model.obs.kind, model.linearise(self.xyz)[1], rows, end) / self.weights.sigma[rows, None]
        return np.linalg.lstsq(slopes, -self.residual[rows] / self.weights.sigma[rows], rcond=1e-6)[0]


def gradient(kind: Array, slopes: Array, rows: Array, end: Array | int = STATION) -> Array:
    """(rows, 3): how their values change with the coordinates of one `end`. `slopes` is from `Model.linearise`."""
    slot = SLOT[kind[rows], end]
    return np.nan_to_num(np.where(slot >= 0, slopes[rows[:, None], slot], 0.0))


def start(ground: Ground, draft: Draft, near: Trial | Array, afresh: bool) -> Array:
    """Starting coordinates: those of `near`, or `afresh` as the mended rows give them."""
    points, selection = draft.points, ground.mended(draft)
    freed = _for_all(points, points.status[: len(ground.points)] != ground.points.status, False)
    freed &= points.status == NEW
    nearby = _for_all(points, near.xyz if isinstance(near, Trial) else near, np.nan)
    touched = touched_coordinates(draft.obs, len(points))
    if afresh:
        xyz = np.where(freed, np.nan, points.xyz)
    elif isinstance(near, Trial):
        xyz = _start_from(near, draft, freed, touched)
    else:
        xyz = np.where(points.status == FIXED, points.xyz, nearby)
    for rows in [np.flatnonzero(~draft.aside)] + [np.arange(len(draft.obs))] * bool(draft.aside.any()):
        if np.isnan(xyz[touched]).any():
            part = selection.take(rows)
            needed = touched_coordinates(part.survey.observations, len(points))
            xyz = solving.starting_values(xyz, part, needed, ground.progress, search=False)[0].xyz
    return np.where(np.isnan(xyz), nearby, xyz)


def _for_all(points: Points, some: Array, blank: float) -> Array:
    """(points, 3). Causes add points, so `some` may have fewer or more."""
    whole = np.full(points.xyz.shape, blank)
    whole[: len(some)] = some[: len(points)]
    return whole


def _start_from(near: Trial, draft: Draft, freed: Array, touched: Array) -> Array:
    """The trial's figure follows mended control. A freed point that it left behind is placed anew, as a new one is."""
    ground, points, xyz = near.ground, draft.points, near.xyz
    has_other_control = not np.array_equal(points.xyz[: len(ground.points)], ground.points.xyz, equal_nan=True)
    if has_other_control and near.figure and not near.figure.is_rough and near.figure.prefers(points.xyz):
        xyz = near.figure.onto(points.xyz)
    xyz = np.where(points.status == FIXED, points.xyz, _for_all(points, xyz, np.nan))
    left_behind = touched_coordinates(draft.obs.take(np.flatnonzero(~near.weights.counts)), len(points))
    lost = (freed & left_behind) | (np.isnan(xyz) & touched) | (_reoriented(near, draft)[:, None] & touched)
    if not lost.any():
        return xyz
    return placed_by_neighbours(ground.mended(draft).take(np.flatnonzero(~draft.aside)), xyz, lost, ground.progress)


def _reoriented(near: Trial, draft: Draft) -> Array:
    """The side shots of stations at which a gross angle comes back or gets another target. They turn with it."""
    obs = draft.obs
    comes_back = ~near.weights.counts & ~draft.aside & (np.abs(near.residual) > blunders.GROSS)
    before = near.network.model.obs
    is_renamed = (obs.target != before.target) | (obs.backsight != before.backsight)
    turns = (comes_back | is_renamed) & np.isin(obs.kind, (DIRECTION, ANGLE))
    if not turns.any():
        return np.zeros(len(draft.points), dtype=bool)
    sighted = obs.target[np.isin(obs.station, obs.station[turns])]
    return side_shots(obs, draft.points) & np.isin(np.arange(len(draft.points)), sighted)


def run(
    ground: Ground, suspects: tuple[Suspect, ...], near: Trial | Array, afresh: bool, bound: float = np.inf
) -> Trial | None:
    """None if the mended survey cannot be solved, or its start already shows that it would cost more than `bound`."""
    draft, ground.latest = ground.draft(suspects), None
    try:
        xyz = start(ground, draft, near, afresh)
        if np.isnan(xyz[touched_coordinates(draft.obs, len(xyz))]).any():
            return None
        same = isinstance(near, Trial) and not afresh and _equations_of(near.suspects) == _equations_of(suspects)
        network = near.network if isinstance(near, Trial) and same else ground.network(draft, xyz)
        return _solve(
            ground, suspects, network, xyz, draft.aside, np.inf if afresh and ground.has_rough_starts else bound
        )
    except FAILURES:
        return None


def _equations_of(suspects: tuple[Suspect, ...]) -> list[int]:
    return [id(suspect.cause) for suspect in suspects if not suspect.cause.only_omits]


def _solve(
    ground: Ground, suspects: tuple[Suspect, ...], network: Network, xyz: Array, aside: Array, bound: float
) -> Trial | None:
    model, weights = network.model, network.weights(xyz)
    network.reduce_at(xyz)
    state = model.start(xyz, network.value, ~aside)
    gross = blunders.gross_rows(network, state) & ~aside
    if ground.gross_price * gross.sum() / 2 > bound:
        return None
    if gross.mean() > _MOST_GROSS:
        gross[:] = False
    for _ in range(2):  # a row that only misfits the start comes back
        faint = weights.reweighted(np.where(aside | gross, blunders.FAINT, 1.0))
        before = network.factorings
        try:
            solution = network.approach(faint, state, iterations_for(len(aside), *_ITERATIONS))
        finally:
            ground.factorings += network.factorings - before
        still = blunders.still_gross(network, solution, gross)
        if np.array_equal(still, gross):
            break
        gross, state = still, solution.state
    ground.latest = solution
    return Trial.of(ground, suspects, network, solution, aside) if np.isfinite(solution.squares) else None
