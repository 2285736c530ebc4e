"""A band on cells, as slabs of probability that may each lie in a run of cells; and the fold that this allows.

Write the input as f(u), its quantile at a level u that is uniform on (0, 1). Where P[X ≤ t] ≤ H, every level above H
has f(u) > t. Where P[X < t] ≥ L, every level up to L has f(u) < t. So the levels fall into *slabs*, each confined to a
run of cells, and no mean of values on the cells exceeds that of each slab's greatest value.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.bracket import check_order
from louq_core.knowledge.rises import row_blocks
from louq_core.tolerances import EVALUATION_ERROR, SUM_ERROR

# The bound is convex in the price of the mean. The price is sought in so many steps, up to sinh(this) over the width.
_PRICE_STEPS, _PRICE_REACH = 32, 10.0
_GOLDEN = (5**0.5 - 1) / 2


class Steps(NamedTuple):
    """Limits on the probability up to each of n + 1 edges. Neither ever falls."""

    at_least: Floats
    at_most: Floats

    def runs(self, levels: Floats) -> tuple[Ints, Ints]:
        """The first and the last cell that the slab under each of `levels` may lie in. Cell j ends at edge j."""
        return self.at_most.searchsorted(levels, "left"), self.at_least.searchsorted(levels, "left")


def slab_levels(*bands: Steps) -> tuple[Floats, Floats]:
    """The top level and the weight of each slab within which none of the `bands` has a step."""
    levels = np.unique(np.concatenate([[0.0, 1.0], *(limit for band in bands for limit in band)]))
    return levels[1:], np.diff(levels)


@dataclass(frozen=True, eq=False)
class ProvedBand:
    """What is proved of an input, on n + 2 cells: below the first of its `edges`, between them, and above the last."""

    edges: Floats
    steps: Steps
    mean: tuple[float, float] = (-math.inf, math.inf)

    def __post_init__(self) -> None:
        check_order(float((self.steps.at_least - self.steps.at_most).max()), 0.0)

    def runs(self, levels: Floats) -> tuple[Ints, Ints]:
        """As for its steps. Where those cross by rounding, the slab may lie on either side."""
        first, last = self.steps.runs(levels)
        return np.minimum(first, last), np.maximum(first, last)

    @cached_property
    def _slabs(self) -> tuple[Floats, Ints, Ints]:
        levels, weights = slab_levels(self.steps)
        return weights, *self.runs(levels)

    @property
    def lows(self) -> Floats:
        return np.append(-np.inf, self.edges)

    @property
    def highs(self) -> Floats:
        return np.append(self.edges, np.inf)

    def fold(self, values: Floats) -> Floats:
        """Upper limits (U,) on the mean of each of `values` (U, n + 2), which are 0 or more."""
        blocks = row_blocks(len(values), len(self._slabs[0]) + values.shape[1])
        return np.concatenate([self._priced(values[rows], self.prices(values[rows])) for rows in blocks])

    def _priced(self, values: Floats, prices: Floats) -> Floats:
        """For any price λ, E v ≤ E[v + λ (X − m)], where m is the least mean if λ > 0, and the greatest if λ < 0."""
        weights, first, last = self._slabs
        greatest = greatest_in_runs(self.tilted(values, prices), first, last)
        return np.asarray(greatest @ weights + SUM_ERROR * (np.abs(greatest) @ weights))

    def tilted(self, values: Floats, prices: Floats) -> Floats:
        """The most that v + λ (X − m) can be on each cell, rounded up, for `values` (U, n + 2) and `prices` (U,)."""
        tilted = values.astype(float)
        for rows, ends, mean in ((prices > 0, self.highs, self.mean[0]), (prices < 0, self.lows, self.mean[1])):
            if rows.any():
                size = np.abs(self.edges).max() + abs(mean)
                price = prices[rows, None]
                tilted[rows] += price * (ends - mean) + EVALUATION_ERROR * (values[rows] + np.abs(price) * size)
        return tilted

    def prices(self, values: Floats) -> Floats:
        """A good price of the mean for each of `values` (U, n + 2). Any price gives a valid bound."""
        _, first, last = self._slabs
        width, none = float(np.ptp(self.edges)), np.zeros(len(values))
        # A slab that may lie beyond the range could make up any mean on that side.
        has_least = math.isfinite(self.mean[0]) and last.max() < len(self.edges)
        has_greatest = math.isfinite(self.mean[1]) and first.min() > 0
        if not (width and (has_least or has_greatest)):
            return none
        low, high = none - _PRICE_REACH * has_greatest, none + _PRICE_REACH * has_least
        for _ in range(_PRICE_STEPS):
            left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
            is_left = self._priced(values, np.sinh(left) / width) <= self._priced(values, np.sinh(right) / width)
            low, high = np.where(is_left, low, left), np.where(is_left, right, high)
        found = np.sinh((low + high) / 2) / width
        return np.where(self._priced(values, found) < self._priced(values, none), found, 0.0)

    def loads(self, values: Floats, price: float) -> Floats:
        """The weight on each cell (n + 2,) when every slab lies where `values` are best at this `price`."""
        weights, first, last = self._slabs
        best = best_in_runs(self.tilted(values[None], np.array([price]))[0], first, last)
        return np.bincount(best, weights, len(values)).astype(float)


def greatest_in_runs(values: Floats, first: Ints, last: Ints) -> Floats:
    """The greatest of `values` (..., cells) from each `first` cell to its `last` (R,), shape (..., R).

    A run is covered by two overlapping stretches whose length is a power of two.
    """
    found = np.empty((*values.shape[:-1], len(first)))
    lengths, stretch, greatest = last - first + 1, 1, values
    while True:
        runs = (stretch <= lengths) & (lengths < 2 * stretch)
        found[..., runs] = np.maximum(greatest[..., first[runs]], greatest[..., last[runs] - stretch + 1])
        if 2 * stretch > lengths.max():
            return found
        greatest = np.maximum(greatest[..., :-stretch], greatest[..., stretch:])
        stretch *= 2


def best_in_runs(values: Floats, first: Ints, last: Ints) -> Ints:
    """The cell of each run (R,) where `values` (cells,) are greatest."""
    order = np.argsort(values, kind="stable")
    ranks = np.argsort(order).astype(float)
    return np.asarray(order[greatest_in_runs(ranks, first, last).astype(np.intp)])


def least_in_runs(values: Floats, first: Ints, last: Ints) -> Floats:
    return -greatest_in_runs(-values, first, last)
