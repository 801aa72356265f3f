"""Examples, and empty layers to type into."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem

from ...sektor_plugin import layouts
from .. import parameters as p
from ..about import EXAMPLES
from ..base import Algorithm
from ..parameters import Sink

if TYPE_CHECKING:
    from ..job import Job

_EXAMPLES = {
    "OUTPUT_STATION": (
        "piz_michel.csv",
        "Piz Michel angles",
        "The real first-order station of Kneißl's paper, for 'Adjust stations'.",
    ),
    "OUTPUT_INTERSECTIONS": (
        "intersections.csv",
        "Made-up intersections",
        "For 'Intersect points', with the control points.",
    ),
    "OUTPUT_OBSERVATIONS": (
        "network.csv",
        "Made-up network",
        "For 'Adjust network', with the control points. It holds one blunder, and is already reduced to the map.",
    ),
    "OUTPUT_POINTS": ("control.csv", "Made-up control points", "Five fixed points in UTM zone 32."),
}


class LoadExamples(Algorithm):
    ID, TITLE, GROUP = "loadexamples", "Load the examples", "start"
    TAGS = "sample data, tutorial, demo, Piz Michel"
    HELP = (
        "Loads small example layers to try the other algorithms on. Just press Run.",
        "Then open 'Adjust network', choose the made-up network and control points, and run it. "
        "The log says where the example field book lies.",
    )
    SINKS = (
        Sink(
            "OUTPUT_SIDES",
            layouts.CHAIN_SIDES._replace(title="Made-up chain"),
            "For 'Weights of a distance chain'.",
            "sights",
        ),
        Sink("OUTPUT_FUNCTIONS", layouts.CHAIN_FUNCTIONS._replace(title="Made-up chain axis"), "Its function.", "axis"),
        *(
            Sink(name, layouts.Layout(title, "point" if name == "OUTPUT_POINTS" else "", ()), text, "input")
            for name, (_, title, text) in _EXAMPLES.items()
        ),
    )
    FINDINGS = False

    def compute(self, job: Job) -> dict[str, Any]:
        from functools import partial

        from ...sektor_plugin.chains.forms import BRACED_DIAMONDS, lay_figure
        from ...sektor_plugin.findings.wording import running as say
        from ...sektor_plugin.reading.tables import clean_table, text_table
        from ..io.systems import System

        def table(name: str) -> tuple[layouts.Layout, Any]:
            clean = clean_table(text_table((EXAMPLES / name).read_bytes(), name, job.progress.trial()))
            return clean.layout, clean.rows

        job.system = System.of(QgsCoordinateReferenceSystem("EPSG:25832"), "The examples")
        job.progress.tell(say.EXAMPLE_BOOK(file=EXAMPLES / "site.gsi"))
        chain = lay_figure(BRACED_DIAMONDS, complex(538_450, 5_339_550), complex(539_750, 5_339_550), 5)
        tables = {name: partial(table, file) for name, (file, _, _) in _EXAMPLES.items()}
        return {"OUTPUT_SIDES": chain.sides, "OUTPUT_FUNCTIONS": chain.functions, **tables}


class CreateLayers(Algorithm):
    ID, TITLE, GROUP = "createlayers", "Create empty layers", "start"
    TAGS = "new, template, points, observations, fields"
    HELP = (
        "Creates an empty point layer and an empty observation table, with the right fields and drop-down lists.",
        "Save them to files, or they are gone when QGIS closes. The drop-down lists are kept in the project.",
    )
    SINKS = (
        Sink("OUTPUT_OBSERVATIONS", layouts.BLANK_OBSERVATIONS, "Station, target, type and value are enough.", "input"),
        Sink("OUTPUT_POINTS", layouts.BLANK_POINTS, "For the known points.", "input"),
    )
    FINDINGS = False

    def inputs(self) -> list[p.Parameter]:
        return [p.crs("The projected CRS of the points. Leave it unset for a local grid.")]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.survey.rows import Rows

        job.use_crs_parameter()
        return {"OUTPUT_OBSERVATIONS": lambda: Rows({"station": []}), "OUTPUT_POINTS": lambda: Rows({"id": []}, wkb=[])}
