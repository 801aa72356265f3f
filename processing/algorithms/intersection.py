"""Intersection and the resection map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterExtent, QgsProcessingParameterRasterDestination

from ...sektor_plugin import layouts
from .. import build, tolerances
from .. import parameters as p
from ..base import Algorithm
from ..parameters import Sink

if TYPE_CHECKING:
    from ..job import Job


class IntersectPoints(Algorithm):
    ID, TITLE, GROUP = "intersectpoints", "Intersect points", "intersection"
    TAGS = (
        "resection, free station, forward intersection, arc section, danger circle, convergence, Köchle, Einschneiden"
    )
    HELP = (
        "Solves each new point on its own from the fixed points, and says how well it is determined.",
        "Forward intersections, resections, free stations and arc sections need no starting coordinates. "
        "Köchle's factor C is 0 for a forward intersection and 1 on the danger circle.",
        "A point that cannot be solved gets its verdict and a note, and the others are still solved. "
        "Rows between two new points are not used; 'Adjust network' uses them.",
    )
    SINKS = (
        tolerances.SINK,
        Sink(
            "OUTPUT_CIRCLES",
            layouts.CIRCLES,
            "Danger circles, and the position circles through the new point.",
            "circles",
        ),
        Sink("OUTPUT_OBSERVATIONS", layouts.OBSERVATIONS, "Each row with its residual and checks.", "observations"),
        Sink(
            "OUTPUT_ITERATIONS",
            layouts.ITERATIONS,
            "The path of successive approximation, from up to a metre away.",
            "paths",
            False,
        ),
        Sink(
            "OUTPUT_ELLIPSES",
            layouts.ELLIPSES,
            "The actual ellipse, and the one that forward rays would give.",
            "ellipses",
        ),
        Sink("OUTPUT_POINTS", layouts.INTERSECTED, "The new points with their verdicts.", "intersected"),
    )
    NUMBERS = {
        "N_SOLVED": "Points solved",
        "N_FAILED": "Points without a solution",
        "N_OUTLIERS": "Number of outliers",
        **p.VERDICT,
        **tolerances.NUMBERS,
    }
    REPORT = True
    FINDINGS_BY_DEFAULT = True

    def inputs(self) -> list[p.Parameter]:
        return [
            p.observations(),
            *p.points("The fixed points. A new point needs no row."),
            p.correlations(advanced=True),
            p.angle_unit(),
            p.length_unit(),
            p.sigma_direction(),
            *p.sigma_distance(),
            *p.centring_errors(),
            *p.reduction(),
            *p.grid(),
            p.sigma_used(1),
            p.confidence(),
            p.ellipse_scale(),
            p.remedies(),
            *tolerances.of_positions(),
            *p.report_head(),
            *p.source_files(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.intersection.intersect import intersect_points
        from ...sektor_plugin.intersection.tolerance import check_intersections
        from ...sektor_plugin.outputs.reports.intersection import intersection_report
        from ...sektor_plugin.outputs.tables.intersection import IntersectionTables
        from .. import idle

        survey = job.mapped_survey()
        wanted = tolerances.stated(job, survey)
        result = intersect_points(survey, job.settings(), job.progress)
        idle.review_selection(job, result.selection)
        idle.review_reduction(job, result.selection, result.settings)
        idle.review_grid(job, result.selection, result.settings)
        tables, checks = IntersectionTables(result), check_intersections(result, wanted)
        job.place_findings(result.survey.points.names, result.xyz)
        return {
            "OUTPUT_CIRCLES": tables.circles,
            "OUTPUT_OBSERVATIONS": tables.observations,
            "OUTPUT_ITERATIONS": tables.iterations,
            "OUTPUT_ELLIPSES": tables.ellipses,
            "OUTPUT_POINTS": tables.points,
            "REPORT": lambda: intersection_report(tables, job.record(), checks),
            **tolerances.outputs(checks),
            "N_SOLVED": len(result.good),
            "N_FAILED": len(result.new) - len(result.good),
            "N_OUTLIERS": result.fit.count("outlier"),
            "VERDICT": result.verdict,
        }


class ResectionMap(Algorithm):
    ID, TITLE, GROUP = "resectionmap", "Resection map", "intersection"
    TAGS = "danger circle, where to set up, raster, point error, convergence, Köchle"
    HELP = (
        "Shows where a resection from the fixed points is good, before you go out.",
        "Each cell stands for one set of directions to all fixed points in range. "
        "Band 1 is Köchle's factor C, band 2 the point error in mm. "
        "A cell with fewer than three points in range has no data. Lines of sight are not checked.",
    )
    SINKS = (Sink("OUTPUT_ZONES", layouts.ZONES, "Where the point error exceeds the limit.", "zones"),)

    def inputs(self) -> list[p.Parameter]:
        return [
            *p.points("The fixed points that can be sighted."),
            p.length_unit(),
            build.helped(
                QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
                "Unset, the map covers the points and as much again around them.",
            ),
            build.number(
                "PIXEL_SIZE", "Pixel size (map units)", "Unset, the map is 500 cells across.", None, advanced=False
            ),
            build.number(
                "MAX_RANGE",
                "Longest sight (map units)",
                "Points farther away are not used. Unset, all are.",
                None,
                advanced=False,
            ),
            build.number(
                "MAX_ERROR",
                "Largest point error (mm)",
                "The zones to avoid are where it is exceeded.",
                50.0,
                advanced=False,
            ),
            p.sigma_direction(),
            build.helped(
                QgsProcessingParameterRasterDestination("OUTPUT", "Resection map", None, True, True),
                "Band 1 is C, band 2 the point error in mm.",
            ),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from functools import cache

        from ...sektor_plugin.intersection.map import Grid
        from ..io.rasters import Raster

        points, extent = job.points(need_ids=False), None
        if job.given("EXTENT"):
            box = self.parameterAsExtent(job.located("EXTENT"), "EXTENT", job.context, job.system.crs())
            extent = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        grid = Grid.over(points, extent, job.number("PIXEL_SIZE") if job.given("PIXEL_SIZE") else None)
        strips = grid.strips(job.precision().direction, job.number("MAX_RANGE"), job.progress)
        if not job.wants("OUTPUT_ZONES"):
            job.ignore("MAX_ERROR", "the zones are not among the outputs")
        raster = cache(lambda: Raster(grid, strips, job.system, job.number("MAX_ERROR"), job.progress))
        return {"OUTPUT": lambda: raster().save, "OUTPUT_ZONES": lambda: raster().zones()}
