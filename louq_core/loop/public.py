"""`louq_core.simulate`."""

import os
import reprlib
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path

import numpy as np

from louq_core.analysis.planning.rig import Rig, Settings
from louq_core.bounds.solve import check_gap
from louq_core.errors import BadInput
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.numbers import number
from louq_core.loop.calling import Function, executor_of, gentle_ctrl_c, workers_of
from louq_core.loop.driver import Loop, Orders
from louq_core.loop.goal import Goal
from louq_core.loop.ledger import Ledger
from louq_core.loop.opening import Source, error_of_results, given_study, ready, saved_content, study_to_save
from louq_core.loop.result import Simulation, calls_in
from louq_core.study.shots import recorded
from louq_core.study.study import Study
from louq_core.study.table import MAX_ROWS

# A script that does not look at the status must still hear of these.
_WARNED_OF = ("contradiction", "calls_failing", "executor_failed", "not_saved")


def simulate(
    problem: Source,
    function: Function,
    budget: int,
    *,
    acceptable: float | None = None,
    gap: float = 0.0,
    save: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    at_once: int | None = None,
    rig: Rig | None = None,
    callback: Callable[[Simulation], bool | None] | None = None,
) -> Simulation:
    """Plan a shot, call `function` there and record its result, until a verdict, the `gap` or the `budget`.

    The bracket is proved only if the function obeys the problem's assumptions, above all its slopes. A call that
    raises, or gives no finite number, is recorded and never repeated. Ctrl-C ends the loop once the calls in flight
    are recorded, and a second one ends it at once.

    Args:
        problem: A `Problem`, what `load_study` returns, or the path of a study file. Pending shots are run first.
        function: The simulator. It takes one setting, of shape (K,), and returns the response there.
        budget: The most shots that the study may have recorded, so a run that resumes spends only what is left.
        acceptable: Stop once the risk is proved to be within this, or above it. The default is the study's.
        gap: Stop once `proved − least` is this small.
        save: A study file, written after every result. If it exists it must hold this problem, and the loop resumes.
        executor: Where to call the function: a pool of threads or processes, or a Dask client. The default is here.
        at_once: How many calls to keep in flight. The default is the executor's number of workers.
        rig: The settings that may be tried, and the error of a result. The default is the study's.
        callback: Called with the result so far, at the start and after each solve. Returning True ends the loop.

    Returns:
        A result whose `status` is "safe", "unsafe", "gap" or "budget"; "no_gain" if no call could narrow the bracket;
        "cancelled"; or, with a warning, "contradiction", "calls_failing", "executor_failed" or "not_saved".

    Raises:
        BadInput: Before any call, if the problem cannot be saved, or the file holds another one.
        InconsistentData, UnreachableMean: The problem contradicts itself before any shot.

    Example:
        >>> from louq_core import Problem
        >>> rising = Problem(ranges=[0, 1], slopes=(0, 2), threshold=0.1, service={"distribution": "uniform"})
        >>> simulate(rising, lambda x: x[0], 10, acceptable=0.2).status
        'safe'
    """
    _check_kinds(function, callback, rig, save)
    check_gap(number("gap", gap))
    study = given_study(problem, rig, None if acceptable is None else number("acceptable", acceptable))
    pool = executor_of(executor)
    workers = workers_of(pool) if at_once is None else _count("at_once", at_once, least=1)
    goal = Goal(study.question.acceptable, float(gap))
    orders = Orders(function, _count("budget", budget, least=0), goal, pool, workers, callback)
    ledger = _ledger(study, error_of_results(study, rig), orders.budget, save)
    try:
        with gentle_ctrl_c() as ctrl_c:
            result = Loop(ledger, orders, ctrl_c).run()
    except BaseException as error:
        if calls_in(ledger.study):
            error.add_note(_whereabouts(ledger))
        raise
    if result.status in _WARNED_OF:
        warnings.warn(result.message, stacklevel=2)
    return result


def _check_kinds(function: object, callback: object, rig: object, save: object) -> None:
    for name, given, is_right, kind in (
        ("function", function, callable(function), "callable with one setting"),
        ("callback", callback, callback is None or callable(callback), "callable, as print is"),
        ("rig", rig, isinstance(rig, Rig | None), "a Rig"),
        ("save", save, isinstance(save, str | os.PathLike | None), "the path of a file"),
    ):
        if not is_right:
            raise BadInput(f"{name} must be {kind}, not {reprlib.repr(given)}.")


def _count(name: str, given: object, *, least: int) -> int:
    if isinstance(given, bool) or not isinstance(given, int | np.integer) or given < least:
        raise BadInput(f"{name} must be a whole number, {least} or more, not {reprlib.repr(given)}.")
    return int(given)


def _ledger(given: Study, error: float, budget: int, save: str | os.PathLike[str] | None) -> Ledger:
    """The file is first written once nothing is left to refuse. A link is followed, so that it stays a link."""
    path = None if save is None else Path(save).resolve()
    content = None if path is None else saved_content(path)
    study = ready(given, error) if path is None else study_to_save(given, error, path, content)
    most = MAX_ROWS - len(study.table.rows) + len(calls_in(study))
    if budget > most:
        raise BadInput(f"A study holds up to {MAX_ROWS:,} rows, so the budget may be {most:,} at most.")
    if not calls_in(study):
        check_consistent(study.problem)
    Settings(study.problem, study.rig)  # refuses a rig that can set nothing
    for shot in study.pending_shots:
        recorded(study, shot.id, 0.0)  # refuses a setting that can be no row, such as 0 on a log scale
    return Ledger(study, error, path, content)


def _whereabouts(ledger: Ledger) -> str:
    """Where the results are, for an error that leaves no way to return them."""
    if ledger.path is not None and not ledger.trouble:
        return f"Every result so far is saved in {ledger.path}."
    lines = [f"{call.id}: {call.x.tolist()} gave {call.fault or call.value}" for call in calls_in(ledger.study)]
    return "\n".join(["These results are not saved:", *lines])
