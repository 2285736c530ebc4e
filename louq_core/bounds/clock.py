"""When a long computation must stop, and how it reports on the way."""

import math
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from louq_core.bounds.bracket import Status
from louq_core.errors import BadInput

T = TypeVar("T")
# Called with the result so far. Returning True cancels the run.
Callback = Callable[[T], bool | None]
TIME_LIMIT = 30.0
_REPORT_EVERY = 0.1


class Clock(Generic[T]):
    """A time limit in seconds (None for no limit), and a callback that is asked ten times a second.

    Work whose result must not depend on the machine's speed gives a limit in `steps` instead. Each call of
    `stopped` counts as one, unless it `is_waiting` for other work.
    """

    def __init__(self, time_limit: float | None, callback: Callback[T] | None = None, steps: float = math.inf) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise BadInput(f"The time limit is {time_limit}. Give a number of seconds, 0 or more.")
        self._start, self._asked = time.monotonic(), -math.inf
        self._limit, self._callback = math.inf if time_limit is None else time_limit, callback
        self._steps_left = steps
        self.status: Status = "converged"

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def part(self, share: float = 1.0, most: float = math.inf) -> "Clock[Any]":
        """A clock with no callback, for a `share` of the time that is left, and `most` seconds at most."""
        return Clock(min(most, max(0.0, self._limit - self.elapsed) * share), steps=self._steps_left)

    def stopped(self, so_far: Callable[[], T] | None = None, *, is_waiting: bool = False) -> bool:
        """Whether to stop, and `status` says why. `so_far` builds the result, should the callback be due."""
        if self.status == "converged" and self._callback and so_far and self.elapsed >= self._asked + _REPORT_EVERY:
            if self._callback(so_far()):
                self.status = "cancelled"
            self._asked = self.elapsed
        if not is_waiting:
            self._steps_left -= 1
        if self.status == "converged" and (self.elapsed >= self._limit or self._steps_left < 0):
            self.status = "time_limit"
        return self.status != "converged"
