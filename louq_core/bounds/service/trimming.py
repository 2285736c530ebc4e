"""Trimming columns along the exact input to the part that is undecided.

A *column* is an interval of the exact input over a box of the others. Across that box each listed cone is its term in
the exact input plus an offset, which lies between a least and a greatest value.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import require_numbers
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.stretches import stretches_below_zero
from louq_core.knowledge.envelope import Envelope


class Lists(NamedTuple):
    """How to get from the columns' listed cones to the columns, and back."""

    least: Callable[[Floats], Floats]
    greatest: Callable[[Floats], Floats]
    spread: Callable[[Floats], Floats]


class Trimmed(NamedTuple):
    """Each column is undecided from `low` to `high`. The rest is as in `cells.Settled`, for the exact input."""

    low: Floats
    high: Floats
    inside: Floats
    undecided: Floats
    touches: Mask
    matters: Mask


def trim(
    envelope: Envelope,
    exact: Known,
    ends: tuple[Floats, Floats],
    cones: Ints,
    offsets: tuple[Floats, Floats],
    lists: Lists,
) -> Trimmed:
    """Take off each column's `ends` that are outside the region, and then those that are inside."""
    least, greatest = offsets
    low, high = _without_outside(*ends, *stretches_below_zero(envelope, exact.axis, cones, greatest), lists)

    first, last = stretches_below_zero(envelope, exact.axis, cones, least)
    require_numbers(first, last)
    matters = (first < last) & (first < lists.spread(high)) & (last > lists.spread(low))
    # No cone can be below 0 before the first of these stretches, or after the last.
    open_low = np.minimum(np.maximum(lists.least(np.where(matters, first, np.inf)), low), high)
    open_high = np.minimum(np.maximum(lists.greatest(np.where(matters, last, -np.inf)), open_low), high)

    inside = exact.mass(low, open_low) + exact.mass(open_high, high)
    return Trimmed(open_low, open_high, inside, exact.mass(open_low, open_high), low < high, matters)


def _without_outside(low: Floats, high: Floats, first: Floats, last: Floats, lists: Lists) -> tuple[Floats, Floats]:
    """An end that lies in a stretch where some cone is surely below 0 moves to that stretch's other end."""
    require_numbers(first, last)
    past_low = lists.greatest(np.where(first <= lists.spread(low), last, -np.inf))
    past_high = lists.least(np.where(last >= lists.spread(high), first, np.inf))
    new_low = np.minimum(np.maximum(past_low, low), high)
    return new_low, np.minimum(np.maximum(past_high, new_low), high)
