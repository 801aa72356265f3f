"""Faults that computed starts carry far from their cause, in networks of long traverses."""

import numpy as np
import pytest

from sektor.sektor_plugin.errors import SurveyError
from sektor.sektor_plugin.findings.verdict import FAILED, SOUND
from sektor.sektor_plugin.model.settings import REJECT, Settings
from sektor.sektor_plugin.model.starts.bending import bent_onto
from sektor.sektor_plugin.network.adjust import adjust_network
from sektor.sektor_plugin.survey.vocabulary import GONS, SPATIAL
from support.core import close, network, survey
from support.networks import Made, free_stations, grid, raw_job, town

FEW_FACTORINGS = 25  # a clean survey takes 3, and an iteration that fails 60


def first_direction(made, station):
    return list(zip(made.rows["station"], made.rows["type"])).index((station, "direction"))


def turn(made, row, degrees):
    made.rows["value"][row] = (made.rows["value"][row] + degrees) % 360


def causes(result):
    assert result.verdict == FAILED
    return [finding for finding in result.findings if finding.rank == 1]


@pytest.mark.parametrize("degrees", [1, 40, 170])
@pytest.mark.parametrize("station", ["P136", "P192", "P310", "P427"])
def test_a_wrong_angle_is_found_at_its_station(station, degrees, factorings):
    made = town(13)
    turn(made, first_direction(made, station), degrees)
    [cause] = causes(network(made.rows, made.points(None)))
    assert (cause.code, cause.points[0]) == ("blunder", station)
    close(abs(cause.size), degrees * 3600, 20)
    assert len(factorings) < FEW_FACTORINGS


@pytest.mark.parametrize("degrees", [1, 40])
def test_the_wrong_face_in_a_single_long_traverse_is_rejected_and_no_other(degrees, factorings):
    made = raw_job(100, 15)
    row = first_direction(made, "P80")
    turn(made, row, degrees)
    result = network(made.rows, made.points(None), dimension=SPATIAL, outliers=REJECT)
    assert np.flatnonzero(result.fit.flag == "rejected").tolist() == [row]
    assert len(factorings) < FEW_FACTORINGS


def test_moved_control_at_the_head_of_a_long_traverse_is_named():
    made = raw_job(150, 10)
    points = made.points(None)
    points["east"][1] += 0.3
    [cause] = causes(network(made.rows, points, dimension=SPATIAL))
    assert (cause.code, cause.points) == ("control_moved", ("P1",))
    close(cause.size, 300, 30)


@pytest.mark.parametrize("rough", [None, 0.05])
@pytest.mark.parametrize(("kept", "lost"), [(310, 600), (600, 310)])
def test_a_name_that_is_used_twice_is_found_in_few_steps(kept, lost, rough, factorings):
    made = town(13)
    for end in ("station", "target"):
        made.rows[end] = [f"P{kept}" if name == f"P{lost}" else name for name in made.rows[end]]
    points = {field: cells[:lost] + cells[lost + 1 :] for field, cells in made.points(rough).items()}
    [cause] = causes(network(made.rows, points))
    assert (cause.code, cause.points) == ("one_name_two_marks", (f"P{kept}",))
    assert len(factorings) < FEW_FACTORINGS


@pytest.mark.parametrize("rough", [None, 0.05])
def test_another_angle_unit_is_refused_in_few_steps(rough, factorings):
    made = town(13)
    with pytest.raises(SurveyError, match="as gon, but .* decimal degrees"):
        adjust_network(survey(made.rows, made.points(rough), unit=GONS), Settings())
    assert len(factorings) < FEW_FACTORINGS


def test_lengths_in_feet_among_traverses_are_named_as_a_scale(factorings):
    made = town(13)
    made.rows["value"] = np.where(np.isin(made.rows["type"], ["distance"]), 1 / 0.3048, 1) * made.rows["value"]
    with pytest.raises(SurveyError, match=r"2,280,8\d\d ppm too long"):
        network(made.rows, made.points(None))
    assert len(factorings) < FEW_FACTORINGS


@pytest.mark.parametrize("other", ["control_moved", "blunder"])
def test_a_constant_is_found_beside_a_gross_fault(other):
    made = town(13)
    points = made.points(None)
    made.rows["value"] = made.rows["value"] + 0.03 * np.isin(made.rows["type"], ["distance"])
    if other == "blunder":
        turn(made, first_direction(made, "P427"), 1)
    else:
        points["east"][made.fixed[1]] += 10
    found = {cause.code: cause for cause in causes(network(made.rows, points))}
    assert set(found) == {"constant", other}
    close(found["constant"].size, 30, 1)


def test_a_seam_that_is_only_drift_is_no_fault():
    made = grid(3333, rows=3)
    result = network(made.rows, made.points(None))
    assert result.verdict == SOUND and not result.solved.withheld.any()


def test_a_drifting_frame_is_bent_onto_the_control_but_not_onto_a_wrong_point():
    truth = np.arange(3001) * 10j
    frame = dict(enumerate(truth + 20 * (truth.imag / 30_000) ** 2))
    known = {point: truth[point] for point in range(0, 3001, 100)}
    known[1500] += 500
    bent = bent_onto(frame, known)
    assert set(bent) == set(frame) - set(known)
    assert max(abs(at - truth[point]) for point, at in bent.items()) < 1


@pytest.mark.parametrize("station", [40, 222])
def test_a_wrong_angle_is_found_in_a_single_traverse_without_loops(station):
    random = np.random.default_rng(station)
    line = np.cumsum(100 * np.exp(1j * random.uniform(-0.8, 0.8, 302)))
    shots = np.repeat(line[1:-1], 4) + random.uniform(10, 40, 1200) * np.exp(1j * random.uniform(0, 6.28, 1200))
    at = np.append(line, shots)
    pairs = [(point, point + step) for point in range(1, 301) for step in (-1, 1)]
    pairs += [(1 + number // 4, 302 + number) for number in range(1200)]
    made = Made(np.column_stack([at.real, at.imag]), [0, 1, 300, 301]).observe("direction distance", sorted(pairs))
    turn(made, first_direction(made, f"P{station}"), 40)
    [cause] = causes(network(made.rows, made.points(None)))
    assert (cause.code, cause.points[0]) == ("blunder", f"P{station}")


def test_a_backsight_to_another_place_is_found_in_few_steps(factorings):
    made = town(13)
    row = first_direction(made, "P427")
    turn(made, row, 170)
    made.rows["value"][row + len(made.rows["value"]) // 2] -= 40
    [cause] = causes(network(made.rows, made.points(None)))
    assert (cause.code, cause.points) == ("pointing", (made.rows["target"][row],))
    assert len(factorings) < FEW_FACTORINGS


def test_a_free_station_that_keeps_the_name_of_the_one_before_is_named():
    made = free_stations(300)
    order = np.argsort(np.tile(np.arange(8 * 300), 2), kind="stable")  # each direction with its distance
    rows = {field: [cells[row] for row in order] for field, cells in made.rows.items()}
    rows["set"] = rows["station"]
    rows["station"] = ["P750" if name == "P751" else name for name in rows["station"]]
    points = {field: cells[:751] + cells[752:] for field, cells in made.points(None).items()}
    [cause] = causes(network(rows, points))
    assert (cause.code, cause.points) == ("one_name_two_marks", ("P750",))


def test_exchanged_control_on_either_side_of_a_long_track_is_named():
    made = free_stations(1000)
    made.fixed = [point for left in range(0, 2006, 40) for point in (left, left + 1)]
    points = made.points(None)
    for axis in ("east", "north"):
        points[axis][800], points[axis][801] = points[axis][801], points[axis][800]
    [cause] = causes(network(made.rows, points))
    assert (cause.code, set(cause.points)) == ("control_moved", {"P800", "P801"})
