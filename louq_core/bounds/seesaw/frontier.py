"""The open boxes of a branch and bound, and how a box is cut in two."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from louq_core.arrays import Floats, Ints, Mask

# Records with the fields `bound`, `low`, `high` and `order` at least.
Nodes = NDArray[Any]
_MEMORY = 160 << 20


def box_fields(inputs: int) -> list[tuple[Any, ...]]:
    """The fields that every node has: its bound, a box of 2K atoms, and the order of each pair."""
    return [
        ("bound", float),
        ("low", float, (2 * inputs,)),
        ("high", float, (2 * inputs,)),
        ("order", np.int8, (inputs,)),
    ]


class Frontier:
    """Open nodes, handed out best first.

    Near its memory limit it hands out the worst instead. Those close soonest, as in a depth-first
    search, so the store stops growing and no node is lost.
    """

    def __init__(self, roots: Nodes, memory: int = _MEMORY) -> None:
        self._nodes, self._bounds = roots.copy(), roots["bound"].copy()
        self._limit = memory // roots.itemsize
        self._closed = -np.inf

    def __len__(self) -> int:
        return int(np.count_nonzero(self._bounds > -np.inf))

    @property
    def bound(self) -> float:
        """The greatest bound of any node, open or closed."""
        return float(self._bounds.max(initial=self._closed))

    def close(self, level: float) -> None:
        """Drop the nodes whose bound is `level` or less. Their bounds still count."""
        done = self._bounds <= level
        self._closed = float(self._bounds.max(where=done, initial=self._closed))
        self._bounds[done] = -np.inf

    def take(self, count: int) -> Nodes:
        slots = np.flatnonzero(self._bounds > -np.inf)
        if len(slots) > count:
            key = self._bounds[slots] if len(slots) > self._limit else -self._bounds[slots]
            slots = slots[np.argpartition(key, count)[:count]]
        self._bounds[slots] = -np.inf
        return self._nodes[slots]

    def add(self, nodes: Nodes) -> None:
        free = np.flatnonzero(self._bounds == -np.inf)
        if len(free) < len(nodes):
            extra = len(nodes) + len(self._nodes) // 4
            self._nodes.resize(len(self._nodes) + extra, refcheck=False)
            self._bounds = np.append(self._bounds, np.full(extra, -np.inf))
            free = np.flatnonzero(self._bounds == -np.inf)
        self._nodes[free[: len(nodes)]] = nodes
        self._bounds[free[: len(nodes)]] = nodes["bound"]


def cut_atoms(left: Nodes, right: Nodes, chosen: Mask, variable: Ints, place: Floats) -> None:
    """Where `chosen`, end the left copy's box, and begin the right one's, at `place` along `variable`."""
    left["high"][chosen, variable[chosen]] = right["low"][chosen, variable[chosen]] = place[chosen]


def cut_order(left: Nodes, right: Nodes, chosen: Mask, axis: Ints) -> None:
    """Where `chosen`, put atom 1 of input `axis` below atom 0 in the left copy, and above in the right."""
    left["order"][chosen, axis[chosen]], right["order"][chosen, axis[chosen]] = -1, 1


def in_order(nodes: Nodes) -> Nodes:
    """Shrink each box to the atoms that can be in their fixed order, and drop boxes that hold none."""
    low, high, order = nodes["low"], nodes["high"], nodes["order"]
    for sign, under, over in ((1, np.s_[:, ::2], np.s_[:, 1::2]), (-1, np.s_[:, 1::2], np.s_[:, ::2])):
        np.maximum(low[over], low[under], out=low[over], where=order == sign)
        np.minimum(high[under], high[over], out=high[under], where=order == sign)
    kept: Nodes = nodes[(low <= high).all(axis=1)]
    return kept
