"""The planner's solves. Each is cut off by steps, and what it gives is proved for the data that it was given."""

from louq_core.analysis.budget import budgeted_bound
from louq_core.bounds.bracket import Bound, with_least
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import GAP, least_bound
from louq_core.knowledge.problem import Problem

# A trial only has to rank a candidate. The bound of a chosen shot is shown, and gets more work.
TRIAL_GAP = 1e-3
_TRIAL_STEPS, _CHOSEN_STEPS = 45, 120
# With service conditions a step costs several times as much.
_SERVICE_TRIAL_STEPS, _SERVICE_CHOSEN_STEPS, _LEAST_STEPS = 12, 30, 10
# Risks in service can be tiny, so there the gap is this many times the one asked for, as a part of the bound.
_RELATIVE, _FINEST_GAP = 50, 1e-7
# With dependent inputs each step costs more than the last, so a bracket within this part of the bound will do.
_DEPENDENT_PART = 0.04


def trial_bound(problem: Problem, gap: float = TRIAL_GAP) -> Bound:
    return _bound(problem, gap, _SERVICE_TRIAL_STEPS if problem.has_service else _TRIAL_STEPS)


def chosen_bound(problem: Problem) -> Bound:
    return _bound(problem, GAP, _SERVICE_CHOSEN_STEPS if problem.has_service else _CHOSEN_STEPS)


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
