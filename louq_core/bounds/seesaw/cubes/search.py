"""The loop of the branch and bound."""

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.seesaw.cones import Landscape
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.cubes.branching import Probe, coarse_scores, fine_scores, split, update_lists
from louq_core.bounds.seesaw.cubes.nodes import FAILS, SAFE, height_caps, root, share_vertices, trim_shares
from louq_core.bounds.seesaw.cubes.relaxation import relax, trim_atoms
from louq_core.bounds.seesaw.frontier import Frontier, Nodes
from louq_core.bounds.seesaw.weights import meet_mean
from louq_core.bounds.seesaw.witness import Incumbent

_BATCH, _CORNERS_PER_BATCH = 768, 12288
# While some state or share scores above this, a linear program is not worth its time.
_COARSE = 0.015


class CubeSearch:
    """Narrows the bracket one batch at a time. `reaches[s]` bounds R_S for the inputs in the bits of s."""

    def __init__(self, land: Landscape, reaches: Floats, incumbent: Incumbent) -> None:
        self._land, self._reaches, self._incumbent = land, reaches, incumbent
        self._bits = corner_bits(len(land.form.widths))
        self._frontier = Frontier(root(land))
        self._repairs_failed = self._rest = 0

    @property
    def proved(self) -> float:
        """No cube whose top has no failing neighbour fails more often than this."""
        return max(self._frontier.bound, self._incumbent.attained)

    def step(self, gap: float) -> bool:
        """Work on one batch of nodes; False if all are within `gap` of the incumbent."""
        target = self._incumbent.attained
        self._frontier.close(target + gap)
        nodes = self._frontier.take(min(_BATCH, _CORNERS_PER_BATCH // len(self._bits)))
        if not len(nodes):
            return False
        caps = height_caps(self._land, nodes, self._reaches, target)
        vertices = share_vertices(nodes, caps, self._land.form.margin)
        hull = vertices.hull()
        nodes["bound"] = np.minimum(nodes["bound"], hull.bound)
        scores = coarse_scores(nodes, hull.mass, vertices.values(hull.price))
        trim_shares(nodes, vertices, hull.price, target)

        coarse = np.hstack(scores).max(axis=1) > _COARSE
        self._frontier.add(split(nodes[coarse], [score[coarse] for score in scores], nodes["low"][coarse], target))
        if (fine := ~coarse & (nodes["bound"] > target)).any():
            self._frontier.add(self._expand(nodes[fine], caps[fine], gap))
        return True

    def _expand(self, nodes: Nodes, caps: Floats, gap: float) -> Nodes:
        relaxed = relax(self._land, nodes, caps)
        hull = relaxed.vertices.hull()
        nodes["bound"] = np.where(relaxed.empty, -np.inf, np.minimum(nodes["bound"], hull.bound))
        probe = Probe.of(self._land, relaxed.atoms)
        shares = nodes["share_low"] + (nodes["share_high"] - nodes["share_low"]) * (hull.mix @ self._bits)
        self._seek_witness(nodes, relaxed.atoms, shares, probe, gap)

        target = self._incumbent.attained
        scores, place = fine_scores(self._land, nodes, relaxed, hull, probe, target)
        update_lists(nodes, relaxed, probe)
        trim_atoms(nodes, relaxed, hull.price, target)
        trim_shares(nodes, relaxed.vertices, hull.price, target)
        return split(nodes, scores, place, target)

    def _seek_witness(self, nodes: Nodes, atoms: Floats, shares: Floats, probe: Probe, gap: float) -> None:
        """Polish the batch's best scenario, and now and then repair the best one that cannot quite fail."""
        form, state = self._land.form, nodes["state"]
        failing = (state != SAFE) & (probe.depth >= -form.slack)
        self._rest -= 1
        for hopeful in (False, True) if self._rest < 0 else (False,):
            wanted = failing | (hopeful & (state == FAILS))
            heights = probe.heights(wanted, form.tolerance)
            moved, probability = meet_mean(shares, heights, heights <= 0, form.margin)
            best, before = probability.argmax(), self._incumbent.attained
            if probability[best] > before + gap / 8:
                self._incumbent.polish(atoms[best].reshape(-1, 2), moved[best], wanted[best])
                if hopeful and self._incumbent.attained <= before:
                    self._repairs_failed += 1
                    self._rest = self._repairs_failed
