"""Cutting undecided cells in two. Where they are cut affects speed only."""

from collections.abc import Sequence

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.cells import Cells, Settled
from louq_core.bounds.service.known import Known
from louq_core.knowledge.envelope import Envelope

# Trimming leaves a cell about as thick along the exact input as the others make it. It is cut there only if it is
# this many times thicker, which shows that it holds more than one border.
_THICK = 2.0


def choose_cuts(known: Sequence[Known], settled: Settled) -> tuple[Ints, Mask]:
    """For each cell, the input along which its cones swing most, and whether rounding leaves room for a cut there."""
    cells = settled.cells
    swings = np.where(settled.matters, settled.swings, 0.0)
    rows = _rows_to_cut(known, np.maximum.reduceat(swings, cells.starts, axis=1))
    each = np.arange(len(rows))
    return rows, np.nextafter(cells.low[rows, each], np.inf) < cells.high[rows, each]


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
