"""The envelopes on a line or a plane through the ranges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import envelopes
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario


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
    points = np.tile(through, (*[count] * len(axes), 1))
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
    grid, form = grid_through(problem, through, axes, 601 if len(axes) == 1 else 81), canonical(problem)
    can_fail = form.envelopes(form.from_inputs(grid.points))[0] <= form.slack
    return Slice(
        grid, *envelopes(problem, grid.points), can_fail, distances_from(problem, problem.points, through, axes)
    )


def distances_from(problem: Problem, points: Floats, through: Floats, axes: Sequence[int]) -> Floats:
    """How far `points` (M, K) lie from the slice, in units of the response."""
    return np.asarray(np.delete(np.abs(points - through) * problem.lipschitz, list(axes), axis=1).sum(axis=1))


def telling_point(problem: Problem, witness: Scenario | None) -> Floats:
    """Where to slice: through the witness's heaviest point, or with no witness through the centre."""
    return np.asarray(witness.points[witness.weights.argmax()] if witness else problem.ranges.mean(axis=1))


def telling_axes(problem: Problem, witness: Scenario | None) -> list[int]:
    """The inputs, first those along which the witness spreads most, then those that can move the response most."""
    spread = np.ptp(witness.points, axis=0) if witness else np.zeros(len(problem.names))
    return list(map(int, np.lexsort(-np.array([np.ptp(problem.ranges, axis=1), spread]) * problem.lipschitz)))
