"""Spoil a made-up survey of any size as a field crew might. Nothing here uses Sektor."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .networks import Made

FOOT = 0.3048
ENDS = ("station", "backsight", "target")
TURNED, LENGTHS = ("direction", "angle"), ("distance", "slope")


@dataclass(frozen=True)
class Fault:
    """What names it: a finding with one of the `codes`, and with all the `points` among its own."""

    codes: tuple
    points: tuple = ()

    def is_named_by(self, code, points):
        return code in self.codes and set(self.points) <= set(points)


class Job:
    """The tables of a survey, as arrays that a fault can change. No two faults meet at one point."""

    def __init__(self, made: Made, starts=None, seed=0):
        self.made, self.random = made, np.random.default_rng(seed)
        self._rows = {name: np.array(cells, dtype=object) for name, cells in made.rows.items()}
        self._points = {name: np.array(cells, dtype=object) for name, cells in made.points(starts).items()}
        self.kind, self.value = self._rows["type"].astype(str), self._rows["value"]
        self._spoiled = set()

    @property
    def rows(self):
        return {name: cells.tolist() for name, cells in self._rows.items()}

    @property
    def points(self):
        is_used = np.isin(self._points["id"].astype(str), np.concatenate([self._names(end) for end in ENDS]))
        return {name: cells[is_used].tolist() for name, cells in self._points.items()}

    def _names(self, end):
        return self._rows[end].astype(str)

    def _checked_marks(self):
        """Those that are no side shots."""
        station, target = np.unique([self._names("station"), self._names("target")], axis=1)
        marks, stations = np.unique(target, return_counts=True)
        return np.union1d(marks[stations > 1], station)

    def _choose(self, names):
        name = str(self.random.choice([name for name in names if name not in self._spoiled]))
        self._spoiled.add(name)
        return name

    def _row(self, kinds):
        """One that others check."""
        rows = np.flatnonzero(np.isin(self.kind, kinds) & np.isin(self._names("target"), self._checked_marks()))
        station = self._choose(np.unique(self._names("station")[rows]))
        row = self.random.choice(rows[self._names("station")[rows] == station])
        self._spoiled.add(self._rows["target"][row])
        return row, station, self._rows["target"][row]

    def _new_mark(self, away_from=""):
        """One that shares no sight with another point."""
        station, target = self._names("station"), self._names("target")
        beside = np.append(target[station == away_from], station[target == away_from])
        return self._choose(np.setdiff1d(self._checked_marks(), [*self.made.names[self.made.fixed], *beside]))

    def _control(self):
        name = self._choose(self.made.names[self.made.fixed])
        return self._points["id"].tolist().index(name), name

    def _rename(self, names, rows, ends=("backsight", "target")):
        for end in ends:
            self._rows[end][rows] = [names.get(name, name) for name in self._rows[end][rows]]

    def reading(self, kinds, error):
        row, station, _ = self._row(kinds)
        self.value[row] = (self.value[row] + error) % 360 if kinds == TURNED else self.value[row] + error
        return Fault(("blunder", "pointing"), (station,) * (self.kind[row] != "angle"))

    def wrong_target(self):
        _, station, target = self._row((*TURNED, "dh"))
        other = self._new_mark(station)
        self._rename({target: other}, self._names("station") == station)
        return Fault(("pointing",), (other,))

    def wrong_backsight(self):
        """The first mark that a station sights. Among angles, all of the station's refer to it."""
        row, station, _ = self._row(TURNED)
        own, other = self._names("station") == station, self._new_mark(station)
        self._rename({self._rows["backsight"][row] or self._rows["target"][own][0]: other}, own)
        return Fault(("pointing",), (other,))

    def swapped_targets(self):
        _, station, target = self._row(TURNED)
        own = self._names("station") == station
        other = self._choose(np.intersect1d(self._names("target")[own], self._checked_marks()))
        self._rename({target: other, other: target}, own)
        return Fault(("swapped_targets",), (target, other))

    def name_twice(self):
        kept = self._new_mark()
        lost = self._new_mark(kept)
        self._rename({lost: kept}, slice(None), ENDS)
        return Fault(("one_name_two_marks",), (kept,))

    def control(self, shift, axis="east"):
        point, name = self._control()
        self._points[axis][point] += shift
        return Fault(("control_moved",), (name,))

    def swapped_axes(self):
        (point, name), east, north = self._control(), self._points["east"], self._points["north"]
        east[point], north[point] = north[point], east[point]
        return Fault(("control_swapped",), (name,))

    def exchanged_control(self):
        pair, names = zip(self._control(), self._control())
        for axis in ("east", "north", "height"):
            self._points[axis][list(pair)] = self._points[axis][list(pair[::-1])]
        return Fault(("control_moved",), names)

    def lengths(self, constant=0.0, factor=1.0, kinds=LENGTHS):
        rows = np.isin(self.kind, kinds)
        self.value[rows] = self.value[rows] * factor + constant
        return Fault(("constant" if constant else "scale",))

    def instrument_height(self):
        _, station, _ = self._row(("zenith",))
        self._rows["hi"] = np.where(self._names("station") == station, 0.1, 0.0).astype(object)
        self._rows.setdefault("ht", np.zeros(len(self.kind), dtype=object))
        return Fault(("instrument_height",), (station,))

    def setup_in_gon(self):
        """Readings above 360 would be refused at once, so the circle is turned until there are none."""
        _, station, _ = self._row(TURNED)
        rows = (self._names("station") == station) & np.isin(self.kind, (*TURNED, "zenith"))
        in_sets = rows & (self.kind == "direction")
        if in_sets.any():
            readings = np.sort(self.value[in_sets].astype(float))
            zero = readings[np.diff(readings, prepend=readings[-1] - 360).argmax()]
            self.value[in_sets] = (self.value[in_sets] - zero) % 360
        self.value[rows] = self.value[rows] / 0.9
        return Fault(("setup_unit",), (station,))


IN_PLAN = {
    "length": partial(Job.reading, kinds=LENGTHS, error=0.05),
    "length10m": partial(Job.reading, kinds=LENGTHS, error=10.0),
    "angle": partial(Job.reading, kinds=TURNED, error=0.05),
    "angle1deg": partial(Job.reading, kinds=TURNED, error=1.0),
    "angle40deg": partial(Job.reading, kinds=TURNED, error=40.0),
    "target": Job.wrong_target,
    "backsight": Job.wrong_backsight,
    "swap": Job.swapped_targets,
    "name": Job.name_twice,
    "control": partial(Job.control, shift=0.22),
    "control10m": partial(Job.control, shift=10.0),
    "control1km": partial(Job.control, shift=1000.0),
    "axes": Job.swapped_axes,
    "exchange": Job.exchanged_control,
    "constant": partial(Job.lengths, constant=0.03),
    "scale": partial(Job.lengths, factor=1.0004),
    "feet": partial(Job.lengths, factor=1 / FOOT),
    "gon": Job.setup_in_gon,
}
IN_HEIGHT = {
    "section": partial(Job.reading, kinds=("dh",), error=0.1),
    "benchmark": partial(Job.control, shift=0.1, axis="height"),
    "staff": partial(Job.lengths, factor=1.002, kinds=("dh",)),
    "hi": Job.instrument_height,
}
FAULTS = IN_PLAN | IN_HEIGHT


def spoil(job, names):
    """`names` are joined by '+'."""
    return [FAULTS[name](job) for name in names.split("+") if name]
