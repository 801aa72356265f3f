"""The legs of traverses as a graph, along which position and orientation are carried from set-up to set-up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ...arrays import Array, classify, components, find_pairs, graph


class Legs(NamedTuple):
    """Sights that were observed from both ends. Places and directions are complex numbers."""

    start: Array  # a set-up
    end: Array
    step: Array  # from start to end, on the circle of the start
    bend: Array  # the orientation of the end over that of the start

    def take(self, kept: Array) -> Legs:
        return Legs(*(values[kept] for values in self))

    def joined(self, others: Legs) -> Legs:
        return Legs(*map(np.append, self, others))

    def both_ways(self) -> Legs:
        return self.joined(Legs(self.end, self.start, -self.step / self.bend, 1 / self.bend))


class Forest:
    """The legs on the shortest ways from one set-up of each part. Every other leg closes a loop."""

    def __init__(self, legs: Legs, count: int) -> None:
        """`count` is that of the set-ups."""
        self.legs, self.part = legs, components(legs.start, legs.end, count)[1]
        self._roots = classify(self.part)[1]
        edges = graph(legs.start, legs.end, count, np.abs(legs.step))
        self.way, before, _ = csgraph.dijkstra(edges, False, self._roots, True, min_only=True)
        self._reached = np.argsort(self.way, kind="stable")[len(self._roots) :]
        self._before = before[self._reached].astype(np.intp)
        either = legs.both_ways()
        branches = find_pairs(either.start, either.end, self._before, self._reached)
        self._branches = branches % len(legs.start)
        self.at, self.turn = _carried(either.take(branches), count)
        self.arrival = self.at[legs.start] + self.turn[legs.start] * legs.step
        self.rotation = self.turn[legs.start] * legs.bend / self.turn[legs.end]  # 1 where the leg closes

    @property
    def gap(self) -> Array:
        """By how far each leg misses its end."""
        return self.arrival - self.at[self.legs.end]

    def on_loops(self, closing: Array) -> Array:
        """For each leg, whether it lies on a loop that one of the `closing` legs makes."""
        closing = np.setdiff1d(closing, self._branches)
        flow, count = np.random.default_rng(0).integers(1, 2**30, len(closing)), len(self.part)
        ends = (np.bincount(end[closing], flow, count) for end in (self.legs.start, self.legs.end))
        surplus = np.subtract(*ends).tolist()
        for setup, before in zip(self._reached[::-1].tolist(), self._before[::-1].tolist()):
            surplus[before] += surplus[setup]
        used = np.append(closing, self._branches[np.array(surplus)[self._reached] != 0])
        return np.isin(np.arange(len(self.legs.start)), used)

    def evened_out(self) -> Array:
        """The places of the set-ups, with the misclosures spread over the loops: first the angular, then the linear."""
        legs, count = self.legs, len(self.part)
        ones = sparse.identity(count, format="csr")
        incidence = ones[legs.end] - ones[legs.start]
        factor = linalg.splu((incidence.T @ incidence + ones[self._roots].T @ ones[self._roots]).tocsc())
        turn = self.turn * np.exp(1j * factor.solve(incidence.T @ np.angle(self.rotation)))
        load = incidence.T @ (turn[legs.start] * legs.step)
        return factor.solve(load.real.copy()) + 1j * factor.solve(load.imag.copy())


def _carried(branches: Legs, count: int) -> tuple[Array, Array]:
    """The place and orientation of each set-up. Each branch starts at a root, or where an earlier one ends."""
    at, turn = [0j] * count, [1 + 0j] * count
    for start, end, step, bend in zip(*(values.tolist() for values in branches)):
        at[end], turn[end] = at[start] + turn[start] * step, turn[start] * bend
    return np.array(at), np.array(turn)
