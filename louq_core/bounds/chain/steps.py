"""The bracket for a problem with links: the least of the valid bounds, and the best witness."""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from louq_core.bounds.bracket import End, Progress, checked_progress
from louq_core.bounds.chain.asking import Solvers
from louq_core.bounds.chain.link import LinkAxis
from louq_core.bounds.chain.marks import Heights, Region
from louq_core.bounds.chain.search import Bracket, ChainSearch, axes_of, first_cells
from louq_core.bounds.chain.slabs import ProvedBand
from louq_core.bounds.chain.with_mean import filled, mean_witnesses, with_links_as_facts
from louq_core.bounds.pauses import finished, with_pauses
from louq_core.bounds.response.means import MeanLimits
from louq_core.bounds.response.survey import Solver, Survey
from louq_core.bounds.service.grid import greatest_on, least_on
from louq_core.errors import UnreachableMean
from louq_core.knowledge.chain import tied_groups, upstreams
from louq_core.knowledge.envelope import ceiling, clearance, depth
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import unlisted
from louq_core.tolerances import LEAST_GAP, UNIT_ROUNDOFF

T = TypeVar("T")
# With a mean, the bound that leaves it out is first taken to these gaps only, since it may be far the higher.
_ROUGH_GAP, _FIRST_GAP = 0.1, 0.01


def chain_steps(problem: Problem, gap: float, solver: Solver) -> Iterator[Progress]:
    """The bracket after each step, for consistent data. The `solver` takes any problem, and so the upstream ones."""
    best = _Best(problem)
    links = _links_of(problem, solver)
    for link in links:
        yield from best.pausing(link.start())
    has_mean = problem.mean_at_least is not None or problem.mean_at_most is not None
    if any(link.can_escape for link in links):
        best.escaping = {problem.names[link.axis]: link for link in links if link.can_escape}
        # A mean counts the runs outside the ranges too. Those might make up any mean, so it limits nothing inside.
        is_witness = not has_mean or any(link.surely_can_escape for link in links)
        yield from best.following(ChainSearch(problem, Region(depth(problem)), links, gap), is_witness=is_witness)
    elif has_mean or problem.correlations or all(link.is_muted for link in links):
        if not all(link.is_muted for link in links):  # their facts take a while, so a rough bound comes first
            yield from best.following(ChainSearch(problem, Region(depth(problem)), links, _ROUGH_GAP), is_witness=False)
        for progress in _with_facts_too(problem, gap, solver, links, best, has_mean=has_mean):
            yield progress
            if best.upper - best.lower <= gap:
                return
    else:
        yield from best.following(ChainSearch(problem, Region(depth(problem)), links, gap), is_witness=True)


def least_steps(problem: Problem, gap: float, solver: Solver) -> Iterator[float | None]:
    """Lower bounds on the probability of failure, leaving out the mean. None is a pause for a link."""
    links = _links_of(problem, solver)
    for link in links:
        for _ in link.start():
            yield None
    for found in ChainSearch(problem, Region(clearance(problem)), links, gap):
        least = 1.0 if found.upper <= 0 else max(0.0, 1 - found.upper - UNIT_ROUNDOFF)
        yield None if found.is_waiting else least


def mean_search(survey: Survey, gap: float, finest: float = LEAST_GAP) -> MeanLimits:
    """The search for any response's mean. That of a chain ends at the `finest` share of the response's span."""
    if not upstreams(survey.problem):
        return MeanLimits(survey, gap)
    return MeanLimits(survey, gap, partial(_greatest_heights, gap=finest, solver=survey.solver))


def _greatest_heights(problem: Problem, *, gap: float, solver: Solver) -> Iterator[End]:
    """Narrowing brackets on the greatest mean of `ceiling(problem)`. It has none if a link can leave its range."""
    unknown, envelope = End(math.inf, -math.inf, -1), ceiling(problem)
    links = _links_of(problem, solver)
    for link in links:
        yield from with_pauses(link.start(), lambda _: unknown)
    if any(link.can_escape for link in links):
        yield End(math.inf, math.inf if any(link.surely_can_escape for link in links) else -math.inf, -1)
        return
    grid = [axis.strips for axis in axes_of(problem, envelope, links)]
    low = float((yield from with_pauses(least_on(envelope, grid), lambda _: unknown)).min())
    high = float((yield from with_pauses(greatest_on(envelope, grid), lambda _: unknown)).max())
    if low == high or math.isinf(high):
        yield End(high, low, -1)
        return
    heights = Heights(envelope, low, high)
    for found in ChainSearch(problem, heights, links, gap):
        yield End(heights.height(found.upper, up=True), heights.height(found.lower, up=False), -1)


def rough_band(problem: Problem, axis: int, solver: Solver) -> ProvedBand:
    """The band of one link at a few dozen edges."""
    link = next(link for link in _links_of(problem, solver) if link.axis == axis)
    finished(link.start())
    return finished(filled(link)).bands()[0]


def _links_of(problem: Problem, solver: Solver) -> list[LinkAxis]:
    cells, solvers = first_cells(problem), Solvers(solver, mean_search)
    return [LinkAxis(problem, axis, upstream, solvers, cells) for axis, upstream in upstreams(problem).items()]


def _with_facts_too(
    problem: Problem, gap: float, solver: Solver, links: Sequence[LinkAxis], best: "_Best", *, has_mean: bool
) -> Iterator[Progress]:
    """The grid knows no mean and no correlation. The other solvers do, and take each link as a few facts."""
    relaxed = yield from best.pausing(with_links_as_facts(problem, links))
    # Muted links have no facts to lose. Nor is independence lost, unless only some of the inputs are tied.
    groups = tied_groups(problem)
    is_same = all(link.is_muted for link in links) and (not groups or len(groups[0]) == len(problem.names))

    def by_facts() -> Iterator[Progress]:
        for progress in solver(relaxed, gap) if is_same else _as_relaxed(problem, solver(relaxed, gap)):
            if progress is not None:
                best.narrow(checked_progress(relaxed, progress).attained if is_same else 0.0, progress.proved)
            yield best.progress()

    if is_same:
        yield from by_facts()
        return

    def by_grid() -> Iterator[Progress]:
        search = ChainSearch(problem, Region(depth(problem)), links, max(gap, _FIRST_GAP) if has_mean else gap)
        yield from best.following(search, is_witness=not has_mean)
        if has_mean:
            yield from best.following(mean_witnesses(problem, links, search.hopes), is_witness=True)
            if search.lower < best.upper:
                yield from best.following(ChainSearch(problem, Region(depth(problem)), links, gap), is_witness=False)

    # The two take turns, but a pause for a link is no turn.
    others = by_facts()
    for progress in by_grid():
        yield progress if progress.is_waiting else next(others, progress)
    yield from others


def _as_relaxed(problem: Problem, steps: Iterator[Progress | None]) -> Iterator[Progress | None]:
    """The `steps` of a problem that allows more. A mean that it can just reach may still be out of this one's."""
    try:
        yield from steps
    except UnreachableMean as cause:
        nearest = cause.nearest_mean
        if problem.mean_at_least is not None and problem.mean_at_least > nearest:
            stated, remedy = f"{problem.mean_at_least:.12g} or more", "Lower"
        else:
            stated, remedy = f"{problem.mean_at_most:.12g} or less", "Raise"
        raise UnreachableMean(
            f"The mean cannot be {stated}: with what the chain passes on, no response that fits all else that is known "
            f"has such a mean. {remedy} it to {nearest:g} or further, or allow steeper slopes.",
            nearest_mean=nearest,
        ) from cause


class _Best:
    """The best limits so far. No list of points can show a witness, since a link's may be continuous."""

    def __init__(self, problem: Problem) -> None:
        self._witness = unlisted(problem)
        self.lower, self.upper = 0.0, 1.0
        self.escaping: dict[str, LinkAxis] = {}

    def narrow(self, lower: float, upper: float) -> None:
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)

    def progress(self, *, is_waiting: bool = False) -> Progress:
        outside = {name: link.outside for name, link in self.escaping.items()}
        return Progress(self._witness, self.upper, self.lower, is_waiting, outside)

    def pausing(self, work: Generator[bool, None, T]) -> Generator[Progress, None, T]:
        return with_pauses(work, lambda is_waiting: self.progress(is_waiting=is_waiting))

    def following(self, brackets: Iterable[Bracket], *, is_witness: bool) -> Iterator[Progress]:
        for found in brackets:
            self.narrow(found.lower if is_witness else 0.0, found.upper)
            yield self.progress(is_waiting=found.is_waiting)
