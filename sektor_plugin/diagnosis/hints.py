"""Wrong names that the book itself hints at. In a network of traverses, the misfit may show far from its cause."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Array, classify, components, graph
from ..model.reach import measured_lengths
from ..survey.observations import Observations
from .causes.cause import Suspect, as_rows
from .causes.names import TwoMarks
from .causes.readings import SwappedTargets, WrongMark
from .view import View

_MOST_OF_A_KIND = 3
_SAME_LENGTH, _OTHER_LENGTH = 0.001, 0.01  # parts of it


def hints(view: View) -> Iterator[Suspect]:
    """Of each kind, those that are the fewest sights away from the worst rows."""
    obs, count = view.obs, len(view.xyz)
    sights = np.flatnonzero(obs.is_sight)
    worst = np.flatnonzero(view.trial.gross) if view.trial.gross.any() else view.w.argmax()
    edges = graph(obs.station[sights], obs.target[sights], count)
    away = csgraph.dijkstra(edges, False, np.unique(obs.station[worst]), unweighted=True, min_only=True)

    peers = view.sights.sight.max(initial=0) + 1
    misnamed = sorted(_misnamed(obs, count), key=lambda names: away[names[0]])
    for station, written, meant in misnamed[:_MOST_OF_A_KIND]:
        own, other = (
            sights[(obs.station[sights] == station) & (obs.target[sights] == end)] for end in (written, meant)
        )
        if len(other):
            marks = min(written, meant), max(written, meant)
            yield Suspect(SwappedTargets(as_rows(np.append(own, other)), marks), 0, 2 * peers)
        else:
            yield Suspect(WrongMark(as_rows(own), written, meant), 0, peers * count)
    for point, rows in _occupied_twice(obs, away):
        yield Suspect(TwoMarks(as_rows(rows), point), int(view.model.touched[point].sum()), count)


def _misnamed(obs: Observations, count: int) -> Iterator[tuple[int, int, int]]:
    """A station, a target as written, and another point whose length to the station is the same and has no match."""
    station, target, length = measured_lengths(obs)
    if not len(length):
        return
    lengths = graph(station, target, count, length)
    is_lone = np.abs(np.asarray(lengths[target, station]).ravel() / length - 1) > _OTHER_LENGTH
    lone = graph(station[is_lone], target[is_lone], count, length[is_lone])
    for inward in np.flatnonzero(is_lone & np.isin(target, station[is_lone])).tolist():
        at = int(target[inward])
        outward = slice(lone.indptr[at], lone.indptr[at + 1])
        for written in lone.indices[outward][np.abs(lone.data[outward] / length[inward] - 1) < _SAME_LENGTH].tolist():
            yield at, written, int(station[inward])


def _occupied_twice(obs: Observations, away: Array) -> Iterator[tuple[int, Array]]:
    """Names with set-ups that have no target in common, and the rows of the last: its own, and those from its targets.

    Where no set-up is stated, a new one begins wherever the book comes back to the name.
    """
    rows = np.flatnonzero(obs.is_sight)
    rows = rows[np.argsort(obs.row[rows], kind="stable")]
    station, target = obs.station[rows], obs.target[rows]
    visit = np.cumsum((np.diff(station, prepend=-1) != 0) | (np.diff(obs.setup[rows], prepend=-1) != 0))
    line = classify(station, target)[0]
    setup = components(visit, len(rows) + 1 + line, 2 * len(rows) + 1)[1][visit]
    twice = np.flatnonzero(np.bincount(station[classify(setup)[1]]) > 1)
    for point in twice[np.argsort(away[twice], kind="stable")][:_MOST_OF_A_KIND].tolist():
        own = setup == setup[station == point][-1]
        yield point, rows[own | ((target == point) & np.isin(station, target[own]))]
