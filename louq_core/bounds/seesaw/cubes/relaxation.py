"""A node's bound by linear programming, which ties the corners' heights to common atoms.

One program, for the shares at the box's centre, puts each corner's height below an affine function of the
atoms. Those functions hold for all shares, so they bound the mean at every vertex of the shares. The error
is of second order in the widths, which is why ridges and narrow gaps cost few nodes.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.chords import Edges, order_rows, write_corner_chords
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_bits, corner_moves, corner_weights, crossings
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED, UNDECIDED, share_vertices
from louq_core.bounds.seesaw.hull import Vertices
from louq_core.bounds.seesaw.programs import Solution, maximise
from louq_core.knowledge.metric import FAR
from louq_core.tolerances import EVALUATION_ERROR, FAILING_HEIGHT

# With four inputs at most six failing corners are in direct view of any corner.
_LINKS = 6
# The simplex method needs a positive weight for every corner.
_LEAST_WEIGHT = 1e-10


class Blocks(NamedTuple):
    """An array over a program's rows, split along its last axis by the kind of row.

    Attributes:
        ceilings: For each corner, the chords of Y⁺.
        links: For each corner, T plus the chords of its rises from failing corners.
        lids: For each corner, its cap.
        floors: For each failing corner, the chords of −Y⁻. They are constraints.
        orders: For each abrupt input, the constraint that its atoms keep their order.
    """

    ceilings: Floats
    links: Floats
    lids: Floats
    floors: Floats
    orders: Floats


@dataclass(frozen=True)
class Layout:
    """Which rows the programs of B nodes with C corners have.

    Attributes:
        moves: 1 for the moves that each link makes, shape (B, links, 2K). A link with none is spare.
        floored: The corners that have floors, shape (B, F). Those that do not fail are spare.
        per_corner: How many ceilings, links and lids each corner has.
        floors: How many floors there are in all.
    """

    moves: Floats
    floored: Ints
    per_corner: tuple[int, int, int]
    corners: int
    floors: int

    def split(self, array: Floats) -> Blocks:
        ends = list(accumulate([*(self.corners * count for count in self.per_corner), self.floors]))
        return Blocks(*(array[..., start:end] for start, end in zip([0, *ends], [*ends, None], strict=True)))


@dataclass(frozen=True)
class Relaxation:
    """The relaxed problems of B nodes with V vertices of the shares.

    Attributes:
        vertices: With the bound on the mean at its greatest over the box of atoms.
        slopes: Of that bound, with respect to the atoms, shape (B, V, 2K).
    """

    vertices: Vertices
    slopes: Floats
    solution: Solution
    layout: Layout


def relax(envelopes: Envelopes, nodes: Nodes, caps: Floats) -> Relaxation:
    """Bound the mean at each vertex by the weighted sum of the decided corners' majorants, plus the penalty."""
    low, high, decided = nodes["low"], nodes["high"], nodes["state"] != UNDECIDED
    edges = Edges.of(envelopes.form.metric, low, high, nodes["order"])
    layout = _layout(nodes, edges)
    rows, groups = _rows(envelopes, nodes, caps, edges, layout)
    central_weights = np.where(decided, corner_weights((nodes["share_low"] + nodes["share_high"]) / 2), 0.0)
    solution = maximise(rows, groups, central_weights + _LEAST_WEIGHT, low, high, allowance=FAILING_HEIGHT)

    vertices = share_vertices(nodes, caps, envelopes.form.margin)
    mean = vertices.weights @ np.where(decided[..., None], solution.majorants, 0.0) + solution.penalty[:, None]
    slopes = mean[..., :-1]
    at_low = (slopes @ low[..., None])[..., 0] + mean[..., -1]
    greatest = at_low + (np.maximum(slopes, 0) @ (high - low)[..., None])[..., 0]
    surplus = greatest + EVALUATION_ERROR - envelopes.form.margin
    return Relaxation(replace(vertices, surplus=surplus), slopes, solution, layout)


def _rows(envelopes: Envelopes, nodes: Nodes, caps: Floats, edges: Edges, layout: Layout) -> tuple[Floats, Ints]:
    """The programs' rows and their groups. Each corner's height is below all the rows of its group."""
    low, high, corners = nodes["low"], nodes["high"], layout.corners
    bits, each = corner_bits(low.shape[1] // 2), np.arange(len(nodes))[:, None]
    below = nodes["below"][each, layout.floored]
    corner_groups = [np.repeat(np.arange(corners), count) for count in layout.per_corner]
    orders = order_rows(edges.metric, nodes["order"])
    groups = np.concatenate([*corner_groups, np.full(layout.floors + orders.shape[2], corners)])
    rows = np.zeros((len(nodes), low.shape[1] + 1, len(groups)))
    blocks = layout.split(rows)

    write_corner_chords(blocks.ceilings, envelopes.above, low, high, bits[None], nodes["above"])
    edges.write_sums(blocks.links, layout.moves.transpose(0, 2, 1))
    blocks.lids[:, -1] = caps
    write_corner_chords(blocks.floors, envelopes.below, low, high, bits[layout.floored], below)
    blocks.orders[:] = orders
    # Spare rows are put out of the way.
    blocks.links[:, -1] += np.where(layout.moves.any(axis=2), envelopes.form.tolerance, FAR)
    is_spare: Mask = nodes["state"][each, layout.floored] != FAILS
    blocks.floors[:, -1][np.repeat(is_spare, below.shape[2], axis=1)] = FAR
    return rows, groups


def _layout(nodes: Nodes, edges: Edges) -> Layout:
    state, inputs = nodes["state"], nodes["order"].shape[1]
    sources, failing = _nearest_failures(state, edges), state == FAILS
    floored = np.argsort(~failing, axis=1, kind="stable")[:, : failing.sum(axis=1).max()]
    return Layout(
        moves=corner_moves(inputs)[sources, np.arange(1 << inputs)[:, None]].reshape(len(nodes), -1, 2 * inputs),
        floored=floored,
        per_corner=(nodes["above"].shape[2], sources.shape[2], 1),
        corners=1 << inputs,
        floors=floored.shape[1] * nodes["below"].shape[2],
    )


def _nearest_failures(state: Ints, edges: Edges) -> Ints:
    """For each corner, the failing corners that hold it down most (B, C, links). The corner itself pads the lists.

    Leaving one out only loosens the bound. Unless rises can be negative, a failing corner behind another adds no limit,
    and nor does one to a corner that fails itself.
    """
    (count, corners), failing = state.shape, state == FAILS
    if edges.metric.can_be_negative:
        direct = failing[:, None] & (crossings(corners) != 0) & (state != UNDECIDED)[..., None]
    else:
        hidden = (failing @ _on_the_way(corners)).reshape(count, corners, corners) > 0
        direct = failing[:, None] & ~hidden & (state == UNCOUNTED)[..., None]
    arrivals = corner_moves(edges.greatest.shape[1] // 2).transpose(1, 0, 2).reshape(corners**2, -1)
    rises = np.where(direct, (edges.greatest @ arrivals.T).reshape(direct.shape), np.inf)
    nearest = np.argsort(rises, axis=2)[..., : min(int(direct.sum(axis=2).max()), _LINKS)]
    return np.where(np.take_along_axis(direct, nearest, axis=2), nearest, np.arange(corners)[:, None])


@cache
def _on_the_way(corners: int) -> Floats:
    """Entry [g, (c, f)] is 1 where corner g is not f, and lies on a shortest way from c to f."""
    crossed = crossings(corners)
    no_detour = (crossed[:, :, None] & ~crossed) == 0
    is_not_the_end = crossed[:, None] != 0
    return np.asarray((no_detour & is_not_the_end).reshape(corners, -1), dtype=np.float64)
