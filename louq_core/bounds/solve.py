"""`bound`: hand the problem to the solver that applies."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial

from louq_core.bounds.bracket import Bound, Status, checked_bound
from louq_core.bounds.clock import TIME_LIMIT, Callback, Clock
from louq_core.bounds.line.exact import line_bound
from louq_core.bounds.seesaw.ladder import CLOSES_UP_TO, ladder_steps
from louq_core.errors import BadInput
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import check_consistent
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import failure_probability

GAP = 1e-4
_LEAST_GAP = 1e-9
# A result needs a witness, so the search for the first may overrun the limit by this many seconds.
_GRACE = 5.0


def bound(
    problem: Problem,
    *,
    gap: float = GAP,
    time_limit: float | None = TIME_LIMIT,
    callback: Callback[Bound] | None = None,
) -> Bound:
    """Bracket the greatest probability of failure (P̂) that the problem's information allows.

    Args:
        problem: The observations and assumptions.
        gap: Stop once `proved − attained` is this small. Past four inputs it may never be.
        time_limit: Stop after about this many seconds with a valid, wider bracket. None sets no limit.
        callback: Called about ten times a second with the bracket so far. Returning True cancels.

    Raises:
        InconsistentData: Two observations contradict the constants, tolerance and errors.
        UnreachableMean: No admissible response has the stated mean.

    Example:
        >>> one_point = Problem([0.375], [0.25], ranges=[0, 1], lipschitz=1, threshold=0, mean_at_least=0.5)
        >>> round(bound(one_point).proved, 6)
        0.428571
    """
    check_gap(gap)
    clock = Clock(time_limit, callback)
    check_consistent(problem)
    return solve(problem, gap, clock)


def practical_gap(problem: Problem) -> float:
    """The narrowest gap that a problem with this many live inputs tends to reach in a few seconds."""
    return 1e-6 if len(canonical(problem).widths) < CLOSES_UP_TO else 1e-3


def check_gap(gap: float) -> None:
    if not 0 <= gap <= 1:
        raise BadInput(f"The gap is {gap}. Give a probability from 0 to 1, such as {GAP}.")


def solve(
    problem: Problem, gap: float, clock: Clock[Bound], enough: Callable[[float, float], bool] | None = None
) -> Bound:
    """`bound` for observations that are known to be consistent.

    `enough(attained, proved)` is asked after each step, and ends the run as a time limit would.
    """
    form, gap = canonical(problem), max(gap, _LEAST_GAP)
    if len(form.widths) == 1:
        return line_bound(form)
    last, stopped_at = None, math.inf
    status: Status = "converged"
    for step in ladder_steps(form, gap):
        if step is None:
            stopped_at = min(stopped_at, clock.elapsed) if clock.stopped() else math.inf
            if clock.elapsed > stopped_at + _GRACE:
                raise BadInput(
                    "Time ran out before any response with this mean was found. Allow more time, or ease the mean."
                )
            continue
        last = step
        if clock.stopped(partial(checked_bound, problem, *step, "cancelled")):
            status = clock.status
            break
        if enough and enough(failure_probability(problem, step[0]), step[1]):
            status = "time_limit"
            break
    if last is None:
        raise RuntimeError("The ladder ended without a witness, which is a bug.")
    result = checked_bound(problem, *last)
    return result if result.proved - result.attained <= gap else dataclasses.replace(result, status=status)
