"""Splitting a node by its best cut. Every cut leaves two parts that cover the node."""

import numpy as np

from louq_core.arrays import Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.boxes import cut_box, cut_order, joined, trim_to_order
from louq_core.bounds.seesaw.cones import refreshed
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED
from louq_core.bounds.seesaw.cubes.probe import CubeProbe
from louq_core.bounds.seesaw.cubes.relaxation import Relaxation
from louq_core.bounds.seesaw.cubes.scores import Scores

_CORNER, _SHARE, _ORDER, _ATOM, _RELIST = range(5)


def split(nodes: Nodes, scores: Scores, chosen: Mask) -> Nodes:
    """The children of the `chosen` nodes."""
    by_kind = [scores.corner, scores.share, scores.order, scores.atom, scores.relist]
    starts = np.cumsum([0, *(score.shape[1] for score in by_kind)])
    best = np.hstack(by_kind)[chosen].argmax(axis=1)
    kind = np.searchsorted(starts, best, side="right") - 1
    index = best - starts[kind]
    atom = np.where(kind == _ATOM, index, 0)

    left = nodes.compress(chosen)
    left["uncut_rounds"] = np.where(kind == _RELIST, left["uncut_rounds"] + 1, 0)
    right = left.copy()
    _cut_state(left, right, kind == _CORNER, index)
    _cut_share(left, right, kind == _SHARE, index)
    cut_order(left, right, kind == _ORDER, index)
    cut_box(left, right, kind == _ATOM, atom, scores.place[chosen][np.arange(len(left)), atom])
    return trim_to_order(joined([left, right.compress(kind != _RELIST)]))


def _cut_state(left: Nodes, right: Nodes, chosen: Mask, corner: Ints) -> None:
    left["state"][chosen, corner[chosen]] = UNCOUNTED
    right["state"][chosen, corner[chosen]] = FAILS


def _cut_share(left: Nodes, right: Nodes, chosen: Mask, axis: Ints) -> None:
    middle = (left["share_low"] + left["share_high"])[chosen, axis[chosen]] / 2
    left["share_high"][chosen, axis[chosen]] = middle
    right["share_low"][chosen, axis[chosen]] = middle


def update_lists(nodes: Nodes, relaxed: Relaxation, probe: CubeProbe) -> None:
    """Pass on the cones that were tight, and those that the solution broke."""
    worth, floored = relaxed.layout.split(relaxed.solution.worth), relaxed.layout.floored
    worth_below = np.zeros(nodes["below"].shape)
    worth_below[np.arange(len(nodes))[:, None], floored] = worth.floors.reshape(*floored.shape, nodes["below"].shape[2])
    nodes["above"] = refreshed(nodes["above"], probe.top_cones, worth.ceilings.reshape(nodes["above"].shape))
    nodes["below"] = refreshed(nodes["below"], probe.bottom_cones, worth_below)
