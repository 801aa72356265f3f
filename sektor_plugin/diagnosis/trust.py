"""How far each point of a network can be trusted."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..model.adjustment import Adjustment
from ..model.unchecked import NOTICEABLE, unchecked_rows
from ..survey.vocabulary import FIXED, HEIGHTS, PLANE, UP

TRUST = ("checked", "unchecked", "doubtful", "undetermined")
CHECKED, UNCHECKED, DOUBTFUL, UNDETERMINED = range(len(TRUST))
_BEYOND_THE_DATUM = 0.2  # of a point's largest shift; a free datum passes a little of every error on to all points


def trust(result: Adjustment) -> Array:
    """For each point, a number in TRUST; −1 for a fixed one."""
    axes = {PLANE: [0], HEIGHTS: [UP]}.get(result.dimension, [0, UP])
    held = (result.survey.points.status == FIXED)[:, axes]
    adjusted = result.adjusted[:, axes].any(axis=1)
    lacking = result.solved.missing[:, 0] | ~(adjusted | held.any(axis=1))
    doubtful = np.isin(np.arange(len(adjusted)), result.doubtful)
    return np.select([lacking, ~adjusted, doubtful, result.unchecked], [UNDETERMINED, -1, DOUBTFUL, UNCHECKED], CHECKED)


def rows_to_check(result: Adjustment, points: Array) -> tuple[Array, Array]:
    """The unchecked rows that move any of a few points, the most telling first; and (rows, points), which they move."""
    normals, index = result.solution.normals, result.model.index[points]
    load = np.zeros((result.model.size + 1, len(points)))
    load[index, np.arange(len(points))[:, None]] = np.random.default_rng(0).uniform(1, 2, index.shape)
    load = normals.datum.transform_function(load[:-1]) if normals.datum else load[:-1]
    rows = np.flatnonzero(unchecked_rows(result.solution, result.repeats))
    forces = normals.weights.matrix[rows] @ normals.design.matrix @ normals.solve(load)
    shift = np.abs(forces) * normals.weights.sigma[rows, None]
    moves = shift > np.maximum(NOTICEABLE, _BEYOND_THE_DATUM * bool(normals.datum) * shift.max(axis=0, initial=0.0))
    order = np.argsort(-shift.max(axis=1), kind="stable")
    order = order[moves[order].any(axis=1)]
    return rows[order], moves[order]
