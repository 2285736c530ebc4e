"""Work that says of each of its steps whether it went into an upstream problem."""

from collections.abc import Generator
from typing import TypeVar

from louq_core.bounds.pauses import with_pauses

T = TypeVar("T")
# Each pause is True if it was for an upstream problem.
Pausing = Generator[bool, None, T]


def own(work: Generator[None, None, T]) -> Pausing[T]:
    return with_pauses(work, lambda _: False)


def upstream_work(work: Generator[None, None, T]) -> Pausing[T]:
    return with_pauses(work, lambda _: True)
