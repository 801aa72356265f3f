"""The rows that serve in an adjustment, in the form in which they enter the equations."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..survey.observations import Survey
from ..survey.vocabulary import COORDINATES, UP
from .equations import SLOT
from .gnss import Geocentric


@dataclass
class Selection:
    """`survey` holds the working rows: those of the input that serve, then rows that Sektor adds.

    The arrays from `origin` to `plumb` have an entry for each working row.
    """

    survey: Survey
    source: Survey
    rows: Array  # in `source`, of the working rows that come from the input
    reason: Array  # for each row of `source`: why it does not serve, or how it does
    origin: Array  # the row in `source`; −1 for a coordinate of a weighted point
    kind: Array  # the type as it was observed
    gain: Array  # the working value's change for a unit change of the one observed
    sigma: Array  # of the row's own measurement, in the working value
    borrowed: Array  # variance that came from a second measurement
    # (rows, 3): how the working value changes if the prism lies off its mark along an axis that the equation lacks.
    # That is so where a reading was reduced with the points' coordinates. The instrument's offset does the opposite.
    lever: Array
    zenith: Array  # of a direction's sight where both faces were read, radians; else NaN
    paired: Array  # whether a circle reading has a partner in the other face
    plumb: Array  # whether the row stands for a part of a plumb sight
    geocentric: Geocentric | None = None

    def take(self, kept: Array) -> Selection:
        """Some of the working rows. Those from the input must stay in front."""
        per_row = {item.name: getattr(self, item.name)[kept] for item in fields(self)[4:-1]}
        pairs = self.survey.correlations.among(kept, len(self.origin))
        survey = replace(self.survey, observations=self.survey.observations.take(kept), correlations=pairs)
        return replace(self, survey=survey, rows=self.rows[kept[kept < len(self.rows)]], **per_row)

    def without(self, dropped: Array, why: str) -> Selection:
        reason = self.reason.copy()
        reason[self.rows[dropped[: len(self.rows)]]] = why
        return replace(self.take(np.flatnonzero(~dropped)), reason=reason)

    @cached_property
    def sights(self) -> Selection:
        """Without baselines and observed coordinates."""
        return self.take(np.flatnonzero(self.survey.observations.is_sight))

    @cached_property
    def known_starts(self) -> dict[Any, Any]:
        """Those that `starting_values` has found, since a diagnosis may ask for the same ones again."""
        return {}

    @cached_property
    def _adrift(self) -> Array:
        """For east, north and height: the rows need that coordinate, but none of their points has it or observes it."""
        obs, known = self.survey.observations, np.isfinite(self.survey.points.xyz)
        needed, given = np.zeros(3, dtype=bool), np.isin(COORDINATES, obs.on_a_flat_earth.kind)
        for end, points in enumerate((obs.station, obs.target, obs.backsight)):
            depends = (SLOT[:, end] >= 0)[obs.kind]
            needed |= depends.any(axis=0)
            given |= (depends & known[points]).any(axis=0)
        return needed & ~given

    @property
    def local(self) -> bool:
        """Whether the positions are in a frame of their own."""
        return bool(self._adrift[0])

    @property
    def local_heights(self) -> bool:
        """Whether the heights count from an arbitrary zero."""
        return bool(self._adrift[UP] or (self.source.vectors and self.source.vectors.height_is_assumed))

    def describe(self, index: int) -> str:
        return self.source.describe(self.origin[index]) if self.origin[index] >= 0 else self.survey.describe(index)

    def locate(self, indices: Any) -> dict[str, Any]:
        """A finding's points, rows and source, for some working rows."""
        return {"points": self.survey.ends(indices), **self.survey.locate(indices)}
