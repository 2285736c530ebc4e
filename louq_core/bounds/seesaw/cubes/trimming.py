"""Shrinking a node's boxes to the part that can beat `level`.

The values at the vertices are padded by more than the rounding of a new end can take away, so an end never moves
too far.
"""

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.frontier import Nodes, mark_empty, require_numbers
from louq_core.bounds.seesaw.cubes.relaxation import Relaxation
from louq_core.bounds.seesaw.hull import Vertices, opposite_faces

# Any price gives a valid trim. A price of 0 trims by the probability alone, and a high one by the mean.
_PRICE_FACTORS = (0.0, 1.0, 1e3)


def trim_shares(nodes: Nodes, vertices: Vertices, price: Floats, level: float) -> None:
    """Cut off the ends of each range of shares where the bound at some price is below `level`."""
    parts = [_part_above(vertices.values(price * factor), level) for factor in _PRICE_FACTORS]
    first = np.max([first for first, _ in parts], axis=0)
    last = np.min([last for _, last in parts], axis=0)
    low, width = nodes["share_low"].copy(), nodes["share_high"] - nodes["share_low"]
    nodes["share_low"] = low + width * first
    nodes["share_high"] = np.minimum(1, low + width * last)
    mark_empty(nodes, np.asarray((nodes["share_low"] > nodes["share_high"]).any(axis=1)))


def _part_above(values: Floats, level: float) -> tuple[Floats, Floats]:
    """The part (B, K) of each side, from 0 to 1, outside which a multilinear function is below `level`.

    `values` (B, vertex) bound it at the vertices. With one share fixed it is greatest on an edge of the box, and
    along an edge it is linear.
    """
    require_numbers(values)
    start, end = opposite_faces(values - level)
    crossing = start / np.where(start == end, 1, start - end)
    first = np.where(start >= 0, 0, np.where(end >= 0, crossing, 1))
    last = np.where(end >= 0, 1, np.where(start >= 0, crossing, 0))
    return first.min(axis=1).T, last.max(axis=1).T


def trim_atoms(nodes: Nodes, relaxed: Relaxation, price: Floats, level: float) -> None:
    """Cut off the ends of each atom's range where the bound is below `level` at every vertex.

    A vertex's value has some `room` above the level with every atom at its best end. Moving one atom away from
    there uses the room up at the rate price × |slope|.
    """
    room = (relaxed.vertices.values(price) - level)[..., None]
    rates = price[:, None, None] * relaxed.slopes
    require_numbers(room, rates)
    low, high = nodes["low"].copy(), nodes["high"].copy()
    nodes["low"] = np.maximum(low, high - _farthest_move(room, rates))
    nodes["high"] = np.minimum(high, low + _farthest_move(room, -rates))


def _farthest_move(room: Floats, rates: Floats) -> Floats:
    """How far (B, 2K) an atom can move, at `rates` (B, V, 2K), before no vertex has any `room` (B, V, 1) left."""
    with np.errstate(over="ignore"):  # a move too long for a float is rightly infinite
        moves = np.divide(room, rates, out=np.full(rates.shape, np.inf), where=rates > 0)
    return np.asarray(np.where(room >= 0, moves, 0.0).max(axis=1))
