"""The first solution of a survey as it was read. One that only fits when read another way is refused."""

from __future__ import annotations

import numpy as np

from ..diagnosis import gaps, glance, misreading
from ..diagnosis.search import Diagnosis
from ..model.converging import MANY_ROWS, Torn
from ..model.dimensions import select
from ..model.selection import Selection
from ..model.settings import Settings
from ..model.solving import Solved, Unsolved, first_solution
from ..progress import Progress
from ..survey.observations import Survey
from .mending import rescue_from_book, rescue_from_control

_SLOW_TO_FAIL = 40_000  # rows; from here on, a look at the angles comes before the adjustment


def first_outcome(
    selection: Selection, settings: Settings, progress: Progress
) -> tuple[Solved | Unsolved, Diagnosis | None]:
    """Where the book or the figure shows what has torn the starts, it comes with its diagnosis and lacks those rows."""
    if len(selection.origin) >= _SLOW_TO_FAIL and glance.angles_contradict(selection, progress.trial()):
        _refuse_a_misreading(selection, None, settings, progress)
    outcome = _attempt(selection, settings, progress, patient=False)
    if isinstance(outcome, Solved) or not isinstance(outcome.cause, Torn):
        _refuse_a_misreading(selection, outcome if isinstance(outcome, Solved) else None, settings, progress)
        return outcome, None
    if rescued := rescue_from_book(outcome, outcome.cause):
        return rescued
    _refuse_a_misreading(selection, None, settings, progress, glance.may_be_another_unit(outcome.cause))
    if rescued := rescue_from_control(outcome, selection, settings, progress):
        return rescued
    return _attempt(selection, settings, progress, patient=True), None


def _attempt(selection: Selection, settings: Settings, progress: Progress, patient: bool) -> Solved | Unsolved:
    try:
        return first_solution(selection, settings, progress, patient)
    except Unsolved as failure:
        return failure


def _refuse_a_misreading(
    selection: Selection, solved: Solved | None, settings: Settings, progress: Progress, doubts_the_unit: bool = True
) -> None:
    """A survey that would fit far better in another angle unit, or with its axes swapped."""
    survey, is_large = selection.source, len(selection.origin) >= MANY_ROWS

    def is_plausible(other: Survey) -> bool:
        if other.points is not survey.points:
            return glance.may_be_mirrored(selection, solved, progress.trial())
        return doubts_the_unit if solved is None else glance.is_strained(solved)

    def sigma0_of(other: Survey) -> float:
        if is_large and not is_plausible(other):
            return np.inf
        rival = select(other, settings, plumb_lines=True)
        if is_large and glance.angles_contradict(rival, progress.trial()):
            return np.inf
        with gaps.explained():
            return misreading.misfit_of_rival(first_solution(rival, settings, progress.trial(), patient=False), solved)

    misreading.check_alternatives(survey, misreading.misfit_as_read(solved) if solved else np.inf, sigma0_of)
