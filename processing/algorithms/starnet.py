"""The import of Star*Net's data files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterMultipleLayers, QgsProcessingParameterString

from ...sektor_plugin import layouts
from .. import build
from .. import parameters as p
from ..base import Algorithm
from ..compat import ANY_FILE
from ..parameters import Sink

if TYPE_CHECKING:
    from ...sektor_plugin.reading.starnet.project import Project
    from ..job import Job

_INSTRUMENT = {
    "direction": "SIGMA_DIRECTION",
    "angle": "SIGMA_ANGLE",
    "azimuth": "SIGMA_AZIMUTH",
    "zenith": "SIGMA_ZENITH",
    "distance": "SIGMA_DISTANCE",
    "ppm": "SIGMA_PPM",
    "dh": "SIGMA_DH",
    "dh_ppm": "SIGMA_DH_PPM",
    "levelling": "SIGMA_LEVELLING",
    "centring": "CENTRING",
    "centring_target": "CENTRING_TARGET",
    "heights": "SIGMA_HEIGHTS",
}


def _instrument() -> list[p.Parameter]:
    """The project's Instrument options."""
    as_direction = "Leave it unset to take that of a direction."
    library = QgsProcessingParameterString("INSTRUMENTS", "Instrument library", multiLine=True, optional=True)
    library_help = (
        "A line for each instrument that .INSTRUMENT names, such as 'TS16 direction=1 distance=1 ppm=1.5'. "
        f"What it does not give is as above. The keys are {', '.join(_INSTRUMENT)}."
    )
    return [
        build.number(
            "SIGMA_DIRECTION", "Sigma of a direction (″)", "Of one reading. 1 mgon is 3.24″.", 2.0, advanced=False
        ),
        build.number(
            "SIGMA_ANGLE", "Sigma of an angle (″)", "Unset, √2 times that of a direction.", None, advanced=False
        ),
        build.number("SIGMA_ZENITH", "Sigma of a zenith angle (″)", as_direction, None, advanced=False),
        *p.sigma_distance(),
        build.number(
            "CENTRING", "Centring error (mm)", "Of the instrument. It goes into the sigmas.", 0.0, advanced=False
        ),
        build.number("CENTRING_TARGET", "Centring error of a target (mm)", "Unset, it is the instrument's.", None),
        build.number(
            "SIGMA_HEIGHTS", "Vertical centring error (mm)", "Of the instrument, and again of the target.", 0.0
        ),
        build.number("SIGMA_AZIMUTH", "Sigma of an azimuth or bearing (″)", as_direction, None),
        build.number("SIGMA_LEVELLING", "Sigma of levelling (mm over 1 km)", "Or in one turn, with LEVEL_TURNS.", 1.0),
        build.number("SIGMA_DH", "Sigma of an elevation difference (mm)", "The constant part; not for L records.", 5.0),
        build.number("SIGMA_DH_PPM", "Sigma of an elevation difference (ppm)", "Of the horizontal distance.", 0.0),
        build.helped(library, library_help, True),
    ]


def _general() -> list[p.Parameter]:
    """The project's other options."""
    until = "As in the project. It holds until {} changes it."
    return [
        p.length_unit("The project's unit, and that of the coordinates that are written. A CRS brings its own."),
        build.choice("ANGLE_UNIT", "Angle unit", until.format(".UNITS"), ["DMS", "Gon"], advanced=True),
        build.choice(
            "AXIS_ORDER", "Coordinate order", until.format(".ORDER"), ["North, east", "East, north"], advanced=True
        ),
        build.choice(
            "STATION_ORDER", "Station order", until.format(".ORDER"), ["At-From-To", "From-At-To"], advanced=True
        ),
        build.switch("DELTA", "Horizontal distances and elevation differences", until.format(".DELTA"), True),
        build.switch("LEVEL_TURNS", "Levelled sections give turns", "Instead of their length.", True),
        build.switch("NEGATIVE_WEST", "West longitudes are negative", until.format(".LONGITUDE"), True),
        build.number("GEOID", "Geoid height (map units)", "It is taken off ellipsoidal heights.", None, -1e3, 1e3),
        build.number(
            "PROJECT_REFRACTION", "Star*Net's coefficient of refraction", until.format(".REFRACTION"), 0.07, -5, 5
        ),
        build.switch(
            "CORRECT_ZENITHS",
            "Correct zenith angles for curvature and refraction",
            "A local 3D job then needs no REDUCE in the adjustment. Off, they stay as measured.",
            True,
        ),
        build.number("GPS_FACTOR", "Factor for the sigmas of vectors", until.format(".GPS FACTOR"), 1.0, 0.001, 1e6),
        build.number("GPS_FACTOR_VERTICAL", "Their vertical factor", "Unset, it is the other.", None, 0.001, 1e6),
        p.encoding(),
    ]


def _project(job: Job) -> Project:
    from ...sektor_plugin.reading.starnet.project import Globe, Instrument, Options, Project, read_library

    instrument = Instrument(**{key: job.number(name) for key, name in _INSTRUMENT.items() if job.given(name)})
    projection, factor = job.system.projection(), job.number("GPS_FACTOR")
    options = Options(
        unit=job.unit,
        gon=job.choice("ANGLE_UNIT") == 1,
        east_first=job.choice("AXIS_ORDER") == 1,
        backsight_first=job.choice("STATION_ORDER") == 1,
        negative_west=job.switch("NEGATIVE_WEST"),
        delta=job.switch("DELTA"),
        refraction=2 * job.number("PROJECT_REFRACTION"),
        gps_factors=(factor, job.number("GPS_FACTOR_VERTICAL", factor)),
    )
    return Project(
        options,
        instrument,
        read_library(job.text("INSTRUMENTS"), instrument),
        dimension=job.choice("DIMENSION") if job.given("DIMENSION") else None,
        turns=job.switch("LEVEL_TURNS"),
        correct_zeniths=job.switch("CORRECT_ZENITHS"),
        geoid=job.number("GEOID") * job.unit if job.given("GEOID") else None,
        globe=Globe(projection.to_geographic, job.system.to_grid) if projection else None,
        encoding=job.text("ENCODING"),
    )


class ImportStarNet(Algorithm):
    ID, TITLE, GROUP = "importstarnet", "Import Star*Net data", "exchange"
    TAGS = "Star*Net, StarNet, MicroSurvey, dat, traverse, levelling, GPS vectors"
    HELP = (
        "Reads the data files (.dat) of a Star*Net job, and gives each observation the sigma that Star*Net would.",
        "Star*Net keeps the default sigmas, and often the units and orders, in its project file, which is not read. "
        "Copy them from the head of the listing into the parameters.",
        "The sigmas hold the centring, so give 'Adjust network' none. The log names the settings that it needs.",
    )
    SINKS = (
        Sink("OUTPUT_BASELINES", layouts.IMPORTED_BASELINES, "The G records, with all factors applied.", "input"),
        Sink("OUTPUT_OBSERVATIONS", layouts.STARNET_OBSERVATIONS, "One observation a row, with its sigma.", "input"),
        Sink("OUTPUT_POINTS", layouts.STARNET_POINTS, "Every point named, with its status.", "input"),
    )
    NUMBERS = {
        "DIMENSION": "0 plane, 1 height, 2 spatial",
        "REDUCE": "1 if the adjustment needs its reduction, else 0",
        "REFRACTION": "The coefficient for that reduction",
        "N_SKIPPED": "Lines that were not understood",
    }

    def inputs(self) -> list[p.Parameter]:
        more = QgsProcessingParameterMultipleLayers("MORE_FILES", "More data files", ANY_FILE, optional=True)
        return [
            build.file("Star*Net data", "The project's first data file.", "*.dat *.gps"),
            build.helped(
                more, "The project's other data files, in its order. Files that are included need no mention."
            ),
            p.crs("The project's grid, if it is a grid job."),
            p.dimension(None, "The project's adjustment type. Unset, it is the one that leaves no row out."),
            *_instrument(),
            *_general(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.network.sketch import sketch
        from ...sektor_plugin.reading.starnet.reader import read_starnet

        job.use_crs_parameter()
        job.refuse_mirror()
        read = read_starnet([job.input_file(), *job.files("MORE_FILES")], _project(job), job.progress, sketch)
        if read.points.shapes is not None:
            job.place_findings(read.points.cells("id"), read.points.shapes[:, 0])
        return {
            "OUTPUT_BASELINES": lambda: read.baselines,
            "OUTPUT_OBSERVATIONS": lambda: read.observations,
            "OUTPUT_POINTS": lambda: read.points,
            "DIMENSION": read.dimension,
            "REDUCE": int(read.reduce),
            "REFRACTION": read.refraction if read.reduce else None,
            "N_SKIPPED": read.skipped,
        }
