"""Solve a network without some of its rows, on which points may rest."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..diagnosis.trials import Trial
from ..engine.normals import Singular
from ..findings.wording import reasons
from ..model.converging import converge
from ..model.determinacy import LOOSE, Determinacy, Gap
from ..model.globe import OffTheMap
from ..model.iteration import Coincident, Diverged, Network
from ..model.model import touched_coordinates
from ..model.solving import Solved, solve_from
from ..model.strays import side_shots
from ..model.unknowns.block import Block
from ..progress import Progress
from ..survey.observations import Observations
from ..survey.vocabulary import BEARINGS, DIRECTION, DISTANCE, FIXED, SLOPE


def solve_without(
    best: Trial, rejected: Array, withheld: Array, gaps: list[Gap], progress: Progress, blocks: Sequence[Block] = ()
) -> Solved:
    """From the points of the `best` trial. `gaps` are those that its rows already had. Raises `Unsolved`."""
    ground, left_out = best.ground, rejected | withheld
    selection, settings, points = ground.selection, ground.settings, ground.points
    xyz = np.where(points.status == FIXED, points.xyz, best.xyz[: len(points)])
    obs, kept = selection.survey.observations, selection.survey.observations.take(np.flatnonzero(~left_out))
    swing = _swing_of_side_shots(kept, side_shots(obs, points), xyz)
    is_bare = touched_coordinates(obs, len(xyz)) & ~touched_coordinates(kept, len(xyz)) & (points.status != FIXED)
    loses_a_set = not np.isin(obs.set[obs.kind == DIRECTION], kept.set[kept.kind == DIRECTION]).all()
    if not (swing.any() or is_bare.any() or loses_a_set):
        with suppress(Singular, Diverged, Coincident, OffTheMap):  # some other point rests on these rows alone
            network = Network(selection, settings, ground.control(ground.draft(())), xyz, progress, blocks)
            return Solved(network, converge(network, xyz, left_out), gaps, rejected=rejected)
    rest = selection.without(left_out, reasons.REJECTED_WITH_ITS_POINT)
    rest.reason[selection.rows[withheld[: len(selection.rows)]]] = reasons.WITHHELD
    parts = Determinacy(rest, settings, xyz, np.zeros(xyz.shape, dtype=bool), progress)
    if swing.any():
        parts.give_up(LOOSE, swing, xyz)
    solved = solve_from(xyz, parts.selection, settings, progress)
    return replace(solved, gaps=gaps + parts.gaps + solved.gaps)


def _swing_of_side_shots(obs: Observations, is_shot: Array, xyz: Array) -> Array:
    """(points, 3): how those that have kept their length but lost their bearing can turn about their station."""
    to_a_shot = obs.is_sight & is_shot[obs.target]
    oriented = obs.set[(obs.kind == DIRECTION) & ~to_a_shot]
    has_a_bearing = np.isin(obs.kind, BEARINGS) & ((obs.kind != DIRECTION) | np.isin(obs.set, oriented))
    is_held = np.isin(obs.station, obs.station[has_a_bearing & to_a_shot])
    rows = np.flatnonzero(to_a_shot & np.isin(obs.kind, (DISTANCE, SLOPE)) & ~is_held)
    east, north, _ = (xyz[obs.target[rows]] - xyz[obs.station[rows]]).T
    swing = np.zeros(xyz.shape)
    swing[obs.target[rows], :2] = np.column_stack([north, -east])
    return swing
