"""What the loop works toward, and the solves that say whether it is there. No sampled statement ever stops it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from louq_core.analysis.budget import with_earlier_proof
from louq_core.analysis.planning.brackets import chosen_bound, least_of
from louq_core.analysis.planning.split import without_log
from louq_core.analysis.verdict import is_acceptable
from louq_core.bounds.bracket import Bound, narrowest, with_least
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import GAP, bound, least_bound, solve
from louq_core.errors import NoScenarioFound
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem
from louq_core.loop.result import Ending
from louq_core.rounding import NOISE

# A quick solve may leave the lower end short by this part of the upper, or by as much as it leaves the upper open.
_LOWER_SLACK = 0.01
# A closer look takes at most so many seconds for each end, and aims for this part of what the quick solve left open.
_CLOSER_SECONDS, _CLOSER_PART = 1.5, 0.05
# The last solve takes at most so many seconds, and aims for this part of the bracket on the risk, if that is under GAP.
_LAST_SECONDS, _LAST_PART = 10.0, 0.01


@dataclass(frozen=True)
class Goal:
    """A verdict on the `acceptable` risk, if there is one, or a bracket on the risk that is at most `gap` wide."""

    acceptable: float | None
    gap: float

    def reached(self, least: float, proved: float) -> Ending | None:
        if self.acceptable is not None:
            share = f"the acceptable {100 * self.acceptable:g}%"
            if is_acceptable(proved, self.acceptable):
                return Ending("safe", f"Proved safe: that is within {share}.")
            if not is_acceptable(least, self.acceptable):
                return Ending("unsafe", f"Proved unsafe: that is above {share}.")
        if proved - least <= self.gap + NOISE:
            return Ending("gap", f"That is within the gap of {self.gap:g}." if self.gap else "Nothing is undecided.")
        return None


def bracket_after(problem: Problem, goal: Goal, earlier: Bound | None) -> Bound:
    """A quick solve, and a closer look where that might spare a call. `earlier` is from fewer observations.

    Raises:
        InconsistentData, UnreachableMean: The results contradict the assumptions.
    """
    check_consistent(problem)
    problem = without_log(problem)
    result = chosen_bound(problem)
    if earlier is not None:
        result = with_earlier_proof(problem, result, earlier.proved)
    result = with_least(problem, result, least_of(problem, result, 0.0 if earlier is None else earlier.least))
    slack = max(result.proved - result.attained, _LOWER_SLACK * result.proved)
    if goal.reached(result.least, result.proved) or not goal.reached(result.least + slack, result.attained):
        return result
    gap = _CLOSER_PART * slack
    with suppress(NoScenarioFound):  # time ran out, and the quick bracket stands
        result = narrowest(problem, result, solve(problem, gap, Clock(_CLOSER_SECONDS)))
    return with_least(problem, result, max(result.least, least_bound(problem, gap, Clock(_CLOSER_SECONDS))))


def last_bracket(problem: Problem, so_far: Bound, cancelled: Callable[[], bool]) -> Bound:
    """The bracket to report, with the sampled statement if the problem has one."""
    gap = min(GAP, _LAST_PART * (so_far.proved - so_far.least))
    try:
        last = bound(problem, gap=gap, time_limit=_LAST_SECONDS, callback=lambda _: cancelled())
    except NoScenarioFound:  # time ran out
        return so_far
    return narrowest(problem, so_far, last)
