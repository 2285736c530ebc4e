"""The ranges over which a curve or a slider shows the threshold or an assumption."""

import math

import numpy as np

from louq_app.present.axes import tidy
from louq_core.analysis.parameters import (
    Parameter,
    gentlest_slope,
    range_lengths,
    response_span,
    usual_size,
    usual_swing,
    value_of,
)
from louq_core.knowledge.envelope import safe_side
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward

# An end that misses a round number by this part of a step is on it.
_ON_A_STEP = 1e-9


def sweep_range(problem: Problem, parameter: Parameter) -> tuple[float, float]:
    """A range that shows how the bound depends on `parameter`, with its present value inside."""
    if parameter in ("threshold", "mean"):
        if problem.mean is None:
            return _envelope_range(problem)
        return _seesaw_range(problem, parameter, problem.mean)
    value, swing = value_of(problem, parameter), usual_size(problem, parameter)
    if isinstance(parameter, int):
        gentlest, length = gentlest_slope(problem, parameter), float(range_lengths(problem)[parameter]) or 1.0
        if math.isinf(value):
            return gentlest, round_outward(gentlest + 4 * swing / length, up=True, digits=1)
        return gentlest, 2 * value if value else swing / length
    return 0.0, 3 * value if 0 < value < math.inf else round_outward(swing / 4, up=True, digits=1)


def evenly_spaced(low: float, high: float, count: int) -> list[float]:
    """`count` values from `low` to `high` that read well in a table."""
    return [tidy(value) for value in np.linspace(low, high, count)]


def round_steps(low: float, high: float, most: int) -> list[float]:
    """Up to about `most` values from `low` to `high`, whose step is 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(lead * power for lead in (1, 2, 5, 10) if (high - low) / (lead * power) <= most)
    multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
    return sorted({low, high, *(tidy(multiple * step) for multiple in multiples)})


def _envelope_range(problem: Problem) -> tuple[float, float]:
    """With no mean: from where nothing in service can fail, to where all of it must."""
    low, high = response_span(problem)
    spread = high - low or usual_swing(problem)
    room = spread / 50 if high > low else spread / 2
    return _round_ends((low - room, high + room, problem.threshold), spread)


def _seesaw_range(problem: Problem, parameter: Parameter, mean: float) -> tuple[float, float]:
    """From a little past where the threshold meets the mean, to well on the safe side."""
    side, threshold, swing = safe_side(problem), problem.threshold, usual_swing(problem)
    levels = [*problem.values, threshold, mean]
    if problem.has_model:
        levels += [tidy(end, digits=12) for end in response_span(problem)]
    spread = float(np.ptp(levels)) or swing
    if parameter == "threshold":
        unsafe_end = mean + side * spread / 10
        safe_end = mean - side * max(1.1 * spread, 1.5 * abs(mean - threshold))
    else:
        unsafe_end = threshold - side * spread / 10
        safe_end = threshold + side * min(swing, 2 * spread)
    return _round_ends((unsafe_end, safe_end, value_of(problem, parameter)), spread)


def _round_ends(shown: tuple[float, ...], spread: float) -> tuple[float, float]:
    step = 10.0 ** math.floor(math.log10(1.5 * spread) - 0.5)
    first = math.floor(min(shown) / step + _ON_A_STEP)
    last = math.ceil(max(shown) / step - _ON_A_STEP)
    return tidy(first * step), tidy(last * step)
