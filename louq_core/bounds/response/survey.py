"""Filling in the band, by asking a solver at one threshold after another. Where it asks can only cost time."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator
from functools import cached_property

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Progress, check_order, checked_progress
from louq_core.bounds.response.band import SIDES, Band, Side
from louq_core.errors import NoScenarioFound
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.envelope import envelopes
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import probability_slack
from louq_core.tolerances import LEAST_GAP, WITNESS_SLACK

# The brackets on P̂ for a problem and a gap, step by step. None until there is a witness.
Solver = Callable[[Problem, float], Iterator[Progress | None]]

# A threshold gets so many of a solver's steps at first, and so many for its part in the band.
FIRST_STEPS, STEPS = 5, 40
_SETTINGS, _SEED = 256, 11
# Of an input whose distribution is not known, this share of those settings lies at each end.
_AT_EACH_END = 0.1
# The band starts with about so many thresholds, and reaches outward so many times for tails that are heavier than this.
_FIRST_THRESHOLDS, _REACHES, _LIGHT_TAIL = 8, 3, 1e-3
# A bracket of the band is narrow enough at this gap, or at this part of its distance from 0 or 1.
_FILL_GAP, _FILL_SHARE = 1e-6, 0.01
# A chain's brackets narrow slowly. All are taken to the first of these gaps, and then to each finer one or this share.
_CHAIN_GAPS, _CHAIN_SHARE = (0.05, 0.01, 1e-3), 0.05
# Steps of the band count on a log scale too, down to this probability, so that small risks are resolved.
_SMALLEST_RISK = 1e-5
# A step whose area is under this part of the whole picture's is left as it is.
_LEAST_AREA = 1e-5


class Survey:
    """Holds the `band` of a `problem` whose data are consistent. Its methods pause after each short step."""

    def __init__(self, problem: Problem, solver: Solver) -> None:
        self.problem, self.solver, self.band = problem, solver, Band()
        self.measured: Floats = np.zeros(0)  # the thresholds at which both tails were bracketed, rising

    @cached_property
    def span(self) -> tuple[float, float]:
        """About how low and how high the response goes. The ends are finite, and differ."""
        problem = self.problem
        levels = np.concatenate(envelopes(problem, _typical_settings(problem)))
        if not np.isfinite(levels).all():
            means = [mean for mean in (problem.mean_at_least, problem.mean_at_most) if mean is not None]
            levels = np.concatenate([levels[np.isfinite(levels)], problem.values, means, [problem.threshold]])
        low, high = float(levels.min()), float(levels.max())
        if high - low <= WITNESS_SLACK * abs(low):
            room = abs(low) / 100 or 1.0
            return low - room, high + room
        return low, high

    @property
    def spread(self) -> float:
        return self.span[1] - self.span[0]

    def probe(
        self, side: Side, threshold: float, gap: float, steps: float, enough: Callable[[float, float], bool]
    ) -> Generator[None, None, bool]:
        """Add one bracket, after so many `steps` from its first witness, or once it is `enough(attained, proved)`.

        Returns whether more steps could have narrowed it.
        """
        asked = self.problem.replace(threshold=threshold, fails=side)
        latest, taken, could_go_on = None, 0, False
        try:
            for progress in self.solver(asked, max(gap, LEAST_GAP)):
                latest = progress or latest
                if latest is not None and not latest.is_waiting:
                    taken += 1
                    if could_go_on := taken >= steps or enough(latest.probability(asked), latest.proved):
                        break
                yield
        except NoScenarioFound:  # which proves nothing, so the band stays as it is
            return False
        if latest is not None:
            result = checked_progress(asked, latest)
            self.record(side, threshold, result.attained, result.proved)
        yield
        return could_go_on

    def record(self, side: Side, threshold: float, attained: float, proved: float) -> None:
        """Add a bracket, which must agree with those at the other thresholds."""
        tail, slack = self.band.tail(side), probability_slack(self.problem.replace(threshold=threshold, fails=side))
        check_order(attained, float(tail.at_most(threshold + tail.inward * LEAST_GAP * self.spread)), slack)
        self.band = self.band.with_bracket(side, threshold, attained, proved)

    def measure(self, threshold: float, gap: float, steps: float = STEPS, share: float = 0.0) -> Iterator[None]:
        """Bracket both tails at a `threshold`, to a `gap` or to a `share` of the bracket's distance from 0 or 1."""

        def is_narrow(attained: float, proved: float) -> bool:
            return proved - attained <= max(gap, share * min(proved, 1 - attained))

        for side in SIDES:
            tail = self.band.tail(side)
            if not is_narrow(float(tail.attained_at(threshold)), float(tail.at_most(threshold))):
                yield from self.probe(side, threshold, gap, steps, is_narrow)
        self.measured = np.union1d(self.measured, [threshold])

    def fill(self, count: int) -> Iterator[None]:
        """Measure roughly at `count` thresholds at most, evenly and then at the largest steps; then more finely."""
        even = _round_thresholds(*self.span)
        rough, finer = (_FILL_GAP, FIRST_STEPS, _FILL_SHARE), [(_FILL_GAP, STEPS, _FILL_SHARE)]
        if upstreams(self.problem):
            rough, finer = (_CHAIN_GAPS[0], STEPS, _FILL_SHARE), [(gap, STEPS, _CHAIN_SHARE) for gap in _CHAIN_GAPS[1:]]
        # In this order, those that are done when time runs out are spread over the whole span.
        thresholds = (even[::4] + even[2::4] + even[1::2])[:count]
        for threshold in thresholds:
            yield from self.measure(threshold, *rough)
        for side in SIDES:
            for reach in range(min(_REACHES, count - len(thresholds))):
                tail, end = self.band.tail(side), min(thresholds) if side == "below" else max(thresholds)
                if tail.at_most(end) <= _LIGHT_TAIL:
                    break
                thresholds.append(end - tail.inward * 2**reach * _round_step(*self.span))
                yield from self.measure(thresholds[-1], *rough)
        while len(thresholds) < count and (middle := self._in_largest_step(np.sort(thresholds))) is not None:
            thresholds.append(middle)
            yield from self.measure(middle, *rough)
        for effort, threshold in itertools.product(finer, thresholds):
            yield from self.measure(threshold, *effort)

    def _in_largest_step(self, thresholds: Floats) -> float | None:
        heights = np.zeros(len(thresholds) - 1)
        for side in SIDES:
            proved = self.band.at_most(thresholds, side)
            on_log_scale = np.log(np.maximum(proved, _SMALLEST_RISK)) / math.log(_SMALLEST_RISK)
            heights += np.abs(np.diff(proved)) + np.abs(np.diff(on_log_scale)) / 2
        areas = heights * np.diff(thresholds) / np.ptp(thresholds)
        largest = int(areas.argmax())
        low, high = thresholds[largest : largest + 2].tolist()
        return tidy_between(low, high) if areas[largest] > _LEAST_AREA else None


def tidy_between(low: float, high: float) -> float:
    """A value near the middle with few digits. It is an end only if no float lies between them."""
    middle = low / 2 + high / 2
    tidy = round(middle, -math.floor(math.log10((high - low) / 3))) if high > low else middle
    return tidy + 0.0 if abs(tidy - middle) <= (high - low) / 4 else middle


def _round_step(low: float, high: float) -> float:
    rough = (high - low) / _FIRST_THRESHOLDS
    power = 10.0 ** math.floor(math.log10(rough))
    return next(size * power for size in (1, 2, 5, 10) if size * power >= rough * 0.8)


def _round_thresholds(low: float, high: float) -> list[float]:
    step = _round_step(low, high)
    return [float(f"{n * step:.14g}") for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _typical_settings(problem: Problem) -> Floats:
    """Seeded settings (n, K), from each input's distribution or else from all over its range."""
    rng = np.random.default_rng(_SEED)
    columns = []
    for marginal, ends in zip(problem.marginals(), problem.ranges, strict=True):
        levels = (rng.permutation(_SETTINGS) + 0.5) / _SETTINGS
        anywhere = np.interp(levels, [_AT_EACH_END, 1 - _AT_EACH_END], ends)
        columns.append(anywhere if marginal is None else marginal.quantiles(levels))
    return np.column_stack(columns)
