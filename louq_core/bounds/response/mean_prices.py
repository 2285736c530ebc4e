"""The greatest mean of an envelope, for inputs that may depend on each other.

As for a region, each cell of each input gets a price, and a bare input is taken at its worst. Here the prices must sum
to the envelope's greatest value on each cell. The envelope's mean is then at most the sum of the mean prices.
"""

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.response.known_means import equal_strips, mean_along
from louq_core.bounds.response.limits import End
from louq_core.bounds.response.mean_grid import as_infinite, first_cells, unit_of
from louq_core.bounds.service.correlated import excesses, proved_worth
from louq_core.bounds.service.couplings import Unknown, best_coupling
from louq_core.bounds.service.dependent import relaxed_marginal, sufficient_marginal
from louq_core.bounds.service.free import FactInput, free_axes
from louq_core.bounds.service.grid import Strips, greatest_on, least_on
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.stand_ins import Nodes, StandIn, stand_in
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import fits_facts
from louq_core.tolerances import CORRELATION_SLACK, FACT_SLACK

# The programs have about so many cells, and no more than this along one input.
_PROGRAM_CELLS, _MOST_CELLS_EACH = (100, 1600, 10_000, 40_000), 1024
# With the bare inputs' cells, a grid has at most so many.
_GRID_CELLS = 1_000_000
# Values lie within ±1, and every cell is worth this much more, so that a coupling places all of the weight.
_FOR_ANY_WEIGHT, _IF_CORRELATED = 2.0, 1000.0
_TOLERANCE = 1e-4


class MeanPrices:
    """Ever finer even grids, each with one program for the proof and one for a witness."""

    def __init__(self, problem: Problem, envelope: Envelope) -> None:
        self._problem, self._envelope = problem, envelope
        self._known = {part.axis: part for part in known_inputs(problem)}
        self._with_facts, self._bare = free_axes(problem)
        self._axes = sorted([*self._known, *self._with_facts])
        self._offset = _IF_CORRELATED if problem.correlations else _FOR_ANY_WEIGHT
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

    def _masses(self, known: dict[int, Strips]) -> dict[int, Floats]:
        return {axis: self._known[axis].mass(strips.low, strips.high) for axis, strips in known.items()}

    def _stand_ins(self, known: dict[int, Strips]) -> dict[int, StandIn]:
        problem = self._problem
        axes = {problem.names.index(name) for correlation in problem.correlations for name in correlation.inputs}
        return {axis: stand_in(self._known[axis], known[axis]) for axis in sorted(axes)}

    def _proved(self, known: dict[int, Strips], free: dict[int, FactInput]) -> Generator[None, None, float]:
        """A correlated input is moved to the ends of its cells, each of which counts as the greater of its cells."""
        grid = self._grid(known, {axis: (part.low, part.high) for axis, part in free.items()})
        values = (yield from greatest_on(self._envelope, grid)).max(axis=tuple(self._bare))
        if np.isinf(values).any():
            return math.inf
        unit, stand_ins = unit_of(values), self._stand_ins(known)
        nodes = {axis: part.at_nodes() for axis, part in stand_ins.items()}
        for axis, ends in nodes.items():
            values = at_nodes(values, ends, self._axes.index(axis))
        scores = {axis: ends.scores for axis, ends in nodes.items()}
        angles = {axis: part.angle for axis, part in stand_ins.items()}
        tables = excesses(self._problem, self._axes, scores, angles, CORRELATION_SLACK)
        weights = self._masses(known) | {axis: ends.weights for axis, ends in nodes.items()}
        marginals = [weights[axis] if axis in weights else relaxed_marginal(free[axis]) for axis in self._axes]

        worth = values / unit + self._offset
        coupling = yield from best_coupling(worth, marginals, _TOLERANCE, tables)
        if coupling is None:
            return math.inf
        means = []
        for axis, prices in zip(self._axes, coupling.prices, strict=True):
            if axis in nodes:
                means.append(float(prices @ weights[axis]))
            elif axis in free:
                means.append(float(free[axis].fold(prices[None]).bounds[0]))
            else:
                means.append(float(mean_along(prices, self._known[axis], known[axis], up=True)))
        # A run whose stand-in strays into another cell may be worth 2 more.
        strays = 2 * sum(part.stray for part in stand_ins.values())
        # Limits that can only just not hold leave weight unplaced. That must not pass for a low mean.
        placed = min(1.0, float(coupling.weights.sum()))
        return unit * (proved_worth(worth, tables, coupling, means) - self._offset * placed + (1 - placed) + strays)

    def _attained(self, known: dict[int, Strips], free: dict[int, FactInput]) -> Generator[None, None, float]:
        """The mean of the envelope's least values, under one coupling that fits all that is known."""
        grid = self._grid(known, {axis: (part.points, part.points) for axis, part in free.items()})
        values = as_infinite((yield from least_on(self._envelope, grid))).max(axis=tuple(self._bare))
        if np.isneginf(values).any():
            return -math.inf
        unit, masses = unit_of(values), self._masses(known)
        means = {axis: part.cell_means() for axis, part in self._stand_ins(known).items()}
        tables = excesses(self._problem, self._axes, means, dict.fromkeys(means, 0.0), 0.0)
        marginals: Sequence[Floats | Unknown] = [
            masses[axis] if axis in masses else sufficient_marginal(free[axis]) for axis in self._axes
        ]
        coupling = yield from best_coupling(np.minimum(values / unit, 1) + self._offset, marginals, _TOLERANCE, tables)
        if coupling is None or coupling.weights.sum() < 1 - FACT_SLACK:
            return -math.inf
        for axis, weights in zip(self._axes, coupling.marginals, strict=True):
            if axis in free and not fits_facts(
                free[axis].moments.facts, self._problem.ranges[axis], free[axis].points, weights
            ):
                return -math.inf
        cells = tuple(coupling.cells)
        if any(np.broadcast_to(table, values.shape)[cells] @ coupling.weights > CORRELATION_SLACK for table in tables):
            return -math.inf
        return float(values[cells] @ coupling.weights)


def _points(free: dict[int, FactInput]) -> int:
    return math.prod(len(part.points) for part in free.values())


def at_nodes(values: Floats, nodes: Nodes, axis: int) -> Floats:
    """The grid with these `nodes` along `axis`. Each gets the greatest value of the cells that it ends."""
    by_cell = np.moveaxis(values, axis, 0)
    by_node = np.full((len(nodes.scores), *by_cell.shape[1:]), -np.inf)
    for ends in (nodes.low, nodes.high):
        np.maximum.at(by_node, ends, by_cell)
    return np.moveaxis(by_node, 0, axis)
