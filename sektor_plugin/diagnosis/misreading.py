"""A survey that fits badly as it was read may fit in another angle unit, or with its axes swapped."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..errors import SurveyError
from ..findings.finding import Finding
from ..findings.wording import network as say
from ..model.repeats import Repeats
from ..model.solving import SUSPICIOUS, Solved
from ..model.stochastic import half_sets
from ..progress import Progress
from ..reading.spelling import UNIT_NAMES, open_angles, read_in
from ..survey.observations import Survey
from ..survey.vocabulary import BEARINGS, DE, DN

_CHECKED = 1e-3  # a redundancy number
_FAR_BETTER = 30  # a ratio of sigma0


def advise_pairing(survey: Survey, progress: Progress) -> None:
    """For a survey that fits badly."""
    if half_sets(survey.observations).any():
        progress.tell(say.BOTH_FACES(table=survey.name))


def check_alternatives(survey: Survey, sigma0: float, fit: Callable[[Survey], float]) -> None:
    """Refuse a survey that fits badly as it was read, and well when read another way.

    `fit` gives a survey's sigma0. Pass infinity for a survey that could not be adjusted at all.
    """
    if not sigma0 > SUSPICIOUS:
        return
    for other, cause in _alternatives(survey):
        try:
            better = fit(other)
        except SurveyError:
            continue
        if better < min(sigma0 / _FAR_BETTER, SUSPICIOUS):
            raise SurveyError(cause)


def misfit_as_read(solved: Solved) -> float:
    """Infinite if points that have rows enough could not be solved, since a misreading may be the cause."""
    return np.inf if solved.has_failures else max(solved.sigma0, typical_misfit(solved))


def typical_misfit(solved: Solved) -> float:
    return float(np.median(np.abs(solved.solution.residual) / solved.solution.weights.sigma))


def misfit_of_rival(rival: Solved, as_read: Solved | None) -> float:
    """The sigma0 of a network in another reading. It is infinite unless the fit proves that reading the better one."""
    selection, solution = rival.network.selection, rival.solution
    lost = np.ones(len(selection.origin), dtype=bool)
    if as_read is not None:
        is_braced = as_read.solution.normals.braces is not None  # which adds to its degrees of freedom
        has_fewer_checks = len(lost) < len(as_read.solution.residual) if is_braced else rival.dof < as_read.dof
        if (rival.missing & ~as_read.missing).any() or has_fewer_checks:
            return np.inf
        if max(as_read.sigma0, typical_misfit(as_read)) > SUSPICIOUS:
            return rival.sigma0 if _FAR_BETTER * rival.sigma0 < as_read.sigma0 else np.inf
        lost = ~np.isin(selection.origin, as_read.network.selection.origin)
    # Nothing misfits as it was read. So the rival must put the rows that were lost to a test that they could fail.
    repeats = Repeats.of(selection, rival.network.model, solution.normals, solution.residual)
    checked = solution.reliability.whole_redundancy - repeats.redundancy > _CHECKED
    return rival.sigma0 if (lost & checked & np.isin(selection.kind, (*BEARINGS, DE, DN))).any() else np.inf


def _alternatives(survey: Survey) -> Iterator[tuple[Survey, Finding]]:
    obs, points = survey.observations, survey.points
    rows = np.flatnonzero(open_angles(obs))
    for unit, name in UNIT_NAMES.items():
        if len(rows) and unit != obs.unit[rows[0]] and not np.isnan(reading := read_in(unit, obs, rows)).any():
            value = obs.value.copy()
            value[rows] = reading
            cause = say.OTHER_ANGLE_UNIT(table=survey.name, taken=UNIT_NAMES[obs.unit[rows[0]]], other=name)
            yield survey.with_observations(value=value), cause
    if points.table is not None and points.placed.any():
        cause = say.AXES_SWAPPED(
            table=points.table.name, remedy=say.X_IS_NORTH if points.guessed_axes else say.SWAP_THEM
        )
        yield replace(survey, points=replace(points, xyz=points.xyz[:, [1, 0, 2]])), cause
