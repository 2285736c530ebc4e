"""Changes to one input's least and greatest slope that leave the rest of what they say alone."""

from louq_core.analysis.directions import Direction, directed, direction_of
from louq_core.rounding import round_outward

Slopes = tuple[float, float]
# Enough to hide the rounding of a product, such as 0.1 × 3.
_DIGITS = 12


def steepest(slopes: Slopes) -> float:
    return max(map(abs, slopes))


def with_direction(slopes: Slopes, direction: Direction | None) -> Slopes:
    """With no `direction`, a side that was ruled out may be as steep as the other."""
    if direction is not None:
        return directed(*slopes, direction)
    return slopes if direction_of(*slopes) is None else (-steepest(slopes), steepest(slopes))


def _times(slopes: Slopes, factor: float) -> Slopes:
    """Both slopes times a `factor` above 0, rounded outward."""
    least, greatest = slopes
    return round_outward(least * factor, up=False, digits=_DIGITS), round_outward(
        greatest * factor, up=True, digits=_DIGITS
    )


def with_steepest(slopes: Slopes, value: float) -> Slopes:
    """Finite `slopes`, with `value` as the steepest. A slope that the response must at least have is never raised."""
    least, greatest = slopes
    if least == -greatest:
        return -value, value
    if least >= 0:
        return min(least, value), value
    if greatest <= 0:
        return -value, max(greatest, -value)
    least, greatest = _times(slopes, value / steepest(slopes))
    return max(least, -value), min(greatest, value)
