"""`bound`: hand the problem to the solver that applies."""

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial

from louq_core.bounds.bracket import Bound, Progress, Status, checked_progress
from louq_core.bounds.clock import TIME_LIMIT, Callback, Clock
from louq_core.bounds.line.exact import line_bound
from louq_core.bounds.seesaw.ladder import CLOSES_UP_TO, ladder_steps
from louq_core.errors import BadInput
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem
from louq_core.tolerances import LEAST_GAP

GAP = 1e-4
# The gaps that a few seconds tend to reach, with fewer than four inputs and with more.
_FEW_INPUTS_GAP, _MANY_INPUTS_GAP = 1e-6, 1e-3
# A result needs a witness, so the search for the first may overrun the limit by this many seconds.
_GRACE = 5.0

# Asked after each step, with `attained` and `proved`. True ends the run as a time limit would.
Enough = Callable[[float, float], bool]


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
    return _FEW_INPUTS_GAP if len(canonical(problem).widths) < CLOSES_UP_TO else _MANY_INPUTS_GAP


def check_gap(gap: float) -> None:
    if not 0 <= gap <= 1:
        raise BadInput(f"The gap is {gap}. Give a probability from 0 to 1, such as {GAP}.")


def solve(problem: Problem, gap: float, clock: Clock[Bound], enough: Enough | None = None) -> Bound:
    """`bound` for observations that are known to be consistent."""
    form, gap = canonical(problem), max(gap, LEAST_GAP)
    if len(form.widths) == 1:
        return line_bound(form)
    last, status = _follow(problem, ladder_steps(form, gap), clock, enough)
    result = checked_progress(problem, last)
    if result.proved - result.attained <= gap:
        return result
    return dataclasses.replace(result, status=status)


def _follow(
    problem: Problem, steps: Iterator[Progress | None], clock: Clock[Bound], enough: Enough | None
) -> tuple[Progress, Status]:
    """Take `steps` until they end or must stop. Gives the last, and why it is the last."""
    progress: Progress | None = _first_witness(steps, clock)
    while progress is not None:
        last = progress
        if clock.stopped(partial(checked_progress, problem, last, "cancelled")):
            return last, clock.status
        if enough and enough(last.probability(problem), last.proved):
            return last, "time_limit"
        progress = next(steps, None)
    return last, "converged"


def _first_witness(steps: Iterator[Progress | None], clock: Clock[Bound]) -> Progress:
    grace: Clock[None] | None = None
    while (progress := next(steps)) is None:
        if grace is None and clock.stopped():
            grace = Clock(_GRACE)
        if grace is not None and grace.stopped():
            raise BadInput(
                "Time ran out before any response with this mean was found. Allow more time, or ease the mean."
            )
    return progress
