"""The causes of a misfit

Each starts with how likely it is, and ends with the sigma0 that mending would give, and the remedy. `rank` orders those
that compete; `size` is what the readings have too much, or how far the marks lie apart.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from ..finding import NOTE, WARNING, Message
from ..phrases import listing

BLUNDER = Message(
    "blunder",
    WARNING,
    "{lead}{row} is off by {amount}.{more}",
    "Check it in the field book. Correct it, or set its 'use' to 0.",
)
BOTH_WAYS = Message(
    "blunder",
    WARNING,
    "{lead}{row} is off by {amount}, and so are its repeats and the reading from the other end (rows {rows}).{more}",
    "Check them in the field book. Correct them, or set their 'use' to 0.",
)
POINTING = Message(
    "pointing",
    WARNING,
    "{lead}the sight from {station} to {target} (rows {rows}) went to another place, about {length} from the "
    "mark.{more}",
    "Check the target's name and where the prism stood. Correct the name, or set 'use' to 0 on these rows.",
)
WRONG_MARK = Message(
    "pointing",
    WARNING,
    "{lead}the sight from {station} to {target} (rows {rows}) went to {other}, {length} away.{more}",
    "Correct the target's name in these rows.",
)
WRONG_START = Message(
    "pointing",
    WARNING,
    "{lead}the section from {station} to {target} (row {rows}) began at {other}, {length} away in height.{more}",
    "Check in the field book where the line began, and correct the station's name in this row.",
)
SWAPPED_TARGETS = Message(
    "swapped_targets",
    WARNING,
    "{lead}at {station}, the targets {target} and {other} are swapped (rows {rows}).{more}",
    "Swap the two names in these rows.",
)
TWO_MARKS = Message(
    "one_name_two_marks",
    WARNING,
    "{lead}the name {points} stands for two marks, {length} apart. The second one is that of {stations} "
    "(rows {rows}).{more}",
    "Give the second mark its own name in these rows. If the two lie close together, the tripod may have moved.",
)
CONTROL_MOVED = Message(
    "control_moved",
    WARNING,
    "{lead}control point {points} has moved {shift}, or its coordinates are wrong by that much.{more}",
    "Check the mark and its coordinates. Correct them, or give the point the status 'new'.",
)
CONTROL_SWAPPED = Message(
    "control_swapped",
    WARNING,
    "{lead}east and north of control point {points} are swapped.{more}",
    "Swap them in the points layer.",
)
CONTROL_EXCHANGED = Message(
    "control_moved",
    WARNING,
    "{lead}the control points {one} and {other} have each other's coordinates.{more}",
    "Exchange their names in the points layer.",
)
DATUM_POINT_OFF = Message(
    "control_moved",
    WARNING,
    "The datum point {points} lies {length} from where the other datum points put it, and draws the whole network "
    "aside. Check its coordinates, or give it the status 'new'.",
)
CONSTANT = Message(
    "constant",
    WARNING,
    "{lead}{which} are {amount:.1f} mm too {sense}: the prism constant is off.{more}",
    "Check which prism was used, and the constant set for it. Correct the distances, or let ESTIMATE find the additive "
    "constant.",
)
SCALE = Message(
    "scale",
    WARNING,
    "{lead}{which} are {amount:,.0f} ppm too {sense} for the control.{more}",
    "Check the reduction to the map (REDUCE and MEAN_HEIGHT), the unit of length, and the temperature and pressure "
    "that were set. Or let ESTIMATE find the scale.",
)
STAFF_SCALE = Message(
    "scale",
    WARNING,
    "{lead}{which} are {amount:,.0f} ppm too {sense}.{more}",
    "Check the staff's calibration and its unit, and correct the height differences.",
)
NOT_REDUCED = Message(
    "scale",
    WARNING,
    "{lead}the observations are not reduced to the map projection, so the distances are {amount:,.0f} ppm too "
    "{sense}.{more}",
    "Switch REDUCE on.",
)
NO_CURVATURE = Message(
    "reduction", WARNING, "{lead}the earth's curvature is not allowed for.{more}", "Switch REDUCE on."
)
INSTRUMENT_HEIGHT = Message(
    "instrument_height",
    WARNING,
    "{lead}the instrument height at {points} is {length} too {sense}: {fitting:.3f} m would fit, not "
    "{booked:.3f} m.{more}",
    "Check 'hi' in the field book, and correct it.",
)
TARGET_HEIGHT = Message(
    "target_height",
    WARNING,
    "{lead}the target height at {points}, as sighted from {stations}, is {length} too {sense}: {fitting:.3f} m would "
    "fit, not {booked:.3f} m.{more}",
    "Check 'ht' in the field book, and correct it.",
)
SETUP_UNIT = Message(
    "setup_unit",
    WARNING,
    "{lead}the angles of the set-up at {points} (rows {rows}) are in {other}, but were read as {taken}.{more}",
    "Convert them, or state their unit in a field 'unit'.",
)
SIGMAS = Message(
    "sigmas",
    WARNING,
    "{lead}no single fault stands out, but the sigmas are too hopeful. These would fit: {values}.{more}",
    "Enter them, or switch on VARIANCE_COMPONENTS.",
)
UNEXPLAINED = Message(
    "unexplained",
    WARNING,
    "{lead}a misfit of {size:,.0f} times the sigmas remains, which no single fault explains.{more}",
    "Check the stations' names, the set-ups and the units. Adjusting a part of the survey may show where it lies.",
)
CENTRING = Message(
    "sigmas",
    WARNING,
    "{lead}there is no blunder, but the sigmas do not allow for centring: about {size:.1f} mm would fit.{more}",
    "Enter that as CENTRING.",
)
TWO_NAMES = Message(
    "two_names_one_mark",
    WARNING,
    "{one} and {other} lie only {length} apart, and are probably one mark under two names. Give it one name, so that "
    "its sights check each other; unless the two lie above one another.",
    "`sigma0` is what one name would give.",
)
SHOT_TWICE = Message(
    "two_names_one_mark", NOTE, "Shot from one station, and lying together: {pairs}. Each pair is probably one mark."
)
FITS_A_MARK = Message(
    "two_names_one_mark",
    WARNING,
    "The sight to {one}, which is not determined, fits {other}. They are probably one mark under two names: give "
    "it one.",
)
MORE_BLUNDERS = Message("blunder", WARNING, "{count} in all are off. The others are rows {rows}.")
STOPPED_EARLY = Message(
    "search_stopped",
    WARNING,
    "The search for causes stopped early, since the survey is large or has many faults. Mend what it found, if "
    "anything, and run it again; or adjust the part with the largest residuals on its own.",
)

LIKELIEST, FURTHER, REJECTED = "Likeliest cause: ", "A further cause: ", "Rejected: "
WEIGHTED_DOWN = "Weighted down: "
AS_WELL, LESS_WELL, BESIDES = "It could as well be that ", "It is less likely that ", "Besides, "
MENDED = " With that mended, sigma0 would be {:.2f}."
ALL_MENDED = " With all causes mended, sigma0 would be {:.2f}."
ALL_DISTANCES, DISTANCES_OF = "all distances", "the distances of group '{group}'"
ALL_LEVELLING, LEVELLING_OF = "all height differences", "the height differences of group '{group}'"
DISTANCES_TO, DISTANCES_FROM = "all distances to {point}", "all distances of the set-up at {point}"
SENSES, HEIGHT_SENSES = ("long", "short"), ("large", "small")
WAYS = (("east", "west"), ("north", "south"), ("up", "down"))
SHIFT = "{length} {way}"
OF_GROUP = "{rows} of group '{group}'"
TIMES, AS_PARAMETERS = "{factor:.{decimals}f} times those of the {rows}", " ({values})"
_WORTH_TELLING = 0.1  # of a whole shift
IN_PLAN, IN_HEIGHT = " in plan", " in height"
ROWS_OF_KIND = {
    "direction": "directions",
    "angle": "angles",
    "azimuth": "azimuths",
    "zenith": "zenith angles",
    "distance": "distances",
    "slope": "slope distances",
    "dh": "height differences",
    "de": "vectors' east",
    "dn": "vectors' north",
    "east": "eastings",
    "north": "northings",
    "height": "heights",
    **{name + part: f"{name}s{part}" for name in ("baseline", "position") for part in (IN_PLAN, IN_HEIGHT)},
}


def length(metres: float) -> dict[str, Any]:
    """The `length` as a surveyor would say it, and as a finding's size."""
    if metres < 0.0995:
        text = f"{metres * 1000:.{int(metres < 0.00995)}f} mm"
    else:
        text = f"{metres * 100:.0f} cm" if metres < 0.995 else f"{metres:,.2f} m"
    return {"length": text, "size": metres * 1000, "unit": "mm"}


def shift(metres: Iterable[float]) -> str:
    """East, north and up in words, without the parts that hardly count."""
    parts = [float(part) for part in metres]
    least = _WORTH_TELLING * math.hypot(*parts)
    told = [(abs(part), ways[int(part < 0)]) for part, ways in zip(parts, WAYS) if abs(part) >= least]
    return " and ".join(SHIFT.format(length=length(size)["length"], way=way) for size, way in told)


def set_ups(stations: Iterable[object]) -> str:
    names = list(stations)
    return f"the set-up{'s' * (len(names) > 1)} at {listing(names, 6)}"
