"""Coordinate lists."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFileDestination

from .. import build
from .. import parameters as p
from ..base import Algorithm

if TYPE_CHECKING:
    from ..job import Job

_FORMATS = ["PNEZD", "PENZD", "CSV with headings", "Leica GSI16", "LandXML"]
_FILES = "Text files (*.txt);;CSV files (*.csv);;Leica GSI files (*.gsi);;LandXML files (*.xml)"


class ExportPoints(Algorithm):
    ID, TITLE, GROUP = "exportpoints", "Export points", "exchange"
    TAGS = "coordinate list, PNEZD, PENZD, CSV, Leica, GSI, LandXML, CAD, stake out, Koordinatenliste"
    HELP = (
        "Writes points as a coordinate list for an instrument, a CAD program or a spreadsheet.",
        "The list is in the points' own CRS and unit. A field 'description', 'desc' or 'code' goes with them. "
        "An id that the format cannot hold is refused. The log names doubtful points, and those without coordinates.",
    )

    def inputs(self) -> list[p.Parameter]:
        orders = "PNEZD is point, north, east, height and description, without headings. PENZD has east first."
        places = "Of coordinates and heights. GSI16 holds at most 5 in metres, and 4 in feet."
        return [
            *p.points("With 'id' and coordinates, such as those that an adjustment wrote."),
            build.choice("FORMAT", "Format", orders, _FORMATS),
            build.number("DECIMALS", "Decimals", places, 4, 0, 9, advanced=False, whole=True),
            p.length_unit("Of points that have no CRS: the one chosen for the adjustment."),
            build.helped(
                QgsProcessingParameterFileDestination("OUTPUT", "Coordinate list", _FILES), "The file, in UTF-8."
            ),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.outputs.lists.export import FORMATS, coordinate_list, review_ending

        points, form = job.points(), FORMATS[job.choice("FORMAT")]
        job.refuse_mirror()
        text = coordinate_list(points, job.tables["POINTS"], form, int(job.number("DECIMALS")), job.system.authid)

        def write(staged: Path, target: Path) -> None:
            review_ending(target, form, job.progress)
            staged.write_bytes(text.encode())  # with the format's own line ends

        return {"OUTPUT": lambda: write}
