"""Round numbers for the ends of axes and sliders."""

import math

from louq_core.arrays import Floats

Span = tuple[float, float]

# An axis takes this share of its length as room to spare.
_ROOM = 1 / 8
# Each end is a multiple of the greatest power of ten that fits in it about five times, or 10 ** 0.7.
_DECADES_TO_STEP = 0.7
# A slider has between 63 and 630 steps.
_DECADES_TO_SLIDER_STEP = 1.8
# An end this near a step, as a share of one, is on it.
_ON_STEP = 1e-9
_LEAST_LOG_TICKS, _MOST_LOG_TICKS = 3, 8


def tidy(value: float, digits: int = 14) -> float:
    """To so many significant `digits`. The default drops only rounding: 0.30000000000000004 gives 0.3."""
    return float(f"{value:.{digits}g}")


def around(levels: Floats) -> Span:
    """An axis with round ends that holds all the `levels`, with room to spare."""
    low, high = float(levels.min()), float(levels.max())
    length = high - low or abs(high) or 1.0
    step = 10.0 ** math.floor(math.log10(length) - _DECADES_TO_STEP)
    first, last = math.floor((low - _ROOM * length) / step), math.ceil((high + _ROOM * length) / step)
    return tidy(first * step), tidy(last * step)


def slider_scale(low: float, high: float) -> tuple[float, float, float]:
    """Round ends that hold `low` and `high`, and a step that is a power of ten."""
    step = 10.0 ** math.floor(math.log10(high - low or 1.0) - _DECADES_TO_SLIDER_STEP)
    first = math.floor(low / step + _ON_STEP)
    last = math.ceil(high / step - _ON_STEP)
    return tidy(first * step, digits=12), tidy(last * step, digits=12), step


def log_ticks(low: float, high: float) -> list[float]:
    """A few round values between two positive ends, about evenly spaced on a log scale."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1,), (1, 2, 5), (1, 1.5, 2, 3, 4, 5, 7)):
        ticks = [tick for decade in decades for lead in leads if low <= (tick := tidy(lead * 10.0**decade)) <= high]
        if len(ticks) >= _LEAST_LOG_TICKS:
            return ticks[:: math.ceil(len(ticks) / _MOST_LOG_TICKS)]
    return sorted({tidy(value, digits=4) for value in (low, math.sqrt(low * high), high)})
