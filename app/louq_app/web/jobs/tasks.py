"""What runs in the workers. A task emits items of one type on its `channel`, and returns its result."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, TypeVar

from louq_app.present.ranges import evenly_spaced, sweep_range
from louq_app.web.jobs.messages import Channel
from louq_core.analysis.executor import open_executor
from louq_core.analysis.planning.batch import Plan, plan, replay
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import GainMap, Outcomes, gain_maps, outcomes
from louq_core.analysis.planning.choice import quick_shot
from louq_core.analysis.planning.outlook import Outlook, outlook
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.planning.sampling import filling_sample
from louq_core.analysis.relevance import Explanation, explain
from louq_core.analysis.sensitivity import (
    Parameter,
    SweepPoint,
    assumptions,
    least_fitting,
    sweep,
    what_it_would_take,
    with_edge_of_fit,
)
from louq_core.analysis.verdict import OtherBound, least_probability, other_bounds
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound, narrowest
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import Diameters, diameters
from louq_core.bounds.search import Generation, Search, search
from louq_core.bounds.solve import bound, practical_gap
from louq_core.knowledge.problem import Problem
from louq_core.study.history import bound_history
from louq_core.study.study import Study

T = TypeVar("T")
# A point of a curve gets so many seconds, and no narrower gap than a figure can show.
_POINT_SECONDS, _POINT_GAP = 1.5, 1e-5
_CURVE_POINTS = 13
_DIAMETERS_SECONDS = 8.0
# The least probability of failure gets this part of the bound's time.
_LEAST_SHARE = 1 / 4
_SECONDS_PER_GENERATION = 0.015


@dataclass(frozen=True)
class Solution:
    """The bracket, and the `least` probability of failure."""

    bound: Bound
    least: float


@dataclass(frozen=True)
class CurvePoint:
    """A point of one assumption's curve. No value under `least` fits the data; the mean has no such value."""

    parameter: Parameter
    point: SweepPoint
    least: float | None


@dataclass(frozen=True)
class Comparisons:
    sizes: Diameters
    bounds: list[OtherBound]


@dataclass(frozen=True)
class MapThrough:
    """A map, and the setting (K,) at which it holds the other inputs."""

    gains: GainMap
    through: Floats


def load_planner() -> None:
    """SciPy loads the planner's sampler at its first use, for which no visitor should wait."""
    filling_sample(1)


def call(channel: Channel, function: Callable[..., T], *arguments: Any) -> T:
    """Any function that has no progress to report."""
    return function(*arguments)


def solve(channel: Channel, problem: Problem, seconds: float, known: Bound | None = None) -> Solution:
    """Emits the bracket as it narrows. It is never wider than one that is `known`."""

    def joined(result: Bound) -> Bound:
        return result if known is None else narrowest(problem, known, result)

    gap = practical_gap(problem)
    result = joined(bound(problem, gap=gap, time_limit=seconds, callback=lambda so_far: channel.emit(joined(so_far))))
    least_seconds = 0 if result.status == "cancelled" else seconds * _LEAST_SHARE
    return Solution(result, least_probability(problem, gap, Clock(least_seconds)))


def threshold_curve(channel: Channel, problem: Problem, values: Sequence[float], scheduler: str | None) -> None:
    """Emits a `SweepPoint` for each of `values`."""
    with _executor(scheduler) as executor:
        _emit_each(channel, _curve(problem, "threshold", values, executor))


def remedies(channel: Channel, problem: Problem, acceptable: float) -> bool:
    """Emits a `Remedy` for each assumption. False if the visitor cancelled."""
    return _emit_each(channel, what_it_would_take(problem, acceptable))


def assumption_curves(channel: Channel, problem: Problem, scheduler: str | None) -> None:
    """Emits the `CurvePoint`s of each assumption in turn."""
    with _executor(scheduler) as executor:
        for parameter in assumptions(problem):
            values = evenly_spaced(*sweep_range(problem, parameter), _CURVE_POINTS)
            least = None
            if parameter != "mean":
                least = least_fitting(problem, parameter)
                values = with_edge_of_fit(values, least)
            points = _curve(problem, parameter, values, executor)
            if not _emit_each(channel, (CurvePoint(parameter, point, least) for point in points)):
                return


def comparisons(channel: Channel, problem: Problem) -> Comparisons | None:
    """Those that were ready, if the visitor cancelled; None if none was."""
    sizes = diameters(problem, time_limit=_DIAMETERS_SECONDS)
    if channel.cancelled():
        return None
    return Comparisons(sizes, _collect(channel, other_bounds(problem, sizes)))


def relevance(channel: Channel, problem: Problem) -> Explanation:
    return explain(problem, callback=channel.progress)


def evolve(channel: Channel, problem: Problem, support: Sequence[int], seed: int, follow: bool, paced: bool) -> Search:
    """Emits each `Generation`."""

    def report(generation: Generation) -> bool:
        if paced:
            time.sleep(_SECONDS_PER_GENERATION)
        return channel.emit(generation)

    return search(problem, support=support, seed=seed, follow_collapse=follow, callback=report)


def gains(
    channel: Channel,
    problem: Problem,
    rig: Rig,
    through: Floats | None,
    axes: Sequence[int],
    proved: bool,
    scheduler: str | None,
) -> None:
    """Emits ever better `MapThrough`s. With no point to go `through`, they pass through the stand-in's choice."""
    campaign = Campaign(problem, rig)
    if through is None:
        through = quick_shot(campaign)
    if through is None:  # every setting has been fired or planned
        through = campaign.settings.pool[0]
    with _executor(scheduler) as executor:
        maps = gain_maps(campaign, through, axes, proved=proved, executor=executor)
        _emit_each(channel, (MapThrough(found, through) for found in maps))


def what_if(channel: Channel, problem: Problem, rig: Rig, x: Floats, scheduler: str | None) -> Outcomes:
    """The outcomes at the allowed setting nearest to `x`."""
    campaign = Campaign(problem, rig)
    with _executor(scheduler) as executor:
        return outcomes(campaign, campaign.settings.nearest(x[None])[0], executor)


def propose_batch(channel: Channel, study: Study, shots: int, scheduler: str | None) -> Outlook | None:
    """Emits the `Plan` as it grows."""

    def report(so_far: Plan) -> bool:
        channel.emit(so_far)
        return channel.progress(f"Planned {len(so_far.shots)} of {shots} shots")

    with _executor(scheduler) as executor:
        planned = plan(study.problem, shots, rig=study.rig, executor=executor, callback=report)
    channel.emit(planned)
    return _outlook(channel, study, planned)


def replay_batch(channel: Channel, study: Study, points: Sequence[Floats]) -> Outlook | None:
    """Emits the `Plan` of a batch that the user has edited."""
    planned = replay(study.problem, study.rig, points)
    channel.emit(planned)
    return _outlook(channel, study, planned)


def history(channel: Channel, study: Study) -> list[tuple[str | None, float | None]]:
    return _collect(channel, bound_history(study))


def _outlook(channel: Channel, study: Study, planned: Plan) -> Outlook | None:
    acceptable = study.question.acceptable
    if acceptable is None or channel.cancelled():
        return None
    channel.progress("Counting the shots that the acceptable probability needs")
    return outlook(study.problem, study.rig, planned, acceptable, callback=channel.cancelled)


def _curve(
    problem: Problem, parameter: Parameter, values: Sequence[float], executor: Executor | None
) -> Iterable[SweepPoint]:
    gap = max(practical_gap(problem), _POINT_GAP)
    return sweep(problem, parameter, values, gap=gap, time_limit=_POINT_SECONDS, executor=executor)


def _emit_each(channel: Channel, items: Iterable[object]) -> bool:
    """False if the visitor cancelled before the last."""
    for item in items:
        channel.emit(item)
        if channel.cancelled():
            return False
    return True


def _collect(channel: Channel, items: Iterable[T]) -> list[T]:
    """All of `items`, or those up to where the visitor cancelled."""
    collected = []
    for item in items:
        collected.append(item)
        if channel.cancelled():
            break
    return collected


def _executor(scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """The cluster, if the server has one. A worker starts no processes of its own: the pool is the limit."""
    return open_executor(scheduler, workers=1)
