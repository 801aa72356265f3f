"""From starting values to a solution, also where some rows misfit them grossly."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..engine.normals import Singular
from ..engine.weights import Weights
from . import blunders, braces, projection, seams
from .globe import OffTheMap
from .iteration import Diverged, Network, Solution
from .model import State
from .reach import out_of_reach
from .sizes import LARGE
from .strays import placed_by_neighbours, rows_at, strays

_FAILURES = (Diverged, Singular, OffTheMap)
_MOST_REFINEMENTS = 5
_MOST_GROSS = 0.25  # of the rows; beyond it, the start is at fault
# A plain adjustment of gross rows is slow to converge, so a large network goes without it.
_WORK_WITH_GROSS_ROWS = 45_000  # rows times iterations
_LEAST_PATIENCE, _PATIENCE = 5, 30  # iterations
_STEPS_TO_IMPROVE = 7
_PATIENCE_OF_TRAVERSES = 12
_FITS = 10.0  # sigmas
_STRAINED = 3.0  # a sigma0
_SHORT_SIGHT = 10.0  # metres
_UNCHANGED = 1e-3  # of a row's sigma


class Hopeless(Diverged):
    """Many rows of a large network still misfit grossly after some steps. No single point is to blame."""

    def __init__(self, swinging: Array, in_angles: bool) -> None:
        super().__init__(swinging)
        self.in_angles = in_angles


class OutOfReach(Diverged):
    """A control point of a large network lies so far off that the iteration would only take long to fail."""


class _Start(NamedTuple):
    weights: Weights
    state: State
    gross: Array  # the rows that count, and misfit it grossly

    @classmethod
    def at(cls, network: Network, xyz: Array, rejected: Array | None) -> _Start:
        weights = network.weights(xyz)
        if rejected is not None:
            weights = weights.reweighted(1.0 * ~rejected)
        network.reduce_at(xyz)
        state = network.model.start(xyz, network.value, weights.counts)
        return cls(weights, state, blunders.gross_rows(network, state) & weights.counts)


def converge(network: Network, xyz: Array, rejected: Array | None = None) -> Solution:
    """Where rows that grossly misfit the start derail the iteration, it is done without them."""
    weights, state, gross = _Start.at(network, xyz, rejected)
    patience = int(min(_WORK_WITH_GROSS_ROWS / len(gross), _PATIENCE))
    is_large = patience < _LEAST_PATIENCE
    has_far_rows = gross.any() and (gross & ~_on_short_sights(network, xyz)).any()
    looks_ahead = has_far_rows and rejected is None and len(gross) >= LARGE
    if looks_ahead and len(out_of_reach(network.model.obs, network.points)):
        raise OutOfReach(network.model.unknown.any(axis=1))
    has_seams = looks_ahead and seams.is_mostly_computed(network, xyz)
    if is_large and gross.mean() > _MOST_GROSS:
        state = _leave(network, weights, state, gross)
    if not 0 < gross.mean() <= _MOST_GROSS:
        return settle(network, network.solve(weights, state))
    if not (is_large and has_far_rows) or (has_seams and seams.is_only_strained(network, state)):
        solution = _with_all_rows(network, weights, state, max(patience, _LEAST_PATIENCE))
        return solution or settle(network, _screened(network, _start_anew(network, xyz, gross, rejected)))
    start = _start_anew(network, xyz, gross, rejected)
    if has_seams and seams.is_slack(network.model.obs, network.points):
        if probed := _if_only_the_seams_misfit(network, start):
            start = probed
        elif solution := _with_all_rows(network, weights, state, _PATIENCE_OF_TRAVERSES):
            return solution
    solution = _screened(network, start)
    if (weights.counts & ~solution.weights.counts).any() and solution.sigma0 > _STRAINED:
        solution = _unless_all_rows_fit_better(network, start, solution)
    return settle(network, solution)


def _with_all_rows(network: Network, weights: Weights, state: State, iterations: int) -> Solution | None:
    braced = network.braced.copy()
    try:
        return settle(network, network.solve(weights, state, iterations))
    except _FAILURES:
        network.braced = braced
        return None


def _start_anew(network: Network, xyz: Array, gross: Array, rejected: Array | None) -> _Start:
    return _Start.at(network, _with_strays_placed(network, xyz, gross), rejected)


def _screened(network: Network, start: _Start) -> Solution:
    return blunders.solve_screened(network, *start) if start.gross.any() else network.solve(start.weights, start.state)


def _if_only_the_seams_misfit(network: Network, start: _Start) -> _Start | None:
    """The start after a few steps without its gross rows. None if others misfit too, so that the fault is elsewhere."""
    aside = blunders.rows_to_screen(network, start.weights, start.gross)
    faint = start.weights.reweighted(start.weights.factor * np.where(aside, blunders.FAINT, 1.0))
    with suppress(*_FAILURES):
        solution = network.approach(faint, start.state, _LEAST_PATIENCE)
        if np.abs(solution.residual / faint.sigma)[faint.counts].max() < _FITS:
            return start._replace(state=solution.state)
    return None


def _leave(network: Network, weights: Weights, state: State, gross: Array) -> State:
    """A few steps from a start that many rows misfit. More would take long, and hardly ever help."""
    model = network.model
    state = network.approach(weights, state, _STEPS_TO_IMPROVE).state
    if (blunders.gross_rows(network, state) & weights.counts).mean() > _MOST_GROSS:
        is_angle = model.obs.angular
        raise Hopeless(model.unknown.any(axis=1), in_angles=gross[is_angle].sum() > _MOST_GROSS * is_angle.sum())
    return state


def _with_strays_placed(network: Network, xyz: Array, gross: Array) -> Array:
    """A point that many of its rows misfit may only have a wrong start, such as zeros. It moves if fewer do then."""
    model = network.model
    lost = strays(model, gross)[:, None] & model.unknown
    if not lost.any():
        return xyz
    placed = placed_by_neighbours(network.selection, xyz, lost, network.progress)
    if not model.sight_lengths(placed).min(initial=1.0) > 0:
        return xyz
    still = gross & blunders.gross_rows(network, model.start(placed, network.value))
    return np.where((2 * rows_at(model, still) < rows_at(model, gross))[:, None], placed, xyz)


def _unless_all_rows_fit_better(network: Network, start: _Start, screened: Solution) -> Solution:
    """If the start was at fault and no row, those that were kept may have held the figure in a false place."""
    with suppress(*_FAILURES):
        whole = network.approach(start.weights, start.state, _STEPS_TO_IMPROVE)
        if whole.squares < screened.squares:
            return network.solve(start.weights, whole.state)
    return screened


def _on_short_sights(network: Network, xyz: Array) -> Array:
    """The rows that a start which is off by a few centimetres makes look grossly wrong."""
    model = network.model
    return np.isin(np.arange(len(model.obs)), model.sight_rows[model.sight_lengths(xyz) < _SHORT_SIGHT])


def _unbraced(network: Network, solution: Solution) -> Solution:
    """Braces that only helped a poor start along must not stiffen the result. Points that need them are weak."""
    braced = network.braced
    if braced.any() and not len(braces.on_a_line(network.model, solution.state.xyz, braced)):
        network.braced = np.zeros_like(braced)
        with suppress(*_FAILURES):
            return network.solve(solution.weights, solution.state, _LEAST_PATIENCE)
        network.braced = braced
    return solution


def settle(network: Network, solution: Solution) -> Solution:
    """The reductions and the centring errors depend a little on the coordinates, so they follow the solution."""
    model, settings, solution = network.model, network.settings, _unbraced(network, solution)
    for _ in range(_MOST_REFINEMENTS if settings.corrects or settings.precision.has_setup_errors else 0):
        xyz, old = solution.state.xyz, solution.weights
        value = model.obs.value - (projection.corrections(model, xyz, settings) if settings.corrects else 0.0)
        weights = network.weights(xyz)
        if (np.abs(value - network.value) + np.abs(weights.sigma - old.sigma) < _UNCHANGED * old.sigma).all():
            break
        network.value = value
        solution = network.solve(weights.reweighted(old.factor), solution.state)
    return solution
