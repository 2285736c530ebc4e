"""The greatest probability of a region, for independent inputs.

The box is cut into cells, which are *folded* one input at a time: known inputs first, by an integral; then each input
with facts, by a linear program; and last the bare ranges, by a maximum. A fold lets an inner input adapt to the outer
ones, which can only raise it. So it is a bound, and it tends to P̂ if at most one input has facts.
"""

import itertools
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.frontier import Frontier, Nodes, tighten
from louq_core.bounds.service.bare import bisected, middles, tips_over
from louq_core.bounds.service.free import FactInput, around_borders, fact_input, free_axes, worst_ranges
from louq_core.bounds.service.integral import Masses, masses
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.listing import Found, at_point, listed_product
from louq_core.bounds.service.moments import Fold
from louq_core.bounds.service.over_free import last_of, masses_over
from louq_core.bounds.service.turns import Turns
from louq_core.bounds.service.untying import Untying
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import row_blocks

# The grid of the inputs with facts has at most so many cells times cones: without an integral for each, and with.
_GRID_ENTRIES, _INTEGRAL_ENTRIES = 40_000_000, 2_000_000
_MOST_CELLS, _MOST_CELLS_EACH, _FIRST_CELLS = 1_500_000, 2000, 16
# A round takes so many boxes at most, and no more than have so many entries between them.
_BOXES, _ROUND_ENTRIES = 64, 200_000
# A round cuts so many of an input's cells, into so many parts: one input with facts, and several.
_CUT_CELLS, _PARTS_ALONE, _PARTS_AMONG_OTHERS = 16, 16, 2
# Integrals are taken to this part of the bracket as it stands, and at the last to this part of the gap.
_OF_BRACKET, _OF_GAP = 1 / 8, 1 / 3
# Orders of the folds are tried among so many of the inputs.
_REORDERED = 4
# The folds have slowed after so many rounds that gained less than this part of the bracket.
_SLOW_ROUNDS, _SLOW_GAIN = 2, 1 / 6
_UNTIED_TIMES = 4

# The probability of the region for some of the grid's cells: from their boxes, each input's cells, a tolerance, and
# an upper limit that is low enough.
_OnCells = Callable[[Ints, list[Ints], float, float], Iterator[Masses]]


def independent_steps(problem: Problem, envelope: Envelope, gap: float) -> Iterator[Found]:
    """Limits after each step, until they are `gap` apart or can be narrowed no more."""
    if free_axes(problem) != ([], []):
        yield from _free_steps(problem, envelope, gap)
        return
    listing = listed_product(problem, {})
    nothing_free = np.zeros((1, 0))
    for found in masses_over(envelope, known_inputs(problem), [], (nothing_free, nothing_free), gap):
        yield Found(float(found.lower[0]), float(found.upper[0]), {}, listing)


def _free_steps(problem: Problem, envelope: Envelope, gap: float) -> Iterator[Found]:
    """Once plain folds gain little, the inputs with facts are kept from adapting. After that the folds go on."""
    search = _FreeSearch(problem, envelope, gap)
    steps, is_several = search.steps(), len(free_axes(problem)[0]) > 1
    for found in steps:
        yield found
        if is_several and search.has_slowed:
            break
    if not is_several or found.upper - found.lower <= gap:
        return
    for found in search.untying().steps(found):  # noqa: B020 (each step improves on the last)
        yield found
    while found.upper - found.lower > gap and (later := next(steps, None)):
        found = replace(later if later.lower > found.lower else found, upper=min(found.upper, later.upper))
        yield found


class Folded(NamedTuple):
    """The `bounds` (n,) of n boxes, from `folds` in this `order` of the inputs with facts, outermost first."""

    bounds: Floats
    order: tuple[int, ...]
    folds: list[Fold]


def fold_facts(inputs: Sequence[FactInput], values: Floats, order: tuple[int, ...]) -> Folded:
    """Fold `values` (n, cells of each input) from the last input of `order` to the first."""
    values = values.transpose(0, *(1 + index for index in order))
    folds: list[Fold] = []
    for index in reversed(order):
        folds.insert(0, inputs[index].fold(values.reshape(-1, values.shape[-1])))
        values = folds[0].bounds.reshape(values.shape[:-1])
    return Folded(values, order, folds)


class _Path(NamedTuple):
    """One way down through the folds: its `weight`, and the row that it meets in each."""

    weight: float
    rows: tuple[int, ...]


def _paths(inputs: Sequence[FactInput], folded: Folded, box: int) -> list[_Path]:
    """The ways by which the folds' own distributions lead from `box` to the innermost fold, heaviest first."""
    paths = [_Path(1.0, (box,))]
    for index, fold in zip(folded.order[:-1], folded.folds, strict=False):
        paths = [
            _Path(path.weight * weight, (*path.rows, path.rows[-1] * len(inputs[index].low) + end // 2))
            for path in paths[:_BOXES]
            for end, weight in zip(fold.ends[path.rows[-1]].tolist(), fold.weights[path.rows[-1]], strict=True)
            if weight > 0
        ]
        paths.sort(reverse=True)
    return paths


class _FreeSearch:
    """Branch and bound over boxes of the bare inputs. All boxes share one grid for the inputs with facts."""

    def __init__(self, problem: Problem, envelope: Envelope, gap: float) -> None:
        self._problem, self._envelope, self._gap = problem, envelope, gap
        self._known = known_inputs(problem)
        with_facts, self._bare = free_axes(problem)
        has_integrals = any(part.low < part.high for part in self._known)
        entries = _INTEGRAL_ENTRIES if has_integrals else _GRID_ENTRIES
        self._most_cells = min(_MOST_CELLS, entries // envelope.cost)
        # Untying looks again only at the cells that are new, so it can afford more.
        self._most_untied_cells = _UNTIED_TIMES * self._most_cells
        cells = int(np.clip(self._most_cells ** (1 / max(1, len(with_facts))) / 4, 1, _FIRST_CELLS))
        self._inputs = [fact_input(problem, axis, cells, around_borders(problem, envelope)) for axis in with_facts]
        self._order = tuple(range(len(with_facts)))
        rest = self._order[_REORDERED:]
        self._orders = itertools.cycle([(*first, *rest) for first in itertools.permutations(self._order[:_REORDERED])])

        root = np.zeros(1, dtype=[("bound", float), *((end, float, (len(self._bare),)) for end in ("low", "high"))])
        root["bound"] = 1
        root["low"], root["high"] = worst_ranges(problem, envelope)[self._bare].T
        self._frontier = Frontier(root)
        free = {part.axis: part.fitting for part in self._inputs} | self._pinned(root["low"][0])
        self._found = Found(0.0, 1.0, free, listed_product(problem, free))
        self._slow_rounds = 0

    @property
    def has_slowed(self) -> bool:
        return self._slow_rounds >= _SLOW_ROUNDS

    def untying(self) -> Untying:
        """On a new grid, in the best order so far. A bare input is one with no facts, and is folded last."""
        worst = worst_ranges(self._problem, self._envelope)
        pinned = {axis: float(worst[axis, 0]) for axis in self._bare if worst[axis, 0] == worst[axis, 1]}
        axes = [axis for axis in self._bare if axis not in pinned] + [self._inputs[k].axis for k in self._order]
        return Untying(self._problem, self._envelope, axes, pinned, self._most_untied_cells, self._gap)

    def steps(self) -> Iterator[Found]:
        yield self._found
        while True:
            self._frontier.close(self._found.lower + self._gap)
            entries = self._cell_count() * self._envelope.cost
            boxes = self._frontier.take(int(np.clip(_ROUND_ENTRIES // entries, 1, _BOXES)))
            if not len(boxes):
                return
            before = self._found
            for _ in self._round(boxes):
                yield before
            bracket = self._found.upper - self._found.lower
            self._slow_rounds += before.upper - before.lower - bracket < _SLOW_GAIN * bracket
            yield self._found

    def _round(self, boxes: Nodes) -> Iterator[None]:
        """Bound the `boxes`, look for a witness in the best, and cut whatever holds its bound up."""
        least_tolerance = _OF_GAP * self._gap
        tolerance = max(least_tolerance, _OF_BRACKET * (self._found.upper - self._found.lower))
        folded = yield from self._bounds(boxes, tolerance)
        tighten(boxes, folded.bounds)
        best = int(boxes["bound"].argmax())
        paths = _paths(self._inputs, folded, best)
        lower, free = yield from self._hunt(boxes, folded, paths, tolerance)

        low, high, parents = bisected(self._envelope, self._bare, boxes["low"], boxes["high"])
        children = boxes[parents]
        children["low"], children["high"] = low, high
        self._frontier.add(children)
        found = self._found
        if lower > found.lower:
            found = Found(lower, found.upper, free, listed_product(self._problem, free))
        self._found = Found(found.lower, self._frontier.bound, found.free, found.listing)

        can_gain = self._refine(folded, paths) or len(children) > len(boxes)
        next_tolerance = max(least_tolerance, _OF_BRACKET * (self._found.upper - self._found.lower))
        if not can_gain and next_tolerance > tolerance / 2:
            self._frontier.close(np.inf)

    def _bounds(self, boxes: Nodes, tolerance: float) -> Generator[None, None, Folded]:
        shape = (len(boxes), *(len(part.low) for part in self._inputs))
        enough = -np.inf if self._inputs else self._found.lower + self._gap
        on_cells = self._by_cones(boxes) if self._envelope.model is None else self._by_model(boxes)
        upper = np.empty(math.prod(shape))
        for rows in row_blocks(len(upper), self._envelope.cost):
            box, *cells = np.unravel_index(np.arange(*rows.indices(len(upper))), shape)
            upper[rows] = (yield from last_of(on_cells(box, cells, tolerance, enough))).upper
            if rows.start:
                yield

        # Every order gives a bound. Each round tries one more, and keeps it if it is better.
        folded = fold_facts(self._inputs, upper.reshape(shape), self._order)
        if (order := next(self._orders)) != self._order:
            yield
            other = fold_facts(self._inputs, upper.reshape(shape), order)
            if other.bounds.max() < folded.bounds.max():
                folded, self._order = other, order
        return folded

    def _by_cones(self, boxes: Nodes) -> _OnCells:
        """Each free input's part in the cones is found once, for all the cells that share it."""
        on_boxes = tips_over(self._envelope, self._bare, boxes["low"], boxes["high"])
        added = [self._adds(part) for part in self._inputs]

        def on_cells(box: Ints, cells: list[Ints], tolerance: float, enough: float) -> Iterator[Masses]:
            tips = on_boxes[box]
            for table, cell in zip(added, cells, strict=True):
                tips += table[cell]
            return masses(self._envelope, self._known, tips, tolerance, enough)

        return on_cells

    def _by_model(self, boxes: Nodes) -> _OnCells:
        axes = [*self._bare, *(part.axis for part in self._inputs)]

        def on_cells(box: Ints, cells: list[Ints], tolerance: float, enough: float) -> Iterator[Masses]:
            chosen = list(zip(self._inputs, cells, strict=True))
            low = np.column_stack([boxes["low"][box], *(part.low[cell] for part, cell in chosen)])
            high = np.column_stack([boxes["high"][box], *(part.high[cell] for part, cell in chosen)])
            return masses_over(self._envelope, self._known, axes, (low, high), tolerance, enough)

        return on_cells

    def _adds(self, part: FactInput) -> Floats:
        """The most (cells, N) that one input adds to each cone."""
        low, high = (self._envelope.rises.coordinate(part.axis, ends[:, None]) for ends in (part.low, part.high))
        return self._envelope.over(part.axis, low, high, np.arange(len(self._envelope.tips)))[1]

    def _hunt(
        self, boxes: Nodes, folded: Folded, paths: list[_Path], tolerance: float
    ) -> Generator[None, None, tuple[float, dict[int, Discrete]]]:
        """The best witness at the boxes' middles, or at the best box's own corners."""
        best = boxes["bound"].argmax()
        points = middles(self._envelope, self._bare, boxes["low"], boxes["high"])
        if self._inputs:
            turns = Turns(self._envelope, self._known, self._inputs, self._pinned(points[best]), tolerance)
            return (yield from turns.best_of([self._start(folded, path) for path in paths], folded.order))
        points = np.vstack([points, boxes["low"][best], boxes["high"][best]])
        steps = masses_over(self._envelope, self._known, self._bare, (points, points), tolerance, self._found.lower)
        found = yield from last_of(steps)
        return float(found.lower.max()), self._pinned(points[found.lower.argmax()])

    def _start(self, folded: Folded, path: _Path) -> dict[int, Discrete]:
        """The folds' own distributions along a path. They may break the facts a little."""
        marginals = {}
        for index, fold, row in zip(folded.order, folded.folds, path.rows, strict=True):
            part = self._inputs[index]
            ends = np.column_stack([part.low, part.high]).ravel()
            has_weight = fold.weights[row] > 0
            marginals[part.axis] = Discrete(ends[fold.ends[row, has_weight]], fold.weights[row, has_weight])
        return marginals

    def _refine(self, folded: Folded, paths: list[_Path]) -> bool:
        """Cut the cells and the intervals of the mean that carry the folds' weight. False if none could be."""
        parts = _PARTS_ALONE if len(self._inputs) == 1 and not self._known else _PARTS_AMONG_OTHERS
        before = [(len(part.low), len(part.pieces)) for part in self._inputs]
        for depth, (index, fold) in enumerate(zip(folded.order, folded.folds, strict=True)):
            part, rows = self._inputs[index], [path.rows[depth] for path in paths]
            weights = fold.weights[rows] * np.array([[path.weight] for path in paths])
            cells = _widest_loaded(part, fold.ends[rows].ravel() // 2, weights.ravel())
            if len(self._problem.names) == 1:  # the best place for a weight may lie on either side of its present one
                cells = np.union1d(cells, np.clip([cells - 1, cells + 1], 0, len(part.low) - 1))
            if self._cell_count() < self._most_cells and len(part.low) < _MOST_CELLS_EACH:
                self._inputs[index] = part.refined(cells, np.unique(fold.piece[rows]), parts)
        return before != [(len(part.low), len(part.pieces)) for part in self._inputs]

    def _cell_count(self) -> int:
        return math.prod(len(part.low) for part in self._inputs)

    def _pinned(self, point: Floats) -> dict[int, Discrete]:
        return {axis: at_point(value) for axis, value in zip(self._bare, point, strict=True)}


def _widest_loaded(part: FactInput, cells: Ints, weights: Floats) -> Ints:
    """The few cells whose weight times width is greatest."""
    scores = np.bincount(cells, weights, len(part.low)) * (part.high - part.low)
    best = np.argsort(-scores)[:_CUT_CELLS]
    return best[scores[best] > 0]
