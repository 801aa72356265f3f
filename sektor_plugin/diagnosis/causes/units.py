"""The angles of one set-up were booked in another unit than the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ... import angles
from ...arrays import Array, classify
from ...findings.wording import causes as say
from ...model.strays import side_shots
from ...reading.spelling import UNIT_NAMES, read_in
from ...survey.vocabulary import DIRECTION
from .cause import Cause, Description, Draft, Suspect, as_rows

if TYPE_CHECKING:
    from ..scene import Scene
    from ..trials import Trial

_MOST_SETUPS = 3
_MUCH_BETTER = 0.2  # the part of their misfit that the other unit may leave


@dataclass(frozen=True)
class SetupUnit(Cause):
    unit: int  # that would fit
    rarity = 10.0

    @classmethod
    def proposals(cls, scene: Scene, suspects: Array) -> Iterator[Suspect]:
        obs, setup = scene.obs, scene.sights.setup_of_row
        for label in list(dict.fromkeys(setup[suspects[obs.angular[suspects]]].tolist()))[:_MOST_SETUPS]:
            rows = np.flatnonzero((setup == label) & obs.angular)
            if len(rows) < 2 or (obs.face[rows] == 2).any():
                continue
            for unit in UNIT_NAMES:
                change = read_in(unit, obs, rows) - obs.value[rows]
                if unit != obs.unit[rows[0]] and _fits_better(scene, rows, change):
                    yield Suspect(cls(as_rows(rows), unit), 0, cls.rarity * (setup.max() + 1))

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        return cls.proposals(scene, knot)

    def mend(self, draft: Draft) -> None:
        draft.obs.value[self.indices] = read_in(self.unit, draft.obs, self.indices)

    def describe(self, trial: Trial) -> Description:
        survey, first = trial.ground.selection.survey, self.rows[0]
        units = {"taken": UNIT_NAMES[survey.observations.unit[first]], "other": UNIT_NAMES[self.unit]}
        station = survey.points.names[survey.observations.station[first]]
        return Description(say.SETUP_UNIT, {"points": [station], **units, **survey.locate(self.indices)})


def _fits_better(scene: Scene, rows: Array, change: Array) -> bool:
    """Side shots are placed by the wrong angles, and so have no say."""
    has_a_say = ~side_shots(scene.obs, scene.points)[scene.obs.target[rows]]
    if np.isnan(change).any() or not has_a_say.any():
        return False
    rows, change = rows[has_a_say], change[has_a_say]
    return _spread(scene, rows, scene.misfit[rows] + change) < _MUCH_BETTER * _spread(scene, rows, scene.misfit[rows])


def _spread(scene: Scene, rows: Array, misfit: Array) -> float:
    """The largest misfit, beyond what the zero of a set takes up."""
    circle, first = classify(scene.obs.set[rows], scene.obs.kind[rows])
    zero = angles.mean_angles(circle, misfit, len(first))[circle] * (scene.obs.kind[rows] == DIRECTION)
    return float(np.abs(angles.wrap(misfit - zero)).max())
