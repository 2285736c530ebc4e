"""Branch and bound over the cubes whose top has no failing neighbour, as in `seesaw.cubes`.

A node is a box of atoms, a box of shares, and a state for each corner. A cube is held by the node whose states say
truly which of its corners fail. Every rule keeps each cube that fails more often than a `level`.
"""

from dataclasses import dataclass, replace

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Frontier, Nodes, exceeding, mark_empty, tighten
from louq_core.bounds.modelled.cube_probe import Hunt, Relaxed, cube_scores
from louq_core.bounds.modelled.polish import Incumbent
from louq_core.bounds.modelled.rows import DEEPEST, Corners, constant_rows
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.seesaw.boxes import atom_fields
from louq_core.bounds.seesaw.corners import corner_bits, corner_weights, crossings
from louq_core.bounds.seesaw.cubes.branching import split
from louq_core.bounds.seesaw.cubes.caps import markov_bounds
from louq_core.bounds.seesaw.cubes.nodes import FAILS, TOP, UNCOUNTED, UNDECIDED
from louq_core.bounds.seesaw.cubes.trimming import trim_shares
from louq_core.bounds.seesaw.hull import Vertices, hull_of, vertex_weights
from louq_core.tolerances import EVALUATION_ERROR

_BATCH, _CORNERS_PER_BATCH = 384, 3072
# So many failing corners hold each corner down. Leaving one out only loosens the bound.
_LINKS = 4
# The simplex method needs a positive weight for every corner.
_LEAST_WEIGHT = 1e-10
# Pruning stays this share under the incumbent, so that a wrong rule can show as a proof that lies under its witness.
_HEADROOM = 1e-7


@dataclass(frozen=True)
class Reaches:
    """Finite limits on a corner's height: where a neighbour fails (`line`), and where any corner does (`whole`)."""

    line: float
    whole: float


def root(form: Form) -> Nodes:
    """The one node that holds every cube."""
    inputs = len(form.live)
    shares = [(end, float, (inputs,)) for end in ("share_low", "share_high")]
    fields = [*atom_fields(inputs), *shares, ("state", np.int8, (1 << inputs,)), ("uncut_rounds", np.int8)]
    node = np.zeros(1, dtype=fields)
    node["bound"] = node["share_high"] = 1
    node["low"], node["high"] = np.repeat(form.ends, 2, axis=1)
    top_or_neighbour = corner_bits(inputs).sum(axis=1) >= inputs - 1
    node["state"] = np.where(top_or_neighbour, UNCOUNTED, UNDECIDED)
    return node


class CubeSearch:
    """Narrows the bracket one batch at a time."""

    def __init__(self, form: Form, incumbent: Incumbent) -> None:
        self._form, self._incumbent, self._hunt = form, incumbent, Hunt(form, incumbent)
        self._frontier = Frontier(root(form))

    @property
    def level(self) -> float:
        """Cubes that fail no more often than this are pruned. It never falls."""
        return self._incumbent.attained * (1 - _HEADROOM)

    @property
    def proved(self) -> float:
        """No cube whose top has no failing neighbour fails more often than this: it was pruned, or it is in a node."""
        return max(self.level, self._frontier.bound)

    def step(self, reaches: Reaches, gap: float) -> bool:
        """Work on one batch of nodes; False if all are within `gap` of the incumbent."""
        self._frontier.close(self._incumbent.attained + gap)
        nodes = self._frontier.take(min(_BATCH, _CORNERS_PER_BATCH >> len(self._form.live)))
        if not len(nodes):
            return False
        self._frontier.add(self.expand(nodes, reaches, gap))
        return True

    def expand(self, nodes: Nodes, reaches: Reaches, gap: float) -> Nodes:
        """Children that hold every cube of `nodes` that beats the level."""
        form = self._form
        corners = Corners(form, nodes, corner_bits(len(form.live))[None])
        heights, depths = _height_rows(corners), corners.of_side(form.below)
        caps = _height_caps(corners.greatest(heights).min(axis=2), nodes["state"] == FAILS, reaches)
        _decide(nodes, cannot_fail=corners.greatest(depths).min(axis=2) < -form.tie, cannot_pass=caps <= 0)
        caps = np.where(nodes["state"] == FAILS, caps.clip(max=0), caps)
        tighten(nodes, markov_bounds(caps, form.margin))

        relaxed = _relax(corners, heights, caps, depths)
        mark_empty(nodes, relaxed.solution.empty)
        tighten(nodes, relaxed.hull.bound)
        scores, blame = cube_scores(corners, relaxed, self.level)
        self._hunt.look_at(nodes, relaxed.hull, blame.atoms, gap)
        trim_shares(nodes, relaxed.vertices, relaxed.hull.price, self.level)
        return split(nodes, scores, exceeding(nodes, self.level))


def _height_rows(corners: Corners) -> Floats:
    """Rows (B, C, J, 2K + 1) over the heights: Y⁺, and the links from failing corners, whose own are 0 at most."""
    ceilings, failing = corners.of_side(corners.form.above), corners.nodes["state"] == FAILS
    if not failing.any() or np.isinf(corners.edges[..., -1]).all():
        return ceilings
    sources = _nearest_failures(corners, failing)
    links = corners.links(sources)
    links[..., -1][~failing[np.arange(len(failing))[:, None, None], sources]] = np.inf
    return np.concatenate([ceilings, links], axis=2)


def _nearest_failures(corners: Corners, failing: Mask) -> Ints:
    """For each corner, the failing ones (B, C, L) from which it rises least. Others pad the lists."""
    listed = np.argsort(~failing, axis=1, kind="stable")[:, : failing.sum(axis=1).max()]
    sources = np.repeat(listed[:, None], failing.shape[1], axis=1)
    if listed.shape[1] <= _LINKS:
        return sources
    rises = np.where(corners.moves(sources), corners.greatest(corners.edges)[:, None, None], 0.0).sum(axis=(3, 4))
    rises = np.where(np.take_along_axis(failing, listed, axis=1)[:, None], rises, np.inf)
    return np.take_along_axis(sources, np.argsort(rises, axis=2, kind="stable")[..., :_LINKS], axis=2)


def _height_caps(by_rows: Floats, failing: Mask, reaches: Reaches) -> Floats:
    """Bounds (B, C) on the corners' heights, in the node's cubes that fail at all."""
    crossed = crossings(failing.shape[1])
    is_neighbour = (crossed != 0) & (crossed & (crossed - 1) == 0)
    caps = np.minimum(by_rows, np.where(failing @ is_neighbour, min(reaches.line, reaches.whole), reaches.whole))
    # No corner is above the top.
    return np.asarray(np.minimum(caps, caps[:, TOP, None]).clip(min=DEEPEST))


def _decide(nodes: Nodes, cannot_fail: Mask, cannot_pass: Mask) -> None:
    """Give the corners (B, C) the state that is left to them. A node that states the other holds no cube."""
    state = nodes["state"]
    mark_empty(nodes, ((cannot_fail & (state == FAILS)) | (cannot_pass & (state == UNCOUNTED))).any(axis=1))
    state[cannot_fail] = UNCOUNTED
    state[cannot_pass] = FAILS


def _relax(corners: Corners, heights: Floats, caps: Floats, depths: Floats) -> Relaxed:
    """One program, for the central shares, gives planes that bound the mean at every vertex of the shares."""
    nodes, margin = corners.nodes, corners.form.margin
    failing, decided = nodes["state"] == FAILS, nodes["state"] != UNDECIDED
    each, size = np.arange(len(nodes))[:, None], heights.shape[3]
    floored = np.argsort(~failing, axis=1, kind="stable")[:, : failing.sum(axis=1).max()]
    spare = constant_rows(np.ones(1), size)
    floors = np.where(failing[each, floored, None, None], depths[each, floored], spare).reshape(len(nodes), -1, size)
    central_weights = np.where(decided, corner_weights((nodes["share_low"] + nodes["share_high"]) / 2), 0.0)
    solution = corners.solve(heights, caps, central_weights + _LEAST_WEIGHT, floors)

    weights = vertex_weights(nodes["share_low"], nodes["share_high"])
    majorants = np.where(decided[..., None], solution.majorants, 0.0)
    mean = weights @ majorants + solution.penalty[:, None]
    sizes = weights @ (np.abs(majorants).sum(axis=2) + np.abs(caps))[..., None]
    rounding = EVALUATION_ERROR * (sizes[..., 0] + margin)
    probability = (weights @ failing[..., None])[..., 0] + EVALUATION_ERROR
    by_planes = Vertices(weights, probability, corners.greatest(mean) + rounding - margin, ~decided, caps)
    by_caps = replace(by_planes, surplus=(weights @ (caps * decided)[..., None])[..., 0] + rounding - margin)
    # Each bounds the mean at a vertex, but only as a whole does it bound the mean between them.
    tighten(nodes, hull_of(by_caps).bound)
    return Relaxed(solution, by_planes, hull_of(by_planes), mean[..., :-1])
