"""The sector method (Kneißl, "Einige Bemerkungen zur Winkelmessung nach der Sektorenmethode")."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..angles import TURN

MEASURED, SUM, MEAN = range(3)
_IN_LINE = 1e-4  # radians


@dataclass(eq=False)
class Route:
    """A way to get the angle from one ray to another: measured, as a sum of parts, or as the mean of other routes."""

    kind: int
    start: int
    end: int
    value: float
    q: float
    parts: list[Route] = field(default_factory=list)
    adjusted: float = math.nan
    q_adjusted: float = math.nan

    def walk(self) -> Iterator[tuple[Route, int]]:
        """Each route after its parts, with its depth."""
        order, stack = [], [(self, 0)]
        while stack:
            order.append(stack.pop())
            stack += [(part, order[-1][1] + 1) for part in order[-1][0].parts]
        return reversed(order)


@dataclass
class Scheme:
    horizon: Route  # the sum of the sectors
    measured: list[Route]  # in the order given; an angle that was taken the other way round has its ends swapped
    mains: list[int]

    @property
    def misclosure(self) -> float:
        return self.horizon.value - TURN

    @property
    def main_intermediates(self) -> set[int]:
        """The ends of the angles that are measured both whole and in parts."""
        means = [route for route, _ in self.horizon.walk() if route.kind == MEAN]
        divided = [route for route in means if {part.kind for part in route.parts} == {MEASURED, SUM}]
        return {end for route in divided for end in (route.start, route.end)} - set(self.mains)


Angle = tuple[int, int, float, float]  # from ray, to ray, value and reciprocal weight


def adjust_sectors(angles: list[Angle], bearing: dict[int, float]) -> Scheme | None:
    """None unless the angles nest into sectors that close the horizon. `bearing` gives each ray's rough direction."""
    if len(bearing) > 2:  # between two targets in line, the angle may come out just below zero
        angles = [(a, b, value - TURN * (value > TURN - _IN_LINE), q) for a, b, value, q in angles]
    scheme = _nest(angles, bearing)
    if scheme is None and len(bearing) > 3 and any(value > math.pi for _, _, value, _ in angles):
        scheme = _nest(
            [(b, a, TURN - value, q) if value > math.pi else (a, b, value, q) for a, b, value, q in angles], bearing
        )
    if scheme:
        _share_out(scheme.horizon)
    return scheme


def offender(angles: list[Angle], bearing: dict[int, float]) -> tuple[int, str]:
    """The angle that breaks the scheme, and how."""
    place = {ray: number for number, ray in enumerate(sorted(bearing, key=bearing.__getitem__))}
    size = len(place)

    def crosses(one: Angle, other: Angle) -> bool:
        span = (place[one[1]] - place[one[0]]) % size
        sides = [(place[end] - place[one[0]]) % size for end in other[:2]]
        return any(0 < side < span for side in sides) and any(side > span for side in sides)

    some = range(min(len(angles), 500))
    crossings = [sum(crosses(angles[i], angles[k]) for k in some) for i in some]
    suspects = sorted(some, key=lambda i: (-crossings[i], -i))
    ends = [end for angle in angles for end in angle[:2]]
    lonely = next((i for i in some if min(map(ends.count, angles[i][:2])) == 1), None)
    for number in suspects[:100]:
        if (lonely is None or crossings[number]) and adjust_sectors(angles[:number] + angles[number + 1 :], bearing):
            return number, "crosses the limit of another angle" if crossings[
                number
            ] else "does not nest among the others"
    if lonely is not None:
        return lonely, "ends on a target that no other angle reaches, so its sector or the horizon is not closed"
    if crossings[suspects[0]]:
        return suspects[0], "crosses the limit of another angle"
    return max(some, key=lambda i: angles[i][2]), "is not part of a ring of sectors that closes the horizon"


def _nest(angles: list[Angle], bearing: dict[int, float]) -> Scheme | None:
    """Going up: angles in a row add, and routes between the same two rays average."""
    ring = sorted(bearing, key=bearing.__getitem__)
    place = {ray: number for number, ray in enumerate(ring)}
    covered = {
        ring[(place[a] + step) % len(ring)]
        for a, b, value, _ in angles
        if abs(value) > _IN_LINE or (place[b] - place[a]) % len(ring) < len(ring) / 2
        for step in range(1, (place[b] - place[a]) % len(ring))
    }
    mains = [ray for ray in ring if ray not in covered]
    if not mains:
        return None
    leaving: dict[int, dict[int, Route]] = {ray: {} for ray in ring}
    arriving: dict[int, set[int]] = {ray: set() for ray in ring}

    def enter(route: Route) -> None:
        other = leaving[route.start].get(route.end)
        leaving[route.start][route.end] = _combine(MEAN, [other, route]) if other else route
        arriving[route.end].add(route.start)

    measured = [Route(MEASURED, *angle) for angle in angles]
    for route in measured:
        enter(route)
    pending = [ray for ray in ring if ray in covered]
    while pending:
        ray = pending.pop()
        if ray in covered and len(leaving[ray]) == len(arriving[ray]) == 1:
            before, (after, second) = arriving[ray].pop(), leaving[ray].popitem()
            arriving[after].discard(ray)
            covered.discard(ray)
            enter(_combine(SUM, [leaving[before].pop(ray), second]))
            pending += [before, after]
    if covered or any(list(leaving[a]) != [b] for a, b in zip(mains, mains[1:] + mains[:1])):
        return None
    sectors = [route for main in mains for route in leaving[main].values()]
    horizon = Route(
        SUM, mains[0], mains[0], sum(route.value for route in sectors), sum(route.q for route in sectors), sectors
    )
    return Scheme(horizon, measured, mains) if abs(horizon.value - TURN) < math.pi else None


def _combine(kind: int, routes: list[Route]) -> Route:
    parts = [part for route in routes for part in (route.parts if route.kind == kind else [route])]
    if kind == SUM:
        value, q = sum(part.value for part in parts), sum(part.q for part in parts)
    else:
        q = 1 / sum(1 / part.q for part in parts)
        value = parts[0].value + q * sum((part.value - parts[0].value) / part.q for part in parts)
    return Route(kind, routes[0].start, routes[-1].end, value, q, parts)


def _share_out(horizon: Route) -> None:
    """Going down: each misclosure is shared in proportion to 1/p.

    `outside` is the reciprocal weight with which everything but the route itself gives the same angle.
    """
    stack = [(horizon, TURN, 0.0)]
    while stack:
        route, adjusted, outside = stack.pop()
        route.adjusted = adjusted
        route.q_adjusted = route.q * outside / (route.q + outside)
        for part in route.parts:
            if route.kind == SUM:
                share = (route.adjusted - route.value) * part.q / route.q
                stack.append((part, part.value + share, outside + route.q - part.q))
            else:
                stack.append((part, route.adjusted, outside / (1 + outside * (1 / route.q - 1 / part.q))))
