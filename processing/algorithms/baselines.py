"""Import of GNSS baselines."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterMultipleLayers

from ...sektor_plugin import layouts
from .. import build
from .. import parameters as p
from ..base import Algorithm
from ..compat import ANY_FILE
from ..parameters import Sink

if TYPE_CHECKING:
    from ...sektor_plugin.reading.jobxml import Log
    from ...sektor_plugin.reading.vectors.tables import Baselines
    from ...sektor_plugin.survey.rows import Rows
    from ..job import Job

_PATTERNS = "*.asc *.jxl *.gfile *.gvx *.xml"


class ImportBaselines(Algorithm):
    ID, TITLE, GROUP = "importbaselines", "Import GNSS baselines", "exchange"
    TAGS = "GNSS, GPS, RTK, vectors, Trimble, TDEF, JobXML, NGS, G-file, GVX, DynaML, DynAdjust, Basislinien"
    HELP = (
        "Reads GNSS vectors with their covariances: Trimble TDEF and JobXML, NGS G-files and GVX, and DynaML.",
        "The format is told from the content. The vectors are geocentric and run from mark to mark; they stay in the "
        "file's reference frame. Give 'Adjust network' the cross-covariances too, or the vectors of a session count "
        "as independent.",
    )
    SINKS = (
        Sink("OUTPUT_BASELINES", layouts.IMPORTED_BASELINES, "One vector a row, in metres.", "input"),
        Sink("OUTPUT_CROSS_COVARIANCES", layouts.CROSS_COVARIANCES, "Between the vectors of a session.", "input"),
        Sink(
            "OUTPUT_POSITIONS",
            layouts.IMPORTED_POSITIONS,
            "Positions that were observed, with their covariances.",
            "input",
        ),
        Sink(
            "OUTPUT_POINTS",
            layouts.IMPORTED_POINTS,
            "Every point named. With a CRS, it has the file's coordinates, and its height above the ellipsoid.",
            "input",
            by_default=False,
        ),
    )
    NUMBERS = {
        "N_BASELINES": "Number of baselines",
        "N_POSITIONS": "Number of observed positions",
        "N_SKIPPED": "Records that were not understood",
    }

    def inputs(self) -> list[p.Parameter]:
        more = QgsProcessingParameterMultipleLayers("MORE_FILES", "More files of the job", ANY_FILE, optional=True)
        return [
            build.file("Baselines", "As the processing software or the controller exports them.", _PATTERNS),
            build.helped(more, "Of other days, in any of the formats; or DynaML's file of stations."),
            p.crs("A projected CRS in the frame of the vectors, for the coordinates of the points."),
            p.encoding(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.findings.wording import baselines as say
        from ...sektor_plugin.reading.vectors.reader import read_baselines

        job.use_crs_parameter()
        job.refuse_mirror()
        read = read_baselines([job.input_file(), *job.files("MORE_FILES")], job.text("ENCODING"), job.progress)
        points = _points(job, read)
        job.progress.tell(say.NEXT_STEP())
        return {
            "OUTPUT_BASELINES": lambda: read.baselines,
            "OUTPUT_CROSS_COVARIANCES": lambda: read.cross,
            "OUTPUT_POSITIONS": lambda: read.positions,
            "OUTPUT_POINTS": lambda: points,
            "N_BASELINES": len(read.baselines),
            "N_POSITIONS": len(read.positions),
            "N_SKIPPED": read.skipped,
        }


def _points(job: Job, read: Baselines) -> Rows:
    from ...sektor_plugin.findings.wording import baselines as say
    from ...sektor_plugin.reading.vectors.earth import is_gnss_ellipsoid

    progress = job.progress if job.wants("OUTPUT_POINTS") else job.progress.trial()
    projection = job.system.projection()
    is_fit = projection is not None and is_gnss_ellipsoid(projection.major, projection.minor)
    if read.stations and not is_fit:
        progress.tell(say.OTHER_ELLIPSOID(crs=job.system.name) if projection else say.NEEDS_CRS())
    points = read.points(job.system.to_grid if is_fit else None, job.unit, progress)
    if points.shapes is not None:
        job.place_findings(read.names, points.shapes[:, 0])
    return points


def baselines_of_jobs(job: Job, logs: dict[str, Log]) -> tuple[Rows, int]:
    """For a field book's import: the vectors of its Trimble jobs, if they are wanted, and how many were skipped."""
    from ...sektor_plugin.findings.phrases import counted
    from ...sektor_plugin.findings.wording import baselines as say
    from ...sektor_plugin.reading.vectors.reader import read_logs

    if not job.wants("OUTPUT_BASELINES"):
        for name, log in logs.items():
            job.progress.tell(say.IN_THE_JOB(file=name, count=counted(log.vectors, "GNSS vector")))
        logs = {}
    elif logs:
        job.progress.tell(say.RTK_HELD())
    read = read_logs(logs, job.progress)
    return read.baselines, read.skipped
