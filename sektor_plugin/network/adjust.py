"""The adjustment of a whole network, from survey to result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..diagnosis import examine, gaps, glance, misreading
from ..diagnosis.constants import review_estimates
from ..diagnosis.geoid import review_geoid
from ..diagnosis.reduction import review_reduction
from ..diagnosis.review import review_network
from ..diagnosis.search import Diagnosis
from ..diagnosis.settling import settling_sights
from ..diagnosis.verdict import contradicts, judge
from ..engine.normals import Singular
from ..model import blunders, components
from ..model.adjustment import Adjustment
from ..model.converging import MANY_ROWS
from ..model.dimensions import select
from ..model.estimates import Wanted, estimates, plan_estimates, with_estimates
from ..model.gnss import place_vectors
from ..model.iteration import Coincident, Diverged
from ..model.projection import with_convergence
from ..model.selection import Selection
from ..model.settings import FLAG, ROBUST, Settings
from ..model.solving import Solved, Unsolved, first_solution
from ..progress import Progress
from ..survey.observations import Survey
from .mending import reject, rescue

_SLOW_TO_FAIL = 40_000  # rows; from here on, a look at the angles comes before the adjustment


def adjust_network(survey: Survey, settings: Settings, progress: Progress | None = None) -> Adjustment:
    progress = progress or Progress()
    settings = with_convergence(replace(settings, own_geoid=survey.points.geoid), survey)
    survey = place_vectors(survey, settings, progress)
    selection = select(survey, settings, plumb_lines=True)
    if selection.local:  # its coordinates say nothing of where it lies in the projection
        settings = replace(settings, projection=None)
    settings.check_reduction()
    with gaps.explained():
        result, diagnosis = _adjust(selection, settings, progress)
    progress.check(0.7)
    review_geoid(result)
    judge(result, diagnosis, settings.outliers != FLAG)
    review_network(result)
    for finding in settling_sights(result):
        progress.tell(finding)
    review_estimates(result)
    review_reduction(result.selection, result.model, result.solution, settings, progress)
    return result


def _adjust(selection: Selection, settings: Settings, progress: Progress) -> tuple[Adjustment, Diagnosis | None]:
    outcome: Solved | Unsolved
    try:
        outcome = _solve_as_read(selection, settings, progress)
    except Unsolved as failure:
        outcome = failure
    if isinstance(outcome, Unsolved) or outcome.has_unsettled:
        solved, diagnosis = rescue(outcome, selection, settings, progress)
        result, wanted = _estimate(solved)
    else:
        result, wanted = _estimate(outcome)
        diagnosis = examine.diagnose(result.solved) if examine.misfits(result) else None
        if diagnosis and settings.outliers != FLAG and any(cause.in_rows for cause in diagnosis.causes):
            result = Adjustment(reject(diagnosis, result.solved, progress))
            if not result.network.blocks:  # they went with the rows that had to be dropped
                result, wanted = _estimate(result.solved)
    if not (diagnosis and contradicts(diagnosis, settings.outliers != FLAG)) and not result.solved.withheld.any():
        result = _reweight(result, diagnosis)
    result.estimates = estimates(wanted, result.network, result.solution)
    return result, diagnosis


def _estimate(solved: Solved) -> tuple[Adjustment, list[Wanted]]:
    """With the constants that the user asks for, as far as they can be solved."""
    wanted = plan_estimates(solved)
    try:
        return Adjustment(with_estimates(solved, wanted)), wanted
    except (Diverged, Singular, Coincident):
        return Adjustment(solved), [one._replace(block=None) for one in wanted]


def _solve_as_read(selection: Selection, settings: Settings, progress: Progress) -> Solved:
    """Refuses a survey that would fit far better in another angle unit, or with its axes swapped."""
    survey = selection.source

    is_large = len(selection.origin) >= MANY_ROWS
    solved: Solved | None = None

    def is_plausible(other: Survey) -> bool:
        if other.points is not survey.points:
            return glance.may_be_mirrored(selection, solved, progress.trial())
        return solved is None or glance.is_strained(solved)

    def sigma0_of(other: Survey) -> float:
        if is_large and not is_plausible(other):
            return np.inf
        rival = select(other, settings, plumb_lines=True)
        if is_large and glance.angles_contradict(rival, progress.trial()):
            return np.inf
        with gaps.explained():
            return misreading.misfit_of_rival(first_solution(rival, settings, progress.trial()), solved)

    if len(selection.origin) >= _SLOW_TO_FAIL and glance.angles_contradict(selection, progress.trial()):
        misreading.check_alternatives(survey, np.inf, sigma0_of)
    try:
        solved = first_solution(selection, settings, progress)
    except Unsolved:
        misreading.check_alternatives(survey, np.inf, sigma0_of)
        raise
    misreading.check_alternatives(survey, misreading.misfit_as_read(solved), sigma0_of)
    return solved


def _reweight(result: Adjustment, diagnosis: Diagnosis | None) -> Adjustment:
    """Variance components and robust weights, for a result in which they can hide no fault."""
    network, settings, solution, factors = result.network, result.settings, result.solution, None
    try:
        if settings.variance_components:
            solution, factors = components.estimate(network, solution)
        if settings.outliers == ROBUST and (diagnosis is None or factors is not None or diagnosis.is_in_rows):
            solution = blunders.weight_down(network, solution)
    except (Diverged, Singular, Coincident) as cause:
        raise Unsolved(cause, network.selection, solution.state.xyz) from None
    if solution is not result.solution:
        result = Adjustment(replace(result.solved, solution=solution))
    result.factors = factors
    return result
