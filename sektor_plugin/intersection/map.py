"""Where a resection is good: the convergence factor and the point error on a grid."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import SurveyError
from ..findings.phrases import counted
from ..findings.wording import intersection as say
from ..progress import Progress
from ..survey.points import Points
from ..survey.vocabulary import FIXED, WEIGHTED

WORST_ERROR = 1e9  # mm; stands for "indeterminate" on a danger circle
_STRIP_CELLS = 15_000  # so few that a strip's arrays stay in the processor's cache
_ON_THE_TARGET = 1e-6  # map units


@dataclass
class Grid:
    """Lengths are in map units, and the first row is the northernmost."""

    targets: Array  # north + i·east
    west: float
    north: float
    pixel: float
    columns: int
    rows: int
    unit: float

    @classmethod
    def over(cls, points: Points, extent: tuple[float, float, float, float] | None, pixel: float | None) -> Grid:
        """`extent` is west, south, east, north. Without one, or without a `pixel` size, the map chooses."""
        at = (
            np.unique(points.xyz[np.isin(points.status[:, 0], (FIXED, WEIGHTED)) & points.placed, :2], axis=0)
            / points.unit
        )
        if len(at) < 3:
            name = points.table.name if points.table else "the points"
            raise SurveyError(say.TOO_FEW_TARGETS(table=name, count=counted(len(at), "fixed point")))
        margin = np.ptp(at, axis=0).max() / 2
        west, south, east, north = extent or (*(at.min(axis=0) - margin), *(at.max(axis=0) + margin))
        width, height = east - west, north - south
        if not (width > 0 and height > 0 and (pixel is None or pixel > 0)):
            raise SurveyError(say.EMPTY_EXTENT())
        pixel = pixel or max(width, height) / 500
        columns, rows = (max(math.ceil(min(side / pixel, 1e15) - 1e-9), 1) for side in (width, height))
        if columns * rows > limits.RASTER_CELLS:
            enough = math.sqrt(width * height / limits.RASTER_CELLS) * 1.06  # so that two digits round up
            raise SurveyError(say.MAP_TOO_LARGE(cells=columns * rows, limit=limits.RASTER_CELLS, pixel=enough))
        return cls(at[:, 1] + 1j * at[:, 0], west, north, pixel, columns, rows, points.unit)

    def strips(self, sigma: float, max_range: float, progress: Progress) -> Iterator[tuple[int, Array, Array]]:
        """Each strip's first row, C and point error in mm, for one set of directions to all targets in range.

        A direction's gradient is its sight over the squared length, turned by a right angle, which changes neither.
        """
        step = max(_STRIP_CELLS // self.columns, 1)
        east = self.west + (np.arange(self.columns) + 0.5) * self.pixel
        for first in range(0, self.rows, step):
            north = self.north - (np.arange(first, min(first + step, self.rows)) + 0.5) * self.pixel
            # The sums over the targets, of the gradients and of their products.
            count, n, e, nn, ne, ee = np.zeros((6, len(north), len(east)))
            for target in self.targets:
                progress.check(0.8 * first / self.rows)
                northward, eastward = north[:, None] - target.real, east - target.imag
                inverse, seen = _inverse_squares(northward**2, eastward**2, max_range or math.inf)
                by_north, by_east = northward * inverse, eastward * inverse
                count += seen
                n += by_north
                e += by_east
                nn += by_north**2
                ne += by_north * by_east
                ee += by_east**2
            count[count < 3] = np.nan
            known = nn * ee - ne**2  # the determinant of the normal matrix, if the set's zero were known
            nn, ne, ee = nn - n * n / count, ne - n * e / count, ee - e * e / count
            free = np.maximum(nn * ee - ne**2, 0.0)
            with np.errstate(divide="ignore", invalid="ignore"):
                factor = np.where(free == 0, 1.0, np.clip(1 - free / known, 0.0, 1.0))
                error = np.minimum(sigma * self.unit * 1000 * np.sqrt((nn + ee) / free), WORST_ERROR)
            yield first, factor, np.where(free == 0, WORST_ERROR, error)


def _inverse_squares(of_rows: Array, of_columns: Array, max_range: float) -> tuple[Array, Array | bool]:
    """One over each cell's squared distance to a target, or 0 where that is not seen; and where it is."""
    squared = of_rows + of_columns
    if of_rows.min() + of_columns.min() > _ON_THE_TARGET**2 and of_rows.max() + of_columns.max() <= max_range**2:
        return 1 / squared, True
    seen = (squared > _ON_THE_TARGET**2) & (squared <= max_range**2)
    return np.divide(1.0, squared, out=np.zeros(squared.shape), where=seen), seen
