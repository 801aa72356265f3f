"""Read the XML input of GNU Gama's gama-local."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import angles, layouts, limits
from ..errors import SurveyError
from ..findings.finding import Finding
from ..findings.phrases import counted, in_file
from ..findings.wording import gama as say
from ..progress import Progress
from ..survey.rows import Rows, records, sight_lines
from ..survey.vocabulary import HEIGHTS, PLANE, SPATIAL
from .files import decode
from .gama_extras import Extras
from .markup import PADDING, Parser, declared_encoding, error_at

_SIGHTS = {
    "direction": ("direction", "direction-stdev"),
    "angle": ("angle", "angle-stdev"),
    "azimuth": ("azimuth", "azimuth-stdev"),
    "z-angle": ("zenith", "zenith-angle-stdev"),
    "distance": ("distance", "distance-stdev"),
    "s-distance": ("slope", "distance-stdev"),
    "dh": ("dh", ""),
}
_CLUSTERS = ("obs", "coordinates", "vectors", "height-differences")
_AXES = ("ne", "nw", "se", "sw", "en", "es", "wn", "ws")
_COMPASS = {"e": (0, 1), "w": (0, -1), "n": (1, 1), "s": (1, -1)}
_NEEDS = {"dh": "z", "height": "z", "slope": "xz", "zenith": "xz"}  # the rest need x and y alone


@dataclass
class GamaNetwork:
    points: Rows
    observations: Rows
    correlations: Rows
    dimension: int
    a_priori: bool


@dataclass
class _Point:
    xyz: list[float] = field(default_factory=lambda: [np.nan] * 3)
    status: dict[str, str] = field(default_factory=dict)  # by "x" and "z"


def read_gama(data: bytes, name: str, unit: float = 1.0, progress: Progress | None = None) -> GamaNetwork:
    """`unit` is the metres in one unit of the points to be written."""
    reader = _Reader(name, progress or Progress())
    reader.parser.feed(decode(data, name, declared_encoding(data, name)).rstrip(PADDING), is_last=True)
    return reader.network(unit)


class _Reader:
    def __init__(self, name: str, progress: Progress) -> None:
        self.name, self.progress = name, progress
        self.parser = Parser(name)
        self.expat = self.parser.expat
        self.expat.StartElementHandler, self.expat.EndElementHandler = self._start, self._end
        self.expat.CharacterDataHandler = self._characters
        self.extras = Extras(name)
        self.path: list[str] = []
        self.text: list[str] = []
        self.attributes: dict[str, dict[str, str]] = {}  # of the latest tag of each name
        self.axes = [_COMPASS["n"], _COMPASS["e"], (2, 1)]
        self.clockwise = True
        self.points: dict[str, _Point] = {}
        self.rows: list[dict[str, Any]] = []
        self.pairs: list[tuple[int, int, float]] = []
        self.terms: dict[tuple[str, str], list[float]] = {}  # of the default deviations, by attribute and text
        self.cluster, self.first = 0, 0
        self.opened = 0  # the line of the latest opening tag

    def error(self, problem: Finding, line: int = 0) -> SurveyError:
        return error_at(self.name, line or self.opened, problem)

    def number(self, text: str | None, what: str) -> float:
        try:
            value = float((text or "").replace("_", "?"))
        except ValueError:
            value = np.nan
        if not abs(value) <= limits.LARGEST_NUMBER:
            raise self.error(say.NOT_A_NUMBER(attribute=what, found="missing" if text is None else repr(text[:30])))
        return value

    def _start(self, tag: str, raw: dict[str, str]) -> None:
        tag, self.opened = tag.rpartition(":")[2], self.expat.CurrentLineNumber
        given = {key: text for key, value in raw.items() if (text := value.strip())}
        if not self.path and tag not in ("gama-local", "gama-xml"):
            raise self.error(say.NOT_GAMA(tag=tag))
        given = self.extras.known(tag, given, self.opened)
        parent = self.path[-1] if self.path else ""
        self.path.append(tag)
        if tag == "network":
            self._read_axes(given)
        elif tag == "parameters" and given.get("sigma-act", "apriori") not in ("apriori", "aposteriori"):
            raise self.error(say.UNKNOWN_SCALE())
        elif tag in _CLUSTERS and parent not in _CLUSTERS:
            self.cluster, self.first = self.cluster + 1, len(self.rows)
            self.progress.check()
            limits.check_rows(len(self.rows), self.name)
        elif tag == "point":
            self._read_point(given, observed=parent == "coordinates")
        elif tag in _SIGHTS and parent in _CLUSTERS:
            self._read_sight(tag, {**self.attributes[parent], **given})
        elif tag == "vec" and parent in _CLUSTERS:
            self._read_vector(given)
        elif not (
            tag in ("description", "parameters", "points-observations")
            or not parent
            or (tag == "cov-mat" and parent in _CLUSTERS)
        ):
            raise self.error(say.UNKNOWN_TAG(tag=tag, parent=parent))
        self.attributes[tag] = {**self.attributes.get(tag, {}), **given} if tag == "parameters" else given

    def _characters(self, text: str) -> None:
        if self.path[-1] == "cov-mat":
            self.text.append(text)
        elif self.path[-1] != "description" and text.strip():  # the parser stands at the end of the text
            self.extras.note_text(self.path[-1], self.expat.CurrentLineNumber - text.lstrip().count("\n"))

    def _end(self, _: str) -> None:
        if self.path.pop() == "cov-mat":
            self._read_covariance("".join(self.text).split())
            self.text.clear()

    def _read_axes(self, given: dict[str, str]) -> None:
        if "network" in self.attributes:
            raise self.error(say.SECOND_NETWORK())
        letters, hand = given.get("axes-xy", "ne"), given.get("angles", "left-handed")
        if letters not in _AXES or hand not in ("left-handed", "right-handed"):
            raise self.error(say.UNKNOWN_AXES())
        self.axes[:2] = [_COMPASS[letter] for letter in letters]
        self.clockwise = hand == "left-handed"

    def _id(self, given: dict[str, str], key: str) -> str:
        if key not in given:
            raise self.error(say.MISSING_ATTRIBUTE(tag=self.path[-1], attribute=key))
        return " ".join(given[key].split())

    def _read_point(self, given: dict[str, str], observed: bool) -> None:
        name = self._id(given, "id")
        point = self.points.setdefault(name, _Point())
        if ("x" in given) != ("y" in given):
            raise self.error(say.HALF_A_POSITION(points=[name]))
        for letter, (axis, sign) in zip("xyz", self.axes):
            if letter in given:
                value = sign * self.number(given[letter], letter)
                if not observed or np.isnan(point.xyz[axis]):
                    if abs(point.xyz[axis] - value) > 0:
                        self.extras.note_redefinition(name, self.opened)
                    point.xyz[axis] = value
                if observed:
                    self._add(("east", "north", "height")[axis], value, sign, station=name)
        status = {}
        for key in ("adj", "fix"):  # within one tag, 'fix' wins
            letters = given.get(key, "")
            if letters.lower() not in ("", "xy", "z", "xyz"):
                raise self.error(say.UNKNOWN_STATUS(attribute=key, letters=letters[:20], points=[name]))
            for letter in letters:
                status[letter.lower()] = "fixed" if key == "fix" else "datum" if letter.isupper() else "new"
        if any(point.status.get(letter, word) != word for letter, word in status.items()):
            self.extras.note_redefinition(name, self.opened)
        point.status.update(status)

    def _add(self, kind: str, value: float, sign: int, **more: Any) -> dict[str, Any]:
        """`sign` says whether the value was turned round; `step` brings Gama's deviations to Sektor's unit."""
        row = {
            "type": kind,
            "value": value,
            "unit": "m",
            "line": self.opened,
            "file": self.name,
            "sign": sign,
            "step": 1.0,
            **more,
        }
        self.rows.append(row)
        return row

    def _read_sight(self, tag: str, given: dict[str, str]) -> None:
        kind, default = _SIGHTS[tag]
        ends = {"station": self._id(given, "from")}
        if kind == "angle":
            given = {"bs": given.get("to", ""), "fs": given.get("rs", ""), **given} if "rs" in given else given
            ends.update(backsight=self._id(given, "bs"), target=self._id(given, "fs"))
        else:
            ends["target"] = self._id(given, "to")
        row = self._add(
            kind, 0.0, 1, **ends, note=given.get("extern"), set=self.cluster if kind == "direction" else None
        )
        if kind in ("distance", "slope", "dh"):
            row["value"] = self.number(given.get("val"), "val")
        else:
            self._read_angle(row, given.get("val"))
        for key, column in (("from_dh", "hi"), ("to_dh", "ht")):
            if key in given and kind != "dh":
                row[column], row["h_unit"] = self.number(given[key], key), "m"
        implied = self.attributes.get("points-observations", {}).get(default)
        if "stdev" in given:
            row["sigma"] = self.number(given["stdev"], "stdev") * row["step"]
        elif kind == "dh" and "dist" in given:
            unit = self.number(self.attributes.get("parameters", {}).get("sigma-apr", "10"), "sigma-apr")
            row["sigma"] = unit * abs(self.number(given["dist"], "dist")) ** 0.5
        elif implied:
            if (default, implied) not in self.terms:
                self.terms[default, implied] = self._terms(default, implied)
            a, b, c = self.terms[default, implied]
            row["sigma"] = (a + b * (abs(row["value"]) / 1000) ** c) * row["step"]

    def _terms(self, attribute: str, text: str) -> list[float]:
        """Of a default deviation: a + b · km ** c."""
        terms = [self.number(term, attribute) for term in text.split()]
        if len(terms) > (3 if attribute == "distance-stdev" else 1):
            raise self.error(say.TOO_MANY_TERMS(attribute=attribute))
        terms += (0.0, 0.0, 1.0)[len(terms) :]
        if not 0 <= terms[2] <= 10:
            raise self.error(say.POWER_OUT_OF_RANGE())
        return terms

    def _read_angle(self, row: dict[str, Any], text: str | None) -> None:
        try:
            degrees = angles.parse_sexagesimal(text or "") if re.search(r"\d-\d", text or "") else None
        except ValueError:
            raise self.error(say.SIXTY(text=text)) from None
        if degrees is None or abs(degrees) > limits.LARGEST_NUMBER:
            row.update(value=self.number(text, "val"), unit="gon", step=0.1)
        else:
            row.update(value=degrees, unit="deg")
        if not self.clockwise and row["type"] != "zenith":
            row.update(value=-row["value"] % (400 if degrees is None else 360), sign=-1)

    def _read_vector(self, given: dict[str, str]) -> None:
        lift = self.number(given.get("to_dh", "0"), "to_dh") - self.number(given.get("from_dh", "0"), "from_dh")
        if lift:
            self.progress.tell(say.VECTOR_HEIGHTS(file=self.name))
        for key, (axis, sign) in zip(("dx", "dy", "dz"), self.axes):
            value = sign * self.number(given.get(key), key) - (axis == 2) * lift
            self._add(
                ("de", "dn", "dh")[axis], value, sign, station=self._id(given, "from"), target=self._id(given, "to")
            )

    def _read_covariance(self, words: list[str]) -> None:
        rows, given = self.rows[self.first :], self.attributes["cov-mat"]
        size, band = (int(self.number(given.get(key), key)) for key in ("dim", "band"))
        widths = [min(band + 1, len(rows) - i) for i in range(len(rows))]
        if size != len(rows) or band < 0 or len(words) != sum(widths):
            raise self.error(
                say.COVARIANCE_SIZE(
                    dim=size,
                    numbers=len(words),
                    observations=counted(len(rows), "observation"),
                    needed=max(sum(widths), 0),
                    band=band,
                )
            )
        values = [self.number(word, "cov-mat") for word in words]
        starts = np.cumsum([0, *widths])[:-1].tolist()
        if any(values[start] <= 0 for start in starts):
            raise self.error(say.VARIANCE_NOT_POSITIVE())
        signed = [values[start] ** 0.5 * row["sign"] for start, row in zip(starts, rows)]
        for i, (row, start, width) in enumerate(zip(rows, starts, widths)):
            row["sigma"] = abs(signed[i]) * row["step"]
            self.pairs += [
                (self.first + i, self.first + i + k, values[start + k] / signed[i] / signed[i + k])
                for k in range(1, width)
                if values[start + k]
            ]

    def network(self, unit: float) -> GamaNetwork:
        if not self.rows:
            raise SurveyError(say.NO_OBSERVATIONS(file=self.name))
        for finding in self.extras.findings():
            self.progress.tell(finding)
        needed: set[str] = set()
        raised: set[str] = set()  # the points whose height is observed
        loose: list[str] = []  # those that are neither fixed nor adjusted
        nowhere = _Point()
        for number, row in enumerate(self.progress.each(self.rows)):
            needs = _NEEDS.get(row["type"], "x")
            ends = [row[end] for end in ("station", "backsight", "target") if end in row]
            idle = [end for end in ends if any(axis not in self.points.get(end, nowhere).status for axis in needs)]
            row.update(use=int(not idle), obs_id=str(number + 1))
            if idle:
                loose += idle
                row["note"] = f"point {idle[0]} is neither fixed nor adjusted in the file"
            elif "sigma" not in row:
                raise self.error(
                    say.NO_DEVIATION(kind=row["type"], points=ends),
                    row["line"],
                )
            else:
                needed.update(needs)
                raised.update(ends * ("z" in needs))
        if off := [row["line"] for row in self.rows if not row["use"]]:
            self.progress.tell(
                say.LOOSE_POINTS(
                    file=self.name, count=counted(len(off), "observation"), points=loose, source=in_file(self.name, off)
                )
            )
        xyz = np.array([point.xyz for point in self.points.values()]).reshape(-1, 3)
        for (name, point), height in zip(self.points.items(), xyz[:, 2]):
            if point.status.get("z") == "fixed" and np.isnan(height):
                if name in raised:
                    raise SurveyError(say.FIXED_WITHOUT_HEIGHT(file=self.name, points=[name]))
                del point.status["z"]
        statuses = {axis: [point.status.get(axis, "new") for point in self.points.values()] for axis in "xz"}
        position = dict(zip(("east", "north", "height"), xyz.T / unit))
        points = Rows(
            {"id": list(self.points), "status": statuses["x"], **position, "h_status": statuses["z"]}, xyz[:, None, :2]
        )

        columns = records([column.name for column in layouts.GAMA_OBSERVATIONS.columns], self.rows)
        index = {name: number for number, name in enumerate(self.points)}
        numbers = [
            np.array([index.get(name, -1) for name in columns[end]]) for end in ("station", "target", "backsight")
        ]
        observations = Rows(dict(columns), sight_lines(xyz[:, :2], *numbers))
        a, b, rho = zip(*self.pairs) if self.pairs else ((), (), ())
        correlations = Rows({"obs_a": [str(i + 1) for i in a], "obs_b": [str(i + 1) for i in b], "rho": list(rho)})
        dimension = SPATIAL if len(needed) == 2 else HEIGHTS if "z" in needed else PLANE
        a_priori = self.attributes.get("parameters", {}).get("sigma-act") == "apriori"
        return GamaNetwork(points, observations, correlations, dimension, a_priori)
