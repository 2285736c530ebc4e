"""A mean together with service conditions: ever finer grids, each with a hunt for witnesses and a priced bound."""

from collections.abc import Iterator

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Progress
from louq_core.bounds.service.listing import Found, at_point, listed_product
from louq_core.bounds.service.mean_witness import (
    Candidate,
    MeanGrid,
    candidates,
    free_inputs,
    listed_heights,
    points_for,
)
from louq_core.bounds.service.priced_mean import FoldedGrid
from louq_core.errors import UnreachableMean
from louq_core.knowledge.envelope import ceiling, depth, height_rounding, mean_heights, safe_side
from louq_core.knowledge.marginals import Continuous
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, failure_probability, response_slack, scenario_of, unlisted
from louq_core.rounding import round_outward

# The grids have about so many cells in all, and no more than this along one input.
_GRID_CELLS, _MOST_CELLS_EACH = (256, 4096, 60_000), 1024
# The grid on which the worst case with no mean is tested against the mean.
_TEST_CELLS = 4096


class MeanSearch:
    """Its `steps` raise `attained` and lower `proved`. The other solvers' witnesses give it hints.

    Attributes:
        witness: None until one is found. Where none can be listed, none is needed to attain 0.
        ignoring_service: The witness of the solver that knows only the ranges.
        ignoring_mean: What the solver for no mean has found.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.proved, self.attained = 1.0, 0.0
        self.witness: Scenario | None = None
        self.ignoring_service: Scenario = unlisted(problem)
        self.ignoring_mean: Found | None = None
        self._tested: Found | None = None

    def progress(self, proved: float) -> Progress | None:
        if self.witness is None:
            return None
        return Progress(self.witness, min(proved, self.proved), None if len(self.witness.weights) else self.attained)

    def steps(self) -> Iterator[None]:
        counts = [min(self._count(cells), _MOST_CELLS_EACH) for cells in _GRID_CELLS]
        for count in sorted(set(counts)):
            yield from self._on_grid(count)

    def _count(self, cells: int) -> int:
        varying = max(1, int(np.count_nonzero(np.ptp(self._problem.ranges, axis=1))))
        return max(2, int(cells ** (1 / varying)))

    def _on_grid(self, count: int) -> Iterator[None]:
        problem, hints = self._problem, self._hints()
        inputs = free_inputs(problem, count)
        points = {part.axis: points_for(part, hints[:, part.axis], count) for part in inputs}
        grid = MeanGrid(problem, count, points)
        yield from grid.measure()
        peak = hints[0] if len(self.ignoring_service.weights) else None
        start = {part.axis: part.fitting for part in inputs}
        if peak is not None:
            start |= {part.axis: at_point(peak[part.axis]) for part in inputs if problem.service[part.axis] is None}

        folded = FoldedGrid(problem, count) if problem.independent else None
        if folded is not None:
            yield from self._check_reach(folded, grid.extreme_means(inputs, start))
        if self.witness is None and any(isinstance(marginal, Continuous) for marginal in problem.marginals()):
            self.witness = unlisted(problem)
        for candidate in candidates(grid, inputs, start, peak):
            self._offer(grid, candidate)
            yield
        if folded is not None and problem.mean is not None:
            margin = mean_heights(problem)[0] - float(height_rounding(problem.mean, problem.threshold))
            for proved in folded.priced_bounds(margin - response_slack(problem)):
                self.proved = self.proved if proved is None else min(self.proved, proved)
                yield

    def _hints(self) -> Floats:
        """Settings (n, K) that the other solvers' witnesses use, the highest of them first. NaN is no hint."""
        witness, found = self.ignoring_service, self.ignoring_mean
        hints = [witness.points[np.argsort(-safe_side(self._problem) * witness.values)]]
        if found is not None and found.free is not None:
            for axis, marginal in found.free.items():
                hints.append(np.where(np.arange(len(self._problem.names)) == axis, marginal.values[:, None], np.nan))
        return np.vstack(hints)

    def _check_reach(self, grid: FoldedGrid, reached: tuple[float, float]) -> Iterator[None]:
        """Raise `UnreachableMean` if Y⁺ has too low a mean in service, or Y⁻ too high a one."""
        problem, slack = self._problem, response_slack(self._problem)
        least, greatest = mean_heights(problem)
        if least > reached[1] and (yield from grid.greatest_mean_of(ceiling(problem))) < least - 2 * slack:
            raise _unreachable(problem, reached[1], too_high=problem.fails == "below")
        if greatest < reached[0] and -(yield from grid.greatest_mean_of(depth(problem))) > greatest + 2 * slack:
            raise _unreachable(problem, reached[0], too_high=problem.fails == "above")

    def _offer(self, grid: MeanGrid, candidate: Candidate) -> None:
        if candidate.shortfall > 0 or (self.witness is not None and candidate.probability <= self.attained):
            return
        listing = listed_product(self._problem, candidate.free)
        if listing is None:
            self.witness, self.attained = unlisted(self._problem), candidate.probability
            return
        heights = listed_heights(self._problem, listing, candidate.failing[grid.cells_of(listing.points)])
        self.witness = scenario_of(self._problem, *listing, heights)
        self.attained = failure_probability(self._problem, self.witness)

    def try_ignoring_mean(self) -> Iterator[None]:
        """The worst case with no mean is a witness too, if it happens to meet the mean."""
        found = self.ignoring_mean
        if found is None or found.free is None or found.lower <= self.attained:
            return
        if self._tested is not None and found.lower == self._tested.lower:
            return
        self._tested, free = found, dict(found.free)
        points = {axis: marginal.values for axis, marginal in free.items()}
        grid = MeanGrid(self._problem, min(self._count(_TEST_CELLS), _MOST_CELLS_EACH), points)
        yield from grid.measure()
        tested = grid.candidate(grid.perhaps_able, grid.heights(grid.perhaps_able), free)
        if found.listing is None:
            self._offer(grid, Candidate(found.lower, tested.shortfall, free, tested.failing))
        elif (grid.perhaps_able == grid.sure_to_be_able).all():
            self._offer(grid, tested)


def _unreachable(problem: Problem, reached: float, *, too_high: bool) -> UnreachableMean:
    nearest = round_outward(problem.threshold + safe_side(problem) * reached, up=not too_high, digits=6)
    if too_high:
        stated, remedy = f"{problem.mean_at_least:.12g} or more", "Lower"
    else:
        stated, remedy = f"{problem.mean_at_most:.12g} or less", "Raise"
    return UnreachableMean(
        f"The mean cannot be {stated}: under the service conditions, no response that fits the observations and slopes "
        f"has such a mean. {remedy} it to {nearest:g}, which one does have, or allow steeper slopes.",
        nearest_mean=nearest,
    )
