"""Whether a solution misfits, and the diagnosis if it does."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..engine import statistics
from ..engine.reliability import UNCHECKED
from ..model.adjustment import Adjustment
from ..model.selection import Selection
from ..model.settings import Settings
from ..model.solving import Solved
from ..model.unknowns.constants import CONSTANT, SCALE, constant_slopes
from ..progress import Progress
from .evident import search_control, search_knots
from .figure import Figure
from .search import Diagnosis, search
from .start import Start
from .trials import Ground, Trial

_MANY_CHECKS = 100  # degrees of freedom
_CLEAR = 5.0  # times its deviation


def misfits(result: Adjustment) -> bool:
    """Residuals that are too small are no misfit."""
    confidence = result.settings.precision.confidence
    tests = ((result.sigma0, result.dof), result.between_sights)
    too_large = any(dof > 0 and sigma0 > statistics.sigma0_interval(confidence, dof)[1] for sigma0, dof in tests)
    return too_large or bool(result.n_outliers) or (result.dof > _MANY_CHECKS and _shows_a_length_error(result))


def _shows_a_length_error(result: Adjustment) -> bool:
    """Among many checks, the global test overlooks a constant or a scale that bends a long, thin network by far."""
    solution, normals = result.solution, result.solution.normals
    kinds = (CONSTANT, SCALE) if result.network.control.gives_a_scale else (CONSTANT,)
    effects = np.column_stack([constant_slopes(what, result.selection, solution.state.xyz) for what in kinds])
    if not effects.any():
        return False
    weighted = normals.weights.matrix @ effects
    loads, whole = normals.design.matrix.T @ weighted, (effects * weighted).sum(axis=0)
    strength = whole - (loads * normals.solve(loads)).sum(axis=0)
    is_clear = (solution.residual @ weighted) ** 2 > (_CLEAR * max(result.sigma0, 1.0)) ** 2 * strength
    return bool((is_clear & (strength > UNCHECKED * whole)).any())


def diagnose(solved: Solved) -> Diagnosis | None:
    network, solution = solved.network, solved.solution
    ground = Ground(
        network.selection, network.settings, network.control.pinned, network.blocks, network.progress.trial()
    )
    adjusted = Trial.of(ground, (), network, solution, np.zeros(len(network.value), dtype=bool))
    whole = solution if solution.weights.counts.all() else None
    return search(ground, adjusted, whole, solution.state.xyz)


def diagnose_rows(
    selection: Selection, settings: Settings, pinned: Array, start: Array, progress: Progress
) -> Diagnosis | None:
    """Without a solution to go on, as where the iteration does not converge."""
    ground = Ground(selection, settings, pinned, [], progress.trial())
    return search(ground, None, None, start)


def diagnose_control(
    selection: Selection, settings: Settings, pinned: Array, figure: Figure, progress: Progress
) -> Diagnosis | None:
    return search_control(Ground(selection, settings, pinned, [], progress.trial()), figure)


def diagnose_knots(
    selection: Selection, settings: Settings, pinned: Array, start: Start, progress: Progress
) -> Diagnosis | None:
    return search_knots(Ground(selection, settings, pinned, [], progress.trial()), start)
