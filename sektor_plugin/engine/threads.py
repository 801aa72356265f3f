"""Keep OpenBLAS on one thread during a run.

The fronts are small, so more threads only wait for each other. Other BLAS libraries are left as they are.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg

_lock = threading.Lock()
_runs: list[list[int]] = []  # the thread counts that each open run found; the first holds the user's own


@cache
def controls() -> list[tuple[Any, Any]]:
    """The (get, set) functions of each OpenBLAS that NumPy and SciPy have loaded."""
    files = []
    for package, module in ((np, "_umath_linalg"), (scipy, "_fblas")):
        folder = Path(package.__file__ or "").parent
        files += [*folder.glob(f"linalg/{module}*.so"), *folder.parent.glob(f"{folder.name}.libs/*openblas*.dll")]
    found = []
    for file in files:
        try:
            library = ctypes.CDLL(str(file))
        except OSError:
            continue
        for prefix, suffix in product(("openblas", "scipy_openblas"), ("", "64_")):
            pair = [getattr(library, f"{prefix}_{verb}_num_threads{suffix}", None) for verb in ("get", "set")]
            if all(pair):
                found.append((pair[0], pair[1]))
    return found


@contextmanager
def one_thread() -> Iterator[None]:
    with _lock:
        _runs.append([get() for get, _ in controls()])
        for _, put in controls():
            put(1)
    try:
        yield
    finally:
        with _lock:
            counts = _runs.pop()
            if not _runs:
                for (_, put), count in zip(controls(), counts):
                    put(count)
