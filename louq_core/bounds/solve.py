"""`bound`: ask each solver that applies, and keep the best bracket."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from louq_core.bounds import ranges_only
from louq_core.bounds.bracket import Bound, Progress, Sampled, Status, checked_progress, with_least
from louq_core.bounds.chain import steps as chain
from louq_core.bounds.clock import TIME_LIMIT, Callback, Clock
from louq_core.bounds.seesaw.ladder import CLOSES_UP_TO
from louq_core.bounds.service import steps as service
from louq_core.bounds.service.sampling import sampled_steps
from louq_core.errors import BadInput, NoScenarioFound
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import mean_heights
from louq_core.knowledge.model_clashes import may_clash_unseen
from louq_core.knowledge.problem import Problem, moving_inputs
from louq_core.knowledge.scenario import unlisted
from louq_core.knowledge.service import Facts, Values
from louq_core.tolerances import LEAST_GAP, UNIT_ROUNDOFF

GAP = 1e-4
# The gaps that a few seconds tend to reach, with fewer than four inputs and with more.
_FEW_INPUTS_GAP, _MANY_INPUTS_GAP = 1e-6, 1e-3
# The same with service conditions, by the number of inputs that can take any value.
_SERVICE_GAPS = (1e-6, 1e-6, 1e-5, 2e-4, 5e-3)
# The same where one of several inputs comes from another study.
_CHAIN_GAP = 5e-3
# A result needs a witness, so the search for the first may overrun the limit by this many seconds.
_GRACE = 5.0
# The mirrored problem may never close, and must not hold up a bound that has.
_MIRROR_STEPS = 300

# Asked after each step, with `attained` and `proved`. True ends the run as a time limit would.
Enough = Callable[[float, float], bool]


def bound(
    problem: Problem,
    *,
    gap: float = GAP,
    time_limit: float | None = TIME_LIMIT,
    callback: Callback[Bound] | None = None,
) -> Bound:
    """Bracket the greatest probability of failure (P̂) that the problem's information allows, and bound the least.

    Args:
        problem: The observations and assumptions.
        gap: Stop once `proved − attained` is this small. Past four inputs it may never be.
        time_limit: Stop after about this many seconds with a valid, wider bracket. None sets no limit.
        callback: Called about ten times a second with the bracket so far. Returning True cancels.

    Raises:
        BadInput: An input's facts in service contradict each other.
        InconsistentData: The observations contradict the slopes, the limits, the tolerance and the errors.
        UnreachableMean: No admissible response has the stated mean.

    Example:
        >>> one_point = Problem([0.375], [0.25], ranges=[0, 1], lipschitz=1, threshold=0, mean_at_least=0.5)
        >>> round(bound(one_point).proved, 6)
        0.428571
    """
    check_gap(gap)
    clock = Clock(time_limit, callback)
    check_consistent(problem)
    run = _Run(problem, max(gap, LEAST_GAP), clock)
    # The ends take turns, so that each gets its part of a time limit.
    run.follow(itertools.chain(run.sampling(time_limit), itertools.zip_longest(run.upper_end(), run.lower_end())))
    return run.result()


def solve(problem: Problem, gap: float, clock: Clock[Bound], enough: Enough | None = None) -> Bound:
    """The bracket on P̂ alone, for observations that are known to be consistent."""
    run = _Run(problem, max(gap, LEAST_GAP), clock)
    run.follow(run.upper_end(), enough)
    return run.result()


def least_bound(problem: Problem, gap: float, clock: Clock[Bound]) -> float:
    """A proved lower bound on the probability of failure alone, for a problem that has a bound."""
    least = 0.0
    for found in _least_steps(problem, max(gap, LEAST_GAP)):
        least = max(least, found or 0.0)
        if clock.stopped(is_waiting=found is None):
            break
    return least


def practical_gap(problem: Problem) -> float:
    """The narrowest gap that a problem of this kind tends to reach in a few seconds."""
    moves = moving_inputs(problem)
    if not problem.has_service:
        return _FEW_INPUTS_GAP if moves.sum() < CLOSES_UP_TO else _MANY_INPUTS_GAP
    conditions = [known for known, does in zip(problem.service, moves, strict=True) if does]
    unlimited = sum(not isinstance(known, Values) for known in conditions)
    gap = _SERVICE_GAPS[min(unlimited, len(_SERVICE_GAPS) - 1)]
    if upstreams(problem) and len(problem.names) > 1:
        return _CHAIN_GAP
    has_mean = problem.mean_at_least is not None or problem.mean_at_most is not None
    is_dependent = not problem.independent and len(conditions) > 1
    if has_mean or is_dependent or sum(isinstance(known, Facts) for known in conditions) > 1:
        return max(gap, _SERVICE_GAPS[-1])
    return gap


def check_gap(gap: float) -> None:
    if not 0 <= gap <= 1:
        raise BadInput(f"The gap is {gap}. Give a probability from 0 to 1, such as {GAP}.")


def upper_steps(problem: Problem, gap: float) -> Iterator[Progress | None]:
    """The bracket on P̂ after each step, for consistent data. None until there is a witness."""
    steps = _steps_by_kind(problem, gap)
    if not may_clash_unseen(problem):
        return steps
    # The bound holds in any case, but a scenario is only admissible if some response fits the model.
    return (found and found._replace(witness=unlisted(problem), attained=0.0) for found in steps)


def _steps_by_kind(problem: Problem, gap: float) -> Iterator[Progress | None]:
    if upstreams(problem):
        return chain.chain_steps(problem, gap, upper_steps)
    if problem.has_service:
        return service.service_steps(problem, gap)
    return ranges_only.ranges_only_steps(problem, gap)


def _least_steps(problem: Problem, gap: float) -> Iterator[float | None]:
    """Valid lower bounds: from the envelopes alone, and from a limit on the mean that pushes toward failure.

    None is a pause while an upstream problem is solved.
    """
    by_mean = _mirrored_steps(problem, gap)
    for least in _least_by_envelopes(problem, gap):
        if least is None:
            yield None
            continue
        while (other := next(by_mean, 0.0)) is None:
            yield None
        yield max(least, other)
    yield from by_mean


def _least_by_envelopes(problem: Problem, gap: float) -> Iterator[float | None]:
    if upstreams(problem):
        return chain.least_steps(problem, gap, upper_steps)
    return service.least_steps(problem, gap) if problem.has_service else ranges_only.ranges_only_least(problem)


def _mirrored_steps(problem: Problem, gap: float) -> Iterator[float | None]:
    """A run that passes is a failure of the mirrored problem, so 1 less that problem's P̂ must fail."""
    if mean_heights(problem)[1] == np.inf:
        return
    mirrored = problem.replace(fails="above" if problem.fails == "below" else "below")
    taken = itertools.count(1)
    for progress in upper_steps(mirrored, gap):
        if progress is not None and progress.is_waiting:
            yield None
        elif next(taken) > _MIRROR_STEPS:
            return
        elif progress is None:
            yield 0.0
        else:
            yield 1.0 if progress.proved == 0 else max(0.0, 1 - progress.proved - UNIT_ROUNDOFF)


class _Run:
    """Holds what the solvers have so far. Building it finds the first witness."""

    def __init__(self, problem: Problem, gap: float, clock: Clock[Bound]) -> None:
        self._problem, self._gap, self._clock = problem, gap, clock
        self._upper = upper_steps(problem, gap)
        self._progress = self._first_witness()
        self._least = 0.0
        self._sampled: Sampled | None = None

    def _first_witness(self) -> Progress:
        grace: Clock[None] | None = None
        while (progress := next(self._upper)) is None:
            if grace is None and self._clock.stopped():
                grace = Clock(_GRACE)
            if grace is not None and grace.stopped():
                raise NoScenarioFound(
                    "Time ran out before any response with this mean was found. Allow more time, or ease the mean."
                )
        return progress

    def upper_end(self) -> Iterator[None]:
        for progress in self._upper:
            self._progress = progress or self._progress
            yield

    def lower_end(self) -> Iterator[None]:
        for least in _least_steps(self._problem, self._gap):
            self._least = max(self._least, least or 0.0)
            yield

    def sampling(self, time_limit: float | None) -> Iterator[None]:
        self._sampled = yield from sampled_steps(self._problem, time_limit)

    def follow(self, steps: Iterator[object], enough: Enough | None = None) -> None:
        """Take `steps` until they end, the clock stops, or the bracket is `enough`."""
        for _ in itertools.chain([None], steps):
            is_waiting = self._progress.is_waiting
            if self._clock.stopped(lambda: self._checked("cancelled"), is_waiting=is_waiting):
                return
            if enough and not is_waiting and enough(self._progress.probability(self._problem), self._progress.proved):
                return

    def result(self) -> Bound:
        """A bracket that stays open is reported as by a time limit, also if the solvers had nothing left to try."""
        result = self._checked("converged")
        if result.proved - result.attained <= self._gap + LEAST_GAP:
            return result
        return dataclasses.replace(result, status="cancelled" if self._clock.status == "cancelled" else "time_limit")

    def _checked(self, status: Status) -> Bound:
        result = with_least(self._problem, checked_progress(self._problem, self._progress, status), self._least)
        return dataclasses.replace(result, sampled=self._sampled)
