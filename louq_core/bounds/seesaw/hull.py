"""A bound over a box of shares.

A *share* is the weight of an input's atom 1. For every *price* λ ≥ 0, a scenario that meets the mean fails with
probability ≤ probability + λ × surplus, where the *surplus* is its mean less the margin. Both are multilinear in the
shares, so that sum is greatest at a vertex of the box. The best price gives the convex hull of the vertices.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.tolerances import EVALUATION_ERROR, LEAST_DIVISOR

_PRICE_STEPS = 7
# At this price, a vertex that misses the mean by more than rounding is worth less than nothing.
_TOP_PRICE = 1e9


def vertex_weights(low: Floats, high: Floats) -> Floats:
    """The corners' weights at each vertex of boxes of shares (B, K), as (B, vertex, corner)."""
    weights = np.ones((1, 1, len(low)))
    for ends in np.array([low, high]).transpose(2, 0, 1):
        factors = np.stack([1 - ends, ends], axis=1)
        size = 2 * len(weights)
        weights = (factors[:, None, :, None] * weights[None, :, None, :]).reshape(size, size, -1)
    return np.ascontiguousarray(weights.transpose(2, 0, 1))


def opposite_faces(values: Floats) -> tuple[Floats, Floats]:
    """`values` (B, vertex) on the low and high face of each input, paired up: (K, vertex / 2, B) each."""
    inputs = values.shape[1].bit_length() - 1
    on_low = np.nonzero(corner_bits(inputs).T == 0)[1].reshape(inputs, -1)
    on_high = on_low + (1 << np.arange(inputs))[:, None]
    by_vertex = np.ascontiguousarray(values.T)
    return by_vertex[on_low], by_vertex[on_high]


@dataclass(frozen=True)
class Vertices:
    """Upper bounds at the vertices of B boxes of shares.

    Attributes:
        weights: Shape (B, vertex, corner).
        probability: The weight of the corners that are decided to fail, shape (B, vertex).
        surplus: The decided corners' part of the mean, less the margin, shape (B, vertex).
        undecided: Shape (B, corner).
        caps: Upper bounds on the corners' heights, shape (B, corner).
    """

    weights: Floats
    probability: Floats
    surplus: Floats
    undecided: Mask
    caps: Floats

    def with_undecided(self, price: Floats) -> tuple[Floats, Floats]:
        """Probability and surplus (B, vertex) of all corners, at a `price` (B,).

        An undecided corner either fails, which is worth 1 at most, or passes, which is worth price × cap at most.
        It is given the greater.
        """
        if not self.undecided.any():
            return self.probability, self.surplus
        passes = price[:, None] * self.caps > 1
        worth = np.stack([self.undecided & ~passes, np.where(self.undecided & passes, self.caps, 0.0)], axis=2)
        parts = self.weights @ worth
        return self.probability + parts[..., 0], self.surplus + parts[..., 1]

    def values(self, price: Floats) -> Floats:
        """Probability + price × surplus, shape (B, vertex). Each row's maximum is a bound."""
        probability, surplus = self.with_undecided(price)
        return probability + price[:, None] * surplus


@dataclass(frozen=True)
class Hull:
    """A `bound` (B,) at a `price` (B,), held up by a `mix` of vertices that gives each corner its `mass`."""

    bound: Floats
    price: Floats
    mix: Floats
    mass: Floats


class _Line(NamedTuple):
    """The value probability + price × surplus of one `vertex` of each box, each (B,)."""

    probability: Floats
    surplus: Floats
    vertex: Ints

    def at(self, price: Floats) -> Floats:
        return self.probability + price * self.surplus

    def where(self, chosen: Mask, other: "_Line") -> "_Line":
        return _Line(*(np.where(chosen, ours, theirs) for ours, theirs in zip(self, other, strict=True)))


def _highest_line(vertices: Vertices, price: Floats) -> _Line:
    """The vertex whose value is greatest at `price`. That value is a bound, whatever the price."""
    probability, surplus = vertices.with_undecided(price)
    vertex = (probability + price[:, None] * surplus).argmax(axis=1)
    each = np.arange(len(vertex))
    return _Line(probability[each, vertex], surplus[each, vertex], vertex)


def hull_of(vertices: Vertices) -> Hull:
    """The least of the bounds at a few prices.

    The bound is convex in the price, so the next price is where the last falling and rising lines meet.
    """
    count = len(vertices.weights)
    best_price, top_price = np.zeros(count), np.full(count, _TOP_PRICE)
    falling, rising = _highest_line(vertices, best_price), _highest_line(vertices, top_price)
    bound = np.minimum(falling.at(best_price), rising.at(top_price))
    for _ in range(_PRICE_STEPS):
        price = ((falling.probability - rising.probability) / _spread(falling, rising)).clip(0, _TOP_PRICE)
        line = _highest_line(vertices, price)
        value = line.at(price)
        best_price = np.where(value <= bound, price, best_price)
        bound = np.minimum(value, bound)
        if (value <= falling.at(price) + EVALUATION_ERROR).all():
            break
        falling, rising = line.where(line.surplus < 0, falling), line.where(line.surplus >= 0, rising)

    rising_part = (-falling.surplus / _spread(falling, rising)).clip(0, 1)
    mix = np.zeros(vertices.surplus.shape)
    mix[np.arange(count), falling.vertex] = 1 - rising_part
    mix[np.arange(count), rising.vertex] += rising_part
    return Hull(bound, best_price, mix, (mix[:, None] @ vertices.weights)[:, 0])


def _spread(falling: _Line, rising: _Line) -> Floats:
    return np.maximum(rising.surplus - falling.surplus, LEAST_DIVISOR)
