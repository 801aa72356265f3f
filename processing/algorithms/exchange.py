"""Import and export."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
)

from ...sektor_plugin import layouts
from .. import build
from .. import parameters as p
from ..base import Algorithm
from ..compat import ANY_FILE
from ..parameters import Sink
from .baselines import baselines_of_jobs

if TYPE_CHECKING:
    from ...sektor_plugin.survey.rows import Rows
    from ..job import Job

_LEVEL_TAGS = "digital level, levelling, DNA, LS15, Trimble, Zeiss, DiNi, Nivellement"


def _place_findings(job: Job, points: Rows) -> None:
    if points.shapes is not None and "id" in points.columns:
        job.place_findings(points.cells("id"), points.shapes[:, 0])


class ImportFieldBook(Algorithm):
    ID, TITLE, GROUP = "importfieldbook", "Import field book", "exchange"
    TAGS = (
        "total station, raw data, Leica, GSI, Sokkia, SDR33, Carlson, RW5, Geodimeter, JOB, Feldbuch, "
        "Trimble, JobXML, JXL, Nikon, Ruide, Topcon, GTS-7, South, M5, Elta, " + _LEVEL_TAGS
    )
    HELP = (
        "Reads a total station's raw file: Leica GSI, Trimble JobXML, Sokkia SDR33, Carlson RW5, Geodimeter JOB "
        "with its ARE, Nikon RAW (also Ruide), Topcon GTS-7 (also South), or M5 from Trimble and Zeiss.",
        "The format and the units are told from the content, and sets are recognised. "
        "Keyed-in coordinates become fixed points unless they look like dummies. "
        "The log says what the job holds, what was not understood, and where the readings disagree with the file's "
        "own coordinates.",
        "It also reads digital levels: Leica GSI and Trimble DiNi. Each section between marks becomes one height "
        "difference with its length, and is checked against the instrument's own heights.",
    )
    SINKS = (
        Sink(
            "OUTPUT_OBSERVATIONS",
            layouts.FIELD_OBSERVATIONS,
            "The raw readings, one a row, ready for 'Adjust network' or 'Adjust stations'.",
            "input",
        ),
        Sink(
            "OUTPUT_POINTS",
            layouts.IMPORTED_POINTS,
            "Every point named, with the coordinates that the file gives.",
            "input",
        ),
        Sink(
            "OUTPUT_BASELINES",
            layouts.IMPORTED_BASELINES,
            "The RTK vectors of a Trimble job, from mark to mark.",
            "input",
            by_default=False,
        ),
    )
    NUMBERS = {
        "N_POINTINGS": "Number of pointings",
        "N_SKIPPED": "Records that were not understood",
        "SCALE_FACTOR": "Grid over ground, as the file states it; else 1",
        "DIMENSION": "1 (height) for a job of levelling alone; else 0 (plane)",
    }

    def inputs(self) -> list[p.Parameter]:
        more = QgsProcessingParameterMultipleLayers("MORE_FILES", "More files of the job", ANY_FILE, optional=True)
        return [
            build.file(
                "Field book",
                "The file as it came from the instrument.",
                "*.gsi *.jxl *.sdr *.rw5 *.raw *.job *.m5 *.gt7 *.gts7 *.dat",
            ),
            build.helped(more, "Of other days or instruments, in any of the formats. Each file becomes a group."),
            p.crs(),
            p.length_unit("Of the coordinates that are written. A CRS brings its own."),
            p.encoding(),
            build.switch(
                "KEEP_NUMBERED",
                "Keep the numbered points of levelled lines",
                "For lines whose marks are numbered 1, 2, 3 like turning points. Each gets a height.",
                True,
                optional=True,
            ),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.reading.fieldbooks.reader import read_field_book
        from ...sektor_plugin.survey.vocabulary import HEIGHTS, PLANE

        job.use_crs_parameter()
        job.refuse_mirror()
        more, keep_numbered = job.files("MORE_FILES"), job.switch("KEEP_NUMBERED")
        book = read_field_book(job.input_file(), job.unit, job.text("ENCODING"), job.progress, more, keep_numbered)
        if not book.has_levelling:
            job.ignore("KEEP_NUMBERED", "the job has no levelled lines")
        _place_findings(job, book.points)
        baselines, skipped = baselines_of_jobs(job, book.logs)
        return {
            "OUTPUT_OBSERVATIONS": lambda: book.observations,
            "OUTPUT_POINTS": lambda: book.points,
            "OUTPUT_BASELINES": lambda: baselines,
            "N_POINTINGS": book.pointings,
            "N_SKIPPED": book.skipped + skipped,
            "SCALE_FACTOR": book.scale,
            "DIMENSION": HEIGHTS if book.is_levelling else PLANE,
        }


class ImportTable(Algorithm):
    ID, TITLE, GROUP = "importtable", "Import table", "exchange"
    TAGS = "CSV, text, Excel, XLSX, ODS, spreadsheet, encoding, separator, decimal comma, Tabelle"
    HELP = (
        "Reads a table of points or observations as people save it, and writes a clean one.",
        "It copes with any usual separator and encoding, decimal commas, a title above the headings, and workbooks. "
        "English and German headings get Sektor's names. Ids stay text, so 007 remains 007.",
    )
    SINKS = (
        Sink("OUTPUT", layouts.TABLE._replace(geometry=""), "The file's columns. Points get their geometry.", "input"),
    )

    def inputs(self) -> list[p.Parameter]:
        sheet = QgsProcessingParameterString("SHEET", "Sheet", optional=True)
        columns = QgsProcessingParameterString("COLUMNS", "Columns", optional=True)
        meanings = (
            "For a table without known headings: what its columns hold, in order, such as 'id north east height -'. "
            "A - keeps one unread. PNEZD and PENZD will do too."
        )
        return [
            build.file("Table", "A text file or a workbook.", "*.csv *.txt *.tsv *.xlsx *.xls *.ods"),
            p.crs(),
            p.length_unit("Of the coordinates that are written. A CRS brings its own."),
            build.helped(sheet, "Its name in the workbook. Blank takes the first one with known headings.", True),
            p.encoding(),
            build.helped(columns, meanings),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.findings.wording import systems as say_of_crs
        from ...sektor_plugin.reading.files import read_bytes
        from ...sektor_plugin.reading.grids import named_columns
        from ...sektor_plugin.reading.tables import clean_table, text_table
        from ..io.workbooks import is_workbook, read_sheet

        job.use_crs_parameter()
        path = job.input_file()
        data = read_bytes(path)
        columns = named_columns(job.text("COLUMNS"))
        if is_workbook(data):
            read = read_sheet(path, job.text("SHEET"), job.progress, columns)
            job.ignore("ENCODING", "a workbook states its own")
        else:
            job.ignore("SHEET", "the file is no workbook")
            read = text_table(data, path.name, job.progress, job.text("ENCODING"), columns=columns)
        table = clean_table(read, job.unit)
        _place_findings(job, table.rows)
        if not table.layout.geometry:
            job.ignore("CRS", "the table holds no positions")
        elif job.system.mirrored:
            job.progress.tell(say_of_crs.MIRRORED_TABLE(crs=job.system.name, twin=job.system.twin))
        return {"OUTPUT": lambda: (table.layout, table.rows)}


class ImportGama(Algorithm):
    ID, TITLE, GROUP = "importgama", "Import Gama network", "exchange"
    TAGS = "GNU Gama, gama-local, XML, gkf"
    HELP = (
        "Reads an input file of GNU Gama's gama-local into Sektor's three tables.",
        "The axes become east and north, and the angles clockwise. Every row gets its sigma. "
        "Give 'Adjust network' the dimension and the scale that the log names.",
    )
    SINKS = (
        Sink("OUTPUT_OBSERVATIONS", layouts.GAMA_OBSERVATIONS, "One observation a row.", "sights"),
        Sink("OUTPUT_CORRELATIONS", layouts.CORRELATIONS, "From the covariance matrices."),
        Sink("OUTPUT_POINTS", layouts.IMPORTED_POINTS, "With their status.", "input"),
    )
    NUMBERS = {"DIMENSION": "0 plane, 1 height, 2 spatial", "SIGMA_USED": "0 a posteriori, 1 a priori"}

    def inputs(self) -> list[p.Parameter]:
        return [
            build.file("Gama network", "An XML file that starts with gama-local.", "*.gkf *.xml"),
            p.crs(),
            p.length_unit("Of the coordinates that are written. A CRS brings its own."),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.findings.wording import running as say
        from ...sektor_plugin.reading.files import read_bytes
        from ...sektor_plugin.reading.gama import read_gama
        from ...sektor_plugin.survey.vocabulary import DIMENSIONS

        job.use_crs_parameter()
        job.refuse_mirror()
        network = read_gama(read_bytes(job.input_file()), job.input_file().name, job.unit, job.progress)
        _place_findings(job, network.points)
        job.progress.tell(
            say.GAMA_READ(dimension=DIMENSIONS[network.dimension], scale="priori" if network.a_priori else "posteriori")
        )
        return {
            "OUTPUT_OBSERVATIONS": lambda: network.observations,
            "OUTPUT_CORRELATIONS": lambda: network.correlations,
            "OUTPUT_POINTS": lambda: network.points,
            "DIMENSION": network.dimension,
            "SIGMA_USED": int(network.a_priori),
        }


class ExportGama(Algorithm):
    ID, TITLE, GROUP = "exportgama", "Export Gama network", "exchange"
    TAGS = "GNU Gama, gama-local, XML, gkf"
    HELP = (
        "Writes the three tables as an input file for GNU Gama's gama-local.",
        "Lengths are in metres, x is north and y east. Every row is written with its sigma, and weighted points as "
        "observed coordinates. The scale factor and north are applied, but nothing is reduced to the map projection.",
    )

    def inputs(self) -> list[p.Parameter]:
        output = QgsProcessingParameterFileDestination(
            "OUTPUT", "Gama network", "Gama networks (*.gkf);;XML files (*.xml)", None, True, True
        )
        return [
            p.observations(),
            *p.points("Known points, with 'id' and 'status'.", optional=True),
            p.correlations(),
            p.dimension(None, "Unset, it is the one that leaves no row out."),
            p.angle_unit(),
            p.length_unit(),
            p.sigma_direction(),
            *p.sigma_distance(),
            *p.grid(),
            p.centring(),
            *p.sigma_heights(),
            p.sigma_used(),
            p.confidence(),
            build.helped(output, "The XML file."),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.model.dimensions import select
        from ...sektor_plugin.outputs.gama import natural_dimension, write_gama
        from .. import idle

        survey = job.mapped_survey()
        dimension = job.choice("DIMENSION") if job.given("DIMENSION") else natural_dimension(survey)
        settings = replace(job.settings(), dimension=dimension)
        selection = select(survey, settings)
        idle.review_selection(job, selection, dimension)
        idle.review_grid(job, selection, settings)
        return {"OUTPUT": lambda: write_gama(survey, settings.precision, dimension, job.progress, settings)}
