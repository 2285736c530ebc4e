"""The ranges over which a curve or a slider shows the threshold or an assumption."""

import math

import numpy as np

from louq_core.analysis.sensitivity import Parameter, value_of, widest_swing
from louq_core.knowledge.envelope import safe_side
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward

# An end that misses a round number by this part of a step is on it.
_ON_A_STEP = 1e-9


def sweep_range(problem: Problem, parameter: Parameter) -> tuple[float, float]:
    """A range that shows how the bound depends on `parameter`, with its present value inside."""
    value = value_of(problem, parameter)
    swing = widest_swing(problem) or abs(value) or 1.0
    if parameter in ("threshold", "mean"):
        return _response_range(problem, parameter, swing)
    if isinstance(parameter, int):
        width = float(np.ptp(problem.ranges[parameter])) or 1.0
        return 0.0, 2 * value if value else swing / width
    return 0.0, 3 * value if value else round_outward(swing / 4, up=True, digits=1)


def evenly_spaced(low: float, high: float, count: int) -> list[float]:
    """`count` values from `low` to `high` that read well in a table."""
    return [_tidy(value) for value in np.linspace(low, high, count)]


def _response_range(problem: Problem, parameter: Parameter, swing: float) -> tuple[float, float]:
    """From a little past where the threshold meets the mean and the bound is 1, to well on the safe side."""
    side, mean, threshold = safe_side(problem), problem.mean, problem.threshold
    spread = float(np.ptp(np.append(problem.values, [threshold, mean]))) or swing
    if parameter == "threshold":
        unsafe_end = mean + side * spread / 10
        safe_end = mean - side * max(1.1 * spread, 1.5 * abs(mean - threshold))
    else:
        unsafe_end = threshold - side * spread / 10
        safe_end = threshold + side * min(swing, 2 * spread)
    shown = (unsafe_end, safe_end, value_of(problem, parameter))
    step = 10.0 ** math.floor(math.log10(1.5 * spread) - 0.5)
    first = math.floor(min(shown) / step + _ON_A_STEP)
    last = math.ceil(max(shown) / step - _ON_A_STEP)
    return _tidy(first * step), _tidy(last * step)


def _tidy(value: float) -> float:
    """0.3, not 0.30000000000000004."""
    return float(f"{value:.14g}")
