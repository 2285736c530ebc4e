"""What a node of the cube search holds."""

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.boxes import atom_fields
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.hull import Vertices, vertex_weights
from louq_core.tolerances import EVALUATION_ERROR

# A corner's states. An UNCOUNTED corner's weight is not counted as failing, and nothing else is asked of it.
UNDECIDED, UNCOUNTED, FAILS = 0, 1, 2
TOP = -1


def root(envelopes: Envelopes) -> Nodes:
    """The one node that holds every cube. `above` and `below` list the cones that matter at each corner."""
    widths = envelopes.form.widths
    inputs, bits = len(widths), corner_bits(len(widths))
    # K + 1 cones can be tight at once; one more place lets a newcomer in.
    above = envelopes.above.shortlist(widths / 2, inputs + 2)
    below = envelopes.below.shortlist(widths / 2, inputs + 2)
    fields = [
        *atom_fields(inputs),
        ("share_low", float, (inputs,)),
        ("share_high", float, (inputs,)),
        ("state", np.int8, (len(bits),)),
        ("uncut_rounds", np.int8),
        ("above", np.int32, (len(bits), len(above))),
        ("below", np.int32, (len(bits), len(below))),
    ]
    node = np.zeros(1, dtype=fields)
    node["bound"] = 1
    node["high"] = np.repeat(widths, 2)
    node["share_high"] = 1
    top_or_neighbour = bits.sum(axis=1) >= inputs - 1
    node["state"] = np.where(top_or_neighbour, UNCOUNTED, UNDECIDED)
    node["above"], node["below"] = above, below
    return node


def share_vertices(nodes: Nodes, caps: Floats, margin: float) -> Vertices:
    """The vertices of the nodes' shares, with every height at its cap (B, 2^K), rounded up."""
    state, weights = nodes["state"], vertex_weights(nodes["share_low"], nodes["share_high"])
    sums = weights @ np.stack([state == FAILS, np.where(state == UNDECIDED, 0.0, caps)], axis=2)
    probability = sums[..., 0] + EVALUATION_ERROR
    surplus = sums[..., 1] + EVALUATION_ERROR - margin
    return Vertices(weights, probability, surplus, state == UNDECIDED, caps)
