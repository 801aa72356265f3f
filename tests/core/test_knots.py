"""Gross faults are named from the start, several at once, and cost hardly more factorings than a clean survey."""

import numpy as np
import pytest

from sektor.sektor_plugin.errors import SurveyError
from sektor.sektor_plugin.findings.verdict import FAILED, LIMITED, SOUND
from sektor.sektor_plugin.model.iteration import MAX_ITERATIONS
from sektor.sektor_plugin.model.settings import REJECT
from sektor.sektor_plugin.model.starts.visits import visits
from sektor.sektor_plugin.model.unknowns.constants import CONSTANT
from sektor.sektor_plugin.survey.observations import Observations
from sektor.sektor_plugin.survey.vocabulary import DISTANCE, HEIGHTS, SPATIAL
from support.core import close, network
from support.faults import Fault, Job, spoil
from support.networks import Made, free_stations, grid, raw_job, town

SHAPES = {
    "grid": lambda: grid(20),
    "free stations": lambda: free_stations(250),
    "town": lambda: town(7),
    "town of angles": lambda: town(7, angles=True),
}
FEW_FACTORINGS = 15  # a clean survey takes 3


def adjusted(made, names, starts=None, seed=0, **settings):
    job = Job(made, starts, seed)
    faults = spoil(job, names)
    return network(job.rows, job.points, **settings), faults


def assert_named_and_no_other(result, faults):
    first = [finding for finding in result.findings if finding.rank == 1]
    assert len(first) == len(faults)
    assert all(any(fault.is_named_by(one.code, one.points) for one in first) for fault in faults)
    assert "search_stopped" not in {finding.code for finding in result.findings}


def vouched_errors(result, made):
    truth = made.truth[[int(name[1:]) for name in result.survey.points.names]]
    return np.delete(np.nan_to_num(np.abs(result.xyz - truth) * result.adjusted), result.doubtful, axis=0)


@pytest.mark.parametrize("starts", [None, 0.05])
@pytest.mark.parametrize("names", ["name+control1km", "swap+constant", "backsight+control", "gon+axes"])
@pytest.mark.parametrize("shape", SHAPES)
def test_two_faults_are_named_in_fewer_steps_than_one_iteration_that_fails(shape, names, starts, factorings):
    result, faults = adjusted(SHAPES[shape](), names, starts, seed=1)
    assert result.verdict == FAILED
    assert_named_and_no_other(result, faults)
    assert len(factorings) < MAX_ITERATIONS


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", SHAPES)
def test_four_faults_in_rows_are_rejected_at_once_and_leave_no_wrong_point(shape, seed, factorings):
    made = SHAPES[shape]()
    result, faults = adjusted(made, "target+swap+length10m+backsight", seed=seed, outliers=REJECT)
    assert_named_and_no_other(result, faults)
    assert result.verdict == LIMITED and vouched_errors(result, made).max() < 0.1
    assert len(factorings) < FEW_FACTORINGS


@pytest.mark.parametrize("names", ["target", "name", "angle40deg"])
def test_a_single_traverse_in_space_is_diagnosed_from_its_start(names, factorings):
    result, faults = adjusted(raw_job(30, 15), names, seed=2, dimension=SPATIAL)
    assert_named_and_no_other(result, faults)
    assert len(factorings) < FEW_FACTORINGS


@pytest.mark.parametrize("count", [150, 250, 400])
def test_the_drift_of_a_start_is_not_taken_for_moved_control(count):
    result, _ = adjusted(free_stations(count, seed=count), "")
    assert not any(finding.code == "control_moved" for finding in result.findings)
    assert result.verdict != FAILED


def test_a_constant_that_is_estimated_is_no_cause_beside_a_gross_fault():
    result, (target, _) = adjusted(town(7), "target+constant", outliers=REJECT, estimate=(CONSTANT,))
    assert_named_and_no_other(result, [target])
    assert result.verdict == LIMITED
    close(result.estimates[0].value, 0.03, 0.001)


def test_a_mirror_solution_stays_doubtful_beside_a_gross_fault():
    net = grid(12)
    made = Made(np.vstack([net.truth, net.truth[5] + (100, -150, 0)]), net.fixed, rows=net.rows)
    result, faults = adjusted(made.observe("distance", [(5, 144), (6, 144)]), "angle40deg", outliers=REJECT)
    assert_named_and_no_other(result, faults)
    assert result.survey.points.names.index("P144") in result.doubtful


def test_side_shots_are_doubtful_where_the_backsight_of_a_wrong_angle_may_be_at_fault():
    made = town(7, angles=True)
    own = np.flatnonzero(np.isin(made.rows["station"], ["P151"]) & np.isin(made.rows["type"], ["angle"]))
    for row in own:
        made.rows["value"][row] = (made.rows["value"][row] + 40) % 360
    result, _ = adjusted(made, "", outliers=REJECT)
    assert result.verdict != SOUND and vouched_errors(result, made).max() < 0.02


@pytest.mark.parametrize("side", [4, 20])
def test_a_set_up_in_gon_among_degrees_is_named(side):
    result, [fault] = adjusted(grid(side), "gon", seed=2)
    [cause] = (finding for finding in result.findings if finding.rank == 1)
    assert fault.is_named_by(cause.code, cause.points) and result.verdict == FAILED
    assert "are in gon, but were read as decimal degrees" in cause.message


def test_a_scale_of_the_staff_is_named_with_its_size():
    result, _ = adjusted(grid(10, "dh"), "staff", dimension=HEIGHTS)
    [cause] = (finding for finding in result.findings if finding.rank == 1)
    assert cause.code == "scale" and "height differences" in cause.message
    close(cause.size, 2000, 200)


@pytest.mark.parametrize("names", ["exchange", "name"])
@pytest.mark.parametrize("side", [8, 40])
def test_wrong_names_in_levelling_are_named(side, names):
    assert_named_and_no_other(*adjusted(grid(side, "dh"), names, dimension=HEIGHTS))


def test_the_usual_scatter_beside_a_gross_fault_brings_no_second_cause():
    result, faults = adjusted(town(13, noise=1.02), "control1km")
    assert_named_and_no_other(result, faults)


def test_a_search_that_stops_early_proposes_no_larger_sigmas():
    result, _ = adjusted(town(13), "+".join(["control"] * 12), 0.05)
    codes = {finding.code for finding in result.findings}
    assert result.verdict == FAILED and "search_stopped" in codes and "sigmas" not in codes


def test_a_name_that_is_used_on_both_sides_of_a_junction_is_named():
    made = town(7)
    kept, lost = "P76", "P205"  # east and north of the junction P10
    made.rows["setup"] = made.rows["station"]
    for end in ("station", "target"):
        made.rows[end] = [kept if name == lost else name for name in made.rows[end]]
    result, _ = adjusted(made, "")
    assert_named_and_no_other(result, [Fault(("one_name_two_marks",), (kept,))])


@pytest.mark.parametrize("error", [10.0, -10.0, 0.1, -0.1])
@pytest.mark.parametrize("kind", ["direction", "zenith"])
def test_a_rejected_second_face_does_not_turn_the_side_shots_that_have_only_the_first(kind, error):
    made = raw_job(6, 3)
    rows = {name: np.array(cells, dtype=object) for name, cells in made.rows.items()}
    is_tie = np.isin(rows["target"], made.names[:8])
    wrong = np.flatnonzero(is_tie & (rows["face"] == 2) & (rows["type"] == kind) & (rows["station"] == "P3"))[0]
    rows["value"][wrong] = (rows["value"][wrong] + error) % 360
    kept = {name: cells[is_tie | (rows["face"] == 1)].tolist() for name, cells in rows.items()}
    result = network(kept, made.points(None), dimension=SPATIAL, outliers=REJECT)
    assert result.fit.count("rejected") == 1 and (abs(error) < 1 or not len(result.doubtful))
    assert vouched_errors(result, made).max() < 0.012


def free_grid(shift):
    made = grid(12)
    made.fixed = []
    points = made.points(0.002, "datum")
    points["north"][30] += shift
    return network(made.rows, points)


def test_a_datum_point_that_draws_the_network_aside_limits_the_verdict():
    result = free_grid(0.3)
    [verdict] = (finding for finding in result.findings if finding.code == "verdict")
    assert result.verdict == LIMITED and "P30 draw the whole network aside" in verdict.message


def test_a_datum_point_far_off_the_site_is_refused_by_name():
    with pytest.raises(SurveyError, match=r"datum point P30 lies (100,000|99,999)\.\d\d m"):
        free_grid(100_000.0)


@pytest.mark.parametrize("names", ["control1km", "swap", "name"])
def test_the_global_test_fails_though_the_faulty_rows_are_gone_with_their_points(names):
    result, _ = adjusted(town(7), names)
    assert result.sigma0 < 1.1 and result.passed is False and result.n_outliers > 0


def test_two_visits_stay_apart_in_an_excerpt_that_lacks_the_rows_between():
    station, target, row = np.array([[0, 0, 0, 0], [1, 2, 3, 4], [10, 11, 500, 501]])
    first, also_first, second, also_second = visits(Observations.of(DISTANCE, station, target, row=row))
    assert first == also_first != second == also_second
