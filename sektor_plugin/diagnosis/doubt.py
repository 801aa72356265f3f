"""The points that another explanation would put elsewhere."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..model.model import rows_reaching
from ..model.strays import side_shots
from ..survey.vocabulary import ANGLE, DIRECTION, FIXED, UP
from .causes.readings import Blunder
from .gaps import as_complex
from .ranking import MARGIN
from .search import Diagnosis

_ELSEWHERE = 3.0  # times a point's own error
_GOOD_PART = 0.25
_FITTING_ROUNDS = 8


def doubtful_points(diagnosis: Diagnosis, xyz: Array, variances: Array, is_free: bool) -> Array:
    """`xyz` is the result, and `variances` are those that hold for it: (points, 3), NaN where it was not adjusted."""
    best, count = diagnosis.best, len(xyz)
    rivals = [best.xyz]
    for ranking in diagnosis.rankings:
        # Where there may be no fault at all, only the close rivals cast a doubt.
        places = [trial.xyz for trial in ranking.within(MARGIN if diagnosis.is_certain else MARGIN / 3)]
        # Where other causes were still unmended, only the difference from the likeliest one is the rival's own.
        rest = np.nan_to_num(best.xyz[:count] - ranking.trials[0].xyz[:count])
        rivals += [at[:count] + rest for at in (*places, *ranking.untried * diagnosis.is_certain)]
    adjusted = np.isfinite(variances)
    limit = _ELSEWHERE**2 * np.nansum(variances, axis=1)
    found = (_stripped(diagnosis)[:count] | _turned(diagnosis)[:count] | _swung(diagnosis)[:count]) & adjusted.any(
        axis=1
    )
    for rival in rivals:
        other = fitted(rival[: len(xyz)], xyz, adjusted) if is_free else rival[: len(xyz)]
        found |= np.sum(np.where(adjusted, np.nan_to_num(other - xyz), 0.0) ** 2, axis=1) > np.maximum(limit, 1e-10)
    return np.flatnonzero(found)


def _stripped(diagnosis: Diagnosis) -> Array:
    """The points at which several causes take out a good part of the rows: an unknown one may be behind them."""
    obs, count = diagnosis.best.network.model.obs, len(diagnosis.best.xyz) + 1
    ends = np.column_stack([obs.station, obs.target]) % count
    causes, blamed = np.zeros((2, count))
    for cause in diagnosis.causes:
        if cause.in_rows:
            causes[np.unique(ends[cause.indices])] += 1
            blamed += np.bincount(ends[cause.indices].ravel(), minlength=count)
    return (causes > 1) & (blamed > _GOOD_PART * np.bincount(ends.ravel(), minlength=count))


def _turned(diagnosis: Diagnosis) -> Array:
    """The side shots of a set that a blunder leaves with one orientation. That direction may be the wrong one."""
    best = diagnosis.best
    obs, points = best.network.model.obs, best.network.points
    found, directions = np.zeros(len(points), dtype=bool), obs.kind == DIRECTION
    blamed = [cause.rows[0] for cause in diagnosis.causes if isinstance(cause, Blunder) and directions[cause.rows[0]]]
    for row in blamed:
        elsewhere = np.append(obs.station, obs.target[obs.station != obs.station[row]])
        targets = np.unique(obs.target[directions & (obs.set == obs.set[row]) & best.weights.counts])
        orients = np.isin(targets, elsewhere) | (points.status[targets, 0] == FIXED)
        if orients.sum() == 1 and obs.target[row] not in targets:
            found[targets[~orients]] = True
    return found


def _swung(diagnosis: Diagnosis) -> Array:
    """The side shots that are turned from either arm of a wrong angle, unless another angle checks that arm."""
    best = diagnosis.best
    obs, points = best.network.model.obs, best.network.points
    found = np.zeros(len(points), dtype=bool)
    blamed = [cause.rows[0] for cause in diagnosis.causes if isinstance(cause, Blunder)]
    for row in (row for row in blamed if obs.kind[row] == ANGLE):
        angles = obs.take(np.flatnonzero((obs.kind == ANGLE) & (obs.station == obs.station[row]) & best.weights.counts))
        to_a_shot = side_shots(obs, points)[angles.target]
        for arm in (obs.backsight[row], obs.target[row]):
            if not rows_reaching(angles, arm)[~to_a_shot].any():
                found[angles.target[to_a_shot & (angles.backsight == arm)]] = True
    return found


def fitted(other: Array, xyz: Array, adjusted: Array) -> Array:
    """Shifted and turned onto `xyz`, so that as many points as possible agree."""
    other, both = other.copy(), adjusted & np.isfinite(other + xyz)
    if both[:, UP].any():
        other[:, UP] += np.median((xyz - other)[both[:, UP], UP])
    if both[:, 0].sum() > 1:
        source, goal, weight = as_complex(other), as_complex(xyz)[both[:, 0]], np.ones(both[:, 0].sum())
        for _ in range(_FITTING_ROUNDS):
            centre, goal_centre = (np.average(at, weights=weight) for at in (source[both[:, 0]], goal))
            turn = np.angle(np.sum(weight * (goal - goal_centre) * (source[both[:, 0]] - centre).conj()))
            moved = (source - centre) * np.exp(1j * turn) + goal_centre
            gap = np.abs(moved[both[:, 0]] - goal)
            weight = 1 / (gap**2 + np.median(gap) ** 2 + 1e-12)
        other[:, 0], other[:, 1] = moved.imag, moved.real
    return other
