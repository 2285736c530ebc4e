"""What a chain's search takes the mean of: limits from 0 to 1 on the cells of a grid, an upper and a lower."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.grid import Strips, greatest_on, least_on
from louq_core.knowledge.envelope import Envelope
from louq_core.tolerances import ROUNDING


@dataclass(frozen=True)
class Region:
    """1 where the `envelope` is 0 or more: on the cells that touch that region, and on those inside it."""

    envelope: Envelope

    def __call__(self, grid: Sequence[Strips]) -> Generator[None, None, tuple[Floats, Floats]]:
        touched = (yield from greatest_on(self.envelope, grid, level=0.0)) >= 0
        inside = (yield from least_on(self.envelope, grid, level=0.0)) >= 0
        return touched.astype(float), inside.astype(float)


@dataclass(frozen=True)
class Heights:
    """The `envelope` itself, which lies from `low` to `high` all over the grid, as a share of that span."""

    envelope: Envelope
    low: float
    high: float

    def __call__(self, grid: Sequence[Strips]) -> Generator[None, None, tuple[Floats, Floats]]:
        greatest = yield from greatest_on(self.envelope, grid)
        least = yield from least_on(self.envelope, grid)
        upper, lower = (np.clip((ends - self.low) / (self.high - self.low), 0, 1) for ends in (greatest, least))
        return upper, lower

    def height(self, share: float, *, up: bool) -> float:
        """The height that a `share` of the span stands for, rounded `up` or down."""
        rounding = ROUNDING * (abs(self.low) + abs(self.high))
        return self.low + share * (self.high - self.low) + (rounding if up else -rounding)
