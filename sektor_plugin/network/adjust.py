"""The adjustment of a whole network, from survey to result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..engine import statistics
from ..engine.normals import Singular
from ..errors import SurveyError, counted, listing
from ..progress import Progress
from ..survey import evidence
from ..survey.observations import Survey
from ..survey.vocabulary import DH, DISTANCE, KINDS, SLOPE, ZENITH
from . import blunders, components, diagnosis, projection
from .iteration import Diverged, Problem, Solution
from .model import Model
from .result import Adjustment
from .selection import Selection, select
from .settings import FLAG, HEIGHTS, PLANE, REJECT, ROBUST, Settings
from .solving import first_solution, settle, undetermined

_SMALL_NETWORK = 3000  # rows; up to here a second opinion costs nothing
_UNUSUAL_PPM = 1500


def adjust_network(survey: Survey, settings: Settings, progress: Progress | None = None) -> Adjustment:
    progress = progress or Progress()
    selection = select(survey, settings)
    if selection.local:  # its coordinates say nothing of where it lies in the projection
        settings = replace(settings, projection=None)
    if settings.reduce and settings.projection is None and settings.dimension == PLANE:
        raise SurveyError(
            "The reduction to the map needs points with positions in a projected CRS. "
            "Give the points a CRS and at least one a position, or switch the reduction off."
        )

    def sigma0_of(other: Survey) -> float:
        return first_solution(select(other, settings), replace(settings, outliers=FLAG), progress.trial())[1].sigma0

    try:
        problem, solution = first_solution(selection, settings, progress)
    except SurveyError:
        if len(survey.observations) < 20 * _SMALL_NETWORK:
            evidence.check_alternatives(survey, np.inf, sigma0_of)
        raise
    misfits = np.abs(solution.residual) / solution.weights.sigma
    if len(misfits) < _SMALL_NETWORK or np.median(misfits) > evidence.SUSPICIOUS:
        evidence.check_alternatives(survey, max(solution.sigma0, float(np.median(misfits))), sigma0_of)

    critical = statistics.critical_w(settings.precision.confidence, len(misfits))
    try:
        solution, factors = _refine(selection, problem, solution, settings, critical)
    except Diverged:
        raise diagnosis.diverged(selection, problem.model, solution.state) from None
    except Singular as singular:
        raise undetermined(selection, problem, problem.latest, singular) from None
    progress.check(0.7)
    result = Adjustment(selection, problem, solution, settings, critical, factors)
    result.review()
    (_tell_reduction if settings.reduce else _warn_of_reduction)(result)
    return result


def _refine(
    selection: Selection, problem: Problem, solution: Solution, settings: Settings, critical: float
) -> tuple[Solution, Array]:
    """Blunders and variance components, as far as the user asks. Returns each type's factor too."""
    progress = problem.progress
    factors = np.ones(len(KINDS))
    twins: dict[int, Array] = {}
    if settings.outliers != FLAG:
        solution, twins = blunders.reject(problem, solution, critical, settings.variance_components)
        solution = settle(selection, problem, solution, settings)
    if settings.variance_components:
        solution, factors = components.estimate(problem, solution, selection.kind)
        if settings.outliers == REJECT:
            solution, more = blunders.reject(problem, solution, critical, False)
            solution, further = components.estimate(problem, solution, selection.kind)
            twins, factors = {**twins, **more}, factors * further
    if settings.outliers == ROBUST:
        solution = blunders.weight_down(problem, solution)
    for row, others in list(twins.items())[:10]:
        progress.warn(
            f"The blunder blamed on {selection.describe(row)} could as well lie in "
            f"{listing(map(selection.describe, others), 4, '; ')}. The network cannot tell them apart: measure again."
        )
    lost = np.count_nonzero(solution.weights.factor <= 0.1)
    if lost > max(3, 0.1 * len(selection.sigma)):
        progress.warn(
            f"{counted(int(lost), 'observation')}, more than a tenth, were taken for blunders. "
            "The sigmas may be too small, or a fixed point wrong."
        )
    return solution, factors


def _tell_reduction(result: Adjustment) -> None:
    """The scale that was applied. A free network would fit a wrong one without complaint."""
    problem, obs = result.problem, result.problem.model.obs
    rows = np.flatnonzero(np.isin(obs.kind, (DISTANCE, SLOPE)))
    if len(rows):
        ppm = (problem.value[rows] / obs.value[rows] - 1) * 1e6
        text = f"The reduction changes the distances by {ppm.min():+.1f} to {ppm.max():+.1f} ppm."
        if abs(np.median(ppm)) > _UNUSUAL_PPM:
            problem.progress.warn(f"{text} That is unusually much: check the points' CRS and heights.")
        else:
            problem.progress.note(text)


def _warn_of_reduction(result: Adjustment) -> None:
    """Warn where the reduction that was left out exceeds the rows' own deviations."""
    settings, selection, model = replace(result.settings, reduce=True), result.selection, result.problem.model
    sigma, xyz = result.solution.weights.sigma, result.solution.state.xyz
    mapped = settings.projection is not None
    if settings.dimension == HEIGHTS:
        trigonometric = (selection.kind == ZENITH) & (model.obs.kind == DH)
        change = np.where(trigonometric, settings.bending * selection.gain**2, 0.0)
        rows = np.arange(len(sigma))
    elif mapped or (model.obs.kind == ZENITH).any():
        rows = np.arange(0, len(sigma), 1 + len(sigma) // 2000 | 1)
        try:
            sample = Model(model.obs.take(rows), model.unknown)
            change = projection.corrections(sample, xyz, settings if mapped else replace(settings, projection=None))
        except SurveyError:
            return
    else:
        return
    worst = int(np.argmax(np.abs(change) / sigma[rows]))
    if abs(change[worst]) > sigma[rows[worst]]:
        row = int(rows[worst])
        result.problem.progress.warn(
            f"The reduction for {'the map projection, height and ' if mapped else ''}earth curvature is off, but it "
            f"would change {selection.describe(row)} by {selection.survey.amount(row, abs(change[worst]))}, "
            f"{abs(change[worst]) / sigma[row]:.1f} times its sigma. "
            "Switch REDUCE on, unless the values are already reduced."
        )
