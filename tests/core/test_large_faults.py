"""Gross faults in networks so large that the search must choose its trials."""

import numpy as np
import pytest

from sektor.sektor_plugin.findings.verdict import FAILED, SOUND
from support.core import close, network
from support.networks import free_stations, grid

SHAPES = {
    "grid": lambda: grid(20),
    "corridor": lambda: grid(150, rows=3),
    "free stations": lambda: free_stations(250),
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
