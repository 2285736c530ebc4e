"""The greatest mean of an envelope, for inputs that may depend on each other.

As for a region, each cell of each input gets a price, and a bare input is taken at its worst. Here the prices must sum
to the envelope's greatest value on each cell. The envelope's mean is then at most the sum of the mean prices.
"""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import End
from louq_core.bounds.service.correlated import CorrelatedGrid
from louq_core.bounds.service.couplings import Unknown
from louq_core.bounds.service.dependent import relaxed_marginal, sufficient_marginal
from louq_core.bounds.service.free import FactInput, free_axes
from louq_core.bounds.service.grid import Strips, greatest_on, least_on
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.means.folds import as_infinite, first_cells, unit_of
from louq_core.bounds.service.means.known import equal_strips, mean_along
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import fits_facts

# The programs have about so many cells, and no more than this along one input.
_PROGRAM_CELLS, _MOST_CELLS_EACH = (100, 1600, 10_000, 40_000), 1024
# With the bare inputs' cells, a grid has at most so many.
_GRID_CELLS = 1_000_000
_TOLERANCE = 1e-4


class MeanPrices:
    """Ever finer even grids, each with one program for the proof and one for a witness."""

    def __init__(self, problem: Problem, envelope: Envelope) -> None:
        self._problem, self._envelope = problem, envelope
        self._known = {part.axis: part for part in known_inputs(problem)}
        self._with_facts, self._bare = free_axes(problem)
        self._axes = sorted([*self._known, *self._with_facts])
        self.end = End(math.inf, -math.inf, -1)

    def steps(self) -> Iterator[None]:
        varying = max(1, sum(np.ptp(self._problem.ranges[axis]) > 0 for axis in self._axes))
        counts = {min(int(cells ** (1 / varying)), _MOST_CELLS_EACH) for cells in _PROGRAM_CELLS}
        for count in sorted(counts):
            known = {axis: equal_strips(part, count) for axis, part in self._known.items()}
            free = {axis: first_cells(self._problem, axis, max(1, count // 2)) for axis in self._with_facts}
            cells = math.prod(len(part.low) for part in known.values()) * _points(free)
            if self._bare:
                each = int(np.clip((_GRID_CELLS / cells) ** (1 / len(self._bare)), 1, _MOST_CELLS_EACH))
                free |= {axis: first_cells(self._problem, axis, each) for axis in self._bare}
            if cells > _GRID_CELLS:
                return
            proved = yield from self._proved(known, free)
            self.end = self.end._replace(proved=min(self.end.proved, proved))
            attained = yield from self._attained(known, free)
            self.end = self.end._replace(attained=max(self.end.attained, attained))
            yield

    def _grid(self, known: dict[int, Strips], free: dict[int, tuple[Floats, Floats]]) -> list[Strips]:
        strips = known | {axis: Strips.between(self._problem.rises, axis, *ends) for axis, ends in free.items()}
        return [strips[axis] for axis in sorted(strips)]

    def _marginals(
        self, known: dict[int, Strips], free: dict[int, FactInput], limits_on: Callable[[FactInput], Unknown]
    ) -> list[Floats | Unknown]:
        return [
            self._known[axis].mass(known[axis].low, known[axis].high) if axis in known else limits_on(free[axis])
            for axis in self._axes
        ]

    def _proved(self, known: dict[int, Strips], free: dict[int, FactInput]) -> Generator[None, None, float]:
        def mean_price(axis: int, prices: Floats) -> float:
            if axis in free:
                return float(free[axis].fold(prices[None]).bounds[0])
            return float(mean_along(prices, self._known[axis], known[axis], up=True))

        grid = self._grid(known, {axis: (part.low, part.high) for axis, part in free.items()})
        values = (yield from greatest_on(self._envelope, grid)).max(axis=tuple(self._bare))
        if np.isinf(values).any():
            return math.inf
        unit, correlated = unit_of(values), CorrelatedGrid(self._problem, self._axes, self._known, known)
        marginals = self._marginals(known, free, relaxed_marginal)
        worth = yield from correlated.greatest_worth(
            _worth(values, unit), marginals, mean_price, self._envelope, _TOLERANCE
        )
        return unit * (2 * worth - 1)

    def _attained(self, known: dict[int, Strips], free: dict[int, FactInput]) -> Generator[None, None, float]:
        """The mean of the envelope's least values, under one coupling that fits all that is known."""
        grid = self._grid(known, {axis: (part.points, part.points) for axis, part in free.items()})
        values = as_infinite((yield from least_on(self._envelope, grid))).max(axis=tuple(self._bare))
        correlated = CorrelatedGrid(self._problem, self._axes, self._known, known)
        marginals = self._marginals(known, free, sufficient_marginal)
        coupling = yield from correlated.fitting_coupling(_worth(values, unit_of(values)), marginals, _TOLERANCE)
        if coupling is None or np.isneginf(reached := values[tuple(coupling.cells)]).any():
            return -math.inf
        for axis, weights in zip(self._axes, coupling.marginals, strict=True):
            part = free.get(axis)
            if part and not fits_facts(part.moments.facts, self._problem.ranges[axis], part.points, weights):
                return -math.inf
        return float(reached @ coupling.weights)


def coupled_mean_of(problem: Problem, envelope: Envelope) -> Generator[None, None, float]:
    """An upper limit on the mean of `envelope` in service, from the finest grid."""
    prices = MeanPrices(problem, envelope)
    yield from prices.steps()
    return prices.end.proved


def _worth(values: Floats, unit: float) -> Floats:
    """From 0 at −`unit` to 1 at +`unit`. The proof's own padding is far more than this step's rounding."""
    return np.clip(values / unit / 2 + 0.5, 0, 1)


def _points(free: dict[int, FactInput]) -> int:
    return math.prod(len(part.points) for part in free.values())
