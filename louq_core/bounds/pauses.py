"""Work that pauses between its steps, so that a clock can stop it."""

from collections.abc import Callable, Generator
from typing import TypeVar

T = TypeVar("T")
Given = TypeVar("Given")
Wanted = TypeVar("Wanted")


def with_pauses(work: Generator[Given, None, T], pause: Callable[[Given], Wanted]) -> Generator[Wanted, None, T]:
    """`work` and its result, with each of its pauses replaced."""
    while True:
        try:
            given = next(work)
        except StopIteration as end:
            result: T = end.value
            return result
        yield pause(given)


def finished(work: Generator[Given, None, T]) -> T:
    """The result of `work`, with no pause."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result
