"""A batch of shots, chosen one by one, each assuming the predicted outcomes of those before it."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.choice import best_shot
from louq_core.analysis.planning.reach import ReachForecast
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.planning.settling import LogForecast
from louq_core.analysis.planning.split import needs_split
from louq_core.analysis.verdict import is_acceptable
from louq_core.arrays import Floats
from louq_core.bounds.solve import GAP
from louq_core.errors import BadInput
from louq_core.knowledge.envelope import depth, safe_side
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem

MOST_SHOTS = 200
# A bracket that is narrower than this part of its upper end leaves nothing to settle.
_CLOSED = 1e-9
# The bracket on P̂ is called open if it is wider than this, or than this part of its upper end.
_OPEN_GAP, _OPEN_PART = 1e-3, 0.01

NO_MORE_SETTINGS = "The rig has no more settings that have not been fired or planned."
_REACHES_ZERO = "If these shots turn out as predicted the bound is 0, so no more are proposed."
_SPREADING_WINS = "Here a space-filling design is predicted to gain most, so it is proposed."
_SPREADING_FIRST = "The batch begins with a space-filling design, which is predicted to reach a verdict sooner."
_NO_GAIN = "These shots are not predicted to lower the bound{reason}. They are spread out, and test the assumptions."
_ONLY_TOLERANCE = ": it rests on the tolerance, which no number of shots reduces"
_STUCK_AT_ONE = (
    "The bound is stuck at 1, because the mean is not on the safe side of the threshold: every run could fail. "
    "Only shots that rule out failure everywhere can lower it. Work on the mean first."
)
NOTHING_HOLDS_BACK = (
    "With no mean and no service conditions, every run may be at the worst setting. So the bound stays at 1 until shots"
    " rule out failure everywhere in the ranges. State where the inputs lie in service, or a mean."
)
_UNLIMITED_SLOPES = (
    "A shot says nothing about other values of {names}, whose slope has no limit either way. State a direction or a"
    " steepest slope."
)
_CORRECTS_MODEL = "With slopes of the difference from the model, each shot would correct the model nearby."
_EXACT_MODEL = "The model is stated to be exact, so no shot can narrow the bracket."
_NO_DATA = "With no data there is nothing to predict from, so these shots only spread over service."
_ALL_SETTLED = "Nothing is left undecided{condition}, so no shot can narrow the bracket."
_LOG_IS_UNUSED = "The log is not used until a part of it is set aside for planning."


@dataclass(frozen=True, eq=False)
class Proposal:
    """A shot at `x` (K,). The bracket after it is proved only if it and all before it turn out as predicted."""

    x: Floats
    predicted: float
    bound_if_predicted: float
    least_if_predicted: float = 0.0


@dataclass(frozen=True, eq=False)
class Plan:
    """Shots in the order to fire them.

    Attributes:
        start: The proved bound before the first, if pending shots turn out as predicted.
        shots: Fewer than asked if the rig's settings ran out, the bound reached 0, or the run was cancelled.
        note: Why it is short or cannot help, in words; otherwise empty.
        space_filling: The predicted bound after each shot of a maximin design; empty until the plan is whole.
        least: The proved lower end of the bracket before the first.
        planned_from: The positions of the log's records that the planner has seen. Give them to every later `Problem`
            with that log, or its sampled statement will be too low.
        attained: What a scenario attains before the first. If it is well under `start`, the bracket is open, and the
            plan's bounds are valid but may not be the tightest.
    """

    start: float
    shots: tuple[Proposal, ...]
    note: str
    space_filling: tuple[float, ...] = ()
    least: float = 0.0
    planned_from: tuple[int, ...] = ()
    attained: float = 0.0


def is_open(found: Plan) -> bool:
    """Whether the bracket on P̂ that the plan starts from has been left open."""
    return found.start - found.attained > min(_OPEN_GAP, _OPEN_PART * found.start)


def plan(
    problem: Problem,
    shots: int,
    *,
    rig: Rig | None = None,
    executor: Executor | None = None,
    callback: Callable[[Plan], bool | None] | None = None,
    acceptable: float | None = None,
) -> Plan:
    """The next `shots`, with the arguments of `louq_core.plan`. Of a log it uses only what is set aside already."""
    check_shot_count(shots)
    if acceptable is not None and not 0 <= acceptable <= 1:
        raise BadInput(f"The acceptable probability is {acceptable:g}. It must lie between 0 and 1.")
    rig = rig or Rig()
    campaign = Campaign(problem, rig, acceptable)
    so_far = _empty_plan(problem, campaign)
    if so_far.start == 0:
        return replace(so_far, note=_why_zero(campaign))
    if has_exact_model(problem):
        return replace(so_far, note=_EXACT_MODEL)
    if _is_settled(campaign):
        condition = " if the pending shots turn out as predicted" if len(campaign.pending) else ""
        return replace(so_far, note=_ALL_SETTLED.format(condition=condition))
    # The space-filling design keeps step with the batch until either reaches a verdict.
    rival = space_filling(problem, shots, rig)
    spread: list[Proposal] = []
    note = opening = ""
    while not note and len(so_far.shots) < shots:
        point = best_shot(campaign, executor)
        if point is None:
            note = NO_MORE_SETTINGS
            break
        proposals = (*so_far.shots, _propose(campaign, point))
        if acceptable is not None and not _decides(proposals[-1], acceptable):
            spread += islice(rival, 1)
            if not opening and spread and _decides(spread[-1], acceptable):
                # Spreading out has got there first, so the batch carries on from those shots.
                campaign, opening = Campaign(problem, rig, acceptable), _SPREADING_FIRST
                proposals = tuple(_propose(campaign, shot.x) for shot in spread)
        if len(proposals) < shots:
            note = _why_no_more(campaign)
        so_far = replace(so_far, shots=proposals, note=note)
        if callback and callback(so_far):
            return so_far
    spread += islice(rival, len(so_far.shots) - len(spread))
    so_far = replace(so_far, note=f"{opening} {note or _obstacle(problem, campaign)}".strip())
    chosen = _against_space_filling(problem, so_far, spread, acceptable)
    return replace(chosen, note=f"{chosen.note} {_LOG_IS_UNUSED}".lstrip()) if needs_split(problem) else chosen


def check_shot_count(shots: int) -> None:
    if not 1 <= shots <= MOST_SHOTS:
        raise BadInput(f"Ask for 1 to {MOST_SHOTS} shots, not {shots}.")


def space_filling(problem: Problem, shots: int, rig: Rig) -> Iterator[Proposal]:
    """A maximin design under the same limits and predictions, to compare a plan with."""
    campaign = Campaign(problem, rig)
    for _ in range(shots):
        point = campaign.farthest_shot()
        if point is None:
            return
        yield _propose(campaign, point)


def replay(problem: Problem, rig: Rig, points: Sequence[Floats]) -> Plan:
    """The predictions for shots that someone else chose."""
    campaign = Campaign(problem, rig)
    empty = _empty_plan(problem, campaign)
    proposals = tuple(_propose(campaign, point) for point in points)
    spread_bounds = tuple(shot.bound_if_predicted for shot in space_filling(problem, len(points), rig))
    return replace(empty, shots=proposals, space_filling=spread_bounds)


def _empty_plan(problem: Problem, campaign: Campaign) -> Plan:
    start, attained = campaign.bound.proved, campaign.attained()
    return Plan(start, (), "", least=campaign.least, planned_from=problem.planned_from, attained=attained)


def _propose(campaign: Campaign, point: Floats) -> Proposal:
    """Move the campaign on by the predicted outcome at `point`."""
    value = campaign.advance(point)
    return Proposal(point, value, campaign.bound.proved, campaign.least)


def _decides(shot: Proposal, acceptable: float) -> bool:
    """Whether the predicted bracket after `shot` is proved safe or proved unsafe."""
    return is_acceptable(shot.bound_if_predicted, acceptable) or not is_acceptable(shot.least_if_predicted, acceptable)


def _undecided(shots: Sequence[Proposal], acceptable: float | None) -> int:
    """How many of `shots` come before a verdict."""
    return sum(acceptable is None or not _decides(shot, acceptable) for shot in shots)


def _against_space_filling(problem: Problem, chosen: Plan, spread: list[Proposal], acceptable: float | None) -> Plan:
    """`chosen` beside a space-filling design, or that design where it is predicted to end narrower and decide no later.

    Choosing one shot at a time can miss a gain that takes several, where simply spreading out does not.
    """
    chosen = replace(chosen, space_filling=tuple(shot.bound_if_predicted for shot in spread))
    ends_narrower = bool(spread) and _width(spread[-1]) < _width(chosen.shots[-1]) - GAP
    if ends_narrower and _undecided(spread, acceptable) <= _undecided(chosen.shots, acceptable):
        return replace(chosen, shots=tuple(spread), note=_SPREADING_WINS)
    if chosen.shots and not chosen.note and _aims_at_mean(problem) and not _gains(chosen):
        reason = _ONLY_TOLERANCE if problem.tolerance and not problem.lipschitz.any() else ""
        return replace(chosen, note=_NO_GAIN.format(reason=reason))
    return chosen


def _aims_at_mean(problem: Problem) -> bool:
    return problem.mean is not None and not problem.has_service and not problem.planned_from


def _gains(found: Plan) -> bool:
    return _width(found.shots[-1]) < found.start - found.least - GAP


def _width(shot: Proposal) -> float:
    return shot.bound_if_predicted - shot.least_if_predicted


def _is_settled(campaign: Campaign) -> bool:
    return campaign.bound.proved - campaign.least <= _CLOSED * campaign.bound.proved


def _why_no_more(campaign: Campaign) -> str:
    if campaign.bound.proved == 0:
        return _REACHES_ZERO
    return _ALL_SETTLED.format(condition=" if these shots turn out as predicted") if _is_settled(campaign) else ""


def unlimited_slopes(problem: Problem) -> str:
    """Says so if some input can take values about which no shot says anything; otherwise empty."""
    unlimited = [
        name
        for name, slopes, marginal in zip(problem.names, problem.slope_limits, problem.marginals(), strict=True)
        if np.isinf(slopes).all() and not isinstance(marginal, Discrete)
    ]
    if not unlimited:
        return ""
    reason = _UNLIMITED_SLOPES.format(names=" or ".join(unlimited))
    return reason if problem.model is None else f"{reason} {_CORRECTS_MODEL}"


def has_exact_model(problem: Problem) -> bool:
    return problem.model is not None and problem.model.error == 0


def can_predict(problem: Problem) -> bool:
    return len(problem.values) > 0 or problem.mean is not None or problem.model is not None


def _obstacle(problem: Problem, campaign: Campaign) -> str:
    """What the user should state or know, given the `campaign` at the end of a plan for `problem`."""
    aims_at_log = isinstance(campaign.forecast, LogForecast)
    if not aims_at_log and (unlimited := unlimited_slopes(problem)):
        return unlimited
    if problem.has_service or aims_at_log:
        return "" if can_predict(problem) else _NO_DATA
    if campaign.bound.attained < 1 or _is_settled(campaign):
        return ""
    if problem.mean is None:
        return NOTHING_HOLDS_BACK
    return _STUCK_AT_ONE if safe_side(problem) * (problem.mean - problem.threshold) <= 0 else ""


def _why_zero(campaign: Campaign) -> str:
    problem, forecast = campaign.problem, campaign.forecast
    if len(campaign.pending):
        return "The bound is 0 if the pending shots turn out as predicted. Fire those first."
    if problem.has_service:
        return "The bound is already 0: by what is known, no run in service can fail."
    if problem.mean is not None and not isinstance(forecast, ReachForecast):
        return "The bound is already 0."
    if isinstance(forecast, ReachForecast) and depth(problem).at(forecast.lowest) >= 0:
        return "The bound is already 0: no response that fails anywhere can also have this mean."
    if problem.has_model:
        return "The bound is already 0: by the model and what else is known, no response reaches the threshold."
    return "The bound is already 0: the data and slopes keep every response clear of the threshold."
