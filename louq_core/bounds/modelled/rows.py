"""Planes over the heights at a node's corners, as rows of a linear program in its atoms.

A node has two atoms for each input, and each of its C corners takes one of the two. A row has 2K + 1 entries: its slope
along each atom, and a constant. An atom's variable runs from 0 to its `spans`, which keeps the slopes of one size
however small the box.
"""

from functools import cached_property

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes, require_numbers
from louq_core.bounds.modelled.planes import ModelOnBoxes, Planes, at_places, rises_along
from louq_core.bounds.modelled.sides import Form, Side
from louq_core.bounds.seesaw.programs import Solution, maximise
from louq_core.knowledge.envelope import range_size
from louq_core.tolerances import EVALUATION_ERROR, LEAST_DIVISOR, UNIT_ROUNDOFF

# The simplex method is of no use on a row that is steeper than this.
_STEEPEST = 1e8
# Heights under this are raised to it, so that their rounding cannot swamp the others.
DEEPEST = -1e6
# Where a slope has no limit, a probe keeps this part of its box away from the ends, and so from other settings.
_INSIDE = np.array([1e-10, 2e-10])


class Corners:
    """The boxes of B `nodes`, whose corners take the atoms `bits` (B or 1, C, K)."""

    def __init__(self, form: Form, nodes: Nodes, bits: Ints) -> None:
        self.form, self.nodes = form, nodes
        count, (_, corners, inputs) = len(nodes), bits.shape
        self.variables: Ints = np.broadcast_to(2 * np.arange(inputs) + bits, (count, corners, inputs))
        self.takes: Floats = np.eye(2 * inputs)[self.variables]
        self.low, self.high = self.at_corners(nodes["low"]), self.at_corners(nodes["high"])
        self._scales = rises_along(form.rises, np.arange(inputs).repeat(2))
        self._start, self._end = self._scales.coordinates(nodes["low"]), self._scales.coordinates(nodes["high"])
        whole = np.repeat(np.ptp(form.rises.coordinates(form.ends), axis=0), 2)
        shares = ((self._end - self._start) / (whole + LEAST_DIVISOR)).clip(UNIT_ROUNDOFF, 1)
        self.spans: Floats = np.where(nodes["low"] < nodes["high"], shares, 0.0)
        low, high = (form.to_inputs(ends).reshape(count * corners, -1) for ends in (self.low, self.high))
        self._boxes = low, high

    def at_corners(self, atoms: Floats) -> Floats:
        """The corners (B, C, K) that `atoms` (B, 2K) make."""
        return atoms[np.arange(len(atoms))[:, None, None], self.variables]

    def atoms_at(self, places: Floats) -> Floats:
        """The atoms (B, 2K) at `places` (B, 2K) in the nodes' boxes."""
        inside = np.outer(np.isinf(self.form.rises.steepest), _INSIDE).ravel()
        return at_places(self._scales, self.nodes["low"], self.nodes["high"], places.clip(inside, 1 - inside))

    def places_of(self, solution: Solution) -> Floats:
        return np.asarray(solution.point / np.maximum(self.spans, LEAST_DIVISOR))

    @cached_property
    def model(self) -> ModelOnBoxes:
        return ModelOnBoxes(self.form.problem, *self._boxes)

    def of_side(self, side: Side) -> Floats:
        """Rows (B, C, J, 2K + 1) over the greatest height, or the greatest depth."""
        return self._rows(side.planes(*self._boxes, self.model))

    def _rows(self, planes: Planes) -> Floats:
        count, corners, _ = self.variables.shape
        change = planes.change[..., self.form.live].reshape(count, corners, -1, len(self.form.live)) @ self.takes
        slopes = change / np.maximum(self.spans, LEAST_DIVISOR)[:, None, None]
        return np.concatenate([slopes, planes.base.reshape(count, corners, -1, 1)], axis=3) / self.form.unit

    @cached_property
    def edges(self) -> Floats:
        """Rows (B, 2, K, 2K + 1) over each input's rise: from atom 0 to atom 1, and back."""
        form, (count, atoms) = self.form, self.spans.shape
        low, high = self._start, self._end
        least, greatest = self.step_limits
        first = low[:, 1::2] - low[:, ::2]
        rows = np.zeros((count, 2, atoms // 2, atoms + 1))
        per_span = (high - low) / np.maximum(self.spans, LEAST_DIVISOR)
        for way, rises in enumerate((form.rises, form.rises.reversed())):
            for axis in range(atoms // 2):
                start, end = rises.along(axis, least[:, axis]), rises.along(axis, greatest[:, axis])
                base, slope = np.maximum(start, end), np.zeros(count)
                if rises.exponents[axis] == 1:  # the term is convex in the step, so it lies under its chord
                    known = np.isfinite(base)
                    length = np.maximum(greatest[known, axis] - least[known, axis], LEAST_DIVISOR)
                    slope[known] = ((end[known] - start[known]) / length).clip(-rises.down[axis], rises.up[axis])
                    base[known] = start[known] + (slope * (first - least)[:, axis])[known]
                rows[:, way, axis, 2 * axis] = -slope * per_span[:, 2 * axis]
                rows[:, way, axis, 2 * axis + 1] = slope * per_span[:, 2 * axis + 1]
                rows[:, way, axis, -1] = base
        return rows / form.unit

    @cached_property
    def step_limits(self) -> tuple[Floats, Floats]:
        """The least and the greatest step (B, K) from atom 0 to atom 1, given the atoms' order."""
        low, high = self._start, self._end
        least, greatest, order = low[:, 1::2] - high[:, ::2], high[:, 1::2] - low[:, ::2], self.nodes["order"]
        return np.where(order > 0, least.clip(min=0), least), np.where(order < 0, greatest.clip(max=0), greatest)

    def moves(self, sources: Ints) -> Mask:
        """The edges (B, C, L, 2, K) on the way to each corner from its `sources` (B, C, L)."""
        steps = self.variables[:, :, None] - self.variables[np.arange(len(sources))[:, None, None], sources]
        return np.stack([steps > 0, steps < 0], axis=3)

    def links(self, sources: Ints) -> Floats:
        """Rows (B, C, L, 2K + 1) over how much higher each corner is than each of its `sources` (B, C, L).

        That is T plus the rise, and for slopes that limit a difference, plus the model's own rise.
        """
        form, (count, corners, _) = self.form, sources.shape
        edges = self.edges.reshape(count, -1, self.edges.shape[3])
        moves = self.moves(sources).reshape(count, -1, edges.shape[1]).astype(np.float64)
        is_jump = np.isinf(edges[..., -1:])
        rows: Floats = (moves @ np.where(is_jump, 0.0, edges)).reshape(count, corners, -1, edges.shape[2])
        rows[..., -1] += form.tolerance + EVALUATION_ERROR * (form.tolerance + range_size(form.problem) / form.unit)
        rows[..., -1][(moves @ is_jump > 0).reshape(sources.shape)] = np.inf
        if not form.on_difference:
            return rows
        up, down = (self._rows(self.model.planes(side.sign).lowest()) for side in (form.above, form.below))
        return added(added(rows, up), down[np.arange(count)[:, None, None], sources, 0])

    def greatest(self, rows: Floats) -> Floats:
        """The maximum (B, ...) of `rows` (B, ..., 2K + 1) over the nodes' boxes, rounded up."""
        changes = rows[..., :-1] * self.spans.reshape(len(rows), *[1] * (rows.ndim - 2), -1)
        sizes = np.abs(rows[..., -1]) + np.abs(changes).sum(axis=-1)
        highest: Floats = rows[..., -1] + changes.clip(min=0).sum(axis=-1) + EVALUATION_ERROR * sizes
        require_numbers(highest)
        return highest

    def solve(self, heights: Floats, caps: Floats, weights: Floats, floors: Floats) -> Solution:
        """Maximise a sum of G heights with `weights` (B, G), each under its rows (B, G, J, 2K + 1) and finite `caps`.

        The `floors` (B, F, 2K + 1) lie over the depths of points that fail, so they are at least −tie.
        """
        count, groups, _, size = heights.shape
        lids = constant_rows(caps[..., None], size)
        heights = np.concatenate([np.where(_is_tame(heights), heights, lids), lids], axis=2)
        floors = np.where(_is_tame(floors), floors, constant_rows(np.ones(1), size))
        rows = np.hstack([heights.reshape(count, -1, size), floors])
        group = np.minimum(np.arange(rows.shape[1]) // heights.shape[2], groups)
        low = np.zeros(self.spans.shape)
        return maximise(rows.transpose(0, 2, 1), group, weights, low, self.spans, allowance=self.form.tie)


def constant_rows(values: Floats, size: int) -> Floats:
    rows = np.zeros((*values.shape, size))
    rows[..., -1] = values
    return rows


def added(first: Floats, second: Floats) -> Floats:
    """The sum of two rows, rounded up. No variable exceeds 1."""
    total = first + second
    total[..., -1] += EVALUATION_ERROR * (np.abs(first).sum(axis=-1) + np.abs(second).sum(axis=-1))
    return total


def _is_tame(rows: Floats) -> Mask:
    """Leaving out the other rows only loosens a bound."""
    return np.asarray((np.abs(rows) < _STEEPEST).all(axis=-1, keepdims=True))
