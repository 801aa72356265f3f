"""Parameters that are set, but change nothing in the run at hand. Each gets a warning that says why."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ..sektor_plugin.arrays import Array
from ..sektor_plugin.closures.result import PARTS
from ..sektor_plugin.findings.wording import frames, network, reasons, running
from ..sektor_plugin.findings.wording import gnss as gnss_say
from ..sektor_plugin.reading.north import MAGNETIC, TRUE, stated_norths
from ..sektor_plugin.survey import vocabulary as words
from ..sektor_plugin.survey.observations import Survey
from ..sektor_plugin.survey.points import Points
from ..sektor_plugin.survey.vocabulary import HEIGHTS, PLANE
from . import closure_limits, gnss
from .job import Job
from .parameters import REPORT_HEAD, ROLES, picker_name

if TYPE_CHECKING:  # a run loads only the method that it uses
    from ..sektor_plugin.closures.check import Checked
    from ..sektor_plugin.model.adjustment import Adjustment
    from ..sektor_plugin.model.selection import Selection
    from ..sektor_plugin.model.settings import Settings

_HORIZONTAL = (words.DIRECTION, words.ANGLE, words.AZIMUTH)
_LENGTHS = (words.DISTANCE, words.SLOPE, words.DE, words.DN)
_COORDINATES = (words.EAST, words.NORTH, words.HEIGHT)
_ELLIPSE_OUTPUTS = ("OUTPUT_ELLIPSES", "OUTPUT_RELATIVE", "OUTPUT_SHIFTS", "REPORT")


def review_parameters(job: Job) -> None:
    """What holds for every algorithm."""
    for name in sorted(job.parameters):
        if job.algorithm.parameterDefinition(name) is None:
            job.progress.tell(running.UNKNOWN_PARAMETER(name=name, algorithm=job.algorithm.id()))
    for source in filter(job.algorithm.parameterDefinition, ROLES):
        table = job.tables.get(source)
        for role in ROLES[source]:
            if table is None:
                job.ignore(picker_name(role), f"no {source.lower()} are given")
            elif role not in table.roles:
                job.ignore(picker_name(role), f"the other fields of '{table.name}' are read instead")
    if job.system:
        job.ignore("LENGTH_UNIT", f"the CRS {job.system.name} has its own unit")
    if job.algorithm.name() != "planstation":
        job.ignore(picker_name("order"), "only 'Plan a station' reads the order")
    if not job.wants(*_ELLIPSE_OUTPUTS):
        job.ignore("ELLIPSE_SCALE", "no ellipses are among the outputs")
    if not job.wants("REPORT"):
        for name in REPORT_HEAD:
            job.ignore(name, "the report is not among the outputs")
    if not job.wants("OUTPUT_FUNCTIONS", "REPORT"):
        job.ignore("FUNCTIONS", "neither the functions nor the report are among the outputs")


def review_sigmas(job: Job, survey: Survey, rows: Array, unit_weight: str = "") -> None:
    """`rows` are those in use. `unit_weight` names a parameter that also scales the results."""
    obs = survey.observations
    serving = np.zeros(len(obs), dtype=bool)
    serving[rows] = True
    # A zenith angle and a distance reduce one another, even where only one of them is adjusted.
    if (serving & np.isin(obs.kind, (words.ZENITH, words.SLOPE))).any():
        serving |= obs.use & np.isin(obs.kind, (words.ZENITH, words.SLOPE, words.DISTANCE))

    def review(name: str, what: str, *kinds: int) -> None:
        concerned = serving & np.isin(obs.kind, kinds)
        if not concerned.any():
            job.ignore(name, f"no {what} is used")
        elif not np.isnan(obs.sigma[concerned]).any() and name != unit_weight:
            job.ignore(name, f"each {what} has its own sigma. Change it there, or in the step that wrote it")

    also_zenith = () if job.given("SIGMA_ZENITH") else (words.ZENITH,)
    review("SIGMA_DIRECTION", "direction or angle", *_HORIZONTAL, *also_zenith)
    review("SIGMA_ZENITH", "zenith angle", words.ZENITH)
    review("SIGMA_DISTANCE", "distance", *_LENGTHS, *_COORDINATES)
    review("SIGMA_PPM", "distance", *_LENGTHS)
    review("SIGMA_LEVELLING", "height difference", words.DH)
    angles = obs.use & obs.angular
    if not angles.any():
        job.ignore("ANGLE_UNIT", "there are no angles")
    elif not (obs.unit[angles] == job.choice("ANGLE_UNIT")).any():
        job.ignore("ANGLE_UNIT", "every angle has another unit of its own")
    if len(survey.correlations.rho) and not len(survey.correlations.among(rows, len(obs)).rho):
        job.ignore("CORRELATIONS", "no two of the correlated rows are in use")


def review_selection(job: Job, selection: Selection, dimension: int = PLANE) -> None:
    """The sigmas, and the errors that a set-up shares."""
    review_sigmas(job, selection.source, selection.rows)
    from_other_end = selection.reason[selection.rows] == reasons.DISTANCE_FROM_OTHER_END
    if not (selection.source.observations.vector[selection.rows] < 0).any():
        for name in ("CENTRING", "CENTRING_TARGET", "FORCED_CENTRING"):
            job.ignore(name, "baselines keep their own covariances")
    elif dimension == HEIGHTS and not (selection.lever.any() or from_other_end.any()):
        for name in ("CENTRING", "CENTRING_TARGET", "FORCED_CENTRING"):
            job.ignore(name, "no zenith angle takes its distance from the points' positions or from the other end")
    elif not (job.number("CENTRING") or job.number("CENTRING_TARGET")):
        job.ignore("FORCED_CENTRING", "the centring errors are 0")
    if dimension == PLANE and not selection.lever.any():
        job.ignore("SIGMA_HEIGHTS", "no slope distance is levelled by a difference of heights")
    elif not np.isin(selection.kind, (words.ZENITH, words.SLOPE)).any():
        job.ignore("SIGMA_HEIGHTS", "no height rests on a zenith angle or a slope distance")


def review_reduction(job: Job, selection: Selection, settings: Settings, in_space: bool = False) -> None:
    points, in_space = selection.source.points, in_space or selection.geocentric is not None
    # With baselines or a geoid model, the geoid serves without the reduction. So may the mean height with baselines.
    serving = {"GEOID"} if in_space or settings.has_geoid_model else set()
    if in_space and any(found.code == gnss_say.NO_KNOWN_HEIGHT.code for found in job.progress.findings):
        serving.add("MEAN_HEIGHT")

    def ignore(name: str, reason: str) -> None:
        if name not in serving:
            job.ignore(name, reason)

    _review_geoid(job, points, settings)
    if not settings.reduce:
        for name in ("MEAN_HEIGHT", "GEOID", "REFRACTION"):
            ignore(name, "the reduction is off. Switch on REDUCE")
        return
    source, obs = selection.source.observations, selection.survey.observations
    has_zenith = (source.use & (source.kind == words.ZENITH)).any()
    mapped = settings.reduces_to_map
    if not has_zenith:
        ignore("REFRACTION", "there are no zenith angles")
    if not np.isin(selection.kind, (*_HORIZONTAL, words.ZENITH, words.DISTANCE, words.SLOPE)).any():
        ignore("REDUCE", "levelling, vectors, baselines and coordinates are not reduced")
    elif not mapped and settings.dimension != HEIGHTS:
        job.progress.tell(network.CURVATURE_ONLY())
    without_height = np.isnan(selection.survey.points.xyz[np.union1d(obs.station, obs.target[obs.target >= 0]), 2])
    if not mapped:
        for name in ("MEAN_HEIGHT", "GEOID"):
            ignore(name, "nothing is reduced to a map projection")
    elif settings.dimension != PLANE or not without_height.any():
        ignore("MEAN_HEIGHT", "every point has a height")
    elif without_height.all():
        ignore("GEOID", "no point has a height. MEAN_HEIGHT counts from the ellipsoid, so add the geoid to it")


def _review_geoid(job: Job, points: Points, settings: Settings) -> None:
    own = np.full((len(points), 3), np.nan) if points.geoid is None else points.geoid
    if settings.geoid_grid:
        job.ignore("GEOID", "the geoid grid comes before it")
    if len(own) and np.isfinite(own[:, 0]).all():
        for name in ("GEOID_GRID", *["GEOID"] * (settings.geoid_grid is None)):
            job.ignore(name, "every point has its own 'geoid'")
    if points.table is not None and (not settings.reduce or settings.dimension == HEIGHTS):
        reason = "it serves only the reduction (REDUCE) of a plane or spatial network"
        for role, deflection in zip(("xi", "eta"), own[:, 1:].T):
            points.table.ignore(points.table.roles.get(role), np.isfinite(deflection), reason, points.row)


def review_grid(job: Job, selection: Selection, settings: Settings) -> None:
    """The scale factor, and the north of the azimuths."""
    scaled = np.isin(selection.survey.observations.kind, (words.DISTANCE, words.SLOPE, words.ZENITH)).any()
    if settings.reduces_to_map:
        job.ignore("SCALE_FACTOR", "REDUCE takes the scale from the CRS and the heights")
    elif not (scaled or selection.lever.any()):
        job.ignore("SCALE_FACTOR", "no measured length meets the coordinates")
    table = selection.source.table
    if table is None or not (selection.kind == words.AZIMUTH).any():
        for name in ("NORTH", "DECLINATION"):
            job.ignore(name, "no azimuth is used")
        return
    stated = stated_norths(table)
    if TRUE in stated and not settings.true_north:
        job.progress.tell(frames.TRUE_TAKEN_AS_GRID(table=table.name, text=stated[TRUE]))
    if TRUE in stated and settings.declination:
        job.progress.tell(frames.DECLINATION_ON_TRUE(table=table.name, text=stated[TRUE]))
    if MAGNETIC in stated and not settings.declination:
        job.progress.tell(frames.NO_DECLINATION(table=table.name, text=stated[MAGNETIC]))
    if settings.declination and settings.projection is not None and not settings.true_north:
        job.progress.tell(frames.DECLINATION_FROM_GRID())


def review_closures(job: Job, checked: Checked) -> None:
    result, selections = checked.closures, checked.selections
    for name, part, values in zip(closure_limits.NAMES, PARTS, result.misclosure.T):
        if np.isnan(values).all():
            job.ignore(name, f"there is no {part} misclosure")
    gnss.review(job, result.survey)
    if not (result.survey.vectors or checked.settings.reduces_to_map):
        job.ignore("GEOID_GRID", "there are no baselines, and nothing is reduced to a map projection")
    if selections:
        review_sigmas(job, result.survey, np.concatenate([selection.rows for selection in selections]))
        review_reduction(job, selections[0], checked.settings, bool(result.survey.vectors))
        review_grid(job, selections[0], checked.settings)
    elif result.survey.vectors:
        review_sigmas(job, result.survey, np.zeros(0, dtype=np.intp))
        _review_geoid(job, result.survey.points, checked.settings)
        job.ignore("REDUCE", "baselines are not reduced")


def review_epochs(job: Job, epochs: tuple[Adjustment, Adjustment]) -> None:
    """A setting is idle only if it is so in both."""
    progress, told = job.progress, []
    for epoch in epochs:
        job.progress = progress.trial()
        _review_adjustment(job, epoch)
        told.append(job.progress.findings)
    job.progress = progress
    for finding in chain(*told):
        if finding.code != running.IGNORED_SETTING.code or all(finding in findings for findings in told):
            progress.tell(finding)


def review_network(job: Job, result: Adjustment) -> None:
    _review_adjustment(job, result)
    if result.dimension == HEIGHTS:
        job.ignore("ELLIPSE_SCALE", "a height network has no ellipses")


def _review_adjustment(job: Job, result: Adjustment) -> None:
    review_selection(job, result.selection, result.settings.dimension)
    review_reduction(job, result.selection, result.settings)
    if not job.wants("REPORT"):
        for name in closure_limits.NAMES:
            job.ignore(name, "the closures stand in the report, which is not among the outputs")
    if not result.planned:
        review_grid(job, result.selection, result.settings)
    gnss.review(job, result.survey)
    if result.dof <= 0 and not result.n_outliers:
        for name in ("OUTLIERS", "VARIANCE_COMPONENTS"):
            job.ignore(name, "there is no redundancy")
    elif result.factors is None:
        job.ignore("VARIANCE_COMPONENTS", "a fault is left in the observations, which larger sigmas would hide")
    points = result.survey.points
    marked = ((points.status == words.DATUM) & result.model.touched).any(axis=1)
    if points.table is not None and not result.defect:
        reason = "control holds the network, so its 'datum' points are adjusted like new ones"
        points.table.ignore(points.table.roles.get("status"), marked, reason, points.row)
