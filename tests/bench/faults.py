"""What a diagnosis costs, and whether it names the faults, in surveys of every shape. Exits with 1 past the bound."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from support import faults, networks
from support.loading import leave, register, start_qgis

SMALL, LARGE, BESIDE_THE_SMALL = 400, 10_000, 2500  # points
MOST = 3  # times the plain run
PLAIN_EVERY = 3  # faults
TOWN_SEED = 2  # one that passes the global test, so that its plain run has no diagnosis
SHAPES = {
    "grid": lambda size: networks.grid(round(size**0.5)),
    "spatial": lambda size: networks.grid(round(size**0.5), "direction slope zenith"),
    "freestations": lambda size: networks.free_stations(size // 3),
    "town": lambda size: networks.town(round((size / 28) ** 0.5), TOWN_SEED),
    "angles": lambda size: networks.town(round((size / 28) ** 0.5), angles=True),
    "levelling": lambda size: networks.grid(round(size**0.5), "dh"),
}
DIMENSIONS = {"levelling": 1, "spatial": 2}
STARTS = {"computed": None, "rough": 0.05}
PAIRS = (
    *("control+backsight", "angle1deg+length", "name+control10m", "swap+constant"),
    *("target+angle40deg", "scale+control10m", "length10m+axes", "target+name"),
)
FAULTS = {
    "levelling": ("section", "benchmark", "exchange", "target", "name", "staff", "section+benchmark"),
    "spatial": ("hi", "benchmark", "angle1deg", "target", "name", "control10m", "hi+length", "swap+constant"),
}


def timed(shape, made, starts, names="", seed=0):
    """The processor time of a whole run, and for each fault whether it is among the first five causes."""
    from bench.running import NETWORK_OUTPUTS, run
    from qgis.core import QgsProcessingException

    from support.plugin import rows

    job = faults.Job(made, STARTS[starts], [seed, *names.encode()])
    spoiled = faults.spoil(job, names)
    with tempfile.TemporaryDirectory() as name:
        folder, refusal = Path(name), ""
        tables = {"POINTS": job.points, "OBSERVATIONS": job.rows}
        given = {name: networks.write_csv(folder / f"{name}.csv", table) for name, table in tables.items()}
        given |= {"CRS": "EPSG:25832", "DIMENSION": DIMENSIONS.get(shape, 0)}
        begin = time.process_time()
        try:
            result = run("adjustnetwork", folder, f"{NETWORK_OUTPUTS} FINDINGS", **given)
        except QgsProcessingException as error:
            refusal = str(error)
        seconds = time.process_time() - begin
        if refusal:
            return seconds, [any(words in refusal for words in ("ppm too long", "above 360")) for _ in spoiled]
        ranked = [row for row in rows(result["OUTPUT_FINDINGS"]) if (row["rank"] or 6) <= 5]
    causes = [(row["code"], (row["points"] or "").split("; ")) for row in ranked]
    return seconds, [any(fault.is_named_by(*cause) for cause in causes) for fault in spoiled]


def series(size, shape, starts, seed):
    """Prints each fault's ratio, and returns them. Plain runs lie in between, so that a slow spell hits both alike."""
    made = SHAPES[shape](size)
    reference = (shape, made, starts) if size == LARGE else ("grid", SHAPES["grid"](BESIDE_THE_SMALL), "rough")
    plain, runs = [], {}
    for number, names in enumerate(FAULTS.get(shape, (*faults.IN_PLAN, *PAIRS))):
        if number % PLAIN_EVERY == 0:
            plain.append(timed(*reference)[0])
        runs[names] = timed(shape, made, starts, names, seed)
    usual = statistics.median(plain)
    for names, (seconds, named) in runs.items():
        marks = " too slow" * (seconds > MOST * usual) + " not named" * (not all(named))
        print(f"  {names:20}{seconds:7.2f} s{seconds / usual:6.1f}{marks}")
    ratios, found = [seconds / usual for seconds, _ in runs.values()], sum(all(named) for _, named in runs.values())
    figures = f"median {statistics.median(ratios):.1f}, most {max(ratios):.1f}, named {found} of {len(runs)}"
    print(f"{size} {shape} {starts}: plain {usual:.2f} s; {figures}", flush=True)
    return ratios


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="picks where the faults lie")
    parser.add_argument("words", nargs="*", help="run only the series that hold all of these words")
    options = parser.parse_args()
    cases = [(size, shape, starts) for size in (SMALL, LARGE) for shape in SHAPES for starts in STARTS]
    chosen = [case for case in cases if set(options.words) <= set(map(str, case))]
    return int(max(ratio for case in chosen for ratio in series(*case, options.seed)) > MOST)


if __name__ == "__main__":
    start_qgis()
    register()
    leave(main())
