"""Find the points that start far off, and place them anew from the rows around them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, classify
from ..progress import Progress
from ..survey.observations import Observations
from ..survey.points import Points
from ..survey.vocabulary import NEW
from .model import Model, rows_touching, touched_coordinates
from .selection import Selection
from .starts.space import find_starts

_STRAY = 0.3  # of a point's rows


def rows_at(model: Model, rows: Array) -> Array:
    """For each point, how many of the marked rows have an end there."""
    ends = np.column_stack([model.obs.station, model.obs.target, model.obs.backsight])[rows]
    return np.bincount(ends[ends >= 0], minlength=len(model.unknown))


def strays(model: Model, gross: Array) -> Array:
    """The points that are not held, and have many `gross` rows."""
    return model.unknown.any(axis=1) & (rows_at(model, gross) > _STRAY * rows_at(model, np.ones_like(gross)))


def side_shots(obs: Observations, points: Points) -> Array:
    """For each point, whether it is new and has no tie but the sights from one station."""
    first = classify(obs.station, obs.target)[1]
    stations = np.bincount(obs.target[first][obs.target[first] >= 0], minlength=len(points))
    is_tied = np.isin(np.arange(len(points)), np.append(obs.station, obs.backsight))
    return (stations == 1) & ~is_tied & (points.status[:, 0] == NEW)


def placed_by_neighbours(selection: Selection, xyz: Array, lost: Array, progress: Progress) -> Array:
    """With the `lost` coordinates as those rows give them, where they leave no doubt."""
    obs = selection.survey.observations
    nearby = np.flatnonzero(np.isin(obs.station, obs.station[rows_touching(obs, lost)]))
    if not len(nearby):
        return xyz
    part, points = among_themselves(obs.take(nearby))
    given, needed = np.where(lost, np.nan, xyz)[points], touched_coordinates(part, len(points))
    starts = find_starts(part, given, needed, progress, selection.sigma[nearby], search=False)
    is_found = lost[points] & np.isfinite(starts.xyz)
    is_found[starts.mirrored] = False
    placed = xyz.copy()
    placed[points] = np.where(is_found, starts.xyz, xyz[points])
    return placed


def among_themselves(obs: Observations) -> tuple[Observations, Array]:
    """Some rows with their points numbered from 0, and those points' former numbers."""
    ends = np.stack([obs.station, obs.target, obs.backsight])
    points = np.unique(ends[ends >= 0])
    station, target, backsight = np.where(ends >= 0, np.searchsorted(points, ends), -1)
    return replace(obs, station=station, target=target, backsight=backsight), points
