"""The first solution of a survey as it was read. One that only fits when read another way is refused."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..diagnosis import gaps, glance, misreading
from ..diagnosis.datum import refuse_far_datum_points
from ..diagnosis.search import Diagnosis
from ..diagnosis.start import Start
from ..model.dimensions import select
from ..model.model import touched_coordinates
from ..model.selection import Selection
from ..model.settings import Settings
from ..model.sizes import LARGE, SIZEABLE
from ..model.solving import Solved, Unsolved, first_solution, starting_values, without_rough_positions
from ..progress import Progress
from ..survey.observations import Survey
from ..survey.vocabulary import HEIGHTS
from .mending import foreseen_failure, rescue_from_control, rescue_from_knots

_WELL_STARTED = 150  # rows; from here on, the right reading of a survey gives a start without gaps
_SLOW_TO_FAIL = 40_000  # rows; from here on, a look at the angles comes before the adjustment


def first_outcome(
    selection: Selection, settings: Settings, progress: Progress
) -> tuple[Solved | Unsolved, Diagnosis | None]:
    """Where the start or the figure shows gross faults, it comes with their diagnosis and lacks their rows."""
    if len(selection.origin) >= _SLOW_TO_FAIL and glance.angles_contradict(selection, progress.trial()):
        _refuse_a_misreading(selection, None, settings, progress)
    start = None
    if len(selection.origin) >= SIZEABLE and settings.dimension != HEIGHTS and not selection.geocentric:
        given, start = _best_start(selection, progress)
        refuse_far_datum_points(start, selection, progress)
        if start.gross.any() and (rescued := rescue_from_knots(given, start, selection, settings, progress)):
            return rescued
    if start and start.is_broken and len(selection.origin) >= LARGE:
        _refuse_a_misreading(selection, None, settings, progress, glance.may_be_another_unit(start, selection))
        if rescued := rescue_from_control(foreseen_failure(start, selection), selection, settings, progress):
            return rescued
        if start.is_torn:
            return _attempt(selection, settings, progress), None
    outcome = _attempt(selection, settings, progress)
    _refuse_a_misreading(selection, outcome if isinstance(outcome, Solved) else None, settings, progress)
    return outcome, None


def _start_from(given: Array, selection: Selection, progress: Progress) -> Start:
    touched = touched_coordinates(selection.survey.observations, len(given))
    return Start(selection, starting_values(given, selection, touched, progress)[0].xyz)


def _best_start(selection: Selection, progress: Progress) -> tuple[Array, Start]:
    """Also the coordinates that it rests on. Rough positions give way where they would blur a fault."""
    points = selection.survey.points
    start = _start_from(points.xyz, selection, progress)
    if start.is_good or not start.shows_a_fault:
        return points.xyz, start
    given = without_rough_positions(points)
    return given, _start_from(given, selection, progress)


def _attempt(selection: Selection, settings: Settings, progress: Progress) -> Solved | Unsolved:
    try:
        return first_solution(selection, settings, progress)
    except Unsolved as failure:
        return failure


def _refuse_a_misreading(
    selection: Selection, solved: Solved | None, settings: Settings, progress: Progress, doubts_the_unit: bool = True
) -> None:
    """A survey that would fit far better in another angle unit, or with its axes swapped."""
    survey, is_large = selection.source, len(selection.origin) >= SIZEABLE

    def is_plausible(other: Survey) -> bool:
        if other.points is not survey.points:
            return glance.may_be_mirrored(selection, solved, progress.trial())
        return doubts_the_unit if solved is None else glance.is_strained(solved)

    def sigma0_of(other: Survey) -> float:
        if is_large and not is_plausible(other):
            return np.inf
        rival, quiet = select(other, settings, plumb_lines=True), progress.trial()
        if is_large and glance.angles_contradict(rival, quiet):
            return np.inf
        if len(rival.origin) >= _WELL_STARTED and _best_start(rival, quiet)[1].is_broken:
            return np.inf
        with gaps.explained():
            return misreading.misfit_of_rival(first_solution(rival, settings, quiet), solved)

    misreading.check_alternatives(survey, misreading.misfit_as_read(solved) if solved else np.inf, sigma0_of)
