"""How much each possible cut of a node is likely to gain, in units of probability.

The scores affect speed only. The factors that weigh the kinds of cut against each other were tuned on the
benchmark's problems.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.chords import Edges, at_corners, chord_excess
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_atoms, corner_bits
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED, UNDECIDED
from louq_core.bounds.seesaw.cubes.probe import CubeProbe
from louq_core.bounds.seesaw.cubes.relaxation import Relaxation
from louq_core.bounds.seesaw.hull import Hull, opposite_faces
from louq_core.tolerances import LEAST_DIVISOR

_SHARE_FACTOR, _DRIFT_FACTOR, _ORDER_FACTOR = 0.4, 0.25, 0.5
_KINK_FACTOR, _LEAD_FACTOR, _LIST_FACTOR = 0.3, 0.3, 0.01
# The price is held between these multiples of 1/a.
_LEAST_PRICE, _GREATEST_PRICE = 0.005, 1e3
# A cut at a kink outside this middle part of a range would only shave off a sliver.
_CENTRAL = 0.9
# Added in proportion to a side's width, so that some side is cut even when all else scores 0.
_TIE_BREAK = 1e-15
# A wide box may need more cones than its lists hold, and would swap them for ever. It is cut after this many tries.
_PATIENCE = 2


@dataclass(frozen=True)
class Scores:
    """For B nodes with C corners. A kind of cut that is not on offer has no columns.

    Attributes:
        corner: For deciding a corner, shape (B, C).
        share: For halving a share's range, shape (B, K).
        order: For fixing the order of an input's atoms, shape (B, K).
        atom: For cutting an atom's range at its `place`, both of shape (B, 2K).
        relist: For only trying again with other cones on the lists, shape (B, 1).
    """

    corner: Floats
    share: Floats
    order: Floats
    atom: Floats
    relist: Floats
    place: Floats


def coarse_scores(nodes: Nodes, hull: Hull, values: Floats) -> Scores:
    """Scores for corners and shares only. The hull of the `values` (B, V) is exact unless shares interact."""
    start, end = opposite_faces(values)
    width = nodes["share_high"] - nodes["share_low"]
    corner = np.where(nodes["state"] == UNDECIDED, hull.mass, 0.0)
    share = _SHARE_FACTOR * np.ptp(end - start, axis=1).T + _TIE_BREAK * width
    none = np.zeros((len(nodes), 0))
    return Scores(corner, share, order=none, atom=none, relist=none, place=nodes["low"].copy())


def fine_scores(
    envelopes: Envelopes, nodes: Nodes, relaxed: Relaxation, hull: Hull, probe: CubeProbe, level: float
) -> Scores:
    """Scores for every kind of cut."""
    low, high, margin = nodes["low"], nodes["high"], envelopes.form.margin
    # Where the mean has room the price is 0, yet lower heights would use that room up. A seesaw's is (1 − P)/a.
    least_price = np.maximum((1 - nodes["bound"].clip(0, 1)) / 2, _LEAST_PRICE) / margin
    price = hull.price.clip(least_price, _GREATEST_PRICE / margin)[:, None]

    # What the bound gains at each vertex by moving each atom away from the program's solution.
    to_low, to_high = (low - probe.atoms)[:, None], (high - probe.atoms)[:, None]
    drift = np.maximum(relaxed.slopes * to_low, relaxed.slopes * to_high)
    coarse = coarse_scores(nodes, hull, relaxed.vertices.values(hull.price) - hull.price[:, None] * drift.sum(axis=2))
    # That gain is a product of two widths, an atom's and a share's. Either may be halved.
    halving = price * (hull.mix[:, None] @ drift)[:, 0]
    share_widths = _relative(nodes["share_high"] - nodes["share_low"])
    share = coarse.share + _DRIFT_FACTOR * halving.sum(axis=1, keepdims=True) * share_widths
    halving += _TIE_BREAK * (high - low)

    heights = _relaxed_heights(relaxed)
    lead = (nodes["bound"] - level).clip(0, 1)[:, None] / price
    blame = _blame(envelopes, nodes, probe, *_breaches(nodes, relaxed, heights, hull.mass, probe, lead))
    kink, relist = _KINK_FACTOR * price * blame.atoms, _LIST_FACTOR * price * blame.lists
    patient = nodes["uncut_rounds"][:, None] < _PATIENCE
    halving += np.where(patient, 0.0, relist) * _relative(high - low)
    stakes = _ORDER_FACTOR * price * _edge_stakes(envelopes, nodes, relaxed, heights, hull.mass, probe)
    if envelopes.form.metric.is_abrupt:  # such an edge's chord stays loose once its atoms are in order
        sides = (high - low).reshape(len(nodes), -1, 2)
        loose = np.where((nodes["order"] != 0) & ~envelopes.form.metric.linear, stakes.clip(min=0), 0.0)
        halving += (loose[..., None] * (sides == sides.max(axis=2, keepdims=True))).reshape(low.shape)
    central = np.abs(2 * blame.kinks - low - high) < _CENTRAL * (high - low)
    if envelopes.form.metric.is_abrupt:  # no halving brings a chord across a jump or a root's kink any closer
        central |= np.repeat(~envelopes.form.metric.linear, 2) & (low < blame.kinks) & (blame.kinks < high)
    return Scores(
        corner=coarse.corner,
        share=share,
        order=np.where(nodes["order"] == 0, stakes, 0.0),
        atom=kink + halving,
        relist=np.where(patient, relist, 0.0),
        place=np.where((kink > halving) & central, blame.kinks, (low + high) / 2),
    )


def _relative(widths: Floats) -> Floats:
    return np.asarray(widths / np.maximum(widths.max(axis=1, keepdims=True), LEAST_DIVISOR))


def _relaxed_heights(relaxed: Relaxation) -> Floats:
    """The corners' majorants (B, C) at the program's solution."""
    majorants, atoms = relaxed.solution.majorants, relaxed.solution.point
    return np.asarray((majorants[..., :-1] @ atoms[..., None])[..., 0] + majorants[..., -1])


def _edge_stakes(
    envelopes: Envelopes, nodes: Nodes, relaxed: Relaxation, heights: Floats, mass: Floats, probe: CubeProbe
) -> Floats:
    """How much mean (B, K) rests on the chords of each input's edges."""
    excess = Edges.of(envelopes.form.metric, nodes["low"], nodes["high"], nodes["order"]).excess(probe.atoms)
    true_heights = probe.heights(envelopes.form, nodes["state"] == FAILS)
    too_high = (nodes["state"] == UNCOUNTED) & (true_heights < np.minimum(heights, probe.ceiling))
    on_links = relaxed.layout.split(relaxed.solution.multipliers).links
    on_moves = (on_links[:, None] @ relaxed.layout.moves)[:, 0]
    excess, on_moves = excess.reshape(len(nodes), 2, -1), on_moves.reshape(len(nodes), 2, -1)
    unexplained = np.where(too_high, mass, 0.0).sum(axis=1, keepdims=True) / 2
    return np.asarray(np.maximum((on_moves * excess).sum(axis=1), unexplained * np.maximum(excess[:, 0], excess[:, 1])))


def _breaches(
    nodes: Nodes, relaxed: Relaxation, heights: Floats, mass: Floats, probe: CubeProbe, lead: Floats
) -> tuple[Floats, Floats]:
    """How far the solution breaks Y⁺ and Y⁻ at each corner, and how much mean rests on that, each (B, 2, C)."""
    state, floored = nodes["state"], relaxed.layout.floored
    over = np.where(state == UNDECIDED, 0.0, np.maximum(heights - probe.ceiling, 0))
    under = np.where((state == FAILS) & ~probe.can_fail, -probe.depth, 0.0)
    on_floors = relaxed.layout.split(relaxed.solution.multipliers).floors
    push = np.zeros(mass.shape)
    np.put_along_axis(push, floored, on_floors.reshape(*floored.shape, nodes["below"].shape[2]).sum(axis=2), axis=1)
    # However slightly a corner misses failing, its whole box may: then all the node's `lead` is at stake.
    under_stake = under * np.maximum(push, mass) + np.where(under > 0, _LEAD_FACTOR * lead * mass, 0.0)
    return np.stack([over, under], axis=1), np.stack([over * mass, under_stake], axis=1)


@dataclass(frozen=True)
class _Blame:
    """The stakes put down to each of the `atoms` (B, 2K), at which `kinks` (B, 2K), and to the `lists` (B, 1)."""

    atoms: Floats
    kinks: Floats
    lists: Floats


def _blame(envelopes: Envelopes, nodes: Nodes, probe: CubeProbe, broken_by: Floats, stake: Floats) -> _Blame:
    """A cone may be broken because its chord is loose, or because it was not on the corner's list."""
    count, corners, inputs = probe.points.shape
    kinks = np.stack([envelopes.above.sites[probe.top_cones], envelopes.below.sites[probe.bottom_cones]], axis=1)
    low, high = (at_corners(nodes[end], corner_bits(inputs)[None]) for end in ("low", "high"))
    loose_above = chord_excess(envelopes.above, low, high, probe.points, probe.top_cones)
    loose_below = chord_excess(envelopes.below, low, high, probe.points, probe.bottom_cones)
    loose = np.stack([loose_above, loose_below], axis=1)
    total = loose @ np.ones(inputs)
    by_input = (loose * (stake / np.maximum(total, LEAST_DIVISOR))[..., None]).reshape(count, 2 * corners, inputs)
    unlisted = np.where(total < broken_by / 2, stake, 0.0).sum(axis=(1, 2))

    # For each of the 2K atoms, the corners that take it, once for each envelope.
    takes_atom = np.tile(corner_atoms(inputs).reshape(corners, -1).T, 2)
    users = np.nonzero(takes_atom)[1].reshape(2 * inputs, -1)
    axes = np.arange(2 * inputs) // 2
    by_atom = by_input[:, users, axes[:, None]]
    worst_user = users[np.arange(2 * inputs), by_atom.argmax(axis=2)]
    worst_kinks = kinks.reshape(count, -1, inputs)[np.arange(count)[:, None], worst_user, axes]
    return _Blame(by_atom.sum(axis=2), worst_kinks, unlisted[:, None])
