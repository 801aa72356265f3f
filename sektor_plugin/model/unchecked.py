"""The rows and the points that nothing checks."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from . import mechanisms
from .iteration import Solution
from .model import Model, touched_coordinates
from .repeats import Repeats

NO_CHECK = 1e-4  # a redundancy number
NOTICEABLE = 1e-5  # metres, for an error of one sigma


def unchecked_rows(solution: Solution, repeats: Repeats) -> Array:
    """Of each working row, whether nothing checks it but its own repeats."""
    return np.abs(solution.reliability.whole_redundancy - repeats.redundancy) < NO_CHECK


def unchecked_points(model: Model, solution: Solution, repeats: Repeats) -> Array:
    """The points that an error would move in a sight that nothing else checks."""
    normals, weights = solution.normals, solution.weights
    alone = unchecked_rows(solution, repeats)
    if not alone.any():
        return np.zeros(len(model.unknown), dtype=bool)
    sigma = np.zeros(len(alone))
    sigma[repeats.line] = weights.sigma * np.random.default_rng(0).uniform(1, 2, len(alone))
    load = normals.design.matrix.T @ (weights.matrix @ (sigma[repeats.line] * alone))
    shift = mechanisms.shifts(model, normals.solve(load[:, None])[:, 0], normals.datum)
    # In a free network something must stand still, though nothing may check it.
    has_a_check = touched_coordinates(model.obs.take(np.flatnonzero(~alone)), len(shift)).any(axis=1)
    return (np.abs(shift).max(axis=1) > NOTICEABLE) | (model.unknown.any(axis=1) & ~has_a_check)
