"""The true values at a program's solution, and where to cut its node. The choice affects speed only."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.frontier import Nodes, exceeding
from louq_core.bounds.seesaw.boxes import cut_box, cut_order, joined, trim_to_order
from louq_core.bounds.seesaw.chords import Edges, at_corners, chord_excess
from louq_core.bounds.seesaw.cone_cuts import Culprit, cone_cut
from louq_core.bounds.seesaw.cones import refreshed
from louq_core.bounds.seesaw.nudges import atoms_inside
from louq_core.bounds.seesaw.programs import Solution
from louq_core.bounds.seesaw.reach.pairs import Pairs
from louq_core.tolerances import EXACT_HEIGHT, FAILING_HEIGHT

# A link that is broken by no more than this is exact but for rounding.
_LEAST_BREACH = EXACT_HEIGHT / 4


@dataclass(frozen=True)
class PairProbe:
    """The true envelopes at B pairs: `atoms` (B, 2K), `peak` and `trough` (B, K), and the rest (B,).

    Attributes:
        ceiling: Y⁺ at the peak, which `top_cone` gives.
        depth: −Y⁻ at the trough, which `bottom_cone` gives.
        span: T + r(peak − trough).
    """

    atoms: Floats
    peak: Floats
    trough: Floats
    ceiling: Floats
    depth: Floats
    span: Floats
    top_cone: Ints
    bottom_cone: Ints

    @staticmethod
    def of(pairs: Pairs, nodes: Nodes, solution: Solution) -> "PairProbe":
        metric = pairs.form.metric
        atoms = atoms_inside(metric, solution.point[:, :-1], nodes["low"], nodes["high"], nodes["order"])
        peak, trough = at_corners(atoms, pairs.members[nodes["set"], None])[:, 0], atoms[:, ::2]
        ceiling, top_cone = pairs.above.lowest(peak)
        depth, bottom_cone = pairs.below.lowest(trough)
        span = pairs.form.tolerance + metric.terms(peak - trough).sum(axis=1)
        return PairProbe(atoms, peak, trough, ceiling, depth, span, top_cone, bottom_cone)

    def rises(self, levels: tuple[float, float]) -> Floats:
        """Each pair's best rise; −∞ where the trough cannot lie at any of the `levels`."""
        level = np.clip(-self.depth, *levels)
        fits = -self.depth <= levels[1] + FAILING_HEIGHT
        return np.where(fits, np.minimum(self.ceiling - level, self.span), -np.inf)


def split(pairs: Pairs, nodes: Nodes, edges: Edges, solution: Solution, probe: PairProbe) -> Nodes:
    """The children of the nodes that are not empty, cut where the solution breaks a true constraint most."""
    level, link = solution.point[:, -1], nodes["above"].shape[1]
    height = solution.values[:, : link + 1].min(axis=1)
    culprit = _culprit(pairs, nodes, probe, over=height - probe.ceiling, under=-probe.depth - level)
    needs_cut, variable, place = cone_cut(nodes, culprit)

    # The link's chord is loose only along inputs that are abrupt, or whose atoms are in no fixed order.
    members, unordered = pairs.members[nodes["set"]] == 1, nodes["order"] == 0
    forth = edges.excess(probe.atoms)[:, : members.shape[1]]
    overstated = np.where(members & (unordered | ~edges.metric.linear), forth, 0.0)
    link_broken_by = np.minimum(height - level - probe.span, overstated.sum(axis=1))
    by_link, axis = link_broken_by > np.maximum(culprit.broken_by, _LEAST_BREACH), overstated.argmax(axis=1)
    by_order = by_link & unordered[np.arange(len(nodes)), axis]
    if (by_halving := by_link & ~by_order).any():
        wider, middle = _wider_atom(nodes, axis)
        needs_cut = needs_cut | by_halving
        variable, place = np.where(by_halving, wider, variable), np.where(by_halving, middle, place)

    worth, floors_end = solution.worth, link + 1 + nodes["below"].shape[1]
    nodes["above"] = refreshed(nodes["above"], probe.top_cone, worth[:, :link])
    nodes["below"] = refreshed(nodes["below"], probe.bottom_cone, worth[:, link + 1 : floors_end])
    right = nodes.copy()
    cut_box(nodes, right, needs_cut & ~by_order, variable, place)
    cut_order(nodes, right, by_order, axis)
    children = joined([nodes, right.compress(needs_cut | by_order)])
    return trim_to_order(children.compress(exceeding(children, -np.inf)))


def _wider_atom(nodes: Nodes, axis: Ints) -> tuple[Ints, Floats]:
    """The atom of each node's input `axis` whose range is wider, and the middle of that range."""
    each, sides = np.arange(len(nodes)), nodes["high"] - nodes["low"]
    atom = 2 * axis + (sides[each, 2 * axis + 1] > sides[each, 2 * axis])
    return atom, (nodes["low"] + nodes["high"])[each, atom] / 2


def _culprit(pairs: Pairs, nodes: Nodes, probe: PairProbe, *, over: Floats, under: Floats) -> Culprit:
    """The cone that the peak is `over`, or the one that the trough is `under`, whichever is broken more."""
    at_peak = over >= under
    atom = np.where(at_peak[:, None], pairs.members[nodes["set"]], 0)
    top_is_listed = (nodes["above"] == probe.top_cone[:, None]).any(axis=1)
    bottom_is_listed = (nodes["below"] == probe.bottom_cone[:, None]).any(axis=1)
    variables = 2 * np.arange(atom.shape[1]) + atom
    own = (np.arange(len(nodes))[:, None], variables)
    box = nodes["low"][own], nodes["high"][own], probe.atoms[own]
    loose_above = chord_excess(pairs.above, *box, probe.top_cone)
    loose_below = chord_excess(pairs.below, *box, probe.bottom_cone)
    return Culprit(
        variables=variables,
        looseness=np.where(at_peak[:, None], loose_above, loose_below),
        site=np.where(at_peak[:, None], pairs.above.sites[probe.top_cone], pairs.below.sites[probe.bottom_cone]),
        broken_by=np.maximum(over, under),
        is_listed=np.where(at_peak, top_is_listed, bottom_is_listed),
    )
