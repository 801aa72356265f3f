"""A frame is a set of points placed in one system of coordinates. It grows point by point, best checked first."""

from __future__ import annotations

import cmath
import math
from collections import deque
from collections.abc import Callable
from itertools import combinations

from .links import NORTH, Links
from .loci import AMBIGUOUS, CHECKED, TOLERANCE, Evidence, Placing, place

_ENOUGH = 12  # loci of one kind for one point; more add time but no safety
_TOO_FAR = 1.5  # times its measured range; such a target has next to no say in an orientation
_STRAY = 0.1  # of a usual sight: how far off a point must be to spoil the fit of two frames
_STANDS_OUT = 10.0  # times the misfit of the others


def gather(links: Links, point: int, at: dict[int, complex], turn: dict[int, complex], scaled: bool = True) -> Evidence:
    """What the placed points `at` and the oriented bundles `turn` say about a point."""
    evidence = Evidence()
    bearings = {q: turn[bundle] * ray for q, bundle, ray in links.seen[point] if bundle in turn and q in at}
    for bundle, fan in links.rays[point].items():
        placed = [q for q in fan if q in at]
        if bundle in turn:
            bearings.update((q, -turn[bundle] * fan[q]) for q in placed if q not in bearings)
        elif len(placed) > 1 and not all(q in bearings for q in placed):
            placed.sort(key=lambda q, fan=fan: cmath.phase(fan[q]))  # type: ignore[misc]
            placed = placed[:: 1 + len(placed) // _ENOUGH]
            pairs = zip(placed, placed[1:] + placed[:1] * (len(placed) > 3))
            evidence.angles += [(at[a], at[b], fan[b] / fan[a]) for a, b in pairs if at[a] != at[b]]
            ranged = [q for q in placed if q in links.ranges[point]][:2] if scaled else []
            if len(ranged) == 2:  # a free station
                a, b = (fan[q] * links.ranges[point][q] for q in ranged)
                if a != b:
                    evidence.polar.append(at[ranged[0]] - a * (at[ranged[1]] - at[ranged[0]]) / (b - a))
    evidence.lines = [(at[q], ray) for q, ray in bearings.items()][:_ENOUGH]
    if scaled:
        ranges = links.ranges[point]
        evidence.circles = [(at[q], length) for q, length in ranges.items() if q in at][:_ENOUGH]
        evidence.polar[:0] = [at[q] + ray * ranges[q] for q, ray in bearings.items() if q in ranges]
    return evidence


def consensus(votes: list[complex]) -> tuple[complex, int]:
    """The direction that most of the votes agree on, each weighted by its length; and how many do."""
    units = [vote / abs(vote) for vote in votes]
    best: list[complex] = []
    for centre in units[:_ENOUGH]:
        group = [vote for vote, unit in zip(votes, units) if abs(unit - centre) < TOLERANCE]
        if len(group) > len(best):
            best = group
        if 2 * len(best) > len(votes):
            break
    total = sum(best)
    return total / abs(total), len(best)


class Frame:
    """`on_add` hears of each new point. `outside` gives another frame's distances from a point to ones placed here."""

    def __init__(
        self,
        links: Links,
        scaled: bool,
        on_add: Callable[[Frame, int], bool],
        outside: Callable[[Frame, int], list[tuple[complex, float]]],
    ) -> None:
        self.links, self.scaled = links, scaled
        self.at: dict[int, complex] = {}
        self.turn: dict[int, complex] = {}
        self.alive = True
        self._on_add, self._outside = on_add, outside
        self._support: dict[int, int] = {}
        self._queue: deque[int] = deque()
        self._queued: set[int] = set()
        self._waiting: list[dict[int, Placing]] = [{} for _ in range(AMBIGUOUS + 1)]

    def hold_north(self) -> None:
        self.turn[NORTH], self._support[NORTH] = 1 + 0j, 99

    def add(self, positions: dict[int, complex]) -> None:
        links, at = self.links, self.at
        at.update(positions)
        for point in positions:
            for waiting in self._waiting:
                waiting.pop(point, None)
            for bundle in links.rays[point]:
                self._orient(bundle)
            for station, bundle, _ in links.seen[point]:
                if station in at:
                    self._orient(bundle)
            if self._on_add(self, point):
                self.revisit(links.neighbours[point])

    def revisit(self, points: list[int]) -> None:
        for point in points:
            if point not in self.at and point not in self._queued:
                self._queued.add(point)
                self._queue.append(point)

    def grow(self, check: Callable[[], None]) -> None:
        """Place every point that needs no guess."""
        while True:
            while self._queue:
                point = self._queue.popleft()
                self._queued.discard(point)
                if point in self.at:
                    continue
                check()
                evidence = gather(self.links, point, self.at, self.turn, self.scaled)
                if len(evidence) < 3 and self.scaled:
                    evidence.circles += self._outside(self, point)
                placing = place(evidence)
                if placing and placing.grade == CHECKED:
                    self.add({point: placing.position})
                    continue
                for waiting in self._waiting:
                    waiting.pop(point, None)
                if placing:
                    self._waiting[placing.grade][point] = placing
            ready = next((waiting for waiting in self._waiting[:AMBIGUOUS] if waiting), None)
            if ready is not None:
                point = next(iter(ready))
                self.add({point: ready[point].position})
            elif not self._orient_by_azimuths():
                return

    def next_guess(self) -> tuple[int, list[complex]] | None:
        """A point with two possible positions. In a tie, the one that does not fold the network comes first."""
        waiting = self._waiting[AMBIGUOUS]
        if not waiting:
            return None
        point = next((point for point, placing in waiting.items() if not placing.tied), next(iter(waiting)))
        placing, neighbours = waiting[point], self.links.neighbours
        beyond = {r for q in neighbours[point] for r in neighbours[q][:50] if r in self.at} - set(neighbours[point])
        if placing.tied and beyond:
            return point, sorted(placing.positions, key=lambda z: -min(abs(z - self.at[q]) for q in beyond))
        return point, placing.positions

    def _orient_by_azimuths(self) -> bool:
        """Orient the bundles that no placed target does. This comes last, since an azimuth may be a rough one."""
        links, turn = self.links, self.turn
        if NORTH not in turn:
            votes = [zero / links.zero_azimuth[bundle] for bundle, zero in turn.items() if bundle in links.zero_azimuth]
            if not votes:
                return False
            turn[NORTH] = consensus(votes)[0]
        bundles = [bundle for bundle in links.zero_azimuth if bundle not in turn]
        for bundle in bundles:
            turn[bundle] = turn[NORTH] * links.zero_azimuth[bundle]
            (station,) = links.members[bundle]
            self.revisit([station, *links.rays[station][bundle]])
        return bool(bundles)

    def _orient(self, bundle: int) -> None:
        """A sight back from an oriented station is preferred, since errors of position do not enter it."""
        if self._support.get(bundle, 0) >= 3:
            return
        links, at, turn = self.links, self.at, self.turn
        votes = []
        for station in links.members[bundle]:
            if station in at:
                back = {
                    q: turn[other] * ray for q, other, ray in links.seen[station] if other in turn and other != bundle
                }
                for q, ray in links.rays[station][bundle].items():
                    if q in at and at[q] != at[station]:
                        drawn = (at[q] - at[station]) / ray
                        if self.scaled and abs(drawn) > _TOO_FAR * links.ranges[station].get(q, math.inf):
                            drawn *= links.ranges[station][q] / abs(drawn) * TOLERANCE
                        carried = -back[q] / ray if q in back else 0j
                        votes.append(carried * 1e6 if abs(carried - drawn / abs(drawn)) < TOLERANCE else drawn)
        if votes:
            before = turn.get(bundle, 0j)
            turn[bundle], self._support[bundle] = consensus(votes)
            if abs(turn[bundle] - before) > TOLERANCE:
                for station in links.members[bundle]:
                    self.revisit([station, *links.rays[station][bundle]])


def similarity(source: Frame, target: Frame) -> tuple[complex, complex] | None:
    """The factor and shift that bring `source` onto `target`, if what they share decides it."""
    small, large = sorted((source.at, target.at), key=len)
    shared = [(source.at[point], target.at[point]) for point in small if point in large]
    sample = shared[:: 1 + len(shared) // 8]
    rigid = source.scaled and target.scaled
    best: list[tuple[complex, complex]] = []
    best_score = (0, 0.0)
    for (a, p), (b, q) in combinations(sample, 2):
        if a != b and p != q:
            factor = (q - p) / (b - a)
            group = [
                (c, r)
                for c, r in shared
                if abs(p + factor * (c - a) - r) <= 2 * TOLERANCE * max(abs(r - p), abs(q - p))
            ]
            score = (len(group), -abs(abs(factor) - 1) if rigid else abs(q - p))
            if not best or score > best_score:
                best, best_score = group, score
    if best:
        factor, shift = _fit(_without_a_stray(best, source.links.usual_range if rigid else math.inf))
        if factor:
            return factor, shift
    common = next((bundle for bundle in source.turn if bundle in target.turn), None)
    if shared and rigid and common is not None:
        factor = target.turn[common] / source.turn[common]
        return factor, shared[0][1] - factor * shared[0][0]
    return None


def _fit(pairs: list[tuple[complex, complex]]) -> tuple[complex, complex]:
    """The factor and shift, by least squares."""
    centre, image = (sum(pair[side] for pair in pairs) / len(pairs) for side in (0, 1))
    spread = sum(abs(c - centre) ** 2 for c, _ in pairs)
    factor = sum((c - centre).conjugate() * (r - image) for c, r in pairs) / spread if spread else 0j
    return factor, image - factor * centre


def _without_a_stray(pairs: list[tuple[complex, complex]], usual_range: float) -> list[tuple[complex, complex]]:
    """Between far points, even a gross error is a small part of the distance, and would draw the frame off them all."""
    for number, (stray, image) in enumerate(pairs if 2 < len(pairs) <= _ENOUGH else ()):
        others = pairs[:number] + pairs[number + 1 :]
        factor, shift = _fit(others)
        misfit = max(abs(factor * c + shift - r) for c, r in others)
        if len(others) == 2:  # only their distance checks them
            misfit = abs(abs(factor) - 1) * abs(others[0][0] - others[1][0])
        if abs(factor * stray + shift - image) > max(_STANDS_OUT * misfit, _STRAY * usual_range):
            return others
    return pairs
