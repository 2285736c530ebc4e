"""Means over one known input: of values on its cells, and of a function within each cell."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.grid import Strips, known_strips
from louq_core.bounds.service.known import Known
from louq_core.knowledge.marginals import Discrete
from louq_core.tolerances import CDF_ERROR, LEAST_DIVISOR, SUM_ERROR

# With fewer cells than this, all are of equal weight.
_FEW_CELLS = 16


class Ranged(NamedTuple):
    """On each cell a function lies from `least` to `greatest`, and its mean there from `mean_low` to `mean_high`."""

    least: Floats
    mean_low: Floats
    mean_high: Floats
    greatest: Floats


def equal_strips(part: Known, count: int) -> Strips:
    """A known input in about so many cells."""
    if part.atoms is not None or count >= _FEW_CELLS:
        return known_strips(part, count)
    inner = part.rises.coordinate(part.axis, part.marginal.quantiles(np.linspace(0, 1, count + 1)[1:-1]))
    edges = np.union1d(inner.clip(part.low, part.high), [part.low, part.high])
    return Strips(edges[:-1], edges[1:])


def mean_along(values: Floats, part: Known, strips: Strips, *, up: bool) -> Floats:
    """The mean of `values` (..., cells) over one known input, rounded `up` or down."""
    masses, finite = part.mass(strips.low, strips.high), np.where(np.isinf(values), 0.0, values)
    # Neighbouring cells share a value of the distribution function, so its error counts by how far they differ.
    variation = np.abs(np.diff(finite, prepend=0, append=0)).sum(axis=-1)
    error = SUM_ERROR * (np.abs(finite) @ masses) + variation * _level_error(part, strips.low, strips.high)
    # A cell's weight may be too small for a float, so a cell that is infinite on the side of the rounding counts.
    if up:
        return np.where(np.isposinf(values).any(axis=-1), np.inf, finite @ masses + error)
    means = np.where(np.isposinf(values) @ masses > 0, np.inf, finite @ masses - error)
    return np.where(np.isneginf(values).any(axis=-1), -np.inf, means)


def _level_error(part: Known, low: Floats, high: Floats) -> float:
    """How far the probability up to a cell's end can be off, by the function's error and the end's rounding."""
    if isinstance(part.marginal, Discrete):
        return CDF_ERROR * len(part.marginal.values)
    error = 3 * CDF_ERROR / part.marginal.kept
    if not part.rises.logarithmic[part.axis]:
        return error
    ends, rounding = np.append(low, high[-1]), part.rises.step_rounding(part.axis)
    return error + float(part.mass(*np.clip([ends - rounding, ends + rounding], part.low, part.high)).max())


@dataclass(frozen=True)
class Slivers:
    """An input's n cells, each cut into S slivers between the coordinates `low` and `high` (n, S).

    Attributes:
        shares: Of its cell's weight, shape (n, S).
        doubt: How far each cell's shares may be off in all, shape (n,).
    """

    low: Floats
    high: Floats
    shares: Floats
    doubt: Floats

    @staticmethod
    def whole(strips: Strips) -> "Slivers":
        """For an input of which nothing is known within a cell."""
        count = len(strips.low)
        return Slivers(strips.low[:, None], strips.high[:, None], np.ones((count, 1)), np.zeros(count))

    @staticmethod
    def of(part: Known, strips: Strips, each: int) -> "Slivers":
        if part.atoms is not None or each <= 1:
            return Slivers.whole(strips)
        edges = np.linspace(strips.low, strips.high, each + 1, axis=1).clip(strips.low[:, None], strips.high[:, None])
        low, high = edges[:, :-1], edges[:, 1:]
        masses = part.mass(low, high)
        totals = np.maximum(masses.sum(axis=1), LEAST_DIVISOR)
        # Each sliver's weight may be off by two errors. Scaling to 1 at most doubles that.
        doubt = np.minimum(4 * each * _level_error(part, low.ravel(), high.ravel()) / totals, 1.0)
        return Slivers(low, high, masses / totals[:, None], doubt)

    def averaged(self, least: Floats, greatest: Floats) -> Ranged:
        """Limits (..., n) on a function over the cells, from its limits (..., n, S) over the slivers."""
        low, high = least.min(axis=-1), greatest.max(axis=-1)
        with np.errstate(invalid="ignore"):  # an infinite cell gives NaN, and keeps its own limits
            error = self.doubt * (high - low) + SUM_ERROR * (np.abs(low) + np.abs(high))
            error = np.where(self.doubt < 1, error, np.nan)
            mean_low = np.fmax(low, (least * self.shares).sum(axis=-1) - error)
            mean_high = np.fmin(high, (greatest * self.shares).sum(axis=-1) + error)
        return Ranged(low, mean_low, mean_high, high)
