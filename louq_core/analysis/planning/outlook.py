"""How many shots would reach the acceptable probability, or which assumption to work on instead."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from louq_core.analysis.budget import budgeted_bound
from louq_core.analysis.planning.batch import Plan
from louq_core.analysis.planning.campaign import TRIAL_GAP, Campaign
from louq_core.analysis.planning.choice import quick_shot
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.sensitivity import Remedy, what_it_would_take
from louq_core.analysis.verdict import is_acceptable
from louq_core.knowledge.problem import Problem, keep_observations

HORIZON = 100
_SOLVE_STEPS = 60
# Between two solves the shots double, and grow by this many more.
_LEAST_STRIDE = 4


@dataclass(frozen=True)
class Outlook:
    """All by predicted outcomes, so no guarantee.

    Attributes:
        needed: The shots, counting the plan's, that reach the acceptable probability; None if `tried` do not.
        floor: The proved bound after those shots.
        remedy: If shots will not do: the assumption that needs the least change, for its size, today.
        needed_without_limits: If the rig's limits are what stands in the way: the shots needed without them.
    """

    needed: int | None
    tried: int
    floor: float
    remedy: Remedy | None = None
    needed_without_limits: int | None = None


def outlook(
    problem: Problem, rig: Rig, planned: Plan, acceptable: float, callback: Callable[[], bool] = lambda: False
) -> Outlook | None:
    """The shots that are needed, or else what stands in the way. None if `callback` cancels."""
    limited = count_shots(problem, rig, planned, acceptable, callback)
    if limited is None or limited.needed is not None:
        return limited
    if rig.ranges or rig.levels or rig.limits or rig.candidates:
        free_rig = Rig(pending=rig.pending, error=rig.error)
        free = count_shots(problem, free_rig, Plan(planned.start, (), ""), acceptable, callback)
        if free is None:
            return None
        limited = replace(limited, needed_without_limits=free.needed)
    return replace(limited, remedy=least_change(problem, acceptable))


def count_shots(
    problem: Problem, rig: Rig, planned: Plan, acceptable: float, cancelled: Callable[[], bool]
) -> Outlook | None:
    """Carry the plan on by the stand-in alone, up to `HORIZON` shots in all. None if it is `cancelled`."""
    bounds = [planned.start, *(shot.bound_if_predicted for shot in planned.shots)]
    for count, proved in enumerate(bounds):
        if is_acceptable(proved, acceptable):
            return Outlook(count, count, proved)
    campaign = Campaign(problem, rig)
    observed = len(campaign.problem.values)
    for shot in planned.shots:
        campaign.assume(shot.x)

    def proved_after(count: int) -> float:
        shortened = keep_observations(campaign.problem, range(observed + count))
        return budgeted_bound(shortened, TRIAL_GAP, _SOLVE_STEPS).proved

    def is_enough(count: int) -> bool:
        return is_acceptable(proved_after(count), acceptable)

    tried, floor = len(planned.shots), bounds[-1]
    while tried < HORIZON:
        too_few = tried
        goal = min(HORIZON, 2 * tried + _LEAST_STRIDE)
        while tried < goal and (point := quick_shot(campaign)) is not None:
            if cancelled():
                return None
            campaign.assume(point)
            tried += 1
        floor = min(floor, proved_after(tried))
        if is_acceptable(floor, acceptable):
            needed = bisect.bisect_left(range(tried), True, lo=too_few + 1, key=is_enough)
            return Outlook(needed, needed, proved_after(needed))
        if tried < goal:
            break  # the rig has no more settings
    return Outlook(None, tried, floor)


def least_change(problem: Problem, acceptable: float) -> Remedy | None:
    """The remedy that changes its assumption least for its size. The mean's size is the margin."""

    def relative_change(remedy: Remedy) -> float:
        size = abs(remedy.current - problem.threshold) if remedy.parameter == "mean" else remedy.current
        if remedy.value is None or size == 0:
            return math.inf
        return abs(remedy.value - remedy.current) / size

    remedies = [remedy for remedy in what_it_would_take(problem, acceptable) if remedy.outcome == "value"]
    return min(remedies, key=relative_change, default=None)
