"""Control that lies farther from the rest than the measured lengths reach."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Array, classify, graph, medians
from ..survey.observations import Observations
from ..survey.points import Points
from ..survey.vocabulary import DISTANCE, FIXED, SLOPE, UP

_OUT_OF_REACH = 1.5  # times the way along the sights


def measured_lengths(obs: Observations) -> tuple[Array, Array, Array]:
    """The station, the target and the median length of each line that has one. The way back is another line."""
    rows = np.flatnonzero(np.isin(obs.kind, (DISTANCE, SLOPE)))
    line, first = classify(obs.station[rows], obs.target[rows])
    return obs.station[rows[first]], obs.target[rows[first]], medians(line, obs.value[rows], len(first))


def out_of_reach(obs: Observations, points: Points) -> Array:
    """The fixed points that lie too far from all their neighbours. None if that is so for most."""
    station, target, length = measured_lengths(obs)
    control = np.flatnonzero((points.status[:, 0] == FIXED) & points.placed)
    if len(control) < 3 or not len(length):
        return control[:0]
    edges = graph(station, target, len(points), length)
    way, _, nearest = csgraph.dijkstra(edges, directed=False, indices=control, return_predecessors=True, min_only=True)
    # Two control points are neighbours where a sight leads from the surroundings of one into those of the other.
    crosses = nearest[station] != nearest[target]
    pairs = np.array([nearest[station[crosses]], nearest[target[crosses]]])
    apart = np.linalg.norm(points.xyz[pairs[0], :UP] - points.xyz[pairs[1], :UP], axis=1)
    is_too_far = apart > _OUT_OF_REACH * (way[station] + length + way[target])[crosses]
    found = np.setdiff1d(pairs[:, is_too_far], pairs[:, ~is_too_far])
    return found if 2 * len(found) <= len(control) else found[:0]
