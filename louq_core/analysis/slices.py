"""The envelopes on a line or a plane through the ranges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import envelopes, safe_side
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario

_TICKS_ON_LINE, _TICKS_ON_PLANE = 601, 81
# A point this near a line, as a share of the responses on show, is drawn on it.
_ON_LINE = 1e-9


@dataclass(frozen=True, eq=False)
class Grid:
    """`points` (n, K) along one of the `axes`, or (n, n, K) with the second axis first, as in an image."""

    axes: tuple[int, ...]
    ticks: tuple[Floats, ...]
    points: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.points.shape[:-1]


def grid_through(problem: Problem, through: Floats, axes: Sequence[int], count: int) -> Grid:
    ticks = tuple(np.linspace(low, high, count) for low, high in problem.ranges[list(axes)])
    shape = (count,) * len(axes)
    points = np.tile(through, (*shape, 1))
    points[..., list(axes)] = np.stack(np.meshgrid(*ticks), axis=-1)
    return Grid(tuple(axes), ticks, points)


@dataclass(frozen=True, eq=False)
class Slice:
    """Y⁻, Y⁺ and where failure is possible on a `grid`, and each observation's distance (N,) from it."""

    grid: Grid
    lower: Floats
    upper: Floats
    can_fail: Mask
    distances: Floats


def slice_through(problem: Problem, through: Floats, axes: Sequence[int]) -> Slice:
    grid = grid_through(problem, through, axes, _TICKS_ON_LINE if len(axes) == 1 else _TICKS_ON_PLANE)
    lower, upper = envelopes(problem, grid.points)
    form = canonical(problem)
    lowest_height, _ = form.envelopes(form.from_inputs(grid.points))
    distances = distances_from(problem, problem.points, through, axes)
    return Slice(grid, lower, upper, lowest_height <= form.slack, distances)


def true_failures(problem: Problem, responses: Floats) -> Mask:
    """Which of these known responses fail."""
    return safe_side(problem) * (responses - problem.threshold) <= 0


def distances_from(problem: Problem, points: Floats, through: Floats, axes: Sequence[int]) -> Floats:
    """How far `points` (M, K) lie from the slice, in units of the response."""
    by_input = np.abs(points - through) * problem.lipschitz
    return np.asarray(np.delete(by_input, list(axes), axis=1).sum(axis=1))


def witness_on_line(problem: Problem, witness: Scenario, line: Grid, *, scale: float) -> tuple[Floats, Floats, Floats]:
    """The positions, responses and weights of the witness's points on the line, whose responses span `scale`."""
    (axis,) = line.axes
    on_line = distances_from(problem, witness.points, line.points[0], line.axes) <= _ON_LINE * scale
    return witness.points[on_line, axis], witness.values[on_line], witness.weights[on_line]


def witness_on_plane(witness: Scenario, plane: Grid) -> tuple[Floats, Floats, Floats]:
    """The witness's places across and up, projected on the plane, and the whole weight that falls on each."""
    places, place_of_point = np.unique(witness.points[:, list(plane.axes)], axis=0, return_inverse=True)
    weights = np.bincount(place_of_point.ravel(), witness.weights).astype(float)
    return places[:, 0], places[:, 1], weights


def telling_point(problem: Problem, witness: Scenario | None) -> Floats:
    """Where to slice: through the witness's heaviest point, or with no witness through the centre."""
    if witness is None:
        return np.asarray(problem.ranges.mean(axis=1))
    return np.asarray(witness.points[witness.weights.argmax()])


def telling_axes(problem: Problem, witness: Scenario | None) -> list[int]:
    """The inputs, first those along which the witness spreads most, then those that can move the response most."""
    swing = problem.lipschitz * np.ptp(problem.ranges, axis=1)
    spread = np.zeros_like(swing) if witness is None else problem.lipschitz * np.ptp(witness.points, axis=0)
    return sorted(range(len(swing)), key=lambda axis: (-spread[axis], -swing[axis]))
