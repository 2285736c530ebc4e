"""The two limits on a region's probability, from its cells on a grid.

Inputs that are *tied* may depend on each other in any way. Each of the others is independent of all the rest.
"""

from collections.abc import Callable, Collection, Generator, Mapping, Sequence

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.chain.axes import Axis, BareAxis, FactAxis, KnownAxis
from louq_core.bounds.chain.link import LinkAxis
from louq_core.bounds.chain.placing import Placing
from louq_core.bounds.chain.slabs import least_in_runs
from louq_core.bounds.service.couplings import best_coupling, price_sums
from louq_core.tolerances import LEAST_DIVISOR, SUM_ERROR

_SWEEPS = 2
# A fold lets an inner input adapt to the outer ones, which costs least in this order.
_INNERMOST_FIRST = (KnownAxis, LinkAxis, FactAxis, BareAxis)


def along(values: Floats, axis: int, reduce: Callable[[Floats], Floats]) -> Floats:
    """`reduce`, which takes (U, cells) to (U,) or (U, R), applied along one `axis` of `values`. That axis stays."""
    moved = np.moveaxis(values, axis, -1)
    reduced = reduce(moved.reshape(-1, moved.shape[-1]))
    return np.moveaxis(reduced.reshape(*moved.shape[:-1], -1), -1, axis)


def fold_order(axes: Sequence[Axis]) -> list[int]:
    return sorted(range(len(axes)), key=lambda k: _INNERMOST_FIRST.index(type(axes[k])))


def upper_limit(
    axes: Sequence[Axis], tied: Collection[int], touched: Floats, tolerance: float
) -> Generator[None, None, float]:
    """From values that are 1 on every cell that touches the region.

    The independent inputs are folded first. A tied one that is bare is taken at its worst. For the others, any prices
    whose sum covers each cell's value give a bound: the sum of the inputs' greatest mean prices.
    """
    coupled = [k for k in sorted(tied) if not isinstance(axes[k], BareAxis)]
    for k in sorted(fold_order(axes), key=lambda k: (k in tied, k in coupled)):
        if k not in coupled or len(coupled) == 1:
            touched = along(touched, k, axes[k].fold)
    if len(coupled) < 2 or not touched.any():
        return float(touched.max())
    worth = touched.reshape([axes[k].size for k in coupled])
    coupling = yield from best_coupling(worth, [axes[k].marginal() for k in coupled], tolerance)
    if coupling is None:
        return 1.0
    means = [float(axes[k].fold(prices[None])[0]) for k, prices in zip(coupled, coupling.prices, strict=True)]
    uncovered = max(0.0, float((worth - price_sums(coupling.prices)).max()))
    return (sum(means) + uncovered) * (1 + SUM_ERROR)


def placings_by_turns(axes: Sequence[Axis], inside: Floats, hopes: Sequence[Floats]) -> dict[int, Placing]:
    """A distribution for each input, such that their product gives the cells `inside` the region much weight.

    Each starts from its `hopes`, one value for each of its cells.
    """
    placings = {k: axis.place(hopes[k]) for k, axis in enumerate(axes)}
    free = [k for k in fold_order(axes) if not isinstance(axes[k], KnownAxis)]
    inside = _placed(inside, {k: placings[k] for k in placings.keys() - free})
    for k in free * (_SWEEPS if len(free) > 1 else 1):
        values = _placed(inside, {other: placings[other] for other in free if other != k}).ravel()
        if values.any():
            placings[k] = axes[k].place(values)
    return placings


def _placed(values: Floats, placings: Mapping[int, Placing]) -> Floats:
    for k, placing in placings.items():
        values = along(values, k, placing.least_mean)
    return values


def lower_limit(
    axes: Sequence[Axis], tied: Collection[int], inside: Floats, placings: Mapping[int, Placing], tolerance: float
) -> Generator[None, None, float]:
    """From values that are 1 only on cells that lie wholly in the region, and a distribution for each input."""
    rounding = sum(axis.rounding for axis in axes if isinstance(axis, KnownAxis))
    inside = _placed(inside, {k: placings[k] for k in fold_order(axes) if k not in tied})
    found = float(_placed(inside, {k: placings[k] for k in tied}).max())
    if tied and inside.any():
        found = max(found, (yield from _best_coupled(axes, sorted(tied), inside, placings, tolerance)))
    return max(0.0, found * (1 - SUM_ERROR) - rounding)


def _best_coupled(
    axes: Sequence[Axis], tied: list[int], inside: Floats, placings: Mapping[int, Placing], tolerance: float
) -> Generator[None, None, float]:
    coupled = [k for k in tied if not isinstance(axes[k], BareAxis)]
    inside = inside.max(axis=tuple(k for k in tied if k not in coupled), keepdims=True)
    for k in coupled:
        inside = np.moveaxis(least_in_runs(np.moveaxis(inside, k, -1), placings[k].first, placings[k].last), -1, k)
    marginals = [placings[k].weights for k in coupled]
    worth = inside.reshape([len(weights) for weights in marginals])
    coupling = yield from best_coupling(worth, marginals, tolerance)
    if coupling is None:
        return 0.0
    weights = coupling.weights
    for cells, marginal in zip(coupling.cells, marginals, strict=True):  # the solver's rounding may overdraw a cell
        drawn = np.bincount(cells, weights, len(marginal))
        weights = weights * np.minimum(1, marginal / np.maximum(drawn, LEAST_DIVISOR))[cells]
    return float(worth[tuple(coupling.cells)] @ weights)
