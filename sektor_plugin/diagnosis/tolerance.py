"""The tolerances that a user states, and the checks of points and pairs against them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..engine import statistics
from ..errors import SurveyError
from ..findings.finding import Finding
from ..findings.phrases import counted, listing
from ..findings.wording import tolerance as say
from ..progress import Progress
from ..survey.points import Points
from ..survey.vocabulary import PAIRS
from . import trust

POSITION, HEIGHT, RELATIVE = "position", "height", "relative"
RESULTS = ("pass", "fail", "unproven")
PASS, FAIL, UNPROVEN = range(len(RESULTS))
EVERY_PAIR, SIGHTED_PAIRS, NEIGHBOURS = range(len(PAIRS))
RELATIVE_CONFIDENCE = 0.95  # as the ALTA/NSPS standard defines relative positional precision
MOST_PAIRED = 1_000  # points, each with every other
_MOST_NAMED = 4  # checks in a message


@dataclass(frozen=True)
class Tolerances:
    """In metres; None is not checked. `names` are the points to check, or empty for all."""

    position: float | None = None
    height: float | None = None
    relative: float | None = None
    ppm: float = 0.0
    names: tuple[str, ...] = ()
    pairs: int = EVERY_PAIR

    def chosen(self, points: Points) -> Array:
        """The points to check, in the user's order. Refuses what cannot be checked, and needs no adjustment for it."""
        numbers = {name: number for number, name in enumerate(points.names)}
        if unknown := [name for name in self.names if name not in numbers]:
            raise SurveyError(say.UNKNOWN_POINTS(points=unknown))
        count = len(set(self.names)) or len(points)
        if self.relative is not None and self.pairs == NEIGHBOURS and len(set(self.names)) < 2:
            raise SurveyError(say.NEEDS_CORNERS())
        if self.relative is not None and self.pairs == EVERY_PAIR and count > MOST_PAIRED:
            raise SurveyError(say.TOO_MANY_PAIRS(count=count, limit=MOST_PAIRED))
        return np.array([numbers[name] for name in self.names] or range(count), dtype=np.intp)


@dataclass
class Check:
    """One tolerance, with an entry for each point or pair. Lengths are in metres."""

    kind: str
    confidence: float
    rule: str
    point: Array
    other: Array  # −1 unless it is a pair
    length: Array
    error: Array  # at the confidence level
    limit: Array
    obstacle: Array  # why the figures prove nothing, or None

    @classmethod
    def of_points(
        cls, kind: str, confidence: float, limit: float, which: Array, errors: Array, obstacles: Array
    ) -> Check:
        """`errors` and `obstacles` are those of all points."""
        rule = say.RULES[kind].format(level=100 * confidence, mm=1000 * limit)
        other, length, limits = (np.full(len(which), value) for value in (-1, np.nan, limit))
        obstacle = np.where(np.isnan(errors) & ~obstacles.astype(bool), say.UNDETERMINED, obstacles)
        return cls(kind, confidence, rule, which, other, length, errors[which], limits, obstacle[which])

    def __len__(self) -> int:
        return len(self.point)

    @cached_property
    def result(self) -> Array:
        return np.select([self.obstacle.astype(bool), self.error <= self.limit], [UNPROVEN, PASS], FAIL)

    @property
    def passed(self) -> Array:
        return self.result == PASS

    @property
    def tally(self) -> str:
        counts = [text.format(count) for text, count in zip(say.COUNTS, np.bincount(self.result)) if count]
        total = counted(len(self), "pair" if self.kind == RELATIVE else "point")
        return say.TALLY.format(total=total, counts=", ".join(counts))


@dataclass
class Checks:
    points: Points
    parts: list[Check] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    @property
    def n_not_passed(self) -> int | None:
        return sum(int(np.count_nonzero(~check.passed)) for check in self.parts) if self.parts else None

    @property
    def passed(self) -> bool | None:
        """None if nothing was checked."""
        return not self.n_not_passed if self.parts else None

    def add(self, check: Check, trusted: Array, progress: Progress) -> None:
        """Keeps the check, and tells its outcome. `trusted` has each point's number in `trust.TRUST`."""
        if len(check):
            self.parts.append(check)
            progress.tell(self._finding(check, trusted))
        else:
            tell_idle(check.kind, say.NO_PAIRS if check.kind == RELATIVE else say.NO_NEW_POINTS, progress)

    def _finding(self, check: Check, trusted: Array) -> Finding:
        ends = np.column_stack([check.point, check.other])

        def name(entry: int) -> str:
            return " – ".join(self.points.names[point] for point in ends[entry] if point >= 0)

        order = np.argsort(-np.where(check.result == UNPROVEN, -1.0, check.error / check.limit), kind="stable")
        tally, size, worst = check.tally, None, order[0]
        if check.result[worst] != UNPROVEN:
            size = float(1000 * check.error[worst])
            tally += say.NEAREST.format(name=name(worst), error=size, limit=1000 * check.limit[worst])
        if unchecked := np.count_nonzero(trusted[np.setdiff1d(ends[check.passed], -1)] == trust.UNCHECKED):
            tally += say.UNCHECKED.format(count=counted(int(unchecked), "point"))
        title, unit, missed = say.TITLES[check.kind], "mm" * (size is not None), order[~check.passed[order]]
        rule = check.rule[0].lower() + check.rule[1:]
        if not len(missed):
            return say.MET(title=title, rule=rule, tally=tally, size=size, unit=unit)
        remedies = [say.MEASURE_MORE] * bool((check.result == FAIL).any())
        if reasons := " or ".join(filter(None, dict.fromkeys(check.obstacle.tolist()))):
            remedies.append(say.MEND_FIRST.format(reasons=reasons))
        return say.NOT_MET(
            title=title,
            rule=rule,
            tally=tally,
            listed=listing(map(name, missed.tolist()), _MOST_NAMED),
            remedy=" ".join(remedies),
            points=self.points.named(ends[missed].ravel()),
            size=size,
            unit=unit,
        )


def tell_idle(kind: str, reason: str, progress: Progress) -> None:
    progress.tell(say.NOTHING_TO_CHECK(title=say.TITLES[kind], reason=reason))


def obstacles(trusted: Array, doubtful: Array, weak: Array, failed: bool) -> Array:
    """For each point, why its precision proves nothing, or None. The gravest reason is set last."""
    found = np.full(len(trusted), None, dtype=object)
    found[weak] = say.WEAK
    found[doubtful] = say.DOUBTFUL
    if failed:
        found[:] = say.RUN_FAILED
    found[trusted == trust.UNDETERMINED] = say.UNDETERMINED
    return found


def scatters_too_much(sigma0: float, dof: int, confidence: float) -> bool:
    """Whether the global test refutes the a priori sigmas. They must not prove a tolerance then."""
    return dof > 0 and sigma0 > statistics.sigma0_interval(confidence, dof)[1]
