"""The inputs that are not known in full: those with facts, each cut into cells, and those with a bare range."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from louq_core.arrays import Floats, Ints, distinct_rows
from louq_core.bounds.service.fitting import fitting_marginal, landmarks
from louq_core.bounds.service.model_cells import trends
from louq_core.bounds.service.moments import Fold, Moments, Rows, fold
from louq_core.bounds.service.stretches import stretches_below_zero
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import Rises
from louq_core.knowledge.service import Facts

# A spread about a mean that is not exact starts with so many intervals of the mean, and never has more than the last.
_FIRST_PIECES, _MOST_PIECES = 4, 96
# Each is a program of its own, so one is never cut into more than so many.
_PIECE_PARTS = 8
# Most first cells lie within so many spreads of the mean.
_BULK = 4.0
# A cell around a border of the region reaches this part of the range to either side.
_BESIDE_BORDER = 1e-10
# Past so many borders, the search finds those that matter.
_MOST_BORDERS = 32


@dataclass(frozen=True, eq=False)
class FactInput:
    """Input number `axis`, of which only some facts are known.

    Attributes:
        low: The low ends of cells that cover its support, in the user's units, as are `high`.
        pieces: Intervals that cover its possible means, shape (P, 2).
        fitting: One distribution that fits the facts.
    """

    axis: int
    moments: Moments
    low: Floats
    high: Floats
    pieces: Floats
    fitting: Discrete

    @cached_property
    def relaxed(self) -> Rows:
        return self.moments.relaxed(self.low, self.high, self.pieces)

    @cached_property
    def centres(self) -> Floats:
        """The means about which a witness's spread is tried."""
        if self.moments.facts.sd_at_most is None:
            return self.pieces[0, :1]
        return np.union1d(self.pieces, np.clip(self.fitting.values @ self.fitting.weights, *self.moments.means))

    @cached_property
    def points(self) -> Floats:
        """The settings at which a witness may put weight."""
        return np.unique(np.concatenate([self.low, self.high, self.centres, self.fitting.values]))

    def fold(self, values: Floats) -> Fold:
        """Bounds on the means of `values` (U, cells), over every distribution that fits the facts."""
        return fold(self.relaxed, values)

    def best(self, points: Floats, values: Floats, also: Rows | None = None) -> Discrete:
        """The best distribution found on rising `points`, which include those of `fitting`."""
        return self.moments.best(points, self.centres, values, also) or self.fitting

    def refined(self, cells: Ints, pieces: Ints, parts: int) -> Self:
        """A copy with the given `cells` and `pieces` each cut into so many `parts`."""
        low, high = cut_evenly(self.low, self.high, cells, parts)
        if not self.moments.facts.sd_at_most or len(self.pieces) >= _MOST_PIECES:
            return replace(self, low=low, high=high)
        finer = np.column_stack(cut_evenly(self.pieces[:, 0], self.pieces[:, 1], pieces, min(parts, _PIECE_PARTS)))
        return replace(self, low=low, high=high, pieces=finer)


def cut_evenly(low: Floats, high: Floats, chosen: Ints, parts: int) -> tuple[Floats, Floats]:
    """The intervals in rising order, with the `chosen` ones cut into so many `parts` that share their ends."""
    edges = np.linspace(low[chosen], high[chosen], parts + 1, axis=1).clip(low[chosen, None], high[chosen, None])
    starts = np.append(np.delete(low, chosen), edges[:, :-1])
    ends = np.append(np.delete(high, chosen), edges[:, 1:])
    intervals = distinct_rows(np.column_stack([starts, ends]))[0]
    return intervals[:, 0], intervals[:, 1]


def fact_input(problem: Problem, axis: int, cells: int, cuts: Sequence[float] = ()) -> FactInput:
    """Input `axis` in about so many `cells`, and cut at `cuts` too. A bare range is an input with no facts."""
    service, (low, high) = problem.service[axis], problem.ranges[axis].tolist()
    moments = Moments(service if isinstance(service, Facts) else Facts(), low, high)
    fitting = fitting_marginal(moments, problem.names[axis])
    edges = _first_edges(moments, problem.rises, axis, cells)
    edges = np.union1d(edges, np.clip(cuts, edges[0], edges[-1]))
    pieces = np.array([moments.means])
    if moments.facts.sd_at_most:
        pieces = np.column_stack(cut_evenly(pieces[:, 0], pieces[:, 1], np.array([0]), _FIRST_PIECES))
    if len(edges) == 1:
        return FactInput(axis, moments, edges, edges, pieces, fitting)
    return FactInput(axis, moments, *_apart_at_bands(edges), pieces, fitting)


def around_borders(problem: Problem, envelope: Envelope) -> list[float]:
    """For a single input, a setting just either side of each border of the region. Cuts there only save time."""
    if len(problem.names) > 1 or envelope.model is not None:
        return []
    (low, high), cones = problem.ranges[0], np.arange(len(envelope.tips))
    ends = envelope.rises.value(0, np.concatenate(stretches_below_zero(envelope, 0, cones, envelope.tips)))
    pairs = (ends[:, None] + _BESIDE_BORDER * (high - low) * np.array([-1, 1])).clip(low, high)
    is_inside = envelope.at(pairs[..., None]) >= 0
    return list(pairs[is_inside[:, 0] != is_inside[:, 1]][:_MOST_BORDERS].ravel())


def even_edges(rises: Rises, axis: int, low: float, high: float, cells: int) -> Floats:
    """The distinct edges of so many `cells` from `low` to `high`, which are equally wide on the input's own scale."""
    start, end = rises.coordinate(axis, np.array([low, high]))
    inner = rises.value(axis, np.linspace(start, end, cells + 1)[1:-1])
    return np.union1d(inner.clip(low, high), [low, high])


def _first_edges(moments: Moments, rises: Rises, axis: int, cells: int) -> Floats:
    low, high = moments.support
    edges = even_edges(rises, axis, low, high, cells)
    if moments.facts.sd_at_most:
        reach = _BULK * moments.facts.sd_at_most
        edges = np.linspace(max(low, moments.means[0] - reach), min(high, moments.means[1] + reach), cells + 1)[1:-1]
    marks = landmarks(moments, moments.facts.shares)
    if len(marks) > 2 * cells:  # there are too many inputs for so fine a grid
        marks = np.array([low, high])
    return np.unique(np.concatenate([edges, marks]).clip(low, high))


def _apart_at_bands(edges: Floats) -> tuple[Floats, Floats]:
    """The cells between `edges`. Where the end of a band meets the next float, each is in a cell of its own side."""
    low, high = edges[:-1], edges[1:]
    is_sliver = np.nextafter(low, np.inf) == high
    points = np.concatenate([low[is_sliver], high[is_sliver]])
    return cut_evenly(
        np.append(low[~is_sliver], points), np.append(high[~is_sliver], points), np.zeros(0, dtype=int), 1
    )


def free_axes(problem: Problem) -> tuple[list[int], list[int]]:
    """The inputs with facts, and those with a bare range."""
    free = [axis for axis, marginal in enumerate(problem.marginals()) if marginal is None]
    with_facts = [axis for axis in free if problem.service[axis] is not None]
    return with_facts, [axis for axis in free if axis not in with_facts]


def worst_ranges(problem: Problem, envelope: Envelope) -> Floats:
    """Ranges (K, 2) that hold each bare input's worst setting: an envelope that never falls is greatest at the top."""
    low, high = problem.ranges.T
    never_falls, never_rises = trends(envelope)
    start = np.where(never_falls, high, low)
    return np.column_stack([start, np.where(never_falls | never_rises, start, high)])
