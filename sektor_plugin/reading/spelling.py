"""What the digits of the angles say about their unit."""

from __future__ import annotations

import numpy as np

from .. import angles
from ..arrays import Array
from ..findings.wording import units as say
from ..survey.observations import Observations
from ..survey.table import Table
from ..survey.vocabulary import DEG, DMS, GONS, ZENITH

UNIT_NAMES = {DEG: "decimal degrees", GONS: "gon", DMS: "packed D.MMSS"}


def open_angles(obs: Observations) -> Array:
    """The angles whose unit comes from a parameter."""
    return obs.use & obs.angular & ~obs.unit_stated & ~np.isnan(obs.value)


def as_written(obs: Observations, rows: Array) -> Array:
    value, unit = obs.written(obs.value)[rows], obs.unit[rows]
    degrees = value / angles.DEGREE
    degrees[unit == DMS] = angles.pack(degrees[unit == DMS])
    return np.where(unit == GONS, value / angles.GON, degrees)


def read_in(unit: int, obs: Observations, rows: Array) -> Array:
    """The values of some angles, had their numbers been taken in another unit. NaN where that cannot be."""
    number = as_written(obs, rows)
    reading = (angles.unpack(number) if unit == DMS else number) * (angles.GON if unit == GONS else angles.DEGREE)
    return np.where(obs.inclined[rows], angles.positive(angles.RIGHT - reading), reading)


def check_spelling(table: Table, obs: Observations) -> None:
    """Refuse degrees above 360, and warn of digits that look like another unit."""
    rows = np.flatnonzero(open_angles(obs))
    number, unit = as_written(obs, rows), obs.unit[rows]
    table.refuse(
        (unit != GONS) & (np.abs(number) > 360.01),
        say.GON_AS_DEGREES(),
        obs.row[rows],
    )
    in_gon = obs.use & obs.angular & (obs.unit == GONS) & (np.abs(obs.value) > 400.01 * angles.GON)
    if "unit" not in table.roles:
        table.refuse(in_gon, say.ABOVE_400_GON(), obs.row)
    elif in_gon.any():  # an instrument or a program wrote it so
        table.progress.tell(say.ABOVE_FULL_TURN(table=table.name, **table.locate(obs.row[in_gon])))
    decimal = number[(unit == DEG) & (np.abs(number * 100 - np.rint(number * 100)) > 1e-6)]
    could_be_packed = not any(np.isnan(angles.unpack(some)).any() for some in (decimal[:100], decimal))
    if could_be_packed and len(np.unique(decimal)) >= 7:  # by chance, less than once in 1,000
        table.progress.tell(say.LOOKS_PACKED(table=table.name))
    zeniths = obs.value[obs.use & (obs.written_type == ZENITH) & ~np.isnan(obs.value)]
    if len(zeniths) >= 3 and np.median(np.abs(np.sin(zeniths))) < 0.35:
        table.progress.tell(say.PLUMB_ZENITHS(table=table.name))
    steep = obs.written_type[rows] == ZENITH
    if np.count_nonzero(steep) >= 3:
        level = {
            name: float(np.median(np.abs(number[steep] % (2 * right) - right)))
            for name, right in (("gon", 100), ("degrees", 90))
        }
        taken, other = ("gon", "degrees") if unit[0] == GONS else ("degrees", "gon")
        if level[other] < 2.5 and level[taken] > 7:
            table.progress.tell(say.STEEP_ZENITHS(table=table.name, taken=taken, other=other))
