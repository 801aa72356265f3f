"""Search from a cause that shows before anything is solved. A large network would take long to fail with it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ..arrays import Array
from ..model.blunders import gross_rows
from ..model.iteration import Network
from ..model.model import State, touched_coordinates
from ..model.seams import disputed_readings
from ..model.strays import side_shots
from ..model.unchecked import unchecked_points
from .causes.cause import Suspect
from .causes.readings import Blunder
from .effort import Effort
from .figure import Figure
from .guesses import shown_by
from .hints import hints
from .ranking import Ranking
from .scatter import UNUSABLE_FACTOR, Scatter
from .search import Diagnosis, add_causes, has_outlier
from .trials import HIGHEST_PRICE, Ground
from .view import View

_MOST_TRIED = 3
_LEFT_GROSS = 0.25  # of the gross rows, at most, by what is to count as their cause


def search_control(ground: Ground, figure: Figure) -> Diagnosis | None:
    """From a control point that is far off, or lengths in another unit. None if the figure shows none."""
    effort = Effort(ground)
    view = _best_of(shown_by(figure, ground.selection), figure.xyz, np.inf, effort)
    return _go_on(view, effort) if view else None


def search_book(ground: Ground, network: Network, start: State) -> Diagnosis | None:
    """From a reading or a name that the book hints at. None unless that mends most gross rows of the `start`."""
    obs, gross = network.model.obs, np.flatnonzero(gross_rows(network, start))
    disputed = disputed_readings(network, start)
    disputed = disputed[~side_shots(obs, ground.points)[obs.target[disputed]]]
    readings = [Suspect(Blunder((row,)), 1, len(obs)) for row in sorted(disputed.tolist(), key=set(gross).__contains__)]
    effort, bound = Effort(ground), ground.gross_price * _LEFT_GROSS * len(gross) / 2
    suspects = chain(readings if len(readings) < _MOST_TRIED else (), hints(obs, len(ground.points), gross))
    view = _best_of(suspects, start.xyz, bound, effort)
    return _go_on(view, effort) if view and _is_proven(view) else None


def _best_of(suspects: Iterable[Suspect], near: Array, bound: float, effort: Effort) -> View | None:
    tried = []
    for suspect in islice(suspects, _MOST_TRIED):
        tried.append(trial := effort.trial((replace(suspect, price=HIGHEST_PRICE),), near, True, bound))
        if trial and not trial.gross.any() and trial.squares < UNUSABLE_FACTOR**2 * trial.dof:
            break
    best = min(filter(None, tried), key=lambda trial: trial.cost, default=None)
    return effort.view(best) if best else None


def _is_proven(view: View) -> bool:
    """No rival is tried. So the marks must still be checked, or dividing a name might hide some other fault."""
    [suspect] = view.trial.suspects
    marks = touched_coordinates(view.obs.take(suspect.cause.indices), len(view.xyz))[:, 0]
    marks &= ~side_shots(view.obs, view.points)
    return not unchecked_points(view.model, view.solution, view.repeats)[marks].any()


def _go_on(view: View, effort: Effort) -> Diagnosis:
    ground = view.trial.ground
    ground.scatter = Scatter(view.trial.network, view.solution, ground.settings.variance_components)
    view.trial = best = replace(view.trial)  # so that its spread is worked out anew
    rankings: list[Ranking] = []
    finished = True
    if best.spread.largest > 1 or has_outlier(best, view):
        best, rankings, finished = add_causes(view, None, effort)
    return Diagnosis(best, rankings, np.inf, not finished)
