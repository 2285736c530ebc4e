"""`response`: the band, the mean and some quantiles, which take turns and share one survey."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound, Status
from louq_core.bounds.chain.steps import mean_search
from louq_core.bounds.clock import TIME_LIMIT, Callback, Clock
from louq_core.bounds.response.band import Band, Side
from louq_core.bounds.response.limits import Limits
from louq_core.bounds.response.quantiles import Between, quantile_edges
from louq_core.bounds.response.sampled import SampledQuantile, sampled_quantile
from louq_core.bounds.response.survey import Survey
from louq_core.bounds.solve import solve, upper_steps
from louq_core.errors import BadInput
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem
from louq_core.rounding import noise_in
from louq_core.tolerances import LEAST_GAP

RESPONSE_GAP = 2e-3
THRESHOLDS, MOST_QUANTILES = 40, 100
# A level nearer to 0 or 1 than this is lost in the bounds' paddings.
LEAST_LEVEL = 1e-9
# The parts take a step each in turn, so that a quick result is the same on any machine. Past so many seconds of CPU,
# they share the time instead: some steps are far dearer than others.
_BY_TURNS = 1.0


@dataclass(frozen=True)
class Quantile(Limits):
    """Limits on the least t with P[response ≤ t] ≥ `level`, and what draws or a service log suggest of it."""

    level: float
    sampled: SampledQuantile | None = None


@dataclass(frozen=True, eq=False)
class Response:
    """What is proved of the response's distribution in service, in the user's units.

    Attributes:
        band: `at_least(t)` and `at_most(t)` limit the probability of a response of t or less, at any t.
        thresholds: Rising values of t that trace the band, shape (n,).
        mean: Its `between` holds the mean in every scenario.
        quantiles: In the order that they were asked for.
        status: Unless it is "converged", the mean or a quantile is valid but wider than asked.
    """

    band: Band
    thresholds: Floats
    mean: Limits
    quantiles: tuple[Quantile, ...]
    status: Status

    def with_bound(self, side: Side, threshold: float, result: Bound) -> "Response":
        """With the band narrowed by the same problem's bound at a `threshold`."""
        return replace(self, band=self.band.with_bound(side, threshold, result))


def response(
    problem: Problem,
    *,
    quantiles: Sequence[float] = (),
    gap: float = RESPONSE_GAP,
    time_limit: float | None = TIME_LIMIT,
    callback: Callback[Response] | None = None,
) -> Response:
    """Prove limits on the response's whole distribution, its mean, and its `quantiles`. The threshold plays no part.

    Args:
        problem: The observations and assumptions.
        quantiles: Levels between 0 and 1.
        gap: Stop once each end of each interval is within this share of its width from the best that is possible.
        time_limit: Stop after about this many seconds with valid, wider intervals. None sets no limit.
        callback: Called about ten times a second with the result so far. Returning True cancels.

    Raises:
        BadInput, InconsistentData, UnreachableMean: As from `bound`.

    Example:
        >>> uniform = {"distribution": "uniform"}
        >>> rising = Problem([0.5], [0.5], ranges=[0, 1], slopes=[0.5, 1], threshold=0, service=uniform)
        >>> [round(end, 2) for end in response(rising, quantiles=[0.1]).quantiles[0].between]
        [0.1, 0.3]
    """
    clock = Clock(time_limit, callback)
    return ResponseSearch(problem, quantiles, gap, THRESHOLDS, time_limit).run(clock)


class ResponseSearch:
    """A search that can be run, told of other bounds, and run on. The band gets so many `thresholds` of its own."""

    def __init__(
        self, problem: Problem, levels: Sequence[float], gap: float, thresholds: int, time_limit: float | None
    ) -> None:
        self._levels = _checked_levels(levels)
        if not 0 <= gap <= 1:
            raise BadInput(
                f"The gap is {gap}. Give a share of an interval's width from 0 to 1, such as {RESPONSE_GAP}."
            )
        check_consistent(problem)
        solve(problem, RESPONSE_GAP, Clock(time_limit), lambda *_: True)  # facts that clash are refused as for a bound
        self._survey = survey = Survey(problem, upper_steps)
        gap = max(gap, LEAST_GAP)
        self._mean = mean_search(survey, gap)
        self._quantiles = {level: Between(*quantile_edges(survey, level), gap, survey.span) for level in self._levels}
        self._sampled: dict[float, SampledQuantile | None] = {}
        parts = [part for between in self._quantiles.values() for part in between.parts()]
        parts += [self._sampling(time_limit), self._mean.steps(), survey.fill(thresholds)]
        self._spent = dict.fromkeys(parts, 0.0)  # the seconds of each unfinished part, in the order of their turns

    def _sampling(self, time_limit: float | None) -> Iterator[None]:
        survey = self._survey
        for level in self._quantiles:
            self._sampled[level] = yield from sampled_quantile(survey.problem, level, survey.span, time_limit)

    def add(self, threshold: float, result: Bound) -> None:
        """Take in the bound of the same problem at another `threshold`."""
        self._survey.record(self._survey.problem.fails, threshold, result.attained, result.proved)

    def run(self, clock: Clock[Response]) -> Response:
        """The parts take turns, until all are done or the `clock` stops."""
        while self._spent and not clock.stopped(lambda: self._result("cancelled")):
            steps = min(self._spent, key=lambda part: max(self._spent[part], _BY_TURNS))
            before = self._spent.pop(steps) - time.thread_time()
            if next(steps, False) is None:
                self._spent[steps] = before + time.thread_time()
        return self._result("cancelled" if clock.status == "cancelled" else "time_limit")

    def _result(self, if_open: Status) -> Response:
        quantiles = tuple(
            Quantile(**vars(self._quantiles[level].limits), level=level, sampled=self._sampled.get(level))
            for level in self._levels
        )
        mean = self._mean.limits
        is_closed = all(limits.converged for limits in (mean, *quantiles))
        status: Status = "converged" if is_closed else if_open
        return Response(self._survey.band, self._survey.measured, mean, quantiles, status)


def risk_level(side: Side, risk: float) -> float:
    """The level of the quantile that leaves so much `risk` on the `side` that fails."""
    return risk if side == "below" else float(f"{1 - risk:.15g}")


def promise(band: Band, quantile: Quantile, side: Side, risk: float) -> float:
    """The best value that is proved to be passed, toward the `side` that fails, by no more than `risk` of the runs.

    It is that end of the `quantile` at the `risk_level`, unless the band shows that the risk is exactly met further in.
    """
    by_band = band.tail(side).innermost_within(risk + noise_in(risk))
    return max(quantile.between[0], by_band) if side == "below" else min(quantile.between[1], by_band)


def _checked_levels(levels: Sequence[float]) -> list[float]:
    given = [levels] if isinstance(levels, Real | str) else list(levels)
    if len(given) > MOST_QUANTILES:
        raise BadInput(f"{len(given):,} quantiles were asked for. Ask for {MOST_QUANTILES} at most.")
    for level in given:
        if not isinstance(level, Real) or not LEAST_LEVEL <= float(level) <= 1 - LEAST_LEVEL:
            raise BadInput(
                f"The level of a quantile is {level}. Give a share above 0 and below 1, such as 0.05 for 5%, "
                f"and no nearer to either than {LEAST_LEVEL:g}."
            )
    return [float(level) for level in given]
