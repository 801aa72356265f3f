"""The parameters and outputs of baselines, positions and the geoid grid."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterRasterLayer

from ..sektor_plugin import layouts
from . import build
from . import parameters as p

if TYPE_CHECKING:
    from ..sektor_plugin.survey.observations import Survey
    from .job import Job

BASELINE_SINK = p.Sink(
    "OUTPUT_BASELINES", layouts.BASELINES, "Each baseline with its residuals and its test.", "baselines", False
)
POSITION_SINK = p.Sink(
    "OUTPUT_POSITIONS", layouts.POSITIONS, "Each GNSS position with its residuals and its test.", "positions", False
)
_FACTORS = ("BASELINE_FACTOR", "BASELINE_FACTOR_UP")
_SIGMAS = ("SIGMA_BASELINE", "SIGMA_BASELINE_PPM")


def baselines(
    text: str = "GNSS vectors: station, target, dx, dy, dz, and cxx to czz.", advanced: bool = False
) -> p.Parameter:
    return build.source(
        "BASELINES", "GNSS baselines", f"{text} They need a projected CRS.", optional=True, advanced=advanced
    )


def positions() -> list[p.Parameter]:
    observed = "Geocentric x, y and z of a station, with cxx to czz."
    cross = "Between two baselines or positions: id_a, id_b, and cxx, cxy, cxz, cyx and so on to czz."
    return [
        build.source("POSITIONS", "GNSS positions", observed, optional=True, advanced=True),
        build.source("CROSS_COVARIANCES", "Cross-covariances of GNSS rows", cross, optional=True, advanced=True),
    ]


def precision() -> list[p.Parameter]:
    usual = "For baselines without a covariance. In height they get twice as much."
    return [
        build.number(
            "BASELINE_FACTOR",
            "Factor for the baselines' sigmas in plan",
            "GNSS software often states sigmas that are several times too small.",
            1.0,
            0.001,
            optional=True,
        ),
        build.number(
            "BASELINE_FACTOR_UP", "Factor for the baselines' sigmas in height", "Likewise.", 1.0, 0.001, optional=True
        ),
        build.number("SIGMA_BASELINE", "Sigma of a baseline in plan (mm)", usual, 5.0, 0.001, optional=True),
        build.number(
            "SIGMA_BASELINE_PPM", "Sigma of a baseline in plan (ppm)", "It is added to that.", 0.5, optional=True
        ),
    ]


def geoid_grid() -> p.Parameter:
    text = (
        "Any raster of the geoid's height in metres; it is interpolated bilinearly. "
        "A point's own 'geoid' comes before it."
    )
    return build.helped(QgsProcessingParameterRasterLayer("GEOID_GRID", "Geoid grid", optional=True), text, True)


def with_gnss(job: Job, survey: Survey, planned: bool, suffix: str) -> Survey:
    from ..sektor_plugin.findings.wording import gnss as say
    from ..sektor_plugin.reading.geocentric import with_vectors

    survey = with_vectors(survey, *(job.table(name + suffix) for name in p.GNSS_TABLES), planned=planned)
    if survey.vectors and not planned and job.system.projection() and not job.system.is_on_the_gnss_ellipsoid:
        job.progress.tell(say.OLD_ELLIPSOID(crs=job.system.name))
    return survey


def settings(job: Job) -> dict[str, Any]:
    """As arguments of `Settings`."""
    from ..sektor_plugin.model.settings import BaselinePrecision
    from .io.geoids import geoid_grid as read_grid
    from .io.inputs import raster_source

    usual = BaselinePrecision()
    sigma, ppm = job.number("SIGMA_BASELINE", usual.sigma * 1000) / 1000, job.number("SIGMA_BASELINE_PPM", usual.ppm)
    found: dict[str, Any] = {"baselines": BaselinePrecision(sigma, ppm, *(job.number(name, 1.0) for name in _FACTORS))}
    if job.given("GEOID_GRID"):
        found["geoid_grid"] = read_grid(
            raster_source(job.algorithm, "GEOID_GRID", job.parameters, job.context), job.system
        )
    return found


def review(job: Job, survey: Survey) -> None:
    """Tell of the parameters that have no effect."""
    import numpy as np

    vectors, obs = survey.vectors, survey.observations
    baselines = obs.vector[obs.use & (obs.vector >= 0) & (obs.target >= 0)]
    if vectors is None or not len(baselines):
        for name in (*_FACTORS, *_SIGMAS):
            job.ignore(name, "no baseline is used")
    elif not np.isnan(vectors.covariance[baselines, 0, 0]).any():
        for name in _SIGMAS:
            job.ignore(name, "each baseline has its own covariance. BASELINE_FACTOR scales those")
