"""Pair the two faces of each pointing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import angles
from ..arrays import Array, classify, means, medians, occurrence, sums
from ..survey.observations import Observations
from ..survey.vocabulary import ZENITH
from .stochastic import half_sets

_CONTRADICTS = 6.0  # sigmas
_HEIGHT_PLACES = 6  # of a metre; zenith angles pair only if their heights agree so far


@dataclass
class Pairs:
    """Each is a reading, or the mean of one reading in each face."""

    of_row: Array  # (rows,): the pair of each row
    first: Array  # (pairs,), as are the rest: the first of its rows
    value: Array  # in the first face; radians or metres
    sigma: Array  # of the value
    half_difference: Array  # first face less second, halved, in radians; NaN without both
    lone: Array  # a single face in a set that has both

    @property
    def both(self) -> Array:
        """Whether each was read in both faces."""
        return np.isfinite(self.half_difference)


def pair_faces(obs: Observations, sigma: Array) -> Pairs:
    """The k-th reading of a target in one face goes with the k-th in the other.

    A reading that lacks its partner is freed of the collimation or index error that the station's pairs show.
    """
    halves, second = half_sets(obs), obs.face == 2
    lift = np.where(obs.kind == ZENITH, np.round(obs.lift, _HEIGHT_PLACES), 0.0)
    sight = classify(obs.set, obs.target, obs.kind, lift)[0]
    repetition = occurrence(classify(sight, second)[0])
    on_its_own = -1 - np.arange(len(obs))
    pair, first = classify(np.where(halves, sight, on_its_own), repetition)
    count, faces = len(first), np.bincount(pair)
    both = faces == 2
    reading, sign = obs.in_first_face, np.where(second, -1.0, 1.0)
    offset = np.where(obs.angular, angles.wrap(reading - reading[first][pair]), 0.0)
    half = np.where(both, sums(pair, offset * sign, count) / 2, np.nan)
    value = reading[first] + means(pair, offset, count)

    lone = halves[first] & ~both
    # A zenith angle has no orientation to absorb its index error, even in a set of one face.
    station, zenith = obs.station[first], obs.kind[first] == ZENITH
    biased = lone | (zenith & ~both & np.isin(station, station[zenith & both]))
    deviation = np.sqrt(sums(pair, sigma**2, count)) / faces
    value = value - np.where(biased, sign[first] * _face_errors(obs, first, half, deviation), 0.0)
    return Pairs(pair, first, value, deviation, half, lone)


def _face_errors(obs: Observations, first: Array, half: Array, sigma: Array) -> Array:
    """(pairs,), in radians: the median half difference of the sight, else of the set-up, else of the survey, or 0.

    Where the two middle values contradict each other, one is a blunder. The next wider group then says which.
    """
    station, kind, setup, target = (key[first] for key in (obs.station, obs.kind, obs.setup, obs.target))
    both, error = np.isfinite(half), np.zeros(len(first))
    for keys in ((kind,), (station, kind, setup), (station, kind, setup, target)):
        label = classify(*keys)[0]
        lower, upper = (sign * medians(label[both], sign * half[both], len(first))[label] for sign in (1, -1))
        prefers_the_upper = (upper - lower > _CONTRADICTS * sigma) & (np.abs(upper - error) < np.abs(lower - error))
        error = np.select([prefers_the_upper, np.isfinite(lower)], [upper, lower], error)
    return error
