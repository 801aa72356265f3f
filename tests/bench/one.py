"""Time one case in a process of its own. Prints seconds, peak memory and the memory that the run added."""

import json
import re
import sys
import time
from pathlib import Path

from support.loading import leave, register, start_qgis


def megabytes(name):
    return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def main(folder, case, *arguments):
    start_qgis()
    start = time.perf_counter()
    register()
    if case == "loading":
        return time.perf_counter() - start, megabytes("VmHWM"), 0
    from bench import cases

    prepared = getattr(cases, case)(Path(folder), *arguments)
    if not prepared:
        return 0, 0, 0
    work, check = prepared
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts again from here
    before, start = megabytes("VmRSS"), time.perf_counter()
    result = work()
    seconds, peak = time.perf_counter() - start, megabytes("VmHWM")
    return check(result) or seconds, peak, peak - before


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
    leave()
