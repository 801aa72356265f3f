"""Starting positions: grow from the known points, build local frames where that stops, and fit them together."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, combinations

import numpy as np

from ...arrays import components
from ...progress import Progress
from .bending import bent_onto
from .frames import Frame, gather, similarity
from .links import NORTH, Links

_SEARCH_BUDGET = 40_000  # points placed while trying the other side of mirror guesses
_FEW_GUESSES = 4  # up to here, every combination of their sides is tried
_ARBITRARY_SIDE = 100.0
_HINGED = 4  # frames on one hinge that are searched for triangles


@dataclass
class Layout:
    positions: dict[int, complex]
    ties: list[tuple[dict[int, complex], list[int]]]  # layouts that fit about as well, and the points that they move
    untried: list[int]  # guesses that nothing checks, and whose other side was not tried


def lay_out(links: Links, known: dict[int, complex], traverses: list[dict[int, complex]], progress: Progress) -> Layout:
    """Where two positions fit, the other one is tried too, and the layout with the smaller misfit stays.

    The `traverses` are already laid out, each in a frame of its own.
    """
    attempt_with = partial(_Attempt, links, known, traverses, progress)
    best = attempt_with(frozenset())
    if links.count * 2**_FEW_GUESSES <= _SEARCH_BUDGET and (attempts := _all_sides(best, attempt_with)):
        better = [attempt for attempt in attempts if attempt.is_better_than(best)]
        best = min(better, key=lambda attempt: attempt.misfit, default=best)
        return _layout(best, attempts, [])
    tried: set[int] = set()
    others: list[_Attempt] = []
    for _ in range(max(2, _SEARCH_BUDGET // links.count)):
        point = next((point for point in best.guesses if point not in tried), None)
        if point is None:
            break
        tried.add(point)
        other = attempt_with(best.flips ^ {point})
        if other.is_better_than(best):
            best, tried, others = other, {point}, []
        elif not best.is_better_than(other):
            others.append(other)
    return _layout(best, others, [p for p in best.guesses if p not in tried and len(links.neighbours[p]) < 3])


def _all_sides(first: _Attempt, attempt_with: Callable[[frozenset[int]], _Attempt]) -> list[_Attempt]:
    """Every combination of sides, since two wrong guesses can hide each other. None if there are many guesses."""
    attempts = [(first, 0)]  # each with the number of its guesses that are settled
    for attempt, settled in attempts:
        if len(attempt.guesses) > _FEW_GUESSES:
            return []
        for number, point in list(enumerate(attempt.guesses))[settled:]:
            attempts.append((attempt_with(attempt.flips | {point}), number + 1))
    return [attempt for attempt, _ in attempts]


def _layout(best: _Attempt, others: list[_Attempt], untried: list[int]) -> Layout:
    close = sorted(
        (other for other in others if other is not best and not best.is_better_than(other)), key=lambda a: a.misfit
    )
    return Layout(
        best.main.at, [(other.main.at, moved) for other in close if (moved := other.moved_from(best))], untried
    )


class _Attempt:
    def __init__(
        self,
        links: Links,
        known: dict[int, complex],
        traverses: list[dict[int, complex]],
        progress: Progress,
        flips: frozenset[int],
    ) -> None:
        self.links, self.flips, self._progress = links, flips, progress
        self.guesses: list[int] = []
        self._known, self._traverses = known, traverses
        self._holders: list[list[Frame]] = [[] for _ in range(links.count)]
        self._frames: list[Frame] = []
        self._meetings: dict[tuple[Frame, Frame], list[int]] = {}
        self._fresh: dict[tuple[Frame, Frame], None] = {}
        self._hinges_tried: set[tuple[Frame, int]] = set()
        self._steps = 0
        self._misfit: float | None = None
        self.main = self._frame(True)
        self.main.hold_north()
        self.main.add(known)
        self._run()

    def _run(self) -> None:
        wanted = sum(1 for point, others in enumerate(self.links.neighbours) if others or point in self._known)
        traverses = self._fit_the_traverses()
        seeds, last_seeds = chain(traverses, self._station_seeds()), self._range_seeds()
        adoptions = self._adoptions()
        self.main.grow(self._check)
        while len(self.main.at) < wanted:
            frame = self._merge() or next(seeds, None) or self._guess() or next(last_seeds, None)
            frame = frame or self._close_hinges() or next(adoptions, None)
            if frame is None:
                return
            frame.grow(self._check)
            if not frame.scaled:
                self._find_scale(frame)

    def _fit_the_traverses(self) -> Iterator[Frame]:
        """To the known points, before anything grows from those. Returns the parts that are left over."""
        parts = [self._frame(True, part) for part in self._traverses if not part.keys() <= self._known.keys()]
        while self._merge():
            pass
        return (part for part in parts if part.alive)

    def _check(self) -> None:
        self._steps += 1
        if not self._steps % 200:
            self._progress.check()

    def _frame(self, scaled: bool, positions: dict[int, complex] | None = None) -> Frame:
        frame = Frame(self.links, scaled, self._added, self._outside)
        self._frames.append(frame)
        frame.add(positions or {})
        return frame

    def _added(self, frame: Frame, point: int) -> bool:
        """A local frame does not grow on through ground that another one has covered."""
        self._check()
        others = [other for other in self._holders[point] if other.alive]
        self._holders[point] = [*others, frame]
        for other in others:
            for pair in ((frame, other), (other, frame)):
                self._meetings.setdefault(pair, []).append(point)
            self._fresh[frame, other] = None
        if frame is self.main or not others:
            return True
        frame.revisit([q for q in self.links.neighbours[point] if not self._holders[q]])
        if any(len(self._meetings[frame, other]) == 1 for other in others) and len(frame.at) < 500:
            frame.revisit([q for p in frame.at for q in self.links.neighbours[p][:50]])
        return False

    def _outside(self, frame: Frame, point: int) -> list[tuple[complex, float]]:
        if frame is self.main:
            return []
        return [
            (frame.at[q], abs(other.at[q] - other.at[point]))
            for other in self._holders[point]
            if other.alive and other.scaled
            for q in self._meetings.get((frame, other), [])[:2]
            if other.at[q] != other.at[point] and q not in self.links.ranges[point]
        ]

    def _merge(self) -> Frame | None:
        while self._fresh:
            pair, _ = self._fresh.popitem()
            source, target = sorted(pair, key=lambda frame: (frame is self.main, frame.scaled, len(frame.at)))
            if source.alive and target.alive and (fit := similarity(source, target)):
                return self._move(source, target, *fit)
        return None

    def _move(self, source: Frame, target: Frame, factor: complex, shift: complex) -> Frame:
        source.alive = False
        moved = {point: factor * z + shift for point, z in source.at.items()}
        target.add(bent_onto(moved, target.at))
        return target

    def _station_seeds(self) -> Iterator[Frame]:
        """A station and one of its targets: first with a measured range, then at any scale."""
        links = self.links
        busiest = sorted(range(links.count), key=lambda point: -len(links.neighbours[point]))
        for scaled in (True, False):
            for point in busiest:
                holders = [frame for frame in self._holders[point] if frame.alive]
                if self.main in holders or any(len(frame.at) > 2 or scaled for frame in holders):
                    continue
                rays = [(q, ray) for fan in links.rays[point].values() for q, ray in fan.items()]
                rays = [(q, ray) for q, ray in rays if q in links.ranges[point] or not scaled]
                if rays:
                    q, ray = max(
                        rays[:20],
                        key=lambda item: (
                            any(point in fan for fan in links.rays[item[0]].values()),
                            len(links.neighbours[item[0]]),
                        ),
                    )
                    length = links.ranges[point][q] if scaled else _ARBITRARY_SIDE
                    yield self._frame(scaled, {point: 0j, q: ray * length})

    def _range_seeds(self) -> Iterator[Frame]:
        ranges = self.links.ranges
        for point in sorted(range(self.links.count), key=lambda point: -len(ranges[point])):
            if ranges[point] and not self._holders[point]:
                q = max(list(ranges[point])[:20], key=lambda q: len(ranges[q].keys() & ranges[point].keys()))
                yield self._frame(True, {point: 0j, q: complex(ranges[point][q])})

    def _find_scale(self, frame: Frame) -> None:
        at = frame.at
        ratios = [
            length / abs(at[p] - at[q])
            for p in at
            for q, length in self.links.ranges[p].items()
            if at.get(q, at[p]) != at[p]
        ]
        if ratios:
            self._move(frame, self._frame(True), float(np.median(ratios)), 0j).grow(self._check)

    def _guess(self) -> Frame | None:
        self._frames = [frame for frame in self._frames if frame.alive]
        for frame in self._frames:
            if guess := frame.next_guess():
                point, (position, rival) = guess
                self.guesses.append(point)
                frame.add({point: rival if point in self.flips else position})
                return frame
        return None

    def _close_hinges(self) -> Frame | None:
        """Three frames that are hinged to each other make a triangle. One of them places the hinge opposite it."""
        met: dict[Frame, set[Frame]] = {}
        for one, other in self._meetings:
            if one.alive and other.alive and one.scaled and other.scaled:
                met.setdefault(one, set()).add(other)
        rank = {frame: number for number, frame in enumerate(self._frames)}
        grown = None
        for hinge in sorted({points[0] for points in self._meetings.values()}):
            self._check()
            holders = [frame for frame in self._holders[hinge] if frame in met][:_HINGED]
            opposite = {frame for one, other in combinations(holders, 2) for frame in met[one] & met[other]}
            for frame in sorted(opposite - {self.main}, key=rank.__getitem__):
                if hinge not in frame.at and (frame, hinge) not in self._hinges_tried:
                    self._hinges_tried.add((frame, hinge))
                    frame.revisit([hinge])
                    frame.grow(self._check)
                    grown = frame
        return grown

    def _adoptions(self) -> Iterator[Frame]:
        """A part with one known point keeps its own orientation. With none anywhere, the parts lie side by side."""
        pairs = np.array([(p, q) for p, others in enumerate(self.links.neighbours) for q in others]).reshape(-1, 2)
        count, part = components(pairs[:, 0], pairs[:, 1], self.links.count)
        anchors = np.bincount(part[list(self._known)], minlength=count)
        for frame in sorted(self._frames[1:], key=lambda frame: -len(frame.at)):
            own = part[next(iter(frame.at))]
            shared = [point for point in frame.at if point in self._known]
            if not frame.alive or anchors[own] != len(shared) or len(shared) != min(len(self._known), 1):
                continue
            anchors[own] = -1
            factor = 1 / frame.turn.get(NORTH, 1)
            if shared:
                yield self._move(frame, self.main, factor, self._known[shared[0]] - factor * frame.at[shared[0]])
            else:
                turned = np.array(list(frame.at.values())) * factor
                edge = max((z.imag for z in self.main.at.values()), default=0.0) + 1000
                yield self._move(frame, self.main, factor, complex(1000 - turned.real.min(), edge - turned.imag.min()))

    @property
    def misfit(self) -> float:
        """Each locus adds up to 1, and each point that stayed unplaced 2."""
        if self._misfit is None:
            at, total = self.main.at, 0.0
            for point, z in at.items():
                self._check()
                total += gather(self.links, point, at, self.main.turn).cost(z)
            self._misfit = total + 2.0 * (self.links.count - len(at))
        return self._misfit

    def is_better_than(self, other: _Attempt) -> bool:
        return self is not other and self.misfit < other.misfit - (1e-4 + 4 * min(self.misfit, other.misfit, 0.1))

    def moved_from(self, other: _Attempt) -> list[int]:
        """The points that lie elsewhere in the other attempt, leaving out those that only give way a little."""
        shifts = {point: abs(z - other.main.at.get(point, z)) for point, z in self.main.at.items()}
        least = max(0.01, 0.05 * max(shifts.values(), default=0.0))
        return [point for point, shift in shifts.items() if shift > least]
