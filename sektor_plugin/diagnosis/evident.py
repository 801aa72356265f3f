"""Search from causes that show before anything is solved. A large network would take long to fail with them."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from ..arrays import Array
from ..model.blunders import GROSS
from ..model.model import touched_coordinates
from ..model.unchecked import unchecked_points, unchecked_rows
from ..survey.vocabulary import UP
from .causes.cause import Cause, Suspect
from .effort import Effort
from .figure import Figure
from .guesses import shown_by
from .knots import untie
from .ranking import Ranking
from .scatter import UNUSABLE_FACTOR
from .search import Diagnosis, add_causes, as_the_outset, is_settled, rank_again, reconsider, with_estimates
from .start import Start, placed_anew, relative_misfits
from .surroundings import Untied
from .trials import HIGHEST_PRICE, Ground, Trial
from .view import View

_MOST_TRIED = 3
_LEFT_GROSS = 0.5  # of the gross rows, at most, by what are to count as their causes
_FITS, _STILL_GROSS = 2e-3, GROSS / 2  # radians, or part of the length


def search_control(ground: Ground, figure: Figure) -> Diagnosis | None:
    """From a control point that is far off, or lengths in another unit. None if the figure shows none."""
    effort, tried = Effort(ground), []
    for suspect in islice(shown_by(figure, ground.selection), _MOST_TRIED):
        tried.append(trial := effort.trial((replace(suspect, price=HIGHEST_PRICE),), figure.xyz, afresh=True))
        if trial and not trial.gross.any() and trial.squares < UNUSABLE_FACTOR**2 * trial.dof:
            break
    best = min(filter(None, tried), key=lambda trial: trial.cost, default=None)
    view = effort.view(best) if best else None
    return _go_on(view, [], effort) if view else None


def search_knots(ground: Ground, start: Start) -> Diagnosis | None:
    """From the causes of the rows that grossly misfit the start. None unless an adjustment bears them out."""
    effort, untied = Effort(ground), untie(ground, start)
    trial = _try_together(untied, start, ground, effort)
    if trial and (by_chance := _fitted_by_chance(trial)):
        untied = untie(ground, start, by_chance)
        trial = _try_together(untied, start, ground, effort)
    if trial is None or trial.gross.sum() > _LEFT_GROSS * start.gross.sum() or _fitted_by_chance(trial):
        return None
    adjusted = Start(ground.selection, placed_anew(ground.selection, trial.xyz[: len(start.xyz)], [], ground.progress))
    borne_out = _borne_out(trial, adjusted)
    if len(borne_out) < len(trial.suspects):  # the others have only met a seam of the start
        trial = _try_together([one for one in untied if one.suspect in borne_out], adjusted, ground, effort)
    if trial is None or (view := effort.view(trial)) is None:
        return None
    unproven = _unproven(view, start)
    if not all(suspect.cause.only_omits for suspect in unproven):
        return None  # a name that is divided, or a point that is freed, may hide some other fault
    rivalled = [one.suspect for one in untied if one.has_a_rival]
    contested = [suspect for suspect in borne_out if suspect in unproven or suspect in rivalled]
    effort.allow_for(len(borne_out))
    return _go_on(view, contested, effort)


def _try_together(untied: list[Untied], start: Start, ground: Ground, effort: Effort) -> Trial | None:
    suspects = tuple(one.suspect for one in untied if one.suspect)
    return effort.trial(suspects, _mended_start(ground, start, untied), afresh=False) if suspects else None


def _fitted_by_chance(trial: Trial) -> list[Cause]:
    """The causes without parameters whose rows fitted the start well enough, but do not fit the adjusted points."""
    misfits = trial.network.model.relative(trial.residual, trial.value)
    return [one.cause for one in trial.suspects if not one.parameters and misfits[one.cause.indices].max() > _FITS]


def _mended_start(ground: Ground, start: Start, untied: list[Untied]) -> Array:
    """The points of the knots are placed anew, and then the side shots that have to follow them."""
    draft = ground.draft(tuple(one.suspect for one in untied if one.suspect))
    kept = np.flatnonzero(~draft.aside)
    mended = ground.mended(draft).take(kept)
    obs = mended.survey.observations
    is_tie, moved = start.are_ties(kept, obs.target), [point for one in untied for point in one.moved]
    xyz = placed_anew(mended.take(np.flatnonzero(is_tie)), start.xyz, moved, ground.progress)
    astray = start.in_plan[kept] & ~is_tie & (relative_misfits(obs, xyz, is_tie) > GROSS)
    xyz = placed_anew(mended, xyz, obs.target[astray].tolist(), ground.progress)
    xyz[:, UP] = draft.points.xyz[:, UP]  # the trial computes the others again
    return xyz


def _borne_out(trial: Trial, adjusted: Start) -> tuple[Suspect, ...]:
    """The causes whose stations, as they were read, grossly misfit the adjusted points too, other causes apart."""
    obs, xyz, found = adjusted.obs, adjusted.xyz, []
    for suspect in trial.suspects:
        is_near = np.isin(obs.station, obs.station[suspect.cause.indices]) & adjusted.has_a_say
        is_near[[row for other in trial.suspects if other is not suspect for row in other.cause.rows]] = False
        near = obs.take(np.flatnonzero(is_near))
        if len(near) and (relative_misfits(near, xyz, np.ones(len(near), dtype=bool)) > _STILL_GROSS).any():
            found.append(suspect)
    return tuple(found)


def _unproven(view: View, start: Start) -> list[Suspect]:
    """Another cause can only explain a gross misfit as well if mending leaves that one's rows without a check."""
    obs, count = view.obs, len(view.xyz)
    is_shot = np.isin(np.arange(count), np.flatnonzero(start.is_shot))
    loose = unchecked_points(view.model, view.solution, view.repeats) & ~is_shot
    alone = unchecked_rows(view.solution, view.repeats) & view.trial.weights.counts & ~is_shot[obs.target]
    loose[obs.station[alone & obs.is_sight]] = True
    in_use = touched_coordinates(obs.take(np.flatnonzero(view.trial.weights.counts)), count).any(axis=1)
    loose |= ~in_use & ~is_shot
    touches = (touched_coordinates(obs.take(one.cause.indices), count).any(axis=1) for one in view.trial.suspects)
    return [suspect for suspect, ends in zip(view.trial.suspects, touches) if loose[ends].any()]


def _go_on(view: View, contested: list[Suspect], effort: Effort) -> Diagnosis:
    """Looks for further causes, and for the rivals of the `contested` ones."""
    view = as_the_outset(with_estimates(view, effort))
    best = view.trial
    rankings: list[Ranking] = []
    finished = True
    if not is_settled(best, view):
        best, rankings, finished = add_causes(view, None, effort)
        best, rankings = reconsider(best, rankings, effort)
    for suspect in contested:
        best, ranking = rank_again(best, suspect, effort, afresh=False)
        rankings += [ranking] if ranking and ranking.cause_of(best) else []
        finished &= ranking is not None
    return Diagnosis(best, rankings, np.inf, not finished)
