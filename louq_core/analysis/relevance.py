"""Which observations matter to the bound, in four different senses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Mask
from louq_core.bounds.bracket import Bound, Status
from louq_core.bounds.clock import Callback, Clock
from louq_core.bounds.solve import check_gap, practical_gap, solve
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import check_consistent, distance_blocks
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.knowledge.scenario import clearances

TIME_LIMIT = 60.0
# Of the observations that a witness contradicts, the loop tries this many, worst first.
_TRIED = 4
# Enough to rank them by.
_RANKING_GAP = 5e-3
_SOLVE_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Explanation:
    """Observations by their ids, in the problem's order.

    Attributes:
        bound: The bracket with all of them.
        active: Their cones touch the witness.
        binding: Leaving one out raises the bound; each maps to the bracket without it.
        undecided: The brackets were too wide to tell whether these are binding.
        sufficient: Together they give the same bound. If `status` is "converged", none can be dropped.
        redundant: Without any one of these, the envelopes over the ranges are the same.
        steps: The simplex-like loop: the observation added (None at the start) and the proved bound after it.
    """

    bound: Bound
    active: tuple[str, ...]
    binding: dict[str, Bound]
    undecided: tuple[str, ...]
    sufficient: tuple[str, ...]
    redundant: tuple[str, ...]
    steps: tuple[tuple[str | None, float], ...]
    status: Status


def explain(
    problem: Problem,
    *,
    gap: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    callback: Callback[str] | None = None,
) -> Explanation:
    """Find the active, binding, sufficient and redundant observations.

    Bounds within twice the `gap` count as the same; its default is 1e-6, or 1e-3 from four inputs on.
    `callback` gets a line of progress, and cancels by returning True.
    """
    check_gap(gap := max(practical_gap(problem) if gap is None else gap, 1e-9))
    clock = Clock(time_limit, callback)
    check_consistent(problem)
    loop = _Loop(problem, gap, clock)
    redundant = redundant_rows(problem)
    proved_sufficient = loop.grow()
    everything = list(range(len(problem.ids)))
    # A binding observation lies in every sufficient set, so only those need the test.
    suspects = [row for row in (sorted(loop.rows) if proved_sufficient else everything) if not redundant[row]]
    binding, undecided = {}, []
    for row in sorted(suspects, key=lambda row: row not in loop.rows):
        if clock.stopped(lambda: f"Leaving out {problem.ids[row]}"):  # noqa: B023
            undecided.append(row)
        elif (without := loop.solve([k for k in everything if k != row], gap)).attained > loop.whole.proved + 1e-9:
            binding[row] = without
        elif not loop.is_same(without):
            undecided.append(row)
    minimal = proved_sufficient and loop.prune(keep=set(binding))

    def ids(rows: Sequence[int] | Mask) -> tuple[str, ...]:
        return keep_observations(problem, rows).ids

    return Explanation(
        bound=loop.whole,
        active=ids(clearances(problem, loop.whole.witness) <= 1),
        binding={problem.ids[row]: binding[row] for row in sorted(binding)},
        undecided=ids(sorted(undecided)),
        sufficient=ids(sorted(loop.rows) if proved_sufficient else everything),
        redundant=ids(redundant),
        steps=tuple(loop.steps),
        status="converged"
        if minimal and not undecided
        else "cancelled"
        if clock.status == "cancelled"
        else "time_limit",
    )


def redundant_rows(problem: Problem) -> Mask:
    """A cone that is hidden at its own tip, projected onto the box, is hidden all over the box."""
    form = canonical(problem)
    redundant = np.zeros(len(form.sites), dtype=bool)
    for rows, distance in distance_blocks(form.sites, form.sites):
        np.fill_diagonal(distance[:, rows], np.inf)
        above = (form.upper + distance).min(axis=1) <= form.upper[rows] + form.slack
        redundant[rows] = above & ((form.lower - distance).max(axis=1) >= form.lower[rows] - form.slack)
    return redundant


class _Loop:
    """Grows a set of `rows` from nothing until it gives the whole problem's bound, then prunes it."""

    def __init__(self, problem: Problem, gap: float, clock: Clock[str]) -> None:
        self._problem, self._gap, self._clock = problem, gap, clock
        self.whole = solve(problem, gap, clock.part(1 / 4))
        self.rows: list[int] = []
        self.steps: list[tuple[str | None, float]] = []

    def is_same(self, result: Bound) -> bool:
        return result.proved <= self.whole.attained + 2 * self._gap

    def solve(self, rows: list[int], gap: float) -> Bound:
        """A bracket that is the same as the whole problem's, or lies above it and is `gap` wide."""

        def enough(attained: float, proved: float) -> bool:
            is_same = proved <= self.whole.attained + 2 * self._gap
            return is_same or (attained > self.whole.proved + self._gap and proved - attained <= gap)

        return solve(keep_observations(self._problem, rows), self._gap, self._clock.part(1 / 4, _SOLVE_SECONDS), enough)

    def grow(self) -> bool:
        """Add the contradicted observation that lowers the bound most, until the bound is proved the same."""
        shown_gap = min(_RANKING_GAP, 20 * self._gap)
        current = self.solve([], shown_gap)
        self.steps.append((None, current.proved))
        while not self.is_same(current):
            room = clearances(self._problem, current.witness)
            contradicted = [int(row) for row in np.argsort(room)[:_TRIED] if room[row] < -1]
            if not contradicted or self._clock.stopped(lambda: f"Step {len(self.steps)} of the loop"):
                return False
            trials = {row: self.solve([*self.rows, row], _RANKING_GAP) for row in contradicted}
            best = min(trials, key=lambda row: round(trials[row].attained, 6))
            self.rows.append(best)
            current = self.solve(self.rows, shown_gap)
            self.steps.append((self._problem.ids[best], min(current.proved, self.steps[-1][1])))
        return True

    def prune(self, keep: set[int]) -> bool:
        """Drop each row that the rest can do without. True if every one that stays is proved needed."""
        needed = True
        for row in [row for row in self.rows if row not in keep]:
            if self._clock.stopped(lambda: "Pruning the sufficient set"):
                return False
            others = [k for k in self.rows if k != row]
            if self.is_same(result := self.solve(others, 1.0)):
                self.rows = others
            else:
                needed &= result.attained > self.whole.proved
        return needed
