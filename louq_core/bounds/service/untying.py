"""Closing the bracket where several independent inputs are known by facts.

A fold lets an inner input take another distribution for each setting of the outer ones, which no scenario can. So this
search branches on an inner input's true distribution: its probability up to some edge is at most p, or at least p.
Every scenario falls under one of the two, and within it every one of that input's folds must obey the same limit.
"""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, distinct_rows
from louq_core.bounds.service.free import FactInput, fact_input
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.listing import Found, at_point, listed_product
from louq_core.bounds.service.moments import Fold, Rows, fold
from louq_core.bounds.service.over_free import last_of, masses_over
from louq_core.bounds.service.turns import Turns
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import row_blocks
from louq_core.tolerances import LEAST_DIVISOR

_MOST_NODES, _MOST_CELLS_EACH, _FIRST_CELLS = 4000, 2000, 16
# A node is branched on while adapting gains it this part of the bracket. Otherwise the cells are what holds it up.
_WORTH_BRANCHING = 1 / 16
# The cells are cut after so many branchings at the latest, where so many of the best nodes put their weight.
_BRANCHINGS, _GUIDING_NODES = 24, 6
# A round cuts the cells that promise this part of what the best one does, and makes the grid so many times as large.
_NEARLY_BEST, _GROWTH = 1 / 6, 2
_ZOOMS, _A_LITTLE, _NEARLY_ONE = 2, 1e-9, 1 - 1e-9
# The search ends when so many rounds in a row gain less than this part of the bracket.
_IDLE_ROUNDS, _LEAST_GAIN = 8, 1 / 200
_OF_BRACKET, _OF_GAP = 1 / 8, 1 / 3


class Limit(NamedTuple):
    """`sign` × the probability that input number `level` is `edge` or less, is at most `sign` × `share`."""

    level: int
    edge: float
    sign: int
    share: float


def limited_rows(part: FactInput, limits: Sequence[Limit]) -> Rows:
    """The input's facts and these `limits`, on the ends of its cells. A setting on an edge counts in the lower cell."""
    rows, bounds = part.relaxed
    if not limits:
        return part.relaxed
    more = np.array([limit.sign * np.repeat(part.high <= limit.edge, 2) for limit in limits], dtype=float)
    shares = np.array([limit.sign * limit.share for limit in limits])
    return Rows(
        np.concatenate([rows, np.tile(more, (len(rows), 1, 1))], axis=1),
        np.concatenate([bounds, np.tile(shares, (len(rows), 1))], axis=1),
    )


def sides_of(limit: Limit) -> tuple[Limit, Limit]:
    """Two limits, of which every distribution obeys at least one."""
    return limit._replace(sign=1), limit._replace(sign=-1)


class _Reached(NamedTuple):
    """The rows of one input's fold that carry weight: their `weights` (R,), `values` and `shares` (R, cells).

    `typical` is the distribution of the row that matters most, and `pieces` are the intervals of the mean in use.
    """

    weights: Floats
    values: Floats
    shares: Floats
    typical: Discrete
    pieces: Ints


@dataclass(order=True)
class _Node:
    """The scenarios that obey some `limits`. What it has `reached` is known only for the `grid` of that number."""

    minus_bound: float
    number: int
    limits: tuple[Limit, ...] = field(compare=False)
    grid: int = field(compare=False, default=-1)
    reached: list[_Reached] = field(compare=False, default_factory=list)


class Untying:
    """Branch and bound on one grid over the free inputs `axes`, outermost first. The others are `pinned`."""

    def __init__(
        self,
        problem: Problem,
        envelope: Envelope,
        axes: Sequence[int],
        pinned: dict[int, float],
        most_cells: int,
        gap: float,
    ) -> None:
        self._problem, self._envelope, self._gap, self._most_cells = problem, envelope, gap, most_cells
        self._pinned, self._known = pinned, known_inputs(problem)
        cells = int(np.clip(most_cells ** (1 / len(axes)) / 4, 1, _FIRST_CELLS))
        self._inputs = [fact_input(problem, axis, cells) for axis in axes]
        self._values = np.ones([len(part.low) for part in self._inputs])
        self._is_stale = np.ones(self._values.shape, dtype=bool)
        self._is_settled = np.zeros(self._values.shape, dtype=bool)  # so that no part of it has a lower value
        self._taken_to = math.inf
        self._grid, self._numbers = 0, itertools.count()
        self._nodes = [_Node(-1.0, next(self._numbers), ())]
        self.found = Found(0.0, 1.0, None, None)

    def steps(self, found: Found) -> Iterator[Found]:
        """Limits after each step, until they are the gap apart or stop narrowing."""
        self.found, idle_rounds, own_gap = found, 0, math.inf
        while self._bracket() > self._gap and idle_rounds < _IDLE_ROUNDS and len(self._nodes) < _MOST_NODES:
            for _ in self._round():
                yield self.found
            yield self.found
            before, own_gap = own_gap, -self._nodes[0].minus_bound - self.found.lower
            idle_rounds = idle_rounds + 1 if before - own_gap < _LEAST_GAIN * own_gap else 0

    def _bracket(self) -> float:
        return self.found.upper - self.found.lower

    def _round(self) -> Iterator[None]:
        tolerance = max(_OF_GAP * self._gap, _OF_BRACKET * self._bracket())
        yield from self._measure(tolerance)
        for _ in range(_BRANCHINGS):
            yield from self._freshen(1)
            gain, limit = _best_branch(self._inputs, self._nodes[0].reached)
            own_gap = -self._nodes[0].minus_bound - self.found.lower
            if own_gap <= self._gap or gain <= _WORTH_BRANCHING * own_gap:
                break
            parent = heapq.heappop(self._nodes)
            for side in sides_of(limit):
                heapq.heappush(self._nodes, _Node(parent.minus_bound, next(self._numbers), (*parent.limits, side)))
        yield from self._freshen(_GUIDING_NODES)
        best = heapq.nsmallest(_GUIDING_NODES, self._nodes)
        yield from self._hunt(best, tolerance)
        self._refine(best)

    def _measure(self, tolerance: float) -> Iterator[None]:
        """Upper limits on the region's probability in each cell that is new. A part of a cell keeps the whole's."""
        if tolerance < self._taken_to / 2 and any(part.low < part.high for part in self._known):
            self._is_stale[...], self._taken_to = True, tolerance
        stale = np.flatnonzero(self._is_stale & ~self._is_settled)
        lower_holds_throughout = self._envelope.model is not None
        axes = [*(part.axis for part in self._inputs), *self._pinned]
        for rows in row_blocks(len(stale), self._envelope.cost):
            cells = np.unravel_index(stale[rows], self._values.shape)
            chosen = list(zip(self._inputs, cells, strict=True))
            pinned = [np.full(len(cells[0]), setting) for setting in self._pinned.values()]
            low = np.column_stack([*(part.low[own] for part, own in chosen), *pinned])
            high = np.column_stack([*(part.high[own] for part, own in chosen), *pinned])
            found = yield from last_of(masses_over(self._envelope, self._known, axes, (low, high), tolerance))
            self._values[cells] = np.minimum(self._values[cells], found.upper)
            self._is_settled[cells] = (found.upper == 0) | (lower_holds_throughout & (found.lower >= _NEARLY_ONE))
            yield
        self._is_stale[...] = False
        self._innermost = distinct_rows(self._values.reshape(-1, self._values.shape[-1]))
        self._grid += 1

    def _freshen(self, count: int) -> Iterator[None]:
        """Fold the nodes with the highest bounds on the present grid, until the best `count` are among them."""
        while stale := [node for node in heapq.nsmallest(count, self._nodes) if node.grid != self._grid]:
            node = stale[0]
            bound, node.reached = self._folded(node.limits)
            node.minus_bound, node.grid = max(node.minus_bound, -bound), self._grid
            heapq.heapify(self._nodes)
            self.found = replace(self.found, upper=min(self.found.upper, -self._nodes[0].minus_bound))
            yield

    def _folded(self, limits: Sequence[Limit]) -> tuple[float, list[_Reached]]:
        """A bound on every scenario that obeys the `limits`. If none does, it may be anything."""
        values, places = self._innermost
        tables: list[Floats] = []
        folds: list[Fold] = []
        for level, part in reversed(list(enumerate(self._inputs))):
            tables.insert(0, values if not tables else values.reshape(-1, len(part.low)))
            folds.insert(0, fold(limited_rows(part, [limit for limit in limits if limit.level == level]), tables[0]))
            values = np.maximum(folds[0].bounds, 0.0)
            if len(folds) == 1:
                values = values[places]
        return float(values[0]), list(_reached(self._inputs, tables, folds, places))

    def _hunt(self, nodes: Sequence[_Node], tolerance: float) -> Generator[None, None, None]:
        pinned = {axis: at_point(setting) for axis, setting in self._pinned.items()}
        turns = Turns(self._envelope, self._known, self._inputs, pinned, tolerance, _ZOOMS)
        starts = [
            {part.axis: own.typical for part, own in zip(self._inputs, node.reached, strict=True)} for node in nodes
        ]
        levels = list(range(len(self._inputs)))
        lower, free = yield from turns.best_of(starts, levels if self._grid % 2 else levels[::-1])
        if lower > self.found.lower:
            self.found = Found(lower, self.found.upper, free, listed_product(self._problem, free))

    def _refine(self, nodes: Sequence[_Node]) -> None:
        """Halve the cells that promise most for what they add to the grid, while it has room."""
        promises = [self._promises(level, nodes) for level in range(len(self._inputs))]
        ranked = sorted(((own, level, cell) for level, each in enumerate(promises) for cell, own in enumerate(each)))
        sizes, most = list(self._values.shape), min(self._most_cells, _GROWTH * self._values.size)
        chosen: list[list[int]] = [[] for _ in sizes]
        for promise, level, cell in reversed(ranked):
            if promise <= _NEARLY_BEST * ranked[-1][0] or math.prod(sizes) > most:
                break
            if sizes[level] < _MOST_CELLS_EACH:
                sizes[level] += 1
                chosen[level].append(cell)
        for level, cells in enumerate(chosen):
            pieces = np.unique(np.concatenate([node.reached[level].pieces for node in nodes]))
            self._cut(level, np.array(cells, dtype=np.intp), pieces)

    def _promises(self, level: int, nodes: Sequence[_Node]) -> Floats:
        """Each cell's weight, times how much the region changes across so wide a step of its input."""
        part, reached = self._inputs[level], [node.reached[level] for node in nodes]
        loads = np.sum([_telling(own) @ own.shares / _telling(own).sum() for own in reached], axis=0)
        change = np.abs(np.diff(self._values, axis=level)).sum(axis=level).mean() + _A_LITTLE
        widths = (part.high - part.low) / max(part.high[-1] - part.low[0], LEAST_DIVISOR)
        return np.asarray(loads * change * widths * len(widths))

    def _cut(self, level: int, cells: Ints, pieces: Ints) -> None:
        part = self._inputs[level]
        finer = self._inputs[level] = part.refined(cells, pieces, 2)
        parents = _parents(part, finer)
        tables = (self._values, self._is_stale, self._is_settled)
        self._values, self._is_stale, self._is_settled = (table.take(parents, axis=level) for table in tables)
        is_new = (finer.low != part.low[parents]) | (finer.high != part.high[parents])
        np.moveaxis(self._is_stale, level, 0)[is_new] = True


def _parents(part: FactInput, finer: FactInput) -> Ints:
    """For each of the `finer` cells, the narrowest of the old ones that holds it."""
    holds = (part.low <= finer.low[:, None]) & (finer.high[:, None] <= part.high)
    return np.asarray(np.where(holds, part.high - part.low, np.inf).argmin(axis=1))


def _reached(inputs: Sequence[FactInput], tables: list[Floats], folds: list[Fold], places: Ints) -> Iterator[_Reached]:
    """Follow the folds' own distributions inward. The innermost table holds each distinct row once, at its place."""
    rows, weights = np.zeros(1, dtype=np.intp), np.ones(1)
    for part, table, found in zip(inputs, tables, folds, strict=True):
        own = places[rows] if found is folds[-1] else rows
        cells, shares = found.ends[own] // 2, np.zeros((len(own), len(part.low)))
        np.add.at(shares, (np.arange(len(own))[:, None], cells), found.weights[own])
        chief = own[(weights * np.ptp(table[own], axis=1)).argmax()]
        yield _Reached(weights, table[own], shares, _at_cell_means(part, found, chief), found.piece[own])
        rows, weights = (rows[:, None] * len(part.low) + cells).ravel(), (weights[:, None] * found.weights[own]).ravel()
        rows, position = np.unique(rows[weights > 0], return_inverse=True)
        weights = np.bincount(position, weights[weights > 0]).astype(float)


def _at_cell_means(part: FactInput, found: Fold, row: int) -> Discrete:
    """One row's distribution, with each cell's weight at one point. It may break the facts a little."""
    ends, weights = found.ends[row], found.weights[row]
    masses = np.bincount(ends // 2, weights)
    sums = np.bincount(ends // 2, weights * np.column_stack([part.low, part.high]).ravel()[ends])
    values = (sums[masses > 0] / masses[masses > 0]).clip(part.low[0], part.high[-1])
    return Discrete(values, masses[masses > 0].astype(float))


def _telling(reached: _Reached) -> Floats:
    """The rows' weights, by how much their choice matters. In a row of equal values any distribution serves."""
    return np.asarray(reached.weights * (np.ptp(reached.values, axis=1) + _A_LITTLE))


def _best_branch(inputs: Sequence[FactInput], reached: list[_Reached]) -> tuple[float, Limit]:
    """About how much the folds gain by adapting, and the limit at which they gain most."""
    total, best, limit = 0.0, -math.inf, Limit(0, 0.0, 1, 0.0)
    for level, (part, own) in enumerate(zip(inputs, reached, strict=True)):
        if level == 0 or len(part.low) == 1:
            continue
        below, drops = own.shares.cumsum(axis=1)[:, :-1], -np.diff(own.values, axis=1)
        common = _telling(own) @ below / _telling(own).sum()
        gains = own.weights @ ((below - common) * drops)
        total, edge = total + max(float(gains.sum()), float(gains.max())), int(gains.argmax())
        if gains[edge] > max(best, 0):
            stakes = own.weights * np.abs(drops[:, edge])
            share = (common[edge] + stakes @ below[:, edge] / stakes.sum()) / 2
            best, limit = gains[edge], Limit(level, float(part.high[edge]), 1, float(share))
    return total if best > 0 else 0.0, limit
