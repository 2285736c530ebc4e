"""The greatest probability of a region, for inputs that may depend on each other in any way.

Give each cell of each input a *price* of 0 or more, so that the prices sum to at least 1 on every cell of the grid that
meets the region. The region's probability is then at most the sum of the inputs' mean prices, whatever the
dependence. A bare input is free to follow the others, so it is taken at its worst in each cell.
"""

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.couplings import Coupling, Unknown, best_coupling, price_sums
from louq_core.bounds.service.free import FactInput, even_edges, fact_input, free_axes, worst_ranges
from louq_core.bounds.service.grid import Strips, greatest_on, halved, known_strips, least_on
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.listing import MOST_POINTS, Found, Listing, at_point, listed_product
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import fits_facts
from louq_core.tolerances import LEAST_DIVISOR, SUM_ERROR

# The grid has at most so many cells, so many cells times cones, and so many cells along one input.
_MOST_CELLS, _MOST_ENTRIES, _MOST_CELLS_EACH = 2_000_000, 400_000_000, 1024
_FIRST_CELLS = 32
# Each program is solved to this part of the bracket as it stands.
_OF_BRACKET = 1 / 32


def dependent_steps(problem: Problem, envelope: Envelope, gap: float) -> Iterator[Found]:
    """Limits after each step, until they are `gap` apart or the grid is as fine as it may be."""
    return DependentSearch(problem, envelope, gap).steps()


def priced_bound(marked: Mask, prices: Sequence[Floats], mean_prices: Sequence[float]) -> float:
    """The bound from any `prices`, checked on every cell. Where their sum falls short of 1, it is made up."""
    if not marked.any():
        return 0.0
    least_sum = float(price_sums(prices)[marked].min())
    scaled_up = sum(mean_prices) / max(least_sum, LEAST_DIVISOR) if least_sum > 0 else 1.0
    topped_up = sum(mean_prices) + max(0.0, 1 - least_sum)
    return min(scaled_up, topped_up) * (1 + SUM_ERROR)


class DependentSearch:
    """A grid over the inputs, with a program for each limit on it. `found` has the best limits so far."""

    def __init__(self, problem: Problem, envelope: Envelope, gap: float) -> None:
        self._problem, self._envelope, self._gap = problem, envelope, gap
        with_facts, self._bare = free_axes(problem)
        self._worst = worst_ranges(problem, envelope)
        self._known = {part.axis: part for part in known_inputs(problem)}
        self._axes = sorted([*self._known, *with_facts])
        self._most_cells = min(_MOST_CELLS, _MOST_ENTRIES // envelope.cost)
        count = int(np.clip(self._most_cells ** (1 / len(problem.names)) / 2, 2, _FIRST_CELLS))
        self._strips = {axis: known_strips(part, count) for axis, part in self._known.items()}
        self._facts = {axis: fact_input(problem, axis, count // 2) for axis in with_facts}
        self._bare_count = count
        self._carrying: Sequence[Ints] | None = None
        free = {axis: part.fitting for axis, part in self._facts.items()}
        free |= {axis: at_point(self._worst[axis, 0]) for axis in self._bare}
        self.found = Found(0.0, 1.0, None, listed_product(problem, free))

    def steps(self) -> Iterator[Found]:
        while True:
            for _ in self.narrow():
                yield self.found
            yield self.found
            if self.found.upper - self.found.lower <= self._gap or not self.refine():
                return

    def narrow(self) -> Iterator[None]:
        upper = yield from self._upper_limit()
        self.found = Found(self.found.lower, min(upper, self.found.upper), None, self.found.listing)
        lower, listing = yield from self._lower_limit()
        is_first_listing = listing is not None and self.found.listing is None and lower == self.found.lower
        if lower > self.found.lower or is_first_listing:
            self.found = Found(lower, self.found.upper, None, listing)

    def _tolerance(self) -> float:
        return max(self._gap, self.found.upper - self.found.lower) * _OF_BRACKET

    def _bare_edges(self, axis: int) -> Floats:
        low, high = self._worst[axis]
        return even_edges(self._envelope.rises, axis, low, high, self._bare_count)

    def _grid(self, free: dict[int, tuple[Floats, Floats]]) -> list[Strips]:
        strips = self._strips | {axis: Strips.between(self._envelope.rises, axis, *ends) for axis, ends in free.items()}
        return [strips[axis] for axis in sorted(strips)]

    def _masses(self, axis: int) -> Floats:
        return self._known[axis].mass(self._strips[axis].low, self._strips[axis].high)

    def _upper_limit(self) -> Generator[None, None, float]:
        cells = {axis: (part.low, part.high) for axis, part in self._facts.items()}
        for axis in self._bare:
            edges = self._bare_edges(axis)
            cells[axis] = (edges[:-1], edges[1:]) if len(edges) > 1 else (edges, edges)
        greatest = yield from greatest_on(self._envelope, self._grid(cells), level=0.0)
        marked = np.asarray((greatest >= 0).any(axis=tuple(self._bare)))
        marginals = [
            relaxed_marginal(self._facts[axis]) if axis in self._facts else self._masses(axis) for axis in self._axes
        ]
        return (yield from self._bound_on(marked, marginals))

    def _bound_on(self, marked: Mask, marginals: Sequence[Floats | Unknown]) -> Generator[None, None, float]:
        """An upper limit on the weight of the `marked` cells. Also notes which cells of each input carry it."""
        coupling = yield from best_coupling(marked.astype(float), marginals, self._tolerance())
        self._carrying = None if coupling is None else list(coupling.cells)
        if coupling is None:
            return 1.0
        means = [self._mean_price(axis, prices) for axis, prices in zip(self._axes, coupling.prices, strict=True)]
        return priced_bound(marked, coupling.prices, means)

    def _mean_price(self, axis: int, prices: Floats) -> float:
        """An upper limit on it. Where the prices change between cells, rounding may move weight across."""
        if axis in self._facts:
            return float(self._facts[axis].fold(prices[None]).bounds[0])
        variation = prices.max() + np.abs(np.diff(prices)).sum()
        return float(prices @ self._masses(axis) + variation * self._known[axis].mass_error(self._envelope))

    def _lower_limit(self) -> Generator[None, None, tuple[float, Listing | None]]:
        """The weight that some coupling puts on cells that lie wholly in the region."""
        points = {axis: part.points for axis, part in self._facts.items()}
        points |= {axis: self._bare_edges(axis) for axis in self._bare}
        grid = self._grid({axis: (at, at) for axis, at in points.items()})
        least = yield from least_on(self._envelope, grid, level=0.0)
        shape = [least.shape[axis] for axis in self._axes]
        by_bare = least.transpose(*self._axes, *self._bare).reshape(*shape, -1)
        marginals = [
            sufficient_marginal(self._facts[axis]) if axis in self._facts else self._masses(axis) for axis in self._axes
        ]
        inside = by_bare.max(axis=-1) >= 0
        coupling = yield from self._coupling_on(inside, marginals)
        if coupling is None or not all(map(self._fits, self._axes, coupling.marginals)):
            return 0.0, None
        weights = _within_marginals(coupling)
        error = sum(part.mass_error(self._envelope) for part in self._known.values())
        lower = max(0.0, float(weights[inside[tuple(coupling.cells)]].sum()) * (1 - SUM_ERROR) - error)

        cells, weights = _completed(coupling.cells, weights, coupling.marginals)
        for axis, part in self._known.items():
            if not isinstance(part.marginal, Discrete) or len(part.marginal.values) > len(self._strips[axis].low):
                return lower, None
            points[axis] = part.marginal.values
        chosen = dict(zip(self._axes, cells, strict=True))
        if self._bare:
            worst = by_bare.argmax(axis=-1)[tuple(cells)]
            chosen |= zip(self._bare, np.unravel_index(worst, [len(points[axis]) for axis in self._bare]), strict=True)
        listing = Listing(np.column_stack([points[axis][chosen[axis]] for axis in sorted(chosen)]), weights)
        return lower, listing if len(weights) <= MOST_POINTS else None

    def _coupling_on(
        self, inside: Mask, marginals: Sequence[Floats | Unknown]
    ) -> Generator[None, None, Coupling | None]:
        return best_coupling(inside.astype(float), marginals, self._tolerance())

    def _fits(self, axis: int, weights: Floats) -> bool:
        if axis not in self._facts:
            return True
        part = self._facts[axis]
        return fits_facts(part.moments.facts, self._problem.ranges[axis], part.points, weights)

    def refine(self) -> bool:
        """Halve the cells that carry weight in the bound, and their neighbours. False if the grid is full."""
        if self._carrying is None:
            return False
        before = self._sizes()
        for axis, cells in zip(self._axes, self._carrying, strict=True):
            count = len(self._facts[axis].low if axis in self._facts else self._strips[axis].low)
            chosen = np.unique(np.concatenate([cells - 1, cells, cells + 1]).clip(0, count - 1))
            if count >= _MOST_CELLS_EACH or not self._has_room():
                continue
            if axis in self._facts:
                self._facts[axis] = self._facts[axis].refined(chosen, np.zeros(0, dtype=np.intp), 2)
            else:
                self._strips[axis] = halved(self._known[axis], self._strips[axis], chosen)
        if self._bare_count < _MOST_CELLS_EACH and self._has_room(2 ** len(self._bare)):
            self._bare_count *= 2
        return self._sizes() != before

    def _sizes(self) -> list[int]:
        cut = [len(part.low) for part in self._strips.values()] + [len(part.low) for part in self._facts.values()]
        return cut + [len(self._bare_edges(axis)) for axis in self._bare]

    def _has_room(self, growth: int = 2) -> bool:
        return growth * math.prod(self._sizes()) <= self._most_cells


def relaxed_marginal(part: FactInput) -> Unknown:
    system = part.moments.relaxed(part.low, part.high, np.array([part.moments.means]))
    return Unknown(system, np.arange(len(part.low)).repeat(2))


def sufficient_marginal(part: FactInput) -> Unknown:
    centre = np.clip(part.fitting.values @ part.fitting.weights, *part.moments.means)
    return Unknown(part.moments.sufficient(part.points, np.array([centre])), np.arange(len(part.points)))


def _within_marginals(coupling: Coupling) -> Floats:
    """The coupling's weights, lowered where the solver's rounding has overdrawn a cell."""
    weights = coupling.weights
    for cells, marginal in zip(coupling.cells, coupling.marginals, strict=True):
        drawn = np.bincount(cells, weights, len(marginal))
        weights = weights * np.minimum(1, marginal / np.maximum(drawn, LEAST_DIVISOR))[cells]
    return weights


def _completed(cells: Ints, weights: Floats, marginals: Sequence[Floats]) -> tuple[Ints, Floats]:
    """A whole distribution. What is left of each marginal is joined to the others' in rising order."""
    left = [
        np.maximum(marginal - np.bincount(own, weights, len(marginal)), 0)
        for own, marginal in zip(cells, marginals, strict=True)
    ]
    below = [rest.cumsum() for rest in left]
    levels = np.unique(np.concatenate([[0.0], *below]).clip(max=min(sums[-1] for sums in below)))
    more = np.array([sums.searchsorted(levels[:-1], "right") for sums in below], dtype=np.intp)
    return np.hstack([cells, more]), np.append(weights, np.diff(levels))
