"""A network's points and pairs against the user's tolerances."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..diagnosis import tolerance
from ..diagnosis.review import weak_points
from ..diagnosis.tolerance import HEIGHT, POSITION, RELATIVE, RELATIVE_CONFIDENCE, Check, Checks, Tolerances
from ..diagnosis.trust import trust
from ..engine import statistics
from ..engine.ellipses import Ellipses
from ..findings.verdict import FAILED
from ..findings.wording import tolerance as say
from ..model.adjustment import Adjustment
from ..model.pairs import difference_covariance, distinct_pairs, sighted_pairs, untied
from ..survey.vocabulary import FIXED, HEIGHTS, PAIRS, PLANE, UP


def check_network(result: Adjustment, wanted: Tolerances) -> Checks:
    """Tells the outcome of each tolerance."""
    points, progress = result.survey.points, result.network.progress
    checks, limits = Checks(points), {POSITION: wanted.position, HEIGHT: wanted.height, RELATIVE: wanted.relative}
    stated = {kind: limit for kind, limit in limits.items() if limit is not None}
    if not stated:
        return checks
    network = _Network(result, wanted)
    for kind, limit in stated.items():
        if result.dimension == (PLANE if kind == HEIGHT else HEIGHTS):
            tolerance.tell_idle(kind, say.NO_HEIGHTS if kind == HEIGHT else say.NO_POSITIONS, progress)
        else:
            check = network.of_pairs(limit) if kind == RELATIVE else network.of_points(kind, limit)
            checks.add(check, network.trusted, progress)
    checks.remarks = [say.WIDENED] * network.widened + [say.FREE] * bool(result.defect)
    return checks


class _Network:
    def __init__(self, result: Adjustment, wanted: Tolerances) -> None:
        self.result, self.wanted, self.confidence = result, wanted, result.settings.precision.confidence
        self.chosen, self.trusted = wanted.chosen(result.survey.points), trust(result)
        weak = np.concatenate(weak_points(result))
        self.obstacles = tolerance.obstacles(self.trusted, result.doubtful, weak, result.verdict == FAILED)
        a_priori = result.settings.precision.a_priori and not result.planned
        self.widened = bool(a_priori and tolerance.scatters_too_much(*result.between_sights, self.confidence))
        self.scale, self.dof = result.between_sights if self.widened else result.scale

    def _concerned(self, axis: int) -> Array:
        """The chosen points, each once. Unless it is named, a benchmark need have no position."""
        points = self.result.survey.points
        chosen = np.unique(self.chosen)
        if axis == UP or self.wanted.names:
            return chosen
        return chosen[~np.isin(chosen, points.benchmarks) | self.result.adjusted[chosen, 0]]

    def of_points(self, kind: str, limit: float) -> Check:
        result, axis = self.result, UP if kind == HEIGHT else 0
        if kind == HEIGHT:
            errors = np.sqrt(result.prior_covariance[:, UP, UP]) * statistics.critical_t(self.confidence, self.dof)
        else:
            errors = Ellipses.of(result.prior_covariance).a * statistics.ellipse_factor(self.confidence, self.dof)
        which = self._concerned(axis)
        status = result.survey.points.status[which]
        # Control that only serves to sight to, such as a spire, needs no height.
        is_a_mark = (status[:, 0] == FIXED) & ~result.adjusted[which, axis] & (not self.wanted.names)
        which = which[(status[:, axis] != FIXED) & ~is_a_mark]
        return Check.of_points(kind, self.confidence, limit, which, errors * self.scale, self.obstacles)

    def _pairs(self) -> tuple[Array, Array]:
        """A point without a partner must not escape the check, and is paired with −1."""
        result, which = self.result, self._concerned(0)
        fixed = result.survey.points.status[:, 0] == FIXED
        if self.wanted.pairs == tolerance.NEIGHBOURS:
            a, b = distinct_pairs(self.chosen, np.roll(self.chosen, -1))
        elif self.wanted.pairs == tolerance.SIGHTED_PAIRS:
            obs = result.survey.observations
            a, b = sighted_pairs(obs.take(np.flatnonzero(obs.use)))
            among = np.isin(a, which) & np.isin(b, which)
            a, b = a[among], b[among]
        else:
            if not self.wanted.names:  # a list of control may hold far more than the survey uses
                which = which[~fixed[which] | result.model.touched[which, 0]]
            a, b = (which[end] for end in np.triu_indices(len(which), 1))
        kept = (a != b) & ~(fixed[a] & fixed[b])
        a, b = a[kept], b[kept]
        alone = np.setdiff1d(which[~fixed[which]], np.append(a, b))
        return np.append(a, alone), np.append(b, np.full(len(alone), -1))

    def of_pairs(self, constant: float) -> Check:
        result, wanted, (a, b) = self.result, self.wanted, self._pairs()
        length = np.where(b < 0, np.nan, np.hypot(*(result.xyz[a, :UP] - result.xyz[b, :UP]).T))
        known, loose = np.isfinite(length), untied(result, a, b)
        error = np.full(len(a), np.nan)
        error[known & ~loose] = Ellipses.of(difference_covariance(result, a[known & ~loose], b[known & ~loose])).a
        error *= self.scale * statistics.ellipse_factor(RELATIVE_CONFIDENCE, self.dof)
        obstacle = np.where(self.obstacles[a].astype(bool), self.obstacles[a], self.obstacles[b])
        obstacle[loose] = say.UNTIED
        obstacle[~known] = say.UNDETERMINED
        obstacle[(b < 0) & np.isfinite(result.xyz[a, 0])] = say.UNPAIRED
        rule = say.RULES[RELATIVE].format(
            pairs=PAIRS[wanted.pairs], level=100 * RELATIVE_CONFIDENCE, mm=1000 * constant, ppm=wanted.ppm
        )
        limit = constant + wanted.ppm * 1e-6 * length
        return Check(RELATIVE, RELATIVE_CONFIDENCE, rule, a, b, length, error, limit, obstacle)
