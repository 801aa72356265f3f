"""Which causes are worth a trial, and in what order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest

import numpy as np

from ..model.selection import Selection
from ..survey.vocabulary import HEIGHTS
from .causes.cause import Suspect, as_rows
from .causes.names import TwoMarks
from .causes.readings import Blunder
from .figure import QUICKLY_CONSTRUCTED, Figure
from .hints import hints
from .ranking import MARGIN
from .scatter import UNUSABLE_FACTOR
from .trials import HIGHEST_PRICE, LOWEST_PRICE, Trial
from .view import CAUSES, Lead, View

_SUSPECT_ROWS, _MOST_SUSPECT_ROWS = 12, 50
_MOST_MATCHED, _MOST_RIVALS = 40, 8
_MOST_STATIONS, _NEARLY_AS_GOOD = 3, 0.95  # the second is a part of the best drop
_GROSS_ERROR = 0.02  # the part of a gross drop by which the linear test may be wrong


def price_of_a_parameter(view: View) -> float:
    """The larger an error is, the more it asks to be believed that a parameter has just that size."""
    drop = view.leads[0].drop / min(variance(view), UNUSABLE_FACTOR**2) if view.leads else 1.0
    return float(np.clip(np.log(max(drop, 1.0)), LOWEST_PRICE, HIGHEST_PRICE))


def promises_a_cause(view: View) -> bool:
    """Whether the linear test shows one beyond doubt."""
    price = price_of_a_parameter(view)
    return any(lead.drop / variance(view) > lead.penalty(price) + MARGIN for lead in view.leads)


def shown_by(figure: Figure, selection: Selection) -> list[Suspect]:
    """The causes that the figure makes evident. Those without a parameter come first."""
    obs, points = selection.survey.observations, selection.survey.points
    found = (
        replace(one, starts_afresh=figure.is_rough) for kind in CAUSES for one in kind.shown_by(figure, obs, points)
    )
    return sorted(found, key=lambda suspect: suspect.parameters)


def evident(view: View, hint: View | None) -> Iterator[Suspect]:
    """For a gross misfit: what the linear test leaves no doubt of, and what the figure and the book show."""
    trial = view.trial
    if view.is_gross and (lead := view.decisive_lead):
        yield lead.suspect(price_of_a_parameter(view))
    elif view.is_gross and view.has_a_strong_lead and not (view.is_firm and view.leads[0].cover):
        yield from islice(_best_at_each_station(view), 1)
    if trial.gross.any() and trial.figure:
        yield from shown_by(trial.figure, trial.network.selection)
    if view.is_gross:
        afresh = len(view.obs) < QUICKLY_CONSTRUCTED or not view.is_firm
        worst = np.flatnonzero(trial.gross) if trial.gross.any() else np.array([view.w.argmax()])
        for suspect in hints(view.obs, len(view.xyz), worst):
            yield replace(suspect, starts_afresh=afresh and not view.is_confined_to(suspect.cause))
    is_levelling = trial.network.settings.dimension == HEIGHTS  # where no row is ever set aside as gross
    if is_levelling and view.leads and variance(view) > UNUSABLE_FACTOR**2 and not view.has_a_strong_lead:
        yield from islice(TwoMarks.proposals(view, np.argsort(-view.w)[:_SUSPECT_ROWS]), 1)
    for whole in (one for one in (view, hint) if one and one.is_gross and not one.trial.gross.any()):
        yield from _best_at_each_station(whole)


def _best_at_each_station(view: View) -> Iterator[Suspect]:
    """The linear test may put a gross fault a station or two beside its place."""
    price = price_of_a_parameter(view)
    best: dict[int, Lead] = {}
    for lead in _by_cost(view, price):
        if lead.drop > _NEARLY_AS_GOOD * view.leads[0].drop:
            best.setdefault(view.obs.station[lead.cause.rows[0]], lead)
    return _suspects(list(best.values())[:_MOST_STATIONS], price)


def first_guesses(view: View, hint: View | None, price: float) -> Iterator[Suspect]:
    """`hint` is a second view of the same rows. Where the misfit is gross, each way of guessing gets its turn."""
    ways = [_suspects(_by_cost(one, price), price) for one in (view, hint) if one]
    if view.is_gross:
        gross = view.trial.gross
        covering = sorted((lead for lead in view.leads if lead.cover), key=lambda lead: -lead.cover)
        worst = np.lexsort((-view.w, ~gross))[: np.clip(gross.sum(), _SUSPECT_ROWS, _MOST_SUSPECT_ROWS)]
        ways = [_suspects(covering, price), view.proposals(worst), *ways]
    in_turn = filter(None, chain.from_iterable(zip_longest(*ways)))
    if not view.is_firm:
        return in_turn

    def match(suspect: Suspect) -> float:
        """The gross rows that it explains, less for those of its rows that fit, and for its parameters."""
        gross = view.trial.gross[suspect.cause.indices]
        return float(gross.sum() ** 2 / max(len(gross), 1) - suspect.parameters / 4)

    return chain(sorted(islice(in_turn, _MOST_MATCHED), key=match, reverse=True), in_turn)


def rivals_of(leader: Trial, view: View, price: float, is_gross: bool, is_short: bool) -> Iterator[Suspect]:
    """`view` is from where the `leader` puts the points. Other names come first, since they have no parameter."""
    own = leader.suspects[-1]
    if is_short and leader.gross.sum() == 1:  # the leader has only made the starts come from the right side
        yield Suspect(Blunder(as_rows(np.flatnonzero(leader.gross))), 1, int(view.checked.sum()) + 1)
    rows = np.append(own.cause.indices, np.flatnonzero(leader.gross))
    proposals = list(view.proposals(rows[np.argsort(-view.w[rows])][:_SUSPECT_ROWS]))
    yield from (suspect for suspect in proposals if not suspect.parameters)
    penalty = own.penalty + _shortfall(leader, view)
    yield from _suspects(close_leads(view, price, penalty, _GROSS_ERROR * is_gross)[:_MOST_RIVALS], price)
    if leader.gross.any() or not (is_short or leader.spread.is_credible):
        yield from islice((suspect for suspect in proposals if suspect.parameters), _MOST_RIVALS)


def _shortfall(leader: Trial, view: View) -> float:
    """By how much the leader fits worse than the best lead would."""
    if not view.leads:
        return 0.0
    return max(leader.squares - view.solution.squares + view.leads[0].drop, 0.0) / variance(view)


def close_leads(view: View, price: float, penalty: float, error: float) -> list[Lead]:
    """Those that may come within the margin of a cause with this `penalty`, if a drop has this relative `error`."""
    leads = _by_cost(view, price)
    if not leads:
        return []
    most = min(_linear_cost(view, leads[0], price), penalty + MARGIN / 2) + MARGIN
    enough = (1 - error) * leads[0].drop
    return [
        lead
        for lead in leads
        if _linear_cost(view, lead, price) <= most or (lead.drop >= enough and lead.penalty(price) <= most)
    ]


def _suspects(leads: Iterable[Lead], price: float) -> Iterator[Suspect]:
    return (lead.suspect(price) for lead in leads)


def variance(view: View) -> float:
    """Where a misfit remains even after the best drop, it sets the scale."""
    return max((view.solution.squares - view.leads[0].drop) / max(view.solution.dof - 1, 1), 1.0)


def _linear_cost(view: View, lead: Lead, price: float) -> float:
    return (view.leads[0].drop - lead.drop) / variance(view) + lead.penalty(price)


def _by_cost(view: View, price: float) -> list[Lead]:
    return sorted(view.leads, key=lambda lead: _linear_cost(view, lead, price))
