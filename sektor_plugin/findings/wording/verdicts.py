"""The verdict on a network or on intersected points"""

from ..finding import FAULT, NOTE, WARNING, Message
from ..order import VERDICT_CODE

SOUND = Message(VERDICT_CODE, NOTE, "Sound: the observations agree.{more}", "`VERDICT` is 0.")
UNTESTED = Message(
    VERDICT_CODE,
    NOTE,
    "Sound as far as can be told: no observation is spare, so a blunder would go unnoticed.",
    "`VERDICT` is 0.",
)
LIMITED = Message(
    VERDICT_CODE, WARNING, "Limited: the coordinates can be used, but {reasons}.{more}", "`VERDICT` is 1."
)
FAILED = Message(
    VERDICT_CODE,
    FAULT,
    "Failed: the observations contradict each other. Do not use the coordinates.{more}",
    "`VERDICT` is 2. The outputs are written so that you can look for the fault.",
)

UNCHECKED = " Nothing checks {count}, such as side shots."
NO_CAUSE = " No single cause explains it: there may be several faults, or the sigmas may be far too small."
ROWS_REJECTED = "{count} had to be rejected"
DOUBTFUL = "not those of {points}, which {verb} doubtful"
UNDETERMINED = "{points} could not be determined"
WEAK = "{points} {verb} only weakly determined"
DRAWN_ASIDE = "the given coordinates of {points} draw the whole network aside"
HOPEFUL = "the observations scatter more than their sigmas say"
SLIGHT_MISFIT = "the observations misfit a little"
