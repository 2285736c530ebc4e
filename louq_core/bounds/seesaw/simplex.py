"""Hundreds of tiny linear programs at once, by the dual simplex method in NumPy.

Each program maximises cost·x + Σ_g weight_g × min(rows of group g)(x) over a box, subject to further rows
being at least 0. A row is an affine function of x. One call of SciPy's HiGHS costs more than a whole
program does here, and branch and bound needs thousands.

No proof rests on the pivoting. Its multipliers only say how to average the rows, and any average of a
group's rows lies above their minimum, so a rounding error or an early stop can only loosen a bound.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask

_FEASIBLE = 1e-13
_LEAST_PIVOT = 1e-9
_PIVOTS_PER_VARIABLE = 4
# Covers the rounding in evaluating an affine function whose terms are of order 1.
EVALUATION_ERROR = 2e-14


@dataclass(frozen=True)
class Solution:
    """B programs with n variables, G groups and M rows. An affine function is n slopes, then a constant.

    Attributes:
        point: The best x found, shape (B, n).
        majorants: For each group an affine function that is at least its minimum, shape (B, G, n + 1).
        penalty: An affine function that is at least 0 wherever the constraints hold, shape (B, n + 1).
        multipliers: Each row's part in those, shape (B, M).
        values: Each row at `point`, shape (B, M).
        empty: Where the constraints are proved to hold nowhere in the box, shape (B,).
    """

    point: Floats
    majorants: Floats
    penalty: Floats
    multipliers: Floats
    values: Floats
    empty: Mask

    @property
    def worth(self) -> Floats:
        """Ranks the rows (B, M): those that hold the solution up, then those nearest to it."""
        return 1e6 * self.multipliers - self.values


def box_maximum(affine: Floats, low: Floats, high: Floats) -> Floats:
    """The maximum of `affine` (..., n + 1) over boxes (..., n), rounded up."""
    slopes = affine[..., :-1]
    terms = np.maximum(slopes * low, slopes * high)
    size = np.abs(terms).sum(axis=-1) + np.abs(affine[..., -1])
    highest: Floats = terms.sum(axis=-1) + affine[..., -1] + EVALUATION_ERROR * size
    return highest


def maximise(
    rows: Floats, groups: Ints, weights: Floats, low: Floats, high: Floats, cost: Floats | float = 0.0
) -> Solution:
    """Solve the programs with `rows` (B, n + 1, M), positive `weights` (B, G) and boxes (B, n).

    `groups` (M,) gives each row's group, and G for a constraint. Every group has equally many rows.
    """
    count, size = low.shape
    group_count, row_count = weights.shape[1], len(groups)
    walls = np.zeros((count, size + 1, 2 * size))
    walls[:, :size] = np.hstack([np.eye(size), -np.eye(size)])
    walls[:, size] = np.hstack([-low, high])
    table = np.concatenate([rows, walls], axis=2)
    group_of = np.concatenate([groups, np.full(2 * size, group_count)])

    start = _starting_basis(rows, groups, weights, low, high, cost)
    first_rows = _pick(rows, start.rows[:, size:])
    point, basis, duals, rays = _pivot(table, group_of, start)

    # The walls' multipliers are not needed: callers maximise over the box exactly.
    duals = np.where(basis < row_count, duals, 0.0)
    shares = duals[:, None, :] * (group_of[basis][:, None, :] == np.arange(group_count + 1)[:, None])
    sums = shares @ _pick(table, basis)
    tiny = 1e-30  # keeps the average defined should rounding wipe out a group's multipliers
    majorants = (sums[:, :-1] + tiny * first_rows) / (shares[:, :-1].sum(axis=2, keepdims=True) + tiny)
    multipliers = np.zeros((count, len(group_of)))
    np.put_along_axis(multipliers, basis, duals, axis=1)

    # Farkas: an average of the constraints that is negative all over the box proves it empty.
    empty = np.zeros(count, dtype=bool)
    for lanes, ray in rays:
        ray = ray[:, :row_count] * (groups == group_count)
        empty[lanes] = box_maximum((rows[lanes] @ ray[..., None])[..., 0], low[lanes], high[lanes]) < 0
    point = np.clip(point, low, high)
    return Solution(point, majorants, sums[:, -1], multipliers[:, :row_count], _at(rows, point), empty)


@dataclass
class _Basis:
    """A vertex where n + G rows are tight. Its coordinates are x, the groups' minima, and a fixed 0.

    `edges[:, j]` is how the vertex moves as tight row j gains slack; `duals[:, j]` is what that costs.
    """

    rows: Ints
    vertex: Floats
    edges: Floats
    duals: Floats


def _at(rows: Floats, point: Floats) -> Floats:
    values: Floats = (point[:, None, :] @ rows[:, :-1])[:, 0] + rows[:, -1]
    return values


def _pick(rows: Floats, chosen: Ints) -> Floats:
    """The `chosen` (B, J) of `rows` (B, n + 1, M), as (B, J, n + 1)."""
    return rows[np.arange(len(rows))[:, None], :, chosen]


def _starting_basis(
    rows: Floats, groups: Ints, weights: Floats, low: Floats, high: Floats, cost: Floats | float
) -> _Basis:
    """Each group's lowest row at the centre, and the box's corner that is best for those: dual feasible."""
    (count, size), group_count = low.shape, weights.shape[1]
    members = np.argsort(groups, kind="stable")[: np.count_nonzero(groups < group_count)]
    members = members.reshape(group_count, -1)
    lowest = members[np.arange(group_count), _at(rows, (low + high) / 2)[:, members].argmin(axis=2)]
    chosen = _pick(rows, lowest)
    slopes = chosen[..., :-1]
    gradient = (weights[:, None, :] @ slopes)[:, 0] + cost
    rising = gradient > 0
    point, inward = np.where(rising, high, low), np.where(rising, -1.0, 1.0)

    total = size + group_count
    edges = np.zeros((count, total, total + 1))
    edges[:, np.arange(total), np.arange(total)] = np.hstack([inward, -np.ones_like(weights)])
    edges[:, :size, size:total] = inward[..., None] * slopes.transpose(0, 2, 1)
    minima = (slopes @ point[..., None])[..., 0] + chosen[..., -1]
    return _Basis(
        rows=np.hstack([len(groups) + np.arange(size) + size * rising, lowest]),
        vertex=np.hstack([point, minima, np.zeros((count, 1))]),
        edges=edges,
        duals=np.hstack([np.abs(gradient), weights]),
    )


def _pivot(table: Floats, group_of: Ints, basis: _Basis) -> tuple[Floats, Ints, Floats, list[tuple[Ints, Floats]]]:
    """Bring in the most violated row until none is left. Gives x, tight rows, duals, and unbounded rays."""
    size = table.shape[1] - 1
    rows, vertex, edges, duals = basis.rows, basis.vertex, basis.edges, basis.duals
    final_point, final_rows, final_duals = vertex[:, :size].copy(), rows.copy(), duals.copy()
    rays: list[tuple[Ints, Floats]] = []
    lanes, stuck = np.arange(len(table)), np.zeros(len(table), dtype=bool)
    each, level_of = lanes, size + group_of
    for pivots_left in range(_PIVOTS_PER_VARIABLE * rows.shape[1], -1, -1):
        violations = vertex[:, level_of] - _at(table, vertex[:, :size])
        entering = violations.argmax(axis=1)
        violation = violations[each, entering]
        working = (violation > _FEASIBLE) & ~stuck & (pivots_left > 0)
        # Finished programs idle along until dropping them repays the copy.
        if 2 * np.count_nonzero(working) <= len(lanes):
            final_point[lanes], final_rows[lanes], final_duals[lanes] = vertex[:, :size], rows, duals
            if not working.any():
                break
            lanes, table, rows, stuck = lanes[working], table[working], rows[working], stuck[working]
            vertex, edges, duals = vertex[working], edges[working], duals[working]
            entering, violation, working = entering[working], violation[working], working[working]
            each = np.arange(len(lanes))

        slopes = table[each, :size, entering]
        rates = edges[each, :, level_of[entering]] - (edges[:, :, :size] @ slopes[..., None])[..., 0]
        # Among tied ratios the added crumb prefers the largest pivot.
        ratios = np.where(rates < -_LEAST_PIVOT, (duals + 1e-15) / np.maximum(-rates, _LEAST_PIVOT), np.inf)
        leaving = ratios.argmin(axis=1)
        rate = rates[each, leaving]
        if (blocked := working & (rate >= -_LEAST_PIVOT)).any():
            ray = np.zeros((np.count_nonzero(blocked), len(group_of)))
            np.put_along_axis(ray, rows[blocked], np.maximum(rates[blocked], 0), axis=1)
            np.put_along_axis(ray, entering[blocked, None], 1.0, axis=1)
            rays.append((lanes[blocked], ray))
            stuck, working = stuck | blocked, working & ~blocked

        step = working / np.maximum(-rate, _LEAST_PIVOT)
        edge, dual = edges[each, leaving] * step[:, None], duals[each, leaving] * step
        rates[each, leaving] += 1  # the update below then turns the leaving edge into the entering one
        vertex += edge * violation[:, None]
        edges += rates[:, :, None] * edge[:, None, :]
        duals = np.maximum(duals + rates * dual[:, None], 0)
        rows[each, leaving] = np.where(working, entering, rows[each, leaving])
    return final_point, final_rows, final_duals, rays
