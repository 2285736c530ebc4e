"""Which facts the observations contradict, and how far a limit must give way."""

import math

from louq_core.errors import InconsistentData
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import NO_LIMITS, Problem
from louq_core.rounding import round_outward
from louq_core.study import facts


def clashing_facts(problem: Problem) -> list[str]:
    """Of a problem whose observations contradict it, the directions, limits or model without which they would not."""
    suspects = [fact for fact in facts.facts_in(problem) if fact in (facts.DIRECTIONS, facts.LIMITS, facts.MODEL)]
    return [fact for fact in suspects if is_consistent(facts.without(problem, [fact]))]


def clashing_directions(problem: Problem) -> list[int]:
    """Of such a problem, the inputs whose direction alone could be given up to mend it."""

    def either_way(axis: int) -> Problem:
        slopes = problem.slope_limits.copy()
        slopes[axis] = -problem.lipschitz[axis], problem.lipschitz[axis]
        return problem.replace(slopes=slopes)

    directed = [axis for axis, (least, greatest) in enumerate(problem.slope_limits) if least != -greatest]
    return [axis for axis in directed if is_consistent(either_way(axis))]


def eased_limits(problem: Problem) -> tuple[float, float] | None:
    """The nearest limits that the observations keep to; None if other limits would not mend the problem."""
    if problem.limits == NO_LIMITS:
        return None

    def overshoot(low: float, high: float) -> float:
        """A response passes a limit by as much as the tolerance would have to grow."""
        clash = _clash(problem.replace(limits=(low, high)))
        return 0.0 if clash is None else clash.least_tolerance - problem.tolerance

    low, high = problem.limits
    below, above = overshoot(low, math.inf), overshoot(-math.inf, high)
    if math.isinf(below + above):  # no tolerance mends it, so this does not say how far to move
        return None
    if below:
        low = round_outward(low - below, up=False, digits=6)
    if above:
        high = round_outward(high + above, up=True, digits=6)
    return (low, high) if is_consistent(problem.replace(limits=(low, high))) else None


def is_consistent(problem: Problem) -> bool:
    return _clash(problem) is None


def _clash(problem: Problem) -> InconsistentData | None:
    try:
        check_consistent(problem)
    except InconsistentData as clash:
        return clash
    return None
