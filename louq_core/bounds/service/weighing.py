"""Many small linear programs over probabilities, by the primal simplex method in NumPy.

Each puts weights on M columns, so as to maximise the mean of their values while the means of some rows stay under
limits. The programs share their columns, so one product of matrices prices them all. Nothing here proves anything:
callers check the weights, and turn the multipliers into bounds.
"""

from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints

# What a unit of a broken limit costs, for values of size 1.
_PENALTY = 1e7
_LEAST_GAIN, _LEAST_PIVOT = 1e-13, 1e-9
_PIVOTS = 60


class Weighing(NamedTuple):
    """The solutions of P × U programs with R rows.

    Attributes:
        columns: Those that carry weight, shape (P, U, R + 1).
        weights: Their weights. Spare places have column 0 and weight 0.
        multipliers: One for each row, 0 or more, shape (P, U, R).
        broken_by: The sum of the amounts by which limits are broken, shape (P, U).
    """

    columns: Ints
    weights: Floats
    multipliers: Floats
    broken_by: Floats


def weigh(rows: Floats, limits: Floats, values: Floats) -> Weighing:
    """Solve for each of P systems, `rows` (P, R, M) with `limits` (P, R), and each of `values` (U, M)."""
    (systems, count, columns), programs = rows.shape, len(values)
    size = max(float(np.abs(values).max()), np.finfo(np.float64).tiny)
    # Each row also has a column for the room that it has left, and one for the amount by which it is broken.
    table = np.zeros((systems, count + 1, columns + 2 * count))
    table[:, :count, :columns] = rows
    table[:, count, :columns] = 1
    table[:, :count, columns:] = np.hstack([np.eye(count), -np.eye(count)])
    worth = np.hstack([values / size, np.zeros((programs, count)), np.full((programs, count), -_PENALTY)])
    totals = np.append(limits, np.ones((systems, 1)), axis=1)[:, None, :, None]

    system, program = np.arange(systems)[:, None], np.arange(programs)[None]
    basis = np.repeat(_first_basis(rows, limits)[:, None], programs, axis=1)
    for pivots_left in reversed(range(_PIVOTS)):
        inverse = np.linalg.inv(table[system[..., None], :, basis].swapaxes(2, 3))
        amounts = np.maximum((inverse @ totals)[..., 0], 0)
        prices = (worth[program[..., None], basis][:, :, None] @ inverse)[:, :, 0]
        gains = worth - prices @ table
        gains[system[..., None], program[..., None], basis] = 0
        entering = gains.argmax(axis=2)
        rates = (inverse @ table[system, :, entering][..., None])[..., 0]
        blocks = rates > _LEAST_PIVOT * np.abs(rates).max(axis=2, keepdims=True)
        noise = _LEAST_GAIN * (1 + np.abs(prices).max(axis=2))
        improving = (gains[system, program, entering] > noise) & blocks.any(axis=2)
        if not pivots_left or not improving.any():
            break
        # Among tied ratios the added crumb prefers the largest pivot.
        leaving = np.divide(amounts + _LEAST_GAIN**2, rates, out=np.full(rates.shape, np.inf), where=blocks).argmin(
            axis=2
        )
        basis[system, program, leaving] = np.where(improving, entering, basis[system, program, leaving])

    is_column = basis < columns
    return Weighing(
        columns=np.where(is_column, basis, 0),
        weights=np.where(is_column, amounts, 0.0),
        multipliers=np.maximum(prices[..., :count], 0) * size,
        broken_by=np.where(basis >= columns + count, amounts, 0.0).sum(axis=2),
    )


def _first_basis(rows: Floats, limits: Floats) -> Ints:
    """For each system, all weight on the column that breaks the limits least, shape (P, R + 1)."""
    _, count, columns = rows.shape
    excess = rows - limits[..., None]
    first = np.maximum(excess, 0).sum(axis=1).argmin(axis=1)
    is_broken = excess[np.arange(len(rows)), :, first] > 0
    return np.column_stack([columns + np.arange(count) + np.where(is_broken, count, 0), first])
