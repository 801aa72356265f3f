"""Search for the causes that explain a misfit best: one after the other, each with its rivals."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..model.estimates import plan_estimates
from ..model.iteration import Solution
from ..model.solving import Solved
from . import snooping
from .causes.cause import Cause, Suspect
from .contest import Contest
from .effort import Effort
from .guesses import promises_a_cause
from .ranking import LEAST_GAIN, MARGIN, Ranking
from .scatter import Scatter
from .trials import HIGHEST_PRICE, Ground, Trial
from .view import View

_LOOK_AHEAD = 3  # causes that are added on trial while a large misfit remains
_LOOK_FAR_AHEAD = 8  # the same, while it lies in a few rows
_HEAVY_TAILS = 1.3  # beside wrong sigmas or a graver fault, an outlier must stand out so much more
_SLIGHT = 1.3  # a factor for the sigmas
_ROUND, _SECOND_LOOK = 2, 4  # the trials that each takes at least


@dataclass
class Diagnosis:
    best: Trial  # with all the likeliest causes mended
    rankings: list[Ranking]  # the plain blunders that were taken together have none
    unexplained: float  # the cost with nothing mended; with the sigmas as they are, unless they prove wrong
    stopped_early: bool

    @property
    def causes(self) -> list[Cause]:
        return [suspect.cause for suspect in self.best.suspects]

    @property
    def is_certain(self) -> bool:
        """Whether there is a fault beyond doubt, and not just sigmas that are too hopeful, or bad luck."""
        return any(not cause.is_harmless for cause in self.causes) and self.unexplained - self.best.cost > MARGIN

    @property
    def is_incomplete(self) -> bool:
        """Whether a misfit is left that no cause explains, and that is too large to put down to the sigmas."""
        best = self.best
        is_scatter = best.spread.is_credible or best.ground.settings.variance_components
        return bool(best.gross.any()) or self.stopped_early or not is_scatter

    @property
    def is_in_rows(self) -> bool:
        """Whether wrong rows explain it all."""
        return bool(self.causes) and all(cause.in_rows for cause in self.causes) and self.best.spread.largest <= 1


def search(ground: Ground, adjusted: Trial | None, solution: Solution | None, start: Array) -> Diagnosis | None:
    """`adjusted` is the plain adjustment, if it converged; `solution` is its own, if that holds all rows.

    None if nothing at all can be solved.
    """
    effort, plain = Effort(ground), None
    if adjusted:
        plain = View(adjusted, solution=solution) if solution else effort.view(adjusted)
    view = plain
    if plain is None or _may_be_bent(plain, effort):
        # Without the rows that misfit the start, the figure may be nearer the truth.
        screened = effort.trial((), start, afresh=True) or (None if plain else effort.trial((), start, afresh=False))
        if screened and (plain is None or screened.cost < plain.trial.cost - MARGIN):
            view = effort.view(screened) or plain
    if view is None:
        return None
    view = as_the_outset(view if plain else with_estimates(view, effort))
    first = view.trial

    best, rankings, finished = add_causes(view, plain if plain is not view else None, effort)
    if best.suspects:
        best, rankings = reconsider(best, rankings, effort)
    unexplained = first.cost + (first.squares - first.spread.cost) * (not best.has_wrong_sigmas)
    if plain is not None and plain is not view:  # the screened trial lacks the gross rows, but the result holds them
        unexplained = max(unexplained, plain.trial.cost)
    explained = not best.gross.any() and best.spread.is_credible
    return Diagnosis(best, rankings, unexplained, not finished or (effort.cut_short and not explained))


def with_estimates(view: View, effort: Effort) -> View:
    """For a search without a plain adjustment. The constants that the user asks for must not be taken for causes."""
    trial = view.trial
    trial.ground.blocks = [one.block for one in plan_estimates(Solved(trial.network, view.solution)) if one.block]
    if not trial.ground.blocks:
        return view
    estimating = effort.trial(trial.suspects, trial.xyz, afresh=False)
    if estimating and (found := effort.view(estimating)):
        return found
    trial.ground.blocks = []
    return view


def as_the_outset(view: View) -> View:
    """All trials will be judged by the scatter that this one shows."""
    ground = view.trial.ground
    ground.scatter = Scatter(view.trial.network, view.solution, ground.settings.variance_components)
    view.trial = replace(view.trial)  # so that its spread is worked out anew
    return view


def _may_be_bent(plain: View, effort: Effort) -> bool:
    """Where the effort is short, a figure serves that is hardly bent, or that was screened from the same starts."""
    if not plain.is_gross or plain.is_firm:
        return False
    was_screened = plain.is_screened or (plain.trial.gross.any() and not plain.trial.ground.has_rough_starts)
    return not (effort.is_short and (was_screened or plain.is_near or plain.has_a_strong_lead))


def add_causes(view: View, hint: View | None, effort: Effort) -> tuple[Trial, list[Ranking], bool]:
    """The best trial, the rankings that led to it, and whether the effort sufficed."""
    best = view.trial
    rankings: list[Ranking] = []
    of_the_best: list[Ranking] = []
    while True:
        current = view.trial
        if several := snooping.plain_blunders(view):
            found, needed = effort.trial((*current.suspects, *several), current, afresh=False), True
            effort.left += _ROUND * (found is not None and len(several) > 2 * snooping.MANY)
        else:
            ranking = Contest(view, effort).rank(hint)
            found, needed = ranking.choice(has_outlier(current, view))
            of_the_best = of_the_best if current.suspects else [ranking.led_by(current)]
            rankings = [*rankings, ranking.led_by(found)] if found else rankings
        if found is None or not (found.gross.sum() < current.gross.sum() or found.squares < current.squares - 1):
            return best, of_the_best, True
        if needed if best is current else found.cost < best.cost - LEAST_GAIN:
            best, of_the_best = found, rankings
        elif current.spread.is_credible or len(found.suspects) - len(best.suspects) >= _look_ahead(found):
            return best, of_the_best, True
        if is_settled(found, view):
            return best, of_the_best, True
        is_spent = effort.left < _ROUND
        if is_spent and (has_outlier(best, view) or found.spread.largest <= _SLIGHT):
            return best, of_the_best, not has_outlier(best, view)
        following = effort.view(found)
        if following is None or is_spent:  # larger sigmas must not stand in for a cause that was never tried
            return best, of_the_best, following is not None and not promises_a_cause(following)
        view, hint = following, None


def is_settled(trial: Trial, view: View) -> bool:
    """Whether nothing is left to explain. `view` is of the trial, or of one with a cause less."""
    return trial.fits and not has_outlier(trial, view)


def _look_ahead(trial: Trial) -> int:
    return _LOOK_AHEAD if trial.spread.is_even else _LOOK_FAR_AHEAD


def reconsider(best: Trial, rankings: list[Ranking], effort: Effort) -> tuple[Trial, list[Ranking]]:
    """Each of several causes is ranked again, now that the others are mended. It may give way, or drop out."""
    found = []
    for ranking in rankings:
        own = ranking.trials[0].suspects[-1]
        others = [id(suspect) for suspect in best.suspects if suspect is not own]
        is_outdated = others != list(map(id, ranking.others)) and not (effort.is_short and ranking.stands)
        if is_outdated and effort.left >= _SECOND_LOOK:
            best, again = rank_again(best, own, effort, afresh=own.price >= HIGHEST_PRICE / 2)
            ranking = again or ranking
        found += [ranking] * (ranking.cause_of(ranking.trials[0]) is not None)
    return best, found


def rank_again(best: Trial, own: Suspect, effort: Effort, afresh: bool) -> tuple[Trial, Ranking | None]:
    """One cause of the `best` trial against its rivals. Returns the trial that is then the best, and any ranking."""
    others = tuple(suspect for suspect in best.suspects if suspect is not own)
    without = effort.trial(others, best, afresh) if effort.left >= _ROUND else None
    if without is None or (view := effort.view(without)) is None:
        return best, None
    ranking = Contest(view, effort).rank(known=replace(best, suspects=(*others, own)))
    chosen, needed = ranking.choice(has_outlier(without, view))
    best = chosen if chosen and needed else without
    return best, ranking.led_by(best)


def has_outlier(trial: Trial, view: View) -> bool:
    """Judged by the sigmas that fit the other rows. `view` is of the trial, or of one with a cause less."""
    counted, scatter = view.checked & trial.weights.counts, trial.ground.scatter
    pull = trial.weights.matrix @ (trial.residual * trial.weights.counts)
    w = np.abs(pull) / np.sqrt(np.where(counted, view.solution.reliability.sensitivity, np.inf))
    factor = scatter.of_rows(trial.spread.factors) if scatter else 1.0
    if trial.has_wrong_sigmas or not all(suspect.cause.in_rows for suspect in trial.suspects):
        factor = factor * _HEAVY_TAILS
    return bool(trial.gross.any() or (w > trial.network.critical * factor).any())
