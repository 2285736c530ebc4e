"""Work that pauses between its steps, and says of each whether it went into an upstream problem."""

from collections.abc import Callable, Generator
from typing import TypeVar

T = TypeVar("T")
Given = TypeVar("Given")
Wanted = TypeVar("Wanted")
# Each pause is True if it was for an upstream problem.
Pausing = Generator[bool, None, T]


def with_pauses(work: Generator[Given, None, T], pause: Callable[[Given], Wanted]) -> Generator[Wanted, None, T]:
    """`work` and its result, with each of its pauses replaced."""
    while True:
        try:
            given = next(work)
        except StopIteration as end:
            result: T = end.value
            return result
        yield pause(given)


def own(work: Generator[None, None, T]) -> Pausing[T]:
    return with_pauses(work, lambda _: False)


def upstream_work(work: Generator[None, None, T]) -> Pausing[T]:
    return with_pauses(work, lambda _: True)


def finished(work: Generator[Given, None, T]) -> T:
    """The result of `work`, with no pause."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result
