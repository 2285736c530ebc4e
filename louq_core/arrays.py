"""Names for the array types, and one helper. Shapes stand in the docstrings."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]


def distinct_rows(table: Floats) -> tuple[Floats, Ints]:
    """The distinct rows in rising order, and each row's place among them. It is far quicker than `np.unique`."""
    order = np.lexsort(table.T[::-1])
    ranked = table[order]
    is_new = np.append(True, (ranked[1:] != ranked[:-1]).any(axis=1))[: len(table)]
    places = np.empty(len(table), dtype=np.intp)
    places[order] = is_new.cumsum() - 1
    return ranked[is_new], places
