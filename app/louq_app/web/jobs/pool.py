"""A bounded pool of worker processes whose tasks report progress, can be cancelled, and may die."""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import louq_app
import louq_core
from louq_app.web.jobs.messages import Cancel, Ending, Failed, Queued, Report, Request, Started
from louq_app.web.jobs.worker import READY
from louq_core.errors import LouqError

# A cancelled task that has not stopped by then is ended with its process.
_PATIENCE = 2.0
_NICENESS = 10
# Flags for a new process on Windows. `subprocess` has their names only there.
_CREATE_NEW_PROCESS_GROUP, _BELOW_NORMAL_PRIORITY_CLASS = 0x200, 0x4000
_CANCELLED = "Cancelled."
_DIED = "A worker process died, and was replaced. Your study is unchanged; run it again."


@dataclass(eq=False)
class Job:
    """`report` is called from the pool's threads, and last with an `Ending`."""

    request: Request
    report: Callable[[Report], None]
    cancelled: bool = False


class Pool:
    """Runs at most `size` jobs at once; the rest wait in order. `background` workers yield to the server."""

    def __init__(self, size: int, *, background: bool = True) -> None:
        self._waiting: deque[Job] = deque()
        self._changed = threading.Condition()
        self._closed = False
        self._workers = [_Worker(background) for _ in range(size)]
        for worker in self._workers:
            threading.Thread(target=self._serve, args=(worker,), daemon=True).start()

    def submit(self, job: Job) -> None:
        with self._changed:
            free = sum(worker.job is None or worker.job.cancelled for worker in self._workers)
            ahead = len(self._waiting) - free
            if ahead >= 0:
                job.report(Queued(ahead))
            self._waiting.append(job)
            self._changed.notify()

    def cancel(self, job: Job) -> None:
        with self._changed:
            if job.cancelled:
                return
            job.cancelled = True
            if job in self._waiting:
                self._waiting.remove(job)
                job.report(Failed(LouqError(_CANCELLED)))
            for worker in self._workers:
                if worker.job is job:
                    threading.Thread(target=worker.stop, args=(job,), daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for worker in self._workers:
            worker.kill()

    def _serve(self, worker: "_Worker") -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                worker.assign(self._waiting.popleft())
            worker.run(replace=lambda: not self._closed)


def start_options(platform: str, background: bool) -> dict[str, Any]:
    """In a process group of its own, a worker that is still loading does not get the terminal's Ctrl-C.

    Windows sets a process's priority as it starts, and the others afterwards.
    """
    if platform != "win32":
        return {"process_group": 0}
    priority = _BELOW_NORMAL_PRIORITY_CLASS if background else 0
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP | priority}


class _Worker:
    def __init__(self, background: bool) -> None:
        self.job: Job | None = None
        self._background = background
        self._writing, self._finished = threading.Lock(), threading.Event()
        self._sent: Job | None = None
        self._process, self._is_ready = self._start(), False

    def _start(self) -> "subprocess.Popen[bytes]":
        roots = [str(Path(package.__path__[0]).parent) for package in (louq_app, louq_core)]
        paths = os.pathsep.join(filter(None, [*roots, os.environ.get("PYTHONPATH")]))
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": paths}
        command = [sys.executable, "-P", "-m", "louq_app.web.jobs.worker"]
        if self._background:
            command.append("--background")
        options = start_options(sys.platform, self._background)
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **options)
        if self._background and hasattr(os, "setpriority"):
            # A visitor's drag goes before anyone's long run.
            os.setpriority(os.PRIO_PROCESS, process.pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)
        return process

    def assign(self, job: Job) -> None:
        self.job, self._finished = job, threading.Event()

    def run(self, replace: Callable[[], bool]) -> None:
        if (job := self.job) is None:
            return
        if self._process.poll() is not None:  # it died while idle, and nothing was lost
            self._replace()
        job.report(Started())
        try:
            ending = self._converse(job)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            ending = Failed(LouqError(_CANCELLED if job.cancelled else _DIED))
            if replace():
                self._replace()
        with self._writing:
            self._finished.set()
            self.job = self._sent = None
        job.report(ending)

    def _converse(self, job: Job) -> Ending:
        """Send the request, and pass the process's reports on until the last."""
        self._wait_until_ready()
        with self._writing:
            self._write(job.request)
            if job.cancelled:
                self._write(Cancel())
            self._sent = job
        while True:
            report: Report = pickle.load(self._process.stdout)  # type: ignore[arg-type]
            if isinstance(report, Ending):
                return report
            job.report(report)

    def _wait_until_ready(self) -> None:
        """Pass on to the log whatever the process prints as it loads."""
        while not self._is_ready:
            line = self._process.stdout.readline()  # type: ignore[union-attr]
            if not line:
                raise EOFError
            self._is_ready = line.endswith(READY)
            sys.stderr.write(line.removesuffix(READY).decode(errors="replace"))

    def stop(self, job: Job) -> None:
        with self._writing, suppress(OSError, ValueError):
            if self.job is not job:
                return
            finished = self._finished
            if self._sent is job:
                self._write(Cancel())
        if not finished.wait(_PATIENCE):
            with self._writing:
                if not finished.is_set():
                    self._process.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def _replace(self) -> None:
        self.kill()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        self._process, self._is_ready = self._start(), False

    def _write(self, message: Request | Cancel) -> None:
        if pipe := self._process.stdin:
            pipe.write(pickle.dumps(message))
            pipe.flush()
