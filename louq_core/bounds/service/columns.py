"""Finishing a cell by cutting it into a regular grid of columns at once.

That is the same rule as for any cell. It costs less than the halvings that it replaces, because the columns
share their list of cones and each input's terms.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.cells import Cells
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.trimming import Lists, trim
from louq_core.knowledge.envelope import Envelope

# A cell is cut into about so many columns, if it lists no more cones than this.
_COLUMNS, LONGEST_LIST = 64, 5
# So many columns times cones are worked on at once, which fits a processor's cache.
_ENTRIES = 16_384
# A column's cones lie along the first axis.
_DENSE = Lists(partial(np.min, axis=0), partial(np.max, axis=0), np.asarray)


def parts_of(known: Sequence[Known]) -> list[int]:
    """Into how many parts each input but the exact one is cut. A discrete input is left whole."""
    continuous = [part.atoms is None for part in known[:-1]]
    each = round(_COLUMNS ** (1 / max(1, sum(continuous))))
    return [each if is_continuous else 1 for is_continuous in continuous]


def by_columns(envelope: Envelope, known: Sequence[Known], cells: Cells) -> tuple[Floats, Floats, Mask]:
    """For each cell, the probability inside the region and undecided, and whether it touches the region."""
    count, starts = len(cells.owners), cells.starts
    inside, undecided, touches = np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool)
    for length in np.unique(cells.lengths).tolist():
        alike, step = np.flatnonzero(cells.lengths == length), _ENTRIES // (_COLUMNS * length)
        for chosen in np.split(alike, range(step, len(alike), step)):
            entries = starts[chosen] + np.arange(length)[:, None]
            low, high = cells.low[:, chosen], cells.high[:, chosen]
            least, greatest, weights = _offsets(envelope, known, low, high, cells.cones[entries], cells.tips[entries])
            trimmed = trim(
                envelope, known[-1], (low[-1], high[-1]), cells.cones[entries][:, None], (least, greatest), _DENSE
            )
            inside[chosen] = (weights * trimmed.inside).sum(axis=0)
            undecided[chosen] = (weights * trimmed.undecided).sum(axis=0)
            touches[chosen] = trimmed.touches.any(axis=0)
    return inside, undecided, touches


def _offsets(
    envelope: Envelope, known: Sequence[Known], low: Floats, high: Floats, cones: Ints, tips: Floats
) -> tuple[Floats, Floats, Floats]:
    """The least and greatest offsets (L, columns, n) of n cells' `cones` (L, n), and the columns' weights."""
    length, count = cones.shape
    least, greatest, weights = tips[:, None], tips[:, None], np.ones((1, count))
    for row, (part, parts) in enumerate(zip(known, parts_of(known), strict=False)):
        edges = np.minimum(np.linspace(low[row], high[row], parts + 1), high[row])
        adds_least, adds_most = envelope.over(part.axis, edges[:-1], edges[1:], cones[:, None])
        least = (least[:, :, None] + adds_least[:, None]).reshape(length, -1, count)
        greatest = (greatest[:, :, None] + adds_most[:, None]).reshape(length, -1, count)
        weights = (weights[:, None] * part.mass(edges[:-1], edges[1:])).reshape(-1, count)
    return least, greatest, weights
