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
            attempts = 1
            while _is_lost(futures[n]):
                if attempts == _ATTEMPTS:
                    raise BadInput("Worker processes keep dying, perhaps for want of memory. Try fewer workers.")
                attempts += 1
                for k in range(n, len(items)):
                    if futures[k].done() and _is_lost(futures[k]):
                        futures[k] = executor.submit(work, items[k])
            yield futures[n].result()
    finally:
        for future in futures:
            future.cancel()


def _is_lost(future: Future[R]) -> bool:
    """Wait for it, and say whether its worker died."""
    return isinstance(future.exception(), BrokenExecutor)


class LocalWorkers(Executor):
    """The standard library's process pool, started afresh when one of its processes has died."""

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
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _MOST_WORKERS)
    return min(os.cpu_count() or 1, _MOST_WORKERS)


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
