"""The parameters and outputs that several algorithms share."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..sektor_plugin import layouts
from ..sektor_plugin.survey import vocabulary as words
from ..sektor_plugin.survey.vocabulary import EPOCH_SUFFIXES
from .build import choice, helped, number, source, switch
from .compat import ANY_FILE

ROLES = {
    "OBSERVATIONS": (*words.OBSERVATION_FIELDS, *words.KINDS[: words.DH + 1], "inclination"),
    "POINTS": tuple(words.POINT_FIELDS),
    "CORRELATIONS": tuple(words.CORRELATION_FIELDS),
}
GNSS_TABLES = ("BASELINES", "POSITIONS", "CROSS_COVARIANCES")
TABLES = tuple(name + suffix for suffix in EPOCH_SUFFIXES for name in (*ROLES, *GNSS_TABLES))


VERDICT = {"VERDICT": "Verdict: 0 sound, 1 limited, 2 failed"}
REPORT_HEAD = {"PROJECT": "Project", "CLIENT": "Client", "SURVEYOR": "Surveyor"}


class Sink(NamedTuple):
    name: str
    layout: layouts.Layout
    help: str
    style: str = ""
    by_default: bool = True


FINDINGS = Sink(
    "OUTPUT_FINDINGS",
    layouts.FINDINGS,
    "One row for each thing that the log tells, as a point where it has a place.",
    "findings",
)


def estimate() -> Parameter:
    options = ["Additive constant", "Scale", "Refraction"]
    text = "Each is estimated for each 'group' of the observations, and tested. One that cannot be determined is held."
    return helped(
        QgsProcessingParameterEnum("ESTIMATE", "Constants to estimate", options, True, None, True), text, True
    )


def crs(text: str = "The projected CRS of the coordinates, if they have one.", advanced: bool = False) -> Parameter:
    return helped(QgsProcessingParameterCrs("CRS", "CRS", optional=True), text, advanced)


def length_unit(text: str = "Of coordinates, heights and lengths that state none. A CRS brings its own.") -> Parameter:
    units = ["Metres", "Feet", "US survey feet"]
    parameter = QgsProcessingParameterEnum("LENGTH_UNIT", "Unit of length", units, defaultValue=0, optional=True)
    return helped(parameter, text, True)


def encoding() -> Parameter:
    text = "Such as utf-8, cp1252 or cp1250. Leave it blank, and it is told from the content."
    return helped(QgsProcessingParameterString("ENCODING", "Encoding", optional=True), text, True)


def observations(
    text: str = "One observation a row: station, target, type and value; or columns named after the types.",
    optional: bool = False,
) -> Parameter:
    return source("OBSERVATIONS", "Observations", text, optional=optional)


def points(text: str, optional: bool = False) -> list[Parameter]:
    return [
        source("POINTS", "Points", text, optional=optional),
        crs("Only for points that have no CRS of their own, such as a plain table.", True),
    ]


def correlations(advanced: bool = False) -> Parameter:
    text = "Pairs of obs_a, obs_b and rho, as 'Adjust stations' and 'Import Gama network' write them."
    return source("CORRELATIONS", "Correlations", text, optional=True, advanced=advanced)


def angle_unit(
    text: str = "For angles whose row or heading names no unit. Text such as 41°23′20″ needs degrees.",
) -> Parameter:
    return choice("ANGLE_UNIT", "Angle unit", text, ["Degrees", "Gon", "Packed D.MMSS"])


def sigma_direction(advanced: bool = False) -> Parameter:
    text = "Of one direction in one set, for rows without a sigma. An angle has √2 times as much. 1 mgon is 3.24″."
    return number("SIGMA_DIRECTION", "Sigma of a direction (″)", text, 2.0, advanced=advanced)


def sigma_distance(ppm: float = 2.0, advanced: bool = False) -> list[Parameter]:
    return [
        number(
            "SIGMA_DISTANCE",
            "Sigma of a distance (mm)",
            "The constant part, for rows without a sigma.",
            2.0,
            advanced=advanced,
        ),
        number(
            "SIGMA_PPM",
            "Sigma of a distance (ppm)",
            "The part that grows with the length, in mm for each km. It is added to the constant part.",
            ppm,
            advanced=advanced,
        ),
    ]


def centring(text: str = "Of the instrument, and again of each target.") -> Parameter:
    return number("CENTRING", "Centring error (mm)", text, 0.0)


def centring_errors() -> list[Parameter]:
    return [
        centring("Of the instrument, east and north each. All readings of a set-up share it."),
        number(
            "CENTRING_TARGET",
            "Centring error of a target (mm)",
            "All readings to it from one set-up share it. Leave it unset to take the instrument's.",
            None,
        ),
        switch(
            "FORCED_CENTRING",
            "Forced centring",
            "Instrument and targets take turns in the same tribrachs, so each mark keeps one centring error.",
            True,
            optional=True,
        ),
    ]


def sigma_zenith() -> Parameter:
    return number(
        "SIGMA_ZENITH", "Sigma of a zenith angle (″)", "In one set. Leave it unset to take that of a direction.", None
    )


def sigma_heights() -> list[Parameter]:
    return [
        sigma_zenith(),
        number(
            "SIGMA_LEVELLING",
            "Sigma of levelling (mm over 1 km)",
            "It grows with the root of the row's 'length'. A row without one counts as 1 km.",
            1.0,
        ),
        number(
            "SIGMA_HEIGHTS",
            "Error of instrument and target heights (mm)",
            "Of each of the two. All readings with one taped height share its error.",
            0.0,
        ),
    ]


def dimension(
    default: int | None = 0, text: str = "Rows that cannot serve in this dimension are left out, and counted."
) -> Parameter:
    return choice("DIMENSION", "Dimension", text, ["Plane", "Height", "Spatial"], default)


def sigma_used(default: int = 0) -> Parameter:
    text = "A posteriori takes the scale from the residuals; where nothing is redundant, the a priori one is used."
    return choice(
        "SIGMA_USED",
        "Scale the deviations by",
        text,
        ["The a posteriori deviation", "The a priori deviation"],
        default,
        True,
    )


def confidence() -> Parameter:
    return number(
        "CONFIDENCE", "Confidence level", "For the tests, the limits and the confidence ellipses.", 0.95, 0.01, 0.999999
    )


def ellipse_scale(what: str = "ellipses") -> Parameter:
    return number(
        "ELLIPSE_SCALE",
        f"Magnification of the {what}",
        "How many times their true size they are drawn. 0 picks a round number that suits the map.",
        0.0,
    )


def report_head() -> list[Parameter]:
    return [
        helped(QgsProcessingParameterString(name, label, optional=True), "Shown in the head of the report.", True)
        for name, label in REPORT_HEAD.items()
    ]


def remedies() -> Parameter:
    text = (
        "One a line, as the field 'remedy' of the findings gives them. "
        "They hold for this run and are listed in its report; the inputs stay as they are."
    )
    return helped(QgsProcessingParameterString("REMEDIES", "Remedies", multiLine=True, optional=True), text, True)


def source_files() -> list[Parameter]:
    parameter = QgsProcessingParameterMultipleLayers("SOURCE_FILES", "Original field books", ANY_FILE, optional=True)
    findings = "The layer of findings that the import wrote. The report repeats them."
    return [
        helped(parameter, "The report lists them with their checksums. They change no result.", True),
        source("IMPORT_FINDINGS", "Findings of the import", findings, optional=True, advanced=True),
    ]


def functions(advanced: bool = False) -> Parameter:
    text = "Lines through points of the figure. Each stands for the sum of its segments' lengths, measured or not."
    return source("FUNCTIONS", "Sums of sides", text, "line", optional=True, advanced=advanced)


def tolerance(text: str) -> Parameter:
    return number("TOLERANCE", "Tolerance (map units)", text, 0.001)


def picker_name(role: str) -> str:
    return f"FIELD_{role.upper()}"


def pickers(table: str) -> list[Parameter]:
    """They are half of all the parameters that QGIS asks for when it starts, and a copy costs less than a new one."""
    return [picker.clone() for picker in _pickers(table)]


@cache
def _pickers(table: str) -> list[Parameter]:
    text = "Pick it only if Sektor does not find the field by its name."
    return [
        helped(
            QgsProcessingParameterField(
                picker_name(role), f"{table.capitalize()}: field for '{role}'", None, table, optional=True
            ),
            text,
            True,
        )
        for role in ROLES[table]
    ]


def grid() -> list[Parameter]:
    """How the grid lies against the ground."""
    norths = ["Grid north", "True north"]
    return [
        number(
            "SCALE_FACTOR",
            "Scale factor",
            "Grid over ground, for a site grid. It scales horizontal lengths, not heights. "
            "The reduction to a map projection takes its place.",
            1.0,
            0.9,
            1.1,
            optional=True,
        ),
        helped(
            QgsProcessingParameterEnum("NORTH", "Azimuths count from", norths, defaultValue=0, optional=True),
            "After the declination is added. True north needs a projected CRS.",
            True,
        ),
        number(
            "DECLINATION",
            "Magnetic declination (°)",
            "East is positive. It is added to every azimuth.",
            0.0,
            -180,
            180,
            optional=True,
        ),
    ]


def reduction() -> list[Parameter]:
    return [
        switch(
            "REDUCE",
            "Reduce ground observations to the map projection",
            "For height, scale, arc-to-chord, earth curvature and refraction. "
            "Leave it off if the values are already reduced.",
        ),
        number(
            "MEAN_HEIGHT",
            "Mean height (map units)",
            "Above the ellipsoid. The reduction uses it for points without a height.",
            0.0,
            -1e5,
            1e5,
        ),
        number(
            "GEOID",
            "Geoid height (map units)",
            "It is added to the points' heights to get heights above the ellipsoid, where nothing else gives a geoid.",
            0.0,
            -1e3,
            1e3,
        ),
        number("REFRACTION", "Coefficient of refraction", "The reduction uses it for zenith angles.", 0.13, -10, 10),
    ]
