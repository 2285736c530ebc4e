"""The two questions about pairs, and the bound on a node of either."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.boxes import atom_fields
from louq_core.bounds.seesaw.chords import Edges, write_corner_chords
from louq_core.bounds.seesaw.cones import Cones, Envelopes
from louq_core.bounds.seesaw.programs import Solution, box_maximum, maximise
from louq_core.knowledge.canonical import Canonical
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
    """

    widths: Floats
    tolerance: float
    above: Cones
    below: Cones
    members: Ints
    levels: tuple[float, float]


def reach_pairs(envelopes: Envelopes, sets: Sequence[Sequence[int]]) -> Pairs:
    """The pairs whose best rise is the reach R_S, for each set of live inputs."""
    form = envelopes.form
    members = np.array([np.isin(np.arange(len(form.widths)), inputs) for inputs in sets], dtype=np.intp)
    return Pairs(form.widths, form.tolerance, envelopes.above, envelopes.below, members, levels=(0.0, 0.0))


def subdiameter_pairs(form: Canonical) -> Pairs:
    """The pairs whose best rise is the subdiameter, for each live input."""
    # Only differences count here, so the heights are centred to keep their precision.
    middle = float(np.median(form.upper)) if len(form.upper) else 0.0
    above = Cones(form.widths, form.sites, form.upper - middle)
    below = Cones(form.widths, form.sites, middle - form.lower)
    # Every admissible response lies within the box's width, which is less than 1, of each tip.
    levels = (-float(below.tips.min()) - 1, float(above.tips.min()) + 1)
    return Pairs(form.widths, form.tolerance, above, below, np.eye(len(form.widths), dtype=np.intp), levels)


def roots(pairs: Pairs) -> Nodes:
    """For each set, the node that holds all its pairs. No rise exceeds T plus the widths of the set's inputs."""
    above = pairs.above.shortlist(pairs.widths / 2, _LISTED)
    below = pairs.below.shortlist(pairs.widths / 2, _LISTED)
    lists = [("above", np.int32, above.shape), ("below", np.int32, below.shape)]
    nodes = np.zeros(len(pairs.members), dtype=[*atom_fields(len(pairs.widths)), ("set", np.intp), *lists])
    nodes["bound"] = pairs.tolerance + pairs.members @ pairs.widths + EVALUATION_ERROR
    nodes["set"] = np.arange(len(nodes))
    nodes["high"][:, ::2] = pairs.widths
    nodes["high"][:, 1::2] = pairs.widths * pairs.members
    nodes["above"], nodes["below"] = above, below
    return nodes


def relax(pairs: Pairs, nodes: Nodes, edges: Edges) -> tuple[Solution, Floats]:
    """The nodes' linear programs, and the bounds (B,) that they prove where they are not empty.

    The variables are the atoms and then the level. Each program maximises the peak's height less the level. That
    height is below the chords of Y⁺ at the peak, and below the *link* level + T + d. The constraints say that the level
    is at least Y⁻ at the trough. The rows stand in that order.
    """
    low, high = nodes["low"], nodes["high"]
    (count, size), link = low.shape, nodes["above"].shape[1]
    at_peak = pairs.members[nodes["set"], None]
    at_trough = np.zeros_like(at_peak)
    rows = np.empty((count, size + 1, link + 1 + nodes["below"].shape[1]))
    write_corner_chords(rows[..., :link], pairs.above, low, high, at_peak, nodes["above"][:, None])
    edges.write_sums(rows[..., link, None], at_peak.transpose(0, 2, 1).astype(float))
    rows[:, -1, link] += pairs.tolerance
    write_corner_chords(rows[..., link + 1 :], pairs.below, low, high, at_trough, nodes["below"][:, None])

    position = np.arange(rows.shape[2])
    rows = np.insert(rows, size, np.where(position >= link, 1.0, 0.0), axis=1)
    low = np.insert(low, size, pairs.levels[0], axis=1)
    high = np.insert(high, size, pairs.levels[1], axis=1)
    groups = np.where(position > link, 1, 0)
    cost = np.append(np.zeros(size), -1.0)
    solution = maximise(rows, groups, np.ones((count, 1)), low, high, cost=cost, allowance=FAILING_HEIGHT)
    rise = solution.majorants[:, 0] + solution.penalty + np.append(cost, 0)
    return solution, box_maximum(rise, low, high)
