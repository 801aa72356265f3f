"""What the user must know about an adjusted or planned network."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import angles
from ..arrays import Array
from ..findings.finding import Finding
from ..findings.phrases import counted
from ..findings.verdict import FAILED
from ..findings.wording import gnss as say_of_gnss
from ..findings.wording import network as say
from ..findings.wording import solving as say_of_solving
from ..model import braces
from ..model.adjustment import Adjustment
from ..model.unknowns.block import Block
from ..model.unknowns.circles import AxisTilt, Collimation, VerticalIndex
from ..survey.vocabulary import DH, FIXED, NEW, SPATIAL, UP, ZENITH
from .gaps import as_complex, review_gaps, similarity

_FACE_ERRORS: dict[type, str] = {Collimation: say.COLLIMATION, AxisTilt: say.AXIS_TILT, VerticalIndex: say.INDEX_ERROR}
# A point is barely determined if its error exceeds this part of the network's extent, plus these metres.
_WEAK_PART, _WEAK_METRES = 0.01, 0.1
_SIGNIFICANT = 3.0  # deviations
_KEEPS_ITS_SHAPE = 0.05  # of the largest shift


def review_network(result: Adjustment) -> None:
    progress = result.network.progress
    reviews = [review_gaps(result.solved), _datum(result), _coverage(result)]
    if not result.planned:
        reviews += [_heights(result), _mirrors(result), _weak_points(result)]
    if not result.planned and result.verdict != FAILED:  # after a fault, these figures mean nothing
        reviews.append(_faces(result))
    for review in reviews:
        progress.check()
        for finding in review:
            progress.tell(finding)
    result.fit.tell_unused(result.survey, progress)


def _datum(result: Adjustment) -> Iterator[Finding]:
    points, rule, local_heights = result.survey.points, result.network.rule, result.selection.local_heights
    if result.local:
        yield say.LOCAL_FRAME()
    is_assumed = bool(result.survey.vectors and result.survey.vectors.height_is_assumed)  # and has been told
    if local_heights and not (result.planned or is_assumed):
        yield say.LOCAL_HEIGHTS()
    told = result.local or (local_heights and np.isnan(points.xyz[rule.implicit]).all())
    told |= is_assumed and result.defect == 1
    if len(rule.implicit) and not told:
        yield say.IMPLICIT_DATUM(points=points.named(rule.implicit), size=result.defect)
    free_parts = int(np.count_nonzero(rule.defect))
    if free_parts > 1 + (result.dimension == SPATIAL):  # positions and heights may be a part each
        yield say.SEPARATE_PARTS(size=free_parts)


def _coverage(result: Adjustment) -> Iterator[Finding]:
    points, model = result.survey.points, result.model
    if not model.unknown.any():
        without_status = points.table is not None and "status" not in points.table.roles
        yield say.ALL_FIXED(hint=say.NO_STATUS_FIELD * without_status)
    if result.dimension != result.settings.dimension:
        yield say_of_gnss.IN_SPACE(others=say_of_gnss.OTHER_ROWS[result.settings.dimension] * bool(result.survey.table))
    if result.dof <= 0:
        yield say.NO_REDUNDANCY()
    idle = ~(model.touched | result.solved.missing).any(axis=1) & (points.status != FIXED).all(axis=1)
    if idle.any():
        yield say.UNOBSERVED(points=points.named(np.flatnonzero(idle)), them="it" if idle.sum() == 1 else "them")


def _heights(result: Adjustment) -> Iterator[Finding]:
    """A blank instrument height is 0, which matters where the station's own height is known or sighted."""
    selection, obs, points = result.selection, result.model.obs, result.survey.points
    if (lifted := (selection.kind == DH) & (obs.lift != 0)).any():
        yield say.HEIGHTS_BESIDE_DH(**selection.survey.locate(lifted))
    sights = selection.kind == ZENITH
    tied = np.isin(obs.station, obs.target) | (points.status[obs.station, UP] != NEW)
    others_have_one = np.isfinite(obs.hi[sights]).any() | np.isfinite(obs.ht)
    if (blank := sights & tied & np.isnan(obs.hi) & others_have_one).any():
        stations = points.named(np.unique(obs.station[blank]))
        yield say.BLANK_INSTRUMENT_HEIGHT(points=stations, **selection.survey.locate(blank))


def _faces(result: Adjustment) -> Iterator[Finding]:
    size, unit = (angles.MGON, "mgon") if result.survey.in_gon else (angles.ARCSECOND, "arcsec")
    found = {
        _FACE_ERRORS[type(block)]: _significant(result, block) / size
        for block in result.model.blocks
        if type(block) in _FACE_ERRORS
    }
    for what, values in found.items():
        if len(values):
            amount = " to ".join(dict.fromkeys(f"{value:+.1f}" for value in (values.min(), values.max())))
            setups = counted(len(values), "set-up")
            yield say.FACE_ERROR(what=what, amount=amount, setups=setups, size=float(np.median(values)), unit=unit)
    if found and not any(map(len, found.values())):
        yield say.NO_FACE_ERROR()
    factor, dof = result.scale
    if dof and dof != result.dof:
        yield say.SCALED_BETWEEN_SIGHTS(size=factor, dof=dof)


def _significant(result: Adjustment, block: Block) -> Array:
    """Those of a block's values that stand out from their deviations."""
    values, own = result.model.values_of(block, result.solution.state), np.r_[result.model.span(block)]
    deviations = np.sqrt(np.abs(result.solution.normals.cofactors(own, own))) * max(result.scale[0], 1.0)
    return values[np.abs(values) > _SIGNIFICANT * deviations]


def points_on_a_line(result: Adjustment) -> Array:
    return braces.on_a_line(result.model, result.solution.state.xyz, result.network.braced)


def _mirrors(result: Adjustment) -> Iterator[Finding]:
    mirrored = np.setdiff1d(result.solved.mirrored, points_on_a_line(result)).astype(np.intp)
    if len(mirrored) and result.local and not result.model.obs.has_handedness:
        yield say_of_solving.MIRROR_IMAGE(points=result.survey.points.named(mirrored))
    elif len(mirrored):
        yield say_of_solving.MIRROR(points=result.survey.points.named(mirrored))


def _point_errors(result: Adjustment) -> Array:
    return np.sqrt(np.nansum(np.einsum("nii->ni", result.prior_covariance), axis=1))


def weak_points(result: Adjustment) -> tuple[Array, Array]:
    """Those on a line, and the others that are barely determined."""
    in_line, placed = points_on_a_line(result), result.model.touched[:, 0] & np.isfinite(result.xyz[:, 0])
    extent = np.ptp(result.xyz[placed, :UP], axis=0).max() if placed.sum() > 1 else np.inf
    weak = placed & (_point_errors(result) > _WEAK_PART * extent + _WEAK_METRES)
    if result.solution.normals.braces is not None and not len(in_line):  # they would not settle without their braces
        weak |= placed & result.network.braced
    return in_line, np.setdiff1d(np.flatnonzero(weak), in_line)


def _weak_points(result: Adjustment) -> Iterator[Finding]:
    points, (in_line, weak) = result.survey.points, weak_points(result)
    if len(in_line):
        yield _on_a_line(result, in_line, float(_point_errors(result)[in_line].max()))
    if not len(weak):
        return
    names, rate = points.named(weak), _weakest_motion(result, weak)
    if rate is None:
        yield say.BARELY_DETERMINED(points=names)
    elif abs(rate.imag) > abs(rate.real):
        yield say.WEAK_ORIENTATION(points=names, size=abs(rate.imag) / angles.DEGREE, unit="deg")
    else:
        yield say.WEAK_SCALE(points=names, size=abs(rate.real) * 100, unit="%")


def _on_a_line(result: Adjustment, which: Array, error: float) -> Finding:
    obs, points = result.model.obs, result.survey.points
    rows = np.flatnonzero(np.isin(obs.station, which) | np.isin(obs.target, which))
    ends = np.setdiff1d(np.append(obs.station[rows], obs.target[rows]), [*which, -1])
    one = len(which) == 1
    return say_of_solving.ON_A_LINE(
        points=points.named(which),
        line="–".join(points.names[end] for end in ends[:4]),
        verb="lies" if one else "lie",
        them="it" if one else "them",
        They="It is" if one else "They are",
        size=error * 1000,
        unit="mm",
        **result.selection.survey.locate(rows),
    )


def _weakest_motion(result: Adjustment, weak: Array) -> complex | None:
    """The rate of scale + i·turn for one deviation, if the weak points move as one figure."""
    model, normals = result.model, result.solution.normals
    if len(weak) < 2:
        return None
    of_coordinates = (np.arange(model.size) < model.n_coordinates)[:, None]
    motion = np.random.default_rng(0).normal(size=(model.size, 1))
    for _ in range(4):  # the power method
        load = motion * of_coordinates / np.abs(motion).max()
        motion = normals.solve(load)
    shift = model.per_point(motion[:, 0] / np.sqrt(motion[:, 0] @ load[:, 0]))
    obs = model.obs
    figure = np.union1d(weak, np.append(obs.station[np.isin(obs.target, weak)], obs.target[np.isin(obs.station, weak)]))
    figure = figure[(figure >= 0) & np.isfinite(result.xyz[figure, 0])]
    if len(figure) < 3:
        return None
    return similarity(as_complex(result.xyz[figure]), as_complex(shift[figure]), _KEEPS_ITS_SHAPE)
