"""The most worth that marginals can put on the cells of a grid, if the inputs may depend on each other.

Only cells of some worth need columns, since whatever weight is left over can be joined in any way. Columns are added as
they are needed. Nothing here proves anything: a program over some of the columns is too low.
"""

import functools
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from louq_core.arrays import Floats, Ints
from louq_core.bounds.service.grid import along_axis
from louq_core.bounds.service.moments import Rows

_ROUNDS, _NEW_COLUMNS = 25, 10_000
# A cell whose prices fall short of its worth by less than this gains too little for a column.
_LEAST_GAIN = 1e-7
_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-9}


class Unknown(NamedTuple):
    """A marginal that is only limited by one `system` of rows. Each of its columns lies in one of the `cells`."""

    system: Rows
    cells: Ints


class Coupling(NamedTuple):
    """`weights` (n,) on `cells` (A, n). For each input, its cells' `prices` and their `marginals`.

    Each excess has one of the `multipliers`.
    """

    cells: Ints
    weights: Floats
    prices: list[Floats]
    marginals: list[Floats]
    multipliers: Floats


def price_sums(prices: Sequence[Floats]) -> Floats:
    """On each cell of the grid, the sum of its inputs' prices."""
    return np.asarray(functools.reduce(np.add, (along_axis(part, k, len(prices)) for k, part in enumerate(prices))))


def net_worth(worth: Floats, excesses: Sequence[Floats], multipliers: Floats) -> Floats:
    """Each cell's `worth`, less a multiple of each excess."""
    for excess, multiplier in zip(excesses, multipliers, strict=True):
        worth = worth - multiplier * excess
    return worth


def best_coupling(
    worth: Floats, marginals: Sequence[Floats | Unknown], tolerance: float, excesses: Sequence[Floats] = ()
) -> Generator[None, None, Coupling | None]:
    """A coupling within about `tolerance` of the best, with prices that cover every cell's net worth.

    Each of the `excesses` is a table over the grid, whose mean must be 0 or less. There is a pause after each program.
    None if HiGHS could solve none.
    """
    rng = np.random.default_rng(0)
    columns = _some_of(np.flatnonzero(worth), rng)
    best, least_cost = None, np.inf
    for _ in range(_ROUNDS):
        solved = _solve(np.array(np.unravel_index(columns, worth.shape)), worth, marginals, excesses)
        if solved is None:
            break
        yield
        left = net_worth(worth, excesses, solved.multipliers)
        prices = _covering(left, solved.prices)
        cost = sum(float(own @ marginal) for own, marginal in zip(prices, solved.marginals, strict=True))
        # Prices from earlier programs stay valid, so the cheapest are kept.
        if best is None or cost <= least_cost:
            best, least_cost = solved._replace(prices=prices), cost
        else:
            best = solved._replace(prices=best.prices, multipliers=best.multipliers)
        if least_cost - worth[tuple(solved.cells)] @ solved.weights <= tolerance:
            break
        gains = left - price_sums(solved.prices)
        promising = _some_of(np.flatnonzero(gains >= _LEAST_GAIN), rng)
        if not len(promising):
            break
        columns = np.union1d(columns, np.append(promising, _best_in_each_strip(gains)))
    return best


def _covering(worth: Floats, prices: list[Floats]) -> list[Floats]:
    """Each input's prices in turn, made the least of 0 or more that bring every cell's sum to its worth."""
    prices = list(prices)
    for axis, count in enumerate(worth.shape):
        prices[axis] = np.zeros(count)
        shortfall = worth - price_sums(prices)
        prices[axis] = np.moveaxis(shortfall, axis, 0).reshape(count, -1).max(axis=1, initial=0)
    return prices


def _some_of(cells: Ints, rng: np.random.Generator) -> Ints:
    return cells if len(cells) <= _NEW_COLUMNS else rng.choice(cells, _NEW_COLUMNS, replace=False)


def _best_in_each_strip(gains: Floats) -> Ints:
    """For each cell of each input, the cell of the grid on it that gains most, if that gains at all."""
    numbers, best = np.arange(gains.size).reshape(gains.shape), []
    for axis, count in enumerate(gains.shape):
        within = np.moveaxis(gains, axis, 0).reshape(count, -1).argmax(axis=1)
        best.append(np.moveaxis(numbers, axis, 0).reshape(count, -1)[np.arange(count), within])
    cells = np.concatenate(best)
    return np.asarray(cells[gains.ravel()[cells] >= _LEAST_GAIN])


def _membership(cells: Ints, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(cells)), (cells, np.arange(len(cells)))), shape=(count, len(cells)))


def _solve(
    cells: Ints, worth: Floats, marginals: Sequence[Floats | Unknown], excesses: Sequence[Floats]
) -> Coupling | None:
    """The variables are the `cells`' weights, then each unknown marginal's. No input's cell may be overdrawn."""
    shape = worth.shape
    unknown = {axis: part for axis, part in enumerate(marginals) if isinstance(part, Unknown)}
    blocks: list[list[sparse.csr_array | None]] = []
    limits: list[Floats] = []
    for axis, part in enumerate(marginals):
        own = [-_membership(other.cells, shape[axis]) if k == axis else None for k, other in unknown.items()]
        blocks.append([_membership(cells[axis], shape[axis]), *own])
        limits.append(np.zeros(shape[axis]) if isinstance(part, Unknown) else part)
    for axis, (system, columns) in unknown.items():
        ones = np.ones(len(columns))
        rows = sparse.csr_array(np.vstack([system.rows[0], ones, -ones]))
        blocks.append([None, *(rows if k == axis else None for k in unknown)])
        limits.append(np.append(system.limits[0], [1, -1]))
    for excess in excesses:
        blocks.append([sparse.csr_array(np.broadcast_to(excess, shape)[tuple(cells)][None]), *(None for _ in unknown)])
        limits.append(np.zeros(1))
    matrix = sparse.block_array(blocks, format="csr")
    if not matrix.shape[1]:
        return Coupling(cells, np.zeros(0), [np.zeros(count) for count in shape], limits, np.zeros(0))
    cost = np.append(-worth[tuple(cells)], np.zeros(matrix.shape[1] - cells.shape[1]))
    found = linprog(cost, A_ub=matrix, b_ub=np.concatenate(limits), method="highs-ipm", options=_OPTIONS)
    if not found.success:
        return None

    sizes = [cells.shape[1], *(len(part.cells) for part in unknown.values())]
    weights, *chosen = np.split(np.maximum(found.x, 0), np.cumsum(sizes)[:-1])
    *prices, others = np.split(np.maximum(-found.ineqlin.marginals, 0), np.cumsum(shape))
    multipliers = others[len(others) - len(excesses) :]
    by_cell = limits[: len(shape)]
    for (axis, part), columns in zip(unknown.items(), chosen, strict=True):
        by_cell[axis] = np.bincount(part.cells, columns, shape[axis]) / columns.sum()
    return Coupling(cells[:, weights > 0], weights[weights > 0], prices, by_cell, multipliers)
