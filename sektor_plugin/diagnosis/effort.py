"""The work that a search may do. It is counted in rows adjusted, so that the result does not depend on the machine."""

from __future__ import annotations

from ..arrays import Array
from ..model.sizes import SIZEABLE
from . import trials
from .causes.cause import Suspect
from .trials import FAILURES, Ground, Trial
from .view import View

_LEAST_WORK = 2.1e5
_OVERHEAD = 400  # rows that take as long as setting a trial up
_LEAST_TRIALS, _MOST_IF_SHORT, _FOR_A_KNOWN_CAUSE = 10, 100, 3
# What the parts of the work cost, in trials.
_FACTORING, _NEW_EQUATIONS, _NEW_STARTS, _LOOK, _VIEW = 1 / 3, 1 / 3, 1.3, 0.15, 1.3


class Effort:
    def __init__(self, ground: Ground) -> None:
        self._ground, rows = ground, len(ground.selection.kind)
        self.left = max(_LEAST_WORK / (rows + _OVERHEAD), _LEAST_TRIALS)  # trials
        self.is_short = rows >= SIZEABLE  # so the evident causes come first, and those with little hope are left out
        self.left = min(self.left, _MOST_IF_SHORT) if self.is_short else self.left
        self.cut_short = False  # something was left untried

    def allow_for(self, causes: int) -> None:
        """Each cause that was found in the start brings the effort for a look at its rivals."""
        self.left += _FOR_A_KNOWN_CAUSE * causes

    def trial(
        self, suspects: tuple[Suspect, ...], near: Trial | Array, afresh: bool, bound: float = float("inf")
    ) -> Trial | None:
        ground = self._ground
        ground.progress.check()
        before = ground.factorings
        trial = trials.run(ground, suspects, near, afresh, bound)
        has_new_equations = trial is not None and not (isinstance(near, Trial) and trial.network is near.network)
        self.left -= _LOOK + _FACTORING * (ground.factorings - before) + _NEW_EQUATIONS * has_new_equations
        self.left -= _NEW_STARTS * (afresh and not ground.has_rough_starts)
        return trial

    def view(self, trial: Trial, at: Trial | None = None) -> View | None:
        self.left -= _VIEW
        latest, self._ground.latest = self._ground.latest, None
        is_at_hand = latest is not None and latest.state is trial.state and at is None and not trial.gross.any()
        try:
            return View(trial, at, latest if is_at_hand else None)
        except FAILURES:
            return None
