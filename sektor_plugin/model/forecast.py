"""What further sights would do to a network's covariances, as low-rank updates from its factor.

With design rows A and covariance R, a sight takes Q Aᵀ (R + A Q Aᵀ)⁻¹ A Q from Q. So a few columns of Q are solved for
once, and serve every sight among their points.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..engine.ellipses import Ellipses
from ..survey.observations import Observations
from ..survey.vocabulary import DIRECTION, HEIGHTS, PLANE, SLOPE, UP, ZENITH
from .adjustment import Adjustment
from .equations import EQUATIONS, STATION, TARGET
from .sights import Setups, Sights

# A point's state: where its mark, an instrument on it and a prism on it are, and the zero of that instrument's circle.
_MARK, _INSTRUMENT, _PRISM = np.arange(9).reshape(3, 3)
_ORIENTATION, _STATE = 9, 10
_UNORIENTED = 1.0  # rad², the variance of a new set's zero
_COLUMNS_AT_ONCE = 128
_FEW_UNKNOWNS = 500
_CHOICES_AT_ONCE = 1000


class Forecast:
    """For sights among `points`. All variances are a priori."""

    def __init__(self, result: Adjustment, setups: Setups, points: Array) -> None:
        self._result, self._setups = result, setups
        self._axes = {PLANE: [0, 1], HEIGHTS: [UP]}.get(result.settings.dimension, [0, 1, UP])
        self._first = np.full(len(result.xyz), -1)  # of each point's state
        self._first[points] = _STATE * np.arange(len(points))
        self._state, unshared = self._state_of(points)
        self._used = np.unique(self._state.indices)
        self._units = sparse.identity(result.model.size, format="csr")[self._used]
        state = self._state[:, self._used]
        if len(self._used) <= _FEW_UNKNOWNS:
            with_units = state @ result.solution.normals.cofactors_among(self._used)
        else:
            with_units = self._with_state(self._units)
        self._covariance = state @ with_units.T + np.diag(unshared)
        # The rows that were last asked for, and their covariances with the state.
        self._watched = np.zeros(0), np.zeros((len(unshared), 0))

    def _state_of(self, points: Array) -> tuple[sparse.csr_matrix, Array]:
        """The state as a function of the unknowns, and the variance of those parts of it that are no unknowns yet."""
        model, precision = self._result.model, self._result.settings.precision
        coordinate, other = np.full((2, len(points), _STATE), -1)
        coordinate[:, :_ORIENTATION] = np.tile(np.where(np.isin(range(3), self._axes), model.index[points], -1), 3)
        other[:, _INSTRUMENT], other[:, _PRISM] = (errors[points] for errors in self._setup_errors())
        circles = model.orientations
        of_set = np.full(max(model.obs.set.max(), self._setups.set.max()) + 1, -1)
        of_set[model.obs.set[circles.rows]] = model.n_coordinates + circles.set
        other[:, _ORIENTATION] = of_set[self._setups.set[points]]

        variance = np.zeros(_STATE)
        variance[_INSTRUMENT] = np.square([precision.centring, precision.centring, precision.heights])
        variance[_PRISM] = np.square([precision.target_centring, precision.target_centring, precision.heights])
        variance[_ORIENTATION] = _UNORIENTED
        columns = np.stack([coordinate.ravel(), other.ravel()])
        places = np.nonzero(columns >= 0)[1], columns[columns >= 0]
        state = sparse.csr_matrix((np.ones(len(places[0])), places), (other.size, model.size))
        return state, (variance * (other < 0)).ravel()

    def _setup_errors(self) -> tuple[Array, Array]:
        """(points, 3): the unknowns for the errors that a further sight would share, at its station and its target."""
        model, errors = self._result.model, self._result.network.weighting.shared
        at_station, at_target = np.full((2, *model.index.shape), -1)
        if errors is None or not len(errors):
            return at_station, at_target
        obs, start = model.obs, model.span(errors).start
        in_setup = obs.setup == self._setups.setup[obs.station]
        for axis in range(3):
            stays = axis != UP and self._result.settings.precision.forced_centring
            rows, unknown = errors.term(STATION, axis)
            shared = stays | (in_setup[rows] & ((axis != UP) | (np.nan_to_num(obs.hi[rows]) == 0)))
            at_station[obs.station[rows[shared]], axis] = start + unknown[shared]
            if stays:
                rows, unknown = errors.term(TARGET, axis)
                at_station[obs.target[rows], axis] = start + unknown
                at_target[:, axis] = at_station[:, axis]
        return at_station, at_target

    def _with_state(self, functions: sparse.csr_matrix) -> Array:
        """(state, functions): their covariances, in the network's datum. It solves for whichever are fewer."""
        if functions.shape[0] <= len(self._used):
            return self._between(self._state, functions)
        return self._state[:, self._used] @ self._between(functions, self._units).T

    def _between(self, left: sparse.csr_matrix, right: sparse.csr_matrix) -> Array:
        normals, found = self._result.solution.normals, np.zeros((left.shape[0], right.shape[0]))
        for start in range(0, right.shape[0], _COLUMNS_AT_ONCE):
            part = slice(start, start + _COLUMNS_AT_ONCE)
            found[:, part] = left @ normals.solve_in_datum(right[part].toarray().T)
        return found

    def _copy(self) -> Forecast:
        other = copy(self)
        other._covariance = self._covariance.copy()
        return other

    def all_oriented(self) -> Forecast:
        """As if each new set had a direction to a far point that is known."""
        other, zeros = self._copy(), self._first[(self._first >= 0) & ~self._setups.oriented] + _ORIENTATION
        other._covariance[zeros, zeros] = self._result.settings.precision.direction**2
        return other

    def loosened(self, point: int, variance: float) -> Forecast:
        """As if the point might have moved by so much since it was measured."""
        other = self._copy()
        for axis in self._axes:
            own = self._first[point] + np.array([_MARK[axis], _INSTRUMENT[axis], _PRISM[axis]])
            other._covariance[np.ix_(own, own)] += variance
        return other

    def half_axes(self, points: Array, sights: Sights | None = None) -> Array:
        """(choices, points, axes), metres: a and b in plan, then the height's deviation. Without `sights`, as it is."""
        own = (self._first[points] + _MARK[self._axes, None]).ravel()
        east, north, up = (slice(start, start + len(points)) for start in (0, len(points), len(own) - len(points)))
        cross, found = self._covariance[:, own], []
        nothing = [(np.zeros((1, 1, len(own))),) * 2]
        for seen, gain in nothing if sights is None else self._updates(sights, cross):
            variance = self._covariance[own, own] - np.einsum("nrf,nrf->nf", seen, gain)
            axes = []
            if 0 in self._axes:
                mixed = self._covariance[own[east], own[north]] - (seen[..., east] * gain[..., north]).sum(axis=1)
                stack = np.stack([variance[:, east], mixed, mixed, variance[:, north]], axis=-1)
                ellipses = Ellipses.of(stack.reshape(-1, 2, 2))
                axes += [ellipses.a.reshape(mixed.shape), ellipses.b.reshape(mixed.shape)]
            if UP in self._axes:
                axes.append(np.sqrt(np.maximum(variance[:, up], 0.0)))
            found.append(np.stack(axes, axis=-1))
        return np.concatenate(found)

    def redundancies(self, rows: Array, sights: Sights) -> Array:
        """(choices, rows): the redundancy numbers that some working rows would get, which have none now."""
        solution = self._result.solution
        if not np.array_equal(rows, self._watched[0]):
            self._watched = rows, self._with_state(solution.normals.design.matrix[rows])
        updates = self._updates(sights, self._watched[1])
        gained = np.concatenate([np.einsum("nrf,nrf->nf", seen, gain) for seen, gain in updates])
        return np.clip(gained / solution.reliability.variance[rows], 0.0, 1.0)

    def _updates(self, sights: Sights, cross: Array) -> Iterator[tuple[Array, Array]]:
        """In batches of (choices, readings, functions): A Q fᵀ, and (R + A Q Aᵀ)⁻¹ times that."""
        slots = [*self._axes, *(3 + axis for axis in self._axes), 6]
        for start in range(0, len(sights), _CHOICES_AT_ONCE):
            self._result.network.progress.check()
            some = sights.take(slice(start, start + _CHOICES_AT_ONCE))
            count, each, readings = some.taken.shape
            design = np.zeros((count, each, readings, each, len(slots)))
            state, variance = np.zeros((count, each, len(slots)), dtype=np.intp), np.zeros(some.taken.shape)
            at = self._first[some.station, None]
            for number, target in enumerate(some.targets.T):
                slopes, variance[:, number] = self._equations(some.readings, some.station, target)
                design[:, number, :, number] = np.where(some.taken[:, number, :, None], slopes[..., slots], 0.0)
                ends = at + _INSTRUMENT, self._first[target, None] + _PRISM, at + _ORIENTATION
                state[:, number] = np.hstack(ends)[:, slots]
            design, state = design.reshape(count, each * readings, -1), state.reshape(count, -1)
            spread = design @ self._covariance[state[:, :, None], state[:, None, :]] @ design.transpose(0, 2, 1)
            diagonal = np.arange(each * readings)
            spread[:, diagonal, diagonal] += np.where(some.taken, variance, 1.0).reshape(count, -1)
            seen = design @ cross[state]
            yield seen, np.linalg.inv(spread) @ seen

    def _equations(self, readings: tuple[int, ...], station: Array, target: Array) -> tuple[Array, Array]:
        """(sights, readings, 7): the derivatives by instrument, prism and circle; and the readings' variances."""
        xyz, settings = self._result.solution.state.xyz, self._result.settings
        sight = (xyz[target] - xyz[station]).T
        sight[UP] = np.nan_to_num(sight[UP])
        level = np.hypot(*sight[:UP])
        lengths = np.where(level > 0, level, np.nan)
        slopes, variance = np.zeros((len(station), len(readings), 7)), np.zeros((len(station), len(readings)))
        for number, kind in enumerate(readings):
            with np.errstate(divide="ignore", invalid="ignore"):  # only in readings that are not taken
                value, parts = EQUATIONS[kind].linearise(sight, sight, sight)
            for (end, axis), part in zip(EQUATIONS[kind].slots, parts):
                slopes[:, number, 3 * end + axis] = part
            slopes[:, number, -1] = -1.0 * (kind == DIRECTION)
            sigma = settings.precision.sigmas(Observations.of(kind, station, target, length=lengths), np.abs(value))
            variance[:, number] = sigma**2 * (1 + (kind in (DIRECTION, ZENITH)) * self._setups.halved[station])
        if settings.dimension == HEIGHTS and ZENITH in readings:  # with its distance, it is one height difference
            zenith, slope = readings.index(ZENITH), readings.index(SLOPE)
            steepness = sight[UP] ** 2 / (lengths**2 + sight[UP] ** 2)
            variance[:, zenith] = level**2 * variance[:, zenith] + steepness * variance[:, slope]
            slopes[:, [zenith, slope]] = 0.0
            slopes[:, zenith, [UP, 3 + UP]] = -1.0, 1.0
        return slopes, variance
