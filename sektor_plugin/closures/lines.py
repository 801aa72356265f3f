"""Means of what was measured between pairs of points, and the control that they are held against."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, classify, find_pairs, means, sums
from ..survey.points import Points
from ..survey.vocabulary import FIXED, WEIGHTED


@dataclass
class Lines:
    """Each runs as its first row does."""

    a: Array  # (lines,), as are the next three
    b: Array
    value: Array  # metres or radians
    variance: Array
    of_row: Array  # (rows,): the line
    share: Array  # (rows,): the row's part in the mean; negative if it runs against its line

    @classmethod
    def of(cls, station: Array, target: Array, forward: Array, backward: Array, variance: Array) -> Lines:
        """`forward` is each row's value, and `backward` what it says of the opposite sense."""
        line, first = classify(np.minimum(station, target), np.maximum(station, target))
        along, weight = station == station[first][line], 1 / variance
        total = sums(line, weight, len(first))
        value = means(line, np.where(along, forward, backward), len(first), weight)
        return cls(
            station[first], target[first], value, 1 / total, line, np.where(along, weight, -weight) / total[line]
        )

    def __len__(self) -> int:
        return len(self.a)

    def between(self, start: Array, end: Array) -> Array:
        """The line of each pair of points, in either sense; −1 for none."""
        ours, wanted = np.sort([self.a, self.b], axis=0), np.sort([start, end], axis=0)
        return find_pairs(*ours, *wanted)

    def sense(self, line: Array, start: Array) -> Array:
        """1 where a line is walked as it runs, else −1."""
        return np.where(pick(self.a, line, -1) == start, 1.0, -1.0)


def pick(values: Array, index: Array, otherwise: float = np.nan) -> Array:
    """`values[index]`, with `otherwise` for −1."""
    return np.append(values, otherwise)[index]


def control(points: Points, axis: int) -> tuple[Array, Array]:
    """(points,): whether a coordinate is known, and its variance in m². A fixed one has none."""
    status = points.status[:, axis]
    known = np.isin(status, (FIXED, WEIGHTED)) & np.isfinite(points.xyz[:, axis])
    return known, np.where(status == WEIGHTED, np.nan_to_num(points.sigma[:, axis]) ** 2, 0.0)
