"""The words of the input tables: field names, their synonyms, and keywords."""

from __future__ import annotations

import math
import re
import unicodedata

KINDS = ("direction", "angle", "azimuth", "zenith", "distance", "slope", "dh", "de", "dn", "east", "north", "height")
DIRECTION, ANGLE, AZIMUTH, ZENITH, DISTANCE, SLOPE, DH, DE, DN, EAST, NORTH, HEIGHT = range(len(KINDS))
TYPES = (*KINDS, "inclination")  # as a table names them. An inclination is kept as a zenith angle
INCLINATION = len(KINDS)
# A baseline or a GNSS position is three rows: east, north and up in its own horizon. No table names these types.
ROW_TYPES = (*TYPES, *["baseline"] * 3, *["position"] * 3)
BASELINE = tuple(range(len(TYPES), len(TYPES) + 3))
POSITION = tuple(range(len(TYPES) + 3, len(ROW_TYPES)))
GEOCENTRIC = (*BASELINE, *POSITION)
BEARINGS = (DIRECTION, ANGLE, AZIMUTH)  # what the horizontal circle or a compass gives
SIGHTED = (*BEARINGS, ZENITH, DISTANCE, SLOPE)  # along a sight, and so not linear in the coordinates
ANGULAR = (*BEARINGS, ZENITH, INCLINATION)
COORDINATES = (EAST, NORTH, HEIGHT)
UP = 2  # the axis of heights, after east and north

DIMENSIONS = ("plane", "height", "spatial")
PLANE, HEIGHTS, SPATIAL = range(len(DIMENSIONS))

EPOCH_SUFFIXES = ("", "_2")  # of the parameters that hold each epoch's tables
PAIRS = ("every two points", "points that a sight joins", "each point and the next")  # for a relative tolerance

STATUSES = ("new", "fixed", "datum", "weighted")
NEW, FIXED, DATUM, WEIGHTED = range(len(STATUSES))

UNITS = ("deg", "gon", "dms", "m", "ft", "usft")
DEG, GONS, DMS, METRE, FOOT, US_FOOT, MAP_UNIT = range(len(UNITS) + 1)
METRES = {METRE: 1.0, FOOT: 0.3048, US_FOOT: 1200 / 3937}
EARTH_RADIUS = 6_380_000.0  # metres
_SAME_UNIT = 1e-8  # the two feet differ by 2e-6

AZIMUTH_WORDS = ("azimuth", "az", "bearing", "azimut")
NORTH_WORDS = {"true": "geographic geodetic astronomic geografisch", "magnetic": "mag magn compass magnetisch"}
NORTHED_AZIMUTHS = {  # such as 'True bearing' and 'az_mag', with their north
    name: north
    for north, others in NORTH_WORDS.items()
    for word in (north, *others.split())
    for azimuth in AZIMUTH_WORDS
    for name in (word + azimuth, azimuth + word)
}

# Each serves as a keyword in `type`, and as the heading of a column in field-book form.
KIND_WORDS = {
    "direction": "dir hz ha hcr horizontaldirection horizontalangle richtung horizontalrichtung horizontalwinkel",
    "angle": "winkel brechungswinkel",
    "azimuth": " ".join([*AZIMUTH_WORDS[1:], "richtungswinkel", *NORTHED_AZIMUTHS]),
    "zenith": "v vz za ze va zenithangle zangle zenit zenitwinkel zenitdistanz vertikalwinkel verticalangle vertangle",
    "distance": "dist hd hdist horizontaldistance strecke distanz horizontalstrecke horizontaldistanz entfernung",
    "slope": "sd sdist slopedistance sdistance schraegstrecke schraegdistanz",
    "dh": "dz heightdifference hoehenunterschied hoehendifferenz",
    "de": "",
    "dn": "",
    "east": "e easting rechtswert rechts rw ost ostwert",
    "north": "n northing hochwert hoch hw nord nordwert",
    "height": "h z elevation elev hoehe",
    "inclination": "incl inc clino dip elevationangle neigung neigungswinkel hoehenwinkel",
}
OBSERVATION_FIELDS = {
    "station": "from at stn standpoint occupied standpunkt von",
    "target": "to fs foresight zielpunkt ziel nach vorblick",
    "backsight": "bs back anschluss anschlusspunkt rueckblick",
    "type": "kind typ art",
    "value": "val observed reading wert messwert",
    "sigma": "stdev stddev std standarddeviation standardabweichung stdabw",
    "weight": "sets gewicht saetze",
    "set": "round satz satznr",
    "face": "lage fernrohrlage",
    "unit": "units einheit",
    "hi": "ih instrumentheight instrumentenhoehe instrumenthoehe",
    "ht": "th hr targetheight zielhoehe reflektorhoehe",
    "use": "used active verwenden aktiv",
    "obs_id": "observationid",
    "setup": "aufstellung",
    "h_unit": "heightunit",
    "length": "laenge",
    "length_km": "km",
    "group": "gruppe",
}
POINT_FIELDS = {
    "id": "name point pointid pointname pt pid punkt punktnummer punktnr punktname pnr nummer number nr no",
    "status": "",
    "east": KIND_WORDS["east"],
    "north": KIND_WORDS["north"],
    "height": KIND_WORDS["height"],
    "h_status": "heightstatus",
    "sigma_e": "sigmaeast",
    "sigma_n": "sigmanorth",
    "sigma_h": "sigmaheight sigmaz",
    "order": "ordnung",
}
GEOID_FIELDS = {
    "geoid": "geoidheight geoidseparation separation undulation geoidundulation geoidhoehe",
    "xi": "",
    "eta": "",
}
_VECTOR_FIELDS = {
    "id": "name baseline vector baselineid vectorid",
    **{f"c{axes}": f"cov{axes} covariance{axes}" for axes in ("xx", "xy", "xz", "yy", "yz", "zz")},
    "session": "sitzung",
    **{role: OBSERVATION_FIELDS[role] for role in ("use", "group")},
}
BASELINE_FIELDS = {
    "station": OBSERVATION_FIELDS["station"] + " base",
    "target": OBSERVATION_FIELDS["target"] + " rover",
    **{f"d{axis}": f"delta{axis} δ{axis}" for axis in "xyz"},
    **_VECTOR_FIELDS,
}
POSITION_FIELDS = {"station": "point pointid punkt", **dict.fromkeys("xyz", ""), **_VECTOR_FIELDS}
CORRELATION_FIELDS = {"obs_a": "", "obs_b": "", "rho": "correlation korrelation"}

STATUS_WORDS = {
    "new": "adjusted adjust local unknown neu neupunkt",
    "fixed": "fix known control fest festpunkt",
    "datum": "constrained datumspunkt",
    "weighted": "stochastic gewichtet",
}
UNIT_WORDS = {
    "deg": "degree degrees altgrad degsec dd",
    "gon": "gons g grads gradians neugrad",
    "dms": "packed dmmss ddmmss dddmmss",
    "m": "metre metres meter meters",
    "ft": "foot feet",
    "usft": "ftus usfoot usfeet ussurveyfoot ussurveyfeet",
}
# Units that only a heading can state, in metres and in degrees.
HEADING_LENGTHS = {"mm": 0.001, "cm": 0.01, "km": 1000.0}
HEADING_ANGLES = {"mgon": 0.9e-3, "cc": 0.9e-4, **dict.fromkeys(("sec", "arcsec", "sek"), 1 / 3600)}
PERCENT = "%"  # of a gradient
PRIME = "'"  # feet, or minutes of arc
FACE_WORDS = {"1": "i f1 l left fl", "2": "ii f2 r right fr"}
USE_WORDS = {"0": "false f no n nein falsch", "1": "true t yes y ja j wahr x"}

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "°": "deg", '"': "sec", "″": "sec"})
_BRACKETS = re.compile(r"(.+?)\s*[\[(]([^\[\]()]*)[\])]\s*")
_LAST_SIGN = re.compile(r"(.+?)(?:\s+in)?\s*([%‰])\s*", re.IGNORECASE)
_PRIMES = str.maketrans("′’´″”", "'''\"\"")
_SIGNED_UNITS = {
    **dict.fromkeys(("°.'\"", "°,'\""), "dms"),
    **dict.fromkeys(("percent", "pct", "prozent"), PERCENT),
}


def known_unit(metres: float) -> int | None:
    """METRE, FOOT or US_FOOT for a unit of that size."""
    return next((unit for unit, size in METRES.items() if math.isclose(size, metres, rel_tol=_SAME_UNIT)), None)


def plain(word: str) -> str:
    """A word without its case, umlauts, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", word).casefold().translate(_UMLAUTS))


def spellings(words: dict[str, str]) -> dict[str, int]:
    """Every accepted spelling, with the number of the word that it means."""
    return {
        plain(one): number for number, (word, others) in enumerate(words.items()) for one in (word, *others.split())
    }


def unit_word(text: str) -> str:
    """A unit as it is looked up. One that is made of signs keeps them; a dash says that there is none."""
    text = re.sub(r"^in\s+", "", text.strip("-–— ").casefold())
    signs = "".join(text.split()).translate(_PRIMES).replace("''", '"')
    return _SIGNED_UNITS.get(signs) or plain(signs) or signs


def split_heading(heading: str) -> tuple[str, str]:
    """'Winkel [gon]' as ('winkel', 'gon')."""
    match = _BRACKETS.fullmatch(heading) or _LAST_SIGN.fullmatch(heading)
    return (plain(match[1]), unit_word(match[2])) if match else (plain(heading), "")
