"""The adjustment of a whole network, from survey to result."""

from __future__ import annotations

from dataclasses import replace

from ..diagnosis import examine, gaps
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
from ..model.dimensions import select
from ..model.estimates import Wanted, estimates, plan_estimates, with_estimates
from ..model.gnss import place_vectors
from ..model.iteration import Coincident, Diverged
from ..model.projection import with_convergence
from ..model.selection import Selection
from ..model.settings import FLAG, ROBUST, Settings
from ..model.solving import Solved, Unsolved
from ..progress import Progress
from ..survey.observations import Survey
from .first import first_outcome
from .mending import reject, rescue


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
    outcome, diagnosis = first_outcome(selection, settings, progress)
    if isinstance(outcome, Solved) and diagnosis:
        result, wanted = _estimate(outcome)
    elif isinstance(outcome, Unsolved) or outcome.has_unsettled:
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
