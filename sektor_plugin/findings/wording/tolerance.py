"""The check against a tolerance"""

from ..finding import ERROR, NOTE, WARNING, Message

MET = Message("tolerance_met", NOTE, "{title}: {rule} {tally}", "`size` is the error that comes nearest to its limit.")
NOT_MET = Message(
    "tolerance_not_met",
    WARNING,
    "{title}: {rule} {tally} Not passed: {listed}. {remedy}",
    "`points` are those of the checks that do not pass. `size` is the error that is largest against its limit.",
)
NOTHING_TO_CHECK = Message(
    "tolerance_idle",
    WARNING,
    "{title}: nothing was checked, since {reason}.",
    "`TOLERANCE_PASSED` speaks only of the tolerances that were checked.",
)
UNKNOWN_POINTS = Message(
    "tolerance_points",
    ERROR,
    "TOLERANCE_POINTS names {points}, which the survey does not have. Write the ids as in the tables, with a "
    "semicolon between them.",
)
NEEDS_CORNERS = Message(
    "tolerance_points",
    ERROR,
    "To check each point against the next, list at least two in TOLERANCE_POINTS, in their order round the boundary.",
)
TOO_MANY_PAIRS = Message(
    "tolerance_points",
    ERROR,
    "Every two of {count:,} points are too many pairs to check; the limit is {limit:,} points. List those that "
    "matter in TOLERANCE_POINTS, or choose other pairs in TOLERANCE_PAIRS.",
)

TITLES = {
    "position": "Tolerance of the positions",
    "height": "Tolerance of the heights",
    "relative": "Relative tolerance",
}
RULES = {
    "position": "The major half-axis of a point's {level:g} % ellipse may be {mm:g} mm.",
    "height": "A height's {level:g} % interval may be ±{mm:g} mm.",
    "relative": "Between {pairs}, the major half-axis of the {level:g} % ellipse may be {mm:g} mm + {ppm:g} ppm.",
}
TALLY = "Of {total}, {counts}."
COUNTS = ("{:,} passed", "{:,} failed", "{:,} could not be proven")
NEAREST = " The worst is {name}, with {error:.2f} mm against {limit:.2f}."
UNCHECKED = " No spare observation guards {count} against a blunder."
MEASURE_MORE = "Add sights or sets there."
MEND_FIRST = "Nothing can be proven where {reasons}."

NO_POSITIONS = "a height adjustment has no positions"
NO_HEIGHTS = "a plane adjustment has no heights"
NO_NEW_POINTS = "no point to check is adjusted in that respect"
NO_PAIRS = "the points to check form no such pair, other than of fixed points"

# Why a check is unproven, whatever its figures.
RUN_FAILED = "the adjustment failed"
UNDETERMINED = "a point is not determined"
DOUBTFUL = "a point is doubtful"
WEAK = "a point is only weakly determined"
UNTIED = "no observations tie the two points together"
UNPAIRED = "a point has no partner among the pairs"

WIDENED = "Where the observations scatter more than their sigmas say, the errors are scaled by sigma0."
FREE = "The network is free, so the errors depend on its datum."
