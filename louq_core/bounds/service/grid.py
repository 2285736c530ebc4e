"""A grid over all the inputs, and an envelope's limits on its cells."""

import functools
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.service.free import cut_evenly
from louq_core.bounds.service.known import Known
from louq_core.knowledge.clip import Clip
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.rises import Rises
from louq_core.tolerances import ROUNDING

# So many cells times cones make one step.
_STEP_ENTRIES = 5_000_000
# With a model so many cells do, and far fewer if its clip is carried along the slopes.
_MODEL_CELLS, _CARRIED_CELLS = 16_384, 512


@dataclass(frozen=True)
class Strips:
    """One input's cells between the coordinates `low` and `high`. A known input's have `masses`."""

    low: Floats
    high: Floats
    masses: Floats | None = None

    @staticmethod
    def between(rises: Rises, axis: int, low: Floats, high: Floats) -> "Strips":
        """For ends in the user's units."""
        return Strips(rises.coordinate(axis, low), rises.coordinate(axis, high))


def known_strips(part: Known, count: int) -> Strips:
    """About so many cells for all of a known input's weight: half of equal weight, and half of equal width."""
    if part.atoms is not None:
        runs = np.array_split(part.atoms.values, min(count, len(part.atoms.values)))
        return _weighed(part, np.array([run[0] for run in runs]), np.array([run[-1] for run in runs]))
    levels = np.linspace(0, 1, max(count // 2, 2) + 1)[1:-1]
    by_weight = part.rises.coordinate(part.axis, part.marginal.quantiles(levels))
    by_width = np.linspace(part.low, part.high, max(count // 2, 1) + 1)
    edges = np.union1d(by_weight.clip(part.low, part.high), by_width)
    return _weighed(part, edges[:-1], edges[1:])


def halved(part: Known, strips: Strips, chosen: Ints) -> Strips:
    """A known input's cells, with the `chosen` ones cut in two."""
    chosen = chosen[strips.low[chosen] < strips.high[chosen]]
    if part.atoms is None:
        return _weighed(part, *cut_evenly(strips.low, strips.high, chosen, 2))
    values = part.atoms.values
    first_right = (values.searchsorted(strips.low[chosen]) + values.searchsorted(strips.high[chosen]) + 1) // 2
    return _weighed(part, np.union1d(strips.low, values[first_right]), np.union1d(strips.high, values[first_right - 1]))


def _weighed(part: Known, low: Floats, high: Floats) -> Strips:
    return Strips(low, high, part.mass(low, high))


def along_axis(values: Floats, axis: int, axes: int) -> Floats:
    """`values` (n,) shaped to broadcast along one of a grid's axes."""
    return values.reshape([-1 if other == axis else 1 for other in range(axes)])


def greatest_on(
    envelope: Envelope, grid: Sequence[Strips], *, level: float | None = None
) -> Generator[None, None, Floats]:
    """An upper limit of the envelope on each cell, with a pause after each step. `level` is as for `Envelope.at`."""
    if envelope.model is None:
        return (yield from _on_grid(envelope, grid, end=1))
    return (yield from _with_model(envelope.model, envelope.cones, grid, level)).high


def least_on(
    envelope: Envelope, grid: Sequence[Strips], *, level: float | None = None
) -> Generator[None, None, Floats]:
    """The least value of the envelope on each cell; with a model, a lower limit of it."""
    if envelope.model is None:
        return (yield from _on_grid(envelope, grid, end=0))
    return (yield from _with_model(envelope.model, envelope.cones, grid, level)).low


def _with_model(
    clip: Clip, cones: Envelope, grid: Sequence[Strips], level: float | None
) -> Generator[None, None, Interval]:
    least = yield from _on_grid(cones, grid, end=0)
    greatest = yield from _on_grid(cones, grid, end=1)
    ends = [_in_own_units(cones.rises, axis, strips, clip.ranges[axis]) for axis, strips in enumerate(grid)]
    limits = Interval(least.ravel(), greatest.ravel())
    at_once = _MODEL_CELLS if clip.carry is None else _CARRIED_CELLS
    for start in range(0, least.size, at_once):
        some = np.arange(start, min(start + at_once, least.size))
        cells = list(zip(ends, np.unravel_index(some, least.shape), strict=True))
        low, high = (np.array([own[end][cell] for own, cell in cells]).T for end in (0, 1))
        of_cones = Interval(limits.low[some], limits.high[some])
        limits.low[some], limits.high[some] = clip.applied(of_cones, Interval(low, high), level=level)
        if start:
            yield
    return Interval(limits.low.reshape(least.shape), limits.high.reshape(least.shape))


def _in_own_units(rises: Rises, axis: int, strips: Strips, ends: Floats) -> Interval:
    """The way back from a logarithm magnifies its rounding, so those cells are widened, within the range's `ends`."""
    low, high = rises.value(axis, strips.low), rises.value(axis, strips.high)
    if not rises.logarithmic[axis]:
        return Interval(low, high)
    rounding = ROUNDING * rises.sizes[axis]
    return Interval((low * (1 - rounding)).clip(*ends), (high * (1 + rounding)).clip(*ends))


def _on_grid(envelope: Envelope, grid: Sequence[Strips], end: int) -> Generator[None, None, Floats]:
    cones = np.arange(len(envelope.tips))[:, None]
    adds = [envelope.over(axis, strips.low, strips.high, cones)[end] for axis, strips in enumerate(grid)]
    values = np.full([len(strips.low) for strips in grid], np.inf)
    for cone, tip in enumerate(envelope.tips):
        parts = [along_axis(table[cone], axis, len(grid)) for axis, table in enumerate(adds)]
        np.minimum(values, functools.reduce(np.add, parts, tip), out=values)
        if (cone + 1) % max(1, _STEP_ENTRIES // values.size) == 0:
            yield
    return values
