"""Caps on the heights of a node's C = 2^K corners, from intervals alone."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.chords import Edges, at_corners
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_atoms, corner_bits, corner_moves, crossings
from louq_core.bounds.seesaw.cubes.nodes import FAILS, TOP, UNCOUNTED
from louq_core.knowledge.metric import FAR, Metric
from louq_core.tolerances import EVALUATION_ERROR, FAILING_HEIGHT


@dataclass(frozen=True)
class EnvelopeCaps:
    """Bounds on Y⁺ (`ceiling`) and −Y⁻ (`depth`) over each corner's box, and the cones that give them, each (B, C)."""

    ceiling: Floats
    depth: Floats
    top_cones: Ints
    bottom_cones: Ints


def envelope_caps(envelopes: Envelopes, nodes: Nodes) -> EnvelopeCaps:
    """The greatest values of the cones that are lowest at the centres.

    On a box, a plain cone exceeds its value at the centre by no more than the box's radius.
    """
    inputs = len(envelopes.form.widths)
    bits = corner_bits(inputs)[None]
    centres = at_corners((nodes["low"] + nodes["high"]) / 2, bits)
    ceiling, top_cones = envelopes.above.lowest(centres)
    depth, bottom_cones = envelopes.below.lowest(centres)
    if envelopes.form.is_plain:
        sides = (nodes["high"] - nodes["low"]) @ corner_atoms(inputs).reshape(1 << inputs, -1).T
        radii = sides / 2 + EVALUATION_ERROR
        return EnvelopeCaps(ceiling + radii, depth + radii, top_cones, bottom_cones)
    low, high = at_corners(nodes["low"], bits), at_corners(nodes["high"], bits)
    ceiling, depth = envelopes.above.greatest(low, high, top_cones), envelopes.below.greatest(low, high, bottom_cones)
    return EnvelopeCaps(ceiling, depth, top_cones, bottom_cones)


def rise_caps(metric: Metric, nodes: Nodes, tolerance: float, reaches: Floats) -> Floats:
    """Entry [f, c, b]: how high corner c can be if corner f fails.

    It is within T plus the greatest rise from f of a height of 0. It is also no higher than the reach R_S for the
    inputs on which they differ, `reaches[s]` with those in the bits of s.
    """
    greatest, corners = Edges.of(metric, nodes["low"], nodes["high"], nodes["order"]).greatest, len(reaches)
    moves = corner_moves(greatest.shape[1] // 2).reshape(corners**2, -1)
    rises: Floats = (moves @ greatest.T).reshape(corners, corners, -1)
    rises += tolerance + EVALUATION_ERROR
    np.minimum(rises, reaches[crossings(corners), None], out=rises)
    rises[np.arange(corners), np.arange(corners)] = 0
    return rises


def cannot_fail(depth: Floats, rises: Floats, margin: float, level: float) -> Mask:
    """The corners (B, C) that fail in none of the node's cubes that beat `level`.

    Either Y⁻ is above 0 all over the corner's box, or its failing would hold the top too low: by Markov's inequality
    the top must reach a / (1 − level).
    """
    out_of_depth = depth < -FAILING_HEIGHT
    top_if_failing = rises[:, TOP].T
    holds_top_down = top_if_failing * (1 - level) < margin
    return np.asarray(out_of_depth | holds_top_down)


def height_caps(ceiling: Floats, if_failing: Floats, state: Ints) -> Floats:
    """Bounds (B, C) on the corners' heights, in the node's cubes that fail at all, from `rise_caps`."""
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
