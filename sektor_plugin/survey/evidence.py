"""What the numbers themselves say about their unit and axes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .. import angles
from ..arrays import Array
from ..errors import SurveyError
from ..progress import Progress
from .observations import Observations, Survey
from .stochastic import half_sets
from .table import Table
from .vocabulary import DEG, DMS, GONS, ZENITH

SUSPICIOUS = 20.0  # a sigma0 above this is worth a search for a misread unit

_NAMES = {DEG: "decimal degrees", GONS: "gon", DMS: "packed D.MMSS"}


def _open(obs: Observations) -> Array:
    """The angles whose unit comes from a parameter."""
    return obs.use & obs.angular & ~obs.unit_stated & ~np.isnan(obs.value)


def _as_written(obs: Observations, rows: Array) -> Array:
    degrees = obs.value[rows] / angles.DEGREE
    unit = obs.unit[rows]
    return np.where(unit == GONS, obs.value[rows] / angles.GON, np.where(unit == DMS, angles.pack(degrees), degrees))


def check_spelling(table: Table, obs: Observations) -> None:
    """Refuse degrees above 360, and warn of digits that look like another unit."""
    rows = np.flatnonzero(_open(obs))
    number, unit = _as_written(obs, rows), obs.unit[rows]
    table.refuse(
        (unit != GONS) & (np.abs(number) > 360.01),
        "the angle is above 360, but is read as degrees. If it is in gon, set the angle unit to gon.",
        obs.row[rows],
    )
    decimal = np.unique(number[(unit == DEG) & (np.abs(number * 100 - np.rint(number * 100)) > 1e-6)])
    if len(decimal) >= 7 and not np.isnan(angles.unpack(decimal)).any():  # by chance, less than once in 1,000
        table.progress.warn(
            f"'{table.name}': the angles are read as decimal degrees, but none has digits that would be 60 or more "
            "minutes or seconds. They look like packed D.MMSS: check the angle unit."
        )
    zeniths = obs.value[obs.use & (obs.kind == ZENITH) & ~np.isnan(obs.value)]
    if len(zeniths) >= 3 and np.median(np.abs(np.sin(zeniths))) < 0.35:
        table.progress.warn(
            f"'{table.name}': most zenith angles are nearly plumb. If they count from the horizon, subtract them from "
            "a right angle, and correct the faces."
        )
    steep = obs.kind[rows] == ZENITH
    if np.count_nonzero(steep) >= 3:
        level = {
            name: float(np.median(np.abs(number[steep] % (2 * right) - right)))
            for name, right in (("gon", 100), ("degrees", 90))
        }
        taken, other = ("gon", "degrees") if unit[0] == GONS else ("degrees", "gon")
        if level[other] < 2.5 and level[taken] > 7:
            table.progress.warn(
                f"'{table.name}': read as {taken}, the zenith angles are all steep; in {other} they would be nearly "
                "level. Check the angle unit."
            )


def advise_pairing(survey: Survey, progress: Progress) -> None:
    """For a survey that fits badly."""
    if half_sets(survey.observations).any():
        progress.warn(
            f"'{survey.name}' holds readings in both faces, whose collimation and index errors count as misfits here. "
            "Run 'Adjust stations' (sektor:adjuststation) first, and use its reduced observations."
        )


def check_alternatives(survey: Survey, sigma0: float, fit: Callable[[Survey], float]) -> None:
    """Refuse a survey that fits badly as it was read, and well when read another way.

    `fit` gives a survey's sigma0. Pass infinity for a survey that could not be adjusted at all.
    """
    if not sigma0 > SUSPICIOUS:
        return
    for other, cause in _alternatives(survey):
        try:
            better = fit(other)
        except SurveyError:
            continue
        if better < min(sigma0 / 30, SUSPICIOUS):
            raise SurveyError(cause)


def _alternatives(survey: Survey) -> Iterator[tuple[Survey, str]]:
    obs, points = survey.observations, survey.points
    rows = np.flatnonzero(_open(obs))
    number = _as_written(obs, rows)
    readings = {DEG: number * angles.DEGREE, GONS: number * angles.GON, DMS: angles.unpack(number) * angles.DEGREE}
    for unit, reading in readings.items():
        if len(rows) and unit != obs.unit[rows[0]] and not np.isnan(reading).any():
            value = obs.value.copy()
            value[rows] = reading
            yield (
                survey.with_observations(value=value),
                f"'{survey.name}': the angles do not fit together as {_NAMES[obs.unit[rows[0]]]}, but they do as "
                f"{_NAMES[unit]}. Set the angle unit to {_NAMES[unit]}.",
            )
    if points.table is not None and points.placed.any():
        fields = (
            "x is north and y east here. Name the fields 'east' and 'north'" if points.guessed_axes else "Swap them"
        )
        yield (
            replace(survey, points=replace(points, xyz=points.xyz[:, [1, 0, 2]])),
            f"'{points.table.name}': the observations only fit with east and north swapped. {fields}; "
            "or, if the angles were read anticlockwise, turn them clockwise.",
        )
