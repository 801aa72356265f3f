"""Network adjustment and design."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...sektor_plugin import layouts
from .. import build, closure_limits, gnss, tolerances
from .. import parameters as p
from ..base import Algorithm
from ..parameters import Sink

if TYPE_CHECKING:
    from ...sektor_plugin.diagnosis.tolerance import Tolerances
    from ...sektor_plugin.model.adjustment import Adjustment
    from ...sektor_plugin.survey.rows import Rows
    from ..job import Job

_SINKS = (
    tolerances.SINK,
    Sink(
        "OUTPUT_OBSERVATIONS",
        layouts.OBSERVATIONS,
        "Each row with its checks, or the reason why it was not used.",
        "observations",
    ),
    Sink("OUTPUT_RELATIVE", layouts.RELATIVE, "Between each two points that a sight joins.", "ellipses", False),
    Sink("OUTPUT_ELLIPSES", layouts.ELLIPSES, "Each point's standard ellipse, magnified.", "ellipses"),
    gnss.BASELINE_SINK,
    gnss.POSITION_SINK,
)
_POINTS = Sink("OUTPUT_POINTS", layouts.NETWORK_POINTS, "Coordinates and their deviations.", "points")
_NUMBERS = {
    "SIGMA0": "A posteriori over a priori deviation",
    "DOF": "Degrees of freedom",
    "DEFECT": "Datum defect",
    "N_OUTLIERS": "Outliers, flagged or rejected",
    "TEST_PASSED": "1 if the global test passes, else 0",
    **tolerances.NUMBERS,
}


def _outputs(job: Job, result: Adjustment, wanted: Tolerances, functions: Rows | None = None) -> dict[str, Any]:
    from ...sektor_plugin.network.tolerance import check_network
    from ...sektor_plugin.outputs.reports.network import network_report
    from ...sektor_plugin.outputs.tables.network import NetworkTables

    tables, checks = NetworkTables(result), check_network(result, wanted)
    result.solution.normals.release()
    rules = closure_limits.stated(job)
    job.place_findings(result.survey.points.names, result.xyz, result.local)
    return {
        "REPORT": lambda: network_report(tables, job.record(), functions, checks=checks, rules=rules),
        **tolerances.outputs(checks),
        "OUTPUT_OBSERVATIONS": tables.observations,
        "OUTPUT_RELATIVE": tables.relative_ellipses,
        "OUTPUT_ELLIPSES": tables.ellipses,
        "OUTPUT_POINTS": tables.points,
        "OUTPUT_PARAMETERS": tables.parameters,
        "OUTPUT_BASELINES": tables.baselines,
        "OUTPUT_POSITIONS": tables.positions,
        "SIGMA0": result.sigma0,
        "DOF": result.dof,
        "DEFECT": result.defect,
        "N_OUTLIERS": result.n_outliers,
        "TEST_PASSED": None if result.passed is None else int(result.passed),
    }


def adjustment_settings() -> list[p.Parameter]:
    outliers = ["Flag only", "Reject one by one", "Weight down (robust)"]
    return [
        *gnss.precision(),
        p.dimension(
            0, "Rows that cannot serve in it are left out, and counted. Levelling alone is adjusted in height."
        ),
        p.angle_unit(),
        p.length_unit(),
        p.sigma_direction(),
        *p.sigma_distance(),
        *p.centring_errors(),
        *p.sigma_heights(),
        build.choice(
            "OUTLIERS",
            "Outliers",
            "What to do where wrong rows are the best explanation of a misfit. Rejected rows stay in the output.",
            outliers,
        ),
        *p.reduction(),
        gnss.geoid_grid(),
        *p.grid(),
        build.switch(
            "VARIANCE_COMPONENTS",
            "Estimate variance components",
            "Scales the sigmas of each type of observation, in each group, until they match its residuals.",
            True,
        ),
        p.estimate(),
    ]


class AdjustNetwork(Algorithm):
    ID, TITLE, GROUP = "adjustnetwork", "Adjust network", "networks"
    TAGS = (
        "least squares, traverse, levelling, free network, 3D, GNSS, geoid, error ellipses, blunders, outliers, "
        "Netzausgleich"
    )
    HELP = (
        "Adjusts a plane, height or spatial network by least squares, and tests it. It may hold GNSS baselines too, or "
        "those alone.",
        "Starting coordinates are found by themselves. A point's 'status' is fixed, new, weighted, or datum for a free "
        "network. With no points at all, the network is adjusted in a local frame.",
        "Where the observations misfit, it names the likeliest cause: a reading, a wrong name, moved control, a prism "
        "constant, a taped height, or sigmas that are too hopeful. Read the verdict before you use the coordinates.",
    )
    SINKS = (
        Sink("OUTPUT_PARAMETERS", layouts.PARAMETERS, "What ESTIMATE asks for.", by_default=False),
        *_SINKS,
        _POINTS._replace(layout=layouts.ADJUSTED_POINTS),
    )
    NUMBERS, REPORT = {**_NUMBERS, **p.VERDICT}, True
    FINDINGS_BY_DEFAULT = True

    def inputs(self) -> list[p.Parameter]:
        return [
            p.observations(optional=True),
            *p.points("Known points, with 'id' and 'status'. A new point needs no row.", optional=True),
            p.correlations(advanced=True),
            gnss.baselines(),
            *gnss.positions(),
            *adjustment_settings(),
            p.remedies(),
            p.sigma_used(),
            p.confidence(),
            p.ellipse_scale(),
            *tolerances.of_a_network(),
            *closure_limits.parameters(for_a_report=True),
            *p.report_head(),
            *p.source_files(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.network.adjust import adjust_network
        from .. import idle

        survey = job.mapped_survey(may_level=True)
        wanted = tolerances.stated(job, survey)
        result = adjust_network(survey, job.settings(), job.progress)
        idle.review_network(job, result)
        return _outputs(job, result, wanted) | {"VERDICT": result.verdict}


class DesignNetwork(Algorithm):
    ID, TITLE, GROUP = "designnetwork", "Design network", "networks"
    TAGS = "pre-analysis, simulation, planning, reliability, error ellipses, Netzplanung"
    HELP = (
        "Gives a network's accuracy and reliability before anything is measured.",
        "It takes the tables of 'Adjust network' without values. "
        "Every point needs a rough position, except in levelling. All figures are a priori.",
    )
    SINKS = (
        Sink(
            "OUTPUT_FUNCTIONS",
            layouts.FUNCTIONS,
            "The longitudinal and sideways error of each sum of sides.",
            "functions",
            False,
        ),
        *_SINKS,
        _POINTS,
    )
    NUMBERS, REPORT = _NUMBERS, True

    def inputs(self) -> list[p.Parameter]:
        return [
            p.observations("What is to be measured: station, target and type. Values are not needed.", optional=True),
            *p.points("All points, with 'id', 'status' and a rough position.", optional=True),
            p.functions(advanced=True),
            p.correlations(advanced=True),
            gnss.baselines("Planned GNSS vectors: station and target, with or without cxx to czz."),
            *gnss.positions(),
            *gnss.precision(),
            p.dimension(),
            p.angle_unit("Decides whether the sigmas of angles are in arcseconds or in mgon."),
            p.length_unit(),
            p.sigma_direction(),
            *p.sigma_distance(),
            p.tolerance("How close a function's vertex must be to its point."),
            *p.centring_errors(),
            *p.sigma_heights(),
            p.confidence(),
            p.ellipse_scale(),
            *tolerances.of_a_network(),
            *p.report_head(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.model.functions import function_rows
        from ...sektor_plugin.network.design import design_network
        from ...sektor_plugin.survey.rows import Rows
        from .. import idle

        survey = job.mapped_survey(planned=True, may_level=True)
        wanted = tolerances.stated(job, survey)
        result = design_network(survey, job.settings(), job.progress)
        idle.review_network(job, result)
        lines = job.lines("FUNCTIONS")
        if lines is None:
            job.ignore("TOLERANCE", "no sums of sides are given")
        functions = function_rows(result, lines, job.number("TOLERANCE") * job.unit) if lines else None
        return {
            **_outputs(job, result, wanted, functions),
            "OUTPUT_FUNCTIONS": lambda: functions or Rows({"length": []}, wkb=[]),
        }
