"""Statements that rest on chance: from seeded draws, or from a service log. `proved` never uses them."""

import math
from collections.abc import Generator

import numpy as np
from scipy.special import betaincinv

from louq_core.arrays import Floats, Mask
from louq_core.bounds.bracket import Sampled
from louq_core.bounds.service.bare import bisected, middles
from louq_core.bounds.service.free import worst_ranges
from louq_core.knowledge.envelope import Envelope, depth
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import row_blocks
from louq_core.tolerances import SUM_ERROR

# From so many inputs that vary, cells leave a wide bracket, and draws are added.
SAMPLED_FROM = 5
DRAWS, DRAW_CONFIDENCE = 1_000_000, 1 - 1e-6
_LEAST_DRAWS = 1000
# A second of the time limit buys so many terms of cones. A term that is not linear costs so many times more.
_TERMS_PER_SECOND, _DEAR_TERM = 4e8, 15
# One step of a formula costs as much as so many terms.
_STEP_TERMS = 30
_DRAWS_AT_ONCE, _CONES_AT_ONCE = 8192, 128
# The inputs that a record lacks are searched for so many rounds, in so many boxes at most.
_ROUNDS, _BOXES_FOR_EACH = 60, 64


def sampled_steps(problem: Problem, time_limit: float | None) -> Generator[None, None, Sampled | None]:
    """The statement from the log if there is one, or else from draws where they apply, with a pause after each step."""
    if problem.log is not None:
        return (yield from _from_log(problem, problem.log))
    if is_drawn_from(problem):
        return (yield from _from_draws(problem, time_limit))
    return None


def is_drawn_from(problem: Problem) -> bool:
    """Whether the inputs' joint distribution is known, and they are too many for cells."""
    varying = np.count_nonzero(np.ptp(problem.ranges, axis=1))
    return bool(varying >= SAMPLED_FROM and problem.independent and all(problem.marginals()))


def clopper_pearson(count: int, of: int, confidence: float) -> float:
    """The one-sided upper limit on a probability, after `count` events in so many independent trials."""
    if count == of:
        return 1.0
    return min(1.0, float(betaincinv(count + 1, of - count, confidence)) * (1 + SUM_ERROR))


def draws(problem: Problem, count: int, rng: np.random.Generator) -> Floats:
    """Independent draws (count, K) of the inputs whose distributions are known, with NaN for the others."""
    levels = rng.random((len(problem.names), count))
    columns = [
        np.full(count, np.nan) if marginal is None else marginal.quantiles(own)
        for marginal, own in zip(problem.marginals(), levels, strict=True)
    ]
    return np.column_stack(columns)


def draw_count(problem: Problem, time_limit: float | None) -> int:
    """How many draws to make. It depends on the problem's size and the limit alone, never on what the draws show."""
    if time_limit is None or math.isinf(time_limit):
        return DRAWS
    # Making a draw costs about as much as so many more cones.
    terms = (len(problem.values) + _CONES_AT_ONCE // 2) * int(np.where(problem.rises.linear, 1, _DEAR_TERM).sum())
    if problem.has_model:
        terms += _STEP_TERMS * (depth(problem).cost - len(problem.values))
    return int(np.clip(time_limit * _TERMS_PER_SECOND / terms, _LEAST_DRAWS, DRAWS))


def _from_draws(problem: Problem, time_limit: float | None) -> Generator[None, None, Sampled]:
    envelope, rng = depth(problem), np.random.default_rng(0)
    total, count = draw_count(problem, time_limit), 0
    for start in range(0, total, _DRAWS_AT_ONCE):
        count += _count_inside(envelope, draws(problem, min(_DRAWS_AT_ONCE, total - start), rng))
        yield
    return Sampled(clopper_pearson(count, total, DRAW_CONFIDENCE), DRAW_CONFIDENCE, count, total, "draws")


def _count_inside(envelope: Envelope, points: Floats) -> int:
    """One cone below 0 settles a point, so the lowest cones go first."""
    if envelope.model is not None:
        return int(np.count_nonzero(envelope.at(points, level=0.0) >= 0))
    order = np.argsort(envelope.tips)
    for start in range(0, len(order), _CONES_AT_ONCE):
        points = points[envelope.only(order[start : start + _CONES_AT_ONCE]).at(points) >= 0]
    return len(points)


def _from_log(problem: Problem, log: Floats) -> Generator[None, None, Sampled | None]:
    records = np.delete(log, list(problem.planned_from), axis=0)
    if not len(records):
        return None
    count = 0
    for rows in row_blocks(len(records), _BOXES_FOR_EACH // 8 * depth(problem).cost):
        count += int(records_that_can_fail(problem, records[rows]).sum())
        yield
    limit = clopper_pearson(count, len(records), problem.confidence)
    return Sampled(limit, problem.confidence, count, len(records), "log")


def records_that_can_fail(problem: Problem, records: Floats) -> Mask:
    """Those of `records` (n, K) that are not proved safe. One outside the ranges counts, and a NaN is at its worst."""
    envelope, axes = depth(problem), range(len(problem.names))
    counted = np.asarray(((records < problem.ranges[:, 0]) | (records > problem.ranges[:, 1])).any(axis=1))
    worst, owners = worst_ranges(problem, envelope), np.flatnonzero(~counted)
    low, high = (np.where(np.isnan(records[owners]), ends, records[owners]) for ends in worst.T)
    for _ in range(_ROUNDS):
        counted[owners[envelope.at(middles(envelope, axes, low, high), level=0.0) >= 0]] = True
        counted |= np.bincount(owners, minlength=len(counted)) > _BOXES_FOR_EACH
        is_open = ~counted[owners] & (low < high).any(axis=1)
        is_open[is_open] = envelope.over_boxes(low[is_open], high[is_open], level=0.0, narrowly=True).high >= 0
        low, high, parents = bisected(envelope, axes, low[is_open], high[is_open])
        owners = owners[is_open][parents]
        if not len(owners):
            break
    counted[owners] = True
    return counted
