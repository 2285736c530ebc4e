"""How a candidate's genes stand for a cube.

Genes lie in [0, 1]: 2K atoms, K shares, then one fail-or-not gene for each corner. Some are idle for an input with one
atom. The heights follow from the genes, so every candidate is admissible but for its mean.
"""

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.seesaw.corners import best_heights, corner_weights
from louq_core.knowledge.canonical import Canonical

# Genes reach this far past the ends, since worst cases often sit right on them.
_OVERREACH = 0.05
# A cube on which nothing fails meets the mean too easily, and would be a plateau to get lost on. This score is below
# that of any cube that misses the mean.
_NOTHING_FAILS = -4.0
# With no data and no failing corner the heights are infinite. They are held to this, so that sums are numbers.
_GREATEST_HEIGHT = 1e6


class Genome:
    """`axes` are the live inputs that began with two atoms, and `split` marks those that still have two."""

    def __init__(self, form: Canonical, split: Mask) -> None:
        self._form, self._inputs = form, len(split)
        self.split = split.copy()
        self.axes = np.flatnonzero(split)
        self._corners = np.arange(1 << len(self.axes))
        self.length = 3 * self._inputs + len(self._corners)

    def as_bits(self, marked: Mask) -> int:
        """The `marked` (K,) among the cube's axes, as the bits of a corner's number."""
        return int(marked[self.axes] @ (1 << np.arange(len(self.axes))))

    def decode(self, genes: Floats) -> tuple[Floats, Floats, Mask]:
        """Atoms (B, K, 2), the cube's shares, and the corners wanted to fail."""
        inputs = self._inputs
        stretched = (genes[:, : 3 * inputs] * (1 + 2 * _OVERREACH) - _OVERREACH).clip(0, 1)
        atoms = stretched[:, : 2 * inputs].reshape(-1, inputs, 2) * self._form.widths[:, None]
        atoms[:, ~self.split, 1] = atoms[:, ~self.split, 0]
        shares = np.where(self.split, stretched[:, 2 * inputs :], 0.0)[:, self.axes]
        # The corners on the idle atom of a collapsed input copy their twins.
        twins = self._corners & self.as_bits(self.split)
        return atoms, shares, genes[:, 3 * inputs + twins] > 0.5

    def score(self, genes: Floats) -> Floats:
        """The probability of failure, or, below 0, how far the mean is missed."""
        atoms, shares, wanted = self.decode(genes)
        heights, failing = best_heights(self._form, atoms, wanted, self.axes)
        weights = corner_weights(shares)
        shortfall = self._form.margin - (weights * heights.clip(max=_GREATEST_HEIGHT)).sum(axis=1)
        probability = np.where(failing, weights, 0.0).sum(axis=1)
        return np.select([probability == 0, shortfall > 0], [_NOTHING_FAILS, -shortfall], probability)

    def pin(self, population: Floats, k: int) -> None:
        """Give input k one atom: each candidate's heavier one, with the genes of the corners on it."""
        inputs, bit = self._inputs, self.as_bits(np.arange(self._inputs) == k)
        second = population[:, 2 * inputs + k] > 0.5
        population[second, 2 * k] = population[second, 2 * k + 1]
        population[second, 3 * inputs :] = population[second][:, 3 * inputs + (self._corners | bit)]
        self.split[k] = False
