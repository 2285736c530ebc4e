"""Solves that are cut off by steps, not seconds, so that advice is the same on any machine and under any load."""

import itertools
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from louq_core.bounds.bracket import Bound, check_order, checked_bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.seesaw.ladder import CLOSES_UP_TO
from louq_core.bounds.solve import GAP, Enough, solve
from louq_core.errors import UnreachableMean
from louq_core.knowledge.envelope import safe_side
from louq_core.knowledge.problem import NO_LIMITS, Problem, moving_inputs
from louq_core.knowledge.scenario import probability_slack

# Past so many observations a step's cost grows in proportion to them.
_CHEAP_OBSERVATIONS = 2000
# With many inputs, the search for a witness ends after so many steps in a row that move neither end of the bracket.
IDLE_STEPS = 2
_DEPENDENT_STEPS, _LINE_STEPS = 120, 12


def has_many_inputs(problem: Problem) -> bool:
    """Whether more inputs can move the response than a bracket is known to close with."""
    return bool(moving_inputs(problem).sum() > CLOSES_UP_TO)


def rests_on_ceiling(problem: Problem) -> bool:
    """Whether the proved end is as a rule the bound for dependent inputs, which dearer steps seldom better."""
    return problem.independent and problem.mean is not None and not problem.has_service and has_many_inputs(problem)


def affordable_steps(problem: Problem, steps: int) -> int:
    """So many `steps`, or fewer for a long table, so that they take about as long."""
    return math.ceil(steps * _CHEAP_OBSERVATIONS / max(len(problem.values), _CHEAP_OBSERVATIONS))


def budgeted_bound(problem: Problem, gap: float, steps: int, enough: Enough = lambda *_: False) -> Bound:
    """The bracket for consistent data after so many `steps`, or as soon as it is `enough(attained, proved)`.

    Steps count from the first witness on, since there is no bracket without one.
    """
    if not rests_on_ceiling(problem):
        return _solved(problem, gap, steps, enough)
    result = until_idle(problem, gap, steps, IDLE_STEPS, enough)
    if result.status == "converged" or enough(result.attained, result.proved):
        return result
    # Independent inputs are a case of dependent ones, so this proof holds for them.
    ceiling = _solved(problem.replace(independent=False), gap, steps, enough)
    return with_earlier_proof(problem, result, ceiling.proved)


@lru_cache(maxsize=2)  # a plan and its remedy both ask
def dependent_bound(problem: Problem) -> Bound:
    """The bracket if the inputs may depend on each other. Its proof holds for independent ones too."""
    return _solved(problem.replace(independent=False), GAP, _DEPENDENT_STEPS, lambda *_: False)


def bracket_by_line(problem: Problem, near: Problem) -> Bound | None:
    """A cheap bracket with many inputs: the worst scenario on one line, and no proof. None where that does not apply.

    The line passes through the failing point of the worst case of a `near` problem, along the input that swings most.
    Pinning the other inputs only leaves scenarios out, unless a limit or a model is carried along one of them.
    """
    if not rests_on_ceiling(near) or problem.limits != NO_LIMITS or problem.has_model:
        return None
    axis = (near.rises.steepest_finite * np.ptp(near.rises.coordinates(near.ranges.T), axis=0)).argmax()
    try:
        witness = dependent_bound(near).witness
        through = witness.points[(safe_side(near) * witness.values).argmin()]
        ranges = np.column_stack([through, through])
        ranges[axis] = problem.ranges[axis]
        on_line = _solved(problem.replace(ranges=ranges), GAP, _LINE_STEPS, lambda *_: False)
    except UnreachableMean:  # the mean may need a point that is not on this line
        return None
    return checked_bound(problem, on_line.witness, 1.0, "time_limit")


def _solved(problem: Problem, gap: float, steps: int, enough: Enough) -> Bound:
    taken = itertools.count(1)
    return solve(problem, gap, Clock(None), lambda *ends: enough(*ends) or next(taken) >= steps)


def until_idle(problem: Problem, gap: float, steps: int, idle: int, enough: Enough = lambda *_: False) -> Bound:
    """The bracket once a witness can fail and so many `idle` steps in a row have moved neither end, if that is soon."""
    brackets: list[tuple[float, float]] = []

    def is_finished(attained: float, proved: float) -> bool:
        brackets.append((attained, proved))
        return enough(attained, proved) or (attained > 0 and brackets.count((attained, proved)) > idle)

    return _solved(problem, gap, steps, is_finished)


def with_earlier_proof(problem: Problem, result: Bound, earlier: float) -> Bound:
    """`result`, narrowed by a bound that was proved from less knowledge. Knowing more never raises P̂.

    Raises:
        BrokenProof: The new witness fails more often than the earlier proof allows.
    """
    check_order(result.attained, earlier, probability_slack(problem))
    # If the two cross by rounding, the witness gives way.
    return replace(result, attained=min(result.attained, earlier), proved=min(result.proved, earlier))
