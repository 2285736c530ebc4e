"""Round numbers for the ends of axes, and for the places that a pointer picks on them."""

import math

from louq_core.arrays import Floats

Span = tuple[float, float]

# An axis that must grow takes this share of its length as room to spare.
_ROOM = 1 / 8
# Its new end is a multiple of the greatest power of ten that fits in it about five times, or 10 ** 0.7.
_DECADES_TO_STEP = 0.7
# A slider has between 63 and 630 steps.
_DECADES_TO_SLIDER_STEP = 1.8
# An end this near a step, as a share of one, is on it.
_ON_STEP = 1e-9
# A pixel resolves this many digits after the first of an axis's length.
_PIXEL_DIGITS = 3
_LEAST_LOG_TICKS, _MOST_LOG_TICKS = 3, 8


def tidy(value: float, digits: int = 14) -> float:
    """To so many significant `digits`. The default drops only rounding: 0.30000000000000004 gives 0.3."""
    return float(f"{value:.{digits}g}")


def grown(axis: Span, levels: Floats) -> Span:
    """`axis` if it holds all the `levels`, or else a longer one with round ends."""
    low, high = min(axis[0], levels.min()), max(axis[1], levels.max())
    if (low, high) == axis and low < high:
        return axis
    length = high - low or abs(high) or 1.0
    step = 10.0 ** math.floor(math.log10(length) - _DECADES_TO_STEP)
    if levels.min() <= axis[0]:
        low = math.floor((low - _ROOM * length) / step) * step
    if levels.max() >= axis[1]:
        high = math.ceil((high + _ROOM * length) / step) * step
    return tidy(low), tidy(high)


def slider_scale(low: float, high: float) -> tuple[float, float, float]:
    """Round ends that hold `low` and `high`, and a step that is a power of ten."""
    step = 10.0 ** math.floor(math.log10(high - low or 1.0) - _DECADES_TO_SLIDER_STEP)
    first = math.floor(low / step + _ON_STEP)
    last = math.ceil(high / step - _ON_STEP)
    return tidy(first * step, digits=12), tidy(last * step, digits=12), step


def snapped(value: float, low: float, high: float) -> float:
    """A pointer's position, kept within its axis, to the digits that a pixel resolves."""
    decimals = _PIXEL_DIGITS - math.floor(math.log10(high - low))
    return float(min(max(round(value, decimals), low), high))


def log_ticks(low: float, high: float) -> list[float]:
    """A few round values between two positive ends, about evenly spaced on a log scale."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1,), (1, 2, 5), (1, 1.5, 2, 3, 4, 5, 7)):
        ticks = [tick for decade in decades for lead in leads if low <= (tick := tidy(lead * 10.0**decade)) <= high]
        if len(ticks) >= _LEAST_LOG_TICKS:
            return ticks[:: math.ceil(len(ticks) / _MOST_LOG_TICKS)]
    return sorted({tidy(value, digits=4) for value in (low, math.sqrt(low * high), high)})
