"""The true envelopes at the corners of the programs' solutions. They guide the cuts and the hunt for witnesses."""

from dataclasses import dataclass

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.chords import at_corners
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_bits, heights_above_failures
from louq_core.bounds.seesaw.nudges import atoms_inside
from louq_core.knowledge.canonical import Canonical
from louq_core.tolerances import FAILING_HEIGHT


@dataclass(frozen=True)
class CubeProbe:
    """B cubes with C corners: `atoms` (B, 2K), `points` (B, C, K), and the rest (B, C)."""

    atoms: Floats
    points: Floats
    ceiling: Floats
    depth: Floats
    top_cones: Ints
    bottom_cones: Ints

    @staticmethod
    def of(envelopes: Envelopes, nodes: Nodes, solution: Floats) -> "CubeProbe":
        atoms = atoms_inside(envelopes.form.metric, solution, nodes["low"], nodes["high"], nodes["order"])
        points = at_corners(atoms, corner_bits(atoms.shape[1] // 2)[None])
        ceiling, top_cones = envelopes.above.lowest(points)
        depth, bottom_cones = envelopes.below.lowest(points)
        return CubeProbe(atoms, points, ceiling, depth, top_cones, bottom_cones)

    @property
    def can_fail(self) -> Mask:
        return self.depth >= -FAILING_HEIGHT

    def heights(self, form: Canonical, failing: Mask) -> Floats:
        """The best heights if the `failing` corners (B, C) could fail."""
        step = self.atoms[:, 1::2] - self.atoms[:, ::2]
        forth, back = form.metric.terms(step), form.metric.terms(-step)
        return heights_above_failures(self.ceiling, failing, forth, back, form.tolerance)
