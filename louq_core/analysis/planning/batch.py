"""A batch of shots, chosen one by one, each assuming the predicted outcomes of those before it."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from louq_core.analysis.executor import fan_out
from louq_core.analysis.planning.forecast import Forecast
from louq_core.analysis.planning.rig import Rig, Settings
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import GAP, solve
from louq_core.errors import BadInput, UnreachableMean
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import check_consistent, distance_blocks, scaled
from louq_core.knowledge.problem import Problem, add_observation

MOST_SHOTS = 200
# Solves are cut off by steps, not seconds, so that every executor gives the same plan.
_TRIAL_STEPS, _FINAL_STEPS = 45, 120
_TRIAL_GAP = 1e-3
_FROM_STAND_IN, _FROM_WITNESS = 4, 4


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
    if not 1 <= shots <= MOST_SHOTS:
        raise BadInput(f"Ask for 1 to {MOST_SHOTS} shots, not {shots}.")
    campaign = Campaign(problem, rig or Rig())
    start, note = campaign.bound.proved, campaign.why_idle()
    proposals: list[Proposal] = []
    while not note and len(proposals) < shots:
        if (point := campaign.best_shot(executor)) is None:
            note = "The rig has no more settings that have not been fired or planned."
            break
        proposals.append(campaign.fire(point))
        if campaign.bound.proved == 0 and len(proposals) < shots:
            note = "If these shots turn out as predicted the bound is 0, so no more are proposed."
        if callback and callback(Plan(start, tuple(proposals), note)):
            return Plan(start, tuple(proposals), note)
    spread = tuple(space_filling(problem, len(proposals), rig or Rig()))
    note, bounds = note or campaign.why_stuck(), tuple(shot.bound_if_predicted for shot in spread)
    # Choosing one shot at a time can miss a gain that takes several, where simply spreading out does not.
    if len(spread) > 1 and bounds[-1] < proposals[-1].bound_if_predicted - GAP:
        return Plan(start, spread, "Here a space-filling design is predicted to gain most, so it is proposed.", bounds)
    return Plan(start, tuple(proposals), note, bounds)


def budgeted_bound(problem: Problem, gap: float = GAP, steps: int = _FINAL_STEPS) -> Bound:
    """The bracket for consistent data after so many steps at most."""
    counter = itertools.count(1)
    return solve(problem, gap, Clock(None), lambda attained, proved: next(counter) >= steps)


def bound_if(problem: Problem, error: float, shot: tuple[Floats, float], gap: float = _TRIAL_GAP) -> Bound | None:
    """The bracket after one more outcome that fits the data; None if it would refute the mean."""
    try:
        return budgeted_bound(add_observation(problem, *shot, error=error), gap, _TRIAL_STEPS)
    except UnreachableMean:
        return None


class Campaign:
    """A problem as it would stand after some shots with their predicted outcomes, pending ones first."""

    def __init__(self, problem: Problem, rig: Rig) -> None:
        check_consistent(problem)
        self.settings = Settings(problem, rig)
        self.error = float(problem.error.max(initial=0)) if rig.error is None else rig.error
        self.problem, self.bound = problem, budgeted_bound(problem)
        self._pending = np.array(rig.pending, dtype=float).reshape(-1, len(problem.names))
        self.forecast = Forecast(problem, self.error)
        # A pending shot that the ranges have since left behind is taken at its nearest point inside.
        for point in self._pending.clip(*problem.ranges.T):
            self.assume(point)
        if len(self._pending):
            self.update()

    def assume(self, point: Floats) -> float:
        """Add the predicted outcome at `point`, without solving again."""
        value = float(self.forecast.predicted(point[None])[0])
        self.problem = add_observation(self.problem, point, value, error=self.error)
        self.forecast.assume(point, value)
        return value

    def update(self) -> None:
        """Solve again. More data never raise P̂, so the earlier proved bound holds too."""
        result = budgeted_bound(self.problem)
        self.bound = Bound(
            result.attained, max(result.attained, min(result.proved, self.bound.proved)), result.status, result.witness
        )
        self.forecast = Forecast(self.problem, self.error)

    def fire(self, point: Floats) -> Proposal:
        value = self.assume(point)
        self.update()
        return Proposal(point, float(f"{value:.11g}"), self.bound.proved)

    def fresh(self, points: Floats) -> Floats:
        return self.settings.unused(points, np.vstack([self.problem.points, self._pending]))

    def best_shot(self, executor: Executor | None) -> Floats | None:
        """The stand-in's favourites and the witness's heaviest points compete by their solved gain.

        The softened gain is added to it, so that the plan advances where peaks tie and no one shot gains.
        """
        pool = self.fresh(self.settings.pool)
        if not len(pool) or (gains := self.forecast.gains(pool)).max() == 0 == len(self.bound.witness.weights) - 1:
            return self.farthest_shot()
        witness = self.bound.witness
        heights = canonical(self.problem).to_heights(witness.values).clip(min=0)
        leaning = witness.points[np.argsort(-witness.weights * (heights + heights.max() / 4))[:_FROM_WITNESS]]
        targets = self.fresh(self.settings.nearest(np.vstack([self.forecast.extremes, leaning])))
        shortlist = np.unique(np.vstack([self._favourites(pool, gains), targets]), axis=0)
        outcomes = list(zip(shortlist, map(float, self.forecast.predicted(shortlist)), strict=True))
        results = fan_out(partial(bound_if, self.problem, self.error), outcomes, executor)
        # Where brackets stay open their middles are the best guide.
        after = np.array([(result.attained + result.proved) / 2 if result else np.inf for result in results])
        return np.asarray(shortlist[(self.forecast.gains(shortlist) - after).round(9).argmax()])

    def quick_shot(self) -> Floats | None:
        """The stand-in's choice alone, among a sample of the settings."""
        pool = self.fresh(self.settings.pool)
        pool = pool[len(self.problem.values) % 3 :: 3] if len(pool) > 300 else pool
        gains = self.forecast.gains(pool)
        return pool[gains.argmax()] if gains.any() else self.farthest_shot()

    def farthest_shot(self) -> Floats | None:
        """The allowed setting that is farthest from all shots so far: the next of a maximin design."""
        pool = self.fresh(self.settings.pool)
        if not len(pool):
            return None
        sites = scaled(self.problem, self.problem.points if len(self.problem.values) else pool[:1])
        gaps = np.concatenate(
            [distance.min(axis=1) for _, distance in distance_blocks(scaled(self.problem, pool), sites)]
        )
        return np.asarray(pool[gaps.argmax()])

    def _favourites(self, pool: Floats, gains: Floats) -> Floats:
        """The best of the pool, refined nearby, and the best few that lie apart from it."""
        rng, widths = np.random.default_rng(0), np.ptp(self.problem.ranges, axis=1)
        for radius in (0.1, 0.03):
            near = self.fresh(
                self.settings.nearest(pool[gains.argmax()] + radius * widths * rng.normal(size=(48, len(widths))))
            )
            pool, gains = np.vstack([pool, near]), np.append(gains, self.forecast.gains(near))
        sites, chosen = scaled(self.problem, pool), list[int]()
        apart = 0.15 * float(widths @ self.problem.lipschitz)
        while len(chosen) < _FROM_STAND_IN and gains.max() >= 0:
            chosen.append(int(gains.argmax()))
            gains = np.where(np.abs(sites - sites[chosen[-1]]).sum(axis=1) <= apart, -1, gains)
        return pool[chosen]

    def why_idle(self) -> str:
        """Why no shot is worth proposing, if so."""
        if self.bound.proved > 0:
            return ""
        if len(self._pending):
            return "The bound is 0 if the pending shots turn out as predicted. Fire those first."
        form = canonical(self.problem)
        if form.envelopes(form.from_inputs(self.forecast.extremes[1]))[0] > 0:
            return "The bound is already 0: the data and slopes keep every response clear of the threshold."
        return "The bound is already 0: no response that fails anywhere can also have this mean."

    def why_stuck(self) -> str:
        if self.bound.attained < 1:
            return ""
        return (
            "The bound is stuck at 1, because the mean is not on the safe side of the threshold: every run could fail. "
            "Only shots that rule out failure everywhere can lower it. Work on the mean first."
        )


def space_filling(problem: Problem, shots: int, rig: Rig) -> Iterator[Proposal]:
    """A maximin design under the same limits and predictions, to compare a plan with."""
    campaign = Campaign(problem, rig)
    while shots > 0 and (point := campaign.farthest_shot()) is not None:
        shots -= 1
        yield campaign.fire(point)


def replay(problem: Problem, rig: Rig, points: Sequence[Floats]) -> Plan:
    """The predictions for shots that someone else chose."""
    campaign = Campaign(problem, rig)
    bounds = tuple(shot.bound_if_predicted for shot in space_filling(problem, len(points), rig))
    return Plan(campaign.bound.proved, tuple(campaign.fire(point) for point in points), "", bounds)
