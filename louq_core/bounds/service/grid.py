"""A grid over all the inputs, and an envelope's limits on its cells."""

import functools
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.service.free import cut_evenly
from louq_core.bounds.service.known import Known
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.rises import Rises

# So many cells times cones make one step.
_STEP_ENTRIES = 5_000_000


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


def greatest_on(envelope: Envelope, grid: Sequence[Strips]) -> Generator[None, None, Floats]:
    """An upper limit of the envelope on each cell, with a pause after each step."""
    return _on_grid(envelope, grid, end=1)


def least_on(envelope: Envelope, grid: Sequence[Strips]) -> Generator[None, None, Floats]:
    """The least value of the envelope on each cell."""
    return _on_grid(envelope, grid, end=0)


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
