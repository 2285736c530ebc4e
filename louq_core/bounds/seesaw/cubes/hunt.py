"""The hunt for witnesses among the programs' solutions. Nothing here proves anything."""

from louq_core.arrays import Floats, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED
from louq_core.bounds.seesaw.cubes.probe import CubeProbe
from louq_core.bounds.seesaw.hull import Hull
from louq_core.bounds.seesaw.shares import meet_mean
from louq_core.bounds.seesaw.witness import Incumbent
from louq_core.knowledge.canonical import Canonical

# A cube is polished if it promises to gain this part of the gap.
_WORTH_POLISHING = 1 / 8


class Hunt:
    """Polishes each batch's best cube, and now and then repairs the best one that cannot quite fail."""

    def __init__(self, form: Canonical, incumbent: Incumbent) -> None:
        self._form, self._incumbent = form, incumbent
        # Each repair that gains nothing lengthens the rest before the next.
        self._failed_repairs = 0
        self._rest = 0

    def look_at(self, nodes: Nodes, hull: Hull, probe: CubeProbe, gap: float) -> None:
        along = hull.mix @ corner_bits(len(self._form.widths))
        shares = nodes["share_low"] + (nodes["share_high"] - nodes["share_low"]) * along
        failing = (nodes["state"] != UNCOUNTED) & probe.can_fail
        self._polish_best(probe, shares, failing, gap)

        self._rest -= 1
        if self._rest >= 0:
            return
        before = self._incumbent.attained
        tried = self._polish_best(probe, shares, failing | (nodes["state"] == FAILS), gap)
        if tried and self._incumbent.attained <= before:
            self._failed_repairs += 1
            self._rest = self._failed_repairs

    def _polish_best(self, probe: CubeProbe, shares: Floats, wanted: Mask, gap: float) -> bool:
        """Polish the cube that would be best if the `wanted` corners could fail. False if none is worth it."""
        heights = probe.heights(self._form, wanted)
        moved, probability = meet_mean(shares, heights, heights <= 0, self._form.margin)
        best = probability.argmax()
        if probability[best] <= self._incumbent.attained + _WORTH_POLISHING * gap:
            return False
        self._incumbent.polish(probe.atoms[best].reshape(-1, 2), moved[best], wanted[best])
        return True
