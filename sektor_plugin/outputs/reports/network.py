"""The reports of a network adjustment, a network design and a distance chain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...closures.result import Rules
from ...diagnosis.tolerance import Checks
from ...engine import statistics
from ...findings.phrases import counted
from ...model.adjustment import Adjustment
from ...model.components import Sorts, sort_statistics
from ...model.projection import combined_scales
from ...survey.rows import Rows
from ...survey.vocabulary import DIMENSIONS, FIXED, HEIGHTS, UP
from ..tables.network import NetworkTables
from .cells import show
from .closures import network_closures
from .common import ENDS, banner, descending, doubted_names, left_out_section, observations_section, suspect
from .page import DOUBT, GOOD, Html, Run, beside, facts, grid, joined, page, remark, section, table, tag
from .plots import network_plot
from .points import control_section, coordinates_section, with_confidence
from .setups import taped_heights_section
from .tolerance import tolerance_notice, tolerance_sections
from .units import ellipse_columns, map_unit, with_units
from .vectors import geoid_in_use, left_out_vectors, vector_weights, vectors_section
from .weights import weights_section

_WORST = 5  # rows of a short list
_MOST_ELLIPSES = 500  # in the plot
_CONSTANTS = {  # title and decimals
    "constant": ("Additive constant, mm", 2),
    "scale": ("Scale, ppm", 1),
    "refraction": ("Refraction coefficient k", 3),
}


def network_report(
    tables: NetworkTables,
    run: Run,
    functions: Rows | None = None,
    title: str = "",
    checks: Checks | None = None,
    rules: Rules | None = None,
) -> str:
    result, observations = tables.result, tables.observations()
    (survey, fit), settings = tables.terrestrial, result.settings
    vectors = {"Baselines": tables.baselines(), "Positions": tables.positions()}
    left_out = [part for name, rows in vectors.items() for part in left_out_vectors(name, rows)]
    points = with_confidence(tables.points(), settings.precision.confidence, result.scale[1])
    error = np.where(
        result.adjusted.any(axis=1), np.sqrt(np.nansum(np.einsum("nii->ni", result.covariance), axis=1)), np.nan
    )
    scale = f"a posteriori scale, with {counted(result.scale[1], 'degree')} of freedom"
    scale = scale if result.scale[1] else "a priori scale"
    in_use = [*vector_weights(result), *geoid_in_use(result, points)]
    scales = combined_scales(result.model, result.solution.state.xyz, settings)
    closures, of_closures = network_closures(result, rules)
    makers = (
        lambda: _sums_of_sides(result, functions),
        lambda: closures,
        lambda: control_section(survey.points, result.xyz, result.model.touched, result.dimension, _datum(result)),
        lambda: coordinates_section(
            survey, points, replace(settings, dimension=result.dimension), result.verdict, scale
        ),
        lambda: _overview(tables, points, vectors["Baselines"], descending(error)),
        lambda: tolerance_sections(checks),
        lambda: weights_section(survey, fit, settings, run.crs, scales, in_use, planned=result.planned),
        lambda: _constants(tables),
        lambda: left_out_section(survey, observations, points, left_out),
        lambda: _quality(result),
        lambda: taped_heights_section(survey),
        lambda: joined(*(vectors_section(name, rows) for name, rows in vectors.items())),
        lambda: observations_section(survey, observations),
    )
    return page(
        title or f"{'Design' if result.planned else 'Adjustment'} of a {DIMENSIONS[result.dimension]} network",
        run,
        _verdict(result),
        joined(tolerance_notice(checks), of_closures, _key_figures(result, error[~np.isnan(error)])),
        *(make() for make in run.progress.each(makers, 1)),
    )


def _key_figures(result: Adjustment, errors: Array) -> Html:
    flag, count = result.fit.flag, result.survey.observations.count
    used = count((flag != "unused") & (flag != "rejected"))
    figures = [
        ("degrees of freedom", f"{result.dof:,}"),
        ("observations used", f"{used:,} of {count(np.arange(len(flag))):,}"),
        ("points adjusted", f"{len(errors):,}"),
        ("datum defect", str(result.defect)),
        ("largest point error", f"{show(float(errors.max()) * 1000, 1)} mm" if len(errors) else "–"),
    ]
    tested = [("sigma0, a posteriori over a priori", show(result.sigma0, 3)), ("outliers", f"{result.n_outliers:,}")]
    return facts(*figures) if result.planned else facts(*tested, *figures)


def _sums_of_sides(result: Adjustment, functions: Rows | None) -> Html:
    if functions is None:
        return Html("")
    errors = "q:q:4|sd:Longitudinal error, mm:2|sd_cross:Sideways error, mm:2"
    return section("Sums of sides", table(functions, f"length:Length, {map_unit(result.survey)}:3|{errors}"))


def _datum(result: Adjustment) -> list[str]:
    """What holds the network, where the control does not."""
    remarks = {
        "The positions are in a local frame of their own, and in no CRS.": result.local,
        "The heights count from an arbitrary zero.": result.selection.local_heights,
        f"The network is free, with a datum defect of {result.defect}. Its coordinates and their deviations refer "
        "to the datum points, or to all points where none is marked.": result.defect,
    }
    return [text for text, holds in remarks.items() if holds]


def _overview(tables: NetworkTables, points: Rows, baselines: Rows, weakest: Array) -> Html:
    result, (survey, fit) = tables.result, tables.terrestrial
    observations = with_units(survey, tables.observations())
    if result.planned:
        title, order = "Least checked observations", descending(-fit.r)
        columns = "r:r:2|mdb:mdb:1|small_unit:Unit|effect:Effect, mm:1"
    else:
        title, order = "Worst observations", descending(np.abs(fit.w))
        columns = "residual:v:1|small_unit:Unit|w:w:1|flag:Flag"
    errors = f"{ellipse_columns(survey, result.settings.precision.confidence)}|sd_height:sd height, mm:2"
    lists = []
    if len(observations):
        lists += [tag("h3", title), table(observations, f"{ENDS}|{columns}", order[:_WORST], suspect(observations))]
    if len(baselines):
        order = descending(-baselines.columns["r"] if result.planned else baselines.columns["w"])
        listed = table(baselines, "station:Station|target:To|r:r:2|w:w:1|flag:Flag", order[:_WORST], suspect(baselines))
        lists += [tag("h3", title.replace("observations", "baselines")), listed]
        observations = _drawn_together(observations, baselines)
    lists += [tag("h3", "Weakest points"), table(points, f"id:Point|{errors}", weakest[:_WORST])]
    fixed = survey.points.status[:, UP if result.dimension == HEIGHTS else 0] == FIXED
    drawn = np.where(result.model.touched.any(axis=1)[:, None], result.xyz, np.nan)
    shown = np.flatnonzero(result.adjusted[:, 0])
    ellipses = tables.ellipses(shown[:: 1 + len(shown) // _MOST_ELLIPSES])
    plot = network_plot(drawn, survey.points.names, fixed, observations, ellipses, doubtful=doubted_names(points))
    return section("The network and its weak spots", beside(lists, [plot]))


def _drawn_together(*layers: Rows) -> Rows:
    """As far as the plot needs them."""
    drawn = [(rows, rows.shapes) for rows in layers if len(rows) and rows.shapes is not None]
    lines = np.full((sum(len(rows) for rows, _ in drawn), max(shapes.shape[1] for _, shapes in drawn), UP), np.nan)
    start = 0
    for rows, shapes in drawn:
        lines[start : start + len(rows), : shapes.shape[1]] = shapes[:, :, :UP]
        start += len(rows)
    return Rows({name: np.concatenate([rows.columns[name] for rows, _ in drawn]) for name in ("flag", "r")}, lines)


def _verdict(result: Adjustment) -> tuple[str, str]:
    if not result.planned:
        return banner(result.verdict, result.network.progress)
    if result.dof <= 0:
        return DOUBT, "There is no redundancy: a blunder would go unnoticed."
    lacking = int(np.count_nonzero(result.solved.missing.any(axis=1)))
    unchecked = result.survey.observations.count(result.fit.r < 0.01)
    text = f"{counted(lacking, 'point')} cannot be determined. " if lacking else "Every point is determined. "
    text += f"Nothing checks {counted(unchecked, 'observation')}." if unchecked else "Every observation is checked."
    return (DOUBT if unchecked or lacking else GOOD), text


def _constants(tables: NetworkTables) -> Html:
    if not tables.result.estimates:
        return Html("")
    found = tables.parameters().columns
    lines = []
    for name, group, value, sd, significant in zip(*map(found.__getitem__, ("name", "group", "value", "sd", "signif"))):
        title, places = _CONSTANTS[name]
        outcome = "not determined, so held" if np.isnan(sd) else "significant" if significant else "not significant"
        lines.append((title, group or "", show(float(value), places), show(float(sd), places), outcome))
    headings = ("Constant", "Group" * any(found["group"]), "Value", "sd", "Test")
    meaning = remark("The additive constant and the scale are what the measured distances have too much.")
    return section("Estimated constants", meaning, grid(headings, lines, (False, False, True, True, False)))


def _quality(result: Adjustment) -> Html:
    sorts, confidence = Sorts(result.selection), result.settings.precision.confidence
    share, sigma0 = sort_statistics(result.solution, sorts)
    kinds = [sorts.type_name(sort) for sort in range(len(sorts))]
    columns = {"type": kinds, "group": sorts.groups, "count": np.bincount(sorts.of_row), "share": share}
    text = "The smallest detectable blunder is the one that a test at 0.1 % finds four times in five."
    if not result.planned:
        columns["sigma0"] = sigma0
        if result.factors is not None:
            columns["factor"] = result.factors
            text += (
                " The sigmas were scaled to fit the residuals, so the global test is no longer an independent check."
            )
        if result.dof > 0:
            low, high = statistics.sigma0_interval(confidence, result.dof)
            outcome = "passes" if result.passed else "fails"
            outcome += ", whatever sigma0 is without the faulty rows" * bool(result.unexamined.any())
            text = (
                f"The global test {outcome}: at {confidence * 100:g} % confidence, sigma0 should lie between {low:.3f} "
                f"and {high:.3f}. An outlier has |w| above {result.network.critical:.2f}. {text}"
            )
    headings = "type:Type|group:Group|count:Rows:0|share:Redundancy:1|sigma0:sigma0:3|factor:Sigmas scaled by:3"
    return section("Tests", tag("p", text), table(Rows(columns), headings))
