"""Witnesses that meet a mean as well as service conditions. They are a search, and prove no bound.

Choose a set F of cells that can fail throughout. The greatest response that fails on F is min(Y⁺, T + the rise from F),
and 0 at most on F. If its mean is high enough and that of Y⁻ is low enough, some response between the two meets both
limits on the mean. The free inputs' marginals are chosen by turns. Where the slopes limit the difference from a model,
the model's own rise is added: its height is the *shift*.
"""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.free import FactInput, fact_input, free_axes
from louq_core.bounds.service.grid import Strips, along_axis, greatest_on, known_strips, least_on
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.listing import Listing, gentlest_plane
from louq_core.bounds.service.moments import Rows
from louq_core.knowledge.envelope import Envelope, ceiling, depth, mean_heights, safe_side
from louq_core.knowledge.extension import witness_limits
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import model_size, stated_model
from louq_core.knowledge.scenario import Scenario, response_slack, scenario_faults, scenario_of
from louq_core.tolerances import SUM_ERROR

# Each order of the cells gives sets F of so many sizes. The best few orders are tried so many more times, between the
# neighbours of their best size.
_SIZES, _BEST_ORDERS, _ZOOMS = 6, 2, 5
_SWEEPS = 2
# The rows for the mean are scaled down by this, so that a mean that cannot be met yields to the facts.
_SOFTER = 1e3
# Where nothing limits the response, it is taken to go this many times the problem's scale from the threshold.
_VERY_FAR = 1e6
_BISECTIONS = 80


@dataclass(frozen=True)
class Candidate:
    """The `free` inputs' marginals and the `failing` cells. The mean misses its limits by `shortfall`."""

    probability: float
    shortfall: float
    free: dict[int, Discrete]
    failing: Mask

    @property
    def merit(self) -> tuple[float, float]:
        return -self.shortfall, self.probability


def far_height(problem: Problem) -> float:
    """A height that stands in for no limit at all."""
    given = [abs(height) for height in mean_heights(problem) if np.isfinite(height)]
    tips = np.abs(np.append(ceiling(problem).tips, depth(problem).tips))
    widths = np.ptp(problem.rises.coordinates(problem.ranges.T), axis=0)
    if problem.has_model:
        error = stated_model(problem)[0].error
        given += [model_size(problem), abs(problem.threshold), error if np.isfinite(error) else 0.0]
    return _VERY_FAR * (sum(given) + float(tips.max(initial=0) + problem.rises.steepest_finite @ widths) or 1.0)


def _shift(top: Envelope) -> Envelope | None:
    """The shift, but for a constant, as an envelope: one level cone, and no clip. None if there is no shift."""
    if top.model is None or not top.model.on_difference:
        return None
    one_cone = (1, len(top.rises.up))
    model = replace(top.model, limit=np.inf, carry=None)
    return Envelope(top.rises, np.zeros(one_cone), np.zeros(1), np.ones(one_cone, dtype=bool), model)


class MeanGrid:
    """A grid with about `count` cells of each known input, and the rising `points` of each free one.

    Other inputs may be `given` as strips with masses, which may overlap.
    """

    def __init__(
        self, problem: Problem, count: int, points: Mapping[int, Floats], given: Mapping[int, Strips] | None = None
    ) -> None:
        self._problem, self._points = problem, points
        self._least_mean, self._greatest_mean = mean_heights(problem)
        self._slack, self._far = response_slack(problem), far_height(problem)
        self._rises = ceiling(problem).rises
        strips = {part.axis: known_strips(part, count) for part in known_inputs(problem)}
        strips |= {axis: Strips.between(problem.rises, axis, at, at) for axis, at in points.items()}
        strips |= given or {}
        self._strips = [strips[axis] for axis in sorted(strips)]
        self._ceiling = self._floor = self._most_ceiling = self._least_floor = np.zeros(0)
        self._least_shift = self._greatest_shift = np.zeros(())
        self.sure_to_be_able = self.perhaps_able = np.zeros(0, dtype=bool)

    def measure(self) -> Iterator[None]:
        """Find the envelopes' limits on the cells. Nothing else works before this has ended."""
        top, deep = ceiling(self._problem), depth(self._problem)
        self._ceiling = (yield from least_on(top, self._strips)).clip(max=self._far)
        self._most_ceiling = yield from greatest_on(top, self._strips)
        self._floor = -(yield from least_on(deep, self._strips)).clip(max=self._far)
        self.sure_to_be_able = self._floor <= 0
        self._least_floor = -(yield from greatest_on(deep, self._strips))
        self.perhaps_able = self._least_floor <= 0
        if (shift := _shift(top)) is not None:
            self._least_shift = yield from least_on(shift, self._strips)
            self._greatest_shift = yield from greatest_on(shift, self._strips)

    def heights(self, failing: Mask) -> Floats:
        """On each cell, a lower limit on the greatest response that fails all over the `failing` cells."""
        rise = np.where(failing, -self._greatest_shift, np.inf)
        for axis, strips in enumerate(self._strips):  # r is a sum over inputs, so one pass along each finds its least
            steps = self._rises.over(axis, strips.low[:, None] - strips.high, strips.high[:, None] - strips.low)[0]
            before = np.moveaxis(rise, axis, -1)
            after = np.full(before.shape, np.inf)
            for start in np.flatnonzero((before < np.inf).reshape(-1, len(steps)).any(axis=0)):
                np.minimum(after, before[..., start, None] + steps[:, start], out=after)
            rise = np.moveaxis(after, -1, axis)
        # Every admissible response is at least Y⁻, which beside a failing cell may say more.
        with np.errstate(invalid="ignore"):  # a cell may be too wide for the formula to have limits on it
            above_failing = np.fmax(self._problem.tolerance + rise + self._least_shift, self._least_floor)
        heights = np.minimum(self._ceiling, above_failing)
        return np.where(failing, np.minimum(heights, 0), heights)

    def mean_of(self, values: Floats, free: Mapping[int, Discrete], keep: int | None = None) -> Floats:
        """The mean of `values` over the known inputs and the `free` marginals, but for the input to `keep`."""
        for axis in reversed(range(values.ndim)):
            if axis != keep:
                values = np.tensordot(values, self._weights(axis, free), axes=(axis, 0))
        return values

    def _weights(self, axis: int, free: Mapping[int, Discrete]) -> Floats:
        masses = self._strips[axis].masses
        if masses is not None:
            return masses
        points = self._points[axis]
        return np.bincount(points.searchsorted(free[axis].values), free[axis].weights, len(points)).astype(float)

    def candidate(self, failing: Mask, heights: Floats, free: dict[int, Discrete]) -> Candidate:
        too_low = self._least_mean - float(self.mean_of(heights, free))
        too_high = float(self.mean_of(self._floor, free)) - self._greatest_mean
        probability = float(self.mean_of(failing.astype(float), free)) * (1 - SUM_ERROR)
        shortfall = max(too_low, too_high)
        return Candidate(probability, shortfall if shortfall > self._slack else 0.0, free, failing)

    def best_for(self, failing: Mask, inputs: Sequence[FactInput], free: dict[int, Discrete]) -> Candidate:
        """Take turns at the free `inputs`, from the marginals `free`."""
        failing = failing | (self._most_ceiling <= 0)
        heights = self.heights(failing)
        for part in list(inputs) * (_SWEEPS if len(inputs) > 1 else 1):
            rows = [
                (sign * self.mean_of(values, free, part.axis), sign * limit)
                for sign, values, limit in ((-1, heights, self._least_mean), (1, self._floor, self._greatest_mean))
                if np.isfinite(limit)
            ]
            size = _SOFTER * (max(float(np.abs(row).max()) + abs(limit) for row, limit in rows) or 1.0)
            also = Rows(np.array([[row for row, _ in rows]]) / size, np.array([[limit for _, limit in rows]]) / size)
            chances = self.mean_of(failing.astype(float), free, part.axis)
            free = free | {part.axis: part.best(self._points[part.axis], chances, also)}
        return self.candidate(failing, heights, free)

    def extreme_means(self, inputs: Sequence[FactInput], free: dict[int, Discrete]) -> tuple[float, float]:
        """The least and the greatest mean height that turns at the free `inputs` reach."""
        extremes = []
        for sign, values in ((-1, self._floor), (1, self._ceiling)):
            for part in list(inputs) * _SWEEPS:
                along = sign * self.mean_of(values, free, part.axis)
                free = free | {part.axis: part.best(self._points[part.axis], along)}
            extremes.append(float(self.mean_of(values, free)))
        return extremes[0], extremes[1]

    def orders(self, peak: Floats | None) -> list[Floats]:
        """Guesses at the cost of each cell's failing: Y⁺, nearness to a `peak` (K,), and each input either way."""
        if peak is None:
            highest = np.unravel_index(self._ceiling.argmax(), self._ceiling.shape)
            at = np.array([strips.low[cell] for strips, cell in zip(self._strips, highest, strict=True)])
        else:
            at = self._rises.coordinates(peak)
        parts = [
            along_axis(self._rises.over(axis, at[axis] - strips.high, at[axis] - strips.low)[0], axis, len(at))
            for axis, strips in enumerate(self._strips)
        ]
        costs = [self._ceiling, -reduce(np.add, parts)]
        for axis, strips in enumerate(self._strips):
            if len(strips.low) > 1:
                along = np.broadcast_to(along_axis(strips.low, axis, len(at)), self._ceiling.shape)
                costs += [along, -along]
        return costs

    def cells_of(self, points: Floats) -> tuple[Ints, ...]:
        """The cell of each of `points` (n, K) that lie on the grid."""
        coordinates = self._problem.rises.coordinates(points)
        return tuple(strips.high.searchsorted(coordinates[:, axis]) for axis, strips in enumerate(self._strips))


def free_inputs(problem: Problem, count: int) -> list[FactInput]:
    with_facts, bare = free_axes(problem)
    return [fact_input(problem, axis, count) for axis in (*with_facts, *bare)]


def points_for(part: FactInput, hints: Floats, count: int) -> Floats:
    """About `count` points of a free input: those of a distribution that fits, the `hints`, and its cells' ends."""
    low, high = part.moments.support
    hinted = list(dict.fromkeys(hints[(low <= hints) & (hints <= high)].tolist()))[: max(1, count // 2)]
    room = count - len(part.fitting.values) - len(hinted)
    spread = part.points[np.linspace(0, len(part.points) - 1, max(room, 0)).round().astype(int)]
    return np.unique(np.concatenate([part.fitting.values, hinted, spread]))


def candidates(
    grid: MeanGrid, inputs: Sequence[FactInput], start: dict[int, Discrete], peak: Floats | None
) -> Generator[Candidate, None, None]:
    """One candidate for each set F that is tried: none, all that can fail, and the cheapest so many of those."""
    able = grid.sure_to_be_able
    yield grid.best_for(np.zeros_like(able), inputs, start)
    if not able.any():
        return
    yield grid.best_for(able, inputs, start)
    families = [_Family(able, costs, partial(grid.best_for, inputs=inputs, free=start)) for costs in grid.orders(peak)]
    for family in families:
        yield from family.zoom()
    for family in sorted(families, key=lambda family: family.merit, reverse=True)[:_BEST_ORDERS]:
        for _ in range(_ZOOMS):
            yield from family.zoom()


class _Family:
    """The sets that hold the `able` cells up to some level of their `costs`."""

    def __init__(self, able: Mask, costs: Floats, attempt: Callable[[Mask], Candidate]) -> None:
        self._able, self._costs, self._attempt = able, costs, attempt
        self._levels = np.unique(costs[able])
        self._low, self._high = 0, len(self._levels) - 1
        self._merits: dict[int, tuple[float, float]] = {}

    @property
    def merit(self) -> tuple[float, float]:
        return max(self._merits.values())

    def zoom(self) -> Iterator[Candidate]:
        """Try a few sizes, and narrow the span to the neighbours of the best."""
        sizes = np.unique(np.linspace(self._low, self._high, _SIZES).round().astype(int)).tolist()
        for size in sizes:
            if size not in self._merits:
                candidate = self._attempt(self._able & (self._costs <= self._levels[size]))
                self._merits[size] = candidate.merit
                yield candidate
        best = max(range(len(sizes)), key=lambda n: (self._merits[sizes[n]], n))
        self._low, self._high = sizes[max(best - 1, 0)], sizes[min(best + 1, len(sizes) - 1)]


def failing_where_able(problem: Problem, listing: Listing) -> Scenario | None:
    """The scenario on `listing` in which every point that can fail does, if that meets the mean."""
    heights = listed_heights(problem, listing, witness_limits(problem, listing.points)[0] <= 0)
    scenario = scenario_of(problem, *listing, heights)
    return None if any(scenario_faults(problem, scenario)) else scenario


def listed_heights(problem: Problem, listing: Listing, failing: Mask) -> Floats:
    """Admissible heights that fail at the marked points, lowered as far as the mean's other limit needs."""
    points, weights = listing
    (floor, top), far, shifts = witness_limits(problem, points), far_height(problem), np.zeros(len(points))
    if problem.model is not None and problem.model.on_difference:
        shifts = safe_side(problem) * stated_model(problem)[1].at(points)
    plane, coordinates = gentlest_plane(problem, points) + shifts - shifts.min(), problem.rises.coordinates(points)
    rises = ceiling(problem).rises.between(coordinates, coordinates[failing]) + shifts[:, None] - shifts[failing]
    above_failing = problem.tolerance + rises.min(axis=1, initial=np.inf)
    heights: Floats = np.minimum(np.minimum(top, far + plane), above_failing)
    heights = np.where(failing, np.minimum(heights, 0), heights)
    # A response that is lowered by a constant, but not under Y⁻, stays admissible.
    floor, greatest_mean = np.minimum(floor, heights), mean_heights(problem)[1]
    if weights @ heights <= greatest_mean:
        return heights
    too_little, enough = 0.0, float(heights.max()) + 2 * far
    for _ in range(_BISECTIONS):
        middle = (too_little + enough) / 2
        if weights @ np.maximum(heights - middle, floor) > greatest_mean:
            too_little = middle
        else:
            enough = middle
    return np.asarray(np.maximum(heights - enough, floor))
