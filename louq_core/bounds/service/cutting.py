"""Cutting undecided cells in two. Where they are cut affects speed only."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.cells import Cells, Settled
from louq_core.bounds.service.columns import LONGEST_LIST
from louq_core.bounds.service.known import Known
from louq_core.knowledge.envelope import Envelope

# Trimming leaves a cell about as thick along the exact input as the others make it. It is cut there only if it is
# this many times thicker, which shows that it holds more than one border.
_THICK = 2.0
# If it is thinner than this, the border runs along the exact input, and columns would gain little.
_THIN = 0.5


class Cuts(NamedTuple):
    """For n cells: the `rows` of the inputs to cut, and whether rounding leaves room for that.

    A cell `suits_columns` if its list is short, and a regular grid would leave each column as thin as it is narrow.
    """

    rows: Ints
    have_room: Mask
    suits_columns: Mask


def choose_cuts(known: Sequence[Known], settled: Settled) -> Cuts:
    """Each cell is cut along the input on which its cones swing most."""
    cells = settled.cells
    swings = np.maximum.reduceat(np.where(settled.matters, settled.swings, 0.0), cells.starts, axis=1)
    rows, each = _rows_to_cut(known, swings), np.arange(len(cells.owners))
    have_room = np.nextafter(cells.low[rows, each], np.inf) < cells.high[rows, each]
    is_discrete = np.array([part.atoms is not None for part in known])
    is_short = np.add.reduceat(settled.matters, cells.starts, dtype=np.intp) <= LONGEST_LIST
    is_smooth = np.isfinite(swings).all(axis=0) & ~swings[is_discrete].any(axis=0)
    is_crossed = (rows < len(known) - 1) & (swings[-1] >= _THIN * swings[:-1].sum(axis=0))
    return Cuts(rows, have_room, is_short & is_smooth & is_crossed)


def halves(envelope: Envelope, known: Sequence[Known], cells: Cells, rows: Ints, swings: Floats) -> Cells:
    """Two cells for each, cut along the input in `rows` (n,). `swings` (A, E) show where cones jump."""
    left_high, right_low = cells.high.copy(), cells.low.copy()
    for row, part in enumerate(known):
        chosen = rows == row
        if chosen.any():
            place, at_jump = _places(envelope, part, cells, row, swings[row])
            ends = _ends_at(part, place[chosen], at_jump[chosen], cells.low[row, chosen], cells.high[row, chosen])
            left_high[row, chosen], right_low[row, chosen] = ends
    return Cells(
        owners=np.tile(cells.owners, 2),
        low=np.hstack([cells.low, right_low]),
        high=np.hstack([left_high, cells.high]),
        lengths=np.tile(cells.lengths, 2),
        cones=np.tile(cells.cones, 2),
        tips=np.tile(cells.tips, 2),
    )


def _rows_to_cut(known: Sequence[Known], swings: Floats) -> Ints:
    if known[-1].atoms is not None:
        return np.asarray(swings.argmax(axis=0))
    if len(known) == 1:
        return np.zeros(swings.shape[1], dtype=np.intp)
    across = swings[:-1].sum(axis=0)
    is_thick = (swings[-1] > _THICK * across) | (across == 0)
    return np.where(is_thick, len(known) - 1, swings[:-1].argmax(axis=0))


def _places(envelope: Envelope, part: Known, cells: Cells, row: int, swings: Floats) -> tuple[Floats, Mask]:
    """Each cell's middle; or, if some of its cones jump along this input, the site of the jump nearest to that."""
    middle = (cells.low[row] + cells.high[row]) / 2
    jumps = np.isinf(swings)
    if not jumps.any():
        return middle, np.zeros(len(middle), dtype=bool)
    sites = envelope.sites[cells.cones, part.axis]
    distance = np.where(jumps, np.abs(sites - cells.for_entries(middle)), np.inf)
    least_distance = np.minimum.reduceat(distance, cells.starts)
    is_nearest = distance == cells.for_entries(least_distance)
    nearest = np.maximum.reduceat(np.where(is_nearest, sites, -np.inf), cells.starts)
    at_jump = np.isfinite(least_distance)
    return np.where(at_jump, nearest, middle), at_jump


def _ends_at(part: Known, place: Floats, at_jump: Mask, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Where the left half ends and the right half begins. Between them they hold all of the cell's weight.

    The site of a jump along a continuous input goes to neither half; `Known.mass_error` allows for that.
    """
    if part.atoms is not None:
        values = part.atoms.values
        first_right = np.minimum(values.searchsorted(place, "right"), values.searchsorted(high))
        return values[first_right - 1], values[first_right]
    before = np.maximum(np.nextafter(place, -np.inf), low)
    after = np.minimum(np.nextafter(place, np.inf), high)
    return np.where(at_jump, before, place), np.where(at_jump, after, place)
