"""Rows that are left out or weighted down: gross ones that would derail the iteration, and outliers."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, classify
from ..engine.reliability import UNCHECKED
from ..engine.weights import Weights
from ..survey.vocabulary import FIXED, UP, ZENITH
from .iteration import MAX_ITERATIONS, Network, Solution
from .model import State, rows_touching
from .sizes import iterations_for

FAINT = 1e-10  # a weight factor that keeps a point determined but lets the row pull at nothing
GROSS = 0.03  # radians, or part of the length
_FAR_OFF = 300.0  # sigmas
_HELD = 0.99  # the redundancy number of a faint row whose points the others determine
_VAST = 9000  # rows
_WITHIN_PLAY = 5.0  # a w
_ROBUST_FROM = 3.0  # the w beyond which a row is weighted down
_ITERATIONS = 15, MAX_ITERATIONS  # without the gross rows: in the largest networks, and in small ones
_MOST_SCREENINGS, _MOST_REWEIGHTINGS = 6, 12


def relative_misfits(network: Network, state: State) -> Array:
    return network.model.relative(network.model.evaluate(state, network.value)[0], network.value)


def gross_rows(network: Network, state: State) -> Array:
    return relative_misfits(network, state) > GROSS


def gross_at_the_start(network: Network) -> Array:
    """With the points where they were given, or else where they were first placed."""
    return gross_rows(network, network.model.start(network.reference, network.value))


def rows_to_screen(network: Network, weights: Weights, gross: Array) -> Array:
    """The other rows of the `gross` rows' sights, and of control that they show out of place, may fit by chance."""
    sight = classify(network.model.obs.station, network.model.obs.target)[0]
    aside = (np.isin(sight, sight[gross]) | _at_stray_control(network, gross, 1)) & weights.counts
    aside[_orienting_rows(network, aside, gross)] = False
    return aside


def solve_screened(network: Network, weights: Weights, state: State, gross: Array) -> Solution:
    """Solve with the `gross` rows held aside. Those that fit then, or that nothing else checks, come back.

    Each control point that comes back may bring the figure near enough to the next one.
    """
    obs = network.model.obs
    sight = classify(obs.station, obs.target)[0]
    of_control = _at_stray_control(network, gross, 1)
    aside = rows_to_screen(network, weights, gross)
    for _ in range(_MOST_SCREENINGS):
        faint = weights.reweighted(weights.factor * np.where(aside, FAINT, 1.0))
        solution = network.approach(faint, state, iterations_for(len(obs), *_ITERATIONS))
        gross = still_gross(network, solution, aside)
        with_its_sight = np.isin(sight, sight[gross]) & (np.abs(solution.residual) > _FAR_OFF * weights.sigma)
        state, before, of_control = solution.state, of_control, of_control & _at_stray_control(network, gross, 2)
        aside &= gross | with_its_sight | of_control
        if not aside.any() or np.array_equal(of_control, before):
            break
    needed = aside & ~(solution.reliability.redundancy > _HELD) if aside.any() else aside
    aside = aside & ~needed
    solution = network.solve(weights.reweighted(weights.factor * ~aside), state)
    if needed.any() and (closed := aside & (np.abs(solution.w) < _WITHIN_PLAY)).any():  # a seam, by the needed rows
        solution = network.solve(weights.reweighted(weights.factor * (~aside | closed)), solution.state)
    return solution


def still_gross(network: Network, solution: Solution, aside: Array) -> Array:
    """Of the rows that were `aside`, with a FAINT weight. In a vast network, the others may leave that much play."""
    gross = aside & (network.model.relative(solution.residual, network.value) > GROSS)
    if len(gross) < _VAST or not gross.any():
        return gross
    return gross & ~((solution.reliability.redundancy > _HELD) & (np.abs(solution.w) < _WITHIN_PLAY))


def _at_stray_control(network: Network, gross: Array, least: int) -> Array:
    """All rows of the fixed points that grossly misfit at `least` so many neighbours."""
    obs, is_fixed = network.model.obs, network.points.status[:, 0] == FIXED
    rows = np.flatnonzero(gross & obs.is_sight & (obs.kind != ZENITH))
    point, neighbour = np.append(obs.station[rows], obs.target[rows]), np.append(obs.target[rows], obs.station[rows])
    neighbours = np.bincount(point[classify(point, neighbour)[1]], minlength=len(is_fixed))
    return rows_touching(obs, (is_fixed & (neighbours >= least))[:, None] & (np.arange(3) != UP))


def _orienting_rows(network: Network, aside: Array, gross: Array) -> Array:
    """One direction of each set that is all `aside`. It only holds the set's zero, so that the others are checked."""
    sets = network.model.orientations
    is_lost = np.bincount(sets.set, ~aside[sets.rows], len(sets)) == 0
    entries = np.flatnonzero(is_lost[sets.set] & ~gross[sets.rows])
    return sets.rows[entries[np.unique(sets.set[entries], return_index=True)[1]]]


def worst_rows(solution: Solution, limit: Array) -> Array:
    """Baarda's data snooping, less the rows that it cannot tell from another.

    Each row that is taken out changes P Qvv P by rank one, so no new factor is needed.
    """
    normals = solution.normals
    design, weight = normals.design.matrix, normals.weights.matrix
    pull, sensitivity = weight @ solution.residual, solution.reliability.sensitivity.copy()
    floor = np.where(normals.weights.counts, UNCHECKED * normals.weights.diagonal, np.inf)
    updates = np.empty((int(np.clip(1e7 // len(pull), 4, 200)), len(pull)))
    rows: list[int] = []
    first = 0.0
    for number in range(len(updates)):
        excess = np.abs(pull) / np.sqrt(np.where(sensitivity > floor, sensitivity, np.inf)) / limit
        row = int(excess.argmax())
        first = first or excess[row]
        # After a gross blunder the linearisation is too far off to judge the small ones.
        if excess[row] <= 1 or (excess[row] < first / 10 and first > 100):
            break
        column = weight[row].toarray().ravel()
        column -= weight @ (design @ normals.solve((design.T @ column)[:, None])[:, 0])
        column -= updates[:number, row] @ updates[:number]
        updates[number] = update = column / np.sqrt(sensitivity[row])
        pull -= column * (pull[row] / sensitivity[row])
        before, sensitivity = sensitivity, sensitivity - update**2
        floor[row] = np.inf
        if not ((before > floor) & (sensitivity < 1e-3 * before)).any():
            rows.append(row)
    return np.array(rows, dtype=np.intp)


def weight_down(network: Network, solution: Solution) -> Solution:
    """From a solution without its blunders, give each row the weight (3 / w)⁴ where w exceeds 3."""
    for _ in range(_MOST_REWEIGHTINGS):
        factor = np.maximum((_ROBUST_FROM / np.fmax(np.abs(solution.w), _ROBUST_FROM)) ** 4, 1e-30)
        if np.abs(factor - solution.weights.factor).max() < 0.01 and solution.weights.factor.all():
            break
        solution = network.solve(solution.weights.reweighted(factor), solution.state)
    return solution
