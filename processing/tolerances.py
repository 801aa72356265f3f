"""The parameters and outputs of the check against a tolerance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterString

from ..sektor_plugin import layouts
from ..sektor_plugin.survey.vocabulary import PAIRS
from . import build
from . import parameters as p

if TYPE_CHECKING:
    from ..sektor_plugin.diagnosis.tolerance import Checks, Tolerances
    from ..sektor_plugin.survey.observations import Survey
    from .job import Job

SINK = p.Sink("OUTPUT_TOLERANCE", layouts.TOLERANCE, "Each point or pair against its tolerance.", by_default=False)
NUMBERS = {
    "TOLERANCE_PASSED": "1 if every point and pair is within its tolerance, else 0",
    "N_NOT_PASSED": "Checks against a tolerance that fail or are unproven",
}
_LEAST = 0.001  # mm or ppm; a tolerance of 0 is a slip


def of_positions() -> list[p.Parameter]:
    text = "Ids with a semicolon between them, such as the corners of a parcel. Leave it blank to check all."
    return [
        build.number(
            "TOLERANCE_POSITION",
            "Tolerance of a position (mm)",
            "The most that the major half-axis of a point's confidence ellipse may be. Unset, it is not checked.",
            None,
            _LEAST,
        ),
        build.helped(
            QgsProcessingParameterString("TOLERANCE_POINTS", "Points to check against the tolerance", optional=True),
            text,
            True,
        ),
    ]


def of_a_network() -> list[p.Parameter]:
    position, points = of_positions()
    options = [text.capitalize() for text in PAIRS]
    pairs = QgsProcessingParameterEnum("TOLERANCE_PAIRS", "Pairs to check", options, defaultValue=0, optional=True)
    return [
        position,
        build.number(
            "TOLERANCE_HEIGHT",
            "Tolerance of a height (mm)",
            "The most that a height's confidence interval may reach to either side. Unset, it is not checked.",
            None,
            _LEAST,
        ),
        build.number(
            "TOLERANCE_RELATIVE",
            "Relative tolerance (mm)",
            "For the major half-axis of the 95 % ellipse between two points. ALTA/NSPS surveys allow 20 mm + 50 ppm.",
            None,
            _LEAST,
        ),
        build.number(
            "TOLERANCE_PPM", "Relative tolerance (ppm)", "Of the distance between the two. It is added.", None
        ),
        points,
        build.helped(
            pairs, "Among the points to check. The next after the last is the first, as round a boundary.", True
        ),
    ]


def stated(job: Job, survey: Survey) -> Tolerances:
    """Refuses a wrong choice of points before the survey is adjusted."""
    from ..sektor_plugin.diagnosis.tolerance import Tolerances

    position, height, relative = (
        job.number(name) / 1000 if job.given(name) else None
        for name in ("TOLERANCE_POSITION", "TOLERANCE_HEIGHT", "TOLERANCE_RELATIVE")
    )
    if relative is None and job.number("TOLERANCE_PPM"):
        relative = 0.0
    if relative is None:
        for name in ("TOLERANCE_PPM", "TOLERANCE_PAIRS"):
            job.ignore(name, "no relative tolerance is given")
    if position is None and height is None and relative is None:
        job.ignore("TOLERANCE_POINTS", "no tolerance is given")
        return Tolerances()
    names = tuple(filter(None, map(str.strip, job.text("TOLERANCE_POINTS").split(";"))))
    wanted = Tolerances(position, height, relative, job.number("TOLERANCE_PPM"), names, job.choice("TOLERANCE_PAIRS"))
    wanted.chosen(survey.points)
    return wanted


def outputs(checks: Checks) -> dict[str, Any]:
    from ..sektor_plugin.outputs.tables.tolerance import check_rows

    return {
        SINK.name: lambda: check_rows(checks.points, checks.parts),
        "TOLERANCE_PASSED": None if checks.passed is None else int(checks.passed),
        "N_NOT_PASSED": checks.n_not_passed,
    }
