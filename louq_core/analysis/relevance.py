"""Which observations matter to the bound, in four different senses."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from louq_core.analysis.budget import with_earlier_proof
from louq_core.analysis.cones_in_use import Shelter, redundant_rows
from louq_core.arrays import Mask
from louq_core.bounds.bracket import Bound, Status, check_order
from louq_core.bounds.clock import Callback, Clock
from louq_core.bounds.solve import check_gap, practical_gap, solve
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.knowledge.scenario import Scenario, clearances, probability_slack

TIME_LIMIT = 60.0
# Of the observations that a witness contradicts, the loop tries this many, worst first.
_TRIED = 4
# Enough to rank them by. Those whose bounds agree to so many decimals tie, and the most contradicted wins.
_RANKING_GAP, _RANKING_DECIMALS = 5e-3, 6
# The loop's steps are only drawn, so their brackets may be this many times wider than was asked.
_STEP_GAP_FACTOR = 20
# A chain's usual gap is too wide to tell its observations apart.
_CHAIN_GAP = 1e-3
# Bounds that differ by less than this may differ by rounding alone.
_LEAST_DIFFERENCE = 1e-9
# One solve gets this part of the time that is left, and so many seconds at most.
_SOLVE_SHARE, _SOLVE_SECONDS = 1 / 4, 5.0


@dataclass(frozen=True, eq=False)
class Explanation:
    """Observations by their ids, in the problem's order.

    Attributes:
        bound: The bracket with all of them.
        active: Their cones touch the witness. If that has no points: they were found on the border of the region
            that can fail, where service has weight, or are binding.
        binding: Leaving one out raises the bound; each maps to the bracket without it.
        undecided: The brackets were too wide to tell whether these are binding.
        sufficient: Together they give the same bound. If `status` is "converged", none can be dropped.
        redundant: Without any one of these, the envelopes over the ranges are the same.
        steps: The simplex-like loop: the observation added (None at the start) and the proved bound after it.
        gap: Bounds within twice this count as the same.
    """

    bound: Bound
    active: tuple[str, ...]
    binding: dict[str, Bound]
    undecided: tuple[str, ...]
    sufficient: tuple[str, ...]
    redundant: tuple[str, ...]
    steps: tuple[tuple[str | None, float], ...]
    status: Status
    gap: float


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
    if gap is None:
        gap = min(practical_gap(problem), _CHAIN_GAP) if upstreams(problem) else practical_gap(problem)
    gap = max(gap, _LEAST_DIFFERENCE)
    check_gap(gap)
    clock = Clock(time_limit, callback)
    check_consistent(problem)
    loop = _Loop(problem, gap, clock)
    redundant = redundant_rows(problem)
    is_sufficient = loop.grow()
    everything = list(range(len(problem.ids)))
    # A binding observation lies in every sufficient set, so only those need the test.
    suspects = sorted(loop.rows)
    if not is_sufficient:
        suspects += sorted(set(everything) - set(loop.rows))
    binding, undecided = loop.leave_each_out([row for row in suspects if not redundant[row]])
    is_minimal = is_sufficient and loop.shrink(keep=set(binding))

    status: Status = "time_limit"
    if is_minimal and not undecided:
        status = "converged"
    elif clock.status == "cancelled":
        status = "cancelled"

    def ids(rows: Sequence[int] | Mask) -> tuple[str, ...]:
        return keep_observations(problem, rows).ids

    return Explanation(
        bound=loop.whole,
        active=ids(loop.active(list(binding))),
        binding={problem.ids[row]: binding[row] for row in sorted(binding)},
        undecided=ids(sorted(undecided)),
        sufficient=ids(sorted(loop.rows) if is_sufficient else everything),
        redundant=ids(redundant),
        steps=tuple(loop.steps),
        status=status,
        gap=gap,
    )


class _Loop:
    """Grows a set of `rows` from nothing until it gives the whole problem's bound, then shrinks it."""

    def __init__(self, problem: Problem, gap: float, clock: Clock[str]) -> None:
        self._problem, self._gap, self._clock = problem, gap, clock
        self._rounding = probability_slack(problem)
        self.whole = solve(problem, gap, clock.part(_SOLVE_SHARE if problem.ids else 1))
        self.rows: list[int] = []
        self.steps: list[tuple[str | None, float]] = []

    def grow(self) -> bool:
        """Add the observation that lowers the bound most. True once the bound is proved the same."""
        if not self._problem.ids:
            self.steps.append((None, self.whole.proved))
            return True
        step_gap = min(_RANKING_GAP, _STEP_GAP_FACTOR * self._gap)
        current = self._solve([], step_gap)
        self.steps.append((None, current.proved))
        while not self._is_same(current.proved):
            best = self._best_to_add(current.witness)
            if best is None or self._stopped(f"Step {len(self.steps)} of the loop"):
                return False
            self.rows.append(best)
            current = with_earlier_proof(self._problem, self._solve(self.rows, step_gap), current.proved)
            self.steps.append((self._problem.ids[best], current.proved))
        return True

    @cached_property
    def _shelter(self) -> Shelter:
        return Shelter(self._problem)

    def _best_to_add(self, witness: Scenario) -> int | None:
        """The best of those that the `witness` contradicts; if it has no points, the one that shelters most."""
        if not len(witness.weights):
            best = self._shelter.best_to_add(self.rows)
            return self._last_needed() if best is None else best
        room = clearances(self._problem, witness)
        contradicted = [int(row) for row in np.argsort(room)[:_TRIED] if room[row] < -1]
        return min(contradicted, key=self._attained_with, default=None)

    def _last_needed(self) -> int | None:
        """The observation at which the others, added in order, first give the same bound.

        This finds one that matters only on a sliver of service, which no draw fell in.
        """
        others = [row for row in range(len(self._problem.ids)) if row not in self.rows]
        if not others or not self._is_same(self.whole.proved):
            return None
        too_few, enough = 0, len(others)
        while enough - too_few > 1 and not self._stopped("Looking for a missing observation"):
            count = (too_few + enough) // 2
            if self._is_same(self._solve([*self.rows, *others[:count]], gap=1.0).proved):
                enough = count
            else:
                too_few = count
        return others[enough - 1]

    def active(self, binding: list[int]) -> Mask:
        if len(self.whole.witness.weights):
            return clearances(self._problem, self.whole.witness) <= 1
        active = self._shelter.on_border()
        active[binding] = True
        return active

    def leave_each_out(self, suspects: list[int]) -> tuple[dict[int, Bound], list[int]]:
        """The binding rows, each with the bracket without it, and the rows that stay undecided."""
        binding, undecided = {}, []
        for row in suspects:
            if self._stopped(f"Leaving out {self._problem.ids[row]}"):
                undecided.append(row)
                continue
            without = self._solve([k for k in range(len(self._problem.ids)) if k != row], self._gap)
            if without.attained > self.whole.proved + _LEAST_DIFFERENCE:
                binding[row] = without
            elif not self._is_same(without.proved):
                undecided.append(row)
        return binding, undecided

    def shrink(self, keep: set[int]) -> bool:
        """Drop each row that the rest can do without. True if every one that stays is proved needed."""
        all_needed = True
        for row in [row for row in self.rows if row not in keep]:
            if self._stopped("Shrinking the sufficient set"):
                return False
            others = [k for k in self.rows if k != row]
            without = self._solve(others, gap=1.0)
            if self._is_same(without.proved):
                self.rows = others
            elif without.attained <= self.whole.proved:
                all_needed = False
        return all_needed

    def _attained_with(self, row: int) -> float:
        return round(self._solve([*self.rows, row], _RANKING_GAP).attained, _RANKING_DECIMALS)

    def _solve(self, rows: list[int], gap: float) -> Bound:
        """A bracket that is the same as the whole problem's, or lies above it and is `gap` wide."""

        def enough(attained: float, proved: float) -> bool:
            is_above = attained > self.whole.proved + self._gap
            return self._is_same(proved) or (is_above and proved - attained <= gap)

        clock = self._clock.part(_SOLVE_SHARE, _SOLVE_SECONDS)
        result = solve(keep_observations(self._problem, rows), self._gap, clock, enough)
        # The whole problem's witness fits any part of the data, so a proof below it is broken, not "the same".
        check_order(self.whole.attained, result.proved, self._rounding)
        return result

    def _is_same(self, proved: float) -> bool:
        return proved <= self.whole.attained + 2 * self._gap

    def _stopped(self, progress: str) -> bool:
        return self._clock.stopped(lambda: progress)
