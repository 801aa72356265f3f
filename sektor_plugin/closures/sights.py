"""A survey in the plane as a traverse needs it: legs, azimuths, and the angle between any two sights of a station."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import angles
from ..arrays import Array, classify, find_pairs, occurrence, sums
from ..model.model import Model
from ..model.projection import corrections
from ..model.rays import ON_THE_CIRCLE, Rays, StationSolution, solve_stations
from ..model.selection import Selection
from ..model.settings import Settings
from ..progress import Progress
from ..survey.observations import Observations
from ..survey.vocabulary import ANGLE, AZIMUTH, DE, DISTANCE, DN, UP
from .lines import Lines, control, pick

_SYSTEMS = 16  # that are solved at once


class Sights:
    """All values are on the grid. A position is a complex number, north + i·east, so its phase is an azimuth."""

    def __init__(self, selection: Selection, settings: Settings, xyz: Array, progress: Progress) -> None:
        """`xyz` is (points, 3) in metres; it may be rough."""
        self.precision, self._progress = settings.precision, progress
        points = selection.survey.points
        self.at = xyz[:, 1] + 1j * xyz[:, 0]
        self.given = points.xyz[:, 1] + 1j * points.xyz[:, 0]
        (self.known, east), (_, north) = control(points, 0), control(points, 1)
        # Under forced centring a traverse runs through the tribrachs, so only those on the control count.
        self.control_variance = (east + north) / 2 + self.precision.forced_centring * self.precision.centring**2

        obs = _on_the_grid(selection, settings, xyz)
        self.unreduced = ~obs.use
        vectors = _polar_vectors(obs)
        self.legs, self.azimuths = _legs(obs.joined(vectors)), _azimuths(obs.joined(vectors))
        self.taped = np.ones(len(self.legs), dtype=bool)  # whether centring errors bear on a leg
        self.taped[self.legs.between(vectors.station, vectors.target)] = False
        self.from_a = sums(self.legs.of_row, np.maximum(self.legs.share, 0.0), len(self.legs))  # of each leg's weight

        circle = replace(obs, use=obs.use & np.isin(obs.kind, ON_THE_CIRCLE))
        self._stations: StationSolution | None = None
        none = np.zeros(0, dtype=np.intp)
        self.rays = Rays(none, none, none, none, np.zeros(0))
        if circle.use.any():
            self._stations = solve_stations(replace(selection.survey, observations=circle), self.precision, progress)
            self.rays = self._stations.rays
        self._references = self._best_references()

    def ray(self, station: Array, target: Array) -> Array:
        """−1 where there is none."""
        return find_pairs(self.rays.station, self.rays.target, station, target)

    def turn(self, behind: Array, ahead: Array) -> Array:
        """The change of bearing between two legs, from the rays along them; NaN where nothing ties those."""
        bundle, bearing = self.rays.bundle, self.rays.bearing
        tied = pick(bundle, behind) == pick(bundle, ahead)
        return np.where(tied, angles.wrap(pick(bearing, ahead) - pick(bearing, behind) - np.pi), np.nan)

    def azimuth(self, start: Array, end: Array) -> tuple[Array, Array]:
        """The measured azimuths and their variances; NaN for none."""
        line = self.azimuths.between(start, end)
        backward = self.azimuths.sense(line, start) < 0
        return pick(self.azimuths.value, line) + np.pi * backward, pick(self.azimuths.variance, line)

    def reference(self, ray: Array) -> Array:
        """For rays from known points, the target of another ray that orients each; −1 for none."""
        best, second = self._references[pick(self.rays.bundle, ray, -1)].T
        return pick(self.rays.target, np.where(best == ray, second, best), -1)

    def _best_references(self) -> Array:
        """(bundles + 1, 2): the longest sights between known points, and then those with an azimuth; else −1."""
        station, target, bundle = self.rays.station, self.rays.target, self.rays.bundle
        span = np.where(self.known[station] & self.known[target], np.abs(self.given[target] - self.given[station]), 0.0)
        usable = np.flatnonzero((span > 0) | (self.azimuths.between(station, target) >= 0))
        usable = usable[np.argsort(-span[usable], kind="stable")]
        rank = occurrence(bundle[usable])
        best = np.full((bundle.max(initial=-1) + 2, 2), -1)
        best[bundle[usable[rank < 2]], rank[rank < 2]] = usable[rank < 2]
        return best

    def turn_variance(self, behind: Array, ahead: Array) -> Array:
        """Of the angles between rays that are tied, from the station adjustment."""
        solution, bundle = self._stations, self.rays.bundle
        if solution is None or not len(ahead):
            return np.zeros(len(ahead))
        obs, count = solution.obs, len(bundle)
        alone = 1 / np.maximum(sums(solution.ahead, solution.pairs.sigma**-2.0, count), np.finfo(float).tiny)
        # The rays of a single set are independent. The other bundles need the normal equations.
        of_reading = bundle[solution.ahead]
        entangled = np.bincount(of_reading[classify(of_reading, obs.set)[1]], minlength=count) > 1
        entangled[of_reading[obs.kind == ANGLE]] = True
        correlated = solution.survey.correlations.among(solution.first_rows, len(solution.survey.observations))
        entangled[of_reading[np.append(correlated.a, correlated.b)]] = True
        hard = entangled[bundle[ahead]]
        variance = np.zeros(len(ahead))
        variance[~hard] = alone[behind[~hard]] + alone[ahead[~hard]]
        variance[hard] = self._solved_variance(solution, behind[hard], ahead[hard])
        return variance

    def _solved_variance(self, solution: StationSolution, behind: Array, ahead: Array) -> Array:
        """Bundles share no unknown, so one system serves an angle of each."""
        angle, first = classify(np.minimum(behind, ahead), np.maximum(behind, ahead))
        plus, minus = self.rays.column[ahead[first]], self.rays.column[behind[first]]
        system, variance = occurrence(self.rays.bundle[ahead[first]]), np.zeros(len(first))
        for start in range(0, system.max(initial=-1) + 1, _SYSTEMS):
            self._progress.check()
            now = np.flatnonzero((system >= start) & (system < start + _SYSTEMS))
            column = system[now] - start
            sides = np.zeros((solution.normals.design.size + 1, column.max() + 1))  # the last row takes the column −1
            sides[plus[now], column], sides[minus[now], column] = 1.0, -1.0
            sides[:-1], sides[-1] = solution.normals.solve(sides[:-1]), 0.0
            variance[now] = sides[plus[now], column] - sides[minus[now], column]
        return variance[angle]


def _on_the_grid(selection: Selection, settings: Settings, xyz: Array) -> Observations:
    """The working rows, each with its whole sigma. One that cannot be reduced for lack of a position is not in use."""
    obs = selection.survey.observations
    value, use = obs.value.copy(), np.ones(len(obs), dtype=bool)
    if settings.reduce or settings.true_north:
        placed = np.append(np.isfinite(xyz[:, :UP]).all(axis=1), True)  # the last stands for no point
        use = placed[obs.station] & placed[obs.target] & placed[obs.backsight]
        if use.any():
            model = Model(obs.take(np.flatnonzero(use)), np.zeros(xyz.shape, dtype=bool))
            value[use] -= corrections(model, xyz, replace(settings, scale_factor=1.0))
    value[obs.kind == DISTANCE] *= settings.grid_scale
    sigma = np.sqrt(selection.sigma**2 + selection.borrowed)
    return replace(obs, value=value, use=use, sigma=sigma, weight=np.ones(len(obs)), face=np.zeros(len(obs), dtype=int))


def _of_kind(obs: Observations, kind: int) -> Observations:
    return obs.take(np.flatnonzero(obs.use & (obs.kind == kind)))


def _polar_vectors(obs: Observations) -> Observations:
    """Differences of east and north, as a distance and an azimuth."""
    east, north = (
        Lines.of(rows.station, rows.target, rows.value, -rows.value, rows.sigma**2)
        for rows in (_of_kind(obs, DE), _of_kind(obs, DN))
    )
    partner = north.between(east.a, east.b)
    vector = pick(north.value, partner) * north.sense(partner, east.a) + 1j * east.value
    whole = (partner >= 0) & (vector != 0)
    a, b, vector = east.a[whole], east.b[whole], vector[whole]
    east_variance, north_variance = east.variance[whole], north.variance[partner[whole]]
    length = np.abs(vector)
    along = (vector.imag**2 * east_variance + vector.real**2 * north_variance) / length**2
    across = east_variance + north_variance - along
    lengths = Observations.of(DISTANCE, a, b, value=length, sigma=np.sqrt(along))
    return lengths.joined(Observations.of(AZIMUTH, a, b, value=np.angle(vector), sigma=np.sqrt(across) / length))


def _legs(obs: Observations) -> Lines:
    rows = _of_kind(obs, DISTANCE)
    return Lines.of(rows.station, rows.target, rows.value, rows.value, rows.sigma**2)


def _azimuths(obs: Observations) -> Lines:
    rows = _of_kind(obs, AZIMUTH)
    lines = Lines.of(rows.station, rows.target, rows.value, rows.value, rows.sigma**2)
    forward = rows.value + np.pi * (lines.share < 0)
    return replace(lines, value=angles.mean_angles(lines.of_row, forward, len(lines), np.abs(lines.share)))
