"""Weighted runs that stand for service, for the planner to aim at.

What is known may leave many services possible, so runs come in *cases*: each puts the bare inputs at one setting, and
ties dependent inputs together in one way. An input that is known by facts weighs, at each value, as much as the facts
let lie there.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from scipy.optimize import linprog

from louq_core.analysis.parameters import limits_difference
from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.chain.steps import rough_band
from louq_core.bounds.solve import upper_steps
from louq_core.knowledge.chain import varies_independently
from louq_core.knowledge.envelope import depth
from louq_core.knowledge.marginals import Discrete, Marginal
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service import Facts
from louq_core.knowledge.upstream import Upstream

_CASES = 24
# The worst bare setting can be a narrow one. So many cases are the worst of so many settings, tried on so many runs.
_WORST_CASES, _SETTINGS_TRIED, _RUNS_TRIED = 3, 256, 128
# A distribution is cut into so many equal parts, and each of its tails into so many more, down to this probability.
_PARTS, _TAIL_PARTS, _THINNEST = 4096, 64, 1e-9
# The facts are asked about so many values, and the answers are spread over so many.
_FACT_VALUES, _EVEN_VALUES = 33, 1025
# Each cell of a link's band is spread over so many values.
_VALUES_IN_CELL = 32
# A bare input overhangs each end by this part of its range and is pressed back, since the worst often lies there.
_OVERHANG = 0.15
# A case stands for bare settings within this part of their ranges.
_CASE_RADIUS = 0.01
# A record that lacks an input stands for so many runs.
_FILLS = 8


class Runs(NamedTuple):
    """`points` (n, K), each in one of the `cases` (n,). In each case the `weights` (n,) average about 1."""

    points: Floats
    weights: Floats
    cases: Ints


class _Parts(NamedTuple):
    """An input's rising `values` (n,), and their probabilities."""

    values: Floats
    masses: Floats


class ServiceRuns:
    """Draws runs from the problem's service conditions. With none at all, every setting weighs the same."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._rng = rng
        self._marginals = problem.marginals()
        self._parts = [_parts_of(problem, axis, marginal) for axis, marginal in enumerate(self._marginals)]
        self._levels = scipy.stats.qmc.Sobol(len(self._parts), rng=rng)
        varying = sum(parts is not None and len(parts.values) > 1 for parts in self._parts)
        self.coupled = problem.has_service and not varies_independently(problem) and varying > 1
        self.cases = _CASES if self.coupled or any(parts is None for parts in self._parts) else 1
        self._bare = _bare_settings(problem, self.cases, rng)
        shape = (self.cases, len(self._parts))
        self._reversed = rng.random(shape) < 1 / 2
        self._shifts = rng.random(shape) * (rng.random((self.cases, 1)) < 1 / 2)
        if any(parts is None for parts in self._parts):
            self._bare[:_WORST_CASES] = self._worst_settings(problem)

    def _worst_settings(self, problem: Problem) -> Floats:
        """The settings of the bare inputs at which most runs can fail, among runs that can in some case."""
        deepest, pilot = depth(problem).raised(case_margin(problem)), self.draw(2 * _RUNS_TRIED)
        tried = self._rng.permutation(np.flatnonzero(deepest.at(pilot.points) >= 0))[:_RUNS_TRIED]
        settings = _bare_settings(problem, _SETTINGS_TRIED, self._rng)
        is_bare = np.array([parts is None for parts in self._parts])
        points = np.where(is_bare, settings[:, None], pilot.points[tried])
        can_fail = (deepest.at(points) >= 0) @ pilot.weights[tried]
        return np.asarray(settings[np.argsort(-can_fail, kind="stable")[:_WORST_CASES]])

    def draw(self, each: int) -> Runs:
        """So many runs, a power of two, in each case. The cases share their draws, so that they compare fairly."""
        cases = np.repeat(np.arange(self.cases), each)
        levels = np.tile(self._levels.random(each), (self.cases, 1))
        if self.coupled:
            tied = cases % 3 > 0  # one case in three stays independent
            shifted = (levels[:, :1] + self._shifts[cases]) % 1
            levels[tied] = np.where(self._reversed[cases], 1 - shifted, shifted)[tied]
        points, weights = self._bare[cases], np.ones(len(cases))
        for axis, parts in enumerate(self._parts):
            if parts is None:
                continue
            if self.coupled:
                chosen = parts.masses.cumsum()[:-1].searchsorted(levels[:, axis])
            else:  # every part is drawn equally often, so that thin tails are seen
                chosen = (levels[:, axis] * len(parts.values)).astype(int)
                weights *= parts.masses[chosen] * len(parts.values)
            points[:, axis] = parts.values[chosen]
        return Runs(points, weights, cases)

    def at(self, levels: Floats, cases: Ints) -> Floats:
        """The runs (n, K) at these `levels` (n, K) of each input's distribution, with no inputs tied together."""
        points = self._bare[cases]
        for axis, (marginal, parts) in enumerate(zip(self._marginals, self._parts, strict=True)):
            if marginal is not None:
                points[:, axis] = marginal.quantiles(levels[:, axis])
            elif parts is not None:
                points[:, axis] = np.interp(levels[:, axis], parts.masses.cumsum() - parts.masses / 2, parts.values)
        return points


def case_margin(problem: Problem) -> float:
    """How much nearer to failure a run is taken to be, so that a sliver between two shots cannot hide between cases.

    A bare input with a direction needs none: its cases lie at its ends.
    """
    rises = problem.rises
    never_falls, never_rises = _directions(problem)
    slides = np.array([service is None for service in problem.service]) & ~never_falls & ~never_rises
    if not problem.has_service:
        return 0.0
    radii = _CASE_RADIUS * np.ptp(rises.coordinates(problem.ranges.T), axis=0)
    return float((rises.steepest_finite * radii)[slides & rises.linear].sum())


def _directions(problem: Problem) -> tuple[Mask, Mask]:
    """The inputs along which the response itself is stated never to fall, and never to rise."""
    least, greatest = problem.slope_limits.T
    of_response = not limits_difference(problem)
    return (least >= 0) & of_response, (greatest <= 0) & of_response


def record_runs(problem: Problem, records: Floats, rng: np.random.Generator) -> Floats:
    """Runs (n, fills, K) for `records` (n, K), with several values in place of each that is missing."""
    fills = _FILLS if np.isnan(records).any() else 1
    return np.where(np.isnan(records)[:, None], _bare_settings(problem, fills, rng), records[:, None])


def _bare_settings(problem: Problem, count: int, rng: np.random.Generator) -> Floats:
    """Settings (count, K) across the ranges. Inputs with a direction are all at their worst, or all at their best."""
    inputs = len(problem.names)
    strata = np.column_stack([rng.permutation(count) for _ in range(inputs)])
    shares = ((strata + rng.random((count, inputs))) / count * (1 + 2 * _OVERHANG) - _OVERHANG).clip(0, 1)
    never_falls, never_rises = _directions(problem)
    turns = np.arange(count)[:, None] % 2
    shares = np.where(never_falls, turns, np.where(never_rises, 1 - turns, shares))
    return np.column_stack([_along_range(problem, axis, shares[:, axis]) for axis in range(inputs)])


def _along_range(problem: Problem, axis: int, shares: Floats) -> Floats:
    low, high = problem.rises.coordinate(axis, problem.ranges[axis])
    return np.asarray(problem.rises.value(axis, low + shares * (high - low)).clip(*problem.ranges[axis]))


def _parts_of(problem: Problem, axis: int, marginal: Marginal | None) -> _Parts | None:
    """None for a bare input among others of which more is known."""
    service = problem.service[axis]
    if isinstance(marginal, Discrete):
        return _Parts(marginal.values, marginal.weights)
    if marginal is not None:
        tail = np.geomspace(_THINNEST, 1 / _PARTS, _TAIL_PARTS, endpoint=False)
        edges = np.unique(np.concatenate([np.linspace(0, 1, _PARTS + 1), tail, 1 - tail]))
        return _Parts(marginal.quantiles((edges[:-1] + edges[1:]) / 2), np.diff(edges))
    if isinstance(service, Facts):
        return _allowed_by_facts(service, *problem.ranges[axis].tolist())
    if isinstance(service, Upstream) and not service.is_muted:
        return _along_band(problem, axis)
    if problem.has_service:
        return None
    shares = np.linspace(-_OVERHANG, 1 + _OVERHANG, _EVEN_VALUES).clip(0, 1)
    return _Parts(_along_range(problem, axis, shares), np.full(_EVEN_VALUES, 1 / _EVEN_VALUES))


def _along_band(problem: Problem, axis: int) -> _Parts:
    """An input from another study weighs as the two edges of its band do, half each."""
    band = rough_band(problem, axis, upper_steps)
    edges = np.unique(np.linspace(band.edges[:-1], band.edges[1:], _VALUES_IN_CELL + 1))
    masses = np.diff(np.interp(edges, band.edges, band.steps.at_least + band.steps.at_most))
    if not masses.any():  # it is pinned, or lies outside its range
        return _Parts(band.edges, np.full(len(band.edges), 1 / len(band.edges)))
    return _Parts(((edges[:-1] + edges[1:]) / 2)[masses > 0], masses[masses > 0] / masses.sum())


@lru_cache(maxsize=64)
def _allowed_by_facts(facts: Facts, low: float, high: float) -> _Parts:
    """Each value weighs in proportion to the most probability that the facts allow there."""
    named = [*(facts.mean or ()), *(end for share in facts.shares for end in share.between)]
    values = np.unique(np.append(np.linspace(low, high, _FACT_VALUES), named).clip(low, high))
    most = np.array([_most_at(facts, values, position) for position in range(len(values))])
    spread = np.unique(np.append(np.linspace(low, high, _EVEN_VALUES), values))
    masses = np.interp(spread, values, most) if most.any() else np.ones(len(spread))
    return _Parts(spread, masses / masses.sum())


def _most_at(facts: Facts, values: Floats, position: int) -> float:
    """The most probability at one of `values` among distributions on them that about fit the facts."""
    width = values[-1] - values[0]
    rows, ceilings = [np.zeros(len(values))], [0.0]
    least, greatest = facts.mean or (values[position], values[position])
    offsets, half = (values - (least + greatest) / 2) / width, (greatest - least) / 2 / width
    if facts.mean is not None:
        rows += [offsets, -offsets]
        ceilings += [half, half]
    if facts.sd_at_most is not None:
        rows.append(offsets**2)
        ceilings.append((facts.sd_at_most / width) ** 2 + half**2)
    for share in facts.shares:
        inside = ((share.between[0] <= values) & (values <= share.between[1])).astype(float)
        rows += [inside, -inside]
        ceilings += [share.at_most, -share.at_least]
    cost = np.where(np.arange(len(values)) == position, -1.0, 0.0)
    solution = linprog(cost, A_ub=np.array(rows), b_ub=ceilings, A_eq=np.ones((1, len(values))), b_eq=[1])
    return max(0.0, -float(solution.fun)) if solution.success else 0.0
