"""The causes that compete to explain one misfit, in their order."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..arrays import Array
from .causes.cause import Cause, Suspect
from .trials import Trial

MARGIN = 10.0  # in the cost: a rival within it is at least a 150th as likely as the best
LEAST_GAIN = 4.0  # in the cost, for a fault to be named
_HARDLY_BLURRED = 1.2  # a factor for the sigmas


@dataclass
class Ranking:
    """Each trial has its cause last. One of them has none, and keeps the misfit."""

    others: tuple[Suspect, ...]  # mended in every trial
    trials: list[Trial]  # the likeliest first
    untried: list[Array]  # where further rivals would put the points, by the linear test

    def cause_of(self, trial: Trial) -> Cause | None:
        return trial.suspects[-1].cause if len(trial.suspects) > len(self.others) else None

    @property
    def without_a_cause(self) -> Trial:
        return next(trial for trial in self.trials if self.cause_of(trial) is None)

    @property
    def stands(self) -> bool:
        """Whether a fault that was still unmended has not blurred it: that was slight, or nothing came near anyway."""
        first, *others = self.trials
        is_clear = not self.untried and all(other.cost > first.cost + MARGIN for other in others)
        return is_clear or (first.spread.largest <= _HARDLY_BLURRED and not first.gross.any())

    def choice(self, has_outlier: bool) -> tuple[Trial | None, bool]:
        """The best trial with a cause, and whether that is needed. An outlier is a fault even if it gains little."""
        bare = self.without_a_cause
        causes = [(trial, cause) for trial in self.trials if (cause := self.cause_of(trial))]
        if not causes:
            return None, False
        best, cause = causes[0]
        if best.cost < bare.cost - LEAST_GAIN * (not cause.is_harmless and not bare.gross.any()):
            return best, True
        blunder = next((trial for trial, cause in causes if cause.in_rows and trial.cost < bare.cost + MARGIN), None)
        return (blunder, True) if has_outlier and blunder else (best, False)

    def led_by(self, trial: Trial) -> Ranking:
        return replace(self, trials=[trial, *(other for other in self.trials if other is not trial)])

    def within(self, margin: float) -> list[Trial]:
        """Less the causes that explain next to nothing."""
        bare = self.without_a_cause
        close = (trial for trial in self.trials if trial.cost <= self.trials[0].cost + margin)
        return [one for one in close if one is bare or one is self.trials[0] or one.explains_more_than(bare)]
