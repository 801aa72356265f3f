"""A long frame drifts. Where it has many points in common with another, it is bent so that it meets them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array

MANY_SHARED, _LONG = 12, 300  # points
_AROUND = 3  # shared points that say how far the frame has drifted at one of them, itself included
_MOST_STRAIN = 0.02  # of the distance to the next; a shared point that needs more is out of place itself
_STANDS_OUT = 30.0  # and so is one that needs so many times the usual step in the drift


def bent_onto(frame: dict[int, complex], known: dict[int, complex]) -> dict[int, complex]:
    """The points of the `frame` that are not `known`."""
    others = {point: at for point, at in frame.items() if point not in known}
    shared = [point for point in frame if point in known]
    if len(shared) < MANY_SHARED or len(others) < _LONG:
        return others
    own, at = np.array([frame[point] for point in shared]), np.array(list(others.values()))
    tree, gap = cKDTree(_as_pairs(own)), np.array([known[point] for point in shared]) - own
    spacing, beside = (both[:, 1] for both in tree.query(_as_pairs(own), 2))
    usual, step = usual_gaps(own, gap, _AROUND), np.median(np.abs(gap - gap[beside]))
    drift = np.where(np.abs(gap - usual) < np.minimum(_MOST_STRAIN * spacing, _STANDS_OUT * step), gap, usual)
    away, nearest = tree.query(_as_pairs(at), _AROUND)
    weight = 1 / (away[:, :-1] + 1e-9) - 1 / (away[:, -1:] + 1e-9) + 1e-12  # it fades out where another takes over
    at += (weight * drift[nearest[:, :-1]]).sum(axis=1) / weight.sum(axis=1)
    return dict(zip(others, at.tolist()))


def usual_gaps(at: Array, gap: Array, count: int) -> Array:
    """For each place, the median of the `count` nearest gaps. Both are complex numbers."""
    around = cKDTree(_as_pairs(at)).query(_as_pairs(at), count)[1]
    return np.median(gap[around].real, axis=1) + 1j * np.median(gap[around].imag, axis=1)


def _as_pairs(at: Array) -> Array:
    return np.column_stack([at.real, at.imag])
