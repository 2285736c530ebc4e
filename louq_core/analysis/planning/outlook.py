"""How many shots would reach the acceptable probability, or which assumption to work on instead."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass

from louq_core.analysis.planning.batch import Campaign, Plan, budgeted_bound
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.sensitivity import Remedy, what_it_would_take
from louq_core.analysis.verdict import is_acceptable
from louq_core.knowledge.problem import Problem, keep_observations

HORIZON = 100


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
    problem: Problem, rig: Rig, planned: Plan, acceptable: float, callback: Callable[[], bool] = bool
) -> Outlook | None:
    """Carry the plan on by the quick stand-in, up to `HORIZON` shots in all. None if `callback` cancels."""
    bounds = [planned.start, *(shot.bound_if_predicted for shot in planned.shots)]
    for count, proved in enumerate(bounds):
        if is_acceptable(proved, acceptable):
            return Outlook(count, count, proved)
    campaign = Campaign(problem, rig)
    base = len(campaign.problem.values)
    for shot in planned.shots:
        campaign.assume(shot.x)

    def proved_after(count: int) -> float:
        return budgeted_bound(keep_observations(campaign.problem, range(base + count)), 1e-3, 60).proved

    tried, floor = len(planned.shots), bounds[-1]
    while tried < HORIZON:
        before, goal = tried, min(HORIZON, 2 * tried + 4)
        while tried < goal and (point := campaign.quick_shot()) is not None:
            if callback():
                return None
            campaign.assume(point)
            tried += 1
        floor = min(floor, proved_after(tried))
        if is_acceptable(floor, acceptable):
            needed = bisect.bisect(
                range(tried), False, lo=before + 1, key=lambda count: is_acceptable(proved_after(count), acceptable)
            )
            return Outlook(needed, needed, proved_after(needed))
        if tried < goal:
            break

    unlimited = None
    if rig.ranges or rig.levels or rig.limits or rig.candidates:
        free = outlook(
            problem, Rig(pending=rig.pending, error=rig.error), Plan(planned.start, (), ""), acceptable, callback
        )
        if free is None:
            return None
        if free.needed is None:
            return Outlook(None, tried, floor, free.remedy)
        unlimited = free.needed

    def change(remedy: Remedy) -> float:
        size = abs(remedy.current - problem.threshold) if remedy.parameter == "mean" else remedy.current
        return abs((remedy.value or 0.0) - remedy.current) / (size or 1e-300)

    remedies = [remedy for remedy in what_it_would_take(problem, acceptable) if remedy.outcome == "value"]
    return Outlook(None, tried, floor, min(remedies, key=change, default=None), unlimited)
