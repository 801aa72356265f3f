"""The user's own limits for misclosures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import build
from . import parameters as p

if TYPE_CHECKING:
    from ..sektor_plugin.closures.result import Rules
    from .job import Job

NAMES = ANGULAR, RATIO, HEIGHT = "LIMIT_ANGULAR", "LIMIT_RATIO", "LIMIT_HEIGHT"
_UNSET = "Leave it unset, and the limit follows from the sigmas."


def parameters(for_a_report: bool = False) -> list[p.Parameter]:
    unset = "It judges the closures, and changes no coordinate. " * for_a_report + _UNSET
    limits = (
        (ANGULAR, "Angular limit: a in a·√n (″)", "For n angles. 1 mgon is 3.24″.", 0.001),
        (RATIO, "Linear limit: n in 1 : n", "The least length over linear misclosure, such as 10000.", 1),
        (HEIGHT, "Height limit: a in a·√km (mm)", "For levelling, and for heights from zenith angles.", 0.001),
    )
    return [
        build.number(name, label, f"{text} {unset}", None, least, advanced=for_a_report)
        for name, label, text, least in limits
    ]


def stated(job: Job) -> Rules:
    from ..sektor_plugin.angles import ARCSECOND
    from ..sektor_plugin.closures.result import Rules

    return Rules(job.number(ANGULAR) * ARCSECOND, job.number(RATIO), job.number(HEIGHT) / 1000)
