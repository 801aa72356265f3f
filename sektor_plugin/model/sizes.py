"""The sizes of a network, in rows, from which it is treated in another way."""

from __future__ import annotations

SIZEABLE = 600  # a diagnosis can no longer try everything, so the starts must keep a fault in its place and show it
LARGE = 2000  # failing takes so long that a look ahead pays
_MOST_WORK = 150_000  # rows times iterations


def iterations_for(rows: int, least: int, most: int) -> int:
    """Of a solution that is only an attempt: the `least` in the largest networks, and the `most` in small ones."""
    return min(max(_MOST_WORK // rows, least), most)
