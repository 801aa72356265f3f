"""Computed starts carry a fault on from point to point. It shows far away, in the seams where they meet the rest."""

from __future__ import annotations

import numpy as np

from .. import angles
from ..arrays import Array, classify
from ..survey.observations import Observations
from ..survey.points import Points
from .blunders import GROSS, relative_misfits
from .iteration import Network
from .model import State
from .reach import misnamed_targets
from .strays import side_shots

_TORN = 0.5  # radians, or part of the length
_MANY_TORN, _MANY_GROSS = 20, 40  # rows
_FEW_NEIGHBOURS = 3.5  # of a point, on average; a traverse has 2, a grid of triangles 6


def is_mostly_computed(network: Network, start: Array) -> bool:
    unknown = network.model.unknown[:, 0]
    return bool(2 * np.count_nonzero((start[:, 0] != network.points.xyz[:, 0])[unknown]) > unknown.sum())


def is_torn(network: Network, state: State) -> bool:
    """Whether the seams gape: all along, or where the book hints at a wrong name or reading."""
    obs, torn = network.model.obs, relative_misfits(network, state) > _TORN
    if not 0 < torn.sum() < _MANY_TORN:
        return bool(torn.any())
    disputed = disputed_readings(network, state)
    is_elsewhere = len(disputed) and not np.isin(obs.station[torn], obs.station[disputed]).all()
    return bool(is_elsewhere) or any(misnamed_targets(obs, len(state.xyz)))


def disputed_readings(network: Network, state: State) -> Array:
    """The rows of the sights that were read twice, with grossly different values. The start may follow either."""
    model, obs = network.model, network.model.obs
    line = classify(obs.kind, obs.station, obs.target, obs.backsight)[0]
    twice = np.flatnonzero(np.bincount(line)[line] == 2)
    one, other = twice[np.argsort(line[twice], kind="stable")].reshape(-1, 2).T
    misfit, apart = model.evaluate(state, network.value)[0], np.zeros(len(obs))
    apart[one] = apart[other] = misfit[one] - misfit[other]
    apart = np.where(obs.angular, angles.wrap(apart), apart)
    return np.flatnonzero(model.relative(apart, network.value) > GROSS)


def is_only_strained(network: Network, state: State) -> bool:
    """Whether the seams are long, but so narrow that a plain adjustment closes them."""
    misfits = relative_misfits(network, state)
    return bool(np.count_nonzero(misfits > GROSS) >= _MANY_GROSS and misfits.max() < _TORN)


def is_slack(obs: Observations, points: Points) -> bool:
    """Whether the network consists of traverses, side shots apart."""
    rows = np.flatnonzero(obs.is_sight & ~side_shots(obs, points)[obs.target])
    ends = np.sort([obs.station[rows], obs.target[rows]], axis=0)
    return bool(len(rows) and 2 * len(classify(*ends)[1]) < _FEW_NEIGHBOURS * len(np.unique(ends)))
