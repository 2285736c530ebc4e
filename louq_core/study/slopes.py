"""Changes to one input's least and greatest slope that leave the rest of what they say alone."""

from typing import Literal

from louq_core.rounding import round_outward

Slopes = tuple[float, float]
Direction = Literal["either way", "never falls", "never rises"]
DIRECTIONS: tuple[Direction, ...] = ("either way", "never falls", "never rises")
# Enough to hide the rounding of a product, such as 0.1 × 3.
_DIGITS = 12


def steepest(slopes: Slopes) -> float:
    return max(map(abs, slopes))


def direction_of(slopes: Slopes) -> Direction:
    """Slopes of exactly 0 have no direction."""
    least, greatest = slopes
    if least >= 0 and greatest > 0:
        return "never falls"
    if greatest <= 0 and least < 0:
        return "never rises"
    return "either way"


def with_direction(slopes: Slopes, direction: Direction) -> Slopes:
    """A side that was ruled out, and no longer is, may be as steep as the other."""
    if direction == direction_of(slopes):
        return slopes
    least, greatest = slopes if direction_of(slopes) == "either way" else (-steepest(slopes), steepest(slopes))
    return (0.0 if direction == "never falls" else least), (0.0 if direction == "never rises" else greatest)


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
