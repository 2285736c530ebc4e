"""The open nodes of a branch and bound, and the only ways in which a node's bound falls or the node is dropped."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from louq_core.arrays import Floats, Mask
from louq_core.bounds.bracket import BrokenProof

# Records with the field `bound` at least. A bound of −∞ says that the node is proved to hold no candidate.
Nodes = NDArray[Any]
_MEMORY = 160 << 20


def require_numbers(*arrays: Floats) -> None:
    """Every comparison with NaN is false, so a NaN could pass for a proof that a node is empty."""
    if any(np.isnan(array).any() for array in arrays):
        raise BrokenProof("A step of louq's proof gave NaN. This is a bug in louq.")


def tighten(nodes: Nodes, bounds: Floats) -> None:
    """Lower the nodes' bounds to `bounds` (B,), where those are lower."""
    nodes["bound"] = np.minimum(nodes["bound"], bounds)


def mark_empty(nodes: Nodes, empty: Mask) -> None:
    require_numbers(nodes["bound"])
    nodes["bound"][empty] = -np.inf


def exceeding(nodes: Nodes, level: float) -> Mask:
    """The nodes that may hold a candidate above `level`. The others may be pruned."""
    require_numbers(nodes["bound"])
    alive: Mask = nodes["bound"] > level
    return alive


class Frontier:
    """Open nodes, handed out best first.

    Near its memory limit it hands out the worst instead. Those close soonest, as in a depth-first
    search, so the store stops growing and no node is lost.
    """

    def __init__(self, roots: Nodes, memory: int = _MEMORY) -> None:
        require_numbers(roots["bound"])
        self._nodes = roots.copy()
        self._bounds = roots["bound"].copy()  # −∞ in a free slot
        self._limit = memory // roots.itemsize
        self._closed = -np.inf

    def __len__(self) -> int:
        return int(np.count_nonzero(self._bounds > -np.inf))

    @property
    def bound(self) -> float:
        """The greatest bound of any node, open or closed."""
        return float(self._bounds.max(initial=self._closed))

    def close(self, level: float) -> None:
        """Stop work on the nodes whose bound is `level` or less. Their bounds still count."""
        done = self._bounds <= level
        self._closed = float(self._bounds.max(where=done, initial=self._closed))
        self._bounds[done] = -np.inf

    def take(self, count: int) -> Nodes:
        """Remove up to `count` nodes. The caller must add back nodes that cover them."""
        slots = np.flatnonzero(self._bounds > -np.inf)
        if len(slots) > count:
            is_full = len(slots) > self._limit
            key = self._bounds[slots] if is_full else -self._bounds[slots]
            slots = slots[np.argpartition(key, count)[:count]]
        self._bounds[slots] = -np.inf
        return self._nodes[slots]

    def add(self, nodes: Nodes) -> None:
        require_numbers(nodes["bound"])
        free = np.flatnonzero(self._bounds == -np.inf)
        if len(free) < len(nodes):
            extra = len(nodes) + len(self._nodes) // 4
            self._nodes.resize(len(self._nodes) + extra, refcheck=False)
            self._bounds = np.append(self._bounds, np.full(extra, -np.inf))
            free = np.flatnonzero(self._bounds == -np.inf)
        self._nodes[free[: len(nodes)]] = nodes
        self._bounds[free[: len(nodes)]] = nodes["bound"]
