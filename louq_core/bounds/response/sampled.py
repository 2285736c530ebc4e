"""Quantiles that rest on chance: from a service log, or from seeded draws. No proved limit uses them.

The share of runs that can fail only grows as the threshold moves inward. So one Clopper–Pearson limit, at the true
edge, covers the search over all thresholds.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import bdtr

from louq_core.arrays import Floats, Mask
from louq_core.bounds.response.band import Side, Tail
from louq_core.bounds.response.survey import tidy_between
from louq_core.bounds.service.sampling import DRAW_CONFIDENCE, draw_count, draws, is_drawn_from, records_that_can_fail
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import row_blocks
from louq_core.tolerances import SUM_ERROR

# Each end looks at every draw a few times, so a quantile gets this part of a bound's draws.
_OF_DRAWS = 1 / 8
# An end is found to this part of the response's spread, and is sought up to so many times that far outside it.
_PRECISION, _FURTHEST = 1e-4, 1e9
_WIDTH_OF_BLOCK = 64


@dataclass(frozen=True)
class SampledQuantile:
    """Each end of `between` holds with this `confidence`, from so many draws or records. It is no proof."""

    between: tuple[float, float]
    confidence: float
    of: int
    source: Literal["draws", "log"]


def sampled_quantile(
    problem: Problem, level: float, span: tuple[float, float], time_limit: float | None
) -> Generator[None, None, SampledQuantile | None]:
    """From the log's counted records if there is one, or else from draws where a bound would make them."""
    source: Literal["draws", "log"]
    if problem.log is not None:
        records, confidence, source = np.delete(problem.log, list(problem.planned_from), 0), problem.confidence, "log"
    elif is_drawn_from(problem):
        records = draws(problem, int(draw_count(problem, time_limit) * _OF_DRAWS), np.random.default_rng(0))
        confidence, source = DRAW_CONFIDENCE, "draws"
    else:
        return None
    if not len(records):
        return None
    low = yield from _edge(problem, "below", records, most_that_may_fail(len(records), level, confidence), span)
    high = yield from _edge(problem, "above", records, most_that_may_fail(len(records), 1 - level, confidence), span)
    between = max(low, problem.limits[0]), min(high, problem.limits[1])
    return SampledQuantile(between, confidence, len(records), source)


def most_that_may_fail(of: int, probability: float, confidence: float) -> int:
    """The greatest count of so many trials whose Clopper–Pearson limit is under `probability`; −1 if none is."""
    as_few = bdtr(np.arange(of + 1), of, probability) * (1 + SUM_ERROR)
    return int(np.count_nonzero(as_few < 1 - confidence)) - 1


def _edge(
    problem: Problem, side: Side, records: Floats, allowed: int, span: tuple[float, float]
) -> Generator[None, None, float]:
    """The innermost threshold found at which no more than the `allowed` number of `records` can fail.

    A record that is safe at one threshold is safe further out, and one that counts goes on counting further in. So only
    those that the thresholds so far leave open are looked at again.
    """
    inward, spread = Tail(side).inward, span[1] - span[0]
    within, beyond, reach = -math.inf, math.inf, spread
    place = min(inward * span[0], inward * span[1])
    while allowed >= 0 and beyond - within > _PRECISION * spread and within < place < beyond:
        can_fail = yield from _can_fail(problem.replace(threshold=inward * place, fails=side), records)
        if can_fail.sum() <= allowed:
            within, records, allowed = place, records[~can_fail], allowed - int(can_fail.sum())
        else:
            beyond, records = place, records[can_fail]
        if math.isfinite(beyond - within):
            place = tidy_between(within, beyond)
        elif reach < _FURTHEST * spread:
            place, reach = place + (reach if math.isinf(beyond) else -reach), 8 * reach
    return inward * within


def _can_fail(problem: Problem, records: Floats) -> Generator[None, None, Mask]:
    can_fail = np.zeros(len(records), dtype=bool)
    for rows in row_blocks(len(records), max(_WIDTH_OF_BLOCK, 8 * len(problem.values))):
        can_fail[rows] = records_that_can_fail(problem, records[rows])
        yield
    return can_fail
