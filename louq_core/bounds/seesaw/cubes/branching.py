"""Where to cut a node. Each cut is scored by the looseness it removes, in units of probability.

The choice affects speed only: every cut leaves two parts that cover the node. The factors that weigh the
kinds of cut against each other were tuned on the benchmark's problems.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.seesaw.cones import Edges, Landscape, at_corners, chord_excess, refreshed
from louq_core.bounds.seesaw.corners import corner_bits, distance_to_failure
from louq_core.bounds.seesaw.cubes.nodes import FAILS, SAFE, UNDECIDED
from louq_core.bounds.seesaw.cubes.relaxation import Relaxation
from louq_core.bounds.seesaw.frontier import Nodes, cut_atoms, cut_order, in_order
from louq_core.bounds.seesaw.weights import Hull, faces

_CORNER, _SHARE, _ORDER, _ATOM, _NO_CUT = range(5)
_SHARE_FACTOR, _DRIFT_FACTOR, _ORDER_FACTOR = 0.4, 0.25, 0.5
_KINK_FACTOR, _LEAD_FACTOR, _LIST_FACTOR = 0.3, 0.3, 0.01
# A cut at a kink outside this middle part of a range would only shave off a sliver.
_CENTRAL = 0.9
# Added in proportion to a side's width, so that some side is cut even when all else scores 0.
_TIE_BREAK = 1e-15
# A wide box may need more cones than its lists hold, and would swap them for ever. It is cut after this many tries.
_PATIENCE = 2


@dataclass(frozen=True)
class Probe:
    """The true envelopes at the corners of B cubes: `points` (B, C, K), and the rest (B, C)."""

    points: Floats
    ceiling: Floats
    depth: Floats
    top_cones: Ints
    bottom_cones: Ints
    lengths: Floats

    @staticmethod
    def of(land: Landscape, atoms: Floats) -> "Probe":
        points = at_corners(atoms, corner_bits(atoms.shape[1] // 2)[None])
        (ceiling, top_cones), (depth, bottom_cones) = land.above.lowest(points), land.below.lowest(points)
        return Probe(points, ceiling, depth, top_cones, bottom_cones, np.abs(atoms[:, 1::2] - atoms[:, ::2]))

    def heights(self, failing: Mask, tolerance: float) -> Floats:
        """The best heights if the `failing` corners (B, C) can fail."""
        return np.minimum(self.ceiling, np.where(failing, 0, tolerance + distance_to_failure(failing, self.lengths)))


def coarse_scores(nodes: Nodes, mass: Floats, values: Floats) -> list[Floats]:
    """Scores for deciding a corner (B, C) and halving a share (B, K).

    The hull of the `values` (B, V) at the vertices is exact unless shares interact.
    """
    start, end = faces(values)
    width = nodes["share_high"] - nodes["share_low"]
    return [mass * (nodes["state"] == UNDECIDED), _SHARE_FACTOR * np.ptp(end - start, axis=1).T + _TIE_BREAK * width]


def fine_scores(
    land: Landscape, nodes: Nodes, relaxed: Relaxation, hull: Hull, probe: Probe, target: float
) -> tuple[list[Floats], Floats]:
    """Scores for every kind of cut, and the place (B, 2K) at which to cut each atom's range."""
    low, high = nodes["low"], nodes["high"]
    # Where the mean has room the price is 0, yet lower heights would use that room up. A seesaw's is 1/R.
    price = hull.price.clip((1 - nodes["bound"].clip(0, 0.99)) / land.form.margin / 2, 1e3 / land.form.margin)[:, None]
    # What the bound gains at each vertex by moving each atom away from the program's solution.
    drift = np.maximum(
        relaxed.slopes * (low - relaxed.atoms)[:, None], relaxed.slopes * (high - relaxed.atoms)[:, None]
    )
    values = relaxed.vertices.values(hull.price) - hull.price[:, None] * drift.sum(axis=2)
    corner, share = coarse_scores(nodes, hull.mass, values)
    # That gain is a product of two widths, an atom's and a share's. Either may be halved.
    middle = price * (hull.mix[:, None] @ drift)[:, 0]
    width = nodes["share_high"] - nodes["share_low"]
    share += (
        _DRIFT_FACTOR * middle.sum(axis=1, keepdims=True) * width / np.maximum(width.max(axis=1, keepdims=True), 1e-300)
    )
    middle += _TIE_BREAK * (high - low)

    overstated = Edges.of(low, high, nodes["order"]).excess(relaxed.atoms) * (nodes["order"] == 0)
    true_heights = probe.heights(nodes["state"] == FAILS, land.form.tolerance)
    too_high = (nodes["state"] == SAFE) & (true_heights < np.minimum(relaxed.heights, probe.ceiling))
    pull = np.maximum(relaxed.pull, (hull.mass * too_high).sum(axis=1, keepdims=True) / 2)

    kink, place, unlisted = _kink_scores(
        land, nodes, relaxed, hull.mass, probe, (nodes["bound"] - target).clip(0, 1) / price[:, 0]
    )
    kink *= _KINK_FACTOR * price
    relist, patient = _LIST_FACTOR * price * unlisted, nodes["uncut_rounds"][:, None] < _PATIENCE
    middle += relist * ~patient * (high - low) / np.maximum((high - low).max(axis=1, keepdims=True), 1e-300)
    central = np.abs(2 * place - low - high) < _CENTRAL * (high - low)
    place = np.where((kink > middle) & central, place, (low + high) / 2)
    return [
        corner,
        share,
        _ORDER_FACTOR * price * pull * overstated,
        kink + middle,
        relist * patient,
    ], place


def _kink_scores(
    land: Landscape, nodes: Nodes, relaxed: Relaxation, mass: Floats, probe: Probe, lead: Floats
) -> tuple[Floats, Floats, Floats]:
    """Blame for the cones that the solution breaks: on each atom (B, 2K), at which kink, and on the lists.

    A cone may be broken because its chord is loose, or because it was not on the corner's list.
    """
    state, (count, corners, inputs) = nodes["state"], probe.points.shape
    over = (relaxed.heights - probe.ceiling) * (state != UNDECIDED)
    under = -probe.depth * ((state == FAILS) & (probe.depth < -land.form.slack))
    broken = np.stack([over, under], axis=1).clip(min=0)
    stake = broken * np.stack([mass, np.maximum(relaxed.push, mass)], axis=1)
    # However slightly a corner misses failing, its whole box may: then all the node's `lead` is at stake.
    stake[:, 1] += _LEAD_FACTOR * lead[:, None] * mass * (broken[:, 1] > 0)
    kinks = np.stack([land.above.sites[probe.top_cones], land.below.sites[probe.bottom_cones]], axis=1)
    bits = corner_bits(inputs)
    low, high = (at_corners(nodes[end], bits[None])[:, None] for end in ("low", "high"))
    loose = chord_excess(low, high, probe.points[:, None], kinks)
    total = loose @ np.ones(inputs)
    blame = (loose * (stake / np.maximum(total, 1e-300))[..., None]).reshape(count, 2 * corners, inputs)
    unlisted = (stake * (total < broken / 2)).sum(axis=(1, 2))

    # The corners, twice over, that use each of the 2K atoms.
    users = np.nonzero(np.tile(np.eye(2)[bits].reshape(corners, -1).T, 2))[1].reshape(2 * inputs, -1)
    axes = np.arange(2 * inputs) // 2
    by_atom = blame[:, users, axes[:, None]]
    culprit = users[np.arange(2 * inputs), by_atom.argmax(axis=2)]
    place = kinks.reshape(count, -1, inputs)[np.arange(count)[:, None], culprit, axes]
    return by_atom.sum(axis=2), place, unlisted[:, None]


def update_lists(nodes: Nodes, relaxed: Relaxation, probe: Probe) -> None:
    """Pass on the cones that were tight, and those that the solution broke."""
    nodes["above"] = refreshed(nodes["above"], probe.top_cones, relaxed.worth_above)
    nodes["below"] = refreshed(nodes["below"], probe.bottom_cones, relaxed.worth_below)


def split(nodes: Nodes, scores: list[Floats], place: Floats, target: float) -> Nodes:
    """The children of the nodes whose bound is above `target`, by each one's best cut."""
    alive = nodes["bound"] > target
    left, place = nodes[alive], place[alive]
    starts = np.cumsum([0, *(score.shape[1] for score in scores)])
    choice = np.hstack(scores)[alive].argmax(axis=1)
    kind = np.searchsorted(starts, choice, side="right") - 1
    left["uncut_rounds"] = (left["uncut_rounds"] + 1) * (kind == _NO_CUT)
    index, right = choice - starts[kind], left.copy()

    chosen = kind == _CORNER
    left["state"][chosen, index[chosen]], right["state"][chosen, index[chosen]] = SAFE, FAILS
    chosen = kind == _SHARE
    middle = (left["share_low"] + left["share_high"])[chosen, index[chosen]] / 2
    left["share_high"][chosen, index[chosen]] = right["share_low"][chosen, index[chosen]] = middle
    cut_order(left, right, kind == _ORDER, index)
    cut_atoms(left, right, kind == _ATOM, index, place[np.arange(len(left)), index * (kind == _ATOM)])
    return in_order(np.concatenate([left, right[kind != _NO_CUT]]))
