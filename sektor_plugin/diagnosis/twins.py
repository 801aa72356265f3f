"""Two names for one mark. Nothing misfits then: a loop just stays open."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..findings.finding import Finding
from ..findings.phrases import listing
from ..findings.wording import causes as say
from ..model.adjustment import Adjustment
from ..model.determinacy import LOOSE
from ..model.model import Model
from ..survey.vocabulary import FIXED, SIGHTED, UP
from .marks import misfits_to_marks
from .proposals import one_name

_MOST_PAIRS = 20
_MOST_NAMES = 5  # of one mark
_ONE_PLACE = 25.0  # the sum of squares that joining two points may add
_CENTRING = 0.001  # metres; no mark is found again any better
_LONELY = 10.0  # how much farther off any other point must be
_FITS = 10.0  # deviations, of a sight to a point that is not determined
_FEW_MARKS = 200  # among more, a lone sight fits some mark by chance


def review_names(result: Adjustment, factor: float) -> Iterator[Finding]:
    """`factor` is that by which the sigmas are too small."""
    names, survey = result.survey.points.names, result.selection.survey
    obs, shot_twice = survey.observations, []
    pairs = _neighbours(result, factor)
    for (one, other), covariance in zip(pairs, _of_differences(result, pairs)):
        at_one, at_other = ((obs.station == point) | (obs.target == point) for point in (one, other))
        if (at_one & at_other).any():
            continue
        apart, (lenient, strict) = _joining(result, one, other, factor, covariance)
        if lenient > _ONE_PLACE:
            continue
        if at_other.any() and len(np.unique(obs.station[at_one | at_other])) == 1:
            shot_twice.append((names[one], names[other]))
            continue
        sigma0 = float(np.sqrt((result.solved.squares + strict) / (result.dof + len(apart))))
        rarer = at_other if 0 < at_other.sum() < at_one.sum() else at_one
        about = say.length(float(np.linalg.norm(apart))) | survey.locate(rarer)
        about["proposal"] = one_name(result.selection.source, one, other)
        yield say.TWO_NAMES(
            one=names[one], other=names[other], points=[names[one], names[other]], sigma0=sigma0, **about
        )
    if shot_twice:
        listed = listing((" and ".join(pair) for pair in shot_twice), 8, "; ")
        yield say.SHOT_TWICE(pairs=listed, points=chain.from_iterable(shot_twice))
    yield from _lone_sights(result, factor)


def _neighbours(result: Adjustment, factor: float) -> list[tuple[int, int]]:
    """Adjusted points, each with others that are close for their errors and far closer than all the rest."""
    placed = np.flatnonzero(np.isfinite(result.xyz[:, 0]))
    if len(placed) < 2:
        return []
    at = result.xyz[placed, :UP]
    variance = np.nan_to_num(result.prior_covariance[placed, 0, 0] + result.prior_covariance[placed, 1, 1])
    gaps, nearest = cKDTree(at, balanced_tree=False, compact_nodes=False).query(at, _MOST_NAMES + 1)
    own, other = np.arange(len(at))[:, None], np.minimum(nearest[:, :-1], len(at) - 1)
    close = gaps[:, :-1] ** 2 < 2 * _ONE_PLACE * ((variance[own] + variance[other]) * factor**2 + _CENTRING**2)
    last_of_a_cluster = close & (gaps[:, 1:] > _LONELY * gaps[:, :-1])
    lonely = np.logical_or.accumulate(last_of_a_cluster[:, ::-1], axis=1)[:, ::-1]
    adjusted = result.adjusted[placed, 0]
    one, place = np.nonzero(close & lonely & adjusted[own] & (other != own) & ((other < own) | ~adjusted[other]))
    ends = placed[one], placed[other[one, place]]
    # Those that close a loop come first: they are stations, or control.
    matters = np.isin(ends, result.model.obs.station).sum(axis=0) + ~result.adjusted[ends[1], 0]
    order = np.lexsort((gaps[one, place], -matters))[:_MOST_PAIRS]
    return list(zip(ends[0][order].tolist(), ends[1][order].tolist()))


def _of_differences(result: Adjustment, pairs: list[tuple[int, int]]) -> Array:
    """(pairs, 3, 3): the covariance of the difference of each two points. One solution serves them all."""
    model, normals, columns = result.model, result.solution.normals, np.arange(3 * len(pairs)).reshape(-1, 3)
    if not pairs:
        return np.zeros((0, 3, 3))
    difference = np.zeros((model.size + 1, columns.size))
    for points, sign in zip(np.transpose(pairs), (1.0, -1.0)):
        difference[model.index[points], columns] = sign
    load = normals.datum.transform_function(difference[:-1]) if normals.datum else difference[:-1]
    return (load.T @ normals.solve(load))[columns[:, :, None], columns[:, None, :]]


def _joining(result: Adjustment, one: int, other: int, factor: float, covariance: Array) -> tuple[Array, Array]:
    """How far the points lie apart; and what joining them would add to the squares, leniently and strictly."""
    apart = result.xyz[one] - result.xyz[other]
    axes = np.flatnonzero(np.isfinite(apart) & result.adjusted[one])
    covariance, unit = covariance[np.ix_(axes, axes)], np.eye(len(axes))
    matrices = (covariance * factor**2 + _CENTRING**2 * unit, covariance + 1e-12 * unit)
    return apart[axes], np.array([apart[axes] @ np.linalg.solve(matrix, apart[axes]) for matrix in matrices])


def _lone_sights(result: Adjustment, factor: float) -> Iterator[Finding]:
    """A point that is not determined, and whose sights all fit one other mark."""
    xyz, points = result.xyz, result.survey.points
    known = np.isfinite(xyz[:, 0])
    marks = np.flatnonzero(known & ((points.status[:, 0] == FIXED) | (known.sum() <= _FEW_MARKS)))
    for gap in (gap for gap in result.solved.gaps if gap.cause == LOOSE and len(marks)):
        obs = gap.selection.survey.observations
        sound = known[obs.station] & known[obs.target] & np.append(known, True)[obs.backsight]
        for point in np.flatnonzero(gap.coordinates[:, 0])[:_MOST_PAIRS].tolist():
            own = (obs.target == point) | (obs.backsight == point)
            if not own.any() or not known[obs.station[own]].all() or not np.isin(obs.kind[own], SIGHTED).all():
                continue
            rows = np.flatnonzero(own | (sound & np.isin(obs.set, obs.set[own])))
            part, at = obs.take(rows), xyz.copy()
            at[point] = np.nan_to_num(xyz[part.station[0]]) + 1.0
            model = Model(part, np.zeros(xyz.shape, dtype=bool))
            misfit = model.evaluate(model.start(at, part.value, ~own[rows]), part.value)[0]
            others = np.setdiff1d(marks, [*part.station, *part.target, *part.backsight])
            chosen, misfits = misfits_to_marks(obs.take(np.flatnonzero(own)), misfit[own[rows]], at, point, others)
            fitting = others[(np.abs(misfits) < _FITS * factor * gap.selection.sigma[own][chosen]).all(axis=1)]
            if len(fitting) == 1 and len(rows) > own.sum():
                names = points.named(np.array([point, fitting[0]]))
                about = {
                    "proposal": one_name(gap.selection.source, point, fitting[0]),
                    **gap.selection.survey.locate(own),
                }
                yield say.FITS_A_MARK(one=names[0], other=names[1], points=names, **about)
