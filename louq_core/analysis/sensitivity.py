"""How the bound moves with the threshold and with each assumption, and what it would take to be safe."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from louq_core.analysis.executor import fan_out
from louq_core.analysis.verdict import highest_height, is_acceptable, markov_bound
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import GAP, bound, solve
from louq_core.errors import BadInput, InconsistentData, UnreachableMean
from louq_core.knowledge.canonical import canonical, safe_side
from louq_core.knowledge.envelope import distance_blocks, scaled
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward

# "threshold", "mean", "tolerance", or the position of the input whose constant is meant.
Parameter = str | int
_BISECTIONS = 15
_DOUBLINGS = 12
_DECISION_SECONDS = 1.0


def assumptions(problem: Problem) -> list[Parameter]:
    return ["mean", *range(len(problem.names)), "tolerance"]


def value_of(problem: Problem, parameter: Parameter) -> float:
    return float(problem.lipschitz[parameter] if isinstance(parameter, int) else getattr(problem, parameter))


def with_value(problem: Problem, parameter: Parameter, value: float) -> Problem:
    if isinstance(parameter, int):
        return problem.replace(lipschitz=np.where(np.arange(len(problem.names)) == parameter, value, problem.lipschitz))
    if parameter == "mean":  # the other limit never lowers P̂, and must not stand in this one's way
        return problem.replace(**{"mean_at_least": None, "mean_at_most": None, problem.mean_key: value})
    return problem.replace(**{parameter: value})


def least_fitting(problem: Problem, parameter: Parameter) -> float:
    """The least tolerance or constant that fits the data, with all else held. Infinite if none does."""
    sites = scaled(with_value(problem, parameter, 0.0), problem.points)
    tolerance = 0.0 if parameter == "tolerance" else problem.tolerance
    low, high = problem.values - problem.error, problem.values + problem.error + tolerance
    least, noise = 0.0, 1e-12 * float(np.abs(problem.values).max(initial=0))
    for rows, distance in distance_blocks(sites, sites):
        needed = low[rows, None] - high - distance
        if isinstance(parameter, int):
            apart = np.abs(problem.points[rows, parameter, None] - problem.points[:, parameter])
            with np.errstate(divide="ignore", over="ignore"):
                needed = needed[needed > noise] / apart[needed > noise]
        least = max(least, float(needed.max(initial=0)))
    return least


def sweep_range(problem: Problem, parameter: Parameter) -> tuple[float, float]:
    """A range that shows how the bound depends on `parameter`, with its present value inside."""
    value, form = value_of(problem, parameter), canonical(problem)
    swing = float(form.widths.sum() + form.tolerance) * form.unit or abs(value) or 1.0
    if isinstance(parameter, int):
        return 0.0, 2 * value or swing / (float(np.ptp(problem.ranges[parameter])) or 1.0)
    if parameter == "tolerance":
        return 0.0, 3 * value or round_outward(swing / 4, up=True, digits=1)
    spread = float(np.ptp(np.append(problem.values, [problem.threshold, problem.mean]))) or swing
    step = 10.0 ** math.floor(math.log10(spread * 1.5) - 0.5)
    side, mean = safe_side(problem), problem.mean
    if parameter == "threshold":
        ends = [mean - side * max(1.1 * spread, 1.5 * abs(mean - value)), mean + side * spread / 10, value]
    else:
        ends = [problem.threshold - side * spread / 10, problem.threshold + side * min(swing, 2 * spread), value]
    return float(f"{math.floor(min(ends) / step + 1e-9) * step:.12g}"), float(
        f"{math.ceil(max(ends) / step - 1e-9) * step:.12g}"
    )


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
    """For the mean, each constant and the tolerance in turn, with the others held. The data must be consistent."""
    for parameter in assumptions(problem):
        yield _remedy(problem, parameter, acceptable)


def _remedy(problem: Problem, parameter: Parameter, acceptable: float) -> Remedy:
    current, undecided = value_of(problem, parameter), []

    def is_safe(value: float) -> bool | None:
        """None where the mean is out of reach, which happens only on the strict side."""

        def decided(attained: float, proved: float) -> bool:
            return is_acceptable(proved, acceptable) or not is_acceptable(attained, acceptable)

        try:
            result = solve(with_value(problem, parameter, value), 1e-6, Clock(_DECISION_SECONDS), decided)
        except (UnreachableMean, BadInput):
            return None
        undecided.append(not decided(result.attained, result.proved))
        return is_acceptable(result.proved, acceptable)

    # P̂ never falls on the way from the `strict` end to the `loose` one.
    form = canonical(problem)
    if parameter == "mean":
        height = min(highest_height(problem), float(form.widths.sum() + form.tolerance) * form.unit)
        strict, loose = (
            problem.threshold + safe_side(problem) * max(height, form.margin * form.unit),
            problem.threshold,
        )
    else:
        strict, loose = min(current, least_fitting(problem, parameter)), sweep_range(problem, parameter)[1]
        for _ in range(_DOUBLINGS):
            if is_safe(loose) is False:
                break
            loose *= 2
    if is_safe(loose):
        return Remedy(parameter, current, "any")
    if is_safe(strict) is not False:
        towards_strict = strict > loose
        digits = 4 + max(0, int(math.log10(max(abs(strict), 1e-300) / (abs(strict - loose) or 1.0))))
        for _ in range(_BISECTIONS):
            middle = (strict + loose) / 2
            strict, loose = (strict, middle) if is_safe(middle) is False else (middle, loose)
        tidy = round_outward(strict, up=towards_strict, digits=digits)
        fits = parameter == "mean" or tidy >= least_fitting(problem, parameter)
        for value in (tidy, strict) if fits else (strict,):
            if is_safe(value):
                return Remedy(parameter, current, "value", value)
    return Remedy(parameter, current, "unknown" if undecided and undecided[-1] else "none")
