"""A batch of shots, chosen one by one, each assuming the predicted outcomes of those before it."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.choice import best_shot
from louq_core.analysis.planning.rig import Rig
from louq_core.arrays import Floats
from louq_core.bounds.solve import GAP
from louq_core.errors import BadInput
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.problem import Problem

MOST_SHOTS = 200
# A prediction goes on the run sheet, so the noise in its last digits is dropped.
_PREDICTED_DIGITS = 11

_NO_MORE_SETTINGS = "The rig has no more settings that have not been fired or planned."
_REACHES_ZERO = "If these shots turn out as predicted the bound is 0, so no more are proposed."
_SPREADING_WINS = "Here a space-filling design is predicted to gain most, so it is proposed."
_STUCK_AT_ONE = (
    "The bound is stuck at 1, because the mean is not on the safe side of the threshold: every run could fail. "
    "Only shots that rule out failure everywhere can lower it. Work on the mean first."
)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A shot at `x` (K,). `bound_if_predicted` is proved only if it and all before it turn out as predicted."""

    x: Floats
    predicted: float
    bound_if_predicted: float


@dataclass(frozen=True, eq=False)
class Plan:
    """Shots in the order to fire them.

    Attributes:
        start: The proved bound before the first, if pending shots turn out as predicted.
        shots: Fewer than asked if the rig's settings ran out, the bound reached 0, or the run was cancelled.
        note: Why it is short or cannot help, in words; otherwise empty.
        space_filling: The predicted bound after each shot of a maximin design; empty until the plan is whole.
    """

    start: float
    shots: tuple[Proposal, ...]
    note: str
    space_filling: tuple[float, ...] = ()


def plan(
    problem: Problem,
    shots: int,
    *,
    rig: Rig | None = None,
    executor: Executor | None = None,
    callback: Callable[[Plan], bool | None] | None = None,
) -> Plan:
    """Propose the next `shots` experiments. A prediction is no guarantee: any one shot may gain nothing.

    Args:
        problem: The observations and assumptions so far.
        shots: How many to propose.
        rig: What the rig can set, and the shots that are pending.
        executor: Where to examine candidates, such as a process pool. The default is this process.
        callback: Called with the plan so far after each shot. Returning True ends it there.
    """
    check_shot_count(shots)
    rig = rig or Rig()
    campaign = Campaign(problem, rig)
    start = campaign.bound.proved
    if start == 0:
        return Plan(start, (), _why_zero(campaign))
    proposals: list[Proposal] = []
    note = ""
    while not note and len(proposals) < shots:
        point = best_shot(campaign, executor)
        if point is None:
            note = _NO_MORE_SETTINGS
            break
        proposals.append(_propose(campaign, point))
        if campaign.bound.proved == 0 and len(proposals) < shots:
            note = _REACHES_ZERO
        so_far = Plan(start, tuple(proposals), note)
        if callback and callback(so_far):
            return so_far
    if not note and campaign.bound.attained >= 1:
        note = _STUCK_AT_ONE
    return _against_space_filling(problem, rig, Plan(start, tuple(proposals), note))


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
    start = campaign.bound.proved
    proposals = tuple(_propose(campaign, point) for point in points)
    spread_bounds = tuple(shot.bound_if_predicted for shot in space_filling(problem, len(points), rig))
    return Plan(start, proposals, "", spread_bounds)


def _propose(campaign: Campaign, point: Floats) -> Proposal:
    """Move the campaign on by the predicted outcome at `point`."""
    value = campaign.assume(point)
    campaign.solve_again()
    return Proposal(point, float(f"{value:.{_PREDICTED_DIGITS}g}"), campaign.bound.proved)


def _against_space_filling(problem: Problem, rig: Rig, chosen: Plan) -> Plan:
    """`chosen` beside a space-filling design, or that design where it is predicted to end lower.

    Choosing one shot at a time can miss a gain that takes several, where simply spreading out does not.
    """
    spread = tuple(space_filling(problem, len(chosen.shots), rig))
    spread_bounds = tuple(shot.bound_if_predicted for shot in spread)
    if len(spread) > 1 and spread_bounds[-1] < chosen.shots[-1].bound_if_predicted - GAP:
        return Plan(chosen.start, spread, _SPREADING_WINS, spread_bounds)
    return Plan(chosen.start, chosen.shots, chosen.note, spread_bounds)


def _why_zero(campaign: Campaign) -> str:
    if len(campaign.pending):
        return "The bound is 0 if the pending shots turn out as predicted. Fire those first."
    form = canonical(campaign.problem)
    lowest_height, _ = form.envelopes(form.from_inputs(campaign.forecast.lowest))
    if lowest_height > 0:
        return "The bound is already 0: the data and slopes keep every response clear of the threshold."
    return "The bound is already 0: no response that fails anywhere can also have this mean."
