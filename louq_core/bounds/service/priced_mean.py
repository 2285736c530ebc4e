"""What a mean adds to service conditions, for independent inputs: a bound, or a proof that it is out of reach.

For every *price* λ ≥ 0, a scenario that meets the mean has probability ≤ probability + λ × (mean − a). A run that
fails adds at most 1 + λ min(Y⁺, 0) to that, and one that passes at most λ Y⁺. The fold of the greater is a bound.
"""

from collections.abc import Generator, Iterator

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.service.free import fact_input, free_axes
from louq_core.bounds.service.grid import Strips, along_axis, greatest_on, known_strips
from louq_core.bounds.service.independent import fold_facts
from louq_core.bounds.service.known import known_inputs
from louq_core.knowledge.envelope import Envelope, ceiling, depth
from louq_core.knowledge.problem import Problem
from louq_core.tolerances import SUM_ERROR

# The bound is convex in the price. Its logarithm is bisected so often, between these multiples of 1 / the highest Y⁺.
_PRICE_STEPS, _PRICE_RANGE = 14, (0.5, 1e4)
_GOLDEN = (5**0.5 - 1) / 2


class FoldedGrid:
    """A grid with about `count` cells along each input, on which any function's greatest mean can be bounded."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem = problem
        self._known = known_inputs(problem)
        with_facts, self._bare = free_axes(problem)
        self._inputs = [fact_input(problem, axis, max(1, count - 2)) for axis in with_facts]
        free = [*self._inputs, *(fact_input(problem, axis, count) for axis in self._bare)]
        strips = {part.axis: known_strips(part, count) for part in self._known}
        strips |= {part.axis: Strips.between(problem.rises, part.axis, part.low, part.high) for part in free}
        self.strips = [strips[axis] for axis in sorted(strips)]

    def greatest_mean(self, values: Floats, envelope: Envelope) -> float:
        """An upper limit on the mean of a function that is at most `values` on the cells, and follows `envelope`."""
        size = float(np.abs(values).max())
        if size == np.inf:
            return np.inf
        error = SUM_ERROR
        for part in self._known:
            strips = self.strips[part.axis]
            masses = along_axis(part.mass(strips.low, strips.high), part.axis, values.ndim)
            values = (values * masses).sum(axis=part.axis, keepdims=True)
            error += 2 * len(strips.low) * part.mass_error(envelope)
        with_facts = [part.axis for part in self._inputs]
        values = np.moveaxis(values, with_facts, range(-len(with_facts), 0))
        by_bare = values.reshape(-1, *(len(part.low) for part in self._inputs))
        return float(fold_facts(self._inputs, by_bare, tuple(range(len(with_facts)))).bounds.max()) + error * size

    def greatest_mean_of(self, envelope: Envelope) -> Generator[None, None, float]:
        values = yield from greatest_on(envelope, self.strips)
        return self.greatest_mean(values, envelope)

    def priced_bounds(self, margin: float) -> Iterator[float | None]:
        """The bound at one price after another, for a `margin` that is rounded down; None for a pause."""
        top = ceiling(self._problem)
        heights = yield from greatest_on(top, self.strips)
        can_fail = (yield from greatest_on(depth(self._problem), self.strips)) >= 0
        highest = float(heights.max())
        if not 0 < highest < np.inf:
            return

        def bound_at(log_price: float) -> float:
            price = float(np.exp(log_price)) / highest
            return self.greatest_mean(run_worth(heights, can_fail, price), top) - price * margin

        low, high = np.log(_PRICE_RANGE)
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        at_left, at_right = bound_at(left), bound_at(right)
        for _ in range(_PRICE_STEPS):
            yield min(at_left, at_right)
            if at_left <= at_right:
                high, right, at_right = right, left, at_left
                left = high - _GOLDEN * (high - low)
                at_left = bound_at(left)
            else:
                low, left, at_left = left, right, at_right
                right = low + _GOLDEN * (high - low)
                at_right = bound_at(right)


def run_worth(heights: Floats, can_fail: Mask, price: float) -> Floats:
    """The most that a run adds to probability + price × mean, in cells where Y⁺ is at most `heights`."""
    if_failing = np.where(can_fail, 1 + price * np.minimum(heights, 0), -np.inf)
    return np.maximum(if_failing, price * heights)
