"""What repeated readings of a sight say by themselves: the station adjustment that is hidden in a network.

Repeats agree far better than sights do with one another, since they share all that the air and the target add. So they
do not count as a check of a point, and after both faces and several sets they must not set the scale of its deviations.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, classify, ratio
from ..engine.design import Design
from ..engine.normals import Normals, analyse
from ..engine.reliability import UNCHECKED, Reliability
from ..engine.weights import Weights
from ..survey.vocabulary import SIGHTED, SLOPE, ZENITH
from .model import Model
from .selection import Selection

_DEPENDENT = 1e-9  # the pivot of a station's directions, which can turn with their sets


@dataclass
class Repeats:
    """Each array has an entry for each working row."""

    line: Array  # a label that the repeats of one reading share
    redundancy: Array  # the part of the row's redundancy number that its repeats give
    squares: Array  # and its part of the weighted sum of squares that they give

    @classmethod
    def of(
        cls, selection: Selection, model: Model, normals: Normals, residual: Array, separate: Array | None = None
    ) -> Repeats:
        """Rows with different labels in `separate` repeat nothing of one another."""
        obs, design, weights = model.obs, normals.design, normals.weights
        raised = np.isin(selection.kind, (ZENITH, SLOPE))
        line, first = classify(
            np.where(np.isin(selection.kind, SIGHTED) & ~selection.plumb, selection.kind, -1 - np.arange(len(obs))),
            obs.station,
            obs.target,
            obs.backsight,
            *(np.nan_to_num(height) * raised for height in (obs.hi, obs.ht)),
            *([obs.setup] * bool(design.is_error.any())),
            *([] if separate is None else [separate]),
        )
        if len(first) == len(obs):
            return cls(line, np.zeros(len(obs)), np.zeros(len(obs)))
        circles = _circles(design, model.n_coordinates)
        is_alike = (circles.columns == circles.columns[first[line]]) & (circles.values == circles.values[first[line]])
        is_tied = ~is_alike.all(axis=1)
        is_tied[weights.rows] = True

        # The value of a line is the mean of its rows, unless circles or correlations tie it to other lines.
        share = np.nan_to_num(ratio(weights.diagonal, np.bincount(line, weights.diagonal)[line]))
        redundancy = np.where((weights.factor > 0) & (1 - share > UNCHECKED), 1 - share, 0.0)
        left = residual - np.bincount(line, share * residual)[line]
        if len(rows := np.flatnonzero(np.isin(line, line[is_tied]))):
            stations = _station_adjustment(normals, circles, line, rows)
            redundancy[rows] = np.nan_to_num(Reliability.of(stations).redundancy)
            left[rows] = residual[rows] - stations.design.matrix @ stations.correction(residual[rows])
        left *= weights.counts
        return cls(line, redundancy, left * (weights.matrix @ left))


def _circles(design: Design, n_coordinates: int) -> Design:
    """The part of the design that belongs neither to coordinates nor to random errors."""
    is_own = (design.columns >= n_coordinates) & ~np.append(design.is_error, False)[design.columns]
    slots = is_own.any(axis=0)
    return Design(np.where(is_own, design.columns, -1)[:, slots], design.values[:, slots], design.size)


def _station_adjustment(normals: Normals, circles: Design, line: Array, rows: Array) -> Normals:
    """Of some rows. Each line's value is an unknown of its own, beside those of the circles."""
    unknowns = np.column_stack([circles.size + line[rows], circles.columns[rows]])
    used, number = np.unique(np.append(-1, unknowns), return_inverse=True)
    columns = (number[1:] - 1).reshape(unknowns.shape).astype(np.int32)
    design = Design(columns, np.column_stack([np.ones(len(rows)), circles.values[rows]]), len(used) - 1)
    whole, progress = normals.weights, normals.progress
    weights = Weights(whole.sigma[rows], whole.correlations.among(rows, len(line)), whole.factor[rows])
    return Normals(analyse(design, weights, None, progress), design, weights, progress, tolerance=_DEPENDENT)
