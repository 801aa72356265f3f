"""Control that lies farther from the rest than the measured lengths reach."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Array, classify, graph, medians
from ..survey.observations import Observations
from ..survey.points import Points
from ..survey.vocabulary import DISTANCE, FIXED, SLOPE, UP

_OUT_OF_REACH = 1.5  # times the way along the sights


def out_of_reach(obs: Observations, points: Points) -> Array:
    """The fixed points for which that holds towards all their neighbours, while it does not hold for most."""
    rows, count = np.flatnonzero(np.isin(obs.kind, (DISTANCE, SLOPE))), len(points)
    control = np.flatnonzero((points.status[:, 0] == FIXED) & points.placed)
    if len(control) < 3 or not len(rows):
        return control[:0]
    line, first = classify(obs.station[rows], obs.target[rows])
    ends, length = (obs.station[rows[first]], obs.target[rows[first]]), medians(line, obs.value[rows], len(first))
    way, _, nearest = csgraph.dijkstra(graph(*ends, count, length), False, control, True, min_only=True)
    # Two control points are neighbours where a sight leads from the surroundings of one into those of the other.
    crosses = nearest[ends[0]] != nearest[ends[1]]
    pairs = np.array([nearest[end][crosses] for end in ends])
    apart = np.linalg.norm(points.xyz[pairs[0], :UP] - points.xyz[pairs[1], :UP], axis=1)
    is_too_far = apart > _OUT_OF_REACH * (way[ends[0]] + length + way[ends[1]])[crosses]
    found = np.setdiff1d(pairs[:, is_too_far], pairs[:, ~is_too_far])
    return found if 2 * len(found) <= len(control) else found[:0]
