"""Causes that lie in the instrument and its set-up: an additive constant, a scale, a taped height."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from scipy import sparse

from ...arrays import Array, classify
from ...errors import SurveyError
from ...findings import remedy as actions
from ...findings.finding import Message
from ...findings.remedy import Remedy
from ...findings.wording import causes as say
from ...model.equations import TARGET
from ...model.projection import corrections
from ...model.unknowns.block import Block, Gradient, SteadyBlock, Term
from ...model.unknowns.constants import CONSTANT, SCALE, constant_slopes
from ...survey.observations import Observations
from ...survey.points import Points
from ...survey.vocabulary import DH, DISTANCE, SLOPE, UP, ZENITH
from .. import proposals
from ..reduction import better_mean_height
from .cause import Candidates, Cause, Description, Draft, Suspect, as_rows

if TYPE_CHECKING:
    from ..figure import Figure
    from ..trials import Trial
    from ..view import View

_FOOT, _TALLEST = 0.3048, 2.5  # metres
_ANOTHER_UNIT = 1.5  # a scale, either way
_ODDNESS = 6.0  # in the cost, for each factor of e beyond the usual size


@dataclass(frozen=True)
class _LengthError(Cause):
    """In some distances, which `which` names."""

    which: str
    points: tuple[str, ...]
    block: Block = field(compare=False)
    what: ClassVar[int]
    usual: ClassVar[float]  # the size up to which it occurs

    @classmethod
    def _shows_in_all(cls, view: View) -> bool:
        """Whether the rows could show it even if all of them have it."""
        return True

    @classmethod
    def _parts(cls, view: View, rows: Array) -> tuple[Array, Array]:
        """Entries of the `rows`, and the candidate of each: all distances, and those of each group."""
        groups = view.obs.group[rows]
        whole = rows if cls._shows_in_all(view) else rows[:0]
        grouped = rows[(groups >= 0) & (len(np.unique(groups)) > 1)]
        return np.append(whole, grouped), np.append(np.zeros(len(whole), dtype=int), 1 + view.obs.group[grouped])

    @classmethod
    def _name(cls, view: View, number: int, rows: Array) -> tuple[str, tuple[str, ...]]:
        groups = view.trial.ground.selection.source.groups
        return (say.DISTANCES_OF.format(group=groups[number - 1]) if number else say.ALL_DISTANCES), ()

    @classmethod
    def _slopes(cls, view: View) -> Array:
        return constant_slopes(cls.what, view.trial.ground.selection, view.xyz)

    @classmethod
    def candidates(cls, view: View) -> Candidates:
        slope = cls._slopes(view)
        entries, candidate = cls._parts(view, np.flatnonzero(slope))

        def make(k: int, _: Array) -> Cause:
            own = entries[candidate == k]
            block = SteadyBlock(own, np.zeros(len(own), dtype=int), slope[own], view.obs.station[own[:1]])
            return cls(as_rows(own), *cls._name(view, k, own), block)

        return Candidates.of(view, entries, candidate, slope[entries, None], make)

    def mend(self, draft: Draft) -> None:
        draft.blocks.append(self.block)

    def size(self, trial: Trial) -> float:
        """In metres, or as a part of the reading."""
        return trial.value_of(self.block)

    def oddness(self, trial: Trial) -> float:
        size = self.size(trial)
        is_a_unit = self.what == SCALE and min(abs((1 - size) / ratio - 1) for ratio in (_FOOT, 1 / _FOOT)) < self.usual
        return 0.0 if is_a_unit else _ODDNESS * float(np.log(max(abs(size) / self.usual, 1.0)))

    def _description(self, trial: Trial, message: Message, size: float, unit: str) -> Description:
        sense = say.SENSES[int(size < 0)]
        values = {
            "which": self.which,
            "amount": abs(size),
            "sense": sense,
            "size": size,
            "unit": unit,
            "points": self.points,
        }
        return Description(message, values | trial.ground.selection.survey.locate(self.indices))


@dataclass(frozen=True)
class AdditiveConstant(_LengthError):
    what, usual = CONSTANT, 0.1

    def describe(self, trial: Trial) -> Description:
        return self._description(trial, say.CONSTANT, self.size(trial) * 1000, "mm")

    def remedy(self, trial: Trial) -> Remedy:
        return Remedy(actions.ESTIMATE_CONSTANT)


@dataclass(frozen=True)
class WrongPrism(AdditiveConstant):
    """The constant is wrong for one target, or it was wrongly set at one set-up."""

    @classmethod
    def _parts(cls, view: View, rows: Array) -> tuple[Array, Array]:
        """The candidates of the targets come first. One of a single sight is left to the causes in rows."""
        obs, setup = view.obs, view.sights.setup_of_row[rows]
        entries, candidate = np.tile(rows, 2), np.append(obs.target[rows], len(view.xyz) + setup)
        first = classify(candidate, np.append(setup, obs.target[rows]))[1]
        several = np.bincount(candidate[first])[candidate] > 1
        return entries[several], candidate[several]

    @classmethod
    def _name(cls, view: View, number: int, rows: Array) -> tuple[str, tuple[str, ...]]:
        is_target = number < len(view.xyz)
        name = view.points.names[number if is_target else view.obs.station[rows[0]]]
        return (say.DISTANCES_TO if is_target else say.DISTANCES_FROM).format(point=name), (name,)

    def remedy(self, trial: Trial) -> Remedy:
        return proposals.for_readings(actions.LEAVE_OUT, trial.ground.selection, self.indices)


@dataclass(frozen=True)
class Scale(_LengthError):
    what, usual = SCALE, 2e-3

    @classmethod
    def _shows_in_all(cls, view: View) -> bool:
        return view.trial.network.control.gives_a_scale

    def describe(self, trial: Trial) -> Description:
        of_the_reading = self.size(trial)
        return self._description(trial, say.SCALE, of_the_reading / (1 - of_the_reading) * 1e6, "ppm")

    def remedy(self, trial: Trial) -> Remedy:
        return better_mean_height(trial.network.model, trial.xyz, trial.network.settings) or Remedy(
            actions.ESTIMATE_SCALE
        )


@dataclass(frozen=True)
class StaffScale(_LengthError):
    """All levelled height differences, or those of one group, are out of scale."""

    what, usual = SCALE, 2e-4
    rarity = 50.0

    @classmethod
    def _slopes(cls, view: View) -> Array:
        return np.where(view.trial.ground.selection.kind == DH, view.obs.value, 0.0)

    @classmethod
    def _shows_in_all(cls, view: View) -> bool:
        return bool(view.trial.network.control.known[:, UP].sum() > 1)

    @classmethod
    def _name(cls, view: View, number: int, rows: Array) -> tuple[str, tuple[str, ...]]:
        groups = view.trial.ground.selection.source.groups
        return (say.LEVELLING_OF.format(group=groups[number - 1]) if number else say.ALL_LEVELLING), ()

    def describe(self, trial: Trial) -> Description:
        size = self.size(trial) / (1 - self.size(trial))
        message, values = self._description(trial, say.STAFF_SCALE, size * 1e6, "ppm")
        return Description(message, values | {"sense": say.HEIGHT_SENSES[int(size < 0)]})


@dataclass(frozen=True)
class OtherUnit(Scale):
    """A scale so gross that nothing converges. The lengths are divided by the `rough` one; the block takes the rest."""

    rough: float = field(compare=False)

    @classmethod
    def candidates(cls, view: View) -> None:  # type: ignore[override]
        return None

    @classmethod
    def shown_by(cls, figure: Figure, obs: Observations, points: Points) -> Iterator[Suspect]:
        rows = np.flatnonzero(np.isin(obs.kind, (DISTANCE, SLOPE)))
        if len(rows) and figure.is_rough and abs(np.log(figure.scale)) > np.log(_ANOTHER_UNIT):
            slope = obs.value[rows] / figure.scale
            block = SteadyBlock(rows, np.zeros(len(rows), dtype=int), slope, obs.station[rows[:1]])
            yield Suspect(cls(as_rows(rows), say.ALL_DISTANCES, (), block, figure.scale), 1, 1.0)

    def mend(self, draft: Draft) -> None:
        draft.obs.value[self.indices] /= self.rough
        super().mend(draft)

    def size(self, trial: Trial) -> float:
        return 1 - (1 - super().size(trial)) / self.rough


@dataclass(frozen=True)
class NotReduced(Cause):
    """Ground observations were taken as they are, as if the earth were flat and the map true to scale."""

    @classmethod
    def proposals(cls, view: View, suspects: Array) -> Iterator[Suspect]:
        settings = view.trial.network.settings
        rows = np.flatnonzero(np.isin(view.obs.kind, (ZENITH,) if settings.projection is None else (DISTANCE, SLOPE)))
        if not settings.reduce and len(rows) and not view.trial.gross.any():
            yield Suspect(cls(as_rows(rows)), 0, 1.0)

    def reach(self, view: View) -> sparse.csc_matrix | None:
        try:
            reduced = corrections(view.model, view.xyz, replace(view.trial.network.settings, reduce=True))
        except SurveyError:  # its trial fails likewise
            return None
        return sparse.csc_matrix((view.obs.value - reduced - view.trial.value)[:, None])

    def mend(self, draft: Draft) -> None:
        draft.settings = replace(draft.settings, reduce=True)

    def describe(self, trial: Trial) -> Description:
        rows = self.indices
        if trial.network.settings.projection is None:
            return Description(say.NO_CURVATURE, trial.ground.selection.survey.locate(rows))
        ppm = float(np.median(trial.network.model.obs.value[rows] / trial.value[rows] - 1) * 1e6)
        values = {"amount": abs(ppm), "sense": say.SENSES[int(ppm < 0)], "size": ppm, "unit": "ppm"}
        return Description(say.NOT_REDUCED, values | trial.ground.selection.survey.locate(rows))

    def remedy(self, trial: Trial) -> Remedy:
        return Remedy(actions.REDUCE)


def oddness_of_height(excess: float) -> float:
    return _ODDNESS * float(np.log(max(abs(excess) / _TALLEST, 1.0)))


class _Raised(Block):
    """One height by which the far end of some sights is raised or lowered."""

    def __init__(self, rows: Array, sign: float, station: int) -> None:
        self.terms, self.owner, self._sign = [Term(rows, np.zeros(len(rows), dtype=int))], np.array([station]), sign

    def slopes(self, gradient: Gradient) -> list[Array]:
        return [self._sign * gradient(self.terms[0].rows, TARGET, UP)]


@dataclass(frozen=True)
class _TapedHeight(Cause):
    """The height is changed by the `rough` estimate, and the `block` takes the rest, which is then nearly linear."""

    rough: float = field(compare=False)
    block: Block = field(compare=False)
    starts_roughly = True
    column: ClassVar[str]
    sign: ClassVar[float]  # of the true rise of a sight, where the booked height is too large
    end: ClassVar[str]
    message: ClassVar[Message]

    @classmethod
    def _shared_by(cls, view: View, rows: Array) -> list[Array]:
        """Labels of the rows that share one taped height, for each way of sharing."""
        raise NotImplementedError

    @classmethod
    def candidates(cls, view: View) -> Candidates:
        obs, observed = view.obs, view.trial.ground.selection.kind
        rows = np.flatnonzero(np.isin(observed, (ZENITH, SLOPE)) & np.isin(obs.kind, (ZENITH, SLOPE, DH)))
        labels = cls._shared_by(view, rows)
        entries = np.tile(rows, len(labels))
        candidate = classify(np.concatenate(labels), np.repeat(np.arange(len(labels)), len(rows)))[0]

        def make(k: int, estimate: Array) -> Cause:
            own = entries[candidate == k]
            return cls(as_rows(own), float(estimate[0]), _Raised(own, cls.sign, int(obs.station[own[0]])))

        slopes = cls.sign * view.gradient(entries, np.full(len(entries), TARGET))[:, UP:]
        return Candidates.of(view, entries, candidate, slopes, make)

    def mend(self, draft: Draft) -> None:
        rows, height = self.indices, getattr(draft.obs, self.column)
        height[rows] = np.nan_to_num(height[rows]) - self.rough
        draft.obs.value[rows[draft.obs.kind[rows] == DH]] -= self.sign * self.rough
        draft.blocks.append(self.block)

    def oddness(self, trial: Trial) -> float:
        return oddness_of_height(self.rough + trial.value_of(self.block))

    def describe(self, trial: Trial) -> Description:
        survey, rows = trial.ground.selection.survey, self.indices
        obs, excess = survey.observations, self.rough + trial.value_of(self.block)
        booked = float(np.nan_to_num(getattr(obs, self.column)[rows[0]]))
        values = {
            "points": [survey.points.names[getattr(obs, self.end)[rows[0]]]],
            "stations": ", ".join(map(str, survey.points.named(np.unique(obs.station[rows])[:4]))),
            "booked": booked,
            "fitting": booked - excess,
            "sense": say.HEIGHT_SENSES[int(excess < 0)],
        }
        return Description(
            self.message, values | say.length(abs(excess)) | {"size": excess * 1000} | survey.locate(rows)
        )

    def remedy(self, trial: Trial) -> Remedy:
        fitting = self.describe(trial).values["fitting"]
        return proposals.for_height(self.column, trial.ground.selection, self.indices, float(fitting))


@dataclass(frozen=True)
class InstrumentHeight(_TapedHeight):
    column, sign, end, message = "hi", 1.0, "station", say.INSTRUMENT_HEIGHT

    @classmethod
    def _shared_by(cls, view: View, rows: Array) -> list[Array]:
        return [classify(view.sights.setup_of_row[rows], np.nan_to_num(view.obs.hi[rows]))[0]]


@dataclass(frozen=True)
class TargetHeight(_TapedHeight):
    column, sign, end, message = "ht", -1.0, "target", say.TARGET_HEIGHT

    @classmethod
    def _shared_by(cls, view: View, rows: Array) -> list[Array]:
        """From one set-up; or from all, where the target stayed on its tripod."""
        on_the_mark = classify(view.obs.target[rows], np.nan_to_num(view.obs.ht[rows]))[0]
        return [classify(on_the_mark, view.sights.setup_of_row[rows])[0], on_the_mark]
