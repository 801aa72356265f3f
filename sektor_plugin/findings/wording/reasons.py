"""Why a row was not used, or how it was

These stand in the `reason` of the adjusted observations.
"""

from ..finding import NOTE, WARNING, Message

SWITCHED_OFF = "switched off by 'use'"
LEFT_OUT_BY_A_REMEDY = "left out by a remedy"
LEVELLED_BY_HEIGHTS = "reduced to the horizontal with the points' heights"
SLOPE_NEEDS_ZENITH = "a slope distance needs a zenith angle on the same sight, or heights at both ends"
TOO_STEEP = "the sight is too steep to give a horizontal distance"
ZENITH_ONLY_REDUCES = "in the plane, a zenith angle serves only to reduce its slope distance"
PLANE_HAS_NO_HEIGHTS = "a plane adjustment has no heights"
DISTANCE_FROM_POSITIONS = "the distance was taken from the points' positions"
DISTANCE_FROM_OTHER_END = "the distance was measured from the other end"
ZENITH_NEEDS_DISTANCE = "a zenith angle needs a distance on the same sight"
DISTANCE_ONLY_REDUCES = "in a height network, a distance serves only to reduce its zenith angle"
HEIGHTS_HAVE_NO_POSITIONS = "a height adjustment has no positions"
PLUMB = "a plumb sight holds east and north; the figures are for east"
PLUMB_HAS_NO_BEARING = "a plumb sight has no bearing"
POINT_UNDETERMINED = "a point of the sight is not determined"
ZENITH_GIVES_HEIGHT = "taken as a height difference, since the position of one end is not determined"
LENGTH_GIVES_HEIGHT = "to a point without a position, a distance serves only to reduce its zenith angle"
WEIGHTED_DOWN = "weighted down to {factor:.2g}"
REJECTED = "rejected as a blunder, with w = {w:.1f}"
REJECTED_WITH_ITS_POINT = "rejected as a blunder; the rows that remain give nothing to compare it with"
WITHHELD = "the survey has a gross fault, so the coordinates were computed without the faulty rows"

JOINS_FIXED_POINTS = "the sight joins fixed points, and orients none to a new one"
JOINS_NEW_POINTS = "the sight joins two new points; adjust the network to use it"
SET_NOT_ORIENTED = "the set has no other direction to a fixed point, and so no orientation"
POINT_UNSOLVED = "the new point has no solution"
ORIENTS_SEVERAL = "it orients several new points; the figures are for the one it fits worst"

# A row with one of these has served another.
SERVED_ANOTHER = (ZENITH_ONLY_REDUCES, DISTANCE_ONLY_REDUCES, LENGTH_GIVES_HEIGHT)

VALUES_IN_ROWS = "{values} in {rows}"
ROWS_UNUSED = Message(
    "unused_rows", WARNING, "{count} not used: {reason}.", "The output's `reason` says why, row by row."
)
ROWS_ONLY_SERVE = Message("unused_rows", NOTE, "{count} not used: {reason}.")
