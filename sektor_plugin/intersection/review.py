"""The verdict on each intersected point and on them all, and what the user must know."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..diagnosis import trust
from ..diagnosis.reduction import review_reduction
from ..diagnosis.verdict import about_points
from ..findings.finding import Finding
from ..findings.phrases import counted
from ..findings.verdict import FAILED, LIMITED, SOUND
from ..findings.wording import intersection as say
from ..findings.wording import verdicts as say_in_all
from ..model.unchecked import unchecked_points
from .contradictions import Contradictions, find_contradictions, resting_on
from .convergence import MAX_ROUNDS
from .result import Intersections
from .solve import AMBIGUOUS

GOOD, SLOW, WEAK, INCONSISTENT = "good", "slow", "weak", "inconsistent"
SLOW_FROM, WEAK_FROM = 0.5, 0.99  # limits of C
_MOST_TOLD = 10  # points without a solution, one by one


def review_intersections(result: Intersections) -> None:
    """Sets the result's verdicts and trust, and tells why."""
    progress, found = result.progress, find_contradictions(result)
    result.verdicts = [_point_verdict(result, point, found) for point in result.new.tolist()]
    result.trust = _trust(result, found)
    result.verdict, in_all = _verdict(result, found)
    for finding in (in_all, *found.findings, *_unsolved(result), *_weak(result)):
        progress.tell(finding)
    result.fit.tell_unused(result.survey, progress)
    if solved := result.solved:
        review_reduction(solved.problems.selection, solved.model, solved.solution, result.settings, progress)


def _point_verdict(result: Intersections, point: int, found: Contradictions) -> tuple[str, str | None]:
    """With its note."""
    solver, cause = result.solver, found.causes.get(point)
    if point in solver.failures:
        verdict, note = solver.failures[point]
        return verdict, note if cause is None else f"{say.CONTRADICTED} {cause}"
    factor = result.convergence.factor[point]
    verdict = GOOD if factor <= SLOW_FROM + 1e-9 else SLOW if factor <= WEAK_FROM else WEAK
    contradicted = point in found.points
    notes = (
        (solver.notes.get(point), True),
        (say.DISAGREE.format(result.sigma0[point]), contradicted),
        (cause, True),
        (say.NEAR_THE_DANGER_CIRCLE, verdict == WEAK),
        (say.TOO_MANY_ROUNDS.format(MAX_ROUNDS), np.isnan(result.convergence.rounds[point])),
        (say.NOTHING_SPARE, result.dof[point] <= 0),
    )
    return INCONSISTENT if contradicted else verdict, " ".join(text for text, holds in notes if holds and text) or None


def _trust(result: Intersections, found: Contradictions) -> Array:
    numbers = np.full(len(result.xyz), trust.UNDETERMINED)
    if solved := result.solved:
        numbers[result.good] = trust.CHECKED
        numbers[unchecked_points(solved.model, solved.solution, solved.repeats)] = trust.UNCHECKED
        exposed = resting_on(result, found.control)
        numbers[exposed[numbers[exposed] == trust.UNCHECKED]] = trust.DOUBTFUL
        numbers[np.intersect1d(result.good, found.points).astype(np.intp)] = trust.DOUBTFUL
    return numbers


def _weak_points(result: Intersections) -> Array:
    return result.good[result.convergence.factor[result.good] > WEAK_FROM]


def _verdict(result: Intersections, found: Contradictions) -> tuple[int, Finding]:
    """Each point stands alone, so a contradiction fails the run only if it leaves no point to use."""
    points, doubtful = result.survey.points, np.flatnonzero(result.trust == trust.DOUBTFUL)
    cause = next(
        (f" {found.causes[point]}" for point in (*found.points, *found.scattered) if point in found.causes), ""
    )
    marked = points.named(np.array(found.points, dtype=np.intp))
    if found.points and len(doubtful) == len(result.good):
        return FAILED, say_in_all.FAILED(more=cause or say_in_all.NO_CAUSE, points=marked)
    reservations = (
        (say_in_all.DOUBTFUL, doubtful),
        (say_in_all.UNDETERMINED, np.setdiff1d(result.new, result.good)),
        (say_in_all.WEAK, _weak_points(result)),
    )
    reasons = [about_points(template, points, which) for template, which in reservations if len(which)]
    reasons += [say_in_all.HOPEFUL] * bool(found.scattered)
    if not len(result.good):
        return LIMITED, say.NONE_SOLVED()
    if reasons:
        return LIMITED, say_in_all.LIMITED(reasons="; and ".join(reasons), more=cause, points=marked)
    if not (result.dof > 0).any():
        return SOUND, say_in_all.UNTESTED()
    unchecked = int(np.count_nonzero(result.trust == trust.UNCHECKED))
    return SOUND, say_in_all.SOUND(
        more=say_in_all.UNCHECKED.format(count=counted(unchecked, "point")) * bool(unchecked)
    )


def _unsolved(result: Intersections) -> Iterator[Finding]:
    failures, points, problems = result.solver.failures, result.survey.points, result.problems
    notes = dict(zip(result.new.tolist(), result.verdicts))
    for point in list(failures)[:_MOST_TOLD]:
        verdict, note = notes[point]
        message = say.AMBIGUOUS if verdict == AMBIGUOUS else say.UNSOLVED
        place = problems.selection.survey.locate(problems.owner == point)
        yield message(points=[points.names[point]], verdict=verdict, note=note, **place)
    if len(failures) > _MOST_TOLD:
        yield say.MANY_UNSOLVED(count=counted(len(failures), "point"), points=points.named(np.array(list(failures))))


def _weak(result: Intersections) -> Iterator[Finding]:
    if len(weak := _weak_points(result)):
        yield say.WEAK(points=result.survey.points.named(weak), limit=WEAK_FROM)
