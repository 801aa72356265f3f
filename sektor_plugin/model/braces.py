"""A point on the line between the ends of its distances.

The linear equations do not hold it sideways, so Gauss–Newton swings from side to side. Newton's method has one more
term, by which a stretched distance resists a turn as a taut string does. That term is the brace.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..engine.weights import Weights
from ..survey.vocabulary import BEARINGS, DH, DISTANCE, SLOPE, UP, ZENITH
from .model import Model

SLACK = 0.1  # a distance counts as stretched by at least this part of its sigma
_ON_THE_LINE = 0.02  # the sine of the angle between its distances


def _sights(model: Model, xyz: Array, points: Array) -> tuple[Array, Array, Array]:
    """The distances at some points: their rows, the axes that count in each, and their vectors."""
    obs = model.obs
    rows = np.flatnonzero(np.isin(obs.kind, (DISTANCE, SLOPE)) & (points[obs.station] | points[obs.target]))
    axes = np.ones((len(rows), 3), dtype=bool)
    axes[:, UP] = obs.kind[rows] == SLOPE
    return rows, axes, np.where(axes, xyz[obs.target[rows]] - xyz[obs.station[rows]], 0.0)


def stiffness(model: Model, xyz: Array, weights: Weights, tension: Array, points: Array) -> sparse.csr_matrix | None:
    """What the distances at `points` add to the normal matrix. Along a sight it is nothing beside the sight's own."""
    rows, axes, sights = _sights(model, xyz, points)
    if not len(rows):
        return None
    strength = np.sqrt(weights.diagonal[rows] * tension[rows] / np.maximum(np.linalg.norm(sights, axis=1), 1e-3))
    sight, axis = np.nonzero(axes)
    difference = sparse.csr_matrix((len(sight), model.size))
    for ends, sign in ((model.obs.station, -1), (model.obs.target, 1)):
        column = model.index[ends[rows[sight]], axis]
        free = np.flatnonzero(column >= 0)
        difference += sparse.csr_matrix((sign * strength[sight[free]], (free, column[free])), difference.shape)
    return (difference.T @ difference).tocsr()


def on_a_line(model: Model, xyz: Array, braced: Array) -> Array:
    """The braced points whose distances all run along one line, or in space in one plane."""
    if not braced.any():
        return np.zeros(0, dtype=np.intp)
    rows, _, sights = _sights(model, xyz, braced)
    units = sights / np.linalg.norm(sights, axis=1)[:, None]
    obs, open_axes = model.obs, model.unknown.copy()
    holds_height = np.isin(obs.kind, (ZENITH, DH))
    open_axes[np.append(obs.station[holds_height], obs.target[holds_height]), UP] = False
    found = []
    sighted = obs.target[np.isin(obs.kind, BEARINGS)]  # a direction holds its target sideways
    for point in np.setdiff1d(np.flatnonzero(braced), sighted).tolist():
        own = units[(obs.station[rows] == point) | (obs.target[rows] == point)][:, open_axes[point]]
        if own.size and len(own) > 1 and np.linalg.eigvalsh(own.T @ own)[0] < _ON_THE_LINE**2 * len(own):
            found.append(point)
    return np.array(found, dtype=np.intp)
