"""Limits on an envelope's mean within each cell of a grid, over the known inputs and at any setting of the others.

A cone is a sum of one term for each input, so its mean in a cell is the sum of their means. A model is its value at the
cell's middle plus slopes times steps. Where one of these is the least all over a cell, the envelope's mean there is
known almost exactly, so halving the cells quarters the gap.
"""

import functools
import math
from collections.abc import Generator, Sequence

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.grid import along_axis
from louq_core.bounds.service.means.known import Ranged, Slivers
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.clip import Clip
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.rises import Rises
from louq_core.tolerances import POWER_ERROR, ROUNDING

# So many cells times cones make one step, and so many cells of a model.
_STEP_ENTRIES, _STEP_CELLS = 500_000, 8192


def lesser(first: Ranged, second: Ranged) -> Ranged:
    """The lesser of two functions. It lies under each, and no further under one than that can exceed the other."""
    least = np.minimum(first.least, second.least)
    mean_low = least
    with np.errstate(invalid="ignore"):  # ∞ − ∞ says nothing, and is passed over
        for one, other in ((first, second), (second, first)):
            mean_low = np.fmax(mean_low, one.mean_low - np.maximum(one.greatest - other.least, 0))
    return Ranged(
        least, mean_low, np.minimum(first.mean_high, second.mean_high), np.minimum(first.greatest, second.greatest)
    )


def cell_means(envelope: Envelope, slivers: Sequence[Slivers], ranges: Floats) -> Generator[None, None, Ranged]:
    """For independent inputs. A model's clip is not carried along the slopes, which could only lower the envelope."""
    cones = yield from _of_cones(envelope.cones, slivers)
    if (clip := envelope.model) is None:
        return cones
    model = yield from _of_model(clip, envelope.rises, slivers, ranges)
    limit = _constant(clip.limit, cones.least.shape)
    if clip.on_difference:
        return lesser(_sum(cones, model), limit)
    return lesser(cones, _sum(model, limit))


def _constant(value: float, shape: Sequence[int]) -> Ranged:
    values = np.full(shape, value)
    return Ranged(values, values, values, values)


def _sum(first: Ranged, second: Ranged) -> Ranged:
    """Where the first or the second is +∞ all over a cell, so is the sum, however low the other's limit."""

    def added(one: Floats, other: Floats, outward: int) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            total = one + other
            padded = total + outward * ROUNDING * (np.abs(one) + np.abs(other))
        return np.where(np.isfinite(total), padded, np.where(np.isnan(total), np.inf, total))

    return Ranged(*map(added, first, second, (-1, -1, 1, 1)))


def _of_cones(envelope: Envelope, slivers: Sequence[Slivers]) -> Generator[None, None, Ranged]:
    cones = np.arange(len(envelope.tips))[:, None, None]
    terms = [own.averaged(*envelope.over(axis, own.low, own.high, cones)) for axis, own in enumerate(slivers)]
    found = _constant(np.inf, [len(own.low) for own in slivers])
    for cone, tip in enumerate(envelope.tips):
        tables = [[along_axis(table[cone], axis, len(terms)) for table in term] for axis, term in enumerate(terms)]
        sums = (functools.reduce(np.add, by_input, tip) for by_input in zip(*tables, strict=True))
        found = lesser(found, Ranged(*sums))
        if (cone + 1) % max(1, _STEP_ENTRIES // found.least.size) == 0:
            yield
    return found


def _of_model(clip: Clip, rises: Rises, slivers: Sequence[Slivers], ranges: Floats) -> Generator[None, None, Ranged]:
    """With slopes g about the middle c, the mean is M(c) + Σ_k mean of g_k × (x_k − c_k).

    A step up and a step down each keep their sign, so each one's mean lies in (limits of g) × (its mean length).
    """
    tables = [_steps_from_middles(rises, axis, own, ranges[axis]) for axis, own in enumerate(slivers)]
    shape = [len(own.low) for own in slivers]
    found = np.empty((4, math.prod(shape)))
    for start in range(0, found.shape[1], _STEP_CELLS):
        cells = np.arange(start, min(start + _STEP_CELLS, found.shape[1]))
        columns = [table[:, own] for table, own in zip(tables, np.unravel_index(cells, shape), strict=True)]
        low, high, middle, *steps = np.stack(columns, axis=-1)
        values, slopes = clip.formula.slopes_over(low, high)
        mean = clip.formula.over(middle, middle)
        with np.errstate(all="ignore"):
            changes = iv.subtract(iv.multiply(slopes, Interval(*steps[:2])), iv.multiply(slopes, Interval(*steps[2:])))
            for axis in np.flatnonzero(clip.formula.uses):
                mean = iv.add(mean, Interval(changes.low[:, axis], changes.high[:, axis]))
        values, mean = iv.signed(clip.sign, values), iv.signed(clip.sign, mean)
        found[:, cells] = values.low, np.maximum(values.low, mean.low), np.minimum(values.high, mean.high), values.high
        yield
    return Ranged(*found.reshape(4, *shape))


def _steps_from_middles(rises: Rises, axis: int, slivers: Slivers, ends: Floats) -> Floats:
    """For each cell (7, n), in the user's units: its ends, its middle, and limits on the mean steps up and down."""
    low, high = rises.value(axis, slivers.low), rises.value(axis, slivers.high)
    rounding = POWER_ERROR if rises.logarithmic[axis] else ROUNDING
    low, high = (low - rounding * np.abs(low)).clip(*ends), (high + rounding * np.abs(high)).clip(*ends)
    middles = (low[:, :1] / 2 + high[:, -1:] / 2).clip(low[:, :1], high[:, -1:])
    up = slivers.averaged(np.maximum(low - middles, 0), np.maximum(high - middles, 0))
    down = slivers.averaged(np.maximum(middles - high, 0), np.maximum(middles - low, 0))
    lengths = [*iv.as_typed(up.mean_low, up.mean_high), *iv.as_typed(down.mean_low, down.mean_high)]
    return np.array([low[:, 0], high[:, -1], middles[:, 0], *lengths])
