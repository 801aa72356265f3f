"""The verdict on a network: whether its coordinates can be used."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..findings.finding import Finding
from ..findings.phrases import counted, listing
from ..findings.verdict import FAILED, LIMITED, SOUND
from ..findings.wording import verdicts as say
from ..model.adjustment import Adjustment
from ..survey.points import Points
from . import trust
from .datum import review_datum_points
from .doubt import doubtful_points
from .explain import explain
from .gaps import azimuth_marks
from .review import weak_points
from .scatter import UNUSABLE_FACTOR
from .search import Diagnosis
from .twins import review_names


def contradicts(diagnosis: Diagnosis, rejecting: bool) -> bool:
    """Whether a misfit is left in the result that is too large to live with."""
    if diagnosis.is_incomplete:
        return True
    unmended = [cause for cause in diagnosis.causes if not (rejecting and cause.in_rows) and not cause.is_harmless]
    return bool(unmended) and diagnosis.is_certain


def judge(result: Adjustment, diagnosis: Diagnosis | None, rejecting: bool) -> None:
    """Sets the result's verdict and its doubtful points, and tells why."""
    progress, summary = result.network.progress, ""
    failed = bool(result.solved.withheld.any()) or result.solved.has_unsettled
    doubtful = np.array(result.solved.mirrored, dtype=np.intp)
    if diagnosis:
        failed = failed or contradicts(diagnosis, rejecting)
        doubtful = np.union1d(doubtful, _in_doubt(result, diagnosis, failed))
        findings, summary = explain(diagnosis, rejecting, failed)
        for finding in findings:
            progress.tell(finding)
    elif result.solved.withheld.any():  # for a fault that nothing explains, and that may have moved any point
        doubtful = np.flatnonzero(result.adjusted.any(axis=1))
    off_datum = [] if failed else list(review_datum_points(result))
    if not failed:
        for finding in (*review_names(result, float(np.fmax(result.between_sights[0], 1.0))), *off_datum):
            progress.tell(finding)
    result.doubtful = np.setdiff1d(doubtful, weak_points(result)[0])
    reasons = [] if failed else _reservations(result, diagnosis)
    if off_datum:
        reasons.append(say.DRAWN_ASIDE.format(points=listing([one.points[0] for one in off_datum], 6)))
    result.verdict = FAILED if failed else LIMITED if reasons else SOUND
    progress.tell(_finding(result, reasons, summary))


def _in_doubt(result: Adjustment, diagnosis: Diagnosis, failed: bool) -> Array:
    if diagnosis.is_incomplete:  # an unknown fault may have moved any point
        return np.flatnonzero(result.adjusted.any(axis=1))
    # The a posteriori scale holds, but not where a fault has blown it up.
    scale = min(diagnosis.best.spread.largest, UNUSABLE_FACTOR) if failed else np.fmax(result.between_sights[0], 1.0)
    variances = np.einsum("nii->ni", result.prior_covariance) * scale**2
    return doubtful_points(diagnosis, result.xyz, variances, bool(result.defect or diagnosis.best.defect))


def _reservations(result: Adjustment, diagnosis: Diagnosis | None) -> list[str]:
    points, found = result.survey.points, []
    lacking = np.setdiff1d(np.flatnonzero(result.solved.missing.any(axis=1)), azimuth_marks(result.solved))
    for template, which in (
        (say.DOUBTFUL, result.doubtful),
        (say.UNDETERMINED, lacking),
        (say.WEAK, np.concatenate(weak_points(result))),
    ):
        if len(which):
            found.append(about_points(template, points, which))
    lessened = result.model.obs.count(~result.solution.weights.counts & (result.solution.weights.factor > 0))
    if rejected := result.survey.observations.count(result.fit.flag == "rejected") + lessened:
        found.append(say.ROWS_REJECTED.format(count=counted(rejected, "reading")))
    elif diagnosis and not all(cause.is_harmless for cause in diagnosis.causes):
        found.append(say.SLIGHT_MISFIT)
    elif diagnosis and not result.settings.variance_components:
        found.append(say.HOPEFUL)
    return found


def about_points(template: str, points: Points, which: Array) -> str:
    return template.format(points=listing(points.named(which), 6), verb="is" if len(which) == 1 else "are")


def _finding(result: Adjustment, reasons: list[str], summary: str) -> Finding:
    marked = result.survey.points.named(result.doubtful)
    if result.verdict == FAILED:
        return say.FAILED(more=f" {summary}" if summary else say.NO_CAUSE, points=marked)
    count = int(np.count_nonzero(trust.trust(result) == trust.UNCHECKED))
    unchecked = say.UNCHECKED.format(count=counted(count, "point")) * bool(count)
    if result.verdict == LIMITED:
        return say.LIMITED(reasons="; and ".join(reasons), more=f" {summary}".rstrip() + unchecked, points=marked)
    return say.UNTESTED() if result.dof <= 0 else say.SOUND(more=unchecked)
