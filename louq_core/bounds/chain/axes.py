"""The inputs of a chain's grid that are no links: those that are known in full, by facts, or by their range alone."""

from typing import Protocol

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.chain.placing import Placing
from louq_core.bounds.service.couplings import Unknown
from louq_core.bounds.service.free import FactInput, cut_evenly, even_edges
from louq_core.bounds.service.grid import Strips, halved, known_strips
from louq_core.bounds.service.known import Known
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.rises import Rises
from louq_core.tolerances import SUM_ERROR


class Axis(Protocol):
    """One input, cut into `size` cells. Values on them are 0 or more."""

    @property
    def size(self) -> int: ...

    @property
    def strips(self) -> Strips: ...

    def fold(self, values: Floats) -> Floats:
        """Upper limits (U,) on the mean of each of `values` (U, size), whatever the input's distribution."""

    def place(self, values: Floats) -> Placing:
        """A distribution that the input can have, with as great a least mean of `values` (size,) as is found."""

    def loads(self, values: Floats) -> Floats:
        """The weights (size,) with which the fold of `values` (size,) is reached. They only guide the search."""

    def marginal(self) -> Floats | Unknown:
        """The cells' weights, or limits on them."""

    def cut(self, cells: Ints, parts: int) -> None:
        """Cut each of `cells` into so many `parts`, or fewer."""


class KnownAxis:
    def __init__(self, known: Known, envelope: Envelope, cells: int) -> None:
        self._known, self._error = known, known.mass_error(envelope)
        self.strips = known_strips(known, cells)

    @property
    def size(self) -> int:
        return len(self.strips.low)

    @property
    def rounding(self) -> float:
        """How far the errors in the cells' weights can move a mean of values from 0 to 1."""
        return 2 * self.size * self._error

    def marginal(self) -> Floats:
        return self._known.mass(self.strips.low, self.strips.high)

    def fold(self, values: Floats) -> Floats:
        return np.asarray(values @ self.marginal() * (1 + SUM_ERROR) + self.rounding * values.max(axis=1))

    def place(self, values: Floats) -> Placing:
        return Placing.on_cells(self.marginal())

    def loads(self, values: Floats) -> Floats:
        return self.marginal()

    def cut(self, cells: Ints, parts: int) -> None:
        self.strips = halved(self._known, self.strips, cells)


class FactAxis:
    def __init__(self, part: FactInput, rises: Rises) -> None:
        self._part, self._rises = part, rises
        self._loaded_pieces = np.zeros(0, dtype=np.intp)

    @property
    def size(self) -> int:
        return len(self._part.low)

    @property
    def strips(self) -> Strips:
        return Strips.between(self._rises, self._part.axis, self._part.low, self._part.high)

    def marginal(self) -> Unknown:
        part = self._part
        system = part.moments.relaxed(part.low, part.high, np.array([part.moments.means]))
        return Unknown(system, np.arange(self.size).repeat(2))

    def fold(self, values: Floats) -> Floats:
        return np.maximum(self._part.fold(values).bounds, 0)

    def place(self, values: Floats) -> Placing:
        """A point that ends two cells counts in the better."""
        part = self._part
        holds = (part.low <= part.points[:, None]) & (part.points[:, None] <= part.high)
        cells = np.where(holds, values, -np.inf).argmax(axis=1)
        found = part.best(part.points, values[cells])
        weights = np.bincount(cells[part.points.searchsorted(found.values)], found.weights, self.size)
        return Placing.on_cells(weights.astype(float))

    def loads(self, values: Floats) -> Floats:
        found = self._part.fold(values[None])
        self._loaded_pieces = found.piece
        return np.bincount(found.ends[0] // 2, found.weights[0], self.size).astype(float)

    def cut(self, cells: Ints, parts: int) -> None:
        self._part = self._part.refined(cells, self._loaded_pieces, parts)


class BareAxis:
    """Its cells cover `ends` that hold the input's worst setting."""

    def __init__(self, rises: Rises, axis: int, ends: Floats, cells: int) -> None:
        self._rises, self._axis = rises, axis
        edges = even_edges(rises, axis, ends[0], ends[1], cells)
        self._low, self._high = (edges[:-1], edges[1:]) if len(edges) > 1 else (edges, edges)

    @property
    def size(self) -> int:
        return len(self._low)

    @property
    def strips(self) -> Strips:
        return Strips.between(self._rises, self._axis, self._low, self._high)

    def marginal(self) -> Floats:
        raise TypeError("A bare input is free to follow the others, so it is taken at its worst and never coupled.")

    def fold(self, values: Floats) -> Floats:
        return np.asarray(values.max(axis=1), dtype=float)

    def place(self, values: Floats) -> Placing:
        return Placing.on_cells(np.where(np.arange(self.size) == values.argmax(), 1.0, 0.0))

    def loads(self, values: Floats) -> Floats:
        """Cells that are nearly the best will be the best next."""
        nearly_best = values >= values.max() - np.ptp(values) / 8
        return np.asarray(nearly_best / nearly_best.sum())

    def cut(self, cells: Ints, parts: int) -> None:
        self._low, self._high = cut_evenly(self._low, self._high, cells, parts)
