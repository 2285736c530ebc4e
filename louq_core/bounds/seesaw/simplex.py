"""Hundreds of tiny linear programs at once, by the dual simplex method in NumPy.

Nothing here proves anything: `programs` states the problem, and turns the multipliers found here into bounds. One
call of SciPy's HiGHS costs more than a whole program does here, and branch and bound needs thousands.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.tolerances import PROGRAM_SLACK

# A smaller pivot would blow up the rounding errors.
_LEAST_PIVOT = 1e-9
# Added to every dual in the ratio test, so that among tied ratios the largest pivot wins.
_TIE_BREAK = 1e-15
_PIVOTS_PER_VARIABLE = 4


@dataclass(frozen=True)
class Ray:
    """For some `programs` (P,), `multipliers` (P, J) of `rows` (P, J) that suggest that no x is feasible."""

    programs: Ints
    rows: Ints
    multipliers: Floats


@dataclass(frozen=True)
class Pivoted:
    """Where the pivoting ended. Every multiplier is 0 or more.

    Attributes:
        point: Within the box, shape (B, n).
        tight: The rows that hold it there, shape (B, n + G).
        duals: Their multipliers. A wall of the box appears as row 0 with the multiplier 0.
        first: One row of each group, shape (B, G).
    """

    point: Floats
    tight: Ints
    duals: Floats
    first: Ints
    rays: list[Ray]


def rows_at(rows: Floats, point: Floats) -> Floats:
    """The values (B, M) of `rows` (B, n + 1, M) at `point` (B, n)."""
    values: Floats = (point[:, None, :] @ rows[:, :-1])[:, 0] + rows[:, -1]
    return values


def pick_rows(rows: Floats, chosen: Ints) -> Floats:
    """The `chosen` (B, J) of `rows` (B, n + 1, M), as (B, J, n + 1)."""
    return rows[np.arange(len(rows))[:, None], :, chosen]


def dual_simplex(
    rows: Floats, groups: Ints, weights: Floats, low: Floats, high: Floats, cost: Floats | float
) -> Pivoted:
    """Bring in the most violated row until none is left. The arguments are those of `programs.maximise`."""
    count, size = low.shape
    batch = _start(rows, groups, weights, low, high, cost)
    first = batch.tight[:, size:].copy()
    # A row is violated by how far it lies below its group's level. Constraints and walls have the fixed level 0.
    level_of = size + np.concatenate([groups, np.full(2 * size, weights.shape[1])])
    point, tight, duals = np.empty((count, size)), batch.tight.copy(), batch.duals.copy()
    rays = []
    for pivots_left in reversed(range(_PIVOTS_PER_VARIABLE * tight.shape[1] + 1)):
        violations = batch.vertex[:, level_of] - rows_at(batch.table, batch.vertex[:, :size])
        entering = violations.argmax(axis=1)
        violation = violations[np.arange(len(entering)), entering]
        working = (violation > PROGRAM_SLACK) & ~batch.stuck & (pivots_left > 0)
        # Finished programs idle along until dropping them repays the copy.
        if 2 * np.count_nonzero(working) <= len(working):
            point[batch.programs] = batch.vertex[:, :size]
            tight[batch.programs] = batch.tight
            duals[batch.programs] = batch.duals
            if not working.any():
                break
            batch = batch.only(working)
            entering, violation, working = entering[working], violation[working], working[working]
        if ray := _pivot(batch, entering, level_of[entering], violation, working):
            rays.append(Ray(ray.programs, *_without_walls(ray.rows, ray.multipliers, len(groups))))
    return Pivoted(np.clip(point, low, high), *_without_walls(tight, duals, len(groups)), first, rays)


def _without_walls(rows: Ints, multipliers: Floats, row_count: int) -> tuple[Ints, Floats]:
    """The walls' multipliers are not needed, since callers maximise over the box exactly."""
    is_wall = rows >= row_count
    return np.where(is_wall, 0, rows), np.where(is_wall, 0.0, multipliers)


@dataclass
class _Batch:
    """Programs, each at a vertex where n + G rows are tight. Its coordinates are x, the groups' levels, and a 0.

    Attributes:
        programs: Their positions among all the programs.
        table: Their rows, followed by the box's low walls and high walls.
        edges: `edges[:, j]` is how the vertex moves as tight row j gains slack.
        duals: `duals[:, j]` is what that costs.
        stuck: Those that have given a ray.
    """

    programs: Ints
    table: Floats
    tight: Ints
    vertex: Floats
    edges: Floats
    duals: Floats
    stuck: Mask

    def only(self, kept: Mask) -> "_Batch":
        return _Batch(**{name: array[kept] for name, array in vars(self).items()})


def _start(rows: Floats, groups: Ints, weights: Floats, low: Floats, high: Floats, cost: Floats | float) -> _Batch:
    """Each group's lowest row at the centre, and the box's corner that is best for those: dual feasible."""
    (count, size), group_count = low.shape, weights.shape[1]
    members = np.argsort(groups, kind="stable")[: np.count_nonzero(groups < group_count)].reshape(group_count, -1)
    at_centre = rows_at(rows, (low + high) / 2)
    lowest = members[np.arange(group_count), at_centre[:, members].argmin(axis=2)]
    chosen = pick_rows(rows, lowest)
    slopes = chosen[..., :-1]
    gradient = (weights[:, None, :] @ slopes)[:, 0] + cost
    rising = gradient > 0
    point, inward = np.where(rising, high, low), np.where(rising, -1.0, 1.0)
    levels = (slopes @ point[..., None])[..., 0] + chosen[..., -1]

    total = size + group_count
    edges = np.zeros((count, total, total + 1))
    edges[:, np.arange(total), np.arange(total)] = np.hstack([inward, -np.ones_like(weights)])
    edges[:, :size, size:total] = inward[..., None] * slopes.transpose(0, 2, 1)
    walls = np.zeros((count, size + 1, 2 * size))
    walls[:, :size] = np.hstack([np.eye(size), -np.eye(size)])
    walls[:, size] = np.hstack([-low, high])
    low_walls = len(groups) + np.arange(size)
    return _Batch(
        programs=np.arange(count),
        table=np.concatenate([rows, walls], axis=2),
        tight=np.hstack([np.where(rising, low_walls + size, low_walls), lowest]),
        vertex=np.hstack([point, levels, np.zeros((count, 1))]),
        edges=edges,
        duals=np.hstack([np.abs(gradient), weights]),
        stuck=np.zeros(count, dtype=bool),
    )


def _pivot(batch: _Batch, entering: Ints, level: Ints, violation: Floats, working: Mask) -> Ray | None:
    """Make the `entering` row tight in the `working` programs. Those in which no row can leave give a ray."""
    each, size = np.arange(len(entering)), batch.table.shape[1] - 1
    slopes = batch.table[each, :size, entering]
    # How the violation changes along each edge.
    rates = batch.edges[each, :, level] - (batch.edges[:, :, :size] @ slopes[..., None])[..., 0]
    ratios = np.where(rates < -_LEAST_PIVOT, (batch.duals + _TIE_BREAK) / np.maximum(-rates, _LEAST_PIVOT), np.inf)
    leaving = ratios.argmin(axis=1)
    rate = rates[each, leaving]

    ray = None
    blocked = working & (rate >= -_LEAST_PIVOT)
    if blocked.any():
        rows = np.column_stack([batch.tight[blocked], entering[blocked]])
        multipliers = np.column_stack([np.maximum(rates[blocked], 0), np.ones(len(rows))])
        ray = Ray(batch.programs[blocked], rows, multipliers)
        batch.stuck |= blocked
        working = working & ~blocked

    step = np.where(working, 1 / np.maximum(-rate, _LEAST_PIVOT), 0.0)
    edge = batch.edges[each, leaving] * step[:, None]
    dual = batch.duals[each, leaving] * step
    rates[each, leaving] += 1  # the updates below then turn the leaving edge into the entering one
    batch.vertex += edge * violation[:, None]
    batch.edges += rates[:, :, None] * edge[:, None, :]
    batch.duals = np.maximum(batch.duals + rates * dual[:, None], 0)
    batch.tight[each, leaving] = np.where(working, entering, batch.tight[each, leaving])
    return ray
