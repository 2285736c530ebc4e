"""The loop of the branch and bound over pairs."""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.bracket import check_order
from louq_core.bounds.frontier import Frontier, Nodes, mark_empty, tighten
from louq_core.bounds.seesaw.boxes import joined
from louq_core.bounds.seesaw.chords import Edges
from louq_core.bounds.seesaw.nudges import escapes
from louq_core.bounds.seesaw.reach.branching import PairProbe, split
from louq_core.bounds.seesaw.reach.pairs import Pairs, relax, roots
from louq_core.tolerances import EXACT_HEIGHT

_BATCH, _LEAST_BATCH = 256, 8
_MEMORY = 96 << 20
# So many of a batch's pairs are mended for each set.
_MENDED = 2


class PairSearch:
    """A search for several sets S at once, which can be read and resumed between steps.

    Attributes:
        attained: The best rise found for each set; −∞ while no pair is known, and `greatest_height` for ∞.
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
        return self._pairs.form.metric.uncapped(np.array([frontier.bound for frontier in self._frontiers]))

    def step(self, enough: float = -np.inf, gap: float = EXACT_HEIGHT) -> bool:
        """Work on one batch of nodes; False if none was left.

        A node is closed for good once its bound is within `gap` of its set's `attained`, or is `enough`.
        """
        for frontier, attained in zip(self._frontiers, self.attained, strict=True):
            frontier.close(max(attained + gap, enough))
        busy = [frontier for frontier in self._frontiers if len(frontier)]
        if not busy:
            return False
        nodes = joined([frontier.take(max(_LEAST_BATCH, _BATCH // len(busy))) for frontier in busy])
        children = self.expand(nodes)
        for index in np.unique(nodes["set"]):
            self._frontiers[index].add(children.compress(children["set"] == index))
            check_order(self.attained[index], self._frontiers[index].bound, EXACT_HEIGHT)
        return True

    def expand(self, nodes: Nodes) -> Nodes:
        """Children that hold every pair of `nodes`."""
        edges = Edges.of(self._pairs.form.metric, nodes["low"], nodes["high"], nodes["order"])
        solution, bounds = relax(self._pairs, nodes, edges)
        tighten(nodes, bounds)
        mark_empty(nodes, solution.empty)
        probe = PairProbe.of(self._pairs, nodes, solution)
        self._record(nodes["set"], probe)
        return split(self._pairs, nodes, edges, solution, probe)

    def _record(self, sets: Ints, probe: PairProbe) -> None:
        """Keep each set's best pair."""
        if self._pairs.form.metric.is_abrupt:
            sets, peaks, troughs, rises = _mended(self._pairs, sets, probe)
        else:
            peaks, troughs, rises = probe.peak, probe.trough, probe.rises(self._pairs.levels)
        for index in np.unique(sets[rises > self.attained[sets]]):
            best = np.where(sets == index, rises, -np.inf).argmax()
            self.attained[index] = rises[best]
            self.peaks[index], self.troughs[index] = peaks[best], troughs[best]


def _mended(pairs: Pairs, sets: Ints, probe: PairProbe) -> tuple[Ints, Floats, Floats, Floats]:
    """Sets, peaks, troughs and rises of pairs near the most promising, measured as a witness would be."""
    form, level = pairs.form, np.clip(-probe.depth, *pairs.levels)
    promise = np.minimum(probe.ceiling - level, probe.span) - np.maximum(-probe.depth - level, 0)
    ranked = np.argsort(-promise)
    chosen = np.concatenate([ranked[sets[ranked] == index][:_MENDED] for index in np.unique(sets)])
    trough = probe.trough[chosen]
    troughs = (trough[:, None] + escapes(pairs.below, form.widths, trough)).clip(0, form.widths)
    peaks = np.where(pairs.members[sets[chosen], None] == 1, probe.peak[chosen, None], troughs)

    (floor, _), (_, ceiling) = form.envelopes(np.array([troughs, peaks]))
    level = np.clip(floor - pairs.origin, *pairs.levels)
    spans = form.tolerance + form.edge_rises(troughs, peaks).sum(axis=2)
    rises = np.minimum(ceiling - pairs.origin - level, spans).clip(max=form.metric.greatest_height)
    rises = np.where(floor - pairs.origin <= pairs.levels[1] + form.failing_height, rises, -np.inf)
    return np.repeat(sets[chosen], rises.shape[1]), np.vstack(list(peaks)), np.vstack(list(troughs)), rises.ravel()
