"""A diagnosis as findings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..findings.finding import FAULT, Finding
from ..findings.phrases import counted
from ..findings.remedy import LEAVE_OUT
from ..findings.wording import causes as say
from ..model.settings import ROBUST
from .causes.cause import Cause, Description
from .hopeful import WORTH_TELLING, describe_sigmas, describe_unexplained
from .proposals import for_readings
from .ranking import MARGIN, Ranking
from .search import Diagnosis
from .trials import Trial

_MOST_RIVALS, _MOST_BLUNDERS = 8, 50
_AS_WELL = 4.0  # in the cost


def explain(diagnosis: Diagnosis, rejecting: bool, failed: bool) -> tuple[list[Finding], str]:
    """Also the likeliest cause in a sentence. With `rejecting`, the rows of the likeliest causes were taken out."""
    best, findings = diagnosis.best, []
    summaries: list[tuple[bool, str]] = []
    taken_out = say.WEIGHTED_DOWN if best.ground.settings.outliers == ROBUST else say.REJECTED
    rankings = {ranking.cause_of(ranking.trials[0]): ranking for ranking in diagnosis.rankings}
    gravest_first = [suspect.cause for suspect in sorted(best.suspects, key=lambda suspect: -suspect.price)]
    causes: list[Cause | None] = [*gravest_first[:_MOST_BLUNDERS]]
    is_left = best.spread.largest >= WORTH_TELLING or not causes
    if best.gross.any() or (is_left and not best.ground.settings.variance_components):
        causes.append(None)
    for cause in causes:
        mended = rejecting and cause is not None and cause.in_rows
        lead = say.FURTHER if cause is not None else say.BESIDES
        is_listed_first = all(is_behind for is_behind, _ in summaries)
        lead = taken_out if mended else say.LIKELIEST if is_listed_first else lead
        is_unsearched = cause is None and diagnosis.stopped_early  # larger sigmas might hide the next fault
        description = describe_unexplained(best) if is_unsearched else _describe(cause, best)
        finding = replace(_finding(description, lead, best, len(causes) > 1), rank=1)
        findings.append(replace(finding, severity=FAULT) if failed and not mended else finding)
        alone = description.message(**description.values, lead=taken_out if mended else say.LIKELIEST, more="")
        summaries.append((mended and failed, alone.message))
        if cause in rankings:
            findings += _rivals(rankings[cause], len(causes) > 1)
    if rest := gravest_first[_MOST_BLUNDERS:]:
        rows = np.concatenate([cause.indices for cause in rest])
        count = counted(len(diagnosis.causes), "reading")
        remedy = for_readings(LEAVE_OUT, best.ground.selection, rows)
        findings.append(say.MORE_BLUNDERS(count=count, proposal=remedy, **best.ground.selection.locate(rows)))
    if diagnosis.stopped_early:
        findings.append(say.STOPPED_EARLY())
    return findings, min(summaries, key=lambda summary: summary[0], default=(False, ""))[1]


def _describe(cause: Cause | None, trial: Trial) -> Description:
    if cause is None:
        return describe_sigmas(trial)
    message, values = cause.describe(trial)
    return Description(message, values | {"proposal": cause.remedy(trial)})


def _finding(description: Description, lead: str, trial: Trial, several: bool) -> Finding:
    message, values = description
    sigma0 = values.get("sigma0", trial.sigma0)
    fit = "" if sigma0 is None or "sigma0" in values else (say.ALL_MENDED if several else say.MENDED).format(sigma0)
    return message(**values | {"sigma0": sigma0}, lead=lead, more=f"{fit} {message.help}")


def _rivals(ranking: Ranking, several: bool) -> Iterator[Finding]:
    first, *others = ranking.within(MARGIN)
    told = {_subject(ranking.cause_of(first))}
    for trial in others:
        cause = ranking.cause_of(trial)
        if _only_blames_more(cause, ranking.cause_of(first)) and trial.cost - first.cost >= _AS_WELL:
            continue
        if _subject(cause) not in told and len(told) <= _MOST_RIVALS and not trial.gross.sum() > first.gross.sum():
            told.add(_subject(cause))
            lead = say.AS_WELL if trial.cost - first.cost < _AS_WELL else say.LESS_WELL
            yield replace(_finding(_describe(cause, trial), lead, trial, several), rank=len(told))


def _only_blames_more(cause: Cause | None, best: Cause | None) -> bool:
    return bool(cause and best and cause.only_omits and best.in_rows and set(cause.rows) >= set(best.rows))


def _subject(cause: Cause | None) -> object:
    """Causes of one kind in the same rows say the same."""
    return None if cause is None else (type(cause), cause.rows)
