"""The planner's solves. Each is cut off by steps, and what it gives is proved for the data that it was given."""

from functools import lru_cache
from typing import NamedTuple

from louq_core.analysis.budget import (
    bracket_by_line,
    budgeted_bound,
    dependent_bound,
    rests_on_ceiling,
    until_idle,
    with_earlier_proof,
)
from louq_core.analysis.verdict import is_acceptable
from louq_core.bounds.bracket import Bound, with_least
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import GAP, least_bound
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import clearances

# A trial only has to rank a candidate. The bound of a chosen shot is shown, and gets more work.
TRIAL_GAP = 1e-3
_TRIAL_STEPS, _CHOSEN_STEPS = 45, 120
# With service conditions a step costs several times as much.
_SERVICE_TRIAL_STEPS, _SERVICE_CHOSEN_STEPS, _LEAST_STEPS = 12, 30, 10
# Risks in service can be tiny, so there the gap is this many times the one asked for, as a part of the bound.
_RELATIVE, _FINEST_GAP = 50, 1e-7
# With dependent inputs each step costs more than the last, so a bracket within this part of the bound will do.
_DEPENDENT_PART = 0.04
# With many inputs, the one search for a witness that a plan makes ends after so many steps that move nothing.
_IDLE_STEPS = 5


class Start(NamedTuple):
    """Where a plan begins: the `problem` that its solves work on, that problem's `bound`, and the `stated` one's."""

    problem: Problem
    bound: Bound
    stated: Bound


@lru_cache(maxsize=2)  # a plan, its rival and its outlook all begin here
def start_of(problem: Problem) -> Start:
    """Where the bound for dependent inputs is the best proof to hand, a plan works on that alone.

    It holds for independent inputs too, its bracket closes quickly, and its witness shows where a shot can lower it.
    """
    if not rests_on_ceiling(problem):
        result = chosen_bound(problem)
        return Start(problem, result, result)
    ceiling = dependent_bound(problem)
    stated = until_idle(problem, GAP, _CHOSEN_STEPS, _IDLE_STEPS, lambda attained, _: ceiling.proved - attained <= GAP)
    if stated.proved < ceiling.proved - GAP:
        return Start(problem, stated, stated)
    return Start(problem.replace(independent=False), ceiling, with_earlier_proof(problem, stated, ceiling.proved))


def witness_survives(result: Bound, after: Problem) -> bool:
    """Whether the witness fits the last observation of `after`, which is all that is new there."""
    return len(result.witness.weights) > 0 and bool(clearances(after, result.witness)[-1] >= -1)


def cannot_move(result: Bound, after: Problem) -> bool:
    """A closed bracket whose witness survives one more observation is still the bracket, and needs no solve."""
    return result.proved - result.attained <= GAP and not after.has_service and witness_survives(result, after)


def trial_bound(problem: Problem, gap: float = TRIAL_GAP) -> Bound:
    return _bound(problem, gap, _SERVICE_TRIAL_STEPS if problem.has_service else _TRIAL_STEPS)


def chosen_bound(problem: Problem) -> Bound:
    return _bound(problem, GAP, _SERVICE_CHOSEN_STEPS if problem.has_service else _CHOSEN_STEPS)


def deciding_bound(problem: Problem, acceptable: float, start: Problem) -> Bound:
    """`chosen_bound`, cut short once its witness shows that no proof can be within what is `acceptable`.

    `problem` is `start` with some more observations.
    """
    if problem.has_service:
        return chosen_bound(problem)
    by_line = bracket_by_line(problem, near=start)
    if by_line is not None and not is_acceptable(by_line.attained, acceptable):
        return by_line
    return budgeted_bound(problem, GAP, _CHOSEN_STEPS, lambda attained, _: not is_acceptable(attained, acceptable))


def _bound(problem: Problem, gap: float, steps: int) -> Bound:
    if not problem.has_service:
        return budgeted_bound(problem, gap, steps)

    part = _RELATIVE * gap if problem.independent else max(_RELATIVE * gap, _DEPENDENT_PART)

    def is_close(attained: float, proved: float) -> bool:
        return proved - attained <= part * proved

    return budgeted_bound(problem, _FINEST_GAP, steps, is_close)


def least_of(problem: Problem, result: Bound, earlier: float = 0.0) -> float:
    """The lower end that goes with `result`. One that was proved `earlier`, from fewer observations, still holds."""
    gap = max(_FINEST_GAP, _RELATIVE * GAP * result.proved)
    least = least_bound(problem, gap, Clock(None, steps=_LEAST_STEPS))
    return with_least(problem, result, max(least, earlier)).least
