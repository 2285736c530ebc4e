"""The most weight that marginals can put on marked cells of a grid, if the inputs may depend on each other.

Only marked cells need columns, since whatever weight is left over can be joined in any way. Columns are added as they
are needed. Nothing here proves anything: a program over some of the columns is too low.
"""

import functools
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.grid import along_axis
from louq_core.bounds.service.moments import Rows

_ROUNDS, _NEW_COLUMNS = 25, 10_000
# A cell whose prices fall short of 1 by less than this gains too little for a column.
_LEAST_GAIN = 1e-7
_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-9}


class Unknown(NamedTuple):
    """A marginal that is only limited by one `system` of rows. Each of its columns lies in one of the `cells`."""

    system: Rows
    cells: Ints


class Coupling(NamedTuple):
    """`weights` (n,) on the marked `cells` (A, n). For each input, its cells' `prices` and their `marginals`."""

    cells: Ints
    weights: Floats
    prices: list[Floats]
    marginals: list[Floats]


def price_sums(prices: Sequence[Floats]) -> Floats:
    """On each cell of the grid, the sum of its inputs' prices."""
    return np.asarray(functools.reduce(np.add, (along_axis(part, k, len(prices)) for k, part in enumerate(prices))))


def best_coupling(
    marked: Mask, marginals: Sequence[Floats | Unknown], tolerance: float
) -> Generator[None, None, Coupling | None]:
    """A coupling within about `tolerance` of the best, with prices that cover every marked cell.

    There is a pause after each program. None if HiGHS could solve none.
    """
    rng = np.random.default_rng(0)
    columns = _some_of(np.flatnonzero(marked), rng)
    best, least_cost = None, np.inf
    for _ in range(_ROUNDS):
        solved = _solve(np.array(np.unravel_index(columns, marked.shape)), marked.shape, marginals)
        if solved is None:
            break
        yield
        # Prices from earlier programs stay valid, so the cheapest are kept.
        prices = _covering(marked, solved.prices)
        cost = sum(float(own @ marginal) for own, marginal in zip(prices, solved.marginals, strict=True))
        if best is not None and least_cost < cost:
            prices, cost = best.prices, least_cost
        best, least_cost = solved._replace(prices=prices), cost
        if cost - solved.weights.sum() <= tolerance:
            break
        gains = np.where(marked, 1 - price_sums(solved.prices), 0.0)
        promising = _some_of(np.flatnonzero(gains >= _LEAST_GAIN), rng)
        if not len(promising):
            break
        columns = np.union1d(columns, np.append(promising, _best_in_each_strip(gains)))
    return best


def _covering(marked: Mask, prices: list[Floats]) -> list[Floats]:
    """Each input's prices in turn, made the least that bring every marked cell's sum to 1."""
    prices = list(prices)
    for axis, count in enumerate(marked.shape):
        prices[axis] = np.zeros(count)
        shortfall = np.where(marked, 1 - price_sums(prices), 0.0)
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


def _solve(cells: Ints, shape: tuple[int, ...], marginals: Sequence[Floats | Unknown]) -> Coupling | None:
    """The variables are the marked cells' weights, then each unknown marginal's. No input's cell may be overdrawn."""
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
    matrix = sparse.block_array(blocks, format="csr")
    if not matrix.shape[1]:
        return Coupling(cells, np.zeros(0), [np.zeros(count) for count in shape], limits)
    cost = np.where(np.arange(matrix.shape[1]) < cells.shape[1], -1.0, 0.0)
    found = linprog(cost, A_ub=matrix, b_ub=np.concatenate(limits), method="highs-ipm", options=_OPTIONS)
    if not found.success:
        return None

    sizes = [cells.shape[1], *(len(part.cells) for part in unknown.values())]
    weights, *chosen = np.split(np.maximum(found.x, 0), np.cumsum(sizes)[:-1])
    prices = np.split(np.maximum(-found.ineqlin.marginals, 0), np.cumsum(shape))[:-1]
    by_cell = limits[: len(shape)]
    for (axis, part), columns in zip(unknown.items(), chosen, strict=True):
        by_cell[axis] = np.bincount(part.cells, columns, shape[axis]) / columns.sum()
    return Coupling(cells[:, weights > 0], weights[weights > 0], prices, by_cell)
