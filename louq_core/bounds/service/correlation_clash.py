"""Limits on correlations that no joint distribution of the inputs can meet."""

from functools import lru_cache

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.pauses import finished
from louq_core.bounds.service.correlated import excesses, proved_worth
from louq_core.bounds.service.couplings import best_coupling
from louq_core.bounds.service.grid import known_strips
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.stand_ins import StandIn, stand_in
from louq_core.errors import CorrelationClash
from louq_core.knowledge.correlations import Correlation
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward
from louq_core.tolerances import CORRELATION_SLACK

# The limits are tested together on a grid of about so many cells, with no more than this along one input.
_CELLS, _MOST_CELLS_EACH = 10_000, 32
_TOLERANCE = 1e-6


@lru_cache(maxsize=2)  # one solve asks more than once
def check_correlations(problem: Problem) -> None:
    """Raise `CorrelationClash` if one limit is proved to be out of reach, or all of them together."""
    axes = sorted({problem.names.index(name) for limit in problem.correlations for name in limit.inputs})
    if not axes:
        return
    count = int(np.clip(_CELLS ** (1 / len(axes)), 2, _MOST_CELLS_EACH))
    parts = {
        part.axis: stand_in(part, known_strips(part, count)) for part in known_inputs(problem) if part.axis in axes
    }
    for correlation in problem.correlations:
        _check_reach(correlation, *(parts[problem.names.index(name)] for name in correlation.inputs))
    # Pairs that close no circle can always be joined, and a circle takes three.
    if len(problem.correlations) >= 3 and _greatest_weight(problem, parts) < 1:
        listed = "; ".join(
            f"{' and '.join(limit.inputs)}, {limit.between[0]:g} to {limit.between[1]:g}"
            for limit in problem.correlations
        )
        raise CorrelationClash(
            f"These correlations cannot all hold at once: {listed}. Ease or remove one of the limits."
        )


def _check_reach(correlation: Correlation, first: StandIn, second: StandIn) -> None:
    """Two inputs are most correlated when they rise together, and least when one falls as the other rises."""
    greatest = _in_step(first.scores, first.weights, second.scores, second.weights)
    least = _in_step(first.scores, first.weights, second.scores[::-1], second.weights[::-1])
    (low, high), error = correlation.between, first.angle + second.angle + CORRELATION_SLACK
    if low > greatest + error or high < least - error:
        start, end = round_outward(least, up=True, digits=3), round_outward(greatest, up=False, digits=3)
        raise CorrelationClash(
            f"The {correlation.subject} cannot be from {low:g} to {high:g}. With their distributions in service, it "
            f"lies from {start:g} to {end:g}. Ease that limit."
        )


def _in_step(first: Floats, first_weights: Floats, second: Floats, second_weights: Floats) -> float:
    """The mean product of two lists of scores, if they are run through side by side."""
    first_ends, second_ends = first_weights.cumsum()[:-1], second_weights.cumsum()[:-1]
    levels = np.unique(np.concatenate([[0.0, 1.0], first_ends, second_ends]))
    starts = levels[:-1]
    products = first[first_ends.searchsorted(starts, "right")] * second[second_ends.searchsorted(starts, "right")]
    return float(np.diff(levels) @ products)


def _greatest_weight(problem: Problem, parts: dict[int, StandIn]) -> float:
    """An upper limit on the weight of a coupling that meets every limit. A distribution has a weight of 1."""
    nodes = {axis: part.at_nodes() for axis, part in parts.items()}
    scores = {axis: part.scores for axis, part in nodes.items()}
    tables = excesses(
        problem, list(parts), scores, {axis: part.angle for axis, part in parts.items()}, CORRELATION_SLACK
    )
    weights = [part.weights for part in nodes.values()]
    worth = np.ones([len(own) for own in weights])
    coupling = finished(best_coupling(worth, weights, _TOLERANCE, tables))
    if coupling is None:
        return 1.0
    means = [float(prices @ own) for prices, own in zip(coupling.prices, weights, strict=True)]
    return proved_worth(worth, tables, coupling, means)
