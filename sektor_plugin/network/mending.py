"""Solve a network without the rows that a diagnosis blames."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

import numpy as np

from ..arrays import Array
from ..diagnosis import examine
from ..diagnosis.causes.cause import Cause
from ..diagnosis.causes.instrument import OtherUnit
from ..diagnosis.explain import explain
from ..diagnosis.figure import Figure
from ..diagnosis.gaps import refusal
from ..diagnosis.guesses import shown_by
from ..diagnosis.search import Diagnosis
from ..diagnosis.start import Start
from ..errors import SurveyError
from ..model.converging import Hopeless
from ..model.determinacy import UNSETTLED, Gap, NothingDetermined
from ..model.globe import OffTheMap
from ..model.iteration import Coincident, Diverged
from ..model.model import rows_reaching
from ..model.selection import Selection
from ..model.settings import FLAG, Settings
from ..model.sizes import LARGE
from ..model.solving import Solved, Unsolved, prepare
from ..model.starts.rivals import Starts
from ..progress import Progress
from .without import solve_without

_NO_RESCUE = (Unsolved, NothingDetermined, Coincident, Diverged)  # the first failure is then the one to tell


def _blamed_rows(diagnosis: Diagnosis, causes: list[Cause]) -> Array:
    rows = np.zeros(len(diagnosis.best.residual), dtype=bool)
    for cause in causes:
        rows[cause.indices] = True
    return rows


def reject(diagnosis: Diagnosis, solved: Solved, progress: Progress) -> Solved:
    """Without the rows of those causes that lie in rows."""
    rejected = _blamed_rows(diagnosis, [cause for cause in diagnosis.causes if cause.in_rows])
    mended = solve_without(
        diagnosis.best, rejected, np.zeros_like(rejected), solved.gaps, progress, solved.network.blocks
    )
    return replace(mended, mirrored=sorted({*solved.mirrored, *mended.mirrored}))


def rescue(
    outcome: Solved | Unsolved, selection: Selection, settings: Settings, progress: Progress
) -> tuple[Solved, Diagnosis | None]:
    """Where the iteration fails, at some points or at all, the result is that of the rows that no cause concerns."""
    diagnosis = None
    is_large = len(selection.origin) >= LARGE
    if (
        isinstance(outcome, Unsolved)
        and is_large
        and _may_be_a_blunder(outcome)
        and (found := rescue_from_control(outcome, selection, settings, progress))
    ):
        return found
    if isinstance(outcome, Solved) or _may_be_a_blunder(outcome):
        parts, starts, start, _ = prepare(selection.survey.points.xyz, selection, settings, progress)
        with suppress(*_NO_RESCUE):
            parts.examine()
            diagnosis = examine.diagnose_rows(parts.selection, settings, parts.control.pinned, start, progress)
            if diagnosis and diagnosis.causes:
                return _without_the_causes(diagnosis, parts.gaps, starts, progress), diagnosis
    if isinstance(outcome, Solved):
        return outcome, diagnosis
    if not (diagnosis and diagnosis.causes):
        raise outcome
    _refuse(outcome, diagnosis, progress)


def foreseen_failure(start: Start, selection: Selection) -> Unsolved:
    return Unsolved(Diverged(np.ones(len(start.xyz), dtype=bool)), selection, start.xyz)


def rescue_from_knots(
    given: Array, start: Start, selection: Selection, settings: Settings, progress: Progress
) -> tuple[Solved, Diagnosis] | None:
    """The `start` rests on the `given` coordinates. A guess in it may be to blame for the rows at that point."""
    if not start.is_good:
        return None
    with suppress(*_NO_RESCUE):
        parts, starts, xyz, has_gaps = prepare(given, selection, settings, progress)
        if rows_reaching(start.obs, starts.mirrored)[start.gross].any():
            return None
        if has_gaps:
            parts.examine()
            start = Start(parts.selection, xyz)
        if diagnosis := examine.diagnose_knots(parts.selection, settings, parts.control.pinned, start, progress):
            with suppress(*_NO_RESCUE):
                return _without_the_causes(diagnosis, parts.gaps, starts, progress), diagnosis
            _refuse(foreseen_failure(start, parts.selection), diagnosis, progress)  # nothing holds without those rows
    return None


def rescue_from_control(
    failure: Unsolved, selection: Selection, settings: Settings, progress: Progress
) -> tuple[Solved, Diagnosis] | None:
    """What is determined is judged in the figure, since the wrong control would distort every start.

    Refuses lengths that are so far out of scale with the control that nothing converges.
    """
    figure = None if selection.geocentric else Figure.constructed(selection, progress)
    if figure is None or not shown_by(figure, selection):
        return None
    with suppress(*_NO_RESCUE):
        parts, starts, _, has_gaps = prepare(figure.xyz, selection, settings, progress)
        if has_gaps:
            parts.examine()
        if diagnosis := examine.diagnose_control(parts.selection, settings, parts.control.pinned, figure, progress):
            if any(isinstance(cause, OtherUnit) for cause in diagnosis.causes):
                _refuse(failure, diagnosis, progress)
            return _without_the_causes(diagnosis, parts.gaps, starts, progress), diagnosis
    return None


def _refuse(failure: Unsolved, diagnosis: Diagnosis, progress: Progress) -> NoReturn:
    findings, likeliest = explain(diagnosis, rejecting=False, failed=True)
    for finding in findings:
        progress.tell(finding)
    error = refusal(failure).finding
    raise SurveyError(replace(error, message=f"{error} {likeliest}"))


def _may_be_a_blunder(failure: Unsolved) -> bool:
    if isinstance(failure.cause, NothingDetermined):
        return any(gap.cause == UNSETTLED for gap in failure.cause.gaps)
    if isinstance(failure.cause, Hopeless):  # a scale explains most lengths, but no cause most angles
        return not failure.cause.in_angles
    return isinstance(failure.cause, (Diverged, OffTheMap))


def _without_the_causes(diagnosis: Diagnosis, gaps: list[Gap], starts: Starts, progress: Progress) -> Solved:
    """A cause that concerns most rows, such as a constant, has not derailed the iteration, and its rows stay."""
    rejecting = diagnosis.best.ground.settings.outliers != FLAG
    rejected = _blamed_rows(diagnosis, [cause for cause in diagnosis.causes if cause.in_rows and rejecting])
    derailing = [cause for cause in diagnosis.causes if cause.in_rows or 2 * len(cause.rows) < len(rejected)]
    withheld = (_blamed_rows(diagnosis, derailing) | diagnosis.best.gross) & ~rejected
    solved = solve_without(diagnosis.best, rejected, withheld, gaps, progress)
    is_placed = solved.network.model.unknown[:, 0] & ~solved.missing[:, 0]
    guessed = [point for point in starts.mirrored if is_placed[point]]  # their other side has not been solved
    return replace(solved, mirrored=sorted({*solved.mirrored, *guessed}))
