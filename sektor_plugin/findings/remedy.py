"""A change that would mend a finding. Sektor proposes it, and applies it only when it is given back as a parameter."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

VERSION = 1  # of a remedy's line

BASELINES, POSITIONS = "baselines", "positions"  # the tables beside that of the observations

# Of the survey.
LEAVE_OUT, RENAME, SWAP_TARGETS = "leave_out", "rename", "swap_targets"
INSTRUMENT_HEIGHT, TARGET_HEIGHT = "instrument_height", "target_height"
ANTENNA_HEIGHT = "antenna_height"
FREE, FREE_POSITION, FREE_HEIGHT = "free", "free_position", "free_height"
SWAP_AXES, SWAP_CONTROL = "swap_axes", "swap_control"
# Of the settings.
ESTIMATE_CONSTANT, ESTIMATE_SCALE = "estimate_constant", "estimate_scale"
REDUCE, CENTRING, VARIANCE_COMPONENTS = "reduce", "centring", "variance_components"
MEAN_HEIGHT = "mean_height"


@dataclass(frozen=True)
class Remedy:
    action: str
    points: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()  # of the observations' table, or that of `rows_of`; counted from 1
    types: tuple[str, ...] = ()  # of the values in those rows; all, if there is none
    value: float | None = None  # a height or its change in metres, or a centring error in mm
    check: str = ""  # a digest of the rows, which shows whether they are still the same
    rows_of: str = ""  # BASELINES or POSITIONS

    @property
    def line(self) -> str:
        """As the findings hold it, and as the parameter REMEDIES takes it."""
        stated = {name: value for name, value in asdict(self).items() if value not in ((), None, "")}
        return json.dumps({"version": VERSION, **stated}, ensure_ascii=False)
