"""What the repeats of a sight show by themselves, against a dense solution."""

import numpy as np
import pytest

from sektor.sektor_plugin.engine.normals import Normals
from sektor.sektor_plugin.engine.weights import Correlations, Weights
from sektor.sektor_plugin.model.repeats import Repeats
from simulation import surveys
from support.cases import adjust_made
from support.core import close


@pytest.mark.parametrize("correlated", [0, 6])
@pytest.mark.parametrize(("sets", "faces"), [(1, 2), (3, 1), (2, 2)])
@pytest.mark.parametrize("kind", ["network", "spatial"])
def test_repeats_equal_a_dense_station_adjustment(kind, sets, faces, correlated):
    result = adjust_made(surveys.KINDS[kind](1, sets=sets, faces=faces))
    random, normals, residual = np.random.default_rng(sets), result.solution.normals, result.solution.residual
    chosen = random.permutation(len(residual))
    pairs = Correlations(*chosen[: 2 * correlated].reshape(2, -1), np.full(correlated, 0.4))
    factor = np.where(np.isin(np.arange(len(residual)), chosen[-5:]), 0.0, 1.0)
    weights = Weights(normals.weights.sigma * random.uniform(1, 2, len(residual)), pairs, factor)
    reweighted = Normals(result.network._structure, normals.design, weights, normals.progress)
    found = Repeats.of(result.selection, result.model, reweighted, residual)

    circles = normals.design.matrix.toarray()[:, result.model.n_coordinates :]
    design, weight = np.hstack([np.eye(found.line.max() + 1)[found.line], circles]), weights.matrix.toarray()
    design /= np.sqrt(np.maximum(np.diag(design.T @ weight @ design), 1.0))
    leaves = np.eye(len(residual)) - design @ np.linalg.pinv(design.T @ weight @ design, 1e-10) @ design.T @ weight
    left = leaves @ residual * factor
    assert found.redundancy.sum() > len(residual) / 4
    close(found.redundancy, np.diag(leaves) * factor, 1e-6)
    close(found.squares, left * (weight @ left), 1e-6)
