"""An input that is the response of another problem, and how long such a chain may be."""

import uuid
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from louq_core.errors import BadInput

# A chain has at most so many studies one after another, and so many in all. One that is used twice counts twice.
MAX_DEPTH, MAX_STUDIES = 5, 20


@dataclass(frozen=True, eq=False)
class Upstream:
    """The input is the response of `problem`. What is proved of that response is all that is known of the input.

    Attributes:
        problem: A `Problem`. Its threshold and its side that fails play no part.
        is_muted: Whether the fact is switched off. The input is then known only to lie in its range, as far as the
            response is proved to. It may still leave the range, and still shares what it shared.
        key: The same in every copy and in every process, so that what was proved of the response can be kept.
    """

    problem: Any = field(repr=False)
    title: str = ""
    is_muted: bool = False
    key: str = field(default_factory=lambda: uuid.uuid4().hex, repr=False)

    def __post_init__(self) -> None:
        check_depth(self.depth + 1)

    @property
    def earlier(self) -> list["Upstream"]:
        """The links that its own inputs come from."""
        return [service for service in self.problem.service if isinstance(service, Upstream)]

    @cached_property
    def depth(self) -> int:
        """The most studies that follow each other, up to and with this one."""
        return 1 + max((link.depth for link in self.earlier), default=0)

    @cached_property
    def size(self) -> int:
        """How many studies it takes, with this one."""
        return 1 + sum(link.size for link in self.earlier)

    def muted(self) -> "Upstream":
        return Upstream(self.problem, self.title, True, self.key)


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise BadInput(
            f"The chain is deeper than the limit of {MAX_DEPTH} studies, one after another. "
            "State the service conditions of one of its inputs directly."
        )


def check_size(studies: int) -> None:
    if studies > MAX_STUDIES:
        raise BadInput(
            f"The chain has more than the limit of {MAX_STUDIES} studies, where one that is used twice counts twice. "
            "State the service conditions of some of its inputs directly."
        )


def upstream_from(given: object) -> Upstream | None:
    """The link for a problem, or for a study that holds one; None for anything else."""
    problem = getattr(given, "problem", given)
    if not (hasattr(problem, "service") and hasattr(problem, "threshold")):
        return None
    return Upstream(problem, getattr(given, "title", ""))
