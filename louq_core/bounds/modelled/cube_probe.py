"""What the solutions of the cubes' programs suggest: where to cut, and which cubes to polish. It proves nothing."""

from dataclasses import dataclass, replace

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.frontier import Nodes, exceeding
from louq_core.bounds.modelled.blame import Blame, finite
from louq_core.bounds.modelled.polish import Cube, Incumbent
from louq_core.bounds.modelled.rows import Corners
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.modelled.witness import cube_heights
from louq_core.bounds.seesaw.corners import corner_bits, corner_moves
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED, UNDECIDED
from louq_core.bounds.seesaw.cubes.scores import Scores, coarse_scores
from louq_core.bounds.seesaw.hull import Hull, Vertices
from louq_core.bounds.seesaw.programs import Solution
from louq_core.bounds.seesaw.shares import meet_mean
from louq_core.tolerances import LEAST_DIVISOR

# These weigh the kinds of cut against each other. They were tuned on the benchmark's problems.
_DRIFT_FACTOR, _HEIGHT_FACTOR, _LEAD_FACTOR = 0.25, 1.0, 0.5
# The price is held between these multiples of 1/a.
_LEAST_PRICE, _GREATEST_PRICE = 0.005, 1e3
# A cube is polished if it promises to gain this part of the gap.
_WORTH_POLISHING = 1 / 8
# Stands in for an infinite rise.
_JUMP = 1e12


@dataclass(frozen=True)
class Relaxed:
    """The relaxed problems of B nodes. `slopes` (B, V, 2K) are those of the mean's bound at the `vertices`."""

    solution: Solution
    vertices: Vertices
    hull: Hull
    slopes: Floats


def cube_scores(corners: Corners, relaxed: Relaxed, level: float) -> tuple[Scores, Blame]:
    """How much probability each possible cut is likely to gain."""
    form, nodes, hull, point = corners.form, corners.nodes, relaxed.hull, relaxed.solution.point
    # Where the mean has room the price is 0, yet lower heights would use that room up. A seesaw's is (1 − P)/a.
    least_price = np.maximum((1 - nodes["bound"].clip(0, 1)) / 2, _LEAST_PRICE) / form.margin
    price = hull.price.clip(least_price, _GREATEST_PRICE / form.margin)[:, None]
    blame = Blame(corners, corners.places_of(relaxed.solution))
    _blame_rows(corners, relaxed, blame, price, lead=(nodes["bound"] - level).clip(0, 1)[:, None])

    # What the bound gains at each vertex by moving an atom is a product of two widths, the atom's and a share's.
    drift = np.maximum(-relaxed.slopes * point[:, None], relaxed.slopes * (corners.spans - point)[:, None])
    halving = price * (hull.mix[:, None] @ drift)[:, 0]
    blame.on_atoms(halving)
    coarse = coarse_scores(nodes, hull, relaxed.vertices.values(hull.price) - hull.price[:, None] * drift.sum(axis=2))
    widths = nodes["share_high"] - nodes["share_low"]
    widths = widths / np.maximum(widths.max(axis=1, keepdims=True), LEAST_DIVISOR)
    share = coarse.share + _DRIFT_FACTOR * halving.sum(axis=1, keepdims=True) * widths
    order, atom, place = blame.cuts()
    return replace(coarse, share=share, order=order, atom=atom, place=place), blame


def _blame_rows(corners: Corners, relaxed: Relaxed, blame: Blame, price: Floats, lead: Floats) -> None:
    form, state, mass = corners.form, corners.nodes["state"], relaxed.hull.mass
    floor, ceiling = (finite(heights) for heights in form.envelopes(blame.points))
    majorants = relaxed.solution.majorants
    heights = (majorants[..., :-1] @ relaxed.solution.point[..., None])[..., 0] + majorants[..., -1]
    links = np.where((state == FAILS)[..., None], _rises(form, blame), np.inf)
    link = links.min(axis=1)
    excess = np.where(state == UNDECIDED, 0.0, heights - np.minimum(ceiling, link)).clip(min=0)
    stake = _HEIGHT_FACTOR * price * mass * excess
    blame.on_side(form.above, excess, np.where(ceiling <= link, stake, 0.0))
    blame.on_links(links.argmin(axis=1), excess, np.where(ceiling <= link, 0.0, stake))
    # However slightly a corner misses failing, or passing, its whole box may: then the node's `lead` is at stake.
    at_risk = _LEAD_FACTOR * np.minimum(lead, mass)
    blame.on_side(form.below, floor, np.where((state == FAILS) & (floor > form.tie), at_risk, 0.0))


def _rises(form: Form, blame: Blame) -> Floats:
    """Entry [b, f, c]: how much higher the probe's corner c can be than its corner f."""
    first, second = blame.atoms[:, ::2], blame.atoms[:, 1::2]
    edges = np.hstack([form.edge_rises(first, second), form.edge_rises(second, first)]).clip(max=_JUMP)
    shifts = form.shifts(blame.points)
    along_edges = np.moveaxis(corner_moves(first.shape[1]) @ edges.T, 2, 0)
    return np.asarray(form.tolerance + along_edges + shifts[:, None] - shifts[..., None])


class Hunt:
    """Polishes each batch's most promising cube. Each try that gains nothing lengthens the rest before the next."""

    def __init__(self, form: Form, incumbent: Incumbent) -> None:
        self._form, self._incumbent = form, incumbent
        self._failed_tries = self._rest = 0

    def look_at(self, nodes: Nodes, hull: Hull, probes: Floats, gap: float) -> None:
        form, axes, before = self._form, np.arange(len(self._form.live)), self._incumbent.attained
        along = hull.mix @ corner_bits(len(axes))
        shares = nodes["share_low"] + (nodes["share_high"] - nodes["share_low"]) * along
        atoms, wanted = probes.reshape(len(nodes), -1, 2), nodes["state"] != UNCOUNTED
        heights, failing = cube_heights(form, atoms, axes, wanted)
        moved, chances = meet_mean(shares, heights, failing, form.margin)
        best = int(chances.argmax())
        if chances[best] > before + _WORTH_POLISHING * gap:
            self._incumbent.polish(Cube(atoms[best], axes, moved[best], wanted[best]))
            return

        # A cube whose corners cannot quite fail may be mended.
        self._rest -= 1
        failing |= nodes["state"] == FAILS
        moved, chances = meet_mean(shares, np.where(failing, heights.clip(max=0), heights), failing, form.margin)
        best = int(np.where(exceeding(nodes, before), chances, -np.inf).argmax())
        if self._rest < 0 and chances[best] > before + _WORTH_POLISHING * gap:
            self._incumbent.polish(Cube(atoms[best], axes, moved[best], failing[best]))
            if self._incumbent.attained <= before + _WORTH_POLISHING * gap:
                self._failed_tries += 1
                self._rest = 2 * self._failed_tries
