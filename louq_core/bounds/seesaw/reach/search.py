"""The loop of the branch and bound over pairs."""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.bracket import check_order
from louq_core.bounds.frontier import Frontier, Nodes, mark_empty, tighten
from louq_core.bounds.seesaw.chords import Edges
from louq_core.bounds.seesaw.reach.branching import PairProbe, split
from louq_core.bounds.seesaw.reach.pairs import Pairs, relax, roots
from louq_core.tolerances import EXACT_HEIGHT

_BATCH, _LEAST_BATCH = 256, 8
_MEMORY = 96 << 20


class PairSearch:
    """A search for several sets S at once, which can be read and resumed between steps.

    Attributes:
        attained: The best rise found for each set; −∞ while no pair is known.
        peaks: The x that attain them, shape (sets, K).
        troughs: The x′ that attain them, shape (sets, K).
    """

    def __init__(self, pairs: Pairs) -> None:
        self._pairs = pairs
        sets = len(pairs.members)
        self._frontiers = [Frontier(root, _MEMORY // sets) for root in np.split(roots(pairs), sets)]
        self.attained = np.full(sets, -np.inf)
        self.peaks, self.troughs = np.zeros(pairs.members.shape), np.zeros(pairs.members.shape)

    @property
    def proved(self) -> Floats:
        """An upper bound for each set; −∞ where no trough can lie at the levels."""
        return np.array([frontier.bound for frontier in self._frontiers])

    def step(self, enough: float = -np.inf, gap: float = EXACT_HEIGHT) -> bool:
        """Work on one batch of nodes; False if none was left.

        A node is closed for good once its bound is within `gap` of its set's `attained`, or is `enough`.
        """
        for frontier, attained in zip(self._frontiers, self.attained, strict=True):
            frontier.close(max(attained + gap, enough))
        busy = [frontier for frontier in self._frontiers if len(frontier)]
        if not busy:
            return False
        nodes = np.concatenate([frontier.take(max(_LEAST_BATCH, _BATCH // len(busy))) for frontier in busy])
        children = self.expand(nodes)
        for index in np.unique(nodes["set"]):
            self._frontiers[index].add(children[children["set"] == index])
            check_order(self.attained[index], self._frontiers[index].bound, EXACT_HEIGHT)
        return True

    def expand(self, nodes: Nodes) -> Nodes:
        """Children that hold every pair of `nodes`."""
        edges = Edges.of(nodes["low"], nodes["high"], nodes["order"])
        solution, bounds = relax(self._pairs, nodes, edges)
        tighten(nodes, bounds)
        mark_empty(nodes, solution.empty)
        probe = PairProbe.of(self._pairs, nodes, solution)
        self._record(nodes["set"], probe)
        return split(self._pairs, nodes, edges, solution, probe)

    def _record(self, sets: Ints, probe: PairProbe) -> None:
        """Keep each set's best pair."""
        rises = probe.rises(self._pairs.levels)
        for index in np.unique(sets[rises > self.attained[sets]]):
            best = np.where(sets == index, rises, -np.inf).argmax()
            self.attained[index] = rises[best]
            self.peaks[index], self.troughs[index] = probe.peak[best], probe.trough[best]
