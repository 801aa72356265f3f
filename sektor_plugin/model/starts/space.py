"""Starting coordinates in any dimension: heights and positions help each other in turn."""

from __future__ import annotations

from collections import deque
from statistics import median_low

import numpy as np

from ...arrays import Array, classify, medians
from ...progress import Progress
from ...survey.observations import Observations
from ...survey.vocabulary import DH, DISTANCE, EAST, SLOPE, ZENITH
from ..sizes import SIZEABLE
from .leftovers import search_leftovers
from .levels import place_in_plane
from .rivals import Rival, Starts
from .tapes import Tapes, ends_of
from .trilateration import trilaterate
from .visits import undisputed, with_visits_apart

_USUAL_ANGLE, _USUAL_LENGTH = 1e-5, 0.003  # radians and m: the deviations of rows that come without any
_THROUGH_HEIGHTS = 1e-3  # the relative error of a horizontal length that rests on starting heights


def find_starts(
    obs: Observations, given: Array, needed: Array, progress: Progress, sigma: Array | None = None, search: bool = True
) -> Starts:
    """Fill in the `needed` coordinates that are not given. Those that cannot be found stay NaN.

    `sigma` is each row's deviation, where it is known. Without `search`, only what can be constructed is found.
    """
    obs, xyz = obs.on_a_flat_earth, given.copy()
    for axis in range(3):
        rows = np.flatnonzero(obs.kind == EAST + axis)
        xyz[:, axis] = np.where(
            np.isnan(xyz[:, axis]), medians(obs.station[rows], obs.value[rows], len(xyz)), xyz[:, axis]
        )
    xyz[np.isnan(xyz[:, :2]).any(axis=1), :2] = np.nan
    if sigma is None:
        sigma = np.where(obs.angular, _USUAL_ANGLE, _USUAL_LENGTH)
    starts = Starts(xyz, [])
    while np.isnan(xyz[needed]).any():
        starts.in_doubt += _construct(obs, sigma, xyz, needed, starts.rivals, progress)
        missing = np.isnan(xyz) & needed
        if search and missing.any():
            starts.in_doubt += search_leftovers(obs, sigma, xyz, needed, progress)
        if np.isnan(xyz[missing]).all():
            break
    return starts


def _construct(
    obs: Observations, sigma: Array, xyz: Array, needed: Array, rivals: list[Rival], progress: Progress
) -> list[int]:
    """Fill in what can be built up point by point, and add to the `rivals`. Returns other points that are in doubt."""
    mirrored: list[int] = []
    slope, zenith = (_on_sight(obs, kind, obs.value) for kind in (SLOPE, ZENITH))
    bare = (obs.kind == SLOPE) & np.isnan(zenith)
    # The last resorts: a slope distance taken as level, heights that start from zero, and sights or sets in doubt.
    for last_resort in (False, True):
        missing = -1
        while missing != (missing := np.count_nonzero(np.isnan(xyz[needed]))) and missing:
            if needed[:, 2].any():
                level = np.hypot(*(xyz[obs.target, :2] - xyz[obs.station, :2]).T)
                if np.isnan(level[obs.kind == ZENITH]).any():
                    level = np.where(np.isnan(level), _on_sight(obs, DISTANCE, obs.value), level)
                with np.errstate(divide="ignore", invalid="ignore"):
                    rise = np.where(np.isnan(slope), level / np.tan(zenith), slope * np.cos(zenith)) - obs.lift
                rise = np.select([obs.kind == DH, obs.kind == ZENITH], [obs.value, rise], np.nan)
                _carry_heights(obs, rise, xyz[:, 2], needed[:, 2] & last_resort, progress)
            if bare.any():
                taped = np.isnan(xyz).all(axis=1) & needed[:, 2] & ~ends_of(obs, ~bare, len(xyz))
                tapes = Tapes.of(obs, np.where(bare, obs.value, np.nan), sigma, len(xyz), 3)
                mirrored += np.flatnonzero(trilaterate(tapes, xyz, taped, needed.any(axis=1), progress)[1]).tolist()
                mirrored += _cut_spheres(obs.take(np.flatnonzero(bare)), xyz, last_resort)
            if np.isnan(xyz[needed[:, 0], 0]).any():
                level, level_sigma = _levels(obs, sigma, slope, zenith, xyz[:, 2], last_resort)
                sights = obs
                if len(obs) >= SIZEABLE and not last_resort:
                    kept = undisputed(obs, level)
                    sights, level, level_sigma = with_visits_apart(obs.take(kept)), level[kept], level_sigma[kept]
                in_doubt, others = place_in_plane(sights, level, level_sigma, xyz[:, :2], needed[:, 0], progress)
                mirrored += in_doubt
                rivals += others
                plumb = np.flatnonzero((obs.kind == ZENITH) & (np.sin(zenith) < 1e-3))
                for here, there in ((obs.target, obs.station), (obs.station, obs.target)):
                    rows = plumb[np.isnan(xyz[here[plumb], 0])]
                    xyz[here[rows], :2] = xyz[there[rows], :2]
    return mirrored


def _levels(
    obs: Observations, sigma: Array, slope: Array, zenith: Array, height: Array, last_resort: bool
) -> tuple[Array, Array]:
    """Each row's horizontal length or NaN, and roughly its deviation. `slope` and `zenith` are those of its sight."""
    rise = height[obs.target] - height[obs.station] + obs.lift
    bare = (obs.kind == SLOPE) & np.isnan(zenith)
    with np.errstate(invalid="ignore"):
        steep = (obs.kind == ZENITH) & np.isnan(slope) & (np.abs(np.cos(zenith)) > 0.05)
        by_heights = np.fmin(np.sqrt(slope**2 - rise**2), slope) if last_resort else np.sqrt(slope**2 - rise**2)
    kinds = [obs.kind == DISTANCE, bare, obs.kind == SLOPE, steep]
    level = np.select(kinds, [obs.value, by_heights, slope * np.sin(zenith), rise * np.tan(zenith)], np.nan)
    with_zenith = np.hypot(sigma, slope * np.cos(zenith) * _on_sight(obs, ZENITH, sigma))
    through_heights = np.hypot(sigma, _THROUGH_HEIGHTS * level)
    return level, np.select(kinds, [sigma, through_heights, with_zenith, through_heights], np.nan)


def _on_sight(obs: Observations, kind: int, values: Array) -> Array:
    """For each row, the median of the `values` of one kind of row on the same sight."""
    rows = np.flatnonzero(obs.kind == kind)
    if not len(rows):
        return np.full(len(obs), np.nan)
    sight, first = classify(obs.station, obs.target, np.round(obs.lift, 2))
    return medians(sight[rows], values[rows], len(first))[sight]


def _carry_heights(obs: Observations, rise: Array, height: Array, may_start: Array, progress: Progress) -> None:
    """Each height is the median of those its neighbours give. A point that `may_start` a new part gets 0."""
    rows = np.flatnonzero(np.isfinite(rise))
    steps: list[list[tuple[int, float]]] = [[] for _ in height]
    for a, b, difference in zip(
        progress.each(obs.station[rows].tolist()), obs.target[rows].tolist(), rise[rows].tolist()
    ):
        steps[b].append((a, difference))
        steps[a].append((b, -difference))
    known = {point: value for point, value in enumerate(height.tolist()) if np.isfinite(value)}
    queue = deque(known)
    roots = iter(np.flatnonzero(may_start).tolist())
    while True:
        while queue:
            for point, _ in steps[queue.popleft()]:
                if point not in known:
                    known[point] = median_low(known[other] + step for other, step in steps[point] if other in known)
                    queue.append(point)
        root = next((root for root in roots if root not in known and steps[root]), None)
        if root is None:
            break
        known[root] = 0.0
        queue.append(root)
    height[list(known)] = list(known.values())


def _cut_spheres(obs: Observations, xyz: Array, last_resort: bool) -> list[int]:
    """Complete points from slope distances, one by one. Returns those that could as well lie on the other side."""
    mirrored = []
    here, there = np.concatenate([obs.station, obs.target]), np.concatenate([obs.target, obs.station])
    length, lift = np.tile(obs.value, 2), np.concatenate([obs.lift, -obs.lift])
    complete = np.isfinite(xyz).all(axis=1)
    if last_resort and not complete[here].any():  # nothing to start from: lay the first triangle level
        placed = [
            point
            for point in dict.fromkeys(np.column_stack([obs.station, obs.target]).ravel())
            if np.isfinite(xyz[point, 0])
        ]
        xyz[placed[:3], 2] = 0.0
        complete = np.isfinite(xyz).all(axis=1)
    for point in np.unique(here[~complete[here] & complete[there]]).tolist():
        rows = np.flatnonzero((here == point) & complete[there])
        centres = xyz[there[rows]] + np.outer(lift[rows], [0, 0, 1])
        free = np.isnan(xyz[point])
        squares = length[rows] ** 2 - ((centres[:, ~free] - xyz[point, ~free]) ** 2).sum(axis=1)
        middle = centres[:, free].mean(axis=0)
        offsets = centres[:, free] - middle
        right = (offsets**2).sum(axis=1) - squares
        _, spread, axes = np.linalg.svd(offsets)
        rank = np.count_nonzero(spread > 1e-3 * length[rows].mean())
        if rank < free.sum() - last_resort or (rank < free.sum() and not free[2]):
            continue
        position = axes[:rank].T @ np.linalg.lstsq(2 * offsets @ axes[:rank].T, right - right.mean(), rcond=None)[0]
        if rank < free.sum():
            depth = np.sqrt(max(np.mean(squares - ((offsets - position) ** 2).sum(axis=1)), 1e-4))
            position = position + axes[-1] * np.copysign(depth, axes[-1][-1])
            mirrored.append(point)
        xyz[point, free] = middle + position
        complete[point] = True
        if rank < free.sum():
            break  # the points that follow are checked against this guess
    return mirrored
