"""Shortening a cell's list: a cone that lies above another all over the cell is below 0 only where that one is.

Cones that run side by side stay on a list through many halvings, as each may be below 0 there. Their difference
hardly changes across the cell, so it tells them apart at once. Dropping a cone can never lower the upper limit.
"""

from collections.abc import Sequence

import numpy as np

from louq_core.arrays import Mask
from louq_core.bounds.service.cells import Cells
from louq_core.bounds.service.known import Known
from louq_core.knowledge.envelope import Envelope


def covered(envelope: Envelope, known: Sequence[Known], cells: Cells) -> Mask:
    """The entries (E,) whose cones are nowhere under their cell's lowest one, which is kept. The inputs are linear.

    Two cones' terms are one convex function, shifted. So their difference is monotone, and least at an end of the
    cell. That does not hold for a cone that stands for a physical limit, which takes no part.
    """
    terms = []
    for row, part in enumerate(known):
        sites = envelope.sites[cells.cones, part.axis]
        ends = cells.low[row], cells.high[row]
        terms.append([envelope.rises.along(part.axis, cells.for_entries(end) - sites) for end in ends])
    heights = cells.tips + sum(at_low + at_high for at_low, at_high in terms) / 2
    entries = np.arange(len(heights))
    is_lowest = heights == cells.for_entries(np.minimum.reduceat(heights, cells.starts))
    lowest = np.maximum.reduceat(np.where(is_lowest, entries, 0), cells.starts).repeat(cells.lengths)

    least_excess = cells.tips - cells.tips[lowest]
    for at_low, at_high in terms:
        least_excess += np.minimum(at_low - at_low[lowest], at_high - at_high[lowest])
    is_limit = np.asarray(envelope.flat.any(axis=1))[cells.cones]
    return np.asarray((least_excess >= 0) & (entries != lowest) & ~is_limit & ~is_limit[lowest])
