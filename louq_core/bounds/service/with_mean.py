"""A mean together with service conditions: ever finer grids, each with a hunt for witnesses and a priced bound."""

import itertools
from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Progress
from louq_core.bounds.service.listing import Found, Listing, at_point, listed_product
from louq_core.bounds.service.mean_witness import (
    Candidate,
    MeanGrid,
    candidates,
    failing_where_able,
    free_inputs,
    listed_heights,
    points_for,
)
from louq_core.bounds.service.means.folds import MeanFolds
from louq_core.bounds.service.means.prices import coupled_mean_of
from louq_core.bounds.service.priced_mean import FoldedGrid
from louq_core.errors import UnreachableMean
from louq_core.knowledge.envelope import Envelope, ceiling, depth, height_rounding, mean_heights, safe_side
from louq_core.knowledge.marginals import Continuous
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, failure_probability, response_slack, scenario_of, unlisted
from louq_core.rounding import round_outward

# The grids have about so many cells in all, and no more than this along one input.
_GRID_CELLS, _MOST_CELLS_EACH = (256, 4096, 60_000), 1024
# The grid on which the worst case with no mean is tested against the mean.
_TEST_CELLS = 4096
# A model leaves the mean little room, so there the test is tried again on this grid.
_MODEL_TEST_CELLS = 250_000
# With a model, the nearest mean that an error message offers is sought for so many steps.
_MESSAGE_STEPS = 24

# Works out an upper limit on an envelope's mean in service.
_MeanOf = Callable[[Envelope], Generator[None, None, float]]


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
        self._with_no_choice: Candidate | None = None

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
            yield from self._check_reach(folded.greatest_mean_of, grid.extreme_means(inputs, start))
        elif problem.has_model and self.witness is None:  # `check_dependent_mean` knows only the cones
            yield from self._check_reach(partial(coupled_mean_of, problem), grid.extreme_means(inputs, start))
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

    def _check_reach(self, greatest_mean_of: _MeanOf, reached: tuple[float, float]) -> Iterator[None]:
        """Raise `UnreachableMean` if Y⁺ has too low a mean in service, or Y⁻ too high a one."""
        problem, slack = self._problem, response_slack(self._problem)
        least, greatest = mean_heights(problem)
        if least > reached[1] and (yield from greatest_mean_of(ceiling(problem))) < least - 2 * slack:
            highest = yield from self._bettered(ceiling(problem), reached[1])
            raise _unreachable(problem, highest, too_high=problem.fails == "below")
        if greatest < reached[0] and -(yield from greatest_mean_of(depth(problem))) > greatest + 2 * slack:
            deepest = yield from self._bettered(depth(problem), -reached[0])
            raise _unreachable(problem, -deepest, too_high=problem.fails == "above")

    def _bettered(self, envelope: Envelope, reached: float) -> Generator[None, None, float]:
        """A mean that the `envelope` does have. What a coarse grid has `reached` is far too low for a model."""
        if not self._problem.has_model:
            return reached
        folds = MeanFolds(self._problem, envelope)
        yield from itertools.islice(folds.steps(), _MESSAGE_STEPS)
        return max(reached, folds.end.attained)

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
        if found is None or found.lower <= self.attained:
            return
        if self._tested is not None and found.lower == self._tested.lower:
            return
        self._tested = found
        if found.free is None:
            self._offer_coupling(found.listing)
            return
        free = dict(found.free)
        points = {axis: marginal.values for axis, marginal in free.items()}
        grid = MeanGrid(self._problem, min(self._count(_TEST_CELLS), _MOST_CELLS_EACH), points)
        yield from grid.measure()
        tested = grid.candidate(grid.perhaps_able, grid.heights(grid.perhaps_able), free)
        if tested.shortfall > 0 and self._problem.has_model and not free and found.listing is None:
            tested = self._with_no_choice or (yield from self._finely_tested())
        if found.listing is None:
            self._offer(grid, Candidate(found.lower, tested.shortfall, free, tested.failing))
        elif (grid.perhaps_able == grid.sure_to_be_able).all():
            self._offer(grid, tested)

    def _offer_coupling(self, listing: Listing | None) -> None:
        witness = None if listing is None else failing_where_able(self._problem, listing)
        if witness is not None and (attained := failure_probability(self._problem, witness)) > self.attained:
            self.witness, self.attained = witness, attained

    def _finely_tested(self) -> Generator[None, None, Candidate]:
        """With every input's distribution known, the test is the same each time."""
        grid = MeanGrid(self._problem, min(self._count(_MODEL_TEST_CELLS), _MOST_CELLS_EACH), {})
        yield from grid.measure()
        self._with_no_choice = grid.candidate(grid.perhaps_able, grid.heights(grid.perhaps_able), {})
        return self._with_no_choice


def _unreachable(problem: Problem, reached: float, *, too_high: bool) -> UnreachableMean:
    nearest = round_outward(problem.threshold + safe_side(problem) * reached, up=not too_high, digits=6)
    if too_high:
        stated, remedy = f"{problem.mean_at_least:.12g} or more", "Lower"
    else:
        stated, remedy = f"{problem.mean_at_most:.12g} or less", "Raise"
    known, easing = "the observations and slopes", "steeper slopes"
    if problem.has_model:
        known, easing = "the model and the other facts", "the model a greater error"
    return UnreachableMean(
        f"The mean cannot be {stated}: under the service conditions, no response that fits {known} "
        f"has such a mean. {remedy} it to {nearest:g}, which one does have, or allow {easing}.",
        nearest_mean=nearest,
    )
