"""Place one point from the lines and circles on which its observations put it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, islice

TOLERANCE = 0.01  # radians, or part of a length: a larger misfit is a blunder
CHECKED, UNCHECKED, DOUBTFUL, AMBIGUOUS = range(4)

Locus = tuple[complex, complex, float]  # a line (origin, direction, 0) or a circle (centre, 0, radius)


@dataclass
class Placing:
    position: complex
    grade: int
    rival: complex | None = None  # a second position that fits about as well
    tied: bool = False  # and not measurably worse

    @property
    def positions(self) -> list[complex]:
        return [self.position] if self.rival is None else [self.position, self.rival]


@dataclass
class Evidence:
    lines: list[tuple[complex, complex]] = field(default_factory=list)  # origin, and direction towards the point
    circles: list[tuple[complex, float]] = field(default_factory=list)
    angles: list[tuple[complex, complex, complex]] = field(default_factory=list)  # two targets, and the turn between
    polar: list[complex] = field(default_factory=list)  # positions from a line and a circle with one origin

    def __len__(self) -> int:
        return len(self.lines) + len(self.circles) + len(self.angles)

    def misfits(self, z: complex) -> list[float]:
        phase = cmath.phase
        return (
            [phase((z - origin) / ray) for origin, ray in self.lines]
            + [abs(z - centre) / radius - 1 for centre, radius in self.circles]
            + [phase((b - z) * ((a - z) * turn).conjugate()) for a, b, turn in self.angles]
        )

    def cost(self, z: complex) -> float:
        return sum(min((misfit / TOLERANCE) ** 2, 1.0) for misfit in self.misfits(z))

    def refined(self, z: complex) -> tuple[complex, int, float]:
        """One Gauss–Newton step on the loci that agree. Also their number, and the sine of the angle they cut at."""
        slopes = (
            [1j / (z - origin).conjugate() for origin, _ in self.lines]
            + [(z - centre) / (abs(z - centre) * radius) for centre, radius in self.circles]
            + [1j / (z - b).conjugate() - 1j / (z - a).conjugate() for a, b, _ in self.angles]
        )
        agreeing, total, square, right, cut = 0, 0.0, 0j, 0j, 0j
        for slope, misfit in zip(slopes, self.misfits(z)):
            if -TOLERANCE < misfit < TOLERANCE and slope:
                size = slope.real**2 + slope.imag**2
                agreeing += 1
                total += size
                square += slope * slope
                cut += slope * slope / size
                right -= slope * misfit
        determinant = total**2 - abs(square) ** 2
        if not determinant > 1e-10 * total**2:
            return z, agreeing, 0.0
        step = 2 * (total * right - square * right.conjugate()) / determinant
        return z + step, agreeing, math.sqrt(max(1 - abs(cut / agreeing) ** 2, 0.0))

    def anchors(self) -> list[complex]:
        return [locus[0] for locus in self.lines + self.circles] + [end for angle in self.angles for end in angle[:2]]

    def candidates(self) -> Iterator[complex]:
        loci: list[Locus] = [(origin, ray, 0.0) for origin, ray in self.lines[:6]]
        loci += [(centre, 0j, radius) for centre, radius in self.circles[:6]]
        for a, b, turn in self.angles[:6]:
            if abs(turn.imag) < 1e-6:
                loci.append((a, (b - a) / abs(b - a), 0.0))
            else:
                centre = (a + b) / 2 + 0.5j * (b - a) * turn.real / turn.imag
                loci.append((centre, 0j, abs(a - centre)))
        for one, other in combinations(loci, 2):
            yield from _cut(one, other)


def place(evidence: Evidence) -> Placing | None:
    """The position that most loci agree on."""
    count = len(evidence)
    if count < 2:
        return None
    try:
        if evidence.polar:
            z, agreeing, _ = evidence.refined(evidence.polar[0])
            if agreeing == count:
                return Placing(z, CHECKED if count > 2 else UNCHECKED)
        return _search(evidence)
    except (ZeroDivisionError, OverflowError):  # it would lie on one of its own targets
        return None


def _search(evidence: Evidence) -> Placing | None:
    anchors = evidence.anchors()[:40]
    span = max([abs(anchor - anchors[0]) for anchor in anchors] + [radius for _, radius in evidence.circles])
    scored = [
        (evidence.cost(z), number, z)
        for number, z in enumerate(islice(evidence.candidates(), 120))
        if min(abs(z - anchor) for anchor in anchors) > 1e-5 * span and abs(z - anchors[0]) < 1e4 * span
    ]
    if not scored:
        return None
    scored.sort()
    best, agreeing, cut = evidence.refined(scored[0][2])
    if agreeing < 2:
        return None
    cost, reach = evidence.cost(best), min(abs(best - anchor) for anchor in anchors)
    if cost > scored[0][0] + 1e-9:
        cost, _, best = scored[0]
    for other_cost, _, other in scored[1:]:
        if other_cost > cost + 0.5:
            break
        # A rival lies in a valley of its own, with worse fits between the two.
        if (
            abs(other - best) > 1e-3 * reach
            and evidence.cost((other + best) / 2)
            > 4 * max(other_cost - (len(evidence) - agreeing), 1e-6) + len(evidence) - agreeing
        ):
            if agreeing < len(evidence) and evidence.refined(other)[1] == agreeing and _differ(evidence, best, other):
                return Placing(best, DOUBTFUL)  # one locus is wrong, and it is not yet clear which
            return Placing(best, AMBIGUOUS, other, other_cost < 10 * cost + 1e-4)
    if cut < 0.1 or (agreeing < len(evidence) and (agreeing < 4 or 2 * agreeing <= len(evidence))):
        return Placing(best, DOUBTFUL)
    return Placing(best, CHECKED if agreeing > 2 else UNCHECKED)


def _differ(evidence: Evidence, one: complex, other: complex) -> bool:
    """Whether two positions rest on different loci."""
    pairs = zip(evidence.misfits(one), evidence.misfits(other))
    return any((abs(a) < TOLERANCE) != (abs(b) < TOLERANCE) for a, b in pairs)


def _cut(one: Locus, other: Locus) -> list[complex]:
    """Where two loci meet, or come closest if they just miss. A line comes before a circle or after it."""
    if one[2] and not other[2]:
        one, other = other, one
    (p, ray, radius), (q, other_ray, other_radius) = one, other
    gap = q - p
    if not other_radius:
        sine = (other_ray / ray).imag
        return [p + ray * (gap.conjugate() * other_ray).imag / sine] if abs(sine) > 1e-9 else []
    if not radius:
        foot = p + ray * (gap / ray).real
        across, half = ray, other_radius**2 - abs(foot - q) ** 2
    elif abs(gap) > 1e-9 * radius:
        along = (radius**2 - other_radius**2 + abs(gap) ** 2) / (2 * abs(gap))
        foot, across, half = p + gap / abs(gap) * along, 1j * gap / abs(gap), radius**2 - along**2
    else:
        return []
    return [foot + across * math.sqrt(half), foot - across * math.sqrt(half)] if half > 0 else [foot]
