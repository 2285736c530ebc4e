"""Limits on the response's mean: the narrowest of those that apply, and then the stated ones.

Y⁻ and Y⁺ are the least and the greatest response at every setting at once, so the mean lies between the least mean of
one and the greatest mean of the other. Every value between is some scenario's, so a stated limit only cuts that
interval short.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from louq_core.bounds.bracket import End
from louq_core.bounds.response.band import SIDES, Side, Tail, opposite
from louq_core.bounds.response.limits import Limits, allowed_gap, limits_from
from louq_core.bounds.response.quantiles import Edge
from louq_core.bounds.response.survey import Survey
from louq_core.bounds.service.dependent_mean import greatest_mean
from louq_core.bounds.service.means.folds import MeanFolds
from louq_core.bounds.service.means.prices import MeanPrices
from louq_core.errors import UnreachableMean
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.correlations import allow_independence
from louq_core.knowledge.envelope import ceiling
from louq_core.knowledge.model_clashes import may_clash_unseen
from louq_core.knowledge.problem import Problem, moving_inputs
from louq_core.knowledge.scenario import response_slack
from louq_core.rounding import round_outward
from louq_core.tolerances import ROUNDING, SUM_ERROR


def mean_steps(survey: Survey, gap: float) -> Iterator[Limits]:
    """The limits after each step, until each end is within `gap` of their width, or can be narrowed no more."""
    search = MeanLimits(survey, gap)
    yield search.limits
    for _ in search.steps():
        yield search.limits
    yield search.limits


def mean_by_tail(tail: Tail, outermost: float) -> float:
    """The furthest out that the mean can lie, if no run lies past `outermost`.

    The mean lies inward of there by the integral of the probability of being further in still, and between two
    thresholds that probability is at least 1 less the inner one's bound.
    """
    start = max(tail.inward * outermost, tail.inward * tail.innermost_within(0.0))
    if math.isinf(start):
        return tail.inward * start
    places = np.maximum(tail.inward * tail.thresholds, start)
    inward_by = float(np.diff(places, prepend=start) @ (1 - tail.proved)) * (1 - SUM_ERROR)
    return tail.inward * (start + inward_by - ROUNDING * (abs(start) + inward_by))


class MeanLimits:
    """Its `steps` narrow the `limits`. They also gain from whatever else narrows the survey's band.

    A chained problem needs its own `greatest_heights`: brackets on the greatest mean of a problem's ceiling.
    """

    def __init__(
        self, survey: Survey, gap: float, greatest_heights: Callable[[Problem], Iterator[End]] | None = None
    ) -> None:
        if greatest_heights is None and upstreams(survey.problem):
            raise TypeError("The folds here know no links. Use `chain.steps.mean_search`.")
        self._survey, self._gap, self._greatest_heights = survey, gap, greatest_heights or _greatest_heights
        self._problem = problem = survey.problem
        self._free = Survey(problem.replace(mean_at_least=None, mean_at_most=None), survey.solver)
        self._found = {"below": End(-math.inf, math.inf, 1), "above": End(math.inf, -math.inf, -1)}

    @property
    def limits(self) -> Limits:
        return limits_from(self._end("below"), self._end("above"), self._gap, self._survey.span)

    def steps(self) -> Iterator[None]:
        sides = [self._side_steps(side) for side in SIDES]
        while sides := [steps for steps in sides if next(steps, False) is None]:
            self._check_reach()
            yield

    def _is_closed(self, side: Side) -> bool:
        end, other = self._end(side), self._end(opposite(side))
        return end.gap <= allowed_gap(end, other, self._gap, self._survey.span)

    def _end(self, side: Side) -> End:
        problem, found = self._problem, self._found[side]
        least = -math.inf if problem.mean_at_least is None else problem.mean_at_least
        greatest = math.inf if problem.mean_at_most is None else problem.mean_at_most
        by_tail = mean_by_tail(self._survey.band.tail(side), problem.limits[SIDES.index(side)])
        proved = max(found.proved, by_tail) if side == "below" else min(found.proved, by_tail)
        return End(min(max(proved, least), greatest), min(max(found.attained, least), greatest), found.inward)

    def _side_steps(self, side: Side) -> Iterator[None]:
        for end in self._folded(side) if self._problem.has_service else self._extreme(side):
            self._found[side] = end
            yield
            if self._is_closed(side):
                return

    def _extreme(self, side: Side) -> Iterator[End]:
        """With only ranges, every run may lie at the setting where the envelope is furthest out."""
        edge = Edge(self._free, side, 0.0)
        for _ in edge.steps(lambda: 0.0):
            yield edge.end
        yield edge.end

    def _folded(self, side: Side) -> Iterator[End]:
        """The greatest mean of the envelope on that `side`, as its height outward from a typical response."""
        centre, outward = sum(self._free.span) / 2, -1 if side == "below" else 1
        problem = self._free.problem.replace(threshold=centre, fails=opposite(side))
        has_witnesses = not may_clash_unseen(self._problem)
        is_limited = math.isfinite(problem.limits[SIDES.index(side)])
        for height in self._greatest_heights(problem):
            proved = height.proved + ROUNDING * (abs(centre) + abs(height.proved))
            # A run that leaves a link's range is taken to be unlimited, though a physical limit holds for it too.
            is_witness = has_witnesses and not (is_limited and height.attained == math.inf)
            attained = height.attained if is_witness else -math.inf
            yield End(centre + outward * proved, centre + outward * attained, -outward)

    def _check_reach(self) -> None:
        problem, slack = self._problem, 2 * response_slack(self._problem)
        low, high = self._found["below"], self._found["above"]
        if problem.mean_at_least is not None and problem.mean_at_least > high.proved + slack:
            raise _unreachable(f"{problem.mean_at_least:.12g} or more", "Lower", high, up=False)
        if problem.mean_at_most is not None and problem.mean_at_most < low.proved - slack:
            raise _unreachable(f"{problem.mean_at_most:.12g} or less", "Raise", low, up=True)


def _greatest_heights(problem: Problem) -> Iterator[End]:
    """Narrowing brackets on the greatest mean of `ceiling(problem)` in service."""
    envelope = ceiling(problem)
    by_cones = math.inf if problem.has_model else greatest_mean(problem, envelope)
    folds = MeanFolds(problem, envelope)
    if problem.independent or (moving_inputs(problem).sum() <= 1 and not problem.correlations):
        for _ in folds.steps():
            yield folds.end._replace(proved=min(by_cones, folds.end.proved))
        return
    # Independent inputs are one way to be dependent. Their witness holds, but their proof does not.
    prices, products = MeanPrices(problem, envelope), folds.steps() if allow_independence(problem.correlations) else ()
    for _ in itertools.zip_longest(prices.steps(), products):
        yield End(min(by_cones, prices.end.proved), max(prices.end.attained, folds.end.attained), -1)


def _unreachable(stated: str, remedy: str, end: End, *, up: bool) -> UnreachableMean:
    nearest = round_outward(end.attained if math.isfinite(end.attained) else end.proved, up=up, digits=6)
    return UnreachableMean(
        f"The mean cannot be {stated}: no response that fits all else that is known has such a mean. "
        f"{remedy} it to {nearest:g}, or allow steeper slopes.",
        nearest_mean=nearest,
    )
