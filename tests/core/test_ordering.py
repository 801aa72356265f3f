"""The separators and fronts of the nested dissection."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from sektor.sektor_plugin.engine.design import Design
from sektor.sektor_plugin.engine.normals import Normals, analyse
from sektor.sektor_plugin.engine.ordering import LEAF_SIZE, _cover, dissect
from sektor.sektor_plugin.engine.weights import Weights
from sektor.sektor_plugin.model.settings import Settings
from sektor.sektor_plugin.model.stochastic import Precision
from sektor.sektor_plugin.network.adjust import adjust_network
from sektor.sektor_plugin.progress import Progress
from support.core import close, survey
from support.networks import grid, grid_edges, hub


@given(st.integers(0, 10**6), st.integers(1, 600), st.integers(0, 8))
def test_a_separator_is_as_small_as_the_largest_matching(seed, size, reach):
    random = np.random.default_rng(seed)
    left = random.integers(0, size, 5 * size)
    right = np.clip(left + random.integers(-reach, reach + 1, len(left)), 0, size - 1)
    joined = np.zeros((size, size))
    joined[left, right] = 1
    cover = _cover(left, right + size)
    assert (np.isin(left, cover) | np.isin(right + size, cover)).all()
    assert len(cover) == joined[linear_sum_assignment(joined, maximize=True)].sum()


@pytest.mark.parametrize("rank", [400, 399, 150])
def test_a_dense_matrix_is_one_front_that_holds_what_depends(rank):
    random = np.random.default_rng(rank)
    matrix = random.normal(size=(800, rank)) @ np.hstack([np.eye(rank), random.normal(size=(rank, 400 - rank))])
    design, weights, progress = Design.of(sparse.csr_matrix(matrix)), Weights(np.ones(800)), Progress()
    structure = analyse(design, weights, None, progress)
    normals, value = Normals(structure, design, weights, progress, tolerance=1e-9), random.normal(size=800)
    assert len(structure.fronts) == 1 and sorted(normals.dependent) == list(range(rank, 400))
    close(matrix @ normals.correction(value), matrix @ np.linalg.lstsq(matrix, value, rcond=1e-9)[0], 1e-8)


def test_the_centring_errors_of_a_hub_leave_the_fronts_small():
    made = hub(500)
    result = adjust_network(survey(made.rows, made.points()), Settings(Precision(centring=0.001)))
    fronts = result.network._structure.fronts
    assert max(front.size + len(front.border) for front in fronts) < 2 * LEAF_SIZE


@pytest.mark.parametrize("others", ["new", "datum"])
def test_dense_cofactors_equal_solutions_also_after_a_release(others):
    made = grid(12)
    made.fixed = made.fixed * (others == "new")
    normals = adjust_network(survey(made.rows, made.points(others=others)), Settings()).solution.normals
    unknowns = np.random.default_rng(0).choice(normals.design.size, 20, replace=False)
    expected = normals.solve_in_datum(np.eye(normals.design.size)[:, unknowns])[unknowns]
    normals.release()
    np.testing.assert_allclose(normals.cofactors_among(unknowns), expected, rtol=1e-6, atol=1e-18)


def test_a_corridor_has_no_front_for_each_thin_separator():
    made = grid(400, rows=3)
    fronts = adjust_network(survey(made.rows, made.points()), Settings()).network._structure.fronts
    assert min(front.size for front in fronts[:-1]) > LEAF_SIZE / 4
    assert max(front.size + len(front.border) for front in fronts) < 2 * LEAF_SIZE


@pytest.mark.parametrize("wrong", ["one far off", "shuffled"])
def test_wrong_positions_leave_the_fronts_small(wrong):
    edges, (north, east) = grid_edges(1500, 4), np.divmod(np.arange(6000), 1500)
    positions = np.column_stack([east, north]).astype(float)
    if wrong == "shuffled":
        np.random.default_rng(0).shuffle(positions)
    else:
        positions[0, 1] = 5e6
    order, bounds = dissect(*edges.T, len(positions), positions, Progress())
    assert sorted(order) == list(range(6000)) and np.diff(bounds).max() < 2 * LEAF_SIZE
