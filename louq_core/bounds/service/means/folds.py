"""The greatest mean of an envelope, for independent inputs: the folds that bound a region, applied to its values."""

import itertools
import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.bracket import End
from louq_core.bounds.service.free import FactInput, even_edges, fact_input, free_axes
from louq_core.bounds.service.grid import Strips, greatest_on, least_on
from louq_core.bounds.service.independent import Folded, fold_facts
from louq_core.bounds.service.known import Known, known_inputs
from louq_core.bounds.service.means.cells import cell_means
from louq_core.bounds.service.means.known import Slivers, equal_strips, mean_along
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.problem import Problem, moving_inputs
from louq_core.knowledge.service import Facts

# The first grid has about so many cells, and each has so many times more, up to so many cells and cells times cones.
_FIRST_CELLS, _GROWTH, _MOST_CELLS, _MOST_ENTRIES = 256, 4, 1_000_000, 40_000_000
# A known input has at least and at most so many slivers, and at most so many slivers times cones.
_LEAST_SLIVERS, _MOST_SLIVERS, _MOST_SLIVER_ENTRIES = 4096, 1 << 18, 2_000_000
# The free inputs have so many cells in all at most, and a known input so many.
_MOST_FREE_CELLS, _MOST_KNOWN_CELLS = 200_000, 1 << 18
# A round cuts so many cells of each free input. There are so many rounds at most.
_CUT_CELLS, _ROUNDS = 16, 40
# Free inputs are cut all over while the grid has about so many cells at most.
_FEW_FREE_CELLS = 4096
_FIRST_FREE_CELLS, _SWEEPS = 8, 3
# Stands for an infinite value while a witness is sought, in units of the greatest finite one.
_AS_INFINITE = 1e6


def as_infinite(least: Floats) -> Floats:
    """Interval arithmetic gives about the largest float as the least value of what is infinite."""
    return np.where(least > np.finfo(np.float64).max / 2, np.inf, least)


def unit_of(values: Floats) -> float:
    """A power of two that brings the finite `values` within ±1, so that dividing by it is exact."""
    return math.ldexp(1.0, math.frexp(float(np.abs(values).max(where=np.isfinite(values), initial=0)))[1])


class MeanFolds:
    """Ever finer grids. Known inputs are cut evenly, and free ones where the folds put their weight."""

    def __init__(self, problem: Problem, envelope: Envelope) -> None:
        self._problem, self._envelope = problem, envelope
        self._known = known_inputs(problem)
        with_facts, bare = free_axes(problem)
        axes = sorted([*with_facts, *bare])
        cells = int(np.clip(_FIRST_CELLS ** (1 / max(1, len(axes))), 1, _FIRST_FREE_CELLS))
        self._free = [first_cells(problem, axis, cells) for axis in axes]
        # A fold may adapt to those outside it, and a maximum gains most by that. So the bare ranges stay outermost.
        outer, inner = [axes.index(axis) for axis in bare], [axes.index(axis) for axis in with_facts]
        self._orders = itertools.cycle(
            [(*outer, *order) for order in itertools.islice(itertools.permutations(inner), 24)]
        )
        self._order = next(self._orders)
        self._most_cells = min(_MOST_CELLS, _MOST_ENTRIES // envelope.cost)
        self.end = End(math.inf, -math.inf, -1)

    def steps(self) -> Iterator[None]:
        """Narrow the `end`, until no grid may be finer."""
        cells, shape = _FIRST_CELLS, None
        for _ in range(_ROUNDS):
            strips = self._known_strips(cells // self._free_cells())
            before, shape = shape, ([len(own.low) for own in strips.values()], self._free_cells())
            if shape == before and cells == self._most_cells:
                return
            folded, on_cells = yield from self._prove(strips)
            yield from self._attain(strips, folded, on_cells)
            self._refine(folded, cells)
            cells = min(cells * _GROWTH, self._most_cells)

    def _free_cells(self) -> int:
        return math.prod(len(part.low) for part in self._free)

    def _known_strips(self, cells: int) -> dict[int, Strips]:
        """About so many `cells` in all. An input that needs fewer than its share leaves the rest to the others."""
        strips, room = {}, float(max(1, cells))
        for done, part in enumerate(sorted(self._known, key=self._useful_cells)):
            count = int(min(room ** (1 / (len(self._known) - done)) + 1e-9, self._useful_cells(part)))
            strips[part.axis] = equal_strips(part, max(1, count))
            room /= len(strips[part.axis].low)
        return strips

    def _useful_cells(self, part: Known) -> int:
        if not moving_inputs(self._problem)[part.axis]:
            return 1
        return _MOST_KNOWN_CELLS if part.atoms is None else len(part.atoms.values)

    def _grid(self, known: dict[int, Strips], free: list[tuple[Floats, Floats]]) -> list[Strips]:
        rises, parts = self._problem.rises, zip(self._free, free, strict=True)
        strips = known | {part.axis: Strips.between(rises, part.axis, *ends) for part, ends in parts}
        return [strips[axis] for axis in sorted(strips)]

    def _on_cells(self, grid: list[Strips]) -> Generator[None, None, Interval]:
        """Limits on the envelope's mean over the known inputs, within each cell."""
        envelope = self._envelope
        slivers = [Slivers.whole(strips) for strips in grid]
        most = min(_MOST_SLIVERS, _MOST_SLIVER_ENTRIES // max(1, len(envelope.tips)))
        for part in self._known:
            count = len(grid[part.axis].low)
            slivers[part.axis] = Slivers.of(
                part, grid[part.axis], min(max(4 * count, _LEAST_SLIVERS // count), most // count)
            )
        found = yield from cell_means(envelope, slivers, self._problem.ranges)
        if envelope.model is None or envelope.model.carry is None:
            return Interval(found.mean_low, found.mean_high)
        least, greatest = (yield from least_on(envelope, grid)), (yield from greatest_on(envelope, grid))
        return Interval(as_infinite(least), np.minimum(greatest, found.mean_high))

    def _known_means(self, values: Floats, grid: Sequence[Strips], *, up: bool) -> Floats:
        """The mean of `values` over the known inputs, for each cell of the free ones."""
        for part in reversed(self._known):
            values = mean_along(np.moveaxis(values, part.axis, -1), part, grid[part.axis], up=up)
        return values

    def _prove(self, strips: dict[int, Strips]) -> Generator[None, None, tuple[Folded, Interval]]:
        """Fold the envelope's greatest mean in each cell. Infinite cells only guide the next cuts."""
        grid = self._grid(strips, [(part.low, part.high) for part in self._free])
        on_cells = yield from self._on_cells(grid)
        means = self._known_means(on_cells.high, grid, up=True)
        unit = unit_of(means)
        values = np.minimum(means / unit, 2.0)[None]
        folded = fold_facts(self._free, values, self._order)
        if (order := next(self._orders)) != self._order:
            yield
            other = fold_facts(self._free, values, order)
            if other.bounds[0] < folded.bounds[0]:
                folded, self._order = other, order
        if np.isfinite(means).all():
            self.end = self.end._replace(proved=min(self.end.proved, unit * float(folded.bounds[0])))
        yield
        return folded, on_cells

    def _attain(self, strips: dict[int, Strips], folded: Folded, on_cells: Interval) -> Iterator[None]:
        """Take turns at the best weights for each free input, starting from those of the folds."""
        carried = loads(self._free, folded)
        points = [part.points for part in self._free]
        if math.prod(map(len, points)) > 2 * _MOST_FREE_CELLS:
            points = [_few_points(part, load) for part, load in zip(self._free, carried, strict=True)]
        grid = self._grid(strips, [(own, own) for own in points])
        if self._free:
            on_cells = yield from self._on_cells(grid)
        means = self._known_means(on_cells.low, grid, up=False)
        unit = unit_of(means)
        values = np.clip(means / unit, -_AS_INFINITE, _AS_INFINITE)
        weights = [
            _summed(own.searchsorted(part.low[load > 0]), load[load > 0], len(own))
            for part, own, load in zip(self._free, points, carried, strict=True)
        ]
        for index in list(folded.order) * (_SWEEPS if len(self._free) > 1 else 1):
            best = self._free[index].best(points[index], _mean_over(values, weights, but=index))
            weights[index] = _summed(points[index].searchsorted(best.values), best.weights, len(points[index]))
            yield
        attained = unit * float(_mean_over(values, weights))
        for infinite in (math.inf, -math.inf):
            if _mean_over((means == infinite).astype(float), weights) > 0:
                attained = infinite
        self.end = self.end._replace(attained=max(self.end.attained, attained))
        yield

    def _refine(self, folded: Folded, grid_cells: int) -> None:
        """Cut all of a free input's cells while they are few, and then those that carry the folds' weight."""
        moves = moving_inputs(self._problem)
        few = min(grid_cells, _FEW_FREE_CELLS) ** (1 / max(1, moves.sum()))
        for index, load in enumerate(loads(self._free, folded)):
            part, fold = self._free[index], folded.folds[folded.order.index(index)]
            scores = load * (part.high - part.low)
            cells = np.argsort(-scores)[: min(_CUT_CELLS, np.count_nonzero(scores))]
            if len(part.low) <= few:
                cells = np.arange(len(part.low))
            finer = part.refined(cells, np.array([np.bincount(fold.piece).argmax()]), 2)
            has_room = self._free_cells() * len(finer.low) <= min(_MOST_FREE_CELLS, self._most_cells) * len(part.low)
            if has_room and moves[part.axis]:
                self._free[index] = finer


def first_cells(problem: Problem, axis: int, cells: int) -> FactInput:
    """A free input in about so many `cells`, all over its range: a tail that is one cell would count at its worst."""
    low, high = problem.ranges[axis].tolist()
    return fact_input(problem, axis, cells, even_edges(problem.rises, axis, low, high, cells).tolist())


def loads(inputs: Sequence[FactInput], folded: Folded) -> list[Floats]:
    """For each of the `inputs`, the weight that the folds' own distributions put on its cells."""
    found: dict[int, Floats] = {}
    on_rows: Floats = np.ones(1)
    for index, fold in zip(folded.order, folded.folds, strict=True):
        count = len(inputs[index].low)
        cells = np.arange(len(on_rows))[:, None] * count + fold.ends // 2
        on_rows = _summed(cells.ravel(), (on_rows[:, None] * fold.weights).ravel(), len(on_rows) * count)
        found[index] = on_rows.reshape(-1, count).sum(axis=0)
    return [found[index] for index in range(len(inputs))]


def _few_points(part: FactInput, load: Floats) -> Floats:
    """The ends of the cells that carry a `load`, and for an input with facts, the points that can fit them."""
    ends = np.union1d(part.low[load > 0], part.high[load > 0])
    if part.moments.facts == Facts():
        return np.union1d(ends, part.fitting.values)
    return np.unique(np.concatenate([ends, part.fitting.values, part.centres, part.points[[0, -1]]]))


def _summed(places: Ints, weights: Floats, count: int) -> Floats:
    return np.bincount(places, weights, count).astype(float)


def _mean_over(values: Floats, weights: Sequence[Floats], but: int | None = None) -> Floats:
    """The mean of `values` under one set of `weights` for each axis, `but` one."""
    for axis in reversed(range(len(weights))):
        if axis != but:
            values = np.tensordot(values, weights[axis], (axis, 0))
    return values
