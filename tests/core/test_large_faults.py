"""Gross faults in networks so large that the search must choose its trials."""

from dataclasses import replace

import numpy as np
import pytest

from sektor.sektor_plugin.errors import SurveyError
from sektor.sektor_plugin.findings.verdict import FAILED, SOUND
from sektor.sektor_plugin.model.iteration import Diverged
from sektor.sektor_plugin.model.settings import REJECT, Settings
from sektor.sektor_plugin.network.adjust import adjust_network
from sektor.sektor_plugin.survey.vocabulary import GONS
from support.core import close, network, survey
from support.networks import free_stations, grid, town

SHAPES = {
    "grid": lambda: grid(20),
    "corridor": lambda: grid(150, rows=3),
    "free stations": lambda: free_stations(250),
    "town": lambda: town(7),
}


def only_cause(result):
    [cause] = (finding for finding in result.findings if finding.rank == 1)
    assert result.verdict == FAILED
    return cause


def metres(cause):
    return cause.size * {"mm": 0.001, "m": 1}[cause.unit]


@pytest.mark.parametrize("rough", [None, 0.05])
@pytest.mark.parametrize("shift", [0.3, 10.0, 30.0, 100.0, 1000.0, 100_000.0])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_wrong_digit_in_a_control_point_is_named_with_its_size(shape, shift, rough):
    made = SHAPES[shape]()
    points, wrong = made.points(rough), made.fixed[1]
    points["east"][wrong] += shift
    cause = only_cause(network(made.rows, points))
    assert (cause.code, cause.points) == ("control_moved", (made.names[wrong],))
    close(metres(cause), shift, 0.05)


@pytest.mark.parametrize("rough", [None, 0.05])
@pytest.mark.parametrize("other", [1, 2, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_exchanged_control_is_named(shape, other, rough):
    made = SHAPES[shape]()
    points, pair = made.points(rough), [made.fixed[0], made.fixed[other]]
    for axis in ("east", "north"):
        points[axis][pair[0]], points[axis][pair[1]] = points[axis][pair[1]], points[axis][pair[0]]
    cause = only_cause(network(made.rows, points))
    assert (cause.code, set(cause.points)) == ("control_moved", {made.names[point] for point in pair})
    close(metres(cause), np.linalg.norm(np.subtract(*made.truth[pair])), 0.001)


def assert_true(result, made):
    assert result.verdict == SOUND and not result.solved.withheld.any()
    deviation = np.sqrt(result.prior_covariance[:, [0, 1], [0, 1]])
    assert (np.abs(result.xyz - made.truth)[:, :2] <= 6 * np.nan_to_num(deviation)).all()


def test_starts_that_drift_off_the_control_of_a_long_corridor_are_no_fault():
    made = free_stations(1000)
    assert_true(network(made.rows, made.points(None)), made)


@pytest.mark.parametrize("wrong", ["zeros", "100 m", "all rough"])
@pytest.mark.parametrize("size", [(20, 20), (30, 30), (400, 3)])
def test_a_wrong_rough_position_is_no_fault(size, wrong):
    made = grid(size[0], rows=size[1])
    points = made.points(30.0 if wrong == "all rough" else 0.05)
    for point in range(105, len(made.truth) - 1, 111):
        if wrong == "zeros":
            points["east"][point] = points["north"][point] = 0.0
        elif wrong == "100 m":
            points["east"][point] += 100
    assert_true(network(made.rows, points), made)


@pytest.mark.parametrize("rough", [None, 0.05])
@pytest.mark.parametrize("size", [(20, 20), (30, 30), (150, 3)])
def test_swapped_axes_are_refused(size, rough):
    made = grid(size[0], rows=size[1])
    points = made.points(rough)
    points["east"], points["north"] = points["north"], points["east"]
    with pytest.raises(SurveyError) as refusal:
        network(made.rows, points)
    assert refusal.value.finding.code == "axes_swapped"


@pytest.mark.parametrize("side", [20, 60])
def test_degrees_that_are_read_as_gon_are_refused(side):
    made = grid(side)
    with pytest.raises(SurveyError, match="as gon, but .* decimal degrees"):
        adjust_network(survey(made.rows, made.points(None), unit=GONS), Settings())


def test_distances_in_feet_are_named_as_a_scale():
    made = grid(30)
    made.rows["value"] = np.where(np.isin(made.rows["type"], ["distance"]), 1 / 0.3048, 1) * made.rows["value"]
    with pytest.raises(SurveyError, match=r"2,?280,?8\d\d(\.\d)? ppm too long"):
        network(made.rows, made.points(None))


def test_one_name_for_two_marks_is_found_though_a_row_fits_by_chance():
    made = grid(30)
    for end in ("station", "target"):
        made.rows[end] = ["P305" if name == "P605" else name for name in made.rows[end]]
    points = {field: cells[:605] + cells[606:] for field, cells in made.points().items()}
    cause = only_cause(network(made.rows, points))
    assert (cause.code, cause.points) == ("one_name_two_marks", ("P305",))
    close(metres(cause), np.hypot(*(made.truth[605] - made.truth[305])[:2]), 0.05)


@pytest.mark.parametrize("rough", [None, 0.05])
@pytest.mark.parametrize("shape", SHAPES)
def test_one_control_point_with_swapped_axes_is_named(shape, rough):
    made = SHAPES[shape]()
    points, wrong = made.points(rough), made.fixed[2]
    points["east"][wrong], points["north"][wrong] = points["north"][wrong], points["east"][wrong]
    cause = only_cause(network(made.rows, points))
    assert (cause.code, cause.points) == ("control_swapped", (made.names[wrong],))


@pytest.mark.parametrize("station", [60, 151, 242])
def test_a_misnamed_backsight_among_traverses_is_rejected_and_no_other(station):
    made = town(7)
    ends = list(zip(made.rows["station"], made.rows["target"]))
    sight = next(one for one in ends if one[0] == f"P{station}")
    made.rows["target"] = ["P200" if one == sight else one[1] for one in ends]
    result = network(made.rows, made.points(None), outliers=REJECT)
    assert [ends[row] for row in np.flatnonzero(result.fit.flag == "rejected")] == [sight] * 2
    assert np.abs(result.xyz - made.truth)[:, :2].max() < 0.02


@pytest.mark.parametrize("second", [151, 242])
def test_a_station_name_that_is_used_twice_among_traverses_is_named(second):
    made = town(7)
    for end in ("station", "target"):
        made.rows[end] = ["P61" if name == f"P{second}" else name for name in made.rows[end]]
    points = {field: cells[:second] + cells[second + 1 :] for field, cells in made.points(None).items()}
    cause = only_cause(network(made.rows, points))
    assert (cause.code, cause.points) == ("one_name_two_marks", ("P61",))
    close(metres(cause), np.linalg.norm(made.truth[second] - made.truth[61]), 0.05)


@pytest.mark.parametrize("scatter", [20.0, 150.0])
def test_very_rough_starts_among_traverses_change_nothing(scatter):
    made = town(7)
    result, expected = (network(made.rows, made.points(rough)) for rough in (scatter, 0.05))
    assert_true(result, made)
    close(np.nan_to_num(result.prior_covariance), np.nan_to_num(expected.prior_covariance), 1e-9)


def test_a_matrix_that_cannot_be_factored_ends_the_iteration():
    made = grid(3)
    result = network(made.rows, made.points())
    design = result.solution.normals.design
    with pytest.raises(Diverged):
        result.network.normals(
            result.solution.state, replace(design, values=design.values * np.nan), result.solution.weights
        )


def test_side_shots_are_doubtful_where_either_orientation_may_be_the_wrong_one():
    made = town(7)
    own = np.flatnonzero(np.isin(made.rows["station"], ["P151"]) & np.isin(made.rows["type"], ["direction"]))
    made.rows["value"][own[0]] = (made.rows["value"][own[0]] + 40) % 360
    result = network(made.rows, made.points(None), outliers=REJECT)
    wrong = np.flatnonzero(np.abs(result.xyz - made.truth)[:, :2].max(axis=1) > 0.02)
    shots = [made.names.tolist().index(made.rows["target"][row]) for row in own[2:]]
    assert result.verdict != SOUND and {*wrong, *shots} <= set(result.doubtful)


def test_gross_rows_that_nothing_explains_are_not_put_down_to_the_sigmas():
    made = grid(30)
    points = made.points(None)
    for number, point in enumerate(made.fixed):
        points["east"][point] += 700 * number
        points["north"][point] -= 900 * number**2
    result = network(made.rows, points)
    assert result.verdict == FAILED and "sigmas" not in {finding.code for finding in result.findings}


@pytest.mark.parametrize(("code", "constant", "ppm"), [("constant", 0.0004, 0.0), ("scale", 0.0, 2.0)])
def test_a_length_error_is_named_though_the_global_test_passes(code, constant, ppm):
    made = grid(30, noise=0.95)
    is_length = np.isin(made.rows["type"], ["distance"])
    made.rows["value"] = made.rows["value"] + is_length * (constant + ppm * 1e-6 * np.array(made.rows["value"]))
    result = network(made.rows, made.points())
    first = next(finding for finding in result.findings if finding.rank == 1)
    assert result.sigma0 < 1 and not result.n_outliers and result.verdict != SOUND
    assert code in {finding.code for finding in result.findings if finding.rank}
    close(first.size, {"mm": 0.4, "ppm": 2.0}[first.unit], {"mm": 0.1, "ppm": 0.5}[first.unit])
