"""Distance chains."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterPoint

from ...sektor_plugin import layouts
from .. import build
from .. import parameters as p
from ..base import Algorithm
from ..parameters import Sink

if TYPE_CHECKING:
    from ..job import Job


class ChainWeights(Algorithm):
    ID, TITLE, GROUP = "chainweights", "Weights of a distance chain", "chains"
    TAGS = "trilateration, sides, reciprocal weight, longitudinal error, design, Schelling, Streckenkette"
    HELP = (
        "Gives the weights and errors of a figure of distances that you draw as lines. No measurements are needed.",
        "Each segment is a side. q is a reciprocal weight: the variance after adjustment over that of one measured "
        "side. Without fixed points the figure is free. It must be rigid.",
    )
    SINKS = (
        Sink(
            "OUTPUT_OBSERVATIONS",
            layouts.OBSERVATIONS._replace(title="Sides"),
            "Each side's q and redundancy.",
            "sides",
        ),
        Sink(
            "OUTPUT_FUNCTIONS",
            layouts.FUNCTIONS,
            "The longitudinal and sideways error of each sum of sides.",
            "functions",
        ),
        Sink("OUTPUT_ELLIPSES", layouts.ELLIPSES, "Each point's standard ellipse, magnified.", "ellipses"),
        Sink(
            "OUTPUT_POINTS", layouts.POINTS._replace(title="Points of the figure"), "Each point's deviations.", "points"
        ),
    )
    NUMBERS = {"N_SIDES": "Number of sides", "DOF": "Degrees of freedom"}
    REPORT = True

    def inputs(self) -> list[p.Parameter]:
        return [
            build.source("SIDES", "Sides", "Lines. Each segment is one measured distance.", "line"),
            p.functions(),
            *p.points(
                "Names for the vertices. Those with the status 'fixed' are held; without a status field, all are.",
                optional=True,
            ),
            *p.sigma_distance(ppm=0.0),
            p.length_unit(),
            p.tolerance("Vertices that are this close are one point."),
            p.centring(),
            p.confidence(),
            p.ellipse_scale(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.chains.weights import chain_weights
        from ...sektor_plugin.errors import SurveyError
        from ...sektor_plugin.findings.wording import chains as say
        from ...sektor_plugin.outputs.reports.network import network_report
        from ...sektor_plugin.outputs.tables.network import NetworkTables
        from ...sektor_plugin.survey.rows import Rows

        sides, functions, points = job.figure()
        if sides is None:
            raise SurveyError(say.NO_SIDES())
        chain = chain_weights(
            sides, functions, points, job.number("TOLERANCE") * job.unit, job.settings(), job.progress
        )
        tables = NetworkTables(chain.design)
        return {
            "OUTPUT_OBSERVATIONS": tables.observations,
            "OUTPUT_FUNCTIONS": lambda: chain.functions or Rows({"length": []}, wkb=[]),
            "OUTPUT_ELLIPSES": tables.ellipses,
            "OUTPUT_POINTS": tables.points,
            "REPORT": lambda: network_report(tables, job.record(), chain.functions, "Weights of a distance chain"),
            "N_SIDES": len(chain.design.survey.observations),
            "DOF": chain.design.dof,
        }


class CreateChain(Algorithm):
    ID, TITLE, GROUP = "createchain", "Create a distance chain", "chains"
    TAGS = "trilateration, figure, diamonds, squares, central system, rhombus, Schelling"
    HELP = (
        "Lays one of Schelling's chains or figures between two points on the map.",
        "The three outputs go straight into 'Weights of a distance chain'. "
        "A chain of squares lies to the left of the line from start to end; a central system has its longest diagonal "
        "on it.",
    )
    SINKS = (
        Sink("OUTPUT_SIDES", layouts.CHAIN_SIDES, "One line for each side.", "sights"),
        Sink("OUTPUT_FUNCTIONS", layouts.CHAIN_FUNCTIONS, "The line from start to end.", "axis"),
        Sink("OUTPUT_POINTS", layouts.CHAIN_POINTS, "The points, all of them new.", "input"),
    )

    def inputs(self) -> list[p.Parameter]:
        forms = [
            "Braced diamonds",
            "Open diamonds",
            "Braced squares",
            "Centred squares",
            "Regular central system",
            "Rhombus with diagonals",
        ]
        return [
            build.choice("FORM", "Form", "The first four are chains, the last two single figures.", forms),
            build.helped(QgsProcessingParameterPoint("START", "Start"), "Click on the map, in a projected CRS."),
            build.helped(QgsProcessingParameterPoint("END", "End"), "The far end of the chain or figure."),
            build.number(
                "COUNT",
                "Count",
                "The figures of a chain, or the triangles of a central system (at least 3).",
                5,
                -1e9,
                advanced=False,
                whole=True,
            ),
            build.number(
                "ANGLE",
                "Angle of the rhombus (°)",
                "Between the diagonal from start to end and a side. 45 gives a square.",
                45.0,
                -1e9,
            ),
            p.crs("The projected CRS of the outputs. Unset, it is that of the start, or of the project.", True),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from math import radians

        from ...sektor_plugin.chains.forms import RHOMBUS, lay_figure
        from ..io.systems import System

        job.use_crs_parameter()
        own = self.parameterAsPointCrs(job.parameters, "START", job.context)
        job.use_system(System.of(own, "The start"), "The start")
        ends = [
            self.parameterAsPoint(job.located(name), name, job.context, job.system.crs()) for name in ("START", "END")
        ]
        if job.choice("FORM") == RHOMBUS:
            job.ignore("COUNT", "a rhombus is a single figure")
        else:
            job.ignore("ANGLE", "the form is no rhombus")
        start, end = (complex(point.x(), point.y()) * job.unit for point in ends)
        figure = lay_figure(job.choice("FORM"), start, end, round(job.number("COUNT")), radians(job.number("ANGLE")))
        return {"OUTPUT_SIDES": figure.sides, "OUTPUT_FUNCTIONS": figure.functions, "OUTPUT_POINTS": figure.points}


class CompareChains(Algorithm):
    ID, TITLE, GROUP = "comparechains", "Compare distance chains", "chains"
    TAGS = "trilateration, longitudinal error, effort, Schelling"
    HELP = (
        "Compares the four chain forms for one length and one instrument range.",
        "Each form gets the fewest figures whose longest side is within the range. The values are exact; "
        "the report sets Schelling's printed formulas beside them.",
    )
    SINKS = (Sink("OUTPUT", layouts.COMPARISON, "One row for each form."),)
    NUMBERS = {"BEST_FORM": "The form with the smallest longitudinal error"}
    REPORT = True

    def inputs(self) -> list[p.Parameter]:
        return [
            build.number("LENGTH", "Length of the chain (m)", "From its start to its end.", 10000.0, advanced=False),
            build.number("MAX_SIDE", "Longest side (m)", "The range of the instrument.", 1000.0, advanced=False),
            *p.sigma_distance(ppm=0.0),
            p.centring(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.chains.compare import Comparison
        from ...sektor_plugin.outputs.reports.chains import comparison_report

        comparison = Comparison(job.number("LENGTH"), job.number("MAX_SIDE"), job.precision(), job.progress)
        return {
            "OUTPUT": comparison.rows,
            "REPORT": lambda: comparison_report(comparison, job.record()),
            "BEST_FORM": comparison.best["form"],
        }
