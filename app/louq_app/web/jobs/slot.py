"""One line of work for one visitor: a newer request cancels the older, and results arrive on the event loop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import param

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


class Slot(param.Parameterized):
    """`status` says what is going on, or why the last run failed. A task that emits text sets it."""

    running = param.Boolean(False)
    status = param.String("")

    def __init__(self, pools: Pools, dispatch: Dispatch) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._pools, self._dispatch = pools, dispatch
        self._current: tuple[Pool, Job] | None = None

    def run(
        self,
        label: str,
        task: Callable[..., Any],
        *arguments: Any,
        items: Callable[[list[Any]], None] | None = None,
        done: Callable[[Any], None] | None = None,
        failed: Callable[[LouqError], None] | None = None,
        quick: bool = False,
    ) -> None:
        """Run `task(emit, *arguments)` in a worker. What it emits reaches `items` in batches."""
        self._abandon()
        inbox: list[tuple[str, Any]] = []
        lock = threading.Lock()

        def report(kind: str, content: Any) -> None:
            with lock:
                inbox.append((kind, content))
                due = len(inbox) == 1 or kind in ("done", "failed")
            if due:
                self._dispatch(deliver, 0 if kind in ("done", "failed") else _ITEMS_EVERY)

        def deliver() -> None:
            with lock:
                batch, inbox[:] = inbox[:], []
            if not batch or not self._current or self._current[1] is not job:
                return
            emitted = [content for kind, content in batch if kind == "item"]
            if items and (results := [item for item in emitted if not isinstance(item, str | None)]):
                items(results)
            kind, content = batch[-1]
            if kind in ("done", "failed"):
                self._current = None
                self.param.update(
                    running=False, status=str(content) if kind == "failed" else "Cancelled." * job.cancelled
                )
                if handler := done if kind == "done" else failed:
                    handler(content)
            elif kind == "queued":
                self.status = (
                    f"All workers are busy. Waiting in the queue, behind {content} other run{'s' * (content != 1)}."
                )
            elif (texts := [item for item in emitted if isinstance(item, str)]) or any(
                kind == "started" for kind, _ in batch
            ):
                self.status = texts[-1] if texts else label

        job = Job(task, arguments, report)
        self._current = (self._pools.quick if quick else self._pools.long, job)
        self.param.update(running=True, status=label)
        self._current[0].submit(job)

    def cancel(self) -> None:
        """Ask the task to stop. What it has found so far still arrives."""
        if self._current:
            self._current[0].cancel(self._current[1])

    def clear(self) -> None:
        """Stop the task, and hear no more of it."""
        self._abandon()
        self.param.update(running=False, status="")

    def _abandon(self) -> None:
        self.cancel()
        self._current = None
