"""Rounds of a chain's grid: ask the links where it matters, fold, and cut the cells that are undecided.

Where it asks and where it cuts can only cost time.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.chain.axes import Axis, BareAxis, FactAxis, KnownAxis
from louq_core.bounds.chain.folding import lower_limit, placings_by_turns, upper_limit
from louq_core.bounds.chain.link import LinkAxis
from louq_core.bounds.chain.marks import Heights, Region
from louq_core.bounds.chain.pauses import Pausing, own
from louq_core.bounds.chain.placing import Placing
from louq_core.bounds.response.band import SIDES
from louq_core.bounds.service.free import fact_input, worst_ranges
from louq_core.bounds.service.known import known_inputs
from louq_core.knowledge.chain import tied_groups
from louq_core.knowledge.correlations import allow_independence
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.problem import Problem

# The grid has at most so many cells, and so many cells times cones.
_MOST_CELLS, _MOST_ENTRIES = 4_000_000, 400_000_000
# Of those, so many at most lie along the inputs that need a program for each row, or that are tied.
_MOST_DEAR_CELLS = 60_000
_FIRST_CELLS, _MOST_CELLS_EACH, _MOST_ROUNDS, _ROUNDS_WITH_NO_MEAN = 8, 4096, 60, 4
# An input that has facts, or a link with a mean, has at most so many cells.
_MOST_PRICED_CELLS = 512
# A round cuts the cells that promise this part of what the best one does, and makes the grid so many times as large.
_NEARLY_BEST, _GROWTH = 1 / 8, 3
# A new edge of a link needs a solve upstream, and counts as so many times dearer than any other.
_EDGE_COST = 3
# With one input a cell is cut into so many parts, since only the two edges beside a border are then asked about.
_PARTS_ALONE = 16
# The links are asked to within this part of the bracket as it stands, and at the last to this part of the gap.
_OF_BRACKET, _OF_GAP = 1 / 16, 1 / 4
# Cutting ends once the undecided cells hold no more than this part of the bracket.
_WORTH_CUTTING = 1 / 32
# In guiding the search, this much stands for "a little, to break a tie".
_A_LITTLE = 1e-3


class Bracket(NamedTuple):
    """Limits on the greatest probability of a region. It `is_waiting` if the step went into an upstream problem."""

    lower: float
    upper: float
    is_waiting: bool = False


def first_cells(problem: Problem) -> int:
    """How many cells each input starts with."""
    return int(np.clip(_MOST_CELLS ** (1 / len(problem.names)) / 4, 1, _FIRST_CELLS))


class ChainSearch:
    """The greatest mean of some `marks` (see `Region`). They are 1 where one of the started `links` leaves its range.

    Attributes:
        hopes: For each input, about the mean of the marks on each of its cells.
    """

    def __init__(self, problem: Problem, marks: Region | Heights, links: Sequence[LinkAxis], gap: float) -> None:
        self._problem, self._marks_on, self._links, self._gap = problem, marks, links, gap
        self._axes = axes_of(problem, marks.envelope, links)
        groups = tied_groups(problem)
        # The bound lets all groups depend on each other. A witness couples one, and only if no correlation forbids it.
        self._tied = [axis for group in groups for axis in group]
        self._tied_in_witness = max(groups, key=len, default=[]) if not problem.correlations else []
        self._most_cells = min(_MOST_CELLS, _MOST_ENTRIES // max(1, marks.envelope.cost))
        self._loads = [np.ones(1)] * len(self._axes)
        self.lower, self.upper = 0.0, 1.0
        self.hopes: list[Floats] = []
        self._placings: dict[int, Placing] = {}

    def __iter__(self) -> Iterator[Bracket]:
        """Limits after each step, until they are the gap apart or can be narrowed no more."""
        for is_waiting in self._rounds():
            yield Bracket(self.lower, self.upper, is_waiting)

    def _rounds(self) -> Pausing[None]:
        touched, inside = yield from self._marks()
        for rounds in itertools.count(1):
            tolerance = self._tolerance()
            has_asked = False
            # A mean is dear, and the band alone is often enough.
            for link in self._links if rounds > _ROUNDS_WITH_NO_MEAN else []:
                has_asked |= yield from link.measure_mean(tolerance)
            has_asked |= yield from self._narrow(touched, inside, tolerance)
            yield False
            if self.upper - self.lower <= self._gap or rounds == _MOST_ROUNDS:
                return
            if self._cut(touched, inside):
                touched, inside = yield from self._marks()
            elif not has_asked and self._tolerance() > tolerance / 2 and rounds > _ROUNDS_WITH_NO_MEAN:
                return

    def _tolerance(self) -> float:
        return max(_OF_GAP * self._gap, _OF_BRACKET * (self.upper - self.lower))

    def _marks(self) -> Pausing[tuple[Floats, Floats]]:
        outside = [(1, 1) if isinstance(axis, LinkAxis) else (0, 0) for axis in self._axes]
        touched, inside = yield from own(self._marks_on([axis.strips for axis in self._axes]))
        return np.pad(touched, outside, constant_values=1), np.pad(inside, outside, constant_values=1)

    def _narrow(self, touched: Floats, inside: Floats, tolerance: float) -> Pausing[bool]:
        """Ask the links, and find both limits. Returns whether anything was asked."""
        has_asked, hoped = False, touched + _A_LITTLE * inside
        self._loads = [np.full(axis.size, 1 / axis.size) for axis in self._axes]
        hopes = self._follow(hoped)
        for link in self._links:
            rises = np.diff(touched + inside, axis=link.axis)
            tilts = link.tilts(hopes[link.axis])
            for side, sign in zip(SIDES, (-1, 1), strict=True):
                worth = self._along(np.maximum(sign * rises, 0), link.axis) / 2
                if link.knows_mean:  # a witness may need to go either way to meet it
                    worth += np.abs(tilts[:-1]) + np.abs(tilts[1:]) + 1 / link.size
                has_asked |= yield from link.measure(side, worth, tolerance / len(self._links))
        upper = yield from own(upper_limit(self._axes, self._tied, touched, tolerance))
        self.upper = min(self.upper, upper)
        self.hopes = self._follow(hoped)
        self._placings = placings_by_turns(self._axes, inside, self.hopes)
        if allow_independence(self._problem.correlations):
            lower = yield from own(lower_limit(self._axes, self._tied_in_witness, inside, self._placings, tolerance))
            self.lower = max(self.lower, lower)
        return has_asked

    def _follow(self, values: Floats) -> list[Floats]:
        """Move each input's loads to where its fold would put them. Returns the `values` that each input then meets."""
        profiles = [np.zeros(axis.size) for axis in self._axes]
        is_known = [isinstance(axis, KnownAxis) for axis in self._axes]
        for k in sorted(range(len(self._axes)), key=lambda k: not is_known[k]):
            axis = self._axes[k]
            if not is_known[k]:
                profiles[k] = self._along(values, k)
            self._loads[k] = axis.loads(profiles[k]) + (0 if is_known[k] else _A_LITTLE / axis.size)
        return profiles

    def _along(self, values: Floats, kept: int) -> Floats:
        """The mean of `values` under the loads of all inputs but one."""
        for k in reversed(range(values.ndim)):
            if k != kept:
                values = np.tensordot(values, self._loads[k], axes=(k, 0))
        return values

    def _cut(self, touched: Floats, inside: Floats) -> bool:
        """Cut the cells that promise most for what they add to the grid. False if none is worth it, or has room."""
        for k, placing in self._placings.items():
            self._loads[k] = (self._loads[k] + placing.loads(self._axes[k].size)) / 2
        promises = [self._promises(k, touched - inside, touched + inside) for k in range(len(self._axes))]
        if sum(float(each.sum()) for each in promises) <= _WORTH_CUTTING * (self.upper - self.lower):
            return False
        before = [axis.size for axis in self._axes]
        is_alone = len(self._axes) == 1 and isinstance(self._marks_on, Region) and not self._links[0].knows_mean
        parts = _PARTS_ALONE if is_alone else 2
        for axis, cells in zip(self._axes, self._chosen(promises, parts), strict=True):
            if len(cells):
                axis.cut(cells, parts)
        return before != [axis.size for axis in self._axes]

    def _promises(self, k: int, undecided: Floats, marks: Floats) -> Floats:
        """For each cell of input `k`, the undecided weight whose marks change along that input."""
        axis = self._axes[k]
        steps = np.moveaxis(np.abs(np.diff(marks, axis=k)), k, 0)
        change = np.zeros_like(np.moveaxis(marks, k, 0))
        change[1:] += steps
        change[:-1] += steps
        # A change may also hide inside a cell, so all that is undecided counts a little.
        worth = self._along(np.minimum(undecided, np.moveaxis(change, 0, k)), k) + self._along(undecided, k) / axis.size
        if isinstance(axis, LinkAxis):
            worth += np.abs(axis.tilts(self.hopes[k]))
        has_width = np.pad(axis.strips.low < axis.strips.high, 1 if isinstance(axis, LinkAxis) else 0)
        return np.asarray(worth * self._loads[k] * has_width)

    def _chosen(self, promises: list[Floats], parts: int) -> list[Ints]:
        sizes = [axis.size for axis in self._axes]
        ranked = sorted(
            (
                (promise * sizes[k] / (_EDGE_COST if isinstance(self._axes[k], LinkAxis) else 1), k, cell)
                for k, each in enumerate(promises)
                for cell, promise in enumerate(each.tolist())
                if promise > 0 and self._has_room(sizes, k, parts - 1)
            ),
            reverse=True,
        )
        chosen: list[list[int]] = [[] for _ in sizes]
        most = _GROWTH * parts * math.prod(sizes) / 2
        for promise, k, cell in ranked:
            if promise < _NEARLY_BEST * ranked[0][0] or math.prod(sizes) > most:
                break
            if self._has_room(sizes, k, parts - 1):
                sizes[k] += parts - 1
                chosen[k].append(cell)
        return [np.array(cells, dtype=np.intp) for cells in chosen]

    def _has_room(self, sizes: list[int], k: int, more: int) -> bool:
        grown = [size + more * (other == k) for other, size in enumerate(sizes)]
        is_dear = any(map(_is_priced, self._axes))
        dear = [
            size
            for other, (size, axis) in enumerate(zip(grown, self._axes, strict=True))
            if other in self._tied or (is_dear and not isinstance(axis, KnownAxis))
        ]
        most_each = _MOST_PRICED_CELLS if _is_priced(self._axes[k]) else _MOST_CELLS_EACH
        return grown[k] <= most_each and math.prod(grown) <= self._most_cells and math.prod(dear) <= _MOST_DEAR_CELLS


def _is_priced(axis: Axis) -> bool:
    return isinstance(axis, FactAxis) or (isinstance(axis, LinkAxis) and axis.has_mean)


def axes_of(problem: Problem, envelope: Envelope, links: Sequence[LinkAxis]) -> list[Axis]:
    cells, worst = first_cells(problem), worst_ranges(problem, envelope)
    axes: dict[int, Axis] = {part.axis: KnownAxis(part, envelope, cells) for part in known_inputs(problem)}
    axes |= {link.axis: link for link in links}
    for k, service in enumerate(problem.service):
        if k not in axes and service is None:
            axes[k] = BareAxis(problem.rises, k, worst[k], cells)
        elif k not in axes:
            axes[k] = FactAxis(fact_input(problem, k, cells), problem.rises)
    return [axes[k] for k in sorted(axes)]
