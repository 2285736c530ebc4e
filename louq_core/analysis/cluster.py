"""A Dask cluster as an executor whose work fails with a message, and never hangs, when the cluster is lost."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from louq_core.errors import BadInput

R = TypeVar("R")
_CONNECT_SECONDS = 10
# How long the scheduler may be silent, or work may wait with no worker. A worker that is restarted is back by then.
PATIENCE = 20.0
_CHECK_EVERY = 0.25
_CLOSE_SECONDS = 2
WORKERS_KEEP_DYING = "Worker processes keep dying, perhaps for want of memory. Try fewer workers."


class WorkersLost(BadInput):
    """The work cannot go on. Results from before still hold, as do those `finished` ahead of their turn."""

    finished: tuple[Any, ...] = ()


@contextmanager
def open_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as cause:
        raise BadInput('A scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from cause
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as cause:
        raise BadInput(f"Cannot reach the Dask scheduler at {address}: {cause}") from cause
    try:
        with _Cluster(client, address) as cluster:
            yield cluster
    finally:
        _close(client)


def _close(client: Any) -> None:
    """Closing cancels the client's attempt to reconnect, which Dask would log as an error, with a traceback."""

    def is_news(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    log = logging.getLogger("distributed.client")
    log.addFilter(is_news)
    try:
        with suppress(TimeoutError):  # a silent scheduler says no goodbye
            client.close(timeout=_CLOSE_SECONDS)
    finally:
        log.removeFilter(is_news)


class _Cluster(Executor):
    """Dask itself reruns what a lost worker held. The coroutines run on the client's own event loop."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._loop = client, client.loop.asyncio_loop
        self._waiting = 0
        self._no_scheduler = f"The Dask scheduler at {address} was lost. Start it again, or leave out --scheduler."
        self._no_workers = (
            f"The Dask cluster at {address} has had no workers for {PATIENCE:g} s."
            " Start some, or leave out --scheduler."
        )
        self._loss = asyncio.run_coroutine_threadsafe(self._watch(), self._loop)

    def submit(self, work: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        return asyncio.run_coroutine_threadsafe(self._run(work, args, kwargs), self._loop)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._loss.cancel()

    async def _run(self, work: Callable[..., R], args: tuple[Any, ...], kwargs: dict[str, Any]) -> R:
        """The result, unless the cluster is lost first."""
        result = asyncio.ensure_future(self._result(work, args, kwargs))
        self._waiting += 1
        try:
            while not result.done():
                if self._loss.done():
                    raise WorkersLost(self._loss.result())
                await asyncio.wait([result], timeout=_CHECK_EVERY)
            return result.result()
        finally:
            self._waiting -= 1
            result.cancel()

    async def _result(self, work: Callable[..., R], args: tuple[Any, ...], kwargs: dict[str, Any]) -> R:
        from distributed import KilledWorker

        if self._client.status != "running":
            raise WorkersLost(self._no_scheduler)
        task = self._client.submit(work, *args, pure=False, **kwargs)
        try:
            result: R = await task
        except KilledWorker as cause:
            raise WorkersLost(WORKERS_KEEP_DYING) from cause
        except (CancelledError, OSError) as cause:
            if task.status == "error":  # the work itself raised it
                raise
            raise WorkersLost(self._no_scheduler) from cause
        finally:
            task.release()
        return result

    async def _watch(self) -> str:
        """Returns once the cluster is lost, with the message."""
        last_well = time.monotonic()
        while self._client.status == "running":
            try:
                workers = await asyncio.wait_for(self._client.nthreads(), PATIENCE)
            except OSError:  # which a time-out is too
                break
            if workers or not self._waiting:
                last_well = time.monotonic()
            elif time.monotonic() - last_well > PATIENCE:
                return self._no_workers
            await asyncio.sleep(_CHECK_EVERY)
        return self._no_scheduler
