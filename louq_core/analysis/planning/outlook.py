"""How many shots would reach a verdict, or which assumption to work on instead."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from louq_core.analysis.budget import with_earlier_proof
from louq_core.analysis.planning.batch import Plan, can_predict, has_exact_model, unlimited_slopes
from louq_core.analysis.planning.brackets import chosen_bound, deciding_bound, least_of
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.choice import quick_shot
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.planning.settling import SettlingForecast
from louq_core.analysis.planning.split import aims_at_log, without_log
from louq_core.analysis.sensitivity import Remedy, what_it_would_take
from louq_core.analysis.verdict import is_acceptable
from louq_core.errors import UnreachableMean
from louq_core.knowledge.problem import Problem, keep_observations

HORIZON = 100
# Between two solves the shots double, and grow by this many more.
_LEAST_STRIDE = 4
# Runs from service are drawn afresh after each of the first so many shots, then after every second, and so on.
_FRESH_RUNS = 15

Proved = Literal["safe", "unsafe"]


@dataclass(frozen=True)
class Outlook:
    """All by predicted outcomes, so no guarantee.

    Attributes:
        needed: The shots, counting the plan's, that reach a verdict; None if `tried` do not.
        floor: The proved bound after those shots.
        remedy: If shots will not do: the assumption that needs the least change, for its size, today.
        needed_without_limits: If the rig's limits are what stands in the way: the shots needed without them.
        verdict: What the `needed` shots would prove.
        least: The proved lower end of the bracket after those shots.
        needed_by_sampling: If no verdict is proved: the shots that would bring the sampled statement within the
            acceptable probability.
        sampled: About what the sampled statement would say after those, or else after all `tried`; None if the study
            has none that the planner aims at.
    """

    needed: int | None
    tried: int
    floor: float
    remedy: Remedy | None = None
    needed_without_limits: int | None = None
    verdict: Proved | None = None
    least: float = 0.0
    needed_by_sampling: int | None = None
    sampled: float | None = None


def outlook(
    problem: Problem, rig: Rig, planned: Plan, acceptable: float, callback: Callable[[], bool] = lambda: False
) -> Outlook | None:
    """The shots that are needed, or else what stands in the way. None if `callback` cancels."""
    if not _verdict(planned.least, planned.start, acceptable):
        if not can_predict(problem):
            return Outlook(None, 0, planned.start, least=planned.least)
        if _rests_on_model_alone(problem):
            remedy = least_change(without_log(problem), acceptable)
            return Outlook(None, 0, planned.start, remedy, least=planned.least)
    if planned.planned_from:
        problem = problem.replace(planned_from=planned.planned_from)
    limited = count_shots(problem, rig, planned, acceptable, callback)
    if limited is None or limited.needed is not None or limited.needed_by_sampling is not None:
        return limited
    if rig.ranges or rig.levels or rig.limits or rig.candidates:
        free_rig = Rig(pending=rig.pending, error=rig.error, avoid=rig.avoid)
        free = count_shots(problem, free_rig, replace(planned, shots=()), acceptable, callback)
        if free is None:
            return None
        limited = replace(limited, needed_without_limits=free.needed)
    return replace(limited, remedy=least_change(without_log(problem), acceptable))


def _rests_on_model_alone(problem: Problem) -> bool:
    """Whether no shot can improve on a model: it is exact, or no slope carries a result to other settings."""
    is_uncorrected = problem.has_model and bool(unlimited_slopes(problem)) and not aims_at_log(problem)
    return has_exact_model(problem) or is_uncorrected


def count_shots(
    problem: Problem, rig: Rig, planned: Plan, acceptable: float, cancelled: Callable[[], bool]
) -> Outlook | None:
    """Carry the plan on by the stand-in alone, up to `HORIZON` shots in all. None if it is `cancelled`."""
    brackets = [(planned.least, planned.start)]
    brackets += [(shot.least_if_predicted, shot.bound_if_predicted) for shot in planned.shots]
    for count, (least, proved) in enumerate(brackets):
        if verdict := _verdict(least, proved, acceptable):
            return Outlook(count, count, proved, verdict=verdict, least=least)
    campaign = Campaign(problem, rig, acceptable)
    observed = len(campaign.problem.values)
    sampled = [_sampled_limit(campaign)]
    for shot in planned.shots:
        campaign.forecast.assume(shot.x, shot.predicted)
        sampled.append(_sampled_limit(campaign))
    campaign.look_again()

    @cache
    def bracket_after(count: int, *, to_show: bool) -> tuple[float, float]:
        shortened = keep_observations(campaign.problem, range(observed + count))
        try:
            result = chosen_bound(shortened) if to_show else deciding_bound(shortened, acceptable, without_log(problem))
        except UnreachableMean:  # predictions that refute the mean lead to no verdict
            return brackets[-1]
        least, proved = brackets[-1]
        return least_of(shortened, result, least), with_earlier_proof(shortened, result, proved).proved

    def is_enough(count: int) -> bool:
        return _verdict(*bracket_after(count, to_show=count == HORIZON), acceptable) is not None

    tried = len(planned.shots)
    while tried < HORIZON:
        too_few = tried
        goal = min(HORIZON, 2 * tried + _LEAST_STRIDE)
        while tried < goal and (point := quick_shot(campaign)) is not None:
            if cancelled():
                return None
            campaign.assume(point)
            tried += 1
            if problem.has_service and tried % (1 + tried // _FRESH_RUNS) == 0:
                campaign.look_again()
            sampled.append(_sampled_limit(campaign))
        if is_enough(tried):
            needed = bisect.bisect_left(range(tried), True, lo=too_few + 1, key=is_enough)
            least, proved = bracket_after(needed, to_show=True)
            return Outlook(needed, needed, proved, verdict=_verdict(least, proved, acceptable), least=least)
        if tried < goal:
            break  # the rig has no more settings
    least, proved = bracket_after(tried, to_show=True)
    within = (count for count, limit in enumerate(sampled) if limit is not None and limit <= acceptable)
    by_sampling = next(within, None)
    limit = sampled[-1 if by_sampling is None else by_sampling]
    return Outlook(None, tried, proved, least=least, needed_by_sampling=by_sampling, sampled=limit)


def _verdict(least: float, proved: float, acceptable: float) -> Proved | None:
    if is_acceptable(proved, acceptable):
        return "safe"
    return None if is_acceptable(least, acceptable) else "unsafe"


def _sampled_limit(campaign: Campaign) -> float | None:
    return campaign.forecast.sampled_limit() if isinstance(campaign.forecast, SettlingForecast) else None


def least_change(problem: Problem, acceptable: float) -> Remedy | None:
    """The remedy that changes its assumption least for its size. The mean's size is the margin."""

    def relative_change(remedy: Remedy) -> float:
        size = abs(remedy.current - problem.threshold) if remedy.parameter == "mean" else remedy.current
        if remedy.value is None or not 0 < size < math.inf:
            return math.inf
        return abs(remedy.value - remedy.current) / size

    remedies = [remedy for remedy in what_it_would_take(problem, acceptable) if remedy.outcome == "value"]
    return min(remedies, key=relative_change, default=None)
