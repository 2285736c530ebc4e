"""What runs in the workers. A task emits items of one type on its `channel`, and returns its result."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, TypeVar

from louq_app.present.ranges import evenly_spaced, sweep_range
from louq_app.web.jobs.messages import Channel
from louq_core.analysis.executor import open_executor
from louq_core.analysis.parameters import Parameter, assumptions, least_fitting, with_edge_of_fit
from louq_core.analysis.relevance import Explanation, explain
from louq_core.analysis.sensitivity import SweepPoint, sweep, what_it_would_take
from louq_core.analysis.verdict import OtherBound, other_bounds
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import Diameters, diameters
from louq_core.bounds.response.public import RESPONSE_GAP, ResponseSearch
from louq_core.bounds.search import Search, search
from louq_core.bounds.solve import practical_gap
from louq_core.knowledge.problem import Problem

T = TypeVar("T")
# A point of a curve gets so many seconds, and no narrower gap than a figure can show.
_POINT_SECONDS, _POINT_GAP = 1.5, 1e-5
# The small figure of one assumption shows no gap under this share of the bound, up to so wide a gap.
_SHOWN_SHARE, _WIDEST_POINT_GAP = 0.02, 5e-4
_CURVE_POINTS = 13
_BAND_THRESHOLDS, _FIRST_BAND_SECONDS, _MORE_BAND_SECONDS = 60, 2.0, 10.0
_DIAMETERS_SECONDS = 8.0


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


def call(channel: Channel, function: Callable[..., T], *arguments: Any) -> T:
    """Any function that has no progress to report."""
    return function(*arguments)


def threshold_curve(
    channel: Channel, problem: Problem, level: float, values: Sequence[float], scheduler: str | None
) -> None:
    """Emits the `Response` with the quantile at a `level` as it narrows, and a `SweepPoint` for each of `values`.

    A slow problem's band pauses for those points, and then goes on with what they prove.
    """
    search = ResponseSearch(problem, [level], RESPONSE_GAP, _BAND_THRESHOLDS, _POINT_SECONDS)
    if channel.emit(search.run(Clock(_FIRST_BAND_SECONDS, channel.emit))):
        return
    with cluster(scheduler) as executor:
        for point in _curve(problem, "threshold", values, executor):
            if channel.emit(point):
                return
            if point.bound is not None:
                search.add(point.value, point.bound)
    channel.emit(search.run(Clock(_MORE_BAND_SECONDS, channel.emit)))


def remedies(channel: Channel, problem: Problem, acceptable: float) -> bool:
    """Emits a `Remedy` for each assumption. False if the visitor cancelled."""
    return emit_each(channel, what_it_would_take(problem, acceptable))


def assumption_curves(channel: Channel, problem: Problem, proved: float, scheduler: str | None) -> None:
    """Emits the `CurvePoint`s of each assumption in turn. `proved` is the problem's own bound."""
    gap = min(_SHOWN_SHARE * proved, _WIDEST_POINT_GAP)
    with cluster(scheduler) as executor:
        for parameter in assumptions(problem):
            values = evenly_spaced(*sweep_range(problem, parameter), _CURVE_POINTS)
            least = None
            if parameter != "mean":
                least = least_fitting(problem, parameter)
                values = with_edge_of_fit(values, least)
            points = _curve(problem, parameter, values, executor, gap)
            if not emit_each(channel, (CurvePoint(parameter, point, least) for point in points)):
                return


def comparisons(channel: Channel, problem: Problem) -> Comparisons | None:
    """Those that were ready, if the visitor cancelled; None if none was."""
    sizes = diameters(problem, time_limit=_DIAMETERS_SECONDS)
    if channel.cancelled():
        return None
    return Comparisons(sizes, collect(channel, other_bounds(problem, sizes)))


def relevance(channel: Channel, problem: Problem) -> Explanation:
    return explain(problem, callback=channel.progress)


def evolve(channel: Channel, problem: Problem, support: Sequence[int], seed: int, follow: bool) -> Search:
    """Emits each `Generation`."""
    return search(problem, support=support, seed=seed, follow_collapse=follow, callback=channel.emit)


def _curve(
    problem: Problem, parameter: Parameter, values: Sequence[float], executor: Executor | None, gap: float = 0.0
) -> Iterable[SweepPoint]:
    gap = max(practical_gap(problem), _POINT_GAP, gap)
    return sweep(problem, parameter, values, gap=gap, time_limit=_POINT_SECONDS, executor=executor)


def emit_each(channel: Channel, items: Iterable[object]) -> bool:
    """False if the visitor cancelled before the last."""
    for item in items:
        channel.emit(item)
        if channel.cancelled():
            return False
    return True


def collect(channel: Channel, items: Iterable[T]) -> list[T]:
    """All of `items`, or those up to where the visitor cancelled."""
    collected = []
    for item in items:
        collected.append(item)
        if channel.cancelled():
            break
    return collected


def cluster(scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """The cluster, if the server has one. A worker starts no processes of its own: the pool is the limit."""
    return open_executor(scheduler, workers=1)
