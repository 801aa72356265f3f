"""What a kind of cause has to say about itself."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...findings.finding import Message
from ...findings.remedy import Remedy
from ...model.settings import Settings
from ...model.unknowns.block import Block
from ...survey.observations import Observations
from ...survey.points import Points

if TYPE_CHECKING:
    from ..figure import Figure
    from ..scene import Scene
    from ..trials import Trial
    from ..view import View

WIDTH = 3  # the most parameters that one cause has
_MOST_IN_REACH = 60  # rows


@dataclass
class Draft:
    """A copy of the working rows and the points, for causes to mend. The rows keep their numbers."""

    obs: Observations
    points: Points
    settings: Settings
    aside: Array  # for each row, whether it is left out
    blocks: list[Block]

    def rename(self, rows: Array, ends: tuple[str, ...], old: int, new: int) -> None:
        for end in ends:
            marks = getattr(self.obs, end)
            marks[rows[marks[rows] == old]] = new


class Candidates(NamedTuple):
    """Causes of one kind whose effect on the rows is linear.

    Candidate k has the WIDTH columns of `effects` from k · WIDTH on; each says what a unit of one parameter adds to the
    rows. `make` takes k and the parameters' estimate.
    """

    effects: sparse.csc_matrix
    make: Callable[[int, Array], Cause]

    @classmethod
    def of(
        cls, view: View, rows: Array, candidate: Array, slopes: Array, make: Callable[[int, Array], Cause]
    ) -> Candidates:
        """`slopes` is (entry, parameter). Entry i belongs to `candidate[i]` and concerns `rows[i]`."""
        entry, parameter = np.nonzero(slopes)
        places = rows[entry], candidate[entry] * WIDTH + parameter
        shape = len(view.obs), (int(candidate.max(initial=-1)) + 1) * WIDTH
        return cls(sparse.csc_matrix((slopes[entry, parameter], places), shape), make)


class Description(NamedTuple):
    message: Message
    values: dict[str, Any]


@dataclass(frozen=True)
class Cause:
    rows: tuple[int, ...]  # the working rows that it concerns

    rarity: ClassVar[float] = 1.0  # how much rarer its kind is than a wrong reading
    in_rows: ClassVar[bool] = False  # rejecting its rows mends it
    is_harmless: ClassVar[bool] = False  # it lies in the sigmas, and not in the observations
    starts_roughly: ClassVar[bool] = False  # its trial is the better, the nearer the linear test came
    only_omits: ClassVar[bool] = False  # mending it changes no equation

    @classmethod
    def candidates(cls, view: View) -> Candidates | None:
        """Those that can be tested without a new adjustment."""
        return None

    @classmethod
    def proposals(cls, view: View, suspects: Array) -> Iterator[Suspect]:
        """Those that must be tried, to explain the misfit of the `suspects` rows. The likeliest come first."""
        return iter(())

    @classmethod
    def explanations(cls, scene: Scene, knot: Array) -> Iterator[Suspect]:
        """Those that could explain all rows of a `knot`, which grossly misfit the start. The worst row comes first."""
        return iter(())

    @classmethod
    def shown_by(cls, figure: Figure, obs: Observations, points: Points) -> Iterator[Suspect]:
        """Those that the figure as a whole makes evident."""
        return iter(())

    @property
    def indices(self) -> Array:
        return np.array(self.rows, dtype=np.intp)

    @property
    def named(self) -> tuple[int, ...]:
        """The points that it refers to by number."""
        return ()

    @property
    def moves(self) -> tuple[int, ...]:
        """The points whose start may be wrong through it."""
        return self.named

    def reach(self, view: View) -> sparse.csc_matrix | None:
        """Columns that span whatever mending could change in the rows; None if they would be too many."""
        if len(self.rows) > _MOST_IN_REACH:
            return None
        return sparse.identity(len(view.obs), format="csc")[:, self.indices]

    def oddness(self, trial: Trial) -> float:
        """What it costs that its size in the `trial` is not one that occurs."""
        return 0.0

    def mend(self, draft: Draft) -> None:
        raise NotImplementedError

    def describe(self, trial: Trial) -> Description:
        """`trial` has this cause mended."""
        raise NotImplementedError

    def remedy(self, trial: Trial) -> Remedy | None:
        """What the user could apply to mend it."""
        return None


@dataclass(frozen=True)
class Suspect:
    """A cause, and how much it asks to be believed."""

    cause: Cause
    parameters: int  # that it is free to choose
    peers: float  # how many causes of its kind there are to choose from
    price: float = field(default=0.0, compare=False)  # of one parameter, in the sum of squares
    widening: float = field(default=0.0, compare=False)  # what it costs to make the sigmas larger
    starts_afresh: bool = field(default=False, compare=False)  # the points at hand would mislead its trial

    @property
    def penalty(self) -> float:
        return self.parameters * self.price + self.widening + 2 * float(np.log(max(self.peers, 1.0)))


def as_rows(rows: Array) -> tuple[int, ...]:
    return tuple(np.unique(rows).tolist())
