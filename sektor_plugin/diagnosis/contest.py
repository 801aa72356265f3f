"""Try the causes that could explain one misfit: first until one does, then its rivals."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from . import guesses
from .causes.cause import Cause, Suspect
from .causes.centring import LARGER_CENTRINGS, SMALLER_CENTRINGS, USUAL_CENTRING, Centring
from .causes.control import ControlExchanged, ControlSwapped
from .effort import Effort
from .prospects import Prospect, prospect
from .ranking import MARGIN, Ranking
from .scatter import SIGMA_PRICE, UNUSABLE_FACTOR
from .trials import Trial
from .view import View

_MOST_UNTRIED = 200
_RIVALS_OF_A_SLIGHT_CAUSE = 3  # where the effort is short; it may well be chance
_FIRM_TRIALS = 15  # spent on a whole explanation where a part of one is at hand
_CLEAR_DROP = 400.0  # in the sum of squares: no centring error mimics a cause that gives this
_FAR_OFF_CENTRE = 0.02  # metres; nor one that is as large as this
_SHARE_OF_EFFORT = 0.45  # of what is left, for finding a first explanation
_LEAST_GROSS = 0.02  # of a cause's rows
_GROSS_THAT_MAY_CLOSE = 10  # rows
_WIDESPREAD = 1000  # rows
_AS_PROMISED = 0.98  # of a drop
_SAME_PLACE = 0.01  # metres
_ROUNDING_ERROR = 1e-7  # of a drop


class Contest:
    """The causes that could be added to those of the `view`'s trial."""

    def __init__(self, view: View, effort: Effort) -> None:
        self._view, self._effort, self._current = view, effort, view.trial
        self._price = guesses.price_of_a_parameter(view)
        self._tried: dict[Cause, Trial | None] = {}
        # Where the effort is short, a firm figure is trusted: as the start, and to show which rows are wrong.
        self._trusts_the_figure = view.is_firm and effort.is_short
        self._starts_nearby = effort.is_short and (not view.is_gross or view.is_firm or view.is_near)

    @property
    def _is_only_shifted(self) -> bool:
        return self._effort.is_short and self._view.is_only_shifted

    @property
    def _helpful(self) -> list[Trial]:
        """Where few checks are left, a cause that spoils the fit can cost little, since vast sigmas take it up."""
        current, tried = self._current, filter(None, self._tried.values())
        return [one for one in tried if one.squares < current.squares or one.gross.sum() < current.gross.sum()]

    @property
    def _best(self) -> Trial:
        return min(self._helpful, key=lambda trial: trial.cost, default=self._current)

    def _room(self, afresh: bool) -> float:
        """What the gross rows at a start may cost. In a large network, most of any cost is the usual scatter."""
        best = self._best
        scatter = min(best.spread.cost, best.dof) - _GROSS_THAT_MAY_CLOSE * best.ground.gross_price
        return best.cost + MARGIN - max(scatter, 0.0) * (self._effort.is_short and not afresh)

    def rank(self, hint: View | None = None, known: Trial | None = None) -> Ranking:
        """`hint` is a second view of the same rows. One trial with a cause may be `known`."""
        if known:
            own = replace(known.suspects[-1], price=min(self._price, known.suspects[-1].price))
            self._tried[own.cause] = replace(known, suspects=(*known.suspects[:-1], own))
        else:
            self._find_one(hint)
        near = self._find_rivals()
        self._try_centring()
        penalty = self._best.suspects[-1].penalty if self._best is not self._current else np.inf
        rivals = guesses.close_leads(near, self._price, penalty, _ROUNDING_ERROR)[:_MOST_UNTRIED]
        untried = [lead for lead in rivals if self._tried.get(lead.cause) is None]
        ranked = sorted([*self._helpful, self._current], key=lambda trial: trial.cost)
        return Ranking(self._current.suspects, ranked, list(near.positions(untried)))

    def _attempt(
        self, suspect: Suspect, leader: Trial | None = None, again: bool = False, must_fit: bool = False
    ) -> None:
        """Where the effort is short, a rival starts from the points of the `leader`.

        One that `must_fit` is given up if any row misfits those points grossly.
        """
        # The second mark of a divided name has a number only for as long as that cause stands.
        is_lasting = max(suspect.cause.named, default=0) < len(self._current.ground.points)
        if is_lasting and (again or suspect.cause not in self._tried):
            suspects = (*self._current.suspects, replace(suspect, price=self._price))
            near = leader if leader and self._effort.is_short else self._current
            is_local = self._effort.is_short and self._view.is_confined_to(suspect.cause)
            is_misleading = not (self._starts_nearby or is_local) or suspect.starts_afresh
            afresh = self._view.is_gross and is_misleading and near is self._current
            found = self._effort.trial(suspects, near, afresh, 0.0 if must_fit else self._room(afresh))
            both = filter(None, (self._tried.get(suspect.cause), found))
            self._tried[suspect.cause] = min(both, key=lambda trial: trial.cost, default=None)

    def _find_one(self, hint: View | None) -> None:
        """A small misfit is linear, so its best lead holds. After a gross one, any lead may be the right one."""
        floor = self._effort.left * (1 - _SHARE_OF_EFFORT)
        patience = 0 if self._trusts_the_figure else _FIRM_TRIALS
        for suspect in guesses.evident(self._view, hint) if self._effort.is_short else ():
            self._attempt(suspect)
            if self._has_an_explanation() or self._explains_the_most():
                return
        for number, suspect in enumerate(guesses.first_guesses(self._view, hint, self._price)):
            if self._starts_nearby and prospect(suspect, self._view).is_hopeless:
                continue
            self._attempt(suspect)
            is_enough = self._explains_the_most() or (number >= patience and self._explains_a_part())
            if self._has_an_explanation() or is_enough:
                return
            if self._effort.left < floor:
                self._effort.cut_short = True
                return

    def _has_an_explanation(self) -> bool:
        best = self._best
        explains_all = not best.gross.any() and best.spread.is_credible
        return best is not self._current and (explains_all or not self._view.is_gross)

    def _explains_the_most(self) -> bool:
        """Where the effort is short, it is saved for a second cause once a first gives what the best lead promises."""
        best, view = self._best, self._view
        if not self._effort.is_short or best is self._current or best.gross.any() or not view.leads:
            return False
        return view.solution.squares - best.squares > _AS_PROMISED * view.leads[0].drop

    def _explains_a_part(self) -> bool:
        """Where the other rows show the true figure, gross faults can be taken one by one."""
        current = self._current
        limit = max(UNUSABLE_FACTOR, 1.1 * current.spread.largest)
        tried = filter(None, self._tried.values())
        return self._view.is_firm and any(
            one.spread.largest <= limit and one.gross.sum() < current.gross.sum() for one in tried
        )

    def _find_rivals(self) -> View:
        """Where the best cause puts the points, the linear test holds. Returns the view from there."""
        near, is_gross = self._view, self._view.is_gross
        while (leader := self._best) is not self._current:
            if is_gross and (leader.gross.any() or not (self._trusts_the_figure or self._is_viewed_from(leader))):
                near = self._effort.view(self._current, leader) or near
            cause = leader.suspects[-1].cause
            rivals = guesses.rivals_of(leader, near, self._price, is_gross, self._effort.is_short)
            is_slight = self._effort.is_short and leader.cost > self._current.cost - MARGIN
            for rival in islice(rivals, _RIVALS_OF_A_SLIGHT_CAUSE if is_slight else None):
                if self._effort.left < 1 or not self._may_rival(rival.cause, cause):
                    continue
                is_screened = self._effort.is_short and rival.cause not in self._tried
                hope = prospect(rival, near) if is_screened else Prospect()
                if not hope.is_hopeless:
                    again = is_gross and cause.starts_roughly and rival.cause == cause
                    only_renames = is_screened and cause.only_omits and rival.cause.in_rows and not rival.parameters
                    is_far_fetched = is_screened and not (rival.parameters or rival.cause.in_rows)
                    stays = hope.keeps_the_figure or ((only_renames or is_far_fetched) and leader.fits)
                    self._attempt(rival, leader, again, must_fit=stays and not leader.gross.any())
            if self._best.cost > leader.cost - MARGIN or self._effort.left < 2:
                break
        return near

    def _is_viewed_from(self, leader: Trial) -> bool:
        """Where the effort is short, a view from the same places serves, and so does one of a figure only shifted."""
        xyz, unknown = self._view.xyz, self._view.model.unknown
        if self._is_only_shifted:
            return True
        return self._effort.is_short and not (np.abs(leader.xyz[: len(xyz)] - xyz)[unknown] > _SAME_PLACE).any()

    def _may_rival(self, rival: Cause, leader: Cause) -> bool:
        """In a trusted figure, it must concern half of the leader's gross rows, and not mostly rows that fit.

        Where the effort is short, no wrong name is tried against a widespread cause, nor control that is far off
        against a mere shift.
        """
        if self._effort.is_short and rival.in_rows and not rival.only_omits and len(leader.rows) > _WIDESPREAD:
            return False
        if self._is_only_shifted and isinstance(rival, (ControlExchanged, ControlSwapped)):
            return False
        own, of_the_leader = (self._current.gross[cause.indices].sum() for cause in (rival, leader))
        least = max(of_the_leader / 2, _LEAST_GROSS * len(rival.rows) * bool(of_the_leader))
        return not self._trusts_the_figure or bool(own >= least)

    def _try_centring(self) -> None:
        """Larger or else smaller, for as long as the cost falls."""
        current, best = self._current, self._best
        precision, has_sights = current.network.settings.precision, len(current.network.model.sight_rows) > 0
        if precision.centring or precision.target_centring or not has_sights or self._view.is_gross:
            return
        if best is not current and (best.fits or self._effort.is_short) and self._is_beyond_centring(best):
            return
        found = usual = self._with_centring(USUAL_CENTRING)
        if found is None or found.cost > best.cost + _CLEAR_DROP:
            return
        for sizes in (LARGER_CENTRINGS, SMALLER_CENTRINGS):
            for size in sizes if found is usual else ():
                trial = self._with_centring(size)
                if trial is None or trial.cost >= found.cost:
                    break
                found = trial
        self._tried[found.suspects[-1].cause] = found

    def _is_beyond_centring(self, leader: Trial) -> bool:
        if self._current.squares - leader.squares > _CLEAR_DROP * leader.spread.largest**2:
            return True
        obs, rows = self._view.obs, leader.suspects[-1].cause.indices
        reach = np.linalg.norm(np.nan_to_num(leader.xyz[obs.target[rows]] - leader.xyz[obs.station[rows]]), axis=1)
        offsets = np.abs(leader.residual[rows]) * np.where(obs.angular[rows], reach, 1.0)
        return self._effort.is_short and bool(offsets.max(initial=0.0) > _FAR_OFF_CENTRE)

    def _with_centring(self, size: float) -> Trial | None:
        current, suspect = self._current, Suspect(Centring((), size), 1, 1.0, SIGMA_PRICE)
        trial = self._effort.trial((*current.suspects, suspect), current, False) if self._effort.left >= 1 else None
        if trial:
            trial.suspects = (*current.suspects, replace(suspect, widening=trial.log_volume - current.log_volume))
        return trial
