"""Explain the rows that grossly misfit a good start.

They form knots around their faults. A cause is judged by the surroundings of its knot, which costs next to nothing in a
network of any size. An iteration with the fault still in place would be slow, and might fail.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..survey.vocabulary import FIXED, UP
from .causes.cause import Cause, Suspect
from .causes.control import ControlExchanged, ControlMoved, ControlSwapped
from .figure import control_of
from .start import Start
from .surroundings import Surroundings, Untied
from .trials import HIGHEST_PRICE, Ground

_MOST_KNOTS = 25
_LEAST_CONTROL = 3  # points that fit, beside those that are blamed
_SAME_PLACE = 0.01  # of the way that a point has moved


def untie(ground: Ground, start: Start, refuted: Sequence[Cause] = ()) -> list[Untied]:
    """Nothing, unless most knots are explained."""
    knots = start.knots()
    if len(knots) > _MOST_KNOTS:
        return []
    found = list(filter(None, (Surroundings(ground, start, rows).explain(refuted) for rows in knots)))
    if 2 * len(found) < len(knots):
        return []
    count = len(control_of(ground.selection))
    blamed = sum(len(one.moved) for one in found if isinstance(one.cause, (ControlMoved, ControlExchanged)))
    if blamed and count - blamed < max(_LEAST_CONTROL, blamed + 1):
        return []  # the start may have followed the wrong ones
    for one in list(found):
        if one in found and (slip := _slip_of_the_pen(one, found, ground, count)):
            marks = list(slip.cause.moves)
            found = [other for other in found if not np.isin(marks, other.points).any()]
            found.append(replace(one, suspect=replace(slip, price=HIGHEST_PRICE), moved=marks))
    return found


def _slip_of_the_pen(one: Untied, found: list[Untied], ground: Ground, count: int) -> Suspect | None:
    """A point that has moved to its swapped coordinates, or to those of another knot's point, has not moved at all.

    `count` is that of the control points.
    """
    if not isinstance(cause := one.cause, ControlMoved):
        return None
    given, is_fixed = ground.points.xyz[:, :UP], ground.points.status[:, 0] == FIXED
    place = one.places[0, :UP]
    near = _SAME_PLACE * np.linalg.norm(place - given[cause.point])
    for other in np.concatenate([knot.points for knot in found]).tolist():
        if is_fixed[cause.point] and is_fixed[other] and np.linalg.norm(given[other] - place) < near:
            return Suspect(ControlExchanged.of(ground.selection.survey.observations, (cause.point, other)), 0, count**2)
    is_swapped = np.linalg.norm(given[cause.point, ::-1] - place) < near
    return Suspect(ControlSwapped(cause.rows, cause.point), 0, count) if is_swapped else None
