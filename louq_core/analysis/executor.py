"""Fanning work out: in this process, over local worker processes, or over a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from louq_core.analysis.cluster import WORKERS_KEEP_DYING, WorkersLost, open_cluster

T = TypeVar("T")
R = TypeVar("R")
_ATTEMPTS = 4
_MOST_WORKERS = 8


def fan_out(work: Callable[[T], R], items: Sequence[T], executor: Executor | None) -> Generator[R, None, None]:
    """`work` on each item, in order. Items lost with a worker run again; closing the iterator cancels the rest."""
    if executor is None:
        yield from map(work, items)
        return
    futures = [executor.submit(work, item) for item in items]
    try:
        for n in range(len(items)):
            attempts = 1
            while _is_lost(futures[n]):
                if attempts == _ATTEMPTS:
                    raise WorkersLost(WORKERS_KEEP_DYING)
                attempts += 1
                for k in range(n, len(items)):
                    if futures[k].done() and _is_lost(futures[k]):
                        futures[k] = executor.submit(work, items[k])
            yield futures[n].result()
    except WorkersLost as loss:
        loss.finished = tuple(future.result() for future in futures[n:] if future.done() and not future.exception())
        raise
    finally:
        for future in futures:
            future.cancel()


def _is_lost(future: Future[R]) -> bool:
    """Wait for it, and say whether its worker died."""
    return isinstance(future.exception(), BrokenExecutor)


class LocalWorkers(Executor):
    """The standard library's process pool, started afresh when one of its processes has died."""

    def __init__(self, workers: int) -> None:
        self._start = partial(ProcessPoolExecutor, workers, multiprocessing.get_context("spawn"), _Interrupt.listen)
        self._pool = self._start()

    def submit(self, work: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        task = partial(work, *args, **kwargs)
        try:
            return self._submit(task)
        except BrokenExecutor:
            self._pool = self._start()
            return self._submit(task)

    def _submit(self, task: Callable[[], R]) -> Future[R]:
        with _interrupts_held():  # processes start here
            return self._pool.submit(_Interrupt.run, task)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait, cancel_futures=cancel_futures)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that starts meanwhile inherits this, so Ctrl-C cannot break into its imports. Windows has no mask."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Interrupt:
    """Ctrl-C in a worker. It ends the task at hand and all later ones, but not the process, which would print."""

    came = False
    has_task = False

    @classmethod
    def listen(cls) -> None:
        if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, cls._receive)
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])

    @classmethod
    def run(cls, task: Callable[[], R]) -> R:
        try:
            cls.has_task = True
            if cls.came:
                raise KeyboardInterrupt
            return task()
        finally:
            cls.has_task = False

    @classmethod
    def _receive(cls, *_: object) -> None:
        cls.came = True
        if cls.has_task:
            cls.has_task = False
            raise KeyboardInterrupt


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _MOST_WORKERS)
    return min(os.cpu_count() or 1, _MOST_WORKERS)


@contextmanager
def open_executor(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor | None]:
    """The Dask cluster at `scheduler`, or else local `workers`: one for each core by default, and none for 1."""
    if scheduler is not None:
        with open_cluster(scheduler) as cluster:
            yield cluster
    elif (count := workers or usable_cores()) > 1:
        with LocalWorkers(count) as pool:
            yield pool
    else:
        yield None
