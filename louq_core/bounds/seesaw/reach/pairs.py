"""The two questions about pairs, and the bound on a node of either."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.boxes import atom_fields
from louq_core.bounds.seesaw.chords import Edges, order_rows, write_corner_chords
from louq_core.bounds.seesaw.cones import Cones, Envelopes
from louq_core.bounds.seesaw.programs import Solution, box_maximum, maximise
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.metric import FAR
from louq_core.tolerances import EVALUATION_ERROR, FAILING_HEIGHT

_LISTED = 32


@dataclass(frozen=True)
class Pairs:
    """One question for each of several sets S.

    Attributes:
        above: The cones of Y⁺.
        below: The cones of −Y⁻.
        members: 1 where an input is in a set, shape (sets, K).
        levels: The least and the greatest level of the trough.
        origin: The canonical height from which the cones and the levels are measured.
    """

    form: Canonical
    above: Cones
    below: Cones
    members: Ints
    levels: tuple[float, float]
    origin: float = 0.0


def reach_pairs(envelopes: Envelopes, sets: Sequence[Sequence[int]]) -> Pairs:
    """The pairs whose best rise is the reach R_S, for each set of live inputs."""
    form = envelopes.form
    members = np.array([[k in inputs for k in range(len(form.widths))] for inputs in sets], dtype=np.intp)
    return Pairs(form, envelopes.above, envelopes.below, members, levels=(0.0, 0.0))


def subdiameter_pairs(form: Canonical) -> Pairs:
    """The pairs whose best rise is the subdiameter, for each live input."""
    # Only differences count here, so the heights are centred to keep their precision.
    # With jumps they are below 1 already. An envelope with no cone must stay FAR from the other one.
    origin = 0.0
    if len(form.above.tips) and not form.metric.jumps.any():
        origin = float(form.above.tips.min())
    elif len(form.below.tips) and not form.metric.jumps.any():
        origin = -float(form.below.tips.min())
    above = Cones(form.widths, form.above.raised(-origin))
    below = Cones(form.widths, form.below.raised(origin))
    # The best level is Y⁻ at the trough, which is below Y⁺. Where Y⁻ is infinite, −FAR is low enough.
    depth, height = below.lid(), above.lid()
    if form.metric.jumps.any():
        depth, height = FAR, FAR
    return Pairs(form, above, below, np.eye(len(form.widths), dtype=np.intp), (-depth - 1, height + 1), origin)


def roots(pairs: Pairs) -> Nodes:
    """For each set, the node that holds all its pairs. No rise exceeds T plus the swings of the set's inputs."""
    widths, metric = pairs.form.widths, pairs.form.metric
    above = pairs.above.shortlist(widths / 2, _LISTED)
    below = pairs.below.shortlist(widths / 2, _LISTED)
    lists = [("above", np.int32, above.shape), ("below", np.int32, below.shape)]
    nodes = np.zeros(len(pairs.members), dtype=[*atom_fields(len(widths)), ("set", np.intp), *lists])
    spans = pairs.form.tolerance + pairs.members @ metric.swings(widths) + EVALUATION_ERROR
    nodes["bound"] = np.minimum(spans, metric.greatest_height)
    nodes["set"] = np.arange(len(nodes))
    nodes["high"][:, ::2] = widths
    nodes["high"][:, 1::2] = widths * pairs.members
    nodes["above"], nodes["below"] = above, below
    return nodes


def relax(pairs: Pairs, nodes: Nodes, edges: Edges) -> tuple[Solution, Floats]:
    """The nodes' linear programs, and the bounds (B,) that they prove where they are not empty.

    The variables are the atoms and then the level. Each program maximises the peak's height less the level. That
    height is below the chords of Y⁺ at the peak, and below the *link* level + T + r. The constraints say that the level
    is at least Y⁻ at the trough, and that the atoms keep their order. The rows stand in that order.
    """
    low, high = nodes["low"], nodes["high"]
    (count, size), link = low.shape, nodes["above"].shape[1]
    at_peak = pairs.members[nodes["set"], None]
    at_trough = np.zeros_like(at_peak)
    rows = np.empty((count, size + 1, link + 1 + nodes["below"].shape[1]))
    write_corner_chords(rows[..., :link], pairs.above, low, high, at_peak, nodes["above"][:, None])
    edges.write_sums(
        rows[..., link, None], np.concatenate([at_peak, at_trough], axis=2).transpose(0, 2, 1).astype(float)
    )
    rows[:, -1, link] += pairs.form.tolerance
    write_corner_chords(rows[..., link + 1 :], pairs.below, low, high, at_trough, nodes["below"][:, None])

    floors_end = rows.shape[2]
    if edges.metric.is_abrupt:
        rows = np.concatenate([rows, order_rows(edges.metric, nodes["order"])], axis=2)

    position = np.arange(rows.shape[2])
    rows = np.insert(rows, size, np.where((link <= position) & (position < floors_end), 1.0, 0.0), axis=1)
    low = np.column_stack([low, np.full(count, pairs.levels[0])])
    high = np.column_stack([high, np.full(count, pairs.levels[1])])
    groups = np.where(position > link, 1, 0)
    cost = np.append(np.zeros(size), -1.0)
    solution = maximise(rows, groups, np.ones((count, 1)), low, high, cost=cost, allowance=FAILING_HEIGHT)
    rise = solution.majorants[:, 0] + solution.penalty + np.append(cost, 0)
    return solution, box_maximum(rise, low, high)
