"""One linearisation for each type of observation, in Cartesian east, north and height."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from . import vocabulary as words

STATION, TARGET, BACKSIGHT = range(3)
Linearised = tuple[Array, list[Array]]


@dataclass(frozen=True)
class Equation:
    """`slots` lists the (end, axis) of each coordinate that the value depends on.

    `linearise` takes the station, the sight to the target and the sight to the backsight, each with one row an axis.
    It returns the values and the derivatives, slot by slot.
    """

    slots: tuple[tuple[int, int], ...]
    linearise: Callable[[Array, Array, Array], Linearised]


def _bearing(_: Array, sight: Array, __: Array) -> Linearised:
    east, north = sight[:2]
    square = east**2 + north**2
    by_east, by_north = north / square, -east / square
    return np.arctan2(east, north), [-by_east, -by_north, by_east, by_north]


def _angle(station: Array, sight: Array, back: Array) -> Linearised:
    (ahead, a), (behind, b) = _bearing(station, sight, back), _bearing(station, back, sight)
    return ahead - behind, [a[0] - b[0], a[1] - b[1], a[2], a[3], -b[2], -b[3]]


def _length(sight: Array) -> Linearised:
    length = np.sqrt((sight**2).sum(axis=0))
    return length, [*(-sight / length), *(sight / length)]


def _zenith(_: Array, sight: Array, __: Array) -> Linearised:
    east, north, up = sight
    level = np.hypot(east, north)
    square = level**2 + up**2
    outward = up / (square * np.where(level > 0, level, np.inf))  # a plumb sight has no direction to lean in
    slopes = [east * outward, north * outward, -level / square]
    return np.arctan2(level, up), [*(-slope for slope in slopes), *slopes]


def _difference(axis: int) -> Equation:
    def linearise(_: Array, sight: Array, __: Array) -> Linearised:
        return sight[axis], [-np.ones(sight.shape[1]), np.ones(sight.shape[1])]

    return Equation(((STATION, axis), (TARGET, axis)), linearise)


def _coordinate(axis: int) -> Equation:
    return Equation(((STATION, axis),), lambda station, _, __: (station[axis], [np.ones(station.shape[1])]))


def _slots(ends: int, axes: int) -> tuple[tuple[int, int], ...]:
    return tuple((end, axis) for end in range(ends) for axis in range(axes))


# A direction is a bearing less its set's orientation, which the model adds.
EQUATIONS = {
    words.DIRECTION: Equation(_slots(2, 2), _bearing),
    words.ANGLE: Equation(_slots(3, 2), _angle),
    words.AZIMUTH: Equation(_slots(2, 2), _bearing),
    words.ZENITH: Equation(_slots(2, 3), _zenith),
    words.DISTANCE: Equation(_slots(2, 2), lambda _, sight, __: _length(sight[:2])),
    words.SLOPE: Equation(_slots(2, 3), lambda _, sight, __: _length(sight)),
    words.DH: _difference(2),
    words.DE: _difference(0),
    words.DN: _difference(1),
    words.EAST: _coordinate(0),
    words.NORTH: _coordinate(1),
    words.HEIGHT: _coordinate(2),
}
