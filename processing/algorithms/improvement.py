"""What to measure next."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterFeatureSource

from ...sektor_plugin import layouts
from ...sektor_plugin.layouts.improvement import PROPOSALS, WHOLE_PLAN
from ...sektor_plugin.survey.vocabulary import DH, DIRECTION, DISTANCE, ZENITH
from .. import build, gnss
from .. import parameters as p
from ..base import Algorithm
from ..compat import SOURCE_TYPES
from ..parameters import Sink

if TYPE_CHECKING:
    from ...sektor_plugin.improvement.brief import Brief
    from ..job import Job

_READINGS = {"Direction": DIRECTION, "Distance": DISTANCE, "Zenith angle": ZENITH, "Levelled height difference": DH}


def _goal() -> list[p.Parameter]:
    shapes: list[Any] = [SOURCE_TYPES["polygon"], SOURCE_TYPES["line"]]
    return [
        build.number(
            "MAX_ERROR",
            "Largest half-axis (mm)",
            "Of the standard ellipses; for a height, its deviation. Unset, the network is improved as far as the "
            "sights allow.",
            None,
            advanced=False,
        ),
        build.switch("CHECKED", "Make every point checked", "Also adds sights until no point is unchecked.", True),
        build.number(
            "MAX_SIGHTS",
            "Most sights to add",
            "Unset, it is 100 where there is a goal, and else 10.",
            None,
            most=10_000,
            whole=True,
        ),
        build.number(
            "MAX_RANGE", "Longest sight (map units)", "Measured in plan. Unset or 0, any length.", None, advanced=False
        ),
        build.helped(
            QgsProcessingParameterFeatureSource("OBSTACLES", "Obstacles", shapes, optional=True),
            "Polygons or lines that no new sight may cross, in any CRS. They need the Python library Shapely.",
        ),
    ]


def _fieldwork() -> list[p.Parameter]:
    return [
        build.helped(
            QgsProcessingParameterEnum("READINGS", "Readings on a sight", list(_READINGS), True, None, True),
            "Unset, the kinds that the network has already.",
            True,
        ),
        build.number("SETUP_COST", "Cost of a new set-up (sights)", "How many sights take as long as one set-up.", 3.0),
        build.switch(
            "ONLY_STATIONS",
            "Set up only on the network's stations",
            "For a network whose other points, such as spires, cannot carry the instrument.",
            True,
        ),
        build.switch(
            "NEW_SETUPS",
            "The old set-ups are taken down",
            "For going back to a measured network: each station costs a set-up again, and gets a new set.",
            True,
        ),
    ]


def _brief(job: Job) -> Brief:
    from ...sektor_plugin.improvement.brief import Brief
    from ..io.obstacles import read_obstacles

    return Brief(
        error=job.number("MAX_ERROR") / 1000,
        checked=job.switch("CHECKED"),
        sights=int(job.number("MAX_SIGHTS")) if job.given("MAX_SIGHTS") else None,
        reach=job.number("MAX_RANGE") * job.unit,
        obstacles=read_obstacles(job),
        readings=tuple(list(_READINGS.values())[number] for number in job.choices("READINGS")),
        setup_cost=job.number("SETUP_COST"),
        only_stations=job.switch("ONLY_STATIONS"),
        new_setups=job.switch("NEW_SETUPS"),
    )


class ImproveNetwork(Algorithm):
    ID, TITLE, GROUP = "improvenetwork", "Improve network", "networks"
    TAGS = "optimise, second order design, planning, what to measure, line of sight, obstacles, Netzoptimierung"
    HELP = (
        "Proposes the sights that bring a planned or measured network to a required accuracy, one step at a time.",
        "It takes the tables of 'Design network'. If the rows have values, new points need no position. Undetermined "
        "points come first. Then each step takes the sight that gains most for its cost: a new set-up costs more, and "
        "its first direction needs a second one to orient it.",
        "Append the sights to the plan, and 'Design network' gives the same figures. Where the goal cannot be reached, "
        "the findings name the points that hold it back, and why.",
    )
    SINKS = (
        Sink("OUTPUT_PLAN", WHOLE_PLAN, "The input and the new sights, ready for 'Design network'.", "whole_plan"),
        Sink("OUTPUT_OBSERVATIONS", PROPOSALS, "In order, with a row for each reading.", "proposals"),
        Sink("OUTPUT_ELLIPSES", layouts.ELLIPSES, "Each point's standard ellipse with them, magnified.", "ellipses"),
        Sink(
            "OUTPUT_POINTS",
            layouts.NETWORK_POINTS._replace(title="Points with the added sights"),
            "The deviations that the points will have.",
            "points",
        ),
    )
    NUMBERS = {
        "N_SIGHTS": "Sights to add",
        "N_SETUPS": "New set-ups",
        "WORST": "Largest half-axis with them, mm",
        "REACHED": "1 if every point meets the goal, else 0",
    }
    REPORT = True

    def inputs(self) -> list[p.Parameter]:
        return [
            p.observations("What is planned or measured: station, target and type, with or without values.", True),
            *p.points("The points, with 'id', 'status' and a rough position.", optional=True),
            *_goal(),
            *_fieldwork(),
            p.correlations(advanced=True),
            gnss.baselines("Planned or measured GNSS vectors. They count, but none is proposed.", advanced=True),
            *gnss.positions(),
            *gnss.precision(),
            p.dimension(),
            p.angle_unit(),
            p.length_unit(),
            p.sigma_direction(),
            *p.sigma_distance(),
            *p.centring_errors(),
            *p.sigma_heights(),
            p.confidence(),
            p.ellipse_scale(),
            *p.report_head(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from dataclasses import replace

        from ...sektor_plugin.improvement.improve import improve_network
        from ...sektor_plugin.outputs.reports.improvement import improvement_report
        from ...sektor_plugin.outputs.tables.improvement import plan_rows, proposal_rows
        from ...sektor_plugin.outputs.tables.network import NetworkTables
        from .. import idle

        survey = job.mapped_survey(planned=True, may_level=True)
        found = improve_network(survey, job.settings(), _brief(job), job.progress)
        idle.review_network(job, found.result)
        tables, points = NetworkTables(found.result), found.after.survey.points
        job.place_findings(points.names, points.xyz, found.local)
        return {
            "OUTPUT_OBSERVATIONS": lambda: proposal_rows(found),
            "OUTPUT_PLAN": lambda: plan_rows(found),
            "OUTPUT_ELLIPSES": lambda: replace(tables.ellipses(), local=found.local),
            "OUTPUT_POINTS": lambda: replace(tables.points(), local=found.local),
            "REPORT": lambda: improvement_report(found, job.record()),
            "N_SIGHTS": len(found.steps),
            "N_SETUPS": sum(step.new_setup for step in found.steps),
            "WORST": float(found.after.errors.max()) * 1000,
            "REACHED": int(found.reached),
        }
