"""How the bound moves with the threshold and with each assumption, and what it would take to be safe."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache, partial
from typing import Literal

from louq_core.analysis.budget import (
    IDLE_STEPS,
    affordable_steps,
    bracket_by_line,
    budgeted_bound,
    dependent_bound,
    has_many_inputs,
    rests_on_ceiling,
    until_idle,
)
from louq_core.analysis.executor import fan_out
from louq_core.analysis.parameters import (
    MODEL_ERROR,
    Parameter,
    assumptions,
    least_fitting,
    range_lengths,
    usual_size,
    usual_swing,
    value_of,
    widest_swing,
    with_value,
)
from louq_core.analysis.verdict import highest_height, is_acceptable, markov_bound
from louq_core.bounds.bracket import Bound
from louq_core.bounds.solve import GAP, bound, practical_gap
from louq_core.errors import InconsistentData, NoScenarioFound, UnreachableMean
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import observed_limits, safe_side
from louq_core.knowledge.problem import NO_LIMITS, Problem
from louq_core.rounding import round_outward

__all__ = ["Parameter", "Remedy", "SweepPoint", "assumptions", "sweep", "value_of", "what_it_would_take", "with_value"]

_BISECTIONS = 15
# Where solves are dear, a remedy is found to a hundredth or so of the interval.
_DEAR_BISECTIONS = 6
# A margin that is worked out, and not searched for, is tried this part over itself and this part under.
_PAST_THE_EDGE, _SHORT_OF_EDGE = 1e-3, 0.02
_DOUBLINGS = 12
# Where nothing caps the response, means are tried up to so many of its usual swings from the threshold.
_FAR_MEAN = 4
# A remedy's solves end as soon as the verdict is known, so this gap and these steps matter only on the edge.
_DECISION_GAP, _DECISION_STEPS = 1e-6, 120
# With more inputs than this a step costs ten times as much, and the edge is seldom decided anyway.
_CHEAP_INPUTS, _DEAR_STEPS = 3, 45
# With service conditions the edge is never decided, only approached. So the gap is this share of what is acceptable.
_SERVICE_GAP_SHARE, _SERVICE_STEPS = 0.02, 20
# A remedy is quoted to so many digits of the interval that was searched.
_REMEDY_DIGITS = 4


@dataclass(frozen=True, eq=False)
class SweepPoint:
    """The bracket at `value`, with Markov's bound if there is a mean; or the `error` that this value leads to."""

    value: float
    bound: Bound | None = None
    markov: float | None = None
    error: InconsistentData | UnreachableMean | NoScenarioFound | None = None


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
    solver = partial(bound, gap=gap, time_limit=time_limit)
    return fan_out(partial(_sweep_point, problem, parameter, solver), values, executor)


def rough_curve(problem: Problem, thresholds: Sequence[float]) -> list[SweepPoint]:
    """For consistent data with many inputs: at each threshold, the bracket once it has stopped moving quickly."""
    solver = partial(until_idle, gap=practical_gap(problem), steps=_DEAR_STEPS, idle=IDLE_STEPS)
    return [_sweep_point(problem, "threshold", solver, value) for value in thresholds]


def _sweep_point(
    problem: Problem, parameter: Parameter, solver: Callable[[Problem], Bound], value: float
) -> SweepPoint:
    changed = with_value(problem, parameter, value)
    try:
        result = solver(changed)
        return SweepPoint(value, result, None if changed.mean is None else markov_bound(changed))
    except (InconsistentData, UnreachableMean, NoScenarioFound) as error:
        return SweepPoint(value, error=error)


@dataclass(frozen=True)
class Remedy:
    """The loosest `value` of one assumption that is proved to reach the acceptable probability.

    `outcome` is "none" if no value that fits the data does, "any" if the assumption does not matter, and
    "unknown" if the brackets were too wide to find one. A mean is `beyond_data` if it is safer than every result.
    """

    parameter: Parameter
    current: float
    outcome: Literal["value", "none", "any", "unknown"]
    value: float | None = None
    beyond_data: bool = False


def what_it_would_take(problem: Problem, acceptable: float) -> Iterator[Remedy]:
    """For each of the `assumptions` in turn, with the others held. The data must be consistent."""
    for parameter in assumptions(problem):
        found = _remedy(problem, parameter, acceptable)
        yield replace(found, beyond_data=_is_beyond_data(problem, found))


def _is_beyond_data(problem: Problem, found: Remedy) -> bool:
    """A one-sided result that is open on the safe side may lie anywhere there."""
    if found.parameter != "mean" or found.value is None or not len(problem.values):
        return False
    least, greatest = observed_limits(problem)
    return bool(found.value > greatest.max() if problem.fails == "below" else found.value < least.min())


class _Finding(Enum):
    """What one value of an assumption leads to."""

    SAFE = auto()
    NOT_PROVABLE = auto()
    UNDECIDED = auto()
    # The mean is out of reach, or the data contradict a limit or a model. Either happens only on the strict side.
    IMPOSSIBLE = auto()
    # So it seems, but that is not proved.
    NO_SCENARIO = auto()

    @property
    def is_too_loose(self) -> bool:
        return self in (_Finding.NOT_PROVABLE, _Finding.UNDECIDED)


_Try = Callable[[float], _Finding]


def _try_value(problem: Problem, parameter: Parameter, acceptable: float, value: float) -> _Finding:
    def is_decided(attained: float, proved: float) -> bool:
        return is_acceptable(proved, acceptable) or not is_acceptable(attained, acceptable)

    gap, steps = _DECISION_GAP, _DECISION_STEPS if len(problem.names) <= _CHEAP_INPUTS else _DEAR_STEPS
    if problem.has_service:
        gap, steps = min(practical_gap(problem), _SERVICE_GAP_SHARE * acceptable), _SERVICE_STEPS
    changed = with_value(problem, parameter, value)
    try:
        # No pair clashes at the values that are tried, but a limit or a model still may.
        if changed.limits != NO_LIMITS or changed.has_model:
            check_consistent(changed)
        result = bracket_by_line(changed, near=problem)
        if result is None or not is_decided(result.attained, result.proved):
            result = budgeted_bound(changed, gap, affordable_steps(problem, steps), is_decided)
    except (UnreachableMean, InconsistentData):
        return _Finding.IMPOSSIBLE
    except NoScenarioFound:
        return _Finding.NO_SCENARIO
    if is_acceptable(result.proved, acceptable):
        return _Finding.SAFE
    return _Finding.UNDECIDED if is_acceptable(result.attained, acceptable) else _Finding.NOT_PROVABLE


def _remedy(problem: Problem, parameter: Parameter, acceptable: float) -> Remedy:
    """P̂ never falls on the way from the strict end to the loose one, so the loosest safe value is bisected for."""
    current = value_of(problem, parameter)
    attempt = cache(partial(_try_value, problem, parameter, acceptable))
    strict = _strict_end(problem, parameter)
    if attempt(strict).is_too_loose:
        return Remedy(parameter, current, "unknown" if attempt(strict) is _Finding.UNDECIDED else "none")
    may_be_unlimited = isinstance(parameter, int) or parameter == MODEL_ERROR
    if may_be_unlimited and attempt(math.inf) is _Finding.SAFE:
        return Remedy(parameter, current, "any")
    loose = _loose_end(problem, parameter, attempt)
    if attempt(loose) is _Finding.SAFE:
        if may_be_unlimited:  # larger ones may do too, but not all
            return Remedy(parameter, current, "value", loose)
        return Remedy(parameter, current, "any")
    if parameter == "mean" and (mean := _mean_by_ceiling(problem, acceptable)) is not None:
        return Remedy(parameter, current, "value", mean)
    edge, beyond = _bisect(problem, strict, loose, attempt)
    if attempt(edge) is _Finding.NO_SCENARIO:
        return Remedy(parameter, current, "unknown")
    tidy = _rounded_to_strict(edge, strict, loose)
    fits = parameter == "mean" or tidy >= least_fitting(problem, parameter)
    if fits and attempt(tidy) is _Finding.SAFE:
        return Remedy(parameter, current, "value", tidy)
    if attempt(edge) is _Finding.SAFE:
        return Remedy(parameter, current, "value", edge)
    return Remedy(parameter, current, "unknown" if attempt(beyond) is _Finding.UNDECIDED else "none")


def _mean_by_ceiling(problem: Problem, acceptable: float) -> float | None:
    """The loosest safe mean without a search, where the bound is 1 − a/R.

    None unless a solve for dependent inputs bears it out, or if the closed-form ceilings allow a looser mean.
    """
    margin = value_of(problem, "mean") - problem.threshold
    if not rests_on_ceiling(problem) or not 0 < (ceiling := dependent_bound(problem).proved) < 1:
        return None
    needed = margin * (1 - acceptable) / (1 - ceiling)
    safer = problem.threshold + needed * (1 + _PAST_THE_EDGE)
    mean = _rounded_to_strict(safer, safer, problem.threshold)
    if _try_value(problem.replace(independent=False), "mean", acceptable, mean) is not _Finding.SAFE:
        return None
    looser = with_value(problem, "mean", problem.threshold + needed * (1 - _SHORT_OF_EDGE))
    return None if is_acceptable(budgeted_bound(looser, GAP, steps=1).proved, acceptable) else mean


def _strict_end(problem: Problem, parameter: Parameter) -> float:
    """The least slope, tolerance or error that fits the data, or a mean that is as safe as it could be."""
    if parameter != "mean":
        return min(value_of(problem, parameter), least_fitting(problem, parameter))
    side = safe_side(problem)
    height = min(highest_height(problem), widest_swing(problem))
    margin = side * (value_of(problem, "mean") - problem.threshold)
    if math.isinf(height):
        height = _FAR_MEAN * max(usual_swing(problem), margin)
    return problem.threshold + side * max(height, margin)


def _loose_end(problem: Problem, parameter: Parameter, attempt: _Try) -> float:
    """A mean at the threshold; or another value that is too loose, if doubling finds one."""
    if parameter == "mean":
        return problem.threshold
    loose = 2 * value_of(problem, parameter)
    if loose == 0:
        loose = usual_size(problem, parameter)
        if isinstance(parameter, int):
            loose /= float(range_lengths(problem)[parameter]) or 1.0
    for _ in range(_DOUBLINGS):
        if attempt(loose).is_too_loose:
            break
        loose *= 2
    return loose


def _bisect(problem: Problem, strict: float, loose: float, attempt: _Try) -> tuple[float, float]:
    """The same two ends, close together. Where solves are dear, only as close as is worth while."""
    is_dear = has_many_inputs(problem) or (problem.has_service and problem.mean is not None)
    is_dear |= problem.has_model and len(problem.names) > 1
    whole = strict, loose
    for count in range(_BISECTIONS):
        ends = attempt(strict), attempt(loose)
        if ends == (_Finding.NO_SCENARIO, _Finding.UNDECIDED):  # neither end is proved, and each try is at its dearest
            break
        if is_dear and count >= _DEAR_BISECTIONS and ends[0] is _Finding.SAFE:
            break
        middle = (strict + loose) / 2
        tidy = _rounded_to_strict(middle, *whole)
        if is_dear and min(strict, loose) < tidy < max(strict, loose):
            middle = tidy  # a value that is fit to quote need not be solved for again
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
