"""Whether a solution misfits, and the diagnosis if it does."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..engine import statistics
from ..model.adjustment import Adjustment
from ..model.selection import Selection
from ..model.settings import Settings
from ..model.solving import Solved
from ..progress import Progress
from .figure import Figure
from .search import Diagnosis, search, search_control
from .trials import Ground, Trial


def misfits(result: Adjustment) -> bool:
    """Residuals that are too small are no misfit."""
    confidence = result.settings.precision.confidence
    tests = ((result.sigma0, result.dof), result.between_sights)
    too_large = any(dof > 0 and sigma0 > statistics.sigma0_interval(confidence, dof)[1] for sigma0, dof in tests)
    return too_large or bool(result.n_outliers)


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
