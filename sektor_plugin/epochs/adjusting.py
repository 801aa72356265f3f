"""Each epoch by itself: adjusted as a free network, diagnosed, and in the same frame as the other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Array, components
from ..errors import SurveyError
from ..findings.finding import Finding
from ..findings.order import VERDICT_CODE, in_order
from ..findings.verdict import FAILED
from ..findings.wording import epochs as say
from ..findings.wording import network as say_of_networks
from ..model.adjustment import Adjustment
from ..model.settings import Settings
from ..network.adjust import adjust_network
from ..progress import Progress
from ..survey.observations import Survey
from ..survey.points import Points
from ..survey.vocabulary import EPOCH_SUFFIXES, FIXED, HEIGHTS, NEW, PLANE, UP
from .pair import OTHER_MARK, Pair, places_in
from .placing import laid_on

_SHARE = 0.3  # of the progress, for each epoch


def adjust_epochs(surveys: tuple[Survey, Survey], settings: Settings, progress: Progress) -> Pair:
    """Control is set free, so that it is tested too; unless the observations determine fewer points without it."""
    axes = _axes(surveys, settings)
    for survey in surveys:
        _refuse_many_parts(survey, axes)
    has_control = (surveys[0].points.status[:, axes] == FIXED).any()
    pair = _attempt((_set_free(surveys[0], axes), _set_free(surveys[1], axes)), settings, progress)
    if has_control and (isinstance(pair, SurveyError) or _lacks_points(pair)):
        held = _attempt(surveys, settings, progress)
        if isinstance(held, Pair) and _is_better(held, pair):
            pair = held
            progress.tell(say.CONTROL_NEEDED(points=held.points.named(held.held)))
    if isinstance(pair, SurveyError):
        raise pair
    for number, epoch in enumerate(pair.epochs):
        for finding in in_order(epoch.network.progress.findings):
            if not _goes_without_saying(finding):
                progress.tell(_of_epoch(finding, number))
    return pair


def _axes(surveys: tuple[Survey, Survey], settings: Settings) -> list[int]:
    in_space = any(survey.vectors for survey in surveys)
    return [0, 1, UP] if in_space else {PLANE: [0, 1], HEIGHTS: [UP]}.get(settings.dimension, [0, 1, UP])


def _refuse_many_parts(survey: Survey, axes: list[int]) -> None:
    """At once. Set free, each part can shift along every axis, unless coordinates were observed."""
    obs = survey.observations.take(np.flatnonzero(survey.observations.use))
    if survey.vectors or (obs.target < 0).any():
        return
    ends = np.append(obs.target, obs.backsight)
    part = components(np.tile(obs.station, 2)[ends >= 0], ends[ends >= 0], len(survey.points))[1]
    defect = len(np.unique(part[obs.station])) * len(axes)
    if defect > limits.EPOCH_DEFECT:
        raise SurveyError(say.TOO_MANY_PARTS(table=survey.name, size=defect, limit=limits.EPOCH_DEFECT))


def _set_free(survey: Survey, axes: list[int]) -> Survey:
    status = survey.points.status.copy()
    status[:, axes] = NEW
    return replace(survey, points=replace(survey.points, status=status))


def _lacks_points(pair: Pair) -> bool:
    """Points that are undetermined, or lie in parts that nothing joins."""
    return any(epoch.solved.gaps or _free_parts(epoch) > 1 for epoch in pair.epochs)


def _free_parts(epoch: Adjustment) -> int:
    """The most among the positions, or among the heights."""
    model, rule = epoch.model, epoch.network.rule
    part = rule.part[: model.n_coordinates]
    return max(np.count_nonzero(rule.defect[np.unique(part[model.axis == axis])]) for axis in (0, UP))


def _is_better(held: Pair, free: Pair | SurveyError) -> bool:
    """Whether holding the control gives a shift to points that would have none."""
    if isinstance(free, SurveyError):
        return len(held) > 0
    return bool(set(held.names) - set(free.names)) and all(epoch.verdict != FAILED for epoch in free.epochs)


def _attempt(surveys: tuple[Survey, Survey], settings: Settings, progress: Progress) -> Pair | SurveyError:
    epochs: list[Adjustment] = []
    for number, survey in enumerate(surveys):
        if epochs:
            survey = replace(survey, points=_started_from(epochs[0], survey.points))
            settings = replace(settings, projection=None) if epochs[0].local else settings
        try:
            epochs.append((_adjust_second if epochs else adjust_network)(survey, settings, progress.part(_SHARE)))
        except SurveyError as error:
            return SurveyError(_of_epoch(error.finding, number))
    return Pair.of(epochs[0], epochs[1])


def _adjust_second(survey: Survey, settings: Settings, progress: Progress) -> Adjustment:
    """Where a name stands for another mark, the first epoch's position is a start that may lead astray."""
    epoch, points = adjust_network(survey, settings, progress), survey.points
    may_be_astray = epoch.verdict == FAILED or _is_far(_positions(epoch, points), points)
    if not may_be_astray or survey.vectors or not epoch.adjusted[:, 0].any():
        return epoch
    is_new = points.status == NEW
    unplaced = replace(survey, points=replace(points, xyz=np.where(is_new, np.nan, points.xyz)))
    try:
        own = adjust_network(unplaced, replace(settings, projection=None), progress.part(0.0))
        start = laid_on(_positions(own, points), points.xyz)
        if not _is_far(start, points):
            return epoch
        placed = replace(points, xyz=np.where(is_new & np.isfinite(start), start, points.xyz))
        again = adjust_network(replace(survey, points=placed), settings, progress.part(0.0))
    except SurveyError:  # it cannot do without that start, so the first result stands
        return epoch
    return epoch if again.verdict == FAILED else again


def _positions(epoch: Adjustment, points: Points) -> Array:
    """Of the `points`; NaN where the epoch has adjusted none."""
    known = places_in(epoch.survey.points.names, points.names)
    return np.where((known >= 0)[:, None] & epoch.adjusted[known], epoch.solution.state.xyz[known], np.nan)


def _is_far(xyz: Array, points: Points) -> bool:
    return bool((np.nan_to_num(np.abs(xyz - points.xyz)[:, :UP]) > OTHER_MARK).any())


def _started_from(first: Adjustment, points: Points) -> Points:
    """With the first epoch's results as their given coordinates."""
    if first.verdict == FAILED:  # they may lie anywhere
        return points
    found = _positions(first, points)
    return replace(points, xyz=np.where(np.isfinite(found) & (points.status == NEW), found, points.xyz))


def _goes_without_saying(finding: Finding) -> bool:
    """That the network floats on its points."""
    return finding.code == say_of_networks.IMPLICIT_DATUM.code and bool(finding.points)


def _of_epoch(finding: Finding, number: int) -> Finding:
    """Its remedy is left out, since a comparison takes none."""
    is_verdict = finding.code == VERDICT_CODE
    table = (finding.rows_of or "OBSERVATIONS") + EPOCH_SUFFIXES[number] if number and finding.rows else finding.rows_of
    return replace(
        finding,
        code=say.EPOCH_CODE if is_verdict else finding.code,
        message=say.OF_AN_EPOCH.format(number=number + 1, message=finding.message),
        remedy=None,
        rows_of=table,
    )
