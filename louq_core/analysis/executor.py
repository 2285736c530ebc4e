"""Fanning work out: in this process, over local worker processes, or over a Dask cluster."""

import multiprocessing
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from louq_core.errors import BadInput

T = TypeVar("T")
R = TypeVar("R")
_ATTEMPTS = 4
_MOST_WORKERS = 8
_CONNECT_SECONDS = 10


def fan_out(work: Callable[[T], R], items: Sequence[T], executor: Executor | None) -> Generator[R, None, None]:
    """`work` on each item, in order. Items lost with a worker run again; closing the iterator cancels the rest."""
    if executor is None:
        yield from map(work, items)
        return
    futures = [executor.submit(work, item) for item in items]
    try:
        for n in range(len(items)):
            for attempts_left in reversed(range(_ATTEMPTS)):
                if not isinstance(futures[n].exception(), BrokenExecutor):
                    break
                if not attempts_left:
                    raise BadInput("Worker processes keep dying, perhaps for want of memory. Try fewer workers.")
                for k in range(n, len(items)):
                    if futures[k].done() and isinstance(futures[k].exception(), BrokenExecutor):
                        futures[k] = executor.submit(work, items[k])
            yield futures[n].result()
    finally:
        for future in futures:
            future.cancel()


class LocalWorkers(Executor):
    """A pool of processes that starts afresh when one of them has died."""

    def __init__(self, workers: int) -> None:
        self._start = partial(ProcessPoolExecutor, workers, multiprocessing.get_context("spawn"))
        self._pool = self._start()

    def submit(self, work: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        try:
            return self._pool.submit(work, *args, **kwargs)
        except BrokenExecutor:
            self._pool = self._start()
            return self._pool.submit(work, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait, cancel_futures=cancel_futures)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS)


@contextmanager
def open_executor(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor | None]:
    """The Dask cluster at `scheduler`, or else local `workers`: one for each core by default, and none for 1."""
    if scheduler is not None:
        try:
            from distributed import Client
        except ImportError as cause:
            raise BadInput('A scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from cause
        try:
            client: Any = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as cause:
            raise BadInput(f"Cannot reach the Dask scheduler at {scheduler}: {cause}") from cause
        with client:
            yield client.get_executor(pure=False)  # Dask itself reruns what a lost worker held
    elif (count := workers or usable_cores()) > 1:
        with LocalWorkers(count) as pool:
            yield pool
    else:
        yield None
