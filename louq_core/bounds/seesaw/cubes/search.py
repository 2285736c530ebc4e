"""The loop of the branch and bound over cubes."""

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.frontier import Frontier, Nodes, exceeding
from louq_core.bounds.seesaw.boxes import joined
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.cubes.branching import split, update_lists
from louq_core.bounds.seesaw.cubes.hunt import Hunt
from louq_core.bounds.seesaw.cubes.narrowing import tighten_by_caps, tighten_by_programs
from louq_core.bounds.seesaw.cubes.nodes import root
from louq_core.bounds.seesaw.cubes.probe import CubeProbe
from louq_core.bounds.seesaw.cubes.scores import coarse_scores, fine_scores
from louq_core.bounds.seesaw.cubes.trimming import trim_atoms, trim_shares
from louq_core.bounds.seesaw.witness import Incumbent

_BATCH, _CORNERS_PER_BATCH = 768, 12288
# While some state or share scores above this, a linear program is not worth its time.
_COARSE = 0.015
# Pruning stays this share under the incumbent. The incumbent's own cube must then survive every rule, so a rule that
# is wrong can show as a proof that lies under its witness.
_HEADROOM = 1e-7


class CubeSearch:
    """Narrows the bracket one batch at a time. `reaches[s]` bounds R_S for the inputs in the bits of s."""

    def __init__(self, envelopes: Envelopes, reaches: Floats, incumbent: Incumbent) -> None:
        self._envelopes, self._reaches, self._incumbent = envelopes, reaches, incumbent
        self._hunt = Hunt(envelopes.form, incumbent)
        self._frontier = Frontier(root(envelopes))

    @property
    def level(self) -> float:
        """Cubes that fail no more often than this are pruned. It never falls."""
        return self._incumbent.attained * (1 - _HEADROOM)

    @property
    def proved(self) -> float:
        """No cube whose top has no failing neighbour fails more often than this: it was pruned, or it is in a node."""
        return max(self.level, self._frontier.bound)

    def step(self, gap: float) -> bool:
        """Work on one batch of nodes; False if all are within `gap` of the incumbent."""
        self._frontier.close(self._incumbent.attained + gap)
        nodes = self._frontier.take(min(_BATCH, _CORNERS_PER_BATCH // len(self._reaches)))
        if not len(nodes):
            return False
        self._frontier.add(self.expand(nodes, gap))
        return True

    def expand(self, nodes: Nodes, gap: float) -> Nodes:
        """Children that hold every cube of `nodes` that beats the level."""
        capped = tighten_by_caps(self._envelopes, nodes, self._reaches, self.level)
        scores = coarse_scores(nodes, capped.hull, capped.vertices.values(capped.hull.price))
        trim_shares(nodes, capped.vertices, capped.hull.price, self.level)

        alive = exceeding(nodes, self.level)
        coarse = np.maximum(scores.corner.max(axis=1), scores.share.max(axis=1)) > _COARSE
        children = split(nodes, scores, alive & coarse)
        fine = alive & ~coarse
        if not fine.any():
            return children
        return joined([children, self._expand_by_programs(nodes.compress(fine), capped.vertices.caps[fine], gap)])

    def _expand_by_programs(self, nodes: Nodes, caps: Floats, gap: float) -> Nodes:
        relaxed, hull = tighten_by_programs(self._envelopes, nodes, caps)
        probe = CubeProbe.of(self._envelopes, nodes, relaxed.solution.point)
        self._hunt.look_at(nodes, hull, probe, gap)
        scores = fine_scores(self._envelopes, nodes, relaxed, hull, probe, self.level)
        update_lists(nodes, relaxed, probe)
        trim_atoms(nodes, relaxed, hull.price, self.level)
        trim_shares(nodes, relaxed.vertices, hull.price, self.level)
        return split(nodes, scores, exceeding(nodes, self.level))
