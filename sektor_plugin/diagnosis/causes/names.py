"""One name that stands for two marks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array, classify, components, groups
from ...findings import remedy as actions
from ...findings.remedy import Remedy
from ...findings.wording import causes as say
from ...model.blunders import GROSS
from ...model.equations import STATION
from ...survey.vocabulary import DH, DISTANCE, SLOPE
from .. import proposals
from .cause import Candidates, Cause, Description, Draft, Suspect, as_rows

if TYPE_CHECKING:
    from ..scene import Scene
    from ..trials import Trial
    from ..view import View

_MOST_NAMES = 8
_ALL_SPLITS_UP_TO = 4  # visits
_SAME_LENGTH = 0.005


class _Visit(NamedTuple):
    """One set-up's dealings with a name: it stands there, or it sights it."""

    rows: Array
    occupies: bool
    misfits: bool


@dataclass(frozen=True)
class TwoMarks(Cause):
    """The rows belong to a second mark, which bears the name of `point` too."""

    point: int
    rarity = 4.0

    @property
    def named(self) -> tuple[int, ...]:
        return (self.point,)

    @classmethod
    def candidates(cls, view: View) -> Candidates:
        """An instrument that stood elsewhere than where the others saw its mark."""
        obs, rows = view.obs, np.flatnonzero(view.obs.is_sight)
        candidate = classify(view.sights.setup_of_row[rows])[0]

        def make(k: int, _: Array) -> Cause:
            own = rows[candidate == k]
            return cls(as_rows(own), int(obs.station[own[0]]))

        return Candidates.of(view, rows, candidate, view.gradient(rows, np.full(len(rows), STATION)), make)

    @classmethod
    def proposals(cls, scene: Scene, suspects: Array) -> Iterator[Suspect]:
        return cls._divided(scene, [point for point, _ in _ends(scene, suspects).most_common(_MOST_NAMES)])

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        hubs = [point for point, rows in _ends(scene, knot).most_common(_MOST_NAMES) if 2 * rows > len(knot)]
        return cls._divided(scene, hubs)

    @classmethod
    def _divided(cls, scene: Scene, names: list[int]) -> Iterator[Suspect]:
        """The names take turns."""
        ways = [(point, list(_splits(scene, point))) for point in names]
        for turn in range(max((len(splits) for _, splits in ways), default=0)):
            for point, splits in ways:
                if turn < len(splits):
                    parameters = int(scene.model.touched[point].sum())
                    yield Suspect(cls(splits[turn], point), parameters, len(scene.xyz) * len(splits))

    def mend(self, draft: Draft) -> None:
        rows, obs = self.indices, draft.obs
        obs.set[rows[obs.station[rows] == self.point]] += obs.set.max() + 1
        draft.rename(rows, ("station", "target", "backsight"), self.point, len(draft.points))
        draft.points = draft.points.extended([draft.points.names[self.point]])

    def describe(self, trial: Trial) -> Description:
        survey, rows = trial.ground.selection.survey, self.indices
        old, new = survey.observations, trial.network.model.obs
        second = max(new.station[rows[0]], new.target[rows[0]], new.backsight[rows[0]])
        apart = float(np.sqrt(np.nansum((trial.xyz[second] - trial.xyz[self.point]) ** 2)))
        stations = survey.points.named(np.unique(old.station[rows]))
        values = {"points": [trial.network.points.names[self.point]], "stations": say.set_ups(stations)}
        return Description(say.TWO_MARKS, values | say.length(apart) | survey.locate(rows))

    def remedy(self, trial: Trial) -> Remedy:
        selection, name = trial.ground.selection, trial.network.points.names[self.point]
        names = name, proposals.second_name(selection.source, name)
        return proposals.for_pointings(actions.RENAME, selection, self.indices, names)


def _ends(scene: Scene, rows: Array) -> Counter[int]:
    """For each point, how many of the rows end there."""
    ends = np.concatenate([scene.obs.station[rows], scene.obs.target[rows], scene.obs.backsight[rows]])
    return Counter(ends[ends >= 0].tolist())


def _visits(scene: Scene, point: int) -> list[_Visit]:
    """In the order of the rows. A set-up that sights the name in two places makes two visits."""
    obs, sights = scene.obs, scene.sights
    gross = scene.model.relative(scene.misfit, obs.value) > GROSS
    own, found = np.flatnonzero((obs.station == point) & obs.is_sight), []
    setup, first = classify(sights.setup_of_row[own])
    for members in groups(setup, len(first)):
        found.append(_Visit(own[members], True, bool(gross[own[members]].mean() > 0.5)))
    entries = np.flatnonzero(sights.mark == point)
    astray = np.isin(sights.pointing[entries], sights.pointing[entries[gross[sights.row[entries]]]])
    visit, first = classify(sights.setup[entries], astray)
    for members in groups(visit, len(first)):
        found.append(_Visit(sights.row[entries[members]], False, bool(astray[members[0]])))
    return sorted(found, key=lambda visit: visit.rows[0])


def _by_reciprocal_lengths(scene: Scene, visits: list[_Visit]) -> list[set[int]]:
    """A sight to the name goes with the set-up there that measured the same length back."""
    obs, lengths = scene.obs, np.isin(scene.obs.kind, (DISTANCE, SLOPE))
    links = []
    for (one, there), (other, here) in combinations(enumerate(visits), 2):
        a, b = there.rows[lengths[there.rows]], here.rows[lengths[here.rows]]
        reciprocal = (obs.station[a, None] == obs.target[b]) & (obs.target[a, None] == obs.station[b])
        if (reciprocal & (np.abs(obs.value[a, None] / obs.value[b] - 1) < _SAME_LENGTH)).any():
            links.append((one, other))
    if not links:
        return []
    one_end, other_end = np.transpose(links)
    part = components(one_end, other_end, len(visits))[1]
    return [set(np.flatnonzero(part == number).tolist()) for number in np.unique(part[np.ravel(links)])[::-1]]


def _astray(scene: Scene, point: int) -> Iterator[tuple[int, ...]]:
    """The rows to and from the neighbours that misfit grossly. They may share a set-up with the others."""
    obs = scene.obs
    rows = np.flatnonzero(((obs.station == point) | (obs.target == point)) & obs.is_sight)
    neighbour = obs.station[rows] + obs.target[rows] - point
    far = np.unique(neighbour[scene.gross[rows] & np.isin(obs.kind[rows], (DISTANCE, SLOPE))])
    if 1 < len(far) < len(np.unique(neighbour)):
        yield as_rows(rows[np.isin(neighbour, far)])


def _at_another_height(scene: Scene, point: int) -> Iterator[tuple[int, ...]]:
    """The height differences at a point fall into two lots, by the height that each gives it."""
    obs = scene.obs
    rows = np.flatnonzero((obs.kind == DH) & ((obs.station == point) | (obs.target == point)))
    implied = scene.misfit[rows] * np.where(obs.target[rows] == point, 1, -1)
    if len(rows) > 3:
        order = np.argsort(implied)
        lots = np.split(rows[order], [2 + np.diff(implied[order])[1:-1].argmax()])
        yield as_rows(max(lots, key=np.min))


def _splits(scene: Scene, point: int) -> Iterator[tuple[int, ...]]:
    """The rows of the second mark, for the likely ways of dividing the visits."""
    visits = _visits(scene, point)
    yield from _astray(scene, point)
    yield from _at_another_height(scene, point)
    every = set(range(len(visits)))
    options = [{k for k in every if visits[k].misfits}, *_by_reciprocal_lengths(scene, visits[:20])]
    if len(visits) <= _ALL_SPLITS_UP_TO:
        options += [set(part) for part in combinations(every, 2)]
    options += [set(range(start, len(visits))) for start in range(2, min(len(visits) - 1, 8))]
    is_new = bool(scene.model.unknown[point].any())
    seen: list[set[int]] = []
    for second in options:
        sides = (second, every - second)
        a_lone_sight = any(len(side) == 1 and not visits[min(side)].occupies for side in sides[: 1 + is_new])
        if all(sides) and not a_lone_sight and second not in seen:
            seen += sides[: 1 + is_new]
            later = every - second if is_new and 0 in second else second
            yield as_rows(np.concatenate([visits[k].rows for k in later]))
