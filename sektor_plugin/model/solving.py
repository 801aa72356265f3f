"""From a selection to its first solution: of every point that is determined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, classify
from ..engine.normals import Singular
from ..errors import SurveyError
from ..findings.phrases import listing
from ..findings.wording import solving as say
from ..progress import Progress
from ..survey.observations import Observations
from ..survey.points import Points
from ..survey.vocabulary import BEARINGS, DISTANCE, FIXED, GEOCENTRIC, HEIGHTS, NEW, SLOPE, UP
from . import blunders
from .converging import Hopeless, OutOfReach, converge
from .determinacy import LOOSE, UNSETTLED, Determinacy, Gap, NothingDetermined, given_in_one_place
from .globe import OffTheMap
from .iteration import Coincident, Diverged, Network, Solution
from .model import rows_touching, touched_coordinates
from .selection import Selection
from .settings import Settings
from .sides import Side, best_side
from .sizes import LARGE
from .starts.rivals import Starts
from .starts.space import find_starts
from .strays import strays

SUSPICIOUS = 20.0  # a sigma0 that is worth another start, or a search for a misread unit
_SUSPICIOUS_FOR_DISTANCES = 2.0  # alone, they can fold into a minimum that fits nearly as well
_MOST_FAILURES, _SLOW_TO_GIVE_UP = 3, 150  # with so many rows, a diagnosis is quicker than giving up point after point
_FAR = 1000.0  # metres to a mark of which only the direction is known


@dataclass
class Solved:
    network: Network
    solution: Solution
    gaps: list[Gap] = field(default_factory=list)
    mirrored: list[int] = field(default_factory=list)  # points that fit as well on the other side
    rejected: Array | None = None  # for each working row, whether it was taken for a blunder

    @property
    def withheld(self) -> Array:
        """The working rows that were left out only so that the iteration converges."""
        left_out = self.solution.weights.factor == 0
        return left_out if self.rejected is None else left_out & ~self.rejected

    @property
    def dof(self) -> int:
        return self.solution.dof + int(self.withheld.sum())

    @property
    def squares(self) -> float:
        """The withheld rows count in the tests."""
        solution = self.solution
        return solution.squares + float(np.sum((solution.residual / solution.weights.sigma)[self.withheld] ** 2))

    @property
    def sigma0(self) -> float:
        return float(np.sqrt(max(self.squares, 0.0) / self.dof)) if self.dof > 0 else np.nan

    @property
    def has_failures(self) -> bool:
        """Whether some points have no result although they have observations enough."""
        return any(gap.cause != LOOSE for gap in self.gaps)

    @property
    def has_unsettled(self) -> bool:
        return any(gap.cause == UNSETTLED for gap in self.gaps)

    @property
    def missing(self) -> Array:
        """(points, 3): the coordinates that have no result."""
        none = np.zeros(self.network.points.xyz.shape, dtype=bool)
        return np.logical_or.reduce([none, *(gap.coordinates for gap in self.gaps)])


class Unsolved(Exception):
    """`cause` is what stopped the solution. It refers to the rows of `selection`, which lacks those of the `gaps`."""

    def __init__(self, cause: Exception, selection: Selection, start: Array, gaps: Sequence[Gap] = ()) -> None:
        super().__init__()
        self.cause, self.selection, self.start, self.gaps = cause, selection, start, list(gaps)


def without_rough_positions(points: Points) -> Array:
    return np.where(points.status == NEW, np.nan, points.xyz)


def first_solution(selection: Selection, settings: Settings, progress: Progress) -> Solved:
    """Start from the given positions of the new points; where that goes badly, from computed ones too."""
    points = selection.survey.points
    rough = (points.status == NEW) & np.isfinite(points.xyz)
    only_distances = not np.isin(selection.kind, (*BEARINGS, *GEOCENTRIC)).any()
    limit = _SUSPICIOUS_FOR_DISTANCES if only_distances else SUSPICIOUS

    def attempt(given: Array) -> tuple[Solved | Unsolved, float, float]:
        """Also the number of points without a result, and sigma0."""
        try:
            solved = solve_from(given, selection, settings, progress)
        except Unsolved as failure:
            return failure, np.inf, np.inf
        return solved, solved.missing.any(axis=1).sum(), np.nan_to_num(solved.sigma0)

    outcome, lacking, sigma0 = attempt(points.xyz)
    unsettled = isinstance(outcome, Solved) and outcome.has_unsettled
    few_misfit = isinstance(outcome, Solved) and outcome.withheld.any() and outcome.solution.sigma0 < limit
    is_control = isinstance(outcome, Unsolved) and isinstance(outcome.cause, OutOfReach)
    misfits = sigma0 >= limit and not few_misfit and not is_control
    if misfits and isinstance(outcome, Solved) and not only_distances and rough[:, 0].any():
        misfits = not _has_started_well(outcome.network)
    if rough[:, 0].any() and (misfits or unsettled):
        other, other_lacking, other_sigma0 = attempt(without_rough_positions(points))
        if (other_lacking, 2 * other_sigma0) < (lacking, sigma0):
            progress.tell(say.ROUGH_POSITIONS_REPLACED())
            outcome = other
    if isinstance(outcome, Unsolved):
        raise outcome
    return outcome


def _has_started_well(network: Network) -> bool:
    """Whether a large network's start misfits nothing but its control. Another start would then only cost time."""
    model = network.model
    if len(model.obs) < LARGE:
        return False
    gross = blunders.gross_at_the_start(network)
    at_control = rows_touching(model.obs, network.points.status == FIXED)
    return not (gross & ~at_control).any() and not strays(model, gross).any()


def _check_control(selection: Selection, touched: Array, settings: Settings) -> None:
    points = selection.survey.points
    if points.table is None:
        return
    blank = (touched & (points.status == FIXED) & np.isnan(points.xyz))[:, 0]
    points.table.refuse(blank, say.FIXED_WITHOUT_POSITION(), points.row)
    axis = UP if settings.dimension == HEIGHTS else 0
    if np.isfinite(points.xyz[:, axis]).any() and not (touched.any(axis=1) & (points.row >= 0)).any():
        listed = listing(points.named(np.flatnonzero(points.row >= 0)), 5)
        raise SurveyError(say.NO_POINT_OCCURS(table=points.table.name, listed=listed, other=selection.survey.name))


def _far_marks(obs: Observations, lost: Array) -> Observations:
    """A made-up distance to each of the `lost` points that one station sights, and that has no other tie."""
    turned = obs.backsight >= 0
    sighted = np.isin(obs.kind, BEARINGS)
    station = np.append(obs.station[sighted], obs.station[turned])
    mark = np.append(obs.target[sighted], obs.backsight[turned])
    first = classify(station, mark)[1]
    measured = np.append(obs.station, obs.target[np.isin(obs.kind, (DISTANCE, SLOPE))])
    lone = lost & (np.bincount(mark[first], minlength=len(lost)) == 1) & ~np.isin(np.arange(len(lost)), measured)
    first = first[lone[mark[first]]]
    return Observations.of(DISTANCE, station[first], mark[first], value=_FAR)


def starting_values(
    given: Array, selection: Selection, touched: Array, progress: Progress, search: bool = True
) -> tuple[Starts, bool]:
    """Also whether some points are only placed somewhere along their ray."""
    key = given.tobytes(), touched.tobytes(), search
    if key not in selection.known_starts:
        selection.known_starts[key] = _with_far_marks(given, selection, touched, progress, search)
    return selection.known_starts[key]


def _with_far_marks(
    given: Array, selection: Selection, touched: Array, progress: Progress, search: bool
) -> tuple[Starts, bool]:
    obs = selection.survey.observations
    starts = find_starts(obs, given, touched, progress, selection.sigma, search)
    lost = np.isnan(starts.xyz[:, 0]) & touched[:, 0]
    if not lost.any() or not len(far := _far_marks(obs, lost)):
        return starts, False
    sigma = np.append(selection.sigma, np.ones(len(far)))
    further = find_starts(obs.joined(far), starts.xyz, touched, progress, sigma, search)
    return Starts(further.xyz, starts.in_doubt + further.in_doubt, starts.rivals + further.rivals), True


def _made_up(xyz: Array, touched: Array) -> Array:
    """Anywhere among the others."""
    known = np.ma.masked_invalid(np.where(touched, xyz, np.nan))
    centre, size = known.mean(axis=0).filled(0.0), known.std(axis=0).filled(0.0) + 10.0
    return centre + size * np.random.default_rng(0).normal(size=xyz.shape)


def prepare(
    given: Array, selection: Selection, settings: Settings, progress: Progress
) -> tuple[Determinacy, Starts, Array, bool]:
    """What is to be solved; the starts as found, and with made-up ones; and whether to examine it first."""
    touched = touched_coordinates(selection.survey.observations, len(given))
    _check_control(selection, touched, settings)
    starts, has_far_marks = starting_values(given, selection, touched, progress)
    progress.check(0.25)
    lost = np.isnan(starts.xyz) & touched
    xyz = np.where(lost, _made_up(starts.xyz, touched), starts.xyz) if lost.any() else starts.xyz
    parts = Determinacy(selection, settings, xyz, lost, progress)
    return parts, starts, xyz, bool(lost.any() or parts.control.astray.any()) or has_far_marks


def solve_from(given: Array, selection: Selection, settings: Settings, progress: Progress) -> Solved:
    outcome, mirrored = best_side(
        lambda start: _solve_side(start, selection, settings, progress), given, len(selection.origin)
    )
    if isinstance(outcome, Unsolved):
        raise outcome
    placed = ~outcome.missing[:, 0]
    outcome.mirrored = [point for point in mirrored if placed[point]]
    return outcome


def _solve_side(given: Array, selection: Selection, settings: Settings, progress: Progress) -> Side[Solved | Unsolved]:
    parts, starts, xyz, examine = prepare(given, selection, settings, progress)
    try:
        network, solution = _solve_apart(parts, xyz, examine)
    except (NothingDetermined, Diverged, Coincident, OffTheMap) as cause:
        return Side(Unsolved(cause, parts.selection, xyz, parts.gaps), starts)
    return Side(Solved(network, solution, parts.gaps), starts, solution, parts.missing)


def _solve_apart(parts: Determinacy, xyz: Array, examine: bool) -> tuple[Network, Solution]:
    """A point that is computed to lie on the other end of its sight is given up."""
    while True:
        try:
            if examine:
                parts.examine()
            return _solve_what_settles(parts, xyz, examine)
        except Coincident as coincident:
            if given_in_one_place(parts.selection, coincident.row):
                raise
            parts.give_up_sight(coincident.row)
            examine = True


def _solve_what_settles(parts: Determinacy, xyz: Array, examined: bool) -> tuple[Network, Solution]:
    """A point that will not settle may lack observations, or lie on a line; else it is given up."""
    braced, failures = np.zeros(len(xyz), dtype=bool), 0
    while True:
        network = parts.network()
        try:
            if braced.any():
                network.brace(braced, xyz)
            solution = converge(network, xyz)
        except (Hopeless, OutOfReach):
            raise
        except Singular as singular:
            cause, shift, failure = LOOSE, parts.loose(network, singular.motion), None
        except Diverged as diverged:
            failures += 1
            if failures >= _MOST_FAILURES and len(parts.selection.origin) >= _SLOW_TO_GIVE_UP:
                raise
            cause, shift, failure = UNSETTLED, 1.0 * (diverged.swinging[:, None] & network.model.unknown), diverged
        else:
            if parts.release_pins(network, solution):
                continue
            if parts.gaps and not parts.control.pinned.any() and not network.model.n_coordinates:
                raise NothingDetermined(parts.gaps)
            return network, solution
        moving = shift.any(axis=1)
        if not examined:
            examined = True
            if parts.examine():
                continue
        if (moving & ~braced).any() and not (braced.any() and cause == UNSETTLED):
            braced |= moving
        elif failure and not 0 < 2 * moving.sum() <= network.model.unknown.any(axis=1).sum():
            raise failure
        else:
            if cause == LOOSE and _misfits_grossly(network, shift):  # a blunder has led it to a singular place
                cause = UNSETTLED
            parts.give_up(cause, shift, network.latest if cause == LOOSE else xyz)
            parts.examine()


def _misfits_grossly(network: Network, shift: Array) -> bool:
    gross = blunders.gross_rows(network, network.model.start(network.latest, network.value))
    return bool((gross & rows_touching(network.model.obs, shift != 0)).any())
