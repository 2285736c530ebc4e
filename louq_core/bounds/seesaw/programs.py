"""Bounds from linear programs that hold however badly the programs were solved.

A program maximises cost·x + Σ_g weight_g × min(rows of group g)(x) over a box, subject to further rows, the
constraints, being at least 0. The simplex method only suggests multipliers. Any average of a group's rows lies above
their minimum, and any sum of constraints with multipliers of 0 or more is at least 0 wherever they hold. So a
rounding error in the pivoting, or an early stop, can only loosen a bound.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.seesaw.simplex import Ray, dual_simplex, pick_rows, rows_at
from louq_core.tolerances import EVALUATION_ERROR

# A row's constant is a sum in which canonical distances of up to this size may have cancelled.
_CANCELLED = 2.0
# In ranking rows, any multiplier that matters outweighs a row's nearness to the solution.
_MULTIPLIER_WORTH = 1e6
# The least multiplier of a group's first row, which keeps the group's average defined.
_LEAST_MULTIPLIER = 1e-30


@dataclass(frozen=True)
class Solution:
    """B programs with n variables, G groups and M rows.

    Attributes:
        majorants: For each group a row that is at least its minimum all over the box, shape (B, G, n + 1).
        penalty: A row that is at least 0 wherever the constraints hold, shape (B, n + 1).
        empty: Where the constraints are proved to hold nowhere in the box, shape (B,).
        point: The best x found, shape (B, n). It and the rest prove nothing.
        multipliers: Each row's part in the majorants and the penalty, shape (B, M).
        values: Each row at `point`, shape (B, M).
    """

    majorants: Floats
    penalty: Floats
    empty: Mask
    point: Floats
    multipliers: Floats
    values: Floats

    @property
    def worth(self) -> Floats:
        """Ranks the rows (B, M): those that hold the solution up, then those nearest to it."""
        return _MULTIPLIER_WORTH * self.multipliers - self.values


def maximise(
    rows: Floats,
    groups: Ints,
    weights: Floats,
    low: Floats,
    high: Floats,
    *,
    cost: Floats | float = 0.0,
    allowance: float = 0.0,
) -> Solution:
    """Solve the programs with `rows` (B, n + 1, M), positive `weights` (B, G) and boxes (B, n).

    `groups` (M,) gives each row's group, and G for a constraint. Every group has equally many rows. The penalty
    and `empty` count a constraint as holding where it is −`allowance` or more.
    """
    found = dual_simplex(rows, groups, weights, low, high, cost)
    group_count = weights.shape[1]
    used = np.hstack([found.tight, found.first])
    multipliers = np.hstack([found.duals, np.full(found.first.shape, _LEAST_MULTIPLIER)])
    by_group = np.where(groups[used][:, None] == np.arange(group_count + 1)[:, None], multipliers[:, None], 0.0)
    sums = by_group @ rounded_up(pick_rows(rows, used), low, high)
    totals = by_group.sum(axis=2, keepdims=True)

    majorants = sums[:, :group_count] / totals[:, :group_count]
    penalty = sums[:, group_count]
    penalty[:, -1] += allowance * totals[:, group_count, 0]
    empty = np.zeros(len(rows), dtype=bool)
    for ray in found.rays:
        empty[ray.programs] = _refutes(ray, rows, groups == group_count, low, high, allowance)

    by_row = np.zeros((len(rows), len(groups)))
    np.add.at(by_row, (np.arange(len(rows))[:, None], found.tight), found.duals)
    return Solution(majorants, penalty, empty, found.point, by_row, rows_at(rows, found.point))


def rounded_up(rows: Floats, low: Floats, high: Floats) -> Floats:
    """`rows` (B, J, n + 1), each raised by the most that rounding can take from it on boxes (B, n).

    Rows are raised before they are summed, so the padding grows with the multipliers, however much cancels.
    """
    extent = np.maximum(np.abs(low), np.abs(high))
    size = (np.abs(rows[..., :-1]) @ extent[..., None])[..., 0] + np.abs(rows[..., -1]) + _CANCELLED
    raised = rows.copy()
    raised[..., -1] += EVALUATION_ERROR * size
    return raised


def box_maximum(row: Floats, low: Floats, high: Floats) -> Floats:
    """The maximum of `row` (..., n + 1) over boxes (..., n)."""
    slopes = row[..., :-1]
    highest: Floats = np.maximum(slopes * low, slopes * high).sum(axis=-1) + row[..., -1]
    return highest


def _refutes(ray: Ray, rows: Floats, is_constraint: Mask, low: Floats, high: Floats, allowance: float) -> Mask:
    """Farkas: a sum of constraints that is negative all over the box shows that they hold nowhere in it."""
    low, high = low[ray.programs], high[ray.programs]
    multipliers = np.where(is_constraint[ray.rows], ray.multipliers, 0.0)
    total = (multipliers[:, None] @ rounded_up(pick_rows(rows[ray.programs], ray.rows), low, high))[:, 0]
    refuted: Mask = box_maximum(total, low, high) + allowance * multipliers.sum(axis=1) < 0
    return refuted
