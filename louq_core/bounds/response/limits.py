"""A proved interval for one quantity, and how far it is from the best that is possible."""

import math
from dataclasses import dataclass

from louq_core.bounds.bracket import BrokenProof, End

# An interval counts as at least this part of the response's spread wide, or one of no width could never close.
_LEAST_WIDTH = 0.01
# A witness is forgiven its rounding, so it may pass a proof by this part of the spread.
_CROSSING = 1e-6


@dataclass(frozen=True)
class Limits:
    """In every scenario the quantity lies `between` two values. Either may be infinite.

    Attributes:
        attained: One scenario's is as low as the first or lower, and one's as high as the second or higher. So each
            end of `between` could move no further in than this. With no such scenario yet they are +∞ and −∞.
        converged: Whether both ends are as near to those as was asked.
    """

    between: tuple[float, float]
    attained: tuple[float, float]
    converged: bool


def allowed_gap(end: End, other: End, gap: float, span: tuple[float, float]) -> float:
    """How far an `end` may stay open: `gap` times the width that scenarios span.

    Where the `other` end lies far outside the response's usual `span`, the width counts only up to that.
    """
    spread, width = span[1] - span[0], end.inward * (other.attained - end.attained)
    if not math.isfinite(end.attained):
        return 0.0
    widest = max(spread, abs(end.attained - span[0]), abs(end.attained - span[1]))
    return gap * max(_LEAST_WIDTH * spread, min(width, widest))


def limits_from(low: End, high: End, gap: float, span: tuple[float, float]) -> Limits:
    """Raises `BrokenProof` if a scenario lies outside what was proved."""
    for end in (low, high):
        size = max(span[1] - span[0], min(abs(end.proved), abs(end.attained)))
        if end.gap and not end.inward * (end.proved - end.attained) <= _CROSSING * size:
            raise BrokenProof(f"louq proved an end at {end.proved}, yet found {end.attained}. This is a bug in louq.")
    converged = low.gap <= allowed_gap(low, high, gap, span) and high.gap <= allowed_gap(high, low, gap, span)
    attained = max(low.attained, low.proved), min(high.attained, high.proved)
    return Limits((low.proved, high.proved), attained, converged)
