"""The rules of the proof, in the order in which they are applied to a batch of nodes."""

from dataclasses import dataclass

from louq_core.arrays import Floats
from louq_core.bounds.frontier import Nodes, mark_empty, require_numbers, tighten
from louq_core.bounds.seesaw.cones import Envelopes, refreshed
from louq_core.bounds.seesaw.cubes.caps import cannot_fail, envelope_caps, height_caps, markov_bounds, rise_caps
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED, share_vertices
from louq_core.bounds.seesaw.cubes.relaxation import Relaxation, relax
from louq_core.bounds.seesaw.hull import Hull, Vertices, hull_of


@dataclass(frozen=True)
class Capped:
    """What the caps alone say of B nodes."""

    vertices: Vertices
    hull: Hull


def tighten_by_caps(envelopes: Envelopes, nodes: Nodes, reaches: Floats, level: float) -> Capped:
    """Decide the corners that cannot fail, and lower the bounds to Markov's and to the hull at the caps."""
    form = envelopes.form
    limits = envelope_caps(envelopes, nodes)
    rises = rise_caps(form.metric, nodes, form.tolerance, reaches)
    require_numbers(limits.ceiling, limits.depth, rises)
    ruled_out = cannot_fail(limits.depth, rises, form.margin, level)
    mark_empty(nodes, (ruled_out & (nodes["state"] == FAILS)).any(axis=1))
    nodes["state"][ruled_out] = UNCOUNTED

    caps = height_caps(limits.ceiling, rises, nodes["state"])
    vertices = share_vertices(nodes, caps, form.margin)
    hull = hull_of(vertices)
    tighten(nodes, markov_bounds(caps, form.margin))
    tighten(nodes, hull.bound)
    # The cones that are lowest at the centres are likely to matter to the programs.
    nodes["above"] = refreshed(nodes["above"], limits.top_cones)
    nodes["below"] = refreshed(nodes["below"], limits.bottom_cones)
    return Capped(vertices, hull)


def tighten_by_programs(envelopes: Envelopes, nodes: Nodes, caps: Floats) -> tuple[Relaxation, Hull]:
    """Lower the bounds to the hull of the relaxation. A node whose corners cannot fail together is empty."""
    relaxed = relax(envelopes, nodes, caps)
    relaxed_hull = hull_of(relaxed.vertices)
    tighten(nodes, relaxed_hull.bound)
    mark_empty(nodes, relaxed.solution.empty)
    return relaxed, relaxed_hull
