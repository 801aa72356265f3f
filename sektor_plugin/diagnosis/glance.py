"""Whether another reading of a large survey is worth its adjustment. A wrong one can take very long to fail."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph

from ..arrays import graph
from ..model import blunders
from ..model.model import Model, touched_coordinates
from ..model.seams import is_slack
from ..model.selection import Selection
from ..model.solving import SUSPICIOUS, Solved
from ..model.starts.space import find_starts
from ..model.strays import among_themselves
from ..progress import Progress
from ..survey.vocabulary import UP
from .figure import Figure, control_of
from .start import Start

_UNCHECKED, _GROSSLY_STRAINED = 0.01, 300.0  # residuals, in sigmas
_FIT_ANYWAY = 2  # control points, in a mirror image; for each such pair a row must be withheld
_EVERYWHERE = 0.02  # of the rows
_PIECE = 30  # points
_MOST_GROSS = 0.25  # of its angles


def is_strained(as_read: Solved) -> bool:
    """Whether most rows misfit. Side shots never do, but among the others a single blunder can strain many a little."""
    misfits = np.abs(as_read.solution.residual) / as_read.solution.weights.sigma
    return bool(
        np.median(misfits) > SUSPICIOUS or (misfits > _GROSSLY_STRAINED).sum() > (misfits > _UNCHECKED).sum() / 2
    )


def may_be_another_unit(start: Start, selection: Selection) -> bool:
    """A wrong angle unit tears the starts everywhere, unless traverses take it up."""
    return start.is_torn and (start.gross.mean() > _EVERYWHERE or is_slack(start.obs, selection.survey.points))


def may_be_mirrored(selection: Selection, as_read: Solved | None, progress: Progress) -> bool:
    """A start that no row misfits grossly has the right hand. So has a figure that fits no mirror image."""
    if as_read and not is_strained(as_read):
        if _FIT_ANYWAY * (as_read.withheld.sum() + 1) < len(control_of(selection)) and not as_read.has_failures:
            return False
        figure = Figure.of(as_read.network, as_read.solution.state.xyz, as_read.withheld)
    elif as_read and not as_read.has_failures and not blunders.gross_at_the_start(as_read.network).any():
        return False
    elif (figure := Figure.constructed(selection, progress)) is None:
        return True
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
