"""What a node holds, and its bound by interval arithmetic."""

from functools import cache

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cones import FAR, Edges, Landscape, at_corners, refreshed
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.frontier import Nodes, box_fields
from louq_core.bounds.seesaw.simplex import EVALUATION_ERROR
from louq_core.bounds.seesaw.weights import Vertices, useful_part, vertex_weights

# A SAFE corner is only not counted as failing; nothing is asked of it.
UNDECIDED, SAFE, FAILS = 0, 1, 2
_PRICE_FACTORS = (0.0, 1.0, 1e3)


@cache
def crossings(corners: int) -> Ints:
    """For each pair of corners, the inputs on which they differ, as bits."""
    return np.arange(corners)[:, None] ^ np.arange(corners)


def root(land: Landscape) -> Nodes:
    """The one node that holds every cube. `above` and `below` list the cones that matter at each corner."""
    widths = land.form.widths
    inputs, bits = len(widths), corner_bits(len(widths))
    # K + 1 cones can be tight at once; one more place lets a newcomer in.
    lists = {name: getattr(land, name).shortlist(widths / 2, inputs + 2) for name in ("above", "below")}
    fields = [
        *box_fields(inputs),
        ("share_low", float, (inputs,)),
        ("share_high", float, (inputs,)),
        ("state", np.int8, (len(bits),)),
        ("uncut_rounds", np.int8),
        *((name, np.int32, (len(bits), len(cones))) for name, cones in lists.items()),
    ]
    node = np.zeros(1, dtype=fields)
    node["bound"], node["high"], node["share_high"] = 1, np.repeat(widths, 2), 1
    node["state"] = np.where(bits.sum(axis=1) >= inputs - 1, SAFE, UNDECIDED)
    node["above"], node["below"] = lists["above"], lists["below"]
    return node


def height_caps(land: Landscape, nodes: Nodes, reaches: Floats, target: float) -> Floats:
    """Bounds (B, 2^K) on the corners' heights, in the nodes' cubes that fail more often than `target`.

    `reaches[s]` bounds R_S for the set whose members are the bits of s. Corners that cannot fail become
    SAFE, the nodes' bounds fall to Markov's, and the cones lowest at the centres join the lists.
    """
    form, state = land.form, nodes["state"]
    bits = corner_bits(len(form.widths))
    centres = at_corners((nodes["low"] + nodes["high"]) / 2, bits[None])
    radii = (nodes["high"] - nodes["low"]) @ np.eye(2)[bits].reshape(len(bits), -1).T / 2 + EVALUATION_ERROR
    ceiling, top_cones = land.above.lowest(centres)
    depth, bottom_cones = land.below.lowest(centres)
    nodes["above"], nodes["below"] = (refreshed(nodes["above"], top_cones), refreshed(nodes["below"], bottom_cones))

    # rises[:, s]: how high a corner can be that differs from a failing one on the inputs s.
    lengths = Edges.of(nodes["low"], nodes["high"], nodes["order"]).longest @ bits.T
    rises = np.minimum(form.tolerance + lengths + EVALUATION_ERROR, reaches)
    rises[:, 0] = 0
    # By Markov's inequality the top must rise this high to beat the target.
    cannot_fail = (depth + radii < 0) | (rises[:, ::-1] < form.margin / (1 - target))
    impossible = (cannot_fail & (state == FAILS)).any(axis=1)
    state[cannot_fail] = SAFE
    from_each = np.ascontiguousarray(rises.T)[crossings(len(bits))]
    from_failing = np.where((state == FAILS).T[:, None], from_each, FAR).min(axis=0)
    # Some corner that is not SAFE must fail, or the probability is 0.
    from_any = (from_each * (state != SAFE).T[:, None]).max(axis=0)
    caps: Floats = np.minimum(ceiling + radii, np.minimum(from_failing, from_any).T)
    markov = 1 - form.margin / np.maximum(caps[:, -1], form.margin)
    nodes["bound"] = np.where(impossible, -np.inf, np.minimum(nodes["bound"], markov))
    return np.minimum(caps, caps[:, -1:])


def share_vertices(nodes: Nodes, caps: Floats, margin: float) -> Vertices:
    """The vertices of the nodes' shares, with every height at its cap."""
    state, weights = nodes["state"], vertex_weights(nodes["share_low"], nodes["share_high"])
    sums = weights @ np.stack([state == FAILS, (state != UNDECIDED) * caps], axis=2)
    return Vertices(weights, sums[..., 0], sums[..., 1] + EVALUATION_ERROR - margin, state == UNDECIDED, caps)


def trim_shares(nodes: Nodes, vertices: Vertices, price: Floats, target: float) -> None:
    """Cut off the ends of each range of shares where some price proves `target` no worse."""
    first, last = np.transpose(
        [useful_part(vertices.values(price * factor), target) for factor in _PRICE_FACTORS], (1, 0, 2, 3)
    )
    low, width = nodes["share_low"].copy(), nodes["share_high"] - nodes["share_low"]
    nodes["share_low"] = low + width * first.max(axis=0)
    nodes["share_high"] = np.minimum(1, low + width * last.min(axis=0))
    nodes["bound"][(nodes["share_low"] > nodes["share_high"]).any(axis=1)] = -np.inf
