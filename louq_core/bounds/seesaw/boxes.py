"""Cutting a node's box in two. The `left` and `right` copies must cover it between them."""

from typing import Any

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes, require_numbers


def atom_fields(inputs: int) -> list[tuple[Any, ...]]:
    """The fields of a node over two atoms for each input: its bound, their box, and the order of each pair."""
    return [
        ("bound", float),
        ("low", float, (2 * inputs,)),
        ("high", float, (2 * inputs,)),
        ("order", np.int8, (inputs,)),
    ]


def cut_box(left: Nodes, right: Nodes, chosen: Mask, variable: Ints, place: Floats) -> None:
    """Where `chosen`, end the left copy's box, and begin the right one's, at `place` along `variable`."""
    left["high"][chosen, variable[chosen]] = place[chosen]
    right["low"][chosen, variable[chosen]] = place[chosen]


def cut_order(left: Nodes, right: Nodes, chosen: Mask, axis: Ints) -> None:
    """Where `chosen`, put atom 1 of input `axis` below atom 0 in the left copy, and above in the right."""
    left["order"][chosen, axis[chosen]] = -1
    right["order"][chosen, axis[chosen]] = 1


def joined(parts: list[Nodes]) -> Nodes:
    """The nodes of all `parts`. NumPy joins records field by field, and plain bytes many times faster."""
    as_bytes = np.dtype((np.void, parts[0].itemsize))
    return np.concatenate([part.view(as_bytes) for part in parts]).view(parts[0].dtype)


def trim_to_order(nodes: Nodes) -> Nodes:
    """Trim each box to the atoms that can be in their fixed order, and prune the boxes that hold none.

    The upper atom cannot lie below all of the lower one's range, nor the lower above all of the upper one's.
    """
    low, high, order = nodes["low"], nodes["high"], nodes["order"]
    atoms_0, atoms_1 = np.s_[:, ::2], np.s_[:, 1::2]
    for sign, under, over in ((1, atoms_0, atoms_1), (-1, atoms_1, atoms_0)):
        np.maximum(low[over], low[under], out=low[over], where=order == sign)
        np.minimum(high[under], high[over], out=high[under], where=order == sign)
    require_numbers(low, high)
    return nodes.compress((low <= high).all(axis=1))
