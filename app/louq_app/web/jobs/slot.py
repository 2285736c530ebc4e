"""One line of work for one visitor: a newer request cancels the older, and results arrive on the event loop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import Any

import param

from louq_app.web.jobs.messages import Crashed, Done, Ending, Failed, Item, Progress, Queued, Report, Request, Started
from louq_app.web.jobs.pool import Job, Pool
from louq_core.errors import LouqError

# Calls a function on the visitor's event loop after a delay in seconds. It may be called from any thread.
Dispatch = Callable[[Callable[[], None], float], None]
_ITEMS_EVERY = 0.1


@dataclass(frozen=True)
class Pools:
    """`quick` takes only work of a fraction of a second, so that a slider never waits behind a long run."""

    quick: Pool
    long: Pool
    scheduler: str | None = None


class Phase(Enum):
    IDLE = auto()
    QUEUED = auto()
    WORKING = auto()


@dataclass(eq=False)
class _Run:
    """One call of `Slot.run`: its handlers, and the reports that wait for the event loop."""

    label: str
    items: Callable[[list[Any]], None] | None
    done: Callable[[Any], None] | None
    failed: Callable[[LouqError], None] | None
    crashed: Callable[[Crashed], None] | None
    pool: Pool
    job: Job = field(init=False)
    inbox: list[Report] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)


class Slot(param.Parameterized):
    """`phase` is for the code. `status` tells the visitor what is going on, or why the last run failed."""

    phase: param.Parameter[Phase] = param.Parameter(Phase.IDLE)
    status = param.String("")

    def __init__(self, pools: Pools, dispatch: Dispatch) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._pools, self._dispatch = pools, dispatch
        self._current: _Run | None = None

    @property
    def running(self) -> bool:
        return self.phase is not Phase.IDLE

    def run(
        self,
        label: str,
        task: Callable[..., Any],
        *arguments: Any,
        items: Callable[[list[Any]], None] | None = None,
        done: Callable[[Any], None] | None = None,
        failed: Callable[[LouqError], None] | None = None,
        crashed: Callable[[Crashed], None] | None = None,
        quick: bool = False,
    ) -> None:
        """Run `task(channel, *arguments)` in a worker. What it emits reaches `items` in batches.

        A caller that keeps results must drop them in `crashed`. One that only shows why there are none may leave
        it out, and `failed` then gets the message.
        """
        self._abandon()
        pool = self._pools.quick if quick else self._pools.long
        self._current = run = _Run(label, items, done, failed, crashed, pool)
        run.job = Job(Request(task, arguments), partial(self._receive, run))
        self.param.update(phase=Phase.WORKING, status=label)
        pool.submit(run.job)

    def cancel(self) -> None:
        """Ask the task to stop. What it has found so far still arrives."""
        if self._current:
            self._current.pool.cancel(self._current.job)

    def clear(self) -> None:
        """Stop the task, and hear no more of it."""
        self._abandon()
        self.param.update(phase=Phase.IDLE, status="")

    def _abandon(self) -> None:
        self.cancel()
        self._current = None

    def _receive(self, run: _Run, report: Report) -> None:
        """Called from the pool's threads. An ending is delivered at once, and the rest in batches."""
        with run.lock:
            run.inbox.append(report)
            is_first = len(run.inbox) == 1
        if isinstance(report, Ending):
            self._dispatch(partial(self._deliver, run), 0)
        elif is_first:
            self._dispatch(partial(self._deliver, run), _ITEMS_EVERY)

    def _deliver(self, run: _Run) -> None:
        with run.lock:
            reports, run.inbox = run.inbox, []
        if not reports or run is not self._current:
            return
        last = reports[-1]
        contents = [report.content for report in reports if isinstance(report, Item)]
        if contents and run.items and not isinstance(last, Crashed):
            run.items(contents)
        if run is not self._current:
            return  # the handler has started other work
        if isinstance(last, Ending):
            self._end(run, last)
        else:
            self._show_progress(run, reports)

    def _show_progress(self, run: _Run, reports: list[Report]) -> None:
        phase, status = self.phase, self.status
        for report in reports:
            match report:
                case Queued(ahead):
                    runs = "run" if ahead == 1 else "runs"
                    phase = Phase.QUEUED
                    status = f"All workers are busy. Waiting in the queue, behind {ahead} other {runs}."
                case Started():
                    phase, status = Phase.WORKING, run.label
                case Progress(text):
                    status = text
        self.param.update(phase=phase, status=status)

    def _end(self, run: _Run, ending: Ending) -> None:
        self._current = None
        match ending:
            case Done(result):
                self.param.update(phase=Phase.IDLE, status="Cancelled." if run.job.cancelled else "")
                if run.done:
                    run.done(result)
            case Failed(error):
                self.param.update(phase=Phase.IDLE, status=str(error))
                if run.failed:
                    run.failed(error)
            case Crashed():
                self.param.update(phase=Phase.IDLE, status=str(ending))
                if run.crashed:
                    run.crashed(ending)
                elif run.failed:
                    run.failed(LouqError(str(ending)))
