"""Computed starts carry a fault on from point to point. It shows far away, in the seams where they meet the rest."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, classify
from ..survey.observations import Observations
from ..survey.points import Points
from .blunders import GROSS, relative_misfits
from .iteration import Network
from .model import State
from .strays import side_shots

TORN = 0.5  # radians, or part of the length
_MANY_GROSS = 40  # rows
_FEW_NEIGHBOURS = 3.5  # of a point, on average; a traverse has 2, a grid of triangles 6


def is_mostly_computed(network: Network, start: Array) -> bool:
    unknown = network.model.unknown[:, 0]
    return bool(2 * np.count_nonzero((start[:, 0] != network.points.xyz[:, 0])[unknown]) > unknown.sum())


def is_only_strained(network: Network, state: State) -> bool:
    """Whether the seams are long, but so narrow that a plain adjustment closes them."""
    misfits = relative_misfits(network, state)
    return bool(np.count_nonzero(misfits > GROSS) >= _MANY_GROSS and misfits.max() < TORN)


def is_slack(obs: Observations, points: Points) -> bool:
    """Whether the network consists of traverses, side shots apart."""
    rows = np.flatnonzero(obs.is_sight & ~side_shots(obs, points)[obs.target])
    ends = np.sort([obs.station[rows], obs.target[rows]], axis=0)
    return bool(len(rows) and 2 * len(classify(*ends)[1]) < _FEW_NEIGHBOURS * len(np.unique(ends)))
