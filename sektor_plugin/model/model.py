"""The unknowns of a network, and its observation equations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import angles
from ..arrays import Array
from ..engine.design import Design
from ..survey.observations import Observations
from ..survey.vocabulary import DISTANCE, SIGHTED, SLOPE, UP, ZENITH
from .equations import EQUATIONS, SLOT
from .gnss import Geocentric
from .unknowns.block import Block, Gradient
from .unknowns.circles import Orientations

_VECTOR_SLOTS = 6
_VECTOR_BEND = 1e5  # metres; less than the earth's radius, since the derivatives leave out the geoid's slope
_SHORT_BASELINE = 100.0  # metres; a rough start must not make a shorter one seem grossly wrong


@dataclass
class State:
    xyz: Array  # (points, 3), metres
    extras: Array  # the blocks' unknowns in their order, radians and metres


def touched_coordinates(obs: Observations, count: int) -> Array:
    """For each point and axis, whether an observation depends on it."""
    touched = np.zeros((count, 3), dtype=bool)
    ends = (obs.station, obs.target, obs.backsight)
    for kind in np.unique(obs.kind):
        rows = obs.kind == kind
        for end, axis in EQUATIONS[kind].slots:
            touched[ends[end][rows], axis] = True
    return touched


def rows_touching(obs: Observations, coordinates: Array) -> Array:
    """Which rows depend on any of the `coordinates`, given as (points, 3)."""
    ends = np.column_stack([obs.station, obs.target, obs.backsight])
    return ((SLOT[obs.kind] >= 0) & coordinates[ends]).any(axis=(1, 2))


def rows_reaching(obs: Observations, points: Any) -> Array:
    """Which rows have an end among some points."""
    return np.isin(obs.station, points) | np.isin(obs.target, points) | np.isin(obs.backsight, points)


class Model:
    """The unknowns are the `free` coordinates that are observed, then the sets' orientations, then the `blocks`.

    Without `geocentric`, baselines and positions are taken as on a flat earth.
    """

    def __init__(
        self, obs: Observations, free: Array, blocks: Sequence[Block] = (), geocentric: Geocentric | None = None
    ) -> None:
        self.obs = obs
        self.vector_rows = np.flatnonzero(obs.vector >= 0)
        self.geocentric = geocentric if len(self.vector_rows) else None
        self._vectors = obs.take(self.vector_rows)
        self.touched = touched_coordinates(obs, len(free))
        self.unknown = self.touched & free
        self.point, self.axis = np.nonzero(self.unknown)
        self.n_coordinates = len(self.point)
        self.index = np.full(free.shape, -1, dtype=np.int32)
        self.index[self.unknown] = np.arange(self.n_coordinates)
        self.orientations = Orientations(obs)
        self.blocks = [self.orientations, *filter(len, blocks)]
        self._bounds = np.cumsum([self.n_coordinates, *map(len, self.blocks)]).tolist()
        self.size = self._bounds[-1]
        self.prior = self._prior_weights()
        self._groups = [(kind, np.flatnonzero(obs.kind == kind)) for kind in np.unique(obs.kind).tolist()]
        self.columns, self._term_slots = self._lay_out()
        self._angular, self._lift = obs.angular, obs.lift

        sighted, turned = np.isin(obs.kind, SIGHTED), obs.backsight >= 0
        self.sight_rows = np.concatenate([np.flatnonzero(sighted), np.flatnonzero(turned)])
        self.sight_ends = obs.station[self.sight_rows], np.concatenate([obs.target[sighted], obs.backsight[turned]])
        self._steep = np.isin(obs.kind[self.sight_rows], (ZENITH, SLOPE))

    def span(self, block: Block) -> slice:
        """A block's place among the unknowns."""
        number = self.blocks.index(block)
        return slice(*self._bounds[number : number + 2])

    def _prior_weights(self) -> Array | None:
        weights = np.zeros(self.size)
        for block in self.blocks:
            if block.prior is not None:
                weights[self.span(block)] = block.prior**-2.0
        return weights if weights.any() else None

    def _lay_out(self) -> tuple[Array, list[Array]]:
        """Each row's unknowns: its coordinates, then its terms in the next free slots. Also those slots, by term."""
        obs = self.obs
        filled = (SLOT >= 0).sum(axis=(1, 2))[obs.kind]
        terms = [(term, self.span(block).start) for block in self.blocks for term in block.terms]
        slots = []
        for term, _ in terms:
            slots.append(filled[term.rows])
            filled[term.rows] += 1
        columns = np.full((len(obs), filled.max()), -1, dtype=np.int32)
        ends = (obs.station, obs.target, obs.backsight)
        for kind, rows in self._groups:
            for slot, (end, axis) in enumerate(EQUATIONS[kind].slots):
                columns[rows, slot] = self.index[ends[end][rows], axis]
        for (term, start), slot in zip(terms, slots):
            columns[term.rows, slot] = start + term.unknown
        return columns, slots

    @property
    def owner(self) -> Array:
        """The point that each unknown belongs to; −1 for none."""
        return np.concatenate([self.point, *(block.owner for block in self.blocks)])

    def linearise(self, xyz: Array, *, lifted: bool = True) -> tuple[Array, Array]:
        """What the coordinates alone give, so bearings for directions; and the derivatives by them, slot by slot.

        Unless they are `lifted`, the rows lie in one flat frame: no taped heights, and no curvature in the vectors.
        """
        obs, at = self.obs, np.ascontiguousarray(xyz.T)
        computed, slopes = np.empty(len(obs)), np.zeros(self.columns.shape)
        for kind, rows in self._groups:
            station = at.take(obs.station[rows], axis=1)
            sight = at.take(obs.target[rows], axis=1) - station
            if kind in (ZENITH, SLOPE) and lifted:
                sight[UP] += self._lift[rows]
            back = at.take(obs.backsight[rows], axis=1) - station if obs.backsight[rows[0]] >= 0 else sight
            with np.errstate(divide="ignore", invalid="ignore"):
                computed[rows], parts = EQUATIONS[kind].linearise(station, sight, back)
            slopes[rows, : len(parts)] = np.transpose(parts)
        if self.geocentric and lifted:
            computed[self.vector_rows], by_ends = self.geocentric.linearise(self._vectors, xyz)
            slopes[self.vector_rows, :_VECTOR_SLOTS] = by_ends[:, : slopes.shape[1]]
        return computed, slopes

    def _pick(self, slopes: Array, rows: Array, end: int, axis: int) -> Array:
        return slopes[rows, SLOT[self.obs.kind[rows], end, axis]]

    def gradient(self, xyz: Array) -> Gradient:
        return partial(self._pick, self.linearise(xyz)[1])

    def start(self, xyz: Array, value: Array, trusted: Array | None = None) -> State:
        """Each set is oriented by its median, which a blunder does not move; of its `trusted` rows, if it has any."""
        sets, extras = self.orientations, np.zeros(self.size - self.n_coordinates)
        turns = (self.linearise(xyz)[0] - value)[sets.rows]
        used = np.ones(len(turns), dtype=bool) if trusted is None else trusted[sets.rows]
        used |= np.bincount(sets.set, used, len(sets))[sets.set] == 0
        extras[: len(sets)] = angles.mean_angles(sets.set[used], turns[used], len(sets), robust=True)
        return State(xyz, extras)

    def evaluate(self, state: State, value: Array, *, lifted: bool = True) -> tuple[Array, Design]:
        """The misfits, observed minus computed, and the design matrix."""
        computed, slopes = self.linearise(state.xyz, lifted=lifted)
        slots = iter(self._term_slots)
        for block in self.blocks:
            own = self.values_of(block, state)
            for term, slope in zip(block.terms, block.slopes(partial(self._pick, slopes))):
                slopes[term.rows, next(slots)] = slope
                computed[term.rows] += slope * own[term.unknown]
        misfit = value - computed
        design = Design(self.columns, slopes, self.size, self.prior)
        return np.where(self._angular, angles.wrap(misfit), misfit), design

    def values_of(self, block: Block, state: State) -> Array:
        span = self.span(block)
        return state.extras[span.start - self.n_coordinates : span.stop - self.n_coordinates]

    def as_unknowns(self, xyz: Array, extras: Array) -> Array:
        return np.append(xyz[self.unknown], extras)

    def per_point(self, change: Array) -> Array:
        result = np.zeros(self.unknown.shape)
        result[self.unknown] = change[: self.n_coordinates]
        return result

    def moved(self, state: State, change: Array) -> State:
        return State(state.xyz + self.per_point(change), state.extras + change[self.n_coordinates :])

    def sight_lengths(self, xyz: Array, *, lifted: bool = True) -> Array:
        """For each of `sight_rows`, the length on which its equation bends."""
        start, end = self.sight_ends
        east, north, up = (axis.take(end) - axis.take(start) for axis in np.ascontiguousarray(xyz.T))
        square = east**2 + north**2
        if self._steep.any():
            square += np.where(self._steep, up + lifted * self._lift[self.sight_rows], 0.0) ** 2
        return np.sqrt(square)

    def bends(self, lengths: Array, change: Array) -> Array:
        """How much a step changes each sight, as a part of its length."""
        with np.errstate(over="ignore", invalid="ignore"):  # a step may run off to infinity
            return self.sight_lengths(self.per_point(change), lifted=False) / lengths

    def largest_bend(self, lengths: Array, change: Array) -> float:
        """Of the sights, and of the vectors, whose equations bend with the earth."""
        bend = self.bends(lengths, change).max(initial=0.0)
        return max(bend, np.abs(self.per_point(change)).max() / _VECTOR_BEND) if self.geocentric else bend

    def relative(self, misfit: Array, value: Array) -> Array:
        """Misfits of angles and lengths as pure numbers; 0 for the linear types. A baseline's rows share theirs."""
        length = np.where(np.isin(self.obs.kind, (DISTANCE, SLOPE)), value, np.inf)
        found = np.abs(misfit) / np.where(self._angular, 1.0, length)
        # Without sights to derail, baselines are as good as linear.
        if len(self.sight_rows) and len(rows := self.vector_rows[self._vectors.target >= 0]):
            vector = self.obs.vector[rows]
            off, whole = (np.sqrt(np.bincount(vector, part[rows] ** 2))[vector] for part in (misfit, value))
            found[rows] = off / np.maximum(whole, _SHORT_BASELINE)
        return found
