"""Comparing two epochs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...sektor_plugin import layouts
from .. import build, gnss
from .. import parameters as p
from ..base import Algorithm
from ..parameters import Sink
from .network import adjustment_settings

if TYPE_CHECKING:
    from ..job import Job


def _of_both_epochs(first: p.Parameter) -> list[p.Parameter]:
    """An advanced table, and its twin for the second epoch."""
    title = first.description()
    return [
        build.source(first.name() + suffix, f"{title}, epoch {number}", first.help(), optional=True, advanced=True)
        for number, suffix in enumerate(p.EPOCH_SUFFIXES, 1)
    ]


class CompareEpochs(Algorithm):
    ID, TITLE, GROUP = "compareepochs", "Compare two epochs", "networks"
    TAGS = "deformation, monitoring, congruence, settlement, displacement, stable points, Deformationsanalyse"
    HELP = (
        "Says which points have moved between two surveys of a network, and by how much.",
        "Each epoch is adjusted as a free network and searched for faults first. If one fails, nothing is said of "
        "movements. The epochs may differ in points and sights; points are matched by name.",
        "It then finds the largest set of points that has kept its shape, and tests every point against it. Give the "
        "points a field 'role' with reference or object to say where that set is to be sought.",
    )
    SINKS = (
        Sink(
            "OUTPUT_ELLIPSES", layouts.SHIFT_ELLIPSES, "Each shift's confidence ellipse, magnified.", "shift_ellipses"
        ),
        Sink("OUTPUT_SHIFTS", layouts.SHIFTS, "An arrow for each shift, magnified alike.", "shifts"),
        Sink("OUTPUT_POINTS", layouts.COMPARED_POINTS, "Each point's shift and its test.", "compared"),
    )
    NUMBERS = {
        "N_MOVED": "Points that have moved; null if the comparison fails",
        "SIGMA0": "A posteriori over a priori deviation, of both epochs",
        "DOF": "Degrees of freedom behind it",
        **p.VERDICT,
    }
    REPORT = FINDINGS_BY_DEFAULT = True

    def inputs(self) -> list[p.Parameter]:
        rows = "Raw or reduced, as for 'Adjust network'. Leave it out only if there are baselines."
        further = (p.correlations(), gnss.baselines(), *gnss.positions())
        return [
            build.source("OBSERVATIONS", "Observations, epoch 1", rows, optional=True),
            build.source("OBSERVATIONS_2", "Observations, epoch 2", rows, optional=True),
            *p.points("With 'id', a position for the map, and perhaps a 'role': reference or object.", optional=True),
            *(table for first in further for table in _of_both_epochs(first)),
            *adjustment_settings(),
            p.sigma_used(),
            p.confidence(),
            p.ellipse_scale("arrows and ellipses"),
            *p.report_head(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.epochs.compare import compare_epochs
        from ...sektor_plugin.outputs.reports.epochs import epochs_report
        from ...sektor_plugin.outputs.tables.epochs import EpochTables
        from ...sektor_plugin.reading.roles import claim_roles, reference_names
        from .. import idle, surveys

        table = job.table("POINTS", "point")
        claim_roles(table)
        points = job.points_of(table)
        result = compare_epochs(
            surveys.of_two_epochs(job, points), reference_names(points), job.settings(), job.progress
        )
        idle.review_epochs(job, result.pair.epochs)
        tables = EpochTables(result)
        job.place_findings(*tables.everywhere, tables.local)
        return {
            "REPORT": lambda: epochs_report(tables, job.record()),
            "OUTPUT_ELLIPSES": tables.ellipses,
            "OUTPUT_SHIFTS": tables.arrows,
            "OUTPUT_POINTS": tables.points,
            "N_MOVED": result.n_moved,
            "SIGMA0": result.pair.pooled[0],
            "DOF": result.pair.pooled[1],
            "VERDICT": result.verdict,
        }
