"""From starting values to a solution, also where some rows misfit them grossly."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..engine.normals import Singular
from . import blunders, projection
from .globe import OffTheMap
from .iteration import Diverged, Network, Solution

_MOST_REFINEMENTS = 5
_MOST_GROSS = 0.25  # of the rows; beyond it, the start is at fault
# A plain adjustment of gross rows is slow to converge, so a large network goes without it.
_WORK_WITH_GROSS_ROWS = 45_000  # rows times iterations
_LEAST_PATIENCE, _PATIENCE = 5, 30  # iterations
_SHORT_SIGHT = 10.0  # metres
_UNCHANGED = 1e-3  # of a row's sigma


def converge(network: Network, xyz: Array, rejected: Array | None = None) -> Solution:
    """Where rows that grossly misfit the start derail the iteration, it is done without them."""
    weights = network.weights(xyz)
    if rejected is not None:
        weights = weights.reweighted(1.0 * ~rejected)
    network.reduce_at(xyz)
    state = network.model.start(xyz, network.value, weights.counts)
    gross = blunders.gross_rows(network, state) & weights.counts
    if not 0 < gross.mean() <= _MOST_GROSS:
        return settle(network, network.solve(weights, state))
    braced, patience = network.braced.copy(), int(min(_WORK_WITH_GROSS_ROWS / len(gross), _PATIENCE))
    if patience < _LEAST_PATIENCE and (gross & ~_on_short_sights(network, xyz)).any():
        return settle(network, blunders.solve_screened(network, weights, state, gross))
    try:
        return settle(network, network.solve(weights, state, max(patience, _LEAST_PATIENCE)))
    except (Diverged, Singular, OffTheMap):
        network.braced = braced
        network.reduce_at(xyz)
        return settle(network, blunders.solve_screened(network, weights, state, gross))


def _on_short_sights(network: Network, xyz: Array) -> Array:
    """The rows that a start which is off by a few centimetres makes look grossly wrong."""
    model = network.model
    return np.isin(np.arange(len(model.obs)), model.sight_rows[model.sight_lengths(xyz) < _SHORT_SIGHT])


def settle(network: Network, solution: Solution) -> Solution:
    """The reductions and the centring errors depend a little on the coordinates, so they follow the solution."""
    model, settings = network.model, network.settings
    for _ in range(_MOST_REFINEMENTS if settings.corrects or settings.precision.has_setup_errors else 0):
        xyz, old = solution.state.xyz, solution.weights
        value = model.obs.value - (projection.corrections(model, xyz, settings) if settings.corrects else 0.0)
        weights = network.weights(xyz)
        if (np.abs(value - network.value) + np.abs(weights.sigma - old.sigma) < _UNCHANGED * old.sigma).all():
            break
        network.value = value
        solution = network.solve(weights.reweighted(old.factor), solution.state)
    return solution
