"""What can be wrong with a question. Every message names the cause and a remedy."""

import math
from typing import ClassVar


class LouqError(ValueError):
    """Base of louq's errors. `kind` is its name in the command line's JSON."""

    kind: ClassVar[str] = "bad_input"


class BadInput(LouqError):
    """A value, a file or an option cannot be used."""


class FormulaError(BadInput):
    """A model's formula cannot be used. The fault lies in its text from `start` to before `end`, counted from 0."""

    def __init__(self, message: str, *, start: int = 0, end: int = 0) -> None:
        super().__init__(message)
        self.start = start
        self.end = end


class CorrelationClash(BadInput):
    """No joint distribution of the inputs meets the limits on their correlations."""


class NoScenarioFound(BadInput):
    """No response with the stated mean was found, and no mean that would do is known."""


class InconsistentData(LouqError):
    """Some observations differ by more than the constants, tolerance and errors allow.

    `pairs` holds positions of offending observations, worst pair first. Either `least_tolerance`, or all
    constants times `least_factor` (infinite where no factor helps), mends every pair.
    """

    kind = "inconsistent_data"

    # The defaults let pickle rebuild the error from its message when it leaves a worker process.
    def __init__(
        self,
        message: str,
        *,
        pairs: tuple[tuple[int, int], ...] = (),
        least_tolerance: float = 0.0,
        least_factor: float = 1.0,
    ) -> None:
        super().__init__(message)
        self.pairs = pairs
        self.least_tolerance = least_tolerance
        self.least_factor = least_factor


class ModelContradicted(InconsistentData):
    """No response fits the model together with the rest. `pairs` holds each offending observation's position twice.

    `least_error` is an error of the model that mends it; like the other remedies, it is infinite if none does.
    """

    def __init__(
        self,
        message: str,
        *,
        pairs: tuple[tuple[int, int], ...] = (),
        least_tolerance: float = math.inf,
        least_error: float = math.inf,
    ) -> None:
        super().__init__(message, pairs=pairs, least_tolerance=least_tolerance, least_factor=math.inf)
        self.least_error = least_error


class UnreachableMean(LouqError):
    """No admissible response has the stated mean. `nearest_mean` is the closest that one can have."""

    kind = "unreachable_mean"

    def __init__(self, message: str, *, nearest_mean: float = 0.0) -> None:
        super().__init__(message)
        self.nearest_mean = nearest_mean
