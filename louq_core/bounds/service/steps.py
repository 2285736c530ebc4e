"""The bracket for a problem with service conditions: the least of the valid bounds, and the best witness."""

import itertools
from collections.abc import Iterator

from louq_core.bounds import ranges_only
from louq_core.bounds.bracket import Progress
from louq_core.bounds.service.correlated import correlated_steps
from louq_core.bounds.service.correlation_clash import check_correlations
from louq_core.bounds.service.coupled_mean import check_coupled_mean
from louq_core.bounds.service.dependent import dependent_steps
from louq_core.bounds.service.fitting import check_facts
from louq_core.bounds.service.free import free_axes, worst_ranges
from louq_core.bounds.service.independent import independent_steps
from louq_core.bounds.service.listing import Found, Listing, beside_wider, least_heights
from louq_core.bounds.service.mean_witness import failing_where_able
from louq_core.bounds.service.with_mean import MeanSearch
from louq_core.errors import NoScenarioFound
from louq_core.knowledge.correlations import allow_independence
from louq_core.knowledge.envelope import Envelope, clearance, depth
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, scenario_of, unlisted
from louq_core.tolerances import UNIT_ROUNDOFF

# The solver that knows only the ranges gets a start of so many steps, which is enough for most of its answers.
_HEAD_START = 12
# A mean is tested against limits on correlations for so many steps, which cover the coarser grids.
_MEAN_TEST_STEPS = 40


def region_steps(problem: Problem, envelope: Envelope, gap: float) -> Iterator[Found]:
    """Limits on the greatest probability that `envelope` is 0 or more."""
    steps = _steps_by_dependence(problem, envelope, gap)
    if envelope.model is None or envelope.model.on_difference or envelope.flat.all():
        return steps
    # A clip only lowers the cones, so their own bound is valid too. It comes sooner where the model says little.
    return beside_wider(steps, _steps_by_dependence(problem, envelope.cones, gap), gap)


def _steps_by_dependence(problem: Problem, envelope: Envelope, gap: float) -> Iterator[Found]:
    if problem.correlations:
        return correlated_steps(problem, envelope, gap)
    if problem.independent or not _dependence_matters(problem, envelope):
        return independent_steps(problem, envelope, gap)
    return dependent_steps(problem, envelope, gap)


def _dependence_matters(problem: Problem, envelope: Envelope) -> bool:
    """It does not if only one input varies, or if all that vary are bare."""
    bare, worst = free_axes(problem)[1], worst_ranges(problem, envelope)
    varying_bare = sum(worst[axis, 0] < worst[axis, 1] for axis in bare)
    varying_others = sum(
        axis not in bare and not (isinstance(marginal, Discrete) and len(marginal.values) == 1)
        for axis, marginal in enumerate(problem.marginals())
    )
    return varying_others > 0 and varying_others + varying_bare > 1


def least_steps(problem: Problem, gap: float) -> Iterator[float]:
    """Lower bounds on the probability of failure, leaving out the mean: all runs fail but those that may pass."""
    for found in region_steps(problem, clearance(problem), gap):
        yield 1.0 if found.upper <= 0 else max(0.0, 1 - found.upper - UNIT_ROUNDOFF)


def service_steps(problem: Problem, gap: float) -> Iterator[Progress | None]:
    """The bracket after each step, for consistent data. None until there is a witness."""
    check_correlations(problem)
    check_facts(problem)
    ranges = _RangesOnly(problem, gap)
    for _ in itertools.islice(ranges.steps, _HEAD_START):
        yield None
    if problem.mean_at_least is None and problem.mean_at_most is None:
        yield from _with_no_mean(problem, gap, ranges)
        return
    if problem.correlations:
        yield from itertools.islice(check_coupled_mean(problem), _MEAN_TEST_STEPS)
    if allow_independence(problem.correlations):
        yield from _with_a_mean(problem, gap, ranges)
    else:
        yield from _with_a_mean_and_correlated(problem, gap, ranges)


class _RangesOnly:
    """The bound that ignores the service conditions. It is valid, so they can never raise P̂; its witness is not."""

    def __init__(self, problem: Problem, gap: float) -> None:
        self.proved, self.witness = 1.0, unlisted(problem)
        self.steps = self._steps(problem.replace(service=None), gap)

    def _steps(self, problem: Problem, gap: float) -> Iterator[bool]:
        for progress in ranges_only.ranges_only_steps(problem, gap):
            if progress is not None:
                self.witness, self.proved = progress.witness, progress.proved
            yield True


def _with_no_mean(problem: Problem, gap: float, ranges: _RangesOnly) -> Iterator[Progress]:
    listing: Listing | None = None
    witness: Scenario = unlisted(problem)
    for found in region_steps(problem, depth(problem), gap):
        next(ranges.steps, False)
        proved = min(found.upper, ranges.proved)
        if found.listing is None:
            yield Progress(unlisted(problem), proved, found.lower)
        else:
            if found.listing is not listing:
                listing = found.listing
                witness = scenario_of(problem, *listing, least_heights(problem, listing.points))
            yield Progress(witness, proved)
        if proved - found.lower <= gap:
            return


def _with_a_mean(problem: Problem, gap: float, ranges: _RangesOnly) -> Iterator[Progress | None]:
    search = MeanSearch(problem)
    searching, regions = search.steps(), region_steps(problem, depth(problem), gap)
    found = next(regions)
    while True:
        search.ignoring_service, search.ignoring_mean = ranges.witness, found
        is_busy = next(searching, False) is None
        is_busy |= next(ranges.steps, False)
        # Once the worst case with no mean is known to lie above the bracket, refining it gains nothing.
        if found.lower < min(ranges.proved, search.proved) and (later := next(regions, None)):
            found, is_busy = later, True
            search.ignoring_mean = found
        proved = min(found.upper, ranges.proved)
        if search.witness is not None:
            for _ in search.try_ignoring_mean():
                yield search.progress(proved)
        progress = search.progress(proved)
        if progress is None and not is_busy:
            raise NoScenarioFound("No response with this mean was found under the service conditions. Ease the mean.")
        yield progress
        if progress is not None and (progress.proved - search.attained <= gap or not is_busy):
            return


def _with_a_mean_and_correlated(problem: Problem, gap: float, ranges: _RangesOnly) -> Iterator[Progress]:
    """`MeanSearch` builds independent witnesses. Here the worst case with no mean is one, if it can meet the mean."""
    witness: Scenario | None = None
    tried: Listing | None = None
    regions = region_steps(problem, depth(problem), gap)
    found = next(regions)
    for later, _ in itertools.zip_longest(itertools.chain([found], regions), ranges.steps):
        found = later or found
        if found.listing is not None and found.listing is not tried:
            tried = found.listing
            witness = failing_where_able(problem, tried) or witness
        proved = min(found.upper, ranges.proved)
        progress = Progress(unlisted(problem), proved, 0.0) if witness is None else Progress(witness, proved)
        yield progress
        if proved - progress.probability(problem) <= gap:
            return
