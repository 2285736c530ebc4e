"""A search's support: how many atoms each input begins with."""

from collections.abc import Sequence

import numpy as np

from louq_core.errors import BadInput
from louq_core.knowledge.problem import Problem

MOST_SPLIT_INPUTS = 6


def parse_support(text: str) -> tuple[int, ...]:
    """'1x1x2' as (1, 1, 2)."""
    parts = [part.strip() for part in text.lower().replace("×", "x").split("x")]
    if not all(part in ("1", "2") for part in parts):
        raise BadInput(f"The support {text!r} must give 1 or 2 atoms for each input, such as 1x1x2.")
    return tuple(map(int, parts))


def full_support(problem: Problem) -> tuple[int, ...]:
    """Two atoms for every input, or for as many of the widest as the search can hold."""
    widest = np.argsort(-problem.lipschitz * np.ptp(problem.ranges, axis=1), kind="stable")[:MOST_SPLIT_INPUTS]
    return tuple(2 if k in widest else 1 for k in range(len(problem.names)))


def check_support(problem: Problem, support: Sequence[int]) -> None:
    if len(support) != len(problem.names) or not set(support) <= {1, 2} or support.count(2) > MOST_SPLIT_INPUTS:
        raise BadInput(
            f"The support {'x'.join(map(str, support))} must give 1 or 2 atoms for each of the "
            f"{len(problem.names)} inputs, and 2 for at most {MOST_SPLIT_INPUTS} of them."
        )
