"""Wrong names that the book itself hints at. In a network of traverses, the misfit may show far from its cause."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Array, classify, graph
from ..model.model import rows_reaching, touched_coordinates
from ..model.reach import misnamed_targets
from ..model.starts.visits import visits
from ..survey.observations import Observations
from ..survey.vocabulary import DISTANCE, SLOPE
from .causes.cause import Suspect, as_rows
from .causes.names import TwoMarks
from .causes.readings import SwappedTargets, WrongMark
from .sights import Sights

_MOST_OF_A_KIND = 3
_OTHER_LENGTH = 0.03  # a part of it


def hints(obs: Observations, count: int, worst: Array) -> Iterator[Suspect]:
    """Of each kind, those that are the fewest sights away from the `worst` rows. `count` is that of the points."""
    sights = np.flatnonzero(obs.is_sight)
    edges = graph(obs.station[sights], obs.target[sights], count)
    away = csgraph.dijkstra(edges, False, np.unique(obs.station[worst]), unweighted=True, min_only=True)

    peers = int(Sights(obs).sight.max(initial=0)) + 1
    misnamed = sorted(misnamed_targets(obs, count), key=lambda names: away[names[0]])
    for station, written, meant in misnamed[:_MOST_OF_A_KIND]:
        at_the_station = sights[obs.station[sights] == station]
        own, other = (at_the_station[rows_reaching(obs.take(at_the_station), end)] for end in (written, meant))
        if len(other):
            marks = min(written, meant), max(written, meant)
            yield Suspect(SwappedTargets(as_rows(np.append(own, other)), marks), 0, 2 * peers)
        else:
            yield Suspect(WrongMark(as_rows(own), written, meant), 0, peers * count)
    for point, rows in chain(_moved_on(obs, away), _occupied_twice(obs, away, worst)):
        yield Suspect(TwoMarks(as_rows(rows), point), int(touched_coordinates(obs, count)[point].sum()), count)


def _moved_on(obs: Observations, away: Array) -> Iterator[tuple[int, Array]]:
    """Stations from which several targets were measured again with other lengths, and the rows from there on.

    Where the instrument's height changes in between, the later set-up begins with that.
    """
    rows = np.flatnonzero(np.isin(obs.kind, (DISTANCE, SLOPE)))
    rows = rows[np.argsort(obs.row[rows], kind="stable")]
    line, first = classify(obs.station[rows], obs.target[rows], obs.kind[rows])
    earlier = rows[first[line]]
    differs = np.abs(obs.value[rows] - obs.value[earlier]) > _OTHER_LENGTH * obs.value[earlier]
    again, earlier = rows[differs], earlier[differs]
    several = np.flatnonzero(np.bincount(obs.station[np.unique(earlier)]) > 1)
    for point in several[np.argsort(away[several], kind="stable")][:_MOST_OF_A_KIND].tolist():
        own, here = np.flatnonzero((obs.station == point) & obs.is_sight), obs.station[again] == point
        last, begin = earlier[here][obs.row[earlier[here]].argmax()], obs.row[again[here]].min()
        raised = obs.row[own[(obs.row[own] > obs.row[last]) & (np.abs(obs.hi[own] - obs.hi[last]) > 0)]]
        if obs.row[last] < begin:
            yield point, own[obs.row[own] >= raised.min(initial=begin)]


def _occupied_twice(obs: Observations, away: Array, worst: Array) -> Iterator[tuple[int, Array]]:
    """Names with set-ups that have no target in common, and the rows of one: its own, and those from its targets.

    That is the last of the set-ups with the most of the `worst` rows.
    """
    rows = np.flatnonzero(obs.is_sight)
    rows = rows[np.argsort(obs.row[rows], kind="stable")]
    station, target, setup = obs.station[rows], obs.target[rows], visits(obs)[rows]
    line = classify(station, target)[0]
    has_an_angle = np.bincount(setup[classify(line)[1]], minlength=setup.max(initial=0) + 1)[setup] > 1
    twice = np.flatnonzero(np.bincount(station[has_an_angle][classify(setup[has_an_angle])[1]]) > 1)
    for point in twice[np.argsort(away[twice], kind="stable")][:_MOST_OF_A_KIND].tolist():
        setups = list(dict.fromkeys(setup[(station == point) & has_an_angle][::-1].tolist()))
        own = setup == max(setups, key=np.bincount(setup, np.isin(rows, worst)).__getitem__)
        is_aimed_at = (target == point) | (obs.backsight[rows] == point)
        yield point, rows[own | (is_aimed_at & np.isin(station, np.append(target[own], obs.backsight[rows[own]])))]
