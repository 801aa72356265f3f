"""The visits that a book records to each station."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array, classify, components, maxima
from ...survey.observations import Observations

_ELSEWHERE = 20  # rows of the book between two of an excerpt
_OTHER_LENGTH = 1.03  # times the shortest


def visits(obs: Observations) -> Array:
    """A label for each sight, which those from one name share if common targets join them; −1 for other rows.

    Where no set-up is stated, a new one begins wherever the book comes back to the name.
    """
    rows = np.flatnonzero(obs.is_sight)
    rows = rows[np.argsort(obs.row[rows], kind="stable")]
    station = obs.station[rows]
    moves_on = (np.diff(station, prepend=-1) != 0) | (np.diff(obs.setup[rows], prepend=-1) != 0)
    run = np.cumsum(moves_on | (np.diff(obs.row[rows], prepend=-1) > _ELSEWHERE))
    line = classify(station, obs.target[rows])[0]
    label = np.full(len(obs), -1)
    label[rows] = components(run, len(rows) + 1 + line, 2 * len(rows) + 1)[1][run]
    return label


def with_visits_apart(obs: Observations) -> Observations:
    """Each visit that has several targets gets sets of its own, since the name may stand for two marks."""
    visit = visits(obs) + 1
    targets = np.bincount(visit[classify(visit, obs.target)[1]])
    return replace(obs, set=classify(obs.set, visit * (targets[visit] > 1))[0])


def undisputed(obs: Observations, level: Array) -> Array:
    """The rows of all sights but those with grossly different lengths, which may have gone to two marks."""
    rows = np.flatnonzero(level > 0)
    sight, first = classify(obs.station, obs.target)
    longest, shortest = (sign * maxima(sight[rows], sign * level[rows], len(first)) for sign in (1, -1))
    return np.flatnonzero(~(longest > _OTHER_LENGTH * shortest)[sight])
