"""Boxes over the inputs of which only the range is known."""

from collections.abc import Sequence

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.service.model_cells import clip_in, moved_by, swings_over
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.peaks import halves, widest_swings
from louq_core.tolerances import LEAST_DIVISOR


def tips_over(envelope: Envelope, axes: Sequence[int], low: Floats, high: Floats) -> Floats:
    """The tips (n, N), with the most that the inputs `axes` can add in boxes (n, len(axes)), in the user's units."""
    cones = np.arange(len(envelope.tips))
    tips = np.tile(envelope.tips, (len(low), 1))
    for column, axis in enumerate(axes):
        start, end = (envelope.rises.coordinate(axis, ends[:, column, None]) for ends in (low, high))
        tips += envelope.over(axis, start, end, cones)[1]
    return tips


def middles(envelope: Envelope, axes: Sequence[int], low: Floats, high: Floats) -> Floats:
    """The boxes' middles, on each input's own scale."""
    logarithmic = envelope.rises.logarithmic[list(axes)]
    geometric = np.sqrt(np.abs(low)) * np.sqrt(np.abs(high))
    return np.asarray(np.where(logarithmic, geometric, (low + high) / 2).clip(low, high))


def bisected(envelope: Envelope, axes: Sequence[int], low: Floats, high: Floats) -> tuple[Floats, Floats, Ints]:
    """The boxes' halves, and the box that each came from. A box that is too small to cut comes back whole."""
    if envelope.model is not None and len(axes):
        return _bisected_by_model(envelope, list(axes), low, high)
    rises, each = envelope.rises, np.arange(len(low))
    middle = middles(envelope, axes, low, high)
    swings = np.zeros(low.shape)
    for column, axis in enumerate(axes):
        width = rises.coordinate(axis, high[:, column]) - rises.coordinate(axis, low[:, column])
        # A slope with no limit counts as one that spans the tips over the size of a coordinate.
        slope = rises.steepest[axis]
        if np.isinf(slope):
            slope = rises.steepest_finite[axis] + (np.abs(envelope.tips).max(initial=0) or 1) / max(
                rises.sizes[axis], LEAST_DIVISOR
            )
        swings[:, column] = slope * width ** rises.exponents[axis]
    swings[(middle == low) | (middle == high)] = 0
    cut = np.flatnonzero(swings.any(axis=1))
    if not len(cut):
        return low, high, each
    column = swings[cut].argmax(axis=1)
    left_high, right_low = high.copy(), low[cut]
    left_high[cut, column] = right_low[np.arange(len(cut)), column] = middle[cut, column]
    return np.vstack([low, right_low]), np.vstack([left_high, high[cut]]), np.append(each, cut)


def _bisected_by_model(envelope: Envelope, axes: list[int], low: Floats, high: Floats) -> tuple[Floats, Floats, Ints]:
    ranges = clip_in(envelope).ranges
    whole_low, whole_high = np.repeat(ranges.T[:, None], len(low), axis=1)
    whole_low[:, axes], whole_high[:, axes] = low, high
    widths = np.ptp(ranges, axis=1) * moved_by(envelope)
    cuts = widest_swings(swings_over(envelope, whole_low, whole_high)[:, axes], low, high, widths[axes])
    new_low, new_high, parents = halves(low, high, cuts)
    whole = np.flatnonzero(cuts < 0)
    return np.vstack([low[whole], new_low]), np.vstack([high[whole], new_high]), np.append(whole, parents)
