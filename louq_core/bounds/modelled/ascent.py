"""Branch and bound for the greatest of one height: a summit, a reach or a subdiameter."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Frontier, Nodes, exceeding, mark_empty, tighten
from louq_core.bounds.modelled.blame import Blame, finite
from louq_core.bounds.modelled.rows import Corners, added
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.seesaw.boxes import atom_fields, cut_box, cut_order, joined, trim_to_order
from louq_core.tolerances import EXACT_HEIGHT

_BATCH, _VERTICES = 192, 32
# The best few probes whose troughs cannot quite fail retreat by these parts of the way to one that can.
_REPAIRS, _RETREATS = 2, np.geomspace(1e-9, 1, 40)
# A corner's place in a pair.
_TROUGH, _PEAK = 0, 1


class Ascent(ABC):
    """Narrows a bracket on the greatest height over pairs of points, which differ only on one of the `sets` of inputs.

    Attributes:
        attained: The greatest height found, on the `pair` (2, K). It only steers the search.
    """

    def __init__(self, form: Form, sets: Sequence[Sequence[int]]) -> None:
        self._form, inputs = form, len(form.live)
        self.roots = np.zeros(len(sets), dtype=[*atom_fields(inputs), ("differs", bool, (inputs,))])
        self.roots["bound"] = np.inf
        self.roots["low"], self.roots["high"] = np.repeat(form.ends, 2, axis=1)
        self.roots["differs"] = [np.isin(np.arange(inputs), members) for members in sets]
        self._frontier = Frontier(self.roots)
        self._uncut, self._rng = -np.inf, np.random.default_rng(0)
        self.attained, self.pair = -np.inf, form.ends.copy()

    @property
    def proved(self) -> float:
        """No pair is higher than this: it was pruned, or it is in a node, or in a box that is too small to cut."""
        return max(self._frontier.bound, self._uncut)

    def step(self, enough: float = -np.inf, share: float = EXACT_HEIGHT) -> bool:
        """Work on one batch. False once no node is over `enough`, or betters what is attained by this `share` of it."""
        reach = self.attained + share * abs(self.attained) if np.isfinite(self.attained) else self.attained
        self._frontier.close(max(enough, reach + self._form.tie / 2))
        nodes = self._frontier.take(_BATCH)
        if not len(nodes):
            return False
        self._frontier.add(self.expand(nodes))
        return True

    def expand(self, nodes: Nodes) -> Nodes:
        """Children that hold every pair of `nodes`, with bounds on their heights."""
        corners = Corners(self._form, nodes, self._bits(nodes))
        rows, floors = self._rows(corners)
        caps = corners.greatest(rows).min(axis=1)
        has_cap = np.isfinite(caps)
        # A program with no finite height can still show that no trough fails.
        lids = np.where(has_cap, caps, 0.0)[:, None]
        solution = corners.solve(rows[:, None], lids, np.ones(lids.shape), floors)
        relaxed = corners.greatest(added(solution.majorants[:, 0], solution.penalty))
        tighten(nodes, np.where(has_cap, np.minimum(caps, relaxed), np.inf))
        mark_empty(nodes, solution.empty | (corners.greatest(floors) < -self._form.tie).any(axis=1))

        blame = Blame(corners, np.where(has_cap[:, None], corners.places_of(solution), 0.5))
        self.offer(self._vertices(corners))
        self._probe(corners, blame)
        return self._split(nodes, *blame.cuts())

    def _bits(self, nodes: Nodes) -> Ints:
        return np.stack([np.zeros_like(nodes["differs"]), nodes["differs"]], axis=1).astype(np.intp)

    def _vertices(self, corners: Corners) -> Floats:
        """Some vertices (n, C, K) of the best few boxes. Where a formula has a root, no program finds the best one."""
        best = np.argsort(-corners.nodes["bound"])[:_REPAIRS]
        at_high = self._rng.random((_VERTICES, len(best), corners.spans.shape[1])) < 0.5
        atoms = np.where(at_high, corners.nodes["high"][best], corners.nodes["low"][best])
        return np.asarray(np.einsum("vba,bcka->vbck", atoms, corners.takes[best])).reshape(-1, *corners.low.shape[1:])

    @abstractmethod
    def offer(self, pairs: Floats) -> tuple[Floats, ...]:
        """Record the best of `pairs` (n, C, K), and give what was measured on them."""

    @abstractmethod
    def _rows(self, corners: Corners) -> tuple[Floats, Floats]:
        """Rows (B, J, 2K + 1) over the height, and rows (B, F, 2K + 1) over the depth of a point that must fail."""

    @abstractmethod
    def _probe(self, corners: Corners, blame: Blame) -> None:
        """Record what the probes attain, and lay the blame for the rest. It proves nothing."""

    def _record(self, pairs: Floats, heights: Floats) -> None:
        if len(heights) and heights.max() > self.attained:
            self.attained, self.pair = float(heights.max()), pairs[heights.argmax()]

    def _split(self, nodes: Nodes, orders: Floats, atoms: Floats, places: Floats) -> Nodes:
        scores = np.hstack([orders, atoms])
        can_cut = scores.max(axis=1) >= 0
        self._uncut = float(nodes["bound"].max(where=~can_cut, initial=self._uncut))
        chosen = can_cut & exceeding(nodes, -np.inf)
        left, best = nodes.compress(chosen), scores[chosen].argmax(axis=1)
        right, is_order, atom = left.copy(), best < orders.shape[1], (best - orders.shape[1]).clip(min=0)
        cut_order(left, right, is_order, best)
        cut_box(left, right, ~is_order, atom, places[chosen][np.arange(len(left)), atom])
        return trim_to_order(joined([left, right]))


class Summit(Ascent):
    """The greatest Y⁺, or the greatest depth −Y⁻. Its pairs are single points."""

    def __init__(self, form: Form, *, of_depth: bool = False) -> None:
        super().__init__(form, [[]])
        self._side = form.below if of_depth else form.above
        self.offer(form.guesses[:, None])

    @property
    def point(self) -> Floats:
        return np.asarray(self.pair[0])

    def offer(self, pairs: Floats) -> tuple[Floats]:
        """Only a height that is sure is recorded, since the first witness rests on it."""
        points = pairs[:, 0]
        heights = self._form.side_at(self._side, points)
        best = int(heights.argmax())
        if heights[best] > self.attained:
            sure = self._form.side_at(self._side, points[[best]], is_sure=True)
            self._record(np.stack([points[[best]]] * 2, axis=1), sure)
        return (heights,)

    def _bits(self, nodes: Nodes) -> Ints:
        return super()._bits(nodes)[:, :1]

    def _rows(self, corners: Corners) -> tuple[Floats, Floats]:
        rows = corners.of_side(self._side)[:, 0]
        return rows, rows[:, :0]

    def _probe(self, corners: Corners, blame: Blame) -> None:
        heights = self.offer(blame.points)[0][:, None]
        excess = (finite(corners.nodes["bound"])[:, None] - finite(heights)).clip(min=0)
        blame.on_side(self._side, excess, excess)


class Reach(Ascent):
    """The greatest height of a peak whose trough fails. `anchor` (K,) is a point that can fail."""

    def __init__(self, form: Form, sets: Sequence[Sequence[int]], anchor: Floats, summit: Floats) -> None:
        super().__init__(form, sets)
        self._anchor = anchor
        pairs = np.stack([np.tile(anchor, (len(sets), 1)), np.where(self.roots["differs"], summit, anchor)], axis=1)
        self.offer(pairs)

    def _rows(self, corners: Corners) -> tuple[Floats, Floats]:
        ceilings, floors = corners.of_side(self._form.above), corners.of_side(self._form.below)
        return np.hstack([ceilings[:, _PEAK], _link(corners)]), floors[:, _TROUGH]

    def offer(self, pairs: Floats) -> tuple[Floats, Floats, Floats]:
        floor, ceiling, link = _measured(self._form, pairs)
        self._record(pairs, np.where(floor <= self._form.tie, np.minimum(ceiling, link), -np.inf))
        return floor, ceiling, link

    def _probe(self, corners: Corners, blame: Blame) -> None:
        form, bounds = self._form, finite(corners.nodes["bound"])
        floor, ceiling, link = (finite(heights) for heights in self.offer(blame.points))
        heights, cannot_fail = np.minimum(ceiling, link), floor > form.tie
        hopes = np.where(cannot_fail & (heights > self.attained) & exceeding(corners.nodes, -np.inf), heights, -np.inf)
        best = np.argsort(-hopes)[: min(_REPAIRS, np.count_nonzero(hopes > -np.inf))]
        if len(best):
            self.offer(self._retreats(blame.points[best], corners.nodes["differs"][best]))

        excess = (bounds - heights).clip(min=0)
        blame.on_side(form.above, _at(_PEAK, excess), _at(_PEAK, np.where(ceiling <= link, excess, 0.0)))
        blame.on_links(_from_trough(corners), _at(_PEAK, excess), _at(_PEAK, np.where(ceiling <= link, 0.0, excess)))
        # If the trough cannot fail, what the pair gains over the best one may all be false.
        lead = np.where(cannot_fail, np.minimum(heights, bounds) - max(self.attained, 0), 0.0).clip(min=0)
        blame.on_side(form.below, _at(_TROUGH, floor), _at(_TROUGH, lead))

    def _retreats(self, pairs: Floats, differs: Mask) -> Floats:
        """The `pairs` with troughs nearer to the anchor, along all inputs or only along their own."""
        troughs, peaks = pairs[:, _TROUGH], pairs[:, _PEAK]
        ways = (self._anchor - troughs) * np.stack([differs, np.ones_like(differs)])
        troughs = (troughs + _RETREATS[:, None, None, None] * ways).clip(*self._form.ends)
        return np.stack([troughs, np.where(differs, peaks, troughs)], axis=-2).reshape(-1, *pairs.shape[1:])


class Swing(Ascent):
    """The most by which a peak can lie above its trough, where they differ only on the inputs `members`."""

    def __init__(self, form: Form, members: Sequence[int]) -> None:
        super().__init__(form, [members])

    def _rows(self, corners: Corners) -> tuple[Floats, Floats]:
        ceilings, depths = corners.of_side(self._form.above)[:, _PEAK], corners.of_side(self._form.below)[:, _TROUGH]
        sums = added(ceilings[:, :, None], depths[:, None]).reshape(len(ceilings), -1, ceilings.shape[2])
        return np.hstack([sums, _link(corners)]), sums[:, :0]

    def offer(self, pairs: Floats) -> tuple[Floats, Floats, Floats]:
        floor, ceiling, link = _measured(self._form, pairs)
        self._record(pairs, np.minimum(ceiling - floor, link))
        return floor, ceiling, link

    def _probe(self, corners: Corners, blame: Blame) -> None:
        floor, ceiling, link = self.offer(blame.points)
        heights, by_link = np.minimum(ceiling - floor, link), link < ceiling - floor
        excess = (finite(corners.nodes["bound"]) - finite(heights)).clip(min=0)
        half = np.where(by_link, 0.0, excess / 2)
        blame.on_side(self._form.above, _at(_PEAK, half), _at(_PEAK, half))
        blame.on_side(self._form.below, _at(_TROUGH, half), _at(_TROUGH, half))
        blame.on_links(_from_trough(corners), _at(_PEAK, excess), _at(_PEAK, np.where(by_link, excess, 0.0)))


def _from_trough(corners: Corners) -> Ints:
    return np.full((len(corners.nodes), 2), _TROUGH)


def _link(corners: Corners) -> Floats:
    """One row (B, 1, 2K + 1) over how much higher the peak is than the trough."""
    return corners.links(_from_trough(corners)[..., None])[:, _PEAK]


def _measured(form: Form, pairs: Floats) -> tuple[Floats, Floats, Floats]:
    """Y⁻ at the troughs of `pairs` (n, 2, K), Y⁺ at their peaks, and the most by which the peaks can be higher."""
    floor, ceiling = -form.side_at(form.below, pairs[:, _TROUGH]), form.side_at(form.above, pairs[:, _PEAK])
    shifts, rises = form.shifts(pairs), form.edge_rises(pairs[:, _TROUGH], pairs[:, _PEAK])
    link = form.tolerance + rises.sum(axis=1) + shifts[:, _PEAK] - shifts[:, _TROUGH]
    return floor, ceiling, link


def _at(corner: int, values: Floats) -> Floats:
    """`values` (B,) at one corner of the pairs, and 0 at the other."""
    return np.where(np.arange(2) == corner, values[:, None], 0.0)
