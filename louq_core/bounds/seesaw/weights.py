"""The weights of a cube's atoms: bounds over a box of them, and good choices.

A *share* is the weight of an input's atom 1. Probability and mean are multilinear in the shares, so any
sum of the two is greatest at a vertex of a box of shares. For every price λ ≥ 0, a scenario that meets the
mean has probability ≤ probability + λ × (mean − a); the best λ gives the convex hull of the vertices.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.seesaw.corners import corner_bits, corner_weights

_PRICE_STEPS = 7
_TOP_PRICE = 1e9


def vertex_weights(low: Floats, high: Floats) -> Floats:
    """The corners' weights at each vertex of boxes of shares (B, K), as (B, vertex, corner)."""
    weights = np.ones((1, 1, len(low)))
    for ends in np.array([low, high]).transpose(2, 0, 1):
        factors = np.stack([1 - ends, ends], axis=1)
        size = 2 * len(weights)
        weights = (factors[:, None, :, None] * weights[None, :, None, :]).reshape(size, size, -1)
    return np.ascontiguousarray(weights.transpose(2, 0, 1))


@dataclass(frozen=True)
class Hull:
    """A `bound` (B,) at a `price` (B,), held up by a `mix` of vertices that gives each corner its `mass`."""

    bound: Floats
    price: Floats
    mix: Floats
    mass: Floats


@dataclass(frozen=True)
class Vertices:
    """Upper bounds at the vertices of B boxes of shares.

    Attributes:
        weights: Shape (B, vertex, corner).
        probability: The weight of the corners that are decided to fail, shape (B, vertex).
        surplus: The decided corners' part of the mean, less the margin, shape (B, vertex).
        undecided: Shape (B, corner). Such a corner may fail or keep its height, whichever pays more.
        heights: Upper bounds on the corners' heights, shape (B, corner).
    """

    weights: Floats
    probability: Floats
    surplus: Floats
    undecided: Mask
    heights: Floats

    def lines(self, price: Floats) -> tuple[Floats, Floats]:
        """Probability and surplus (B, vertex) when undecided corners choose as they would at `price` (B,)."""
        if not self.undecided.any():
            return self.probability, self.surplus
        keeps = price[:, None] * self.heights > 1
        parts = self.weights @ np.stack([self.undecided & ~keeps, self.undecided * keeps * self.heights], axis=2)
        return self.probability + parts[..., 0], self.surplus + parts[..., 1]

    def values(self, price: Floats) -> Floats:
        """Probability + price × surplus, shape (B, vertex). Each row's maximum is a bound."""
        probability, surplus = self.lines(price)
        return probability + price[:, None] * surplus

    def hull(self) -> Hull:
        """The least bound over all prices.

        The bound is convex in the price, so the next price is where the last falling and rising lines meet.
        """
        each = np.arange(len(self.weights))

        def highest_line(price: Floats) -> Floats:
            probability, surplus = self.lines(price)
            vertex = (probability + price[:, None] * surplus).argmax(axis=1)
            return np.array([probability[each, vertex], surplus[each, vertex], vertex])

        best_price, top_price = np.zeros(len(each)), np.full(len(each), _TOP_PRICE)
        falling, rising = highest_line(best_price), highest_line(top_price)
        bound = np.minimum(falling[0], rising[0] + _TOP_PRICE * rising[1])
        for _ in range(_PRICE_STEPS):
            price = ((falling[0] - rising[0]) / np.maximum(rising[1] - falling[1], 1e-300)).clip(0, _TOP_PRICE)
            line = highest_line(price)
            value = line[0] + price * line[1]
            best_price, bound = np.where(value <= bound, price, best_price), np.minimum(value, bound)
            if (value <= falling[0] + price * falling[1] + 1e-14).all():
                break
            falling, rising = np.where(line[1] < 0, line, falling), np.where(line[1] < 0, rising, line)
        part = (-falling[1] / np.maximum(rising[1] - falling[1], 1e-300)).clip(0, 1)
        mix = np.zeros(self.surplus.shape)
        mix[each, falling[2].astype(int)] = 1 - part
        mix[each, rising[2].astype(int)] += part
        return Hull(bound, best_price, mix, (mix[:, None] @ self.weights)[:, 0])


def faces(values: Floats) -> tuple[Floats, Floats]:
    """`values` (B, vertex) on the low and high face of each input, paired up: (K, vertex / 2, B) each."""
    inputs = values.shape[1].bit_length() - 1
    on_low = np.nonzero(corner_bits(inputs).T == 0)[1].reshape(inputs, -1)
    by_vertex = np.ascontiguousarray(values.T)
    return by_vertex[on_low], by_vertex[on_low + (1 << np.arange(inputs))[:, None]]


def useful_part(values: Floats, target: float) -> tuple[Floats, Floats]:
    """The part (B, K) of each side, from 0 to 1, outside which a multilinear function is below `target`.

    `values` (B, vertex) bound it at the vertices. Along each edge of the box it is linear.
    """
    start, end = faces(values - target)
    crossing = start / np.where(start == end, 1, start - end)
    first = np.where(start >= 0, 0, np.where(end >= 0, crossing, 1)).min(axis=1)
    last = np.where(end >= 0, 1, np.where(start >= 0, crossing, 0)).max(axis=1)
    return first.T, last.T


def meet_mean(shares: Floats, heights: Floats, failing: Mask, margin: float) -> tuple[Floats, Floats]:
    """Move one of the `shares` (B, K) so that the mean is met with most probability, which is −1 if none can.

    The mean and the probability are both linear in any one share, so its best value is explicit.
    """
    count, inputs = shares.shape
    others = np.repeat(shares[:, None], inputs, axis=1)
    others[:, np.arange(inputs), np.arange(inputs)] = 0
    weights = corner_weights(others)
    outcomes = np.stack([heights, failing], axis=2)
    raised = np.arange(1 << inputs) | (1 << np.arange(inputs))[:, None]
    mean, probability = np.moveaxis(weights @ outcomes, 2, 0)
    mean_1, probability_1 = np.moveaxis((weights[:, :, None] @ outcomes[:, raised])[:, :, 0], 2, 0)
    tight = ((margin - mean) / np.where(mean_1 == mean, 1, mean_1 - mean)).clip(0, 1)
    share = np.where(
        probability_1 > probability, np.where(mean_1 >= margin, 1, tight), np.where(mean >= margin, 0, tight)
    )
    gained = np.where(np.maximum(mean, mean_1) >= margin, probability + share * (probability_1 - probability), -1)
    each, best = np.arange(count), gained.argmax(axis=1)
    moved = shares.copy()
    moved[each, best] = share[each, best]
    return moved, gained[each, best]
