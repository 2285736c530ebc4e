"""Caps on the heights of a node's C = 2^K corners, from intervals alone."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.chords import Edges, at_corners
from louq_core.bounds.seesaw.cones import FAR, Envelopes
from louq_core.bounds.seesaw.corners import corner_atoms, corner_bits, crossings
from louq_core.bounds.seesaw.cubes.nodes import FAILS, TOP, UNCOUNTED
from louq_core.tolerances import EVALUATION_ERROR, FAILING_HEIGHT


@dataclass(frozen=True)
class EnvelopeCaps:
    """Bounds on Y⁺ (`ceiling`) and −Y⁻ (`depth`) over each corner's box, and the cones that give them, each (B, C)."""

    ceiling: Floats
    depth: Floats
    top_cones: Ints
    bottom_cones: Ints


def envelope_caps(envelopes: Envelopes, nodes: Nodes) -> EnvelopeCaps:
    """On a box, a cone exceeds its value at the centre by no more than the box's radius."""
    inputs = len(envelopes.form.widths)
    centres = at_corners((nodes["low"] + nodes["high"]) / 2, corner_bits(inputs)[None])
    sides = (nodes["high"] - nodes["low"]) @ corner_atoms(inputs).reshape(1 << inputs, -1).T
    radii = sides / 2 + EVALUATION_ERROR
    ceiling, top_cones = envelopes.above.lowest(centres)
    depth, bottom_cones = envelopes.below.lowest(centres)
    return EnvelopeCaps(ceiling + radii, depth + radii, top_cones, bottom_cones)


def rise_caps(nodes: Nodes, tolerance: float, reaches: Floats) -> Floats:
    """Entry [b, s]: how high a corner can be that differs from a failing one on the inputs in the bits of s.

    It is within T plus the longest such path of a height of 0, and it is no higher than the reach R_S, `reaches[s]`.
    A corner that differs on no input is the failing one itself.
    """
    longest = Edges.of(nodes["low"], nodes["high"], nodes["order"]).longest
    paths = longest @ corner_bits(longest.shape[1]).T
    rises: Floats = np.minimum(tolerance + paths + EVALUATION_ERROR, reaches)
    rises[:, 0] = 0
    return rises


def cannot_fail(depth: Floats, rises: Floats, margin: float, level: float) -> Mask:
    """The corners (B, C) that fail in none of the node's cubes that beat `level`.

    Either Y⁻ is above 0 all over the corner's box, or its failing would hold the top too low: by Markov's inequality
    the top must reach a / (1 − level).
    """
    out_of_depth = depth < -FAILING_HEIGHT
    top_if_failing = rises[:, crossings(rises.shape[1])[TOP]]
    holds_top_down = top_if_failing * (1 - level) < margin
    return np.asarray(out_of_depth | holds_top_down)


def height_caps(ceiling: Floats, rises: Floats, state: Ints) -> Floats:
    """Bounds (B, C) on the corners' heights, in the node's cubes that fail at all."""
    # Entry [f, c, b]: how high corner c can be if corner f fails.
    if_failing = np.ascontiguousarray(rises.T)[crossings(rises.shape[1])]
    # Every corner that is decided to fail holds the others down.
    by_decided = np.where((state == FAILS).T[:, None], if_failing, FAR).min(axis=0)
    # So does the corner that fails, whichever of the possible ones it is.
    by_any = np.where((state != UNCOUNTED).T[:, None], if_failing, 0.0).max(axis=0)
    caps = np.minimum(ceiling, np.minimum(by_decided, by_any).T)
    # No corner is above the top.
    return np.asarray(np.minimum(caps, caps[:, TOP, None]))


def markov_bounds(caps: Floats, margin: float) -> Floats:
    """Markov's inequality (B,): with no height above the top's cap H, at most 1 − a/H of the weight fails."""
    return np.asarray(1 - margin / np.maximum(caps[:, TOP], margin) + EVALUATION_ERROR)
