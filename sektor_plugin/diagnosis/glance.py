"""Whether another reading of a large survey is worth its adjustment. A wrong one can take very long to fail."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph

from ..arrays import graph
from ..model import blunders
from ..model.model import Model, touched_coordinates
from ..model.selection import Selection
from ..model.solving import Solved
from ..model.starts.space import find_starts
from ..model.strays import among_themselves
from ..progress import Progress
from ..survey.vocabulary import UP
from .figure import Figure

_PIECE = 30  # points
_MOST_GROSS = 0.25  # of its angles


def may_be_mirrored(as_read: Solved, is_strained: bool) -> bool:
    """A start that no row misfits grossly has the right hand. So has an unstrained figure that fits no mirror image."""
    network = as_read.network
    if is_strained:
        start = network.model.start(network.reference, network.value)
        return as_read.has_failures or bool(blunders.gross_rows(network, start).any())
    figure = Figure.of(network, as_read.solution.state.xyz, as_read.withheld)
    return figure is not None and figure.prefers(figure.given[:, [1, 0, UP]])


def angles_contradict(selection: Selection, progress: Progress) -> bool:
    """Whether many angles among a few neighbouring points grossly misfit the figure that is constructed from them."""
    obs, count = selection.survey.observations, len(selection.survey.points)
    turned = np.flatnonzero(obs.angular & obs.is_sight)
    if not len(turned):
        return False
    edges = graph(obs.station[turned], obs.target[turned], count)
    near = csgraph.breadth_first_order(edges, obs.station[turned[0]], directed=False, return_predecessors=False)
    is_near = np.isin(np.arange(count + 1), [*near[:_PIECE], count])  # the last stands for no backsight
    inside = is_near[obs.station] & is_near[obs.target] & is_near[obs.backsight]
    piece, points = among_themselves(obs.take(np.flatnonzero(inside & obs.is_sight)))
    needed = touched_coordinates(piece, len(points))
    xyz = find_starts(piece, np.full(needed.shape, np.nan), needed, progress, search=False).xyz
    if not piece.angular.any() or np.isnan(xyz[needed]).any():
        return False
    model = Model(piece, needed)
    with np.errstate(divide="ignore", invalid="ignore"):  # two points may be constructed in one place
        misfit = model.evaluate(model.start(xyz, piece.value), piece.value)[0]
    return bool((np.abs(misfit[piece.angular]) > blunders.GROSS).mean() > _MOST_GROSS)
