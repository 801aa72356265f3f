"""Test many causes at one linearisation (Baarda; Teunissen, "Testing Theory").

A cause is a matrix C that says how the rows would change. With the residuals v, the weights P and M = P Qvv P, allowing
for it lowers the sum of squares by T = (Cᵀ P v)ᵀ (Cᵀ M C)⁻¹ (Cᵀ P v).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count, zip_longest

import numpy as np
from scipy import sparse

from ..arrays import Array, classify, ratio
from ..engine.reliability import UNCHECKED
from ..model import blunders
from ..model.iteration import Solution
from ..model.repeats import Repeats
from ..survey.vocabulary import DISTANCE, FIXED, SLOPE
from .causes.cause import WIDTH, Candidates, Cause, Suspect
from .causes.control import ControlExchanged, ControlMoved, ControlSwapped
from .causes.instrument import (
    AdditiveConstant,
    InstrumentHeight,
    NotReduced,
    OtherUnit,
    Scale,
    StaffScale,
    TargetHeight,
    WrongPrism,
)
from .causes.names import TwoMarks
from .causes.readings import Blunder, BothWays, Pointing, SwappedTargets, WrongMark, WrongStart
from .causes.units import SetupUnit
from .causes.vectors import AntennaHeight, OtherMark, OtherPlace, WrongVector
from .occupations import Occupations
from .scene import Scene
from .trials import Trial, gradient

CAUSES: tuple[type[Cause], ...] = (
    Blunder,
    WrongVector,
    AntennaHeight,
    OtherMark,
    OtherPlace,
    NotReduced,
    AdditiveConstant,
    Scale,
    ControlMoved,
    WrongPrism,
    BothWays,
    InstrumentHeight,
    TargetHeight,
    Pointing,
    WrongMark,
    WrongStart,
    SwappedTargets,
    ControlSwapped,
    TwoMarks,
    ControlExchanged,
    OtherUnit,
    SetupUnit,
    StaffScale,
)
_ONLY_SHIFT = (ControlMoved, AdditiveConstant, Scale)  # they turn no part of the figure
_EXACT_WORK = 6e5  # unknowns times the candidates that are tested exactly
_FEWEST_EXACT, _MOST_EXACT, _OF_EACH_KIND = 20, 600, 3
_COLUMNS_AT_ONCE = 150
_GROSS_W = 300.0  # beyond it, the coordinates may be too far off for a linear test
WELL_CHECKED = 0.1  # a redundancy number
_FIRM = 0.2  # another
_NEARLY_ALL = 0.99  # of the sum of squares
_AS_GOOD = 0.998  # of the best drop
_USUAL_VARIANCE = 4.0  # of unit weight, at most


@dataclass
class Lead:
    """A cause that was tested in the linear model."""

    drop: float  # of the sum of squares
    parameters: int
    peers: float
    cover: float  # how well its rows match the gross ones
    estimate: Array  # (WIDTH,)
    _kind: Candidates
    _number: int

    @cached_property
    def cause(self) -> Cause:
        return self._kind.make(self._number, self.estimate)

    def suspect(self, price: float) -> Suspect:
        return Suspect(self.cause, self.parameters, self.peers, price)

    def penalty(self, price: float) -> float:
        return self.parameters * price + 2 * float(np.log(self.peers))

    @property
    def effect(self) -> Array:
        """What it adds to each row."""
        return self._kind.effects[:, WIDTH * self._number : WIDTH * (self._number + 1)] @ self.estimate


class View(Scene):
    """A trial's rows, the gross ones included, linearised at its own coordinates or at those of another trial."""

    def __init__(self, trial: Trial, at: Trial | None = None, solution: Solution | None = None) -> None:
        """`at` has a cause more. It gives the coordinates, and the rows that are gross even then stay aside."""
        network = trial.network
        network.value = trial.value
        self.trial, model, points = trial, network.model, network.points
        state, aside = trial.state, trial.aside
        if at is not None:
            xyz = np.where(points.status == FIXED, points.xyz, at.xyz[: len(points)])
            state, aside = model.start(xyz, trial.value, at.weights.counts), aside | at.gross
        weights = trial.weights.reweighted(np.where(aside, blunders.FAINT, 1.0))
        super().__init__(model, points, state.xyz, model.evaluate(state, trial.value)[0], weights.sigma, trial.gross)
        self.solution = solution or network.approach(weights, state, 1)
        self.checked = self.solution.reliability.checked & ~aside
        self.pull = self.solution.weights.matrix @ self.solution.residual

    @cached_property
    def occupations(self) -> Occupations:
        return Occupations(self)

    @cached_property
    def _slopes(self) -> Array:
        return self.model.linearise(self.xyz)[1]

    def gradient(self, rows: Array, end: Array) -> Array:
        return gradient(self.obs.kind, self._slopes, rows, end)

    @cached_property
    def w(self) -> Array:
        """The size of each row's standardised residual; 0 where nothing checks it."""
        return np.abs(self.pull) / np.sqrt(np.where(self.checked, self.solution.reliability.sensitivity, np.inf))

    @cached_property
    def is_gross(self) -> bool:
        return bool(self.trial.gross.any() or self.w.max(initial=0.0) > _GROSS_W)

    @cached_property
    def is_firm(self) -> bool:
        """Whether the gross rows are set aside, and the others hold the points without them."""
        return self.is_screened and bool(self._checked_by_other_sights()[self.trial.gross].min() > _FIRM)

    @cached_property
    def is_screened(self) -> bool:
        """Whether there are gross rows, and all of them are set aside."""
        counted = self.trial.weights.counts
        fits = np.abs(self.trial.residual[counted] / self.sigma[counted]).max(initial=0.0) < _GROSS_W
        return bool(self.trial.gross.any() and fits)

    def is_confined_to(self, cause: Cause) -> bool:
        """Whether all that misfits grossly are rows of this cause. Then its fault has not led the starts astray."""
        return self.is_screened and bool(self.trial.gross[cause.indices].sum() == self.trial.gross.sum())

    @cached_property
    def decisive_lead(self) -> Lead | None:
        """One as good as the best, that leaves no misfit to speak of. So the linear test has held.

        With more than one parameter, most kinds could take up any fault nearby.
        """
        best = self.leads[0].drop if self.leads else 0.0
        least = max(self.solution.squares - _USUAL_VARIANCE * self.solution.dof, _AS_GOOD * best)
        plain = (lead for lead in self.leads if lead.drop > least)
        return next((lead for lead in plain if lead.parameters == 1 or isinstance(lead.cause, ControlMoved)), None)

    @property
    def has_a_strong_lead(self) -> bool:
        return bool(self.leads) and self.leads[0].drop > _NEARLY_ALL * self.solution.squares

    @cached_property
    def is_near(self) -> bool:
        """Whether the figure is stiff and hardly bent, so that it lies near the truth in spite of a large misfit.

        With gross rows, that shows where one cause explains nearly all in the linear model. A slack figure needs
        a decisive lead, or one that only shifts it.
        """
        if self.decisive_lead:
            return True
        trial, strained = self.trial, self.w > _GROSS_W
        has_gross = (self.model.relative(trial.residual, trial.value)[~trial.aside] > blunders.GROSS).any()
        if not (trial.gross.any() or has_gross) and self.leads and isinstance(self.leads[0].cause, _ONLY_SHIFT):
            return True
        if (trial.gross.any() or has_gross) and not self.has_a_strong_lead:
            return False
        return bool(self._checked_by_other_sights()[strained].min(initial=1.0) > _FIRM)

    @cached_property
    def is_only_shifted(self) -> bool:
        """Whether no row of a plane or spatial figure is gross, and the best lead would turn no part of it."""
        trial = self.trial
        misfits = self.model.relative(trial.residual, trial.value)[~trial.aside]
        is_hardly_bent = not trial.gross.any() and 0 < misfits.max(initial=0.0) < blunders.GROSS
        return bool(is_hardly_bent and self.leads and isinstance(self.leads[0].cause, _ONLY_SHIFT))

    @cached_property
    def repeats(self) -> Repeats:
        return Repeats.of(self.trial.network.selection, self.model, self.solution.normals, self.solution.residual)

    def _checked_by_other_sights(self) -> Array:
        """For each row, the redundancy number of its sight's mean. A length from the other end is only a repeat."""
        obs, redundancy = self.obs, np.nan_to_num(self.solution.reliability.redundancy)
        line = self.repeats.line
        side = classify(obs.kind, np.minimum(obs.station, obs.target), np.maximum(obs.station, obs.target))[0]
        of_lengths = np.bincount(side, redundancy - 1)[side] + 1
        of_others = np.bincount(line, redundancy - self.repeats.redundancy)[line]
        return np.where(np.isin(obs.kind, (DISTANCE, SLOPE)), of_lengths, of_others)

    def proposals(self, suspects: Array) -> Iterator[Suspect]:
        """The kinds take turns."""
        turns = zip_longest(*(kind.proposals(self, suspects) for kind in CAUSES))
        return filter(None, chain.from_iterable(turns))

    @cached_property
    def leads(self) -> list[Lead]:
        """All candidates are screened, and the best are tested exactly. The largest drop comes first."""
        kinds = [(kind, some) for kind in CAUSES if (some := kind.candidates(self)) and some.effects.nnz]
        screened = [self._screen(candidates.effects) for _, candidates in kinds]
        room = int(np.clip(_EXACT_WORK / max(self.model.size, 1), _FEWEST_EXACT, _MOST_EXACT))
        least = np.sort(np.concatenate([[0.0], *(drop for drop, _ in screened)]))[::-1][:room][-1]
        chosen = [_worth_a_test(drop, cover, least, room) for drop, cover in screened]
        columns = [(WIDTH * numbers[:, None] + range(WIDTH)).ravel() for numbers in chosen]
        blocks = [candidates.effects[:, own] for (_, candidates), own in zip(kinds, columns)]
        effects = sparse.hstack([sparse.csc_matrix((len(self.obs), 0)), *blocks], format="csc")
        drops, ranks, estimates = self._test(effects)
        # A shift of which the rows can tell only a part is no likelier than a blunder in one of them.
        only_a_part = ranks < (np.diff(effects.indptr) > 0).reshape(-1, WIDTH).sum(axis=1)
        of_a_blunder, found, places = only_a_part * self.checked.sum(), [], count()
        for (kind, candidates), (drop, cover), numbers in zip(kinds, screened, chosen):
            of_its_kind = np.count_nonzero(drop)
            for number, k in zip(numbers.tolist(), places):
                if ranks[k]:
                    peers = kind.rarity * max(of_its_kind, of_a_blunder[k])
                    found.append(Lead(drops[k], int(ranks[k]), peers, cover[number], estimates[k], candidates, number))
        return sorted(found, key=lambda lead: -lead.drop)

    def _screen(self, effects: sparse.csc_matrix) -> tuple[Array, Array]:
        """Each candidate's T as if M were diagonal; and the gross rows that it covers, less for its other rows."""
        sensitivity = self.solution.reliability.sensitivity * self.checked
        by_column = ratio((effects.T @ self.pull) ** 2, effects.power(2).T @ sensitivity)
        touched = effects.T.astype(bool).astype(float)
        gross, rows = touched @ (1.0 * self.trial.gross), touched @ (1.0 * self.checked)
        cover = np.nan_to_num(ratio(gross**2, rows)).reshape(-1, WIDTH).max(axis=1)
        return np.nan_to_num(by_column).reshape(-1, WIDTH).sum(axis=1), cover

    def _test(self, effects: sparse.csc_matrix) -> tuple[Array, Array, Array]:
        """Each candidate's T, the number of its parameters that the rows can tell, and their estimate."""
        normals, tested = self.solution.normals, effects.shape[1] // WIDTH
        weighted = (normals.weights.matrix @ effects).tocsc()
        loads = (normals.design.matrix.T @ weighted).tocsc()
        whole, explained = np.zeros((2, tested, WIDTH, WIDTH))
        own = (effects.T @ weighted).tocoo()
        together = own.row // WIDTH == own.col // WIDTH
        whole[own.row[together] // WIDTH, own.row[together] % WIDTH, own.col[together] % WIDTH] = own.data[together]
        used = np.flatnonzero(np.diff(loads.indptr))
        for start in range(0, effects.shape[1], _COLUMNS_AT_ONCE):
            if len(columns := used[(used >= start) & (used < start + _COLUMNS_AT_ONCE)]):
                products = loads[:, columns].T @ normals.solve(loads[:, columns].toarray())
                owner, parameter = np.divmod(columns, WIDTH)
                one, other = np.nonzero(owner[:, None] == owner)
                explained[owner[one], parameter[one], parameter[other]] = products[one, other]
        # In axes in which Cᵀ P C is the identity, the eigenvalues of Cᵀ M C are redundancy numbers.
        size, axes = np.linalg.eigh(whole)
        axes = axes * np.nan_to_num(ratio(size > 1e-12 * size[:, -1:], np.sqrt(np.abs(size))))[:, None, :]
        redundancy, mixes = np.linalg.eigh(axes.transpose(0, 2, 1) @ (whole - explained) @ axes)
        axes, told = axes @ mixes, redundancy > UNCHECKED
        pull = np.einsum("kij,ki->kj", axes, (effects.T @ self.pull).reshape(tested, WIDTH))
        along = pull * told / np.where(told, redundancy, 1.0)
        return (pull * along).sum(axis=1), told.sum(axis=1), -np.einsum("kij,kj->ki", axes, along)

    def positions(self, leads: list[Lead]) -> Iterator[Array]:
        """(points, 3) for each lead: where the points would lie with it mended."""
        solution = self.solution
        for lead in leads:
            yield solution.state.xyz + self.model.per_point(solution.normals.correction(-lead.effect))


def _worth_a_test(drop: Array, cover: Array, least: float, room: int) -> Array:
    """Of the screened candidates of one kind: those with more than the `least` drop, and the best in any case."""
    best = np.append(np.argsort(-drop)[:_OF_EACH_KIND], np.argsort(-cover)[: _OF_EACH_KIND * cover.any()])
    return np.union1d(np.flatnonzero(drop > least)[:room], best[drop[best] > 0])
