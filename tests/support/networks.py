"""Seeded, made-up surveys with a known truth. Nothing here uses Sektor."""

import csv
from dataclasses import dataclass, field

import numpy as np

ORIGIN = np.array([500_000.0, 5_400_000.0, 400.0])
SECOND = 1 / 3600


@dataclass
class Made:
    """Angles are in degrees, with deviations of 2″; lengths have 2 mm + 2 ppm, and levelling 1 mm."""

    truth: np.ndarray
    fixed: list
    seed: int = 0
    noise: float = 1.0
    rows: dict = field(default_factory=lambda: {k: [] for k in ("station", "backsight", "target", "type", "value")})

    def __post_init__(self):
        self.truth = np.pad(np.array(self.truth, dtype=float), ((0, 0), (0, 3 - np.shape(self.truth)[1])))
        self.random = np.random.default_rng(self.seed)
        self.names = np.array([f"P{i}" for i in range(len(self.truth))], dtype=object)

    def observe(self, kinds, pairs):
        """`pairs` are (station, target), or (station, backsight, target) for angles."""
        pairs = np.array(pairs)
        station, target = pairs[:, 0], pairs[:, -1]
        east, north, up = (self.truth[target] - self.truth[station]).T
        level, azimuth = np.hypot(east, north), np.degrees(np.arctan2(east, north))
        back = (self.truth[pairs[:, 1]] - self.truth[station]).T
        for kind in kinds.split():
            value, sigma = {
                "direction": (azimuth - self.random.uniform(0, 360, len(self.truth))[station], 2 * SECOND),
                "azimuth": (azimuth, 2 * SECOND),
                "angle": (azimuth - np.degrees(np.arctan2(back[0], back[1])), 2 * SECOND * 2**0.5),
                "zenith": (np.degrees(np.arctan2(level, up)), 2 * SECOND),
                "distance": (level, 0.002 + 2e-6 * level),
                "slope": (np.hypot(level, up), 0.002 + 2e-6 * np.hypot(level, up)),
                "dh": (up, 0.001),
                "de": (east, 0.002),
                "dn": (north, 0.002),
            }[kind]
            value = value + self.noise * sigma * self.random.normal(size=len(pairs))
            self.rows["value"] += (value % 360 if kind in ("direction", "azimuth", "angle") else value).tolist()
            self.rows["station"] += self.names[station].tolist()
            self.rows["target"] += self.names[target].tolist()
            self.rows["backsight"] += self.names[pairs[:, 1]].tolist() if kind == "angle" else [None] * len(pairs)
            self.rows["type"] += [kind] * len(pairs)
        return self

    def points(self, starts=0.05, others="new"):
        """`starts` is how far off the new points are given; None gives them no position."""
        held = np.isin(np.arange(len(self.truth)), self.fixed)
        off = np.random.default_rng(1).normal(size=self.truth.shape) * (np.nan if starts is None else starts)
        xyz = self.truth + np.where(held[:, None], 0.0, off)
        place = {k: [None if v != v else v for v in c] for k, c in zip(("east", "north", "height"), xyz.T.tolist())}
        return {"id": self.names.tolist(), "status": np.where(held, "fixed", others).tolist(), **place}


def both_ways(pairs):
    pairs = np.array(pairs)
    return np.concatenate([pairs, pairs[:, ::-1]])


def grid_edges(columns, rows):
    index = np.arange(columns * rows).reshape(rows, columns)
    ends = ((index[:, :-1], index[:, 1:]), (index[:-1], index[1:]), (index[:-1, :-1], index[1:, 1:]))
    return np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in ends])


def grid(side, kinds="direction distance", rows=None, seed=0, noise=1.0):
    """A jittered grid with fixed corners, in which each point sights six neighbours."""
    rows = rows or side
    random = np.random.default_rng(seed + 1000)
    north, east = np.divmod(np.arange(side * rows), side)
    truth = np.column_stack([east, north, 0 * east]) * 200.0 + random.uniform(-40, 40, (side * rows, 3)) * [1, 1, 0.3]
    made = Made(truth + ORIGIN, [0, side - 1, side * (rows - 1), side * rows - 1], seed, noise)
    return made.observe(kinds, both_ways(grid_edges(side, rows)))


def free_stations(count, seed=0):
    """A corridor of wall targets. Each station sights eight of them, and no station is sighted."""
    random = np.random.default_rng(seed)
    along = np.arange(2 * count + 6)
    targets = np.column_stack([along // 2 * 60.0, along % 2 * 24.0 - 12, 0 * along])
    stations = np.column_stack([np.arange(count) * 60.0 + 90, np.zeros((count, 2))])
    truth = np.concatenate([targets, stations]) + random.uniform(-4, 4, (len(along) + count, 3)) + ORIGIN
    pairs = [(len(along) + i, 2 * i + k) for i in range(count) for k in range(8)]
    return Made(truth, [*range(0, len(along), 41), len(along) - 1], seed).observe("direction distance", pairs)


def town(side, seed=0, legs=4, shots=3, angles=False, noise=1.0):
    """Traverses between a grid of junctions, of which every third is fixed. Each station has side shots.

    With `angles`, a station turns them all from its first sight.
    """
    random = np.random.default_rng(seed)
    north, east = np.divmod(np.arange(side**2), side)
    places = list(np.column_stack([east, north, 0 * east]) * 400.0 + random.uniform(-50, 50, (side**2, 3)) * [1, 1, 0])
    pairs = []
    for start, end in grid_edges(side, side)[: 2 * side * (side - 1)]:
        line = [start, *range(len(places), len(places) + legs - 1), end]
        between = np.linspace(places[start], places[end], legs + 1)[1:-1]
        places += list(between + random.uniform(-15, 15, between.shape) * [1, 1, 0])
        pairs += both_ways(list(zip(line, line[1:]))).tolist()
    for station in range(len(places)):
        for turn, reach in random.uniform([0, 10], [2 * np.pi, 40], (shots, 2)):
            pairs.append([station, len(places)])
            places.append(places[station] + reach * np.array([np.sin(turn), np.cos(turn), 0]))
    fixed = np.flatnonzero((east % 3 == 0) & (north % 3 == 0)).tolist()
    made, pairs = Made(np.array(places) + ORIGIN, fixed, seed, noise), sorted(pairs)
    if not angles:
        return made.observe("direction distance", pairs)
    backsight = dict(reversed(pairs))
    turned = [(station, backsight[station], target) for station, target in pairs if target != backsight[station]]
    return made.observe("angle", turned).observe("distance", pairs)


def hub(count, seed=0):
    """One station, with each target sighted twice in one set."""
    truth = np.random.default_rng(seed).uniform(-500, 500, (count + 1, 3)) * [1, 1, 0.02]
    truth[0] = 0
    pairs = [(0, target) for target in range(1, count + 1)] * 2
    return Made(truth + ORIGIN, [1, 2, 3], seed).observe("direction distance", pairs)


def raw_job(stations, shots, seed=0):
    """A traverse with side shots. Each pointing is read in both faces, as a field book has it."""
    random = np.random.default_rng(seed)
    line = np.column_stack([np.arange(stations + 2) * 150.0, random.uniform(-40, 40, (stations + 2, 2)) * [1, 0.1]])
    reach, turn = random.uniform(10, 90, stations * shots), random.uniform(0, 2 * np.pi, stations * shots)
    owner = 1 + np.arange(stations * shots) // shots
    detail = line[owner] + np.column_stack(
        [reach * np.sin(turn), reach * np.cos(turn), random.uniform(-2, 2, len(turn))]
    )
    pairs = [(at, at + step) for at in range(1, stations + 1) for step in (-1, 1)]
    pairs = sorted([*pairs, *zip(owner.tolist(), range(len(line), len(line) + len(owner)))])
    made = Made(np.concatenate([line, detail]) + ORIGIN, [0, 1, stations, stations + 1], seed)
    made.observe("direction zenith slope", pairs * 2)
    face = np.tile(np.repeat([1, 2], len(pairs)), 3)
    value, kind = np.array(made.rows["value"]), np.array(made.rows["type"])
    value = np.select(
        [face == 1, kind == "direction", kind == "zenith"], [value, (value + 180) % 360, 360 - value], value
    )
    made.rows |= {"value": value.tolist(), "face": face.tolist()}
    return made


def resections(count, seed=0):
    random = np.random.default_rng(seed)
    turn = np.arange(5) * 1.25
    control = np.column_stack([np.sin(turn), np.cos(turn)]) * random.uniform(900, 1300, (5, 1))
    truth = np.concatenate([control, random.uniform(-500, 500, (count, 2))]) + ORIGIN[:2]
    return Made(truth, list(range(5)), seed).observe("direction", [(5 + i, k) for i in range(count) for k in range(5)])


def gsi_lines(pointings):
    """Stations of 5 targets in 5 two-face sets."""
    lines = []
    for number in range(pointings):
        if number % 50 == 0:
            lines.append(f"*410001+{21:016d} 42....+{'S' + str(number // 50):0>16} 43....+{1500:016d}")
        face, target = number // 5 % 2, number % 5
        circle, zenith = (7_000_000 * target + 20_000_000 * face) % 40_000_000, 9_900_000 + 20_200_000 * face
        lines.append(
            f"*110001+{'T' + str(number // 50 + target):0>16} 21.322+{circle:016d} 22.322+{zenith:016d} "
            f"31..00+{100_000 + target:016d} 87..10+{1600:016d}"
        )
    return lines


def write_csv(path, columns):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values())])
    return str(path)
