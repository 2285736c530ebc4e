"""The reach kernel: the best pair of points, by branch and bound over chord relaxations.

It maximises min(Y⁺(x), level + T + d(x, x′)) − level over x, x′ and a level of at least Y⁻(x′), where x and
x′ differ only on a set S of inputs. With the level at 0 that is the reach R_S; with the level free it is a
subdiameter; with no x′ it is the maximum of any function made of cones.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cones import Cones, Edges, Landscape, at_corners, chord_excess, refreshed
from louq_core.bounds.seesaw.frontier import Frontier, Nodes, box_fields, cut_atoms, cut_order, in_order
from louq_core.bounds.seesaw.simplex import Solution, box_maximum, maximise
from louq_core.knowledge.canonical import Canonical

# Brackets this narrow, in canonical units, are exact to rounding.
EXACT = 2e-12
_LISTED = 32
_BATCH = 256
_MEMORY = 96 << 20


class Reach:
    """A search for several sets S at once, which can be read and resumed between steps.

    Attributes:
        attained: The best value found for each set; −∞ while no pair is known.
        peaks: The x that attain them, shape (sets, K).
        troughs: The x′ that attain them, shape (sets, K).
    """

    def __init__(
        self,
        widths: Floats,
        above: Cones,
        below: Cones,
        sets: Sequence[Sequence[int]],
        *,
        tolerance: float,
        levels: tuple[float, float] = (0.0, 0.0),
        slack: float = 0.0,
    ) -> None:
        inputs = len(widths)
        self._above, self._below, self._tolerance = above, below, tolerance
        self._levels, self._slack = levels, slack
        self._bits = np.array([np.isin(np.arange(inputs), members) for members in sets], dtype=np.intp)
        self.attained = np.full(len(sets), -np.inf)
        self.peaks, self.troughs = np.zeros((2, len(sets), inputs))

        lists = {"above": above.shortlist(widths / 2, _LISTED), "below": below.shortlist(widths / 2, _LISTED)}
        fields = [(name, np.int32, (1, len(cones))) for name, cones in lists.items()]
        roots = np.zeros(len(sets), dtype=[*box_fields(inputs), ("set", np.intp), *fields])
        roots["bound"], roots["set"] = tolerance + self._bits @ widths, np.arange(len(sets))
        roots["high"] = np.repeat(widths, 2)
        roots["high"][:, 1::2] *= self._bits
        roots["above"], roots["below"] = lists["above"], lists["below"]
        self._frontiers = [Frontier(root[None], _MEMORY // len(sets)) for root in roots[:]]

    @classmethod
    def to_failure(cls, land: Landscape, sets: Sequence[Sequence[int]]) -> Self:
        """The reach R_S for each set of live inputs; −∞ where nothing can fail."""
        form = land.form
        return cls(form.widths, land.above, land.below, sets, tolerance=form.tolerance, slack=form.slack)

    @classmethod
    def of_swings(cls, form: Canonical) -> Self:
        """The subdiameter of each live input."""
        # Only differences count here, so the heights are centred to keep their precision.
        middle = float(np.median(form.upper)) if len(form.upper) else 0.0
        above, below = (
            Cones(form.widths, form.sites, form.upper - middle),
            Cones(form.widths, form.sites, middle - form.lower),
        )
        across = float(form.widths.sum())
        levels = (-float(below.tips.min()) - across, float(above.tips.min()) + across)
        lines = [[k] for k in range(len(form.widths))]
        return cls(form.widths, above, below, lines, tolerance=form.tolerance, levels=levels)

    @classmethod
    def to_summit(cls, widths: Floats, cones: Cones) -> Self:
        """The maximum of `cones` over the box. Their lowest tip must be 0."""
        return cls(widths, cones, Cones(widths, cones.sites[:0], cones.tips[:0]), [[]], tolerance=float(widths.sum()))

    @property
    def proved(self) -> Floats:
        """An upper bound for each set."""
        return np.asarray(np.maximum(self.attained, [frontier.bound for frontier in self._frontiers]))

    def step(self, enough: Floats | float = -np.inf, gap: Floats | float = EXACT) -> bool:
        """Work on one batch of boxes; False if none was left.

        A set's boxes are dropped for good once their bound is within `gap` of `attained`, or is `enough`.
        """
        closing = np.maximum(self.attained + gap * np.maximum(1, np.abs(self.attained).clip(max=1e300)), enough)
        for frontier, level in zip(self._frontiers, closing, strict=True):
            frontier.close(level)
        busy = [frontier for frontier in self._frontiers if len(frontier)]
        if not busy:
            return False
        nodes = np.concatenate([frontier.take(max(8, _BATCH // len(busy))) for frontier in busy])
        children = self._expand(nodes)
        for index in np.unique(children["set"]):
            self._frontiers[index].add(children[children["set"] == index])
        return True

    def _expand(self, nodes: Nodes) -> Nodes:
        bits = self._bits[nodes["set"], None]
        edges = Edges.of(nodes["low"], nodes["high"], nodes["order"])
        solution, bound = self._relax(nodes, bits, edges)
        nodes["bound"] = np.minimum(nodes["bound"], np.where(solution.empty, -np.inf, bound))

        atoms, level = solution.point[:, :-1], solution.point[:, -1]
        peak, trough = at_corners(atoms, bits)[:, 0], atoms[:, ::2]
        ceiling, top_cone = self._above.lowest(peak)
        depth, bottom_cone = self._below.lowest(trough)
        span = self._tolerance + np.abs(peak - trough).sum(axis=1)
        least_level = np.maximum(-depth, self._levels[0])
        value = np.minimum(ceiling - np.minimum(least_level, self._levels[1]), span)
        self._record(nodes["set"], np.where(least_level <= self._levels[1] + self._slack, value, -np.inf), peak, trough)

        # Cut where the relaxed solution breaks a true constraint most.
        count, inputs = peak.shape
        each, listed = np.arange(count), nodes["above"].shape[2]
        height = solution.values[:, : listed + 1].min(axis=1)
        on_peak = height - ceiling >= -depth - level
        broken = np.maximum(height - ceiling, -depth - level)
        variables = 2 * np.arange(inputs) + bits[:, 0] * on_peak[:, None]
        kinks = np.where(on_peak[:, None], self._above.sites[top_cone], self._below.sites[bottom_cone])
        low, high, point = (part[each[:, None], variables] for part in (nodes["low"], nodes["high"], atoms))
        looseness = chord_excess(low, high, point, kinks)
        loosest = looseness.argmax(axis=1)
        crossing = edges.excess(atoms) * bits[:, 0] * (nodes["order"] == 0)
        by_order = np.minimum(height - level - span, crossing.sum(axis=1)) > np.maximum(broken, EXACT / 4)
        is_listed = np.where(
            on_peak,
            (nodes["above"][:, 0] == top_cone[:, None]).any(axis=1),
            (nodes["below"][:, 0] == bottom_cone[:, None]).any(axis=1),
        )
        # A cone whose very chord is broken needs only to be listed.
        again = ~by_order & ~is_listed & (looseness.sum(axis=1) < broken / 2)
        by_kink = ~by_order & ~again & (looseness[each, loosest] > EXACT / 100)
        worth = solution.worth[:, None]
        nodes["above"] = refreshed(nodes["above"], top_cone[:, None], worth[..., :listed])
        nodes["below"] = refreshed(nodes["below"], bottom_cone[:, None], worth[..., listed + 1 :])

        # Where rounding hides the cause, halving the widest side still makes progress.
        widest = (nodes["high"] - nodes["low"]).argmax(axis=1)
        variable = np.where(by_kink, variables[each, loosest], widest)
        place = np.where(by_kink, kinks[each, loosest], (nodes["high"] + nodes["low"])[each, widest] / 2)
        right = nodes.copy()
        cut_atoms(nodes, right, ~by_order & ~again, variable, place)
        cut_order(nodes, right, by_order, crossing.argmax(axis=1))
        children = np.concatenate([nodes, right[~again]])
        return in_order(children[children["bound"] > -np.inf])

    def _relax(self, nodes: Nodes, bits: Ints, edges: Edges) -> tuple[Solution, Floats]:
        """The linear programs of `nodes`, with the level as their last variable, and their bounds."""
        low, high = nodes["low"], nodes["high"]
        (count, size), listed = low.shape, nodes["above"].shape[2]
        rows = np.empty((count, size + 1, listed + 1 + nodes["below"].shape[2]))
        self._above.write_chords(rows[..., :listed], low, high, bits, nodes["above"])
        edges.write_sums(rows[..., listed, None], bits.transpose(0, 2, 1).astype(float))
        rows[:, -1, listed] += self._tolerance
        self._below.write_chords(rows[..., listed + 1 :], low, high, 0 * bits, nodes["below"])
        column = np.arange(rows.shape[2])
        rows = np.insert(rows, size, column >= listed, axis=1)
        low, high = (
            np.insert(ends, size, level, axis=1) for ends, level in zip((low, high), self._levels, strict=True)
        )
        cost = np.append(np.zeros(size), -1.0)
        solution = maximise(rows, (column > listed).astype(np.intp), np.ones((count, 1)), low, high, cost)
        return solution, box_maximum(solution.majorants[:, 0] + solution.penalty + np.append(cost, 0), low, high)

    def _record(self, sets: Ints, values: Floats, peaks: Floats, troughs: Floats) -> None:
        for index in np.unique(sets[values > self.attained[sets]]):
            best = np.where(sets == index, values, -np.inf).argmax()
            self.attained[index], self.peaks[index], self.troughs[index] = (values[best], peaks[best], troughs[best])
