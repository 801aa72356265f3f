"""Station adjustment and observation plans."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterString

from ...sektor_plugin import layouts
from .. import build
from .. import parameters as p
from ..base import Algorithm
from ..parameters import Sink

if TYPE_CHECKING:
    from ..job import Job


class AdjustStation(Algorithm):
    ID, TITLE, GROUP = "adjuststation", "Adjust stations", "stations"
    TAGS = "sector method, angles, directions, sets, rounds, faces, collimation, Stationsausgleich, Satzmessung"
    HELP = (
        "Adjusts the angles and sets of directions at each station, and reduces them to one set for the network.",
        "Angles that divide the horizon into sectors go by the sector method; the sectors are found from the angles "
        "alone. Any other scheme goes by general least squares. Faces are paired, and distances and zenith angles "
        "averaged.",
        "Give both the reduced observations and the correlations to 'Adjust network', and nothing is lost.",
    )
    SINKS = (
        Sink("OUTPUT_OBSERVATIONS", layouts.OBSERVATIONS, "Each reading with its residual and weight.", "observations"),
        Sink("OUTPUT_STATIONS", layouts.STATIONS, "Each station's misclosure and errors.", "stations"),
        Sink(
            "OUTPUT_REDUCED", layouts.REDUCED, "One set of directions a station, and the means of the rest.", "sights"
        ),
        Sink("OUTPUT_CORRELATIONS", layouts.CORRELATIONS, "Between the reduced directions. Complete sets have none."),
    )
    NUMBERS = {
        "N_STATIONS": "Number of stations",
        "N_OUTLIERS": "Number of outlying rows",
        **p.VERDICT,
    }
    REPORT = True
    FINDINGS_BY_DEFAULT = True

    def inputs(self) -> list[p.Parameter]:
        methods = ["Sector method where the scheme allows it", "Sector method only", "General least squares"]
        return [
            p.observations(
                "Angles (station, backsight, target) or directions (station, target, set). "
                "'weight' is the number of sets behind a mean."
            ),
            *p.points("Only to draw the sights on the map.", optional=True),
            p.angle_unit(),
            p.length_unit(),
            build.choice(
                "METHOD",
                "Method",
                "On a sector scheme all give the same result. 'Sector method only' names the angle that breaks the "
                "scheme.",
                methods,
                advanced=True,
            ),
            p.sigma_direction(),
            *p.sigma_distance(),
            p.sigma_zenith(),
            p.sigma_used(),
            p.confidence(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.outputs.reports.station import station_report
        from ...sektor_plugin.outputs.tables import station as tables
        from ...sektor_plugin.station.adjust import adjust_stations
        from ...sektor_plugin.station.verdict import judge
        from .. import idle

        result = adjust_stations(job.survey(), job.precision(), job.choice("METHOD"), job.progress)
        idle.review_sigmas(job, result.survey, result.fit.used, unit_weight="SIGMA_DIRECTION")
        return {
            "OUTPUT_OBSERVATIONS": lambda: tables.reading_rows(result),
            "OUTPUT_STATIONS": lambda: tables.station_rows(result),
            "OUTPUT_REDUCED": lambda: tables.reduced_rows(result),
            "OUTPUT_CORRELATIONS": lambda: tables.correlation_rows(result),
            "REPORT": lambda: station_report(result, job.record()),
            "N_STATIONS": len(result.ids),
            "N_OUTLIERS": result.fit.count("outlier"),
            "VERDICT": judge(result).verdict,
        }


class PlanStation(Algorithm):
    ID, TITLE, GROUP = "planstation", "Plan a station", "stations"
    TAGS = "observation plan, sectors, Schreiber, all combinations, sets, circle settings, Beobachtungsplan"
    HELP = (
        "Lists the angles, sets and circle settings that give every angle at a station the weight wanted.",
        "Every other point of the layer is a target. Its 'order' (1, 2 or 3; blank is 1) says what weight it needs. "
        "Fill in 'value', and the table goes straight into 'Adjust stations'.",
    )
    SINKS = (Sink("OUTPUT_OBSERVATIONS", layouts.PLAN, "What to measure, and the weights to expect.", "plan"),)
    NUMBERS = {"N_POINTINGS": "Pointings in each face"}
    REPORT = True

    def inputs(self) -> list[p.Parameter]:
        text = "The weight, in sets, wanted for an angle whose lower target is of this order."
        return [
            *p.points("The station and the points that can be seen from it, with an optional 'order'."),
            build.helped(
                QgsProcessingParameterString("STATION", "Station"),
                "The id of the point where the instrument will stand.",
            ),
            build.choice(
                "SCHEME",
                "Scheme",
                "The report compares the effort of all three.",
                ["Sectors", "All combinations (Schreiber)", "Complete sets"],
            ),
            p.angle_unit("For the circle settings and the rough values. Both kinds of degrees give decimal ones."),
            *(
                build.number(f"WEIGHT_{order}", f"Weight for order {order}", text, weight, 0.1, 100, advanced=False)
                for order, weight in enumerate((10.0, 6.0, 4.0), 1)
            ),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.findings.wording import plans as say
        from ...sektor_plugin.outputs.reports.station import plan_report
        from ...sektor_plugin.outputs.tables.station import plan_rows
        from ...sektor_plugin.station.plan import plan_station
        from ...sektor_plugin.survey.vocabulary import GONS

        wanted = tuple(job.number(f"WEIGHT_{order}") for order in (1, 2, 3))
        points = job.points()
        job.refuse_mirror()
        plan = plan_station(
            points,
            job.text("STATION").strip(),
            job.choice("SCHEME"),
            wanted,
            job.choice("ANGLE_UNIT") == GONS,
            job.progress,
        )
        for order in {1, 2, 3} - set(plan.order.tolist()):
            job.ignore(f"WEIGHT_{order}", say.NO_SUCH_ORDER.format(order=order))
        return {
            "OUTPUT_OBSERVATIONS": lambda: plan_rows(plan),
            "REPORT": lambda: plan_report(plan, job.record()),
            "N_POINTINGS": plan.pointings[plan.scheme],
        }
