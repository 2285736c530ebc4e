"""`louq_core.plan`. It alone splits a log unasked, because its caller gets the split back and can keep it."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

from louq_core.analysis.planning import batch
from louq_core.analysis.planning.batch import Plan
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.planning.split import needs_split, planning_records
from louq_core.knowledge.problem import Problem


def plan(
    problem: Problem,
    shots: int,
    *,
    rig: Rig | None = None,
    executor: Executor | None = None,
    callback: Callable[[Plan], bool | None] | None = None,
    acceptable: float | None = None,
) -> Plan:
    """Propose the next `shots` experiments. A prediction is no guarantee: any one shot may gain nothing.

    Shots may be aimed at a part of the problem's log. Give the plan's `planned_from` to every later `Problem` with
    that log, or its sampled statement will be too low.

    Args:
        problem: The observations and assumptions so far.
        shots: How many to propose.
        rig: What the rig can set, and the shots that are pending.
        executor: Where to examine candidates, such as a process pool. The default is this process.
        callback: Called with the plan so far after each shot. Returning True ends it there.
        acceptable: The acceptable probability. With service conditions, shots then aim to get every case under it.
    """
    split = problem.replace(planned_from=planning_records(problem))
    found = batch.plan(split, shots, rig=rig, executor=executor, callback=callback, acceptable=acceptable)
    if not needs_split(problem):
        return found
    reminder = (
        f"The planner has seen {len(split.planned_from):,} records of the log, which may no longer be counted. Give"
        " this plan's planned_from to every later Problem with this log."
    )
    return replace(found, note=f"{found.note} {reminder}".lstrip())
