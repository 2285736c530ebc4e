"""What runs in the workers. Each task takes `emit`, which sends an item and says whether to stop."""

import itertools
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from typing import Any, TypeVar

import numpy as np

from louq_core.analysis.executor import open_executor
from louq_core.analysis.planning.batch import Campaign, Plan, plan, replay
from louq_core.analysis.planning.candidates import Outcomes, gain_maps, outcomes
from louq_core.analysis.planning.outlook import outlook
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.relevance import Explanation, explain
from louq_core.analysis.sensitivity import Parameter, assumptions, least_fitting, sweep, sweep_range, what_it_would_take
from louq_core.analysis.verdict import least_probability, rungs
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import diameters
from louq_core.bounds.search import Generation, Search, search
from louq_core.bounds.solve import bound, practical_gap
from louq_core.knowledge.problem import Problem
from louq_core.study.shots import bound_history
from louq_core.study.study import Study

T = TypeVar("T")
Emit = Callable[[Any], bool]
_POINT_SECONDS = 1.5
_SECONDS_PER_GENERATION = 0.015


def call(emit: Emit, function: Callable[..., T], *arguments: Any) -> T:
    """Any function that has no progress to report."""
    return function(*arguments)


def _stream(emit: Emit, items: Iterable[Any]) -> bool:
    """Emit each item. False if the visitor cancelled."""
    return not any(emit(item) for item in items)


def _executor(scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """The cluster, if the server has one. A worker starts no processes of its own: the pool is the limit."""
    return open_executor(scheduler, workers=1)


def solve(emit: Emit, problem: Problem, seconds: float) -> tuple[Bound, float]:
    """The bracket, and the least probability of failure."""
    gap = practical_gap(problem)
    result = bound(problem, gap=gap, time_limit=seconds, callback=emit)
    return result, least_probability(problem, gap, Clock(0 if result.status == "cancelled" else seconds / 4))


def curve(emit: Emit, problem: Problem, parameter: Parameter, values: Sequence[float], scheduler: str | None) -> bool:
    gap = max(practical_gap(problem), 1e-5)
    with _executor(scheduler) as executor:
        points = sweep(problem, parameter, values, gap=gap, time_limit=_POINT_SECONDS, executor=executor)
        return _stream(emit, ((parameter, point) for point in points))


def sensitivity(emit: Emit, problem: Problem, acceptable: float | None, scheduler: str | None) -> None:
    """Emits each remedy, then for each assumption its least fitting value and its curve."""
    if acceptable is not None and not _stream(emit, what_it_would_take(problem, acceptable)):
        return
    for parameter in assumptions(problem):
        low, high = sweep_range(problem, parameter)
        values = set(np.linspace(low, high, 13).tolist())
        if parameter != "mean":
            emit((parameter, least := least_fitting(problem, parameter)))
            values |= {least * (1 + 1e-9)} if low < least < high else set()
        if not curve(emit, problem, parameter, sorted(values), scheduler):
            return


def other_bounds(emit: Emit, problem: Problem) -> None:
    """Emits the diameters, then each rung."""
    if not emit(sizes := diameters(problem, time_limit=8)):
        _stream(emit, rungs(problem, sizes))


def relevance(emit: Emit, problem: Problem) -> Explanation:
    return explain(problem, callback=emit)


def evolve(emit: Emit, problem: Problem, support: Sequence[int], seed: int, follow: bool, paced: bool) -> Search:
    def report(generation: Generation) -> bool:
        time.sleep(_SECONDS_PER_GENERATION * paced)
        return emit(generation)

    return search(problem, support=support, seed=seed, follow_collapse=follow, callback=report)


def gains(
    emit: Emit,
    problem: Problem,
    rig: Rig,
    through: Floats | None,
    axes: Sequence[int],
    proved: bool,
    scheduler: str | None,
) -> None:
    """Emits ever better maps. With no point to go `through`, they pass through the stand-in's choice."""
    campaign = Campaign(problem, rig)
    if through is None and (through := campaign.quick_shot()) is None:
        through = campaign.settings.pool[0]
    with _executor(scheduler) as executor:
        _stream(
            emit, ((through, found) for found in gain_maps(campaign, through, axes, proved=proved, executor=executor))
        )


def what_if(emit: Emit, problem: Problem, rig: Rig, x: Floats, scheduler: str | None) -> Outcomes:
    """The outcomes at the allowed setting nearest to `x`."""
    campaign = Campaign(problem, rig)
    with _executor(scheduler) as executor:
        return outcomes(campaign, campaign.settings.nearest(x[None])[0], executor)


def batch(
    emit: Emit,
    problem: Problem,
    rig: Rig,
    shots: int | Sequence[Floats],
    acceptable: float | None,
    scheduler: str | None,
) -> None:
    """Emits the plan as it grows, then the outlook.

    `shots` is how many to propose, or the settings of a batch that the user has edited.
    """

    def report(so_far: Plan) -> bool:
        emit(so_far)
        return emit(f"Planned {len(so_far.shots)} of {shots} shots")

    with _executor(scheduler) as executor:
        found = (
            plan(problem, shots, rig=rig, executor=executor, callback=report)
            if isinstance(shots, int)
            else replay(problem, rig, shots)
        )
    if (
        not emit(found)
        and acceptable is not None
        and not emit("Counting the shots that the acceptable probability needs")
    ):
        emit(outlook(problem, rig, found, acceptable, callback=lambda: emit(None)))


def report(emit: Emit, study: Study) -> bytes | None:
    from louq_app.present.report import report_bytes  # it loads Bokeh and HoloViews, which no other task needs

    return report_bytes(study, callback=emit)


def history(emit: Emit, study: Study) -> list[tuple[str | None, float | None]]:
    return list(itertools.takewhile(lambda _: not emit(None), bound_history(study)))
