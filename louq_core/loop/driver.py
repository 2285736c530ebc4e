"""The loop itself. However it ends, the calls in flight are waited for and recorded first."""

import os
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from functools import partial

from louq_core.bounds.bracket import Bound
from louq_core.errors import InconsistentData, UnreachableMean
from louq_core.loop.calling import CtrlC, Function, Outcome, outcome_of
from louq_core.loop.goal import Goal, bracket_after, last_bracket
from louq_core.loop.ledger import Ledger
from louq_core.loop.next_shot import next_shot
from louq_core.loop.result import Ending, Simulation, calls_in
from louq_core.study.cautions import cautions
from louq_core.study.parts import Shot
from louq_core.study.study import Study

# So many calls in a row with no result suggest a broken simulator, which must not use up the budget.
MOST_FAULTS_IN_A_ROW = 8
# A wait with no end would not notice Ctrl-C on Windows.
_WAIT_SECONDS = 0.2
_INTERRUPTED = Ending("cancelled", "Stopped by Ctrl-C.")


@dataclass(frozen=True)
class Orders:
    """The arguments of `simulate`, checked."""

    function: Function
    budget: int
    goal: Goal
    executor: Executor
    at_once: int
    callback: Callable[[Simulation], bool | None] | None


class Loop:
    """`_bound` or `_contradiction` is what the last solve found, and `_solved` is the study that it was given."""

    def __init__(self, ledger: Ledger, orders: Orders, ctrl_c: CtrlC) -> None:
        self._ledger, self._orders, self._ctrl_c = ledger, orders, ctrl_c
        self._in_flight: dict[Future[Outcome], Shot] = {}
        self._halt: Ending | None = None
        self._faults_in_a_row = 0
        self._solved: Study | None = None
        self._bound: Bound | None = None
        self._contradiction = ""

    def run(self) -> Simulation:
        try:
            while (ending := self._step()) is None:
                self._collect()
        except KeyboardInterrupt:
            ending = self._halt = _INTERRUPTED
        finally:
            self._wind_up()
        return self._result(ending)

    def _step(self) -> Ending | None:
        """Solve, report, and start calls on the free workers. None if the loop goes on."""
        study = self._ledger.study
        if self._solve(study) and self._bound is not None and self._orders.callback:
            so_far = Simulation("running", "", self._bound, study.problem, calls_in(study))
            if self._orders.callback(so_far):
                self._halt = self._halt or Ending("cancelled", "Stopped by the callback.")
        if ending := self._finding() or self._reason_to_halt():
            return ending
        while len(self._in_flight) < self._orders.at_once and not self._reason_to_halt():
            if self._ledger.study.table is not study.table:
                return None  # a result has come in, and may make the next call needless
            if ending := self._start_call():
                return None if self._in_flight else ending
        return None

    def _solve(self, study: Study) -> bool:
        """Whether there was anything new to solve."""
        if self._solved is not None and self._solved.table is study.table:
            return False
        try:
            self._bound = bracket_after(study.problem, self._orders.goal, self._bound)
        except (InconsistentData, UnreachableMean) as error:
            if not calls_in(study):
                raise
            self._bound, self._contradiction = None, str(error)
        self._solved = study
        return True

    def _finding(self) -> Ending | None:
        if self._bound is None:
            return Ending(
                "contradiction",
                f"The results contradict the assumptions, so nothing is proved. All are kept. {self._contradiction}",
            )
        return self._orders.goal.reached(self._bound.least, self._bound.proved)

    def _reason_to_halt(self) -> Ending | None:
        if self._ledger.trouble:
            self._halt = self._halt or Ending("not_saved", f"A save failed. {self._ledger.trouble}")
        return _INTERRUPTED if self._ctrl_c.presses else self._halt

    def _start_call(self) -> Ending | None:
        """A shot that is pending comes before a new one. It is saved as pending before the call is made."""
        study, budget = self._ledger.study, self._orders.budget
        running = {shot.id for shot in self._in_flight.values()}
        if len(running | {call.id for call in calls_in(study)}) >= budget:
            return Ending("budget", f"The budget of {budget} is spent.")
        shot = next((shot for shot in study.pending_shots if shot.id not in running), None)
        if shot is None:
            choice = next_shot(study, self._ledger.error, self._orders.goal.acceptable)
            if isinstance(choice, str):
                return Ending("no_gain", choice)
            shot = self._ledger.add_shot(*choice)
        if not self._reason_to_halt():
            self._submit(shot)
        return None

    def _submit(self, shot: Shot) -> None:
        try:
            future = self._orders.executor.submit(outcome_of, self._orders.function, shot.x, os.getpid())
        except Exception as error:  # noqa: BLE001 (each kind of executor has errors of its own)
            self._executor_failed(shot, error)
            return
        self._in_flight[future] = shot
        future.add_done_callback(partial(self._save_at_once, shot))

    def _save_at_once(self, shot: Shot, future: Future[Outcome]) -> None:
        """A value does not wait for the solve or the plan at hand. A fault does, since Ctrl-C may have caused it."""
        if not future.cancelled() and future.exception() is None and isinstance(future.result(), float):
            self._ledger.enter(shot.id, future.result())

    def _collect(self) -> None:
        """Wait for a call to end, and record all that have."""
        while self._in_flight and not any(future.done() for future in self._in_flight):
            wait(self._in_flight, _WAIT_SECONDS, FIRST_COMPLETED)
        for future, shot in list(self._in_flight.items()):
            if future.done():
                self._record(shot, future)
                del self._in_flight[future]

    def _record(self, shot: Shot, future: Future[Outcome]) -> None:
        """A call that was cut short by no fault of the function's stays pending."""
        error = RuntimeError("The call was cancelled.") if future.cancelled() else future.exception()
        if isinstance(error, KeyboardInterrupt):
            self._halt = _INTERRUPTED
        elif error is not None:
            self._executor_failed(shot, error)
        elif isinstance(outcome := future.result(), float):
            self._ledger.enter(shot.id, outcome)
            self._faults_in_a_row = 0
        elif self._reason_to_halt() is not _INTERRUPTED:
            self._ledger.enter(shot.id, outcome)
            self._faults_in_a_row += 1
            if self._faults_in_a_row == MOST_FAULTS_IN_A_ROW:
                message = f"{MOST_FAULTS_IN_A_ROW} calls in a row gave no result. At {shot.id}, {outcome}"
                self._halt = self._halt or Ending("calls_failing", message)

    def _executor_failed(self, shot: Shot, error: BaseException) -> None:
        message = f"The executor could not run {shot.id}, which stays pending. {type(error).__name__}: {error}"
        self._halt = self._halt or Ending("executor_failed", message)

    def _wind_up(self) -> None:
        """No call is cancelled before a second Ctrl-C, since Dask would drop one that is running."""
        try:
            while self._in_flight and self._ctrl_c.presses < 2:
                self._collect()
        except KeyboardInterrupt:
            self._halt = _INTERRUPTED
        finally:
            for future, shot in self._in_flight.items():
                if future.done():
                    self._save_at_once(shot, future)
                future.cancel()
            self._ledger.close()

    def _result(self, ending: Ending) -> Simulation:
        """The results that came in last may contradict a verdict, or bring one."""
        study = self._ledger.study
        self._solve(study)
        warnings: tuple[str, ...] = ()
        if self._bound is not None and ending.status != "cancelled":
            try:
                self._bound = last_bracket(study.problem, self._bound, lambda: self._ctrl_c.presses > 0)
            except (InconsistentData, UnreachableMean) as error:  # a longer solve may be the first to see it
                self._bound, self._contradiction = None, str(error)
        if self._bound is not None:
            warnings = tuple(note.message for note in cautions(study, self._bound))
        status, message = self._finding() or ending
        calls = calls_in(study)
        faulty = [call for call in calls if call.fault]
        if faulty and status != "calls_failing":
            warnings = (f"The last call with no number was {faulty[-1].id}: {faulty[-1].fault}.", *warnings)
        if self._ledger.trouble:
            lost = f"{self._ledger.trouble} The newest results are only in the `problem` and `calls` that are returned."
            status, message = "not_saved", lost if status == "not_saved" else f"{message} {lost}"
        return Simulation(status, message, self._bound, study.problem, calls, warnings)
