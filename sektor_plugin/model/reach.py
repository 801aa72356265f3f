"""What the measured lengths show before anything is solved: control beyond their reach, and misnamed targets."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Array, classify, graph, medians
from ..survey.observations import Observations
from ..survey.points import Points
from ..survey.vocabulary import DISTANCE, FIXED, SLOPE, UP

_OUT_OF_REACH = 1.5  # times the way along the sights
_SAME_LENGTH, _OTHER_LENGTH = 0.001, 0.01  # parts of it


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


def misnamed_targets(obs: Observations, count: int) -> Iterator[tuple[int, int, int]]:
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
