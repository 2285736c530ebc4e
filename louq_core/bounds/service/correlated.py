"""The greatest probability of a region, for dependent inputs with limits on their correlations.

With exact means and standard deviations, a correlation is the mean of a product of standard scores. So each limit says
that some *excess* has a mean of 0 or less, and any multiple of it may be taken off what a cell is worth. The inputs'
prices must cover what is left.
"""

import itertools
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.service.couplings import Coupling, Unknown, best_coupling, net_worth, price_sums
from louq_core.bounds.service.dependent import DependentSearch, dependent_steps
from louq_core.bounds.service.grid import Strips, along_axis
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.listing import Found, beside_wider
from louq_core.bounds.service.stand_ins import stand_in
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.problem import Problem
from louq_core.tolerances import CORRELATION_SLACK, SUM_ERROR, WEIGHT_SLACK

# Every cell is worth this much more, so that a coupling places all of the weight, and not only the part that fails.
_FOR_ANY_WEIGHT = 1000.0


def correlated_steps(problem: Problem, envelope: Envelope, gap: float) -> Iterator[Found]:
    """Limits after each step. The bound that ignores the correlations is valid too, so they never raise it."""
    search = _CorrelatedSearch(problem, envelope, gap)
    for _ in search.narrow():  # independent inputs may not fit, so there is no witness before this
        pass
    ignoring = dependent_steps(problem.replace(correlations=()), envelope, gap)
    yield from beside_wider(itertools.chain([search.found], search.steps()), ignoring, gap)


def excesses(
    problem: Problem, axes: Sequence[int], scores: Mapping[int, Floats], angles: Mapping[int, float], slack: float
) -> list[Floats]:
    """Tables over a grid along `axes`, whose means are 0 or less if the correlations are within their limits.

    Each limit is first eased by the two inputs' `angles`, and by the `slack`.
    """
    tables = []
    for correlation in problem.correlations:
        pair = [problem.names.index(name) for name in correlation.inputs]
        first, second = (along_axis(scores[axis], axes.index(axis), len(axes)) for axis in pair)
        (least, greatest), eased = correlation.between, sum(angles[axis] for axis in pair) + slack
        if greatest < 1:
            tables.append(first * second - (greatest + eased))
        if least > -1:
            tables.append((least - eased) - first * second)
    return tables


def proved_worth(worth: Floats, tables: Sequence[Floats], coupling: Coupling, mean_prices: Sequence[float]) -> float:
    """An upper limit on the mean of `worth`, from any prices and multipliers of 0 or more, checked on every cell."""
    left = net_worth(worth, tables, coupling.multipliers)
    sums = price_sums(coupling.prices)
    sizes = float(worth.max() + sums.max())
    sizes += sum(
        times * (float(np.abs(table).max()) + 2) for times, table in zip(coupling.multipliers, tables, strict=True)
    )
    return sum(mean_prices) + float((left - sums).max()) + SUM_ERROR * sizes


class CorrelatedGrid:
    """A grid along `axes` under the problem's limits on correlations, if any. Its cells are worth from 0 to 1."""

    def __init__(
        self, problem: Problem, axes: Sequence[int], known: Mapping[int, Known], strips: Mapping[int, Strips]
    ) -> None:
        self._problem, self._axes, self._known = problem, axes, known
        named = {problem.names.index(name) for correlation in problem.correlations for name in correlation.inputs}
        self._stand_ins = {axis: stand_in(known[axis], strips[axis]) for axis in sorted(named)}

    def greatest_worth(
        self,
        worth: Floats,
        marginals: Sequence[Floats | Unknown],
        mean_price: Callable[[int, Floats], float],
        envelope: Envelope,
        tolerance: float,
    ) -> Generator[None, None, float]:
        """An upper limit on the mean `worth`, which follows the `envelope`.

        Each correlated input is moved to the ends of its cells, and counts there as the greater of the cells that meet.
        `mean_price(axis, prices)` limits the mean of prices on any other input's cells.
        """
        nodes = {axis: part.at_nodes() for axis, part in self._stand_ins.items()}
        for axis, part in nodes.items():
            worth = part.greatest(worth, self._axes.index(axis))
        scores = {axis: part.scores for axis, part in nodes.items()}
        angles = {axis: part.angle for axis, part in self._stand_ins.items()}
        tables = excesses(self._problem, self._axes, scores, angles, CORRELATION_SLACK)
        weights = [
            nodes[axis].weights if axis in nodes else own for axis, own in zip(self._axes, marginals, strict=True)
        ]

        worth = worth + _FOR_ANY_WEIGHT
        coupling = yield from best_coupling(worth, weights, tolerance, tables)
        if coupling is None:
            return 1.0
        # What every cell of an input costs is certain, and needs no allowance.
        means = [
            float(
                prices @ nodes[axis].weights
                if axis in nodes
                else prices.min() + mean_price(axis, prices - prices.min())
            )
            for axis, prices in zip(self._axes, coupling.prices, strict=True)
        ]
        strays = sum(part.stray + self._known[axis].mass_error(envelope) for axis, part in self._stand_ins.items())
        # Limits that can only just not hold leave weight unplaced. That must not pass for a low worth.
        unplaced = max(0.0, 1 - float(coupling.weights.sum()))
        return proved_worth(worth, tables, coupling, means) - _FOR_ANY_WEIGHT * (1 - unplaced) + strays

    def fitting_coupling(
        self, worth: Floats, marginals: Sequence[Floats | Unknown], tolerance: float
    ) -> Generator[None, None, Coupling | None]:
        """A coupling of high `worth` that places all the weight and keeps to the limits; None if none was found.

        Within each cell the inputs are independent, so a product's mean there is the product of their means.
        """
        means = {axis: part.cell_means() for axis, part in self._stand_ins.items()}
        tables = excesses(self._problem, self._axes, means, dict.fromkeys(means, 0.0), 0.0)
        coupling = yield from best_coupling(worth + _FOR_ANY_WEIGHT, marginals, tolerance, tables)
        if coupling is None or coupling.weights.sum() < 1 - WEIGHT_SLACK / 100:
            return None
        misses = [np.broadcast_to(table, worth.shape)[tuple(coupling.cells)] @ coupling.weights for table in tables]
        return coupling if max(misses, default=0.0) <= CORRELATION_SLACK / 2 else None


class _CorrelatedSearch(DependentSearch):
    def __init__(self, problem: Problem, envelope: Envelope, gap: float) -> None:
        super().__init__(problem, envelope, gap)
        self.found = Found(0.0, 1.0, None, None)

    def _correlated(self) -> CorrelatedGrid:
        return CorrelatedGrid(self._problem, self._axes, self._known, self._strips)

    def _bound_on(self, marked: Mask, marginals: Sequence[Floats | Unknown]) -> Generator[None, None, float]:
        self._carrying = [np.arange(count) for count in marked.shape]
        if not marked.any():
            return 0.0
        grid, worth = self._correlated(), marked.astype(float)
        return (yield from grid.greatest_worth(worth, marginals, self._mean_price, self._envelope, self._tolerance()))

    def _coupling_on(
        self, inside: Mask, marginals: Sequence[Floats | Unknown]
    ) -> Generator[None, None, Coupling | None]:
        return self._correlated().fitting_coupling(inside.astype(float), marginals, self._tolerance())
