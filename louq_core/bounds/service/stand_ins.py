"""A correlated input's *stand-in*: a variable with finitely many values that lies close to it in every run.

A discrete input is its own stand-in. A continuous one's cells are cut into slivers, and it is moved to their middles.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.service.grid import Strips
from louq_core.bounds.service.known import Known
from louq_core.knowledge.correlations import standard_scores
from louq_core.knowledge.marginals import Continuous, Discrete
from louq_core.tolerances import CDF_ERROR, LEAST_DIVISOR, POWER_ERROR, ROUNDING

_SLIVERS = 2**16


class Nodes(NamedTuple):
    """The ends of an input's cells, as standard `scores` with `weights`. Cell j runs from `low[j]` to `high[j]`."""

    scores: Floats
    weights: Floats
    low: Ints
    high: Ints

    def greatest(self, values: Floats, axis: int) -> Floats:
        """The grid with these nodes along `axis`. Each gets the greatest of the `values` of the cells that it ends."""
        by_cell = np.moveaxis(values, axis, 0)
        by_node = np.full((len(self.scores), *by_cell.shape[1:]), -np.inf)
        np.maximum.at(by_node, self.low, by_cell)
        np.maximum.at(by_node, self.high, by_cell)
        return np.moveaxis(by_node, 0, axis)


@dataclass(frozen=True)
class StandIn:
    """Rising standard `scores` (n,) with `weights`, each in one of the input's `cells`.

    Attributes:
        ends: The standard scores (2, cells) of the cells' ends.
        angle: A correlation is the cosine of the angle between two variables. The stand-in is at most this angle from
            the input, so it moves a correlation by at most as much.
        stray: The greatest probability that the stand-in lies in another cell than the input does.
    """

    scores: Floats
    weights: Floats
    cells: Ints
    ends: Floats
    angle: float
    stray: float

    def cell_means(self) -> Floats:
        """The mean score within each cell."""
        masses = np.bincount(self.cells, self.weights)
        return np.asarray(np.bincount(self.cells, self.weights * self.scores) / np.maximum(masses, LEAST_DIVISOR))

    def at_nodes(self) -> Nodes:
        """Move each run to one end of its cell, at random and keeping its mean.

        Done to each input apart from the others, that keeps the mean of each product of two scores.
        """
        scores, position = np.unique(self.ends.ravel(), return_inverse=True)
        low, high = position.reshape(2, -1)
        start, end = self.ends[:, self.cells]
        upward = (self.scores - start) / np.maximum(end - start, LEAST_DIVISOR)
        weights = np.zeros(len(scores))
        weights += np.bincount(low[self.cells], self.weights * (1 - upward), len(scores))
        weights += np.bincount(high[self.cells], self.weights * upward, len(scores))
        return Nodes(scores, weights, low, high)


def stand_in(part: Known, strips: Strips) -> StandIn:
    if isinstance(part.marginal, Discrete):
        return _of_values(part, part.marginal, strips)
    return _of_slivers(part, part.marginal, strips)


def _of_values(part: Known, marginal: Discrete, strips: Strips) -> StandIn:
    coordinates = part.rises.coordinate(part.axis, marginal.values)
    first, last = coordinates.searchsorted(strips.low), coordinates.searchsorted(strips.high, "right") - 1
    scores, deviation = standard_scores(marginal.values, marginal.weights)
    typing = ROUNDING * float(np.abs(marginal.values).max())
    cells = strips.high.searchsorted(coordinates)
    return StandIn(scores, marginal.weights, cells, scores[[first, last]], _angle(typing, deviation), 0.0)


def _of_slivers(part: Known, marginal: Continuous, strips: Strips) -> StandIn:
    count = len(strips.low)
    each = max(1, _SLIVERS // count)
    low, high = (part.rises.value(part.axis, ends) for ends in (strips.low, strips.high))
    edges = np.linspace(low, high, each + 1, axis=1).clip(low[:, None], high[:, None])
    starts, ends = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    weights = marginal.mass(starts, ends)
    weights = weights / weights.sum()
    # Each computed weight may be off by two errors of the distribution function. Scaling to 1 at most doubles that.
    stray = 4 * CDF_ERROR * len(weights) / marginal.kept

    # The cells' ends get their scores as values of no weight.
    values = np.concatenate([(starts + ends) / 2, low, high])
    scores, deviation = standard_scores(values, np.append(weights, np.zeros(2 * count)))
    mean_square = weights @ ((ends - starts) / 2) ** 2 + stray * (high[-1] - low[0]) ** 2
    rounding = (POWER_ERROR if part.rises.logarithmic[part.axis] else ROUNDING) * float(np.abs(values).max())
    angle = _angle(math.sqrt(mean_square) + rounding, deviation)
    inner, outer = np.split(scores, [len(weights)])
    return StandIn(inner, weights, np.arange(count).repeat(each), outer.reshape(2, count), angle, stray)


def _angle(distance: float, deviation: float) -> float:
    """The greatest angle between a variable of this `deviation` and one within a root mean square `distance`."""
    return math.asin(distance / deviation) if distance < deviation else math.pi
