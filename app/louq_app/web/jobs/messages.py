"""All that passes between the server and its workers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from louq_core.errors import LouqError


@dataclass(frozen=True)
class Request:
    """To a worker: run `task(channel, *arguments)`."""

    task: Callable[..., Any]
    arguments: tuple[Any, ...]


@dataclass(frozen=True)
class Cancel:
    """To a worker: ask the running task to stop."""


@dataclass(frozen=True)
class Queued:
    """Every worker is busy, and so many jobs wait `ahead` of this one."""

    ahead: int


@dataclass(frozen=True)
class Started:
    """A worker has taken the job."""


@dataclass(frozen=True)
class Progress:
    """What the task is doing, for the visitor to read."""

    text: str


@dataclass(frozen=True)
class Item:
    """A result on the way."""

    content: Any


@dataclass(frozen=True)
class Done:
    result: Any


@dataclass(frozen=True)
class Failed:
    """The input was refused, or the job was cancelled or lost. Results from before still hold."""

    error: LouqError


@dataclass(frozen=True)
class Crashed:
    """louq hit a bug, such as a broken proof, so the job's earlier results are in doubt too.

    Only the `kind` of exception is told. Its text may quote a false bound, and goes to the server's log.
    """

    kind: str

    def __str__(self) -> str:
        return (
            f"Internal error: louq hit a bug ({self.kind}), and has no result. Your study is unchanged."
            " The details are in the server's log."
        )


Ending = Done | Failed | Crashed
Report = Queued | Started | Progress | Item | Ending


@dataclass(frozen=True)
class Channel:
    """A task's line to its visitor. Its methods return True once the task should stop, as the core's callbacks do."""

    send: Callable[[Report], None]
    cancelled: Callable[[], bool]

    def emit(self, content: object) -> bool:
        self.send(Item(content))
        return self.cancelled()

    def progress(self, text: str) -> bool:
        self.send(Progress(text))
        return self.cancelled()
