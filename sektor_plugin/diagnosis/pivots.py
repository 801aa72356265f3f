"""The station at which a traverse has a wrong angle, however large. The linear test only finds a small one.

All that was carried on from there is turned about that station, until it meets the rest in a seam of gross rows. So
the station is the one point that the two sides of the seam agree on.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, classify
from ..model.model import touched_coordinates
from ..model.starts.space import find_starts
from ..model.strays import among_themselves, side_shots
from ..survey.vocabulary import ANGLE, DIRECTION
from .causes.cause import Suspect, as_rows
from .causes.readings import Blunder, Pointing
from .gaps import as_complex
from .view import View

_MOST_SEAMS = 3
_LEAST_TURN = 1e-3  # radians
_CLEARLY_NEAREST = 3.0  # times as far from the pivot is the next station


def wrong_angles(view: View) -> Iterator[Suspect]:
    obs, at = view.obs, as_complex(view.xyz)
    turned = np.flatnonzero(np.isin(obs.kind, (DIRECTION, ANGLE)) & view.checked)
    stations = np.unique(obs.station[turned])
    for pivot in _pivots(view) if len(stations) > 1 else ():
        away = np.abs(at[stations] - pivot)
        nearest, following = np.argsort(away)[:2]
        if _CLEARLY_NEAREST * away[nearest] < away[following]:
            yield from _suspects_among(turned[obs.station[turned] == stations[nearest]], view)


def _suspects_among(rows: Array, view: View) -> Iterator[Suspect]:
    """Of one station. Between two sights it makes no difference which is left out."""
    obs = view.obs
    targets = list(dict.fromkeys(obs.target[rows[np.argsort(-view.w[rows])]].tolist()))
    for target in targets[: 1 + (len(targets) > 2)]:
        own = as_rows(rows[obs.target[rows] == target])
        yield Suspect(Blunder(own) if len(own) == 1 else Pointing(own, target), 1, int(view.checked.sum()))


def _pivots(view: View) -> Iterator[complex]:
    obs, gross = view.obs, view.trial.gross
    rows = np.flatnonzero(gross & obs.is_sight)
    ends = np.sort([obs.station[rows], obs.target[rows]], axis=0)
    for one, other in ends[:, classify(*ends)[1]].T[:_MOST_SEAMS].tolist() if len(rows) else ():
        if (pivot := _pivot(view, one, other)) is not None:
            yield pivot


def _pivot(view: View, one: int, other: int) -> complex | None:
    """The rows across the seam are right. Their figure is fitted to either side, and the two fits are compared."""
    obs, at = view.obs, as_complex(view.xyz)
    mates = [_mate(view, one, other), _mate(view, other, one)]
    if min(mates) < 0:
        return None
    inside = np.isin([obs.station, obs.target, obs.backsight], [one, other, *mates, -1]).all(axis=0)
    piece, points = among_themselves(obs.take(np.flatnonzero(inside & obs.is_sight)))
    needed = touched_coordinates(piece, len(points))
    local = np.full(len(at), complex(np.nan))
    blank = np.full(needed.shape, np.nan)
    local[points] = as_complex(find_starts(piece, blank, needed, view.trial.ground.progress, search=False).xyz)
    ends = [one, other]
    turn = np.exp(1j * (np.angle(at[mates] - at[ends]) - np.angle(local[mates] - local[ends])))
    shift = at[ends] - turn * local[ends]
    if not abs(turn[0] - turn[1]) > _LEAST_TURN:
        return None
    return complex(shift[0] + turn[0] * (shift[1] - shift[0]) / (turn[0] - turn[1]))


def _mate(view: View, end: int, across: int) -> int:
    """The farthest point that is sighted from one `end` of a seam and lies on its side; −1 for none."""
    obs, at = view.obs, as_complex(view.xyz)
    own = (obs.station == end) & obs.is_sight
    torn = obs.target[own & view.trial.gross]
    mates = np.setdiff1d(np.append(obs.target[own], obs.backsight[own]), [-1, across, *torn])
    mates = mates[~side_shots(obs, view.points)[mates]]
    return int(mates[np.abs(at[mates] - at[end]).argmax()]) if len(mates) else -1
