"""A node's bound by linear programming, which ties the corners' heights to common atoms.

One program, for the shares at the box's centre, puts each corner's height below an affine function of the
atoms. Those functions hold for all shares, so they bound the mean at every vertex of the shares. The error
is of second order in the widths, which is why ridges and narrow gaps cost few nodes.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.chords import Edges, write_corner_chords
from louq_core.bounds.seesaw.cones import FAR, Envelopes
from louq_core.bounds.seesaw.corners import corner_bits, corner_weights, crossings
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED, UNDECIDED, share_vertices
from louq_core.bounds.seesaw.hull import Vertices
from louq_core.bounds.seesaw.programs import Solution, maximise
from louq_core.tolerances import EVALUATION_ERROR, FAILING_HEIGHT

# With four inputs at most six failing corners are in direct view of any corner.
_LINKS = 6
# The simplex method needs a positive weight for every corner.
_LEAST_WEIGHT = 1e-10


class Blocks(NamedTuple):
    """An array over a program's rows, split along its last axis by the kind of row.

    Attributes:
        ceilings: For each corner, the chords of Y⁺.
        links: For each corner, T plus the chords of its distances to failing corners.
        lids: For each corner, its cap.
        floors: For each failing corner, the chords of −Y⁻. They are the constraints.
    """

    ceilings: Floats
    links: Floats
    lids: Floats
    floors: Floats


@dataclass(frozen=True)
class Layout:
    """Which rows the programs of B nodes with C corners have.

    Attributes:
        crossed: 1 for the inputs along which each link runs, shape (B, links, K). A link with none is spare.
        floored: The corners that have floors, shape (B, F). Those that do not fail are spare.
        per_corner: How many ceilings, links and lids each corner has.
    """

    crossed: Floats
    floored: Ints
    per_corner: tuple[int, int, int]
    corners: int

    def split(self, array: Floats) -> Blocks:
        return Blocks(*np.split(array, self.corners * np.cumsum(self.per_corner), axis=-1))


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
    edges = Edges.of(low, high, nodes["order"])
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
    groups = np.concatenate([*corner_groups, np.full(below[0].size, corners)])
    rows = np.zeros((len(nodes), low.shape[1] + 1, len(groups)))
    blocks = layout.split(rows)

    write_corner_chords(blocks.ceilings, envelopes.above, low, high, bits[None], nodes["above"])
    edges.write_sums(blocks.links, layout.crossed.transpose(0, 2, 1))
    blocks.lids[:, -1] = caps
    write_corner_chords(blocks.floors, envelopes.below, low, high, bits[layout.floored], below)
    # Spare rows are put out of the way.
    blocks.links[:, -1] += np.where(layout.crossed.any(axis=2), envelopes.form.tolerance, FAR)
    is_spare: Mask = nodes["state"][each, layout.floored] != FAILS
    blocks.floors[:, -1][np.repeat(is_spare, below.shape[2], axis=1)] = FAR
    return rows, groups


def _layout(nodes: Nodes, edges: Edges) -> Layout:
    state, bits = nodes["state"], corner_bits(edges.longest.shape[1])
    paths = _paths_to_failure(state, edges.longest @ bits.T)
    failing = state == FAILS
    failing_first = np.argsort(~failing, axis=1, kind="stable")
    return Layout(
        crossed=bits[paths.reshape(len(nodes), -1)].astype(float),
        floored=failing_first[:, : failing.sum(axis=1).max()],
        per_corner=(nodes["above"].shape[2], paths.shape[2], 1),
        corners=len(bits),
    )


def _paths_to_failure(state: Ints, lengths: Floats) -> Ints:
    """For each UNCOUNTED corner, the inputs crossed (as bits) to the nearest failing corners; 0 pads the lists.

    A failing corner behind another adds no limit, and leaving one out only loosens the bound.
    """
    (count, corners), failing = state.shape, state == FAILS
    hidden = (failing @ _on_the_way(corners)).reshape(count, corners, corners) > 0
    direct = failing[:, None] & ~hidden & (state == UNCOUNTED)[..., None]
    distance = np.where(direct, lengths[:, crossings(corners)], np.inf)
    nearest = np.argsort(distance, axis=2)[..., : min(int(direct.sum(axis=2).max()), _LINKS)]
    return np.where(np.take_along_axis(direct, nearest, axis=2), nearest ^ np.arange(corners)[:, None], 0)


@cache
def _on_the_way(corners: int) -> Floats:
    """Entry [g, (c, f)] is 1 where corner g is not f, and lies on a shortest way from c to f."""
    crossed = crossings(corners)
    no_detour = (crossed[:, :, None] & ~crossed) == 0
    is_not_the_end = crossed[:, None] != 0
    return np.asarray((no_detour & is_not_the_end).reshape(corners, -1), dtype=np.float64)
