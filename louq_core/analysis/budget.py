"""Solves that are cut off by steps, not seconds, so that advice is the same on any machine and under any load."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

from louq_core.bounds.bracket import Bound, check_order
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import solve
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import probability_slack

# Past so many observations a step's cost grows in proportion to them.
_CHEAP_OBSERVATIONS = 2000


def affordable_steps(problem: Problem, steps: int) -> int:
    """So many `steps`, or fewer for a long table, so that they take about as long."""
    return math.ceil(steps * _CHEAP_OBSERVATIONS / max(len(problem.values), _CHEAP_OBSERVATIONS))


def budgeted_bound(
    problem: Problem, gap: float, steps: int, enough: Callable[[float, float], bool] | None = None
) -> Bound:
    """The bracket for consistent data after so many `steps`, or as soon as it is `enough(attained, proved)`.

    Steps count from the first witness on, since there is no bracket without one.
    """
    taken = itertools.count(1)

    def is_finished(attained: float, proved: float) -> bool:
        if enough is not None and enough(attained, proved):
            return True
        return next(taken) >= steps

    return solve(problem, gap, Clock(None), is_finished)


def with_earlier_proof(problem: Problem, result: Bound, earlier: float) -> Bound:
    """`result`, narrowed by a bound that was proved from fewer observations. More data never raise P̂.

    Raises:
        BrokenProof: The new witness fails more often than the earlier proof allows.
    """
    check_order(result.attained, earlier, probability_slack(problem))
    # If the two cross by rounding, the witness gives way.
    return replace(result, attained=min(result.attained, earlier), proved=min(result.proved, earlier))
