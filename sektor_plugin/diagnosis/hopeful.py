"""The sigmas that would fit a survey's residuals."""

from __future__ import annotations

import numpy as np

from ..angles import ARCSECOND
from ..arrays import Array
from ..engine.weights import Weights
from ..findings.remedy import VARIANCE_COMPONENTS, Remedy
from ..findings.wording import causes as say
from ..model.components import LEAST_REDUNDANCY, Sorts
from ..model.settings import Settings
from ..survey.vocabulary import BASELINE, BEARINGS, DH, DISTANCE, SLOPE, UP, ZENITH
from .causes.cause import Description
from .scatter import Scatter
from .trials import FAILURES, Trial

_WORK = 60_000  # rows times rounds
_MOST_ROUNDS = 5
WORTH_TELLING = 1.15  # a factor


def describe_unexplained(trial: Trial) -> Description:
    size = np.abs(trial.residual / trial.weights.sigma)[trial.gross].max(initial=trial.spread.largest)
    return Description(say.UNEXPLAINED, {"size": float(size), "unit": "times", "sigma0": None})


def describe_sigmas(trial: Trial) -> Description:
    if trial.gross.any() or not trial.spread.is_credible:
        return describe_unexplained(trial)
    sorts, obs = Sorts(trial.ground.selection), trial.network.model.obs
    factors = _factors(trial, sorts)
    parts = []
    for sort in np.flatnonzero((factors >= WORTH_TELLING) | (factors == factors.max())).tolist():
        text = say.TIMES.format(
            factor=factors[sort], decimals=1 + (factors[sort] < WORTH_TELLING), rows=sorts.name(sort)
        )
        by_parameter = sorts.groups[sort] is None and np.isnan(obs.sigma[sorts.of_row == sort]).all()
        by_parameter |= sorts.groups[sort] is None and sorts.kinds[sort] in BASELINE
        if by_parameter and (values := _parameters(sorts.kinds[sort], trial.network.settings, factors[sort])):
            text += say.AS_PARAMETERS.format(values=values)
        parts.append(text)
    about = {"values": "; ".join(parts), "size": float(factors.max()), "unit": "times", "sigma0": 1.0}
    return Description(say.SIGMAS, about | {"proposal": Remedy(VARIANCE_COMPONENTS)})


def _factors(trial: Trial, sorts: Sorts) -> Array:
    """For each sort. The sights decide where they check each other, and else the repeats."""
    network, weights, total = trial.network, trial.weights, np.ones(len(sorts))
    network.value = trial.value
    for _ in range(int(np.clip(_WORK / len(weights.sigma), 1, _MOST_ROUNDS))):
        scaled = Weights(weights.sigma * total[sorts.of_row], weights.correlations, weights.factor)
        try:
            solution = network.approach(scaled, trial.state, 1)
        except FAILURES:
            break
        squares, dof = Scatter(network, solution, True).by_class(solution.residual * scaled.counts, scaled)
        between, within = (np.sqrt(squares / np.where(dof >= LEAST_REDUNDANCY, dof, np.nan))).reshape(2, -1)
        factor = np.fmax(between, within)
        total = np.maximum(total * np.where(np.isnan(factor), np.nan_to_num(solution.sigma0, nan=1.0), factor), 1.0)
    return total


def _parameters(kind: int, settings: Settings, factor: float) -> str:
    precision = settings.precision
    if kind == BASELINE[UP]:
        values = {"BASELINE_FACTOR_UP": settings.baselines.factor_up}
    elif kind in BASELINE:
        values = {"BASELINE_FACTOR": settings.baselines.factor}
    elif kind in BEARINGS:
        values = {"SIGMA_DIRECTION": precision.direction / ARCSECOND}
    elif kind == ZENITH:
        values = {"SIGMA_ZENITH": (precision.zenith or precision.direction) / ARCSECOND}
    elif kind in (DISTANCE, SLOPE):
        values = {"SIGMA_DISTANCE": precision.distance * 1000, "SIGMA_PPM": precision.ppm}
    else:
        values = {"SIGMA_LEVELLING": precision.levelling * 1000} if kind == DH else {}
    return ", ".join(f"{name} {value * factor:.1f}" for name, value in values.items() if value)
