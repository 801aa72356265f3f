"""Causes that lie in some rows: a wrong reading, a sight to the wrong mark, two targets swapped."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array, classify
from ...findings import remedy as actions
from ...findings.remedy import Remedy
from ...findings.wording import causes as say
from ...survey.vocabulary import DH, DISTANCE, HEIGHTS, SLOPE, UP
from .. import proposals
from ..marks import misfits_to_marks
from .cause import WIDTH, Candidates, Cause, Description, Draft, Suspect, as_rows

if TYPE_CHECKING:
    from ..scene import Scene
    from ..trials import Trial
    from ..view import View

_AIMS = ("target", "backsight")
_MOST_SIGHTS = 6  # that are searched for another name
_MOST_PARTNERS = 2  # of one sight, for a swap
_FEW_TARGETS = 3  # beside the sight's own, which are then all tried
_MUCH_BETTER = 0.2  # the part of its misfit that another mark may leave
_SAME_LENGTH = 0.005


@dataclass(frozen=True)
class Blunder(Cause):
    """One reading."""

    in_rows = only_omits = True

    @classmethod
    def candidates(cls, view: View) -> Candidates:
        is_read = (view.trial.ground.selection.origin >= 0) & (view.obs.vector < 0)  # no weighted point's own
        rows = np.flatnonzero(view.checked & is_read)
        return Candidates.of(
            view, rows, np.arange(len(rows)), np.ones((len(rows), 1)), lambda k, _: cls((int(rows[k]),))
        )

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        """The others may only misfit since that row has misled the start, or the zero of their set."""
        return (Suspect(cls((row,)), 1, len(scene.obs)) for row in knot[:_MOST_SIGHTS].tolist())

    def mend(self, draft: Draft) -> None:
        draft.aside[self.indices] = True

    def describe(self, trial: Trial) -> Description:
        selection, row = trial.ground.selection, self.rows[0]
        survey, origin = selection.source, selection.origin[row]
        excess = -trial.residual[row] / selection.gain[row] * survey.observations.sense[origin]
        size, unit = survey.in_small_units(origin, excess)
        values = {"row": selection.describe(row), "amount": survey.amount(origin, excess), "size": size, "unit": unit}
        return Description(
            say.BLUNDER if len(self.rows) == 1 else say.BOTH_WAYS, values | selection.locate(self.indices)
        )

    def remedy(self, trial: Trial) -> Remedy:
        return proposals.for_readings(actions.LEAVE_OUT, trial.ground.selection, self.indices)


@dataclass(frozen=True)
class BothWays(Blunder):
    """A length or a levelled section that was measured from both ends, with the same error."""

    rarity = 20.0

    @classmethod
    def candidates(cls, view: View) -> Candidates:
        obs = view.obs
        rows = np.flatnonzero(view.checked & np.isin(view.trial.ground.selection.kind, (DISTANCE, SLOPE, DH)))
        ahead = obs.station[rows] < obs.target[rows]
        line = classify(obs.kind[rows], *np.sort([obs.station[rows], obs.target[rows]], axis=0))[0]
        both = np.isin(line, line[ahead]) & np.isin(line, line[~ahead])
        rows, line, sign = rows[both], line[both], np.where(ahead | (obs.kind[rows] != DH), 1.0, -1.0)[both]
        return Candidates.of(view, rows, line, sign[:, None], lambda k, _: cls(as_rows(rows[line == k])))

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        obs = scene.obs
        is_one_line = len(np.union1d(obs.station[knot], obs.target[knot])) == len(np.unique(obs.station[knot])) == 2
        is_alike = np.ptp(obs.value[knot]) < _SAME_LENGTH * obs.value[knot[0]]
        if is_one_line and is_alike and np.isin(obs.kind[knot], (DISTANCE, SLOPE)).all():
            yield Suspect(cls(as_rows(knot)), 1, cls.rarity * len(obs))


@dataclass(frozen=True)
class Pointing(Cause):
    """The readings of one sight went to some other place. They may be all of a set-up, of a set, or of one face."""

    mark: int
    in_rows = only_omits = True

    @property
    def named(self) -> tuple[int, ...]:
        return (self.mark,)

    @classmethod
    def candidates(cls, view: View) -> Candidates:
        sights, entries, labels, count = view.sights, [], [], 0
        whole = np.zeros(len(sights.row), dtype=int)  # the size of the group that each entry's is a part of
        for label in (sights.sight, sights.in_set, sights.pointing):
            size = np.bincount(label)[label]
            entries.append(np.flatnonzero((size > 1) & (size != whole)))
            labels.append(count + label[entries[-1]])
            whole, count = size, count + len(label)
        entry = np.concatenate(entries)
        candidate, first = classify(np.concatenate(labels))

        def make(k: int, _: Array) -> Cause:
            return cls(as_rows(sights.row[entry[candidate == k]]), int(sights.mark[entry[first[k]]]))

        return Candidates.of(
            view, sights.row[entry], candidate, view.gradient(sights.row[entry], sights.end[entry]), make
        )

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        sights = scene.sights
        for entries in sights.of_rows(knot)[:_MOST_SIGHTS]:
            is_gross = np.isin(sights.row[entries], knot)
            for label in (sights.pointing, sights.in_set, sights.sight):
                rows = sights.row[entries[np.isin(label[entries], label[entries[is_gross]])]]
                if len(np.unique(label[entries[is_gross]])) == 1 and len(rows) > 1:
                    parameters = min(len(np.unique(scene.obs.kind[rows])), WIDTH)
                    yield Suspect(cls(as_rows(rows), int(sights.mark[entries[0]])), parameters, label.max() + 1)

    def mend(self, draft: Draft) -> None:
        draft.aside[self.indices] = True

    def describe(self, trial: Trial) -> Description:
        away = float(np.linalg.norm(trial.displacement(self.indices, self.mark)))
        return Description(say.POINTING, _about_sight(trial, self.indices, [self.mark]) | say.length(away))

    def remedy(self, trial: Trial) -> Remedy:
        return proposals.for_pointings(actions.LEAVE_OUT, trial.ground.selection, self.indices)


@dataclass(frozen=True)
class WrongMark(Cause):
    """The readings of one sight fit another mark of the survey."""

    mark: int
    other: int
    in_rows = True

    @property
    def named(self) -> tuple[int, ...]:
        return self.mark, self.other

    @classmethod
    def proposals(cls, scene: Scene, suspects: Array) -> Iterator[Suspect]:
        sights = scene.sights
        for entries in sights.of_rows(suspects)[:_MOST_SIGHTS]:
            mark = int(sights.mark[entries[0]])
            misfitting = np.isin(
                sights.pointing[entries], sights.pointing[entries[np.isin(sights.row[entries], suspects)]]
            )
            for rows in dict.fromkeys([as_rows(sights.row[entries]), as_rows(sights.row[entries[misfitting]])]):
                if (other := _mark_that_fits(scene, np.array(rows), mark)) is not None:
                    yield Suspect(cls(rows, mark, other), 0, (sights.sight.max() + 1) * len(scene.xyz))

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        return cls.proposals(scene, knot)

    def mend(self, draft: Draft) -> None:
        draft.rename(self.indices, _AIMS, self.mark, self.other)

    def describe(self, trial: Trial) -> Description:
        apart = np.sqrt(np.nansum((trial.xyz[self.mark] - trial.xyz[self.other]) ** 2))
        values = _about_sight(trial, self.indices, [self.mark, self.other]) | say.length(float(apart))
        return Description(say.WRONG_MARK, values | {"other": trial.ground.points.names[self.other]})

    def remedy(self, trial: Trial) -> Remedy:
        names = trial.network.points.named(np.array(self.named))
        return proposals.for_pointings(actions.RENAME, trial.ground.selection, self.indices, names)


@dataclass(frozen=True)
class WrongStart(WrongMark):
    """A levelled section fits if it began on another mark of the survey."""

    @classmethod
    def proposals(cls, view: View, suspects: Array) -> Iterator[Suspect]:  # type: ignore[override]
        if view.trial.network.settings.dimension != HEIGHTS:
            return
        obs = view.obs
        for row in suspects[view.trial.ground.selection.kind[suspects] == DH][:_MOST_SIGHTS].tolist():
            start, end = int(obs.station[row]), int(obs.target[row])
            # Unless the row is set aside, its error has spread into the heights.
            as_blunder = [lead for lead in view.leads if lead.cause == Blunder((row,))]
            heights = next(view.positions(as_blunder), view.xyz)[:, UP]
            misfits = np.nan_to_num(np.abs(heights[end] - heights - obs.value[row]), nan=np.inf)
            misfits[end] = np.inf
            if misfits.min() < _MUCH_BETTER * misfits[start]:
                yield Suspect(
                    cls((row,), start, int(misfits.argmin())), 0, (view.sights.sight.max() + 1) * len(heights)
                )

    def mend(self, draft: Draft) -> None:
        draft.rename(self.indices, ("station",), self.mark, self.other)

    def describe(self, trial: Trial) -> Description:
        target = trial.ground.selection.survey.observations.target[self.rows[0]]
        return Description(
            say.WRONG_START, super().describe(trial).values | {"target": trial.ground.points.names[target]}
        )


@dataclass(frozen=True)
class SwappedTargets(Cause):
    """Two sights of one set-up bear each other's name."""

    marks: tuple[int, int]
    in_rows = True

    @property
    def named(self) -> tuple[int, ...]:
        return self.marks

    @classmethod
    def proposals(cls, scene: Scene, suspects: Array) -> Iterator[Suspect]:
        sights = scene.sights
        for entries in sights.of_rows(suspects)[:_MOST_SIGHTS]:
            mark, beside = int(sights.mark[entries[0]]), sights.setup == sights.setup[entries[0]]
            others = np.setdiff1d(sights.mark[beside], mark)
            pairs = [(mark, other) for other in _partners(scene, sights.row[entries], mark, others)]
            if len(others) <= _FEW_TARGETS:  # the swapped two may fit a mirrored station, so that the others misfit
                pairs += combinations(others.tolist(), 2)
            for pair in pairs:
                rows = as_rows(sights.row[beside & np.isin(sights.mark, pair)])
                yield Suspect(cls(rows, (min(pair), max(pair))), 0, 2 * (sights.sight.max() + 1))

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        return cls.proposals(scene, knot)

    def mend(self, draft: Draft) -> None:
        one, other, meanwhile = *self.marks, len(draft.points)
        for old, new in ((one, meanwhile), (other, one), (meanwhile, other)):
            draft.rename(self.indices, _AIMS, old, new)

    def describe(self, trial: Trial) -> Description:
        values = _about_sight(trial, self.indices, list(self.marks))
        apart = np.sqrt(np.nansum(np.subtract(*trial.xyz[list(self.marks)]) ** 2))
        return Description(say.SWAPPED_TARGETS, values | {"other": values["points"][1]} | say.length(float(apart)))

    def remedy(self, trial: Trial) -> Remedy:
        names = trial.network.points.named(np.array(self.named))
        return proposals.for_pointings(actions.SWAP_TARGETS, trial.ground.selection, self.indices, names)


def _about_sight(trial: Trial, rows: Array, marks: list[int]) -> dict:
    survey = trial.ground.selection.survey
    names = trial.network.points.named(np.array(marks))
    station = survey.points.names[survey.observations.station[rows[0]]]
    return {"station": station, "target": names[0], "points": names, **survey.locate(rows)}


def _strain(scene: Scene, rows: Array, mark: int, marks: Array) -> Array:
    """How badly the `rows`, which name `mark`, would fit each of the `marks`; in deviations."""
    chosen, misfit = misfits_to_marks(scene.obs.take(rows), scene.misfit[rows], scene.xyz, mark, marks)
    return np.linalg.norm(misfit / scene.sigma[rows[chosen]], axis=1)


def _mark_that_fits(scene: Scene, rows: Array, mark: int) -> int | None:
    obs = scene.obs
    marks = np.setdiff1d(np.arange(len(scene.xyz)), [*obs.station[rows], *obs.target[rows], *obs.backsight[rows]])
    strain = _strain(scene, rows, mark, np.append(mark, marks))
    return int(marks[strain[1:].argmin()]) if len(marks) and strain[1:].min() < _MUCH_BETTER * strain[0] else None


def _partners(scene: Scene, rows: Array, mark: int, others: Array) -> list[int]:
    """The targets that the `rows` fit, that lie where their own mark does, or that are as far off as was measured."""
    if not len(others):
        return []
    strain, station = _strain(scene, rows, mark, np.append(mark, others)), scene.xyz[scene.obs.station[rows[0]]]
    reach, own = (np.sqrt(np.nansum((scene.xyz[marks] - station) ** 2, axis=-1)) for marks in (others, mark))
    apart = np.sqrt(np.nansum((scene.xyz[others] - scene.xyz[mark]) ** 2, axis=1))
    signs = [strain[1:] / (_MUCH_BETTER * strain[0] + 1e-30), apart / (_SAME_LENGTH * own + 1e-30)]
    lengths = scene.obs.value[rows[np.isin(scene.obs.kind[rows], (DISTANCE, SLOPE))]]
    signs += [np.abs(reach / length - 1) / _SAME_LENGTH for length in (*lengths[:1], own + 1e-30)]
    best = np.min(signs, axis=0)
    if len(others) <= _FEW_TARGETS:
        return others[np.argsort(best)].tolist()
    return [int(others[k]) for k in np.argsort(best)[:_MOST_PARTNERS] if best[k] < 1]
