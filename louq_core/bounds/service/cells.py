"""Cells over the known inputs, and the rules that settle part of a cell as inside or outside the region."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import require_numbers
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.trimming import Lists, trim
from louq_core.knowledge.envelope import Envelope


@dataclass(frozen=True)
class Cells:
    """n boxes over A known inputs, each with a list of the cones that may be below 0 in it.

    The lists stand end to end, E entries in all, and none is empty.

    Attributes:
        owners: Which integral each cell belongs to, shape (n,).
        low: Coordinates, shape (A, n), as is `high`.
        lengths: Of the lists, shape (n,).
        cones: Shape (E,).
        tips: The cones' tips in that integral, shape (E,).
    """

    owners: Ints
    low: Floats
    high: Floats
    lengths: Ints
    cones: Ints
    tips: Floats

    @cached_property
    def starts(self) -> Ints:
        return np.asarray(self.lengths.cumsum() - self.lengths)

    def for_entries(self, values: Floats) -> Floats:
        """One value for each cell, repeated for each of its entries."""
        return values.repeat(self.lengths)

    def only(self, chosen: Mask, entries: Mask | None = None) -> Self:
        """The `chosen` cells, with only those of their `entries` that are marked."""
        kept = chosen.repeat(self.lengths)
        lengths = self.lengths
        if entries is not None:
            kept &= entries
            lengths = np.add.reduceat(entries, self.starts, dtype=np.intp)
        return replace(
            self,
            owners=self.owners[chosen],
            low=self.low[:, chosen],
            high=self.high[:, chosen],
            lengths=lengths[chosen],
            cones=self.cones[kept],
            tips=self.tips[kept],
        )


@dataclass(frozen=True)
class Settled:
    """What the rules leave of n cells.

    Attributes:
        cells: Each trimmed to its undecided part, which may be empty.
        inside: The probability of the parts that are proved inside the region, shape (n,).
        undecided: That of the undecided parts, shape (n,).
        touches: The cells that are not proved wholly outside the region, shape (n,).
        matters: The entries that may be below 0 in an undecided part, shape (E,).
        swings: How much each entry's cone varies along each input, shape (A, E); NaN where it is infinite throughout.
    """

    cells: Cells
    inside: Floats
    undecided: Floats
    touches: Mask
    matters: Mask
    swings: Floats


def settle(envelope: Envelope, known: Sequence[Known], cells: Cells) -> Settled:
    """Apply the rules to each cell. If any input is continuous, the last one must be, and is treated exactly."""
    is_exact = known[-1].atoms is None
    across = known[:-1] if is_exact else known
    least, greatest, weight = cells.tips.copy(), cells.tips.copy(), np.ones(len(cells.owners))
    swings = np.zeros((len(known), len(cells.cones)))
    for row, part in enumerate(across):
        low, high = cells.low[row], cells.high[row]
        adds_least, adds_most = envelope.over(part.axis, cells.for_entries(low), cells.for_entries(high), cells.cones)
        least += adds_least
        greatest += adds_most
        weight *= part.mass(low, high)
        swings[row] = _swing(adds_least, adds_most)
    require_numbers(least, greatest, weight)
    if is_exact:
        return _settle_along_last(envelope, known[-1], cells, least, greatest, weight, swings)
    return _settle_whole(cells, least, greatest, weight, swings)


def _swing(least: Floats, greatest: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # such a cone is never below 0, and leaves the list
        return greatest - least


def _settle_whole(cells: Cells, least: Floats, greatest: Floats, weight: Floats, swings: Floats) -> Settled:
    """A cell is outside if one cone is below 0 all over it, and inside if none is anywhere in it."""
    touches = ~np.logical_or.reduceat(greatest < 0, cells.starts)
    matters = least < 0
    is_inside = ~np.logical_or.reduceat(matters, cells.starts)
    inside, undecided = np.where(is_inside, weight, 0.0), np.where(touches & ~is_inside, weight, 0.0)
    return Settled(cells, inside, undecided, touches, matters, swings)


def _settle_along_last(
    envelope: Envelope, exact: Known, cells: Cells, least: Floats, greatest: Floats, weight: Floats, swings: Floats
) -> Settled:
    starts = cells.starts
    lists = Lists(
        partial(np.minimum.reduceat, indices=starts), partial(np.maximum.reduceat, indices=starts), cells.for_entries
    )
    trimmed = trim(envelope, exact, (cells.low[-1], cells.high[-1]), cells.cones, (least, greatest), lists)
    low, high = cells.for_entries(trimmed.low), cells.for_entries(trimmed.high)
    swings[-1] = _swing(*envelope.over(exact.axis, low, high, cells.cones))
    cells = replace(
        cells, low=np.vstack([cells.low[:-1], trimmed.low]), high=np.vstack([cells.high[:-1], trimmed.high])
    )
    return Settled(cells, weight * trimmed.inside, weight * trimmed.undecided, trimmed.touches, trimmed.matters, swings)
