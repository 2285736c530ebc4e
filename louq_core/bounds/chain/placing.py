"""Distributions that a link surely allows, for the lower end of a bracket.

The true band's quantiles at level u run from some q⁻(u) to q⁺(u), which are known only to lie in runs of cells: no
further out than was proved, and no further in than a witness reached. A slab that is aimed at a point x, and clipped to
[q⁻, q⁺], stays in the true band. So it too lies in a known run, and is worth at least the least value there.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.chain.slabs import ProvedBand, Steps, best_in_runs, least_in_runs, slab_levels

# The price of the mean is bisected so often, between these two.
_BISECTIONS, _PRICE_RANGE = 40, (1e-9, 1e5)


class Placing(NamedTuple):
    """A distribution that has each of its `weights` (R,) somewhere from its `first` cell to its `last`."""

    first: Ints
    last: Ints
    weights: Floats

    @classmethod
    def on_cells(cls, weights: Floats) -> "Placing":
        cells = np.flatnonzero(weights)
        return cls(cells, cells, weights[cells])

    def least_mean(self, values: Floats) -> Floats:
        """Of `values` (..., cells), shape (...)."""
        return least_in_runs(values, self.first, self.last) @ self.weights

    def mixed(self, other: "Placing", share: float) -> "Placing":
        """This distribution, with that `share` of its weight moved to the `other`."""
        weights = np.append((1 - share) * self.weights, share * other.weights)
        return Placing(np.append(self.first, other.first), np.append(self.last, other.last), weights).merged()

    def merged(self) -> "Placing":
        """The same, with its runs in order and each once."""
        runs, position = np.unique([self.first, self.last], axis=1, return_inverse=True)
        weights = np.bincount(position.ravel(), self.weights)
        return Placing(runs[0, weights > 0], runs[1, weights > 0], weights[weights > 0].astype(float))

    def loads(self, cells: int) -> Floats:
        """The weight on each cell, with each run's shared between its ends."""
        return np.bincount(np.append(self.first, self.last), np.tile(self.weights, 2) / 2, cells).astype(float)


@dataclass(frozen=True, eq=False)
class ReachedBand:
    """How far out a link's witnesses reach, within what is `proved`.

    Attributes:
        steps: One scenario has `at_most` or more of its weight up to an edge, and one has `at_least` or less below it.
        mean: One scenario's is as low as the first, and one's as high as the second. None if the mean is no limit.
    """

    proved: ProvedBand
    steps: Steps
    mean: tuple[float, float] | None = None

    @cached_property
    def _slabs(self) -> tuple[Floats, Floats]:
        return slab_levels(self.proved.steps, self.steps)

    def best(self, values: Floats) -> Placing:
        """The placing found with the greatest `least_mean` of `values` (cells,)."""
        aims = _Aims(self, *self._slabs, values)
        found = [aims.best().placing] if self.mean is None else [*aims.meeting(*self.mean), self._witness(values)]
        best = max(found, key=lambda placing: float(placing.least_mean(values)))
        return best.merged()

    def _witness(self, values: Floats) -> Placing:
        """The best of the upstream's own scenarios, which meet its mean. Each is known on one side of one edge."""
        levels, weights = self._slabs
        first, last = self.proved.runs(levels)
        found = [Placing(first, last, weights)]
        for edge, (at_least, at_most) in enumerate(zip(*self.steps, strict=True)):
            found.append(Placing(first, np.where(levels <= at_most, np.clip(edge, first, last), last), weights))
            found.append(Placing(np.where(levels > at_least, np.clip(edge + 1, first, last), first), last, weights))
        firsts, lasts = np.concatenate([each.first for each in found]), np.concatenate([each.last for each in found])
        worth = least_in_runs(values, firsts, lasts)
        return found[int((worth.reshape(len(found), -1) @ weights).argmax())]


class _Aim(NamedTuple):
    """Where each slab is put. Its mean can be made as `high` as one value or higher, and as `low` as one or lower."""

    placing: Placing
    low: float
    high: float


class _Aims:
    """Each slab can be aimed at any cell from the one by which q⁻ is sure to lie to the one that q⁺ is sure to reach.

    Where those two come in the other order, it lies somewhere between them.
    """

    def __init__(self, band: ReachedBand, levels: Floats, weights: Floats, values: Floats) -> None:
        self._band, self._weights, self._values = band.proved, weights, values
        self._lowest, self._highest = (np.clip(end, *band.proved.runs(levels)) for end in band.steps.runs(levels))
        self._is_free = self._lowest <= self._highest
        self._first, self._last = np.minimum(self._lowest, self._highest), np.maximum(self._lowest, self._highest)

    def best(self, price: float = 0.0) -> _Aim:
        """With this `price` on the input's mean, for the width of its range."""
        band = self._band
        middles = (band.lows + band.highs) / 2 - band.edges[0]
        tilted = self._values + price / np.ptp(band.edges) * middles if price else self._values
        cells = best_in_runs(tilted, self._first, self._last)
        first, last = np.where(self._is_free, cells, self._first), np.where(self._is_free, cells, self._last)
        # A slab can go to a cell's far end only if the band is sure to reach beyond that cell.
        lows = np.where(self._is_free & (first > self._lowest), band.lows[first], band.highs[last])
        highs = np.where(self._is_free & (last < self._highest), band.highs[last], band.lows[first])
        with np.errstate(invalid="ignore"):  # slabs beyond both ends give NaN, which meets no limit
            return _Aim(Placing(first, last, self._weights), float(lows @ self._weights), float(highs @ self._weights))

    def meeting(self, least: float, greatest: float) -> list[Placing]:
        """A placing, if one is found, whose mean can be made `least` or more, and also `greatest` or less.

        The means between can be made too, so one of them lies within the true limits.
        """
        free = self.best()
        if free.high >= least and free.low <= greatest:
            return [free.placing]
        sign = -1 if free.high >= least else 1

        def spare(aim: _Aim) -> float:
            return aim.high - least if sign > 0 else greatest - aim.low

        low, high = np.log(_PRICE_RANGE)
        if not np.ptp(self._band.edges) or not spare(enough := self.best(sign * np.exp(high))) >= 0:
            return []
        short = free
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if spare(aim := self.best(sign * np.exp(middle))) >= 0:
                enough, high = aim, middle
            else:
                short, low = aim, middle
        if not np.isfinite([short.low, short.high, enough.low, enough.high]).all():
            return [enough.placing] if enough.high >= least and enough.low <= greatest else []
        share = spare(short) / (spare(short) - spare(enough))
        if sign > 0:
            meets_other = (1 - share) * short.low + share * enough.low <= greatest
        else:
            meets_other = (1 - share) * short.high + share * enough.high >= least
        return [short.placing.mixed(enough.placing, share)] if meets_other else []
