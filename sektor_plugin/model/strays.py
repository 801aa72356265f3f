"""Place a few points anew, from the rows around them."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..progress import Progress
from .model import rows_touching, touched_coordinates
from .selection import Selection
from .starts.space import find_starts


def placed_by_neighbours(selection: Selection, xyz: Array, lost: Array, progress: Progress) -> Array:
    """With the `lost` coordinates as those rows give them, where they leave no doubt."""
    obs = selection.survey.observations
    nearby = np.flatnonzero(np.isin(obs.station, obs.station[rows_touching(obs, lost)]))
    if not len(nearby):
        return xyz
    part = obs.take(nearby)
    needed = touched_coordinates(part, len(xyz))
    starts = find_starts(part, np.where(lost, np.nan, xyz), needed, progress, selection.sigma[nearby], search=False)
    is_found = lost & np.isfinite(starts.xyz)
    is_found[starts.mirrored] = False
    return np.where(is_found, starts.xyz, xyz)
