"""A node's bound by linear programming, which ties the corners' heights to common atoms.

One program, for the shares at the box's centre, puts each corner's height below an affine function of the
atoms. Those functions hold for all shares, so they bound the mean at every vertex of the shares. The error
is of second order in the widths, which is why ridges and narrow gaps cost few nodes.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.seesaw.cones import FAR, Edges, Landscape
from louq_core.bounds.seesaw.corners import corner_bits, corner_weights
from louq_core.bounds.seesaw.cubes.nodes import FAILS, SAFE, UNDECIDED, crossings, share_vertices
from louq_core.bounds.seesaw.frontier import Nodes
from louq_core.bounds.seesaw.simplex import EVALUATION_ERROR, maximise
from louq_core.bounds.seesaw.weights import Vertices

# With four inputs at most six failing corners are in direct view of any corner.
_LINKS = 6


@dataclass(frozen=True)
class Relaxation:
    """The relaxed problems of B nodes with C corners, V vertices of the shares and W listed cones.

    Attributes:
        atoms: The program's solution, shape (B, 2K).
        heights: The relaxed heights there, shape (B, C).
        slopes: Of the bound on the mean, with respect to the atoms, shape (B, V, 2K).
        vertices: With that bound at its greatest over the box of atoms.
        empty: Where the failing corners are proved unable to fail together, shape (B,).
        worth_above: Ranks the listed cones of Y⁺: tight ones first, shape (B, C, W).
        worth_below: The same for Y⁻.
        pull: The multiplier on each edge's length, shape (B, K).
        push: The multiplier on each corner's being able to fail, shape (B, C).
    """

    atoms: Floats
    heights: Floats
    slopes: Floats
    vertices: Vertices
    empty: Mask
    worth_above: Floats
    worth_below: Floats
    pull: Floats
    push: Floats


def relax(land: Landscape, nodes: Nodes, caps: Floats) -> Relaxation:
    low, high, state = nodes["low"], nodes["high"], nodes["state"]
    (count, corners), bits = caps.shape, corner_bits(low.shape[1] // 2)
    each, decided, failing = np.arange(count)[:, None], state != UNDECIDED, state == FAILS
    edges = Edges.of(low, high, nodes["order"])
    paths = _paths_to_failure(state, edges.longest @ bits.T)
    crossed = bits[paths.reshape(count, -1)].astype(float)
    # Rows are written for as many corners as fail in any one node. The spare ones are made slack.
    failures = np.argsort(~failing, axis=1, kind="stable")[:, : failing.sum(axis=1).max()]
    below = nodes["below"][each, failures]

    per_corner = (nodes["above"].shape[2], paths.shape[2], 1)
    groups = np.concatenate([*(np.repeat(np.arange(corners), n) for n in per_corner), np.full(below[0].size, corners)])
    borders = corners * np.cumsum(per_corner)
    rows = np.zeros((count, low.shape[1] + 1, len(groups)))
    ceilings, links, lids, floors = np.split(rows, borders, axis=2)
    land.above.write_chords(ceilings, low, high, bits[None], nodes["above"])
    edges.write_sums(links, crossed.transpose(0, 2, 1))
    links[:, -1] += np.where(paths.reshape(count, -1) > 0, land.form.tolerance, FAR)
    lids[:, -1] = caps
    land.below.write_chords(floors, low, high, bits[failures], below)
    floors[:, -1][np.repeat(~failing[each, failures], below.shape[2], axis=1)] = FAR
    weights = corner_weights((nodes["share_low"] + nodes["share_high"]) / 2) * decided
    solution = maximise(rows, groups, weights + 1e-10, low, high)

    vertices = share_vertices(nodes, caps, land.form.margin)
    mean = vertices.weights @ (solution.majorants * decided[..., None]) + solution.penalty[:, None]
    slopes = mean[..., :-1]
    greatest = (slopes @ low[..., None] + np.maximum(slopes, 0) @ (high - low)[..., None])[..., 0] + mean[..., -1]

    worth = np.split(solution.worth, borders, axis=1)
    multipliers = np.split(solution.multipliers, borders, axis=1)
    worth_below, push = np.zeros(nodes["below"].shape), np.zeros(caps.shape)
    worth_below[each, failures] = worth[3].reshape(below.shape)
    push[each, failures] = multipliers[3].reshape(below.shape).sum(axis=2)
    return Relaxation(
        atoms=solution.point,
        heights=(solution.majorants[..., :-1] @ solution.point[..., None])[..., 0] + solution.majorants[..., -1],
        slopes=slopes,
        vertices=replace(vertices, surplus=greatest + EVALUATION_ERROR - land.form.margin),
        empty=solution.empty,
        worth_above=worth[0].reshape(nodes["above"].shape),
        worth_below=worth_below,
        pull=(multipliers[1][:, None] @ crossed)[:, 0],
        push=push,
    )


def trim_atoms(nodes: Nodes, relaxed: Relaxation, price: Floats, target: float) -> None:
    """Cut off the ends of each atom's range where the bound, falling along its slope, is below `target`."""
    room = relaxed.vertices.values(price) - target
    low, high = nodes["low"].copy(), nodes["high"].copy()
    with np.errstate(divide="ignore", over="ignore"):
        # The reciprocal of how far an atom can move from its best end, at each vertex that has any room.
        rates = relaxed.slopes * (price[:, None] / np.maximum(room, 1e-200))[..., None]
        useful = (room >= 0)[..., None]
        from_high = 1 / np.abs(np.where(useful, rates, np.inf).min(axis=1).clip(min=0))
        from_low = 1 / np.abs(np.where(useful, rates, -np.inf).max(axis=1).clip(max=0))
    nodes["low"], nodes["high"] = np.maximum(low, high - from_high), np.minimum(high, low + from_low)


@cache
def _on_the_way(corners: int) -> Floats:
    """Entry [g, (c, f)] is 1 where corner g is not f, and lies on a shortest way from c to f."""
    crossed = crossings(corners)
    passed = (crossed[:, :, None] & ~crossed == 0) & (crossed[:, None] != 0)
    return np.asarray(passed.reshape(corners, -1), dtype=np.float64)


def _paths_to_failure(state: Ints, lengths: Floats) -> Ints:
    """For each SAFE corner, the inputs crossed (as bits) to the nearest failing corners; 0 pads the lists.

    A failing corner behind another adds no limit, and leaving one out only loosens the bound.
    """
    (count, corners), failing = state.shape, state == FAILS
    hidden = (failing @ _on_the_way(corners)).reshape(count, corners, corners) > 0
    direct = failing[:, None] & ~hidden & (state == SAFE)[..., None]
    distance = np.where(direct, lengths[:, crossings(corners)], np.inf)
    nearest = np.argsort(distance, axis=2)[..., : min(int(direct.sum(axis=2).max()), _LINKS)]
    return np.where(np.take_along_axis(direct, nearest, axis=2), nearest ^ np.arange(corners)[:, None], 0)
