"""One call of the user's function, wherever it runs, and Ctrl-C while it does."""

import logging
import os
import reprlib
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from louq_core.analysis.executor import usable_cores
from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.numbers import number

R = TypeVar("R")
Function = Callable[[Floats], Any]
# A call's value, or in words why it has none.
Outcome = float | str


def outcome_of(function: Function, x: tuple[float, ...], loop_process: int) -> Outcome:
    """What the function raises becomes text here. So an error that reaches the loop is never the function's."""
    if os.getpid() != loop_process and _can_take_ctrl_c():
        # This outlasts the call: if an idle worker of a process pool dies, the pool ends the busy ones too.
        signal.signal(signal.SIGINT, CtrlC(loop_process))
    try:
        return _value_in(function(np.array(x)))
    except (Exception, SystemExit) as error:  # noqa: BLE001 (whatever a simulator raises is recorded)
        return f"it raised {type(error).__name__}: {error}".removesuffix(": ")


def _value_in(returned: object) -> Outcome:
    try:
        if np.ma.is_masked(returned) or np.asarray(returned).dtype.kind not in "iufO":
            return f"it returned {reprlib.repr(returned)}"
        return number("The result", np.asarray(returned).item())
    except ValueError:  # several numbers, or none that is finite
        return f"it returned {returned:g}" if isinstance(returned, float) else f"it returned {reprlib.repr(returned)}"


class InThisThread(Executor):
    """A call is over by the time that its future is returned."""

    def submit(self, work: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        future: Future[R] = Future()
        future.set_result(work(*args, **kwargs))
        return future


def executor_of(given: Any) -> Executor:
    """`given` may also be a Dask client, or None."""
    if given is None:
        return InThisThread()
    executor = given.get_executor() if hasattr(given, "get_executor") else given
    if not isinstance(executor, Executor):
        raise BadInput(f"executor must be a concurrent.futures executor or a Dask client, not {reprlib.repr(given)}.")
    return executor


def workers_of(executor: Executor) -> int:
    """How many calls it can run at once. Executors have no public way to tell, so for an unknown kind it is a guess."""
    if isinstance(executor, InThisThread):
        return 1
    if hasattr(dask_client := getattr(executor, "_client", None), "nthreads"):
        return max(1, sum(dask_client.nthreads().values()))  # type: ignore[union-attr]
    return int(getattr(executor, "_max_workers", usable_cores()))


class CtrlC:
    """A handler that only notes the first press, so that the calls in flight can end. The second interrupts."""

    def __init__(self, loop_process: int) -> None:
        self.presses, self._loop_process = 0, loop_process

    def __call__(self, *_: object) -> None:
        self.presses += 1
        if self.presses > 1:
            raise KeyboardInterrupt
        if os.getpid() == self._loop_process:
            logging.getLogger("louq").warning("Stopping once the calls in flight end. Ctrl-C again gives them up.")


@contextmanager
def gentle_ctrl_c() -> Iterator[CtrlC]:
    """A program that handles Ctrl-C in its own way keeps that way."""
    handler = CtrlC(os.getpid())
    if not _can_take_ctrl_c() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield handler
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield handler
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _can_take_ctrl_c() -> bool:
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN
