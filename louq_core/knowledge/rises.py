"""How far the response can rise from one setting to another, before the tolerance.

From x′ to x it rises by at most r(x − x′) = Σ_k r_k(s_k), where s_k is the step along input k in its *coordinate*: the
input itself, or its logarithm to base ten. r is not symmetric, and may be negative or infinite, but it obeys the
triangle inequality. With one Lipschitz constant for each input it is the distance d.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from louq_core.arrays import Floats, Mask
from louq_core.tolerances import UNIT_ROUNDOFF

_BLOCK = 1 << 20


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """The rows of a table with so many `columns`, a few at a time to bound memory."""
    step = max(1, _BLOCK // max(1, columns))
    for start in range(0, rows, step):
        yield slice(start, start + step)


@dataclass(frozen=True, eq=False)
class Rises:
    """r_k(s) is `up` × s^exponent for s > 0, and `down` × |s|^exponent for s < 0. Each array has shape (K,).

    Attributes:
        up: The greatest slope.
        down: Minus the least slope.
        logarithmic: Where the coordinate is the logarithm.
        sizes: The greatest size of a coordinate, to which the rounding of a step is in proportion.
    """

    up: Floats
    down: Floats
    exponents: Floats
    logarithmic: Mask
    sizes: Floats

    @cached_property
    def linear(self) -> Mask:
        """The inputs along which r is finite, and straight on either side of 0."""
        return np.asarray(np.isfinite(self.up) & np.isfinite(self.down) & (self.exponents == 1))

    @property
    def steepest(self) -> Floats:
        return np.maximum(np.abs(self.up), np.abs(self.down))

    @property
    def steepest_finite(self) -> Floats:
        """The same among the slopes that are finite; 0 if neither is."""
        slopes = np.abs([self.up, self.down])
        return np.asarray(slopes.max(axis=0, where=np.isfinite(slopes), initial=0))

    def reversed(self) -> Self:
        """r(−s): how far the response can fall, which is how far its negative can rise."""
        return replace(self, up=self.down, down=self.up)

    def coordinate(self, axis: int, values: Floats) -> Floats:
        return np.log10(values) if self.logarithmic[axis] else values

    def value(self, axis: int, coordinates: Floats) -> Floats:
        """The reverse of `coordinate`."""
        if not self.logarithmic[axis]:
            return coordinates
        with np.errstate(over="ignore"):  # beyond every range
            return np.asarray(10.0**coordinates)

    def coordinates(self, points: ArrayLike) -> Floats:
        """The coordinates of `points` (..., K)."""
        coordinates = np.array(points, dtype=np.float64)
        coordinates[..., self.logarithmic] = np.log10(coordinates[..., self.logarithmic])
        return coordinates

    def along(self, axis: int, steps: Floats) -> Floats:
        """r_k at each of `steps`. It is monotone on either side of 0, and 0 there."""
        up, down = self.up[axis], self.down[axis]
        if self.linear[axis]:
            return np.asarray(np.maximum(up * steps, -down * steps))
        lengths = np.abs(steps)
        if self.exponents[axis] < 1:
            lengths = (lengths + self.step_rounding(axis)) ** self.exponents[axis]
        return np.asarray(
            np.multiply(np.where(steps > 0, up, down), lengths, where=steps != 0, out=np.zeros_like(steps))
        )

    def step_rounding(self, axis: int) -> float:
        """How far a computed step can be off. A root magnifies that near 0, so it is added before one is taken."""
        return float(8 * UNIT_ROUNDOFF * self.sizes[axis])

    def over(self, axis: int, least_step: Floats, greatest_step: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest r_k between two steps. They lie at the ends, or at 0."""
        first, last = self.along(axis, least_step), self.along(axis, greatest_step)
        least = np.minimum(first, last)
        spans_zero = (least_step < 0) & (greatest_step > 0)
        return np.where(spans_zero, np.minimum(least, 0), least), np.maximum(first, last)

    def slopes_between(self, least_steps: Floats, greatest_steps: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest slope of each r_k between two steps (..., K). A root's is infinite at 0."""

        def slope(side: Floats, lengths: Floats) -> Floats:
            with np.errstate(divide="ignore", invalid="ignore"):
                return np.where(side == 0, 0.0, side * self.exponents * np.maximum(lengths, 0) ** (self.exponents - 1))

        least = np.where(least_steps >= 0, slope(self.up, greatest_steps), -slope(self.down, -greatest_steps))
        return least, np.where(greatest_steps <= 0, -slope(self.down, -least_steps), slope(self.up, least_steps))

    def between(self, ends: Floats, starts: Floats) -> Floats:
        """r (M, N) to each of the coordinates `ends` (M, K) from each of `starts` (N, K)."""
        linear = self.linear
        # On a linear input r(s) = tilt × s + spread × |s|, so most of the work is an ℓ¹ distance.
        spread = (self.up[linear] + self.down[linear]) / 2
        tilt = (self.up[linear] - self.down[linear]) / 2
        total = np.zeros((len(ends), len(starts)))
        if spread.any():
            total = cdist(ends[:, linear] * spread, starts[:, linear] * spread, "cityblock")
        if tilt.any():
            total += (ends[:, linear] @ tilt)[:, None]
            total -= starts[:, linear] @ tilt
        for axis in np.flatnonzero(~linear).tolist():
            total += self.along(axis, ends[:, axis, None] - starts[:, axis])
        return total
