"""The search: forecast the candidates, take the one that gains most for its cost, and work the plan out again."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..diagnosis import trust
from ..errors import SurveyError
from ..findings.wording import improvement as say
from ..model.adjustment import Adjustment
from ..model.forecast import Forecast
from ..model.sights import Setups, Sights, readings_in, usual_readings, with_rows
from ..model.unchecked import unchecked_rows
from ..progress import Progress
from ..survey.vocabulary import DH, DIMENSIONS, DIRECTION
from .aims import LEAST_GAIN, WEAK, Determine, Strengthen
from .brief import Brief
from .candidates import Candidates, in_pairs, opening
from .standing import Standing
from .view import View

_WATCHED, _WATCHED_UNCHECKED, _WATCHED_ROWS = 32, 6, 48  # for one step
_MOST_IDLE_ROUNDS = 50  # in a row, without a sight that helps
_AS_GOOD = 0.005  # of the largest half-axis
_EQUAL = 1e-9


@dataclass
class Step:
    """One sight, and the plan with it."""

    station: int
    target: int
    kinds: list[int]
    set: int
    purpose: str
    new_setup: bool
    cost: float  # in sights
    worst: float  # metres; NaN if no point is determined
    worst_point: int
    n_undetermined: int
    n_unchecked: int | None  # if checks are asked for


class Search:
    """`standing` is the plan with the `steps` so far."""

    def __init__(self, start: Standing, brief: Brief, progress: Progress, quiet: Progress) -> None:
        """The findings of side computations go to `quiet`."""
        self.standing, self.brief, self._progress, self._quiet = start, brief, progress, quiet
        obs, points, dimension = start.survey.observations, start.survey.points, start.settings.dimension
        self.readings = readings_in(dimension, brief.readings) if brief.readings else usual_readings(obs, dimension)
        if not self.readings:
            raise SurveyError(say.NO_READING(dimension=DIMENSIONS[dimension]))
        stations = np.isin(np.arange(len(points)), obs.station[obs.use])
        self.view = View(points.xyz, brief)
        self.candidates = Candidates(brief, self.view, self.readings, stations | (not brief.only_stations))
        self.steps: list[Step] = []
        self._only_setup = int(obs.setup.max()) + 1 if brief.new_setups else None
        # The points for which no sight was found that determines, strengthens or checks them.
        self.beyond_reach, self.at_their_best, self.beyond_checks = np.zeros((3, len(points)), dtype=bool)

    def run(self) -> None:
        idle = 0
        while len(self.steps) < self.brief.most_sights and idle < _MOST_IDLE_ROUNDS:
            self._progress.check(0.2 + 0.7 * len(self.steps) / self.brief.most_sights)
            before = len(self.steps)
            if not (self._determine() or self._strengthen()):
                return
            idle = 0 if len(self.steps) > before else idle + 1

    def _determine(self) -> bool:
        """Returns whether there was anything to try."""
        loose = self.standing.undetermined & ~self.beyond_reach
        if not loose.any():
            return False
        tied = self.standing.tied(loose, self._quiet)
        watched = np.flatnonzero(loose & tied.adjusted.any(axis=1)) if tied else np.zeros(0, dtype=np.intp)
        if tied is None or not len(watched):
            self.beyond_reach |= loose
            return True
        watched = self._nearest_to_the_network(watched)[:_WATCHED]
        if (choice := self._choose(tied, Determine(watched), watched, repeats=False)) is None:
            self.beyond_reach[watched] = True
        else:
            self._take(self._tried(choice, say.TO_DETERMINE))
            self.at_their_best[:] = self.beyond_checks[:] = False
        return True

    def _nearest_to_the_network(self, loose: Array) -> Array:
        firm = np.flatnonzero(~self.standing.undetermined)
        if len(loose) <= _WATCHED or not len(firm):
            return loose
        gaps = [np.nan_to_num(self.view.lengths(point, firm), nan=np.inf).min() for point in loose]
        return loose[np.argsort(gaps, kind="stable")]

    def _strengthen(self) -> bool:
        """Returns whether there was anything to try."""
        standing, brief, result = self.standing, self.brief, self.standing.result
        errors = standing.errors * ~self.at_their_best * brief.wants_accuracy
        floor = max(brief.error, WEAK * errors.max())
        watched = np.argsort(-errors, kind="stable")[: min(_WATCHED, np.count_nonzero(errors))]
        weak = watched[errors[watched] > floor]
        unchecked = np.flatnonzero(standing.unchecked & ~self.beyond_checks) if brief.checked else weak[:0]
        unchecked = unchecked[np.argsort(-standing.errors[unchecked], kind="stable")[:_WATCHED_UNCHECKED]]
        if result is None or not (len(weak) or len(unchecked)):
            return False
        rows = trust.rows_to_check(result, unchecked)[0][:_WATCHED_ROWS] if len(unchecked) else unchecked
        aim = Strengthen(watched if len(weak) else weak, floor, rows)
        # A repeat is no check, and shares the errors of its set-up.
        repeats = not (len(unchecked) or standing.settings.precision.has_setup_errors)
        choice = self._choose(result, aim, np.append(unchecked, aim.points), repeats)
        if choice is None:
            self.at_their_best[weak] = self.beyond_checks[unchecked] = True
            return True
        tried = self._tried(choice, say.TO_STRENGTHEN if len(weak) else say.TO_CHECK)
        after = tried[-1][1]
        if (after.undetermined & ~standing.undetermined).any() or not self._has_helped(after, weak, len(rows) > 0):
            self.candidates.spend(int(choice.station[0]), int(choice.targets[0, 0]))
        else:
            self._take(tried)
        return True

    def _has_helped(self, after: Standing, weak: Array, checks: bool) -> bool:
        """A forecast leaves out a few correlations, such as those of a sight with its own earlier readings."""
        old, new = self.standing.result, after.result
        if old is None or new is None:
            return False
        if checks and _unchecked_rows(new) < _unchecked_rows(old):
            return True
        old_sum, new_sum = (np.nansum(np.einsum("nii->ni", one.prior_covariance[weak]), axis=1) for one in (old, new))
        is_within = (after.errors[weak] <= self.brief.error).any()
        return bool(is_within or new.defect < old.defect or (new_sum < (1 - LEAST_GAIN / 10) * old_sum).any())

    def _choose(self, result: Adjustment, aim: Determine | Strengthen, weak: Array, repeats: bool) -> Sights | None:
        """One sight, or two that open a set. None if nothing helps."""
        setups, room = self._setups(), self.brief.most_sights - len(self.steps)
        points = self.candidates.around(result, weak)
        possible = self.candidates.among(result, self.standing.survey, points, repeats)
        if not len(possible):
            return None
        forecast, kinds = Forecast(result, setups, points), [possible.oriented_by(setups)]
        if room > 1 and len(openers := opening(possible, setups)):
            kinds.append(in_pairs(openers, aim.outlook(forecast.all_oriented(), openers).gain))
        if not (kinds := [sights for sights in kinds if len(sights)]):
            return None
        gain, worst = np.hstack([aim.outlook(forecast, sights) for sights in kinds])
        cost = np.concatenate([self.candidates.costs(sights, setups) for sights in kinds])
        fit = gain > 0
        if not fit.any():
            return None
        if isinstance(aim, Strengthen) and not len(aim.rows):
            fit = self._shortlist(fit, worst, cost, float(self.standing.errors[aim.points].max()), room)
        merit = np.where(fit, gain / cost, 0.0)
        best = int(np.where(merit >= (1 - _EQUAL) * merit.max(), worst, np.inf).argmin())
        sights, best = (kinds[0], best) if best < len(kinds[0]) else (kinds[1], best - len(kinds[0]))
        return sights.take(slice(best, best + 1))

    def _shortlist(self, fit: Array, worst: Array, cost: Array, before: float, room: int) -> Array:
        """The cheapest that reach the goal. Else, for the first and the last step, those that do most for the worst."""
        if (finish := fit & (worst <= self.brief.error)).any():
            return finish & (cost == cost[finish].min())
        if self.steps and room > 1:
            return fit
        lowered = np.where(fit, (before - worst) / cost, -np.inf)
        return lowered >= lowered.max() - _AS_GOOD * worst[lowered.argmax()]

    def _setups(self) -> Setups:
        survey = self.standing.survey
        return Setups.of(survey.observations, len(survey.points), self._only_setup)

    def _tried(self, choice: Sights, purpose: str) -> list[tuple[Step, Standing]]:
        setups, station, after, found = self._setups(), int(choice.station[0]), self.standing, []
        for number, target in enumerate(choice.targets[0].tolist()):
            kinds = choice.kinds(0, number)
            survey = with_rows(after.survey, setups.rows(after.survey, station, target, kinds))
            after = Standing.of(survey, after.settings, self._quiet)
            new_setup = not (number or setups.occupied[station] or kinds == [DH])
            step = Step(
                station,
                target,
                kinds,
                int(setups.set[station]),
                say.TO_ORIENT if number and DIRECTION in kinds else purpose,
                new_setup,
                1 + self.brief.setup_cost * new_setup,
                *after.worst,
                int(after.undetermined.sum()),
                int(after.unchecked.sum()) if self.brief.checked else None,
            )
            found.append((step, after))
        return found

    def _take(self, tried: list[tuple[Step, Standing]]) -> None:
        self.standing = tried[-1][1]
        for step, _ in tried:
            self.steps.append(step)
            self.candidates.spend(step.station, step.target)


def _unchecked_rows(result: Adjustment) -> int:
    return int(unchecked_rows(result.solution, result.repeats).sum())
