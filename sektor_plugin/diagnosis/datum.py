"""A datum point whose given coordinates disagree with those of the others. No residual shows it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import SurveyError
from ..findings.finding import ERROR, Finding
from ..findings.remedy import FREE, Remedy
from ..findings.wording import causes as say
from ..model.adjustment import Adjustment
from ..model.model import rows_reaching
from ..model.seams import TORN
from ..model.selection import Selection
from ..progress import Progress
from ..survey.vocabulary import DATUM, UP
from .doubt import fitted
from .start import Start, placed_anew

_STANDS_OUT = 10.0  # times the other points' misfit, and times its own error
_LEAST = 0.02  # metres


def review_datum_points(result: Adjustment) -> Iterator[Finding]:
    points = result.survey.points
    marked = (points.status == DATUM) & result.adjusted & np.isfinite(points.xyz)
    which = np.flatnonzero(marked.any(axis=1))
    if len(which) < 3 or np.count_nonzero(result.network.rule.defect) not in (1, 2):
        return
    off = np.linalg.norm(np.where(marked, fitted(result.xyz, points.xyz, marked) - points.xyz, 0.0), axis=1)
    error = np.sqrt(np.nansum(np.einsum("nii->ni", result.prior_covariance), axis=1))
    limit = np.maximum(_STANDS_OUT * np.maximum(np.median(off[which]), error), _LEAST)
    for point in which[off[which] > limit[which]][:10].tolist():
        name = points.names[point]
        yield say.DATUM_POINT_OFF(points=[name], proposal=Remedy(FREE, (name,)), **say.length(float(off[point])))


def refuse_far_datum_points(start: Start, selection: Selection, progress: Progress) -> None:
    """One that is given farther from its place than the site is wide would turn the network at will."""
    points, torn = selection.survey.points, start.obs.take(np.flatnonzero(start.misfits > TORN))
    marked = np.flatnonzero((points.status[:, 0] == DATUM) & points.placed)
    if len(marked) < 3 or not len(torn):
        return
    for point in np.intersect1d(marked, [torn.station[0], torn.target[0], torn.backsight[0]]).tolist():
        width = np.ptp(points.xyz[marked[marked != point], :UP], axis=0).max()
        place = placed_anew(selection, start.xyz, [point], progress)[point]
        off = float(np.linalg.norm((place - points.xyz[point])[:UP]))
        if off > width and rows_reaching(torn, point).all():
            finding = say.DATUM_POINT_OFF(points=[points.names[point]], **say.length(off))
            raise SurveyError(replace(finding, severity=ERROR))
