"""How the bound moves with the threshold and with each assumption, and what it would take to be safe."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, partial
from typing import Literal

import numpy as np

from louq_core.analysis.budget import affordable_steps, budgeted_bound
from louq_core.analysis.executor import fan_out
from louq_core.analysis.verdict import highest_height, is_acceptable, markov_bound
from louq_core.bounds.bracket import Bound
from louq_core.bounds.solve import GAP, bound
from louq_core.errors import BadInput, InconsistentData, UnreachableMean
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import distance_blocks, safe_side, scaled
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward

# "threshold", "mean", "tolerance", or the position of the input whose slope is meant.
Parameter = str | int
_BISECTIONS = 15
_DOUBLINGS = 12
# A remedy's solves end as soon as the verdict is known, so this gap and these steps matter only on the edge.
_DECISION_GAP, _DECISION_STEPS = 1e-6, 120
# With more inputs than this a step costs ten times as much, and the edge is seldom decided anyway.
_CHEAP_INPUTS, _DEAR_STEPS = 3, 45
# A remedy is quoted to so many digits of the interval that was searched.
_REMEDY_DIGITS = 4
# Responses that differ by this part of their size differ only by rounding, and need no slope.
_RESPONSE_ROUNDING = 1e-12
# The least fitting value is raised by this part, so that rounding cannot make it contradict the data.
_INSIDE_THE_EDGE = 1e-9


def assumptions(problem: Problem) -> list[Parameter]:
    return ["mean", *range(len(problem.names)), "tolerance"]


def value_of(problem: Problem, parameter: Parameter) -> float:
    return float(problem.lipschitz[parameter] if isinstance(parameter, int) else getattr(problem, parameter))


def with_value(problem: Problem, parameter: Parameter, value: float) -> Problem:
    if isinstance(parameter, int):
        slopes = problem.lipschitz.copy()
        slopes[parameter] = value
        return problem.replace(lipschitz=slopes)
    if parameter == "mean":  # the other limit never lowers P̂, and must not stand in this one's way
        return problem.replace(**{"mean_at_least": None, "mean_at_most": None, problem.mean_key: value})
    return problem.replace(**{parameter: value})


def least_fitting(problem: Problem, parameter: Parameter) -> float:
    """The least tolerance or slope that fits the data, with all else held. Infinite if none does."""
    sites = scaled(with_value(problem, parameter, 0.0), problem.points)
    tolerance = 0.0 if parameter == "tolerance" else problem.tolerance
    low, high = problem.values - problem.error, problem.values + problem.error + tolerance
    least = 0.0
    noise = _RESPONSE_ROUNDING * float(np.abs(problem.values).max(initial=0))
    for rows, distance in distance_blocks(sites, sites):
        needed = low[rows, None] - high - distance
        if isinstance(parameter, int):
            apart = np.abs(problem.points[rows, parameter, None] - problem.points[:, parameter])
            with np.errstate(divide="ignore", over="ignore"):
                needed = needed[needed > noise] / apart[needed > noise]
        least = max(least, float(needed.max(initial=0)))
    return least


def with_edge_of_fit(values: Sequence[float], least: float) -> list[float]:
    """Rising `values`, with the `least` that fits the data if it lies among them, so that a curve starts there."""
    if not values[0] < least < values[-1]:
        return list(values)
    return sorted({*values, least * (1 + _INSIDE_THE_EDGE)})


def widest_swing(problem: Problem) -> float:
    """The most that the slopes and the tolerance let two responses differ within the ranges."""
    form = canonical(problem)
    return float(form.widths.sum() + form.tolerance) * form.unit


@dataclass(frozen=True, eq=False)
class SweepPoint:
    """The bracket and Markov's bound at `value`, or the `error` that this value leads to."""

    value: float
    bound: Bound | None = None
    markov: float | None = None
    error: InconsistentData | UnreachableMean | None = None


def sweep(
    problem: Problem,
    parameter: Parameter,
    values: Sequence[float],
    *,
    gap: float = GAP,
    time_limit: float | None,
    executor: Executor | None = None,
) -> Iterator[SweepPoint]:
    """The bound at each of `values`, in order, as each is ready. `time_limit` is for each."""
    for value in values:
        with_value(problem, parameter, value)  # refuse a bad value before any work
    return fan_out(partial(_sweep_point, problem, parameter, gap, time_limit), values, executor)


def _sweep_point(
    problem: Problem, parameter: Parameter, gap: float, time_limit: float | None, value: float
) -> SweepPoint:
    changed = with_value(problem, parameter, value)
    try:
        return SweepPoint(value, bound(changed, gap=gap, time_limit=time_limit), markov_bound(changed))
    except (InconsistentData, UnreachableMean) as error:
        return SweepPoint(value, error=error)


@dataclass(frozen=True)
class Remedy:
    """The loosest `value` of one assumption that is proved to reach the acceptable probability.

    `outcome` is "none" if no value that fits the data does, "any" if the assumption does not matter, and
    "unknown" if the brackets were too wide to find one.
    """

    parameter: Parameter
    current: float
    outcome: Literal["value", "none", "any", "unknown"]
    value: float | None = None


def what_it_would_take(problem: Problem, acceptable: float) -> Iterator[Remedy]:
    """For the mean, each slope and the tolerance in turn, with the others held. The data must be consistent."""
    for parameter in assumptions(problem):
        yield _remedy(problem, parameter, acceptable)


class _Finding(Enum):
    """What one value of an assumption leads to."""

    SAFE = auto()
    NOT_PROVABLE = auto()
    UNDECIDED = auto()
    # The mean is out of reach, which happens only on the strict side.
    IMPOSSIBLE = auto()

    @property
    def is_too_loose(self) -> bool:
        return self in (_Finding.NOT_PROVABLE, _Finding.UNDECIDED)


_Try = Callable[[float], _Finding]


def _try_value(problem: Problem, parameter: Parameter, acceptable: float, value: float) -> _Finding:
    def is_decided(attained: float, proved: float) -> bool:
        return is_acceptable(proved, acceptable) or not is_acceptable(attained, acceptable)

    steps = affordable_steps(problem, _DECISION_STEPS if len(problem.names) <= _CHEAP_INPUTS else _DEAR_STEPS)
    try:
        result = budgeted_bound(with_value(problem, parameter, value), _DECISION_GAP, steps, is_decided)
    except (UnreachableMean, BadInput):
        return _Finding.IMPOSSIBLE
    if is_acceptable(result.proved, acceptable):
        return _Finding.SAFE
    return _Finding.UNDECIDED if is_acceptable(result.attained, acceptable) else _Finding.NOT_PROVABLE


def _remedy(problem: Problem, parameter: Parameter, acceptable: float) -> Remedy:
    """P̂ never falls on the way from the strict end to the loose one, so the loosest safe value is bisected for."""
    current = value_of(problem, parameter)
    attempt = cache(partial(_try_value, problem, parameter, acceptable))
    strict = _strict_end(problem, parameter)
    loose = _loose_end(problem, parameter, attempt)
    if attempt(loose) is _Finding.SAFE:
        return Remedy(parameter, current, "any")
    if attempt(strict).is_too_loose:
        loose = strict
    else:
        edge, beyond = _bisect(strict, loose, attempt)
        tidy = _rounded_to_strict(edge, strict, loose)
        fits = parameter == "mean" or tidy >= least_fitting(problem, parameter)
        if fits and attempt(tidy) is _Finding.SAFE:
            return Remedy(parameter, current, "value", tidy)
        if attempt(edge) is _Finding.SAFE:
            return Remedy(parameter, current, "value", edge)
        loose = beyond
    return Remedy(parameter, current, "unknown" if attempt(loose) is _Finding.UNDECIDED else "none")


def _strict_end(problem: Problem, parameter: Parameter) -> float:
    """The least slope or tolerance that fits the data, or a mean that is as safe as it could be."""
    if parameter != "mean":
        return min(value_of(problem, parameter), least_fitting(problem, parameter))
    side = safe_side(problem)
    height = min(highest_height(problem), widest_swing(problem))
    margin = side * (problem.mean - problem.threshold)
    return problem.threshold + side * max(height, margin)


def _loose_end(problem: Problem, parameter: Parameter, attempt: _Try) -> float:
    """A mean at the threshold; or a slope or tolerance that is too loose, if doubling finds one."""
    if parameter == "mean":
        return problem.threshold
    loose = 2 * value_of(problem, parameter)
    if loose == 0:
        loose = widest_swing(problem) or 1.0
        if isinstance(parameter, int):
            loose /= float(np.ptp(problem.ranges[parameter])) or 1.0
    for _ in range(_DOUBLINGS):
        if attempt(loose).is_too_loose:
            break
        loose *= 2
    return loose


def _bisect(strict: float, loose: float, attempt: _Try) -> tuple[float, float]:
    """The same two ends, close together."""
    for _ in range(_BISECTIONS):
        middle = (strict + loose) / 2
        if attempt(middle).is_too_loose:
            loose = middle
        else:
            strict = middle
    return strict, loose


def _rounded_to_strict(value: float, strict: float, loose: float) -> float:
    """An interval that is narrow for its distance from 0 needs more digits."""
    narrowness = abs(strict) / (abs(strict - loose) or 1.0)
    extra_digits = int(math.log10(max(narrowness, 1.0)))
    return round_outward(value, up=strict > loose, digits=_REMEDY_DIGITS + extra_digits)
