"""Finishing a cell in which only one cone matters, by the distribution of a sum.

That cone is its tip plus one term for each input, and the terms are independent. Each term but the exact input's is
sorted into bins of one common height. Columns whose bins' numbers have the same sum then have the same limits on their
offset, so a convolution merges them: A inputs in n bins each cost about A × n columns, and not n^A.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from louq_core.arrays import Floats, Ints
from louq_core.bounds.frontier import require_numbers
from louq_core.bounds.service.cells import Cells
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.stretches import stretches_below_zero
from louq_core.knowledge.envelope import Envelope
from louq_core.tolerances import EVALUATION_ERROR

BINS = 48
# So many cells are worked on at once, which fits a processor's cache.
_CELLS = 128
# The rule is tested against closed forms up to so many inputs.
_MOST_INPUTS = 5


def suits_sums(known: Sequence[Known]) -> bool:
    """The terms must be finite and the inputs continuous. With two inputs there are no columns to merge."""
    is_smooth = all(part.atoms is None and part.rises.linear[part.axis] for part in known)
    return is_smooth and 2 < len(known) <= _MOST_INPUTS


def by_sums(envelope: Envelope, known: Sequence[Known], cells: Cells) -> tuple[Floats, Floats]:
    """For n cells that list one cone each, the probability (n,) inside the region, and undecided."""
    inside, undecided = np.empty(len(cells.owners)), np.empty(len(cells.owners))
    for start in range(0, len(cells.owners), _CELLS):
        some = slice(start, start + _CELLS)
        inside[some], undecided[some] = _by_sums(
            envelope, known, cells.low[:, some], cells.high[:, some], cells.cones[some], cells.tips[some]
        )
    return inside, undecided


def _by_sums(
    envelope: Envelope, known: Sequence[Known], low: Floats, high: Floats, cones: Ints, tips: Floats
) -> tuple[Floats, Floats]:
    *across, exact = known
    limits = [envelope.over(part.axis, low[row], high[row], cones) for row, part in enumerate(across)]
    height = np.max([greatest - least for least, greatest in limits], axis=0) / BINS

    histograms = []
    for row, (part, (least, _)) in enumerate(zip(across, limits, strict=True)):
        inner_edges = least + height * np.arange(1, BINS)[:, None]
        under = _mass_below_zero(envelope, part, low[row], high[row], cones, -inner_edges)
        whole = part.mass(low[row], high[row])
        histograms.append(np.diff(under, axis=0, prepend=0, append=whole[None]))
    weights = histograms[0]
    for histogram in histograms[1:]:
        weights = convolved(weights, histogram)

    # Where the bins' numbers sum to j, each term is at most one bin above its bin's floor. So the offset lies between
    # level j and level j + A.
    levels = tips + sum(least for least, _ in limits) + height * np.arange(len(weights) + len(across))[:, None]
    outside = _mass_below_zero(envelope, exact, low[-1], high[-1], cones, levels)
    maybe_outside, surely_outside = outside[: len(weights)], outside[len(across) :]
    whole = exact.mass(low[-1], high[-1])
    inside = (weights * (whole - maybe_outside)).sum(axis=0)
    undecided = (weights * (maybe_outside - surely_outside)).sum(axis=0)
    require_numbers(inside, undecided)
    # These are differences of probabilities, which err in proportion to the cell's weight, however little is left.
    rounding = EVALUATION_ERROR * weights.sum(axis=0) * whole
    return inside - rounding, undecided + 2 * rounding


def _mass_below_zero(
    envelope: Envelope, part: Known, low: Floats, high: Floats, cones: Ints, offsets: Floats
) -> Floats:
    """The probability (J, n) that the input lies in its cell, and its term plus each of `offsets` (J, n) is below 0."""
    first, last = stretches_below_zero(envelope, part.axis, cones, offsets)
    first = np.minimum(np.maximum(first, low), high)
    return part.mass(first, np.minimum(np.maximum(last, first), high))


def convolved(first: Floats, second: Floats) -> Floats:
    """The histograms (I + J − 1, n) of the sums of n pairs of independent numbers, from theirs, (I, n) and (J, n)."""
    padding = np.zeros((len(second) - 1, second.shape[1]))
    windows = sliding_window_view(np.vstack([padding, first, padding]), len(second), axis=0)
    return np.asarray(np.einsum("snj,jn->sn", windows, second[::-1]))
