"""Computed starts keep a gross fault in its place, even among traverses."""

import numpy as np
import pytest

from sektor.sektor_plugin.model.starts.legs import Forest, Legs
from sektor.sektor_plugin.model.starts.space import find_starts
from sektor.sektor_plugin.progress import Progress
from support.core import close, survey
from support.faults import Job, spoil
from support.networks import town


def errors_of_the_stations(made, rows, points):
    read = survey(rows, points)
    needed = np.tile([True, True, False], (len(read.points), 1))
    xyz = find_starts(read.observations, read.points.xyz, needed, Progress()).xyz
    truth = made.truth[[int(name[1:]) for name in read.points.names]]
    return np.hypot(*(xyz - truth)[np.unique(read.observations.station), :2].T)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("angles", [False, True])
@pytest.mark.parametrize("names", ["length10m", "angle40deg", "backsight", "swap", "name", "target+angle1deg+name"])
def test_no_station_but_those_at_a_fault_starts_out_of_place(names, angles, seed):
    made = town(7, angles=angles)
    job = Job(made, seed=seed)
    faults = spoil(job, names)
    assert np.count_nonzero(~(errors_of_the_stations(made, job.rows, job.points) < 0.2)) <= len(faults)


@pytest.mark.parametrize("row", [7, 100, 233])
def test_a_wrong_length_that_was_measured_one_way_only_is_found_by_its_direction(row):
    made = town(7, shots=0)
    ends = [[int(name[1:]) for name in made.rows[end]] for end in ("station", "target")]
    is_length = np.isin(made.rows["type"], ["distance"])
    made.rows["value"][np.flatnonzero(is_length & np.less(*ends))[row]] += 20
    rows = {name: np.array(cells)[~is_length | np.less(*ends)].tolist() for name, cells in made.rows.items()}
    assert np.count_nonzero(errors_of_the_stations(made, rows, made.points(None)) > 0.2) <= 1


def square_with_a_tail(last_side=100.0):
    """Four legs round a square, and one that leads away from its third corner."""
    start, end = np.array([[0, 1, 2, 3, 2], [1, 2, 3, 0, 4]])
    return Legs(start, end, np.array([100, 100j, -100, -1j * last_side, 50]), np.ones(5, dtype=complex))


def test_only_the_legs_of_a_loop_lie_on_it():
    forest = Forest(square_with_a_tail(), 5)
    assert forest.on_loops(np.arange(5)).tolist() == [True, True, True, True, False]


def test_a_misclosure_is_spread_evenly_over_its_loop():
    at = Forest(square_with_a_tail(100.4), 5).evened_out()
    close(np.abs(at - [0, 100 + 0.1j, 100 + 100.2j, 100.3j, 150 + 100.2j]), 0, 1e-9)
