"""What can be wrong with a question. Every message names the cause and a remedy."""

from typing import ClassVar


class LouqError(ValueError):
    """Base of louq's errors. `kind` is its name in the command line's JSON."""

    kind: ClassVar[str] = "bad_input"


class BadInput(LouqError):
    """A value, a file or an option cannot be used."""


class NoScenarioFound(BadInput):
    """The search gave up before it found a response with the stated mean. One may still exist."""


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


class UnreachableMean(LouqError):
    """No admissible response has the stated mean. `nearest_mean` is the closest that one can have."""

    kind = "unreachable_mean"

    def __init__(self, message: str, *, nearest_mean: float = 0.0) -> None:
        super().__init__(message)
        self.nearest_mean = nearest_mean
