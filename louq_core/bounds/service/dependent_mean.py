"""Whether the response's mean is out of reach, however the inputs depend on each other.

An envelope lies under each of its cones. A cone is a sum of one term for each input, so its mean does not depend on how
the inputs vary together. The least of the cones' means therefore limits the envelope's.
"""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.service.moments import Moments, fold
from louq_core.errors import UnreachableMean
from louq_core.knowledge.envelope import Envelope, ceiling, depth, mean_heights, safe_side
from louq_core.knowledge.marginals import Continuous, Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import response_slack
from louq_core.knowledge.service import Facts
from louq_core.rounding import round_outward

# So many cones are tried, on so many cells along each input.
_CONES, _CELLS = 32, 256
# A mean is raised by this part of its terms' size, which is more than the cells' masses can be off in all.
_PADDING = 1e-6


def check_dependent_mean(problem: Problem) -> None:
    """Raise `UnreachableMean` if one cone shows that no response has the stated mean. The inputs' facts must fit."""
    least, greatest = mean_heights(problem)
    slack = 2 * response_slack(problem)
    if np.isfinite(least) and (highest := greatest_mean(problem, ceiling(problem))) < least - slack:
        raise unreachable_if_dependent(problem, highest, too_high=problem.fails == "below")
    if np.isfinite(greatest) and (lowest := -greatest_mean(problem, depth(problem))) > greatest + slack:
        raise unreachable_if_dependent(problem, lowest, too_high=problem.fails == "above")


def greatest_mean(problem: Problem, envelope: Envelope) -> float:
    """An upper limit on the mean of `envelope` in service, from the cones that are lowest at a typical setting.

    A model's band only lowers the cones. Cones that limit the difference from a model say nothing by themselves.
    """
    if envelope.model is not None and envelope.model.on_difference:
        return np.inf
    envelope = envelope.cones
    typical = problem.ranges.mean(axis=1)
    for axis, marginal in enumerate(problem.marginals()):
        if marginal is not None:
            typical[axis] = marginal.quantiles(np.array(0.5))
    cones = np.argsort(envelope.cones_at(typical[None])[0])[:_CONES]
    terms = [_greatest_terms(problem, envelope, axis, cones) for axis in range(len(typical))]
    return float((envelope.tips[cones] + np.sum(terms, axis=0)).min(initial=np.inf))


def _greatest_terms(problem: Problem, envelope: Envelope, axis: int, cones: Ints) -> Floats:
    """Upper limits on the mean of what one input adds to each of `cones`."""
    marginal, service, (low, high) = problem.marginals()[axis], problem.service[axis], problem.ranges[axis].tolist()
    if isinstance(marginal, Discrete):
        starts = ends = marginal.values
    else:
        edges = np.linspace(low, high, _CELLS + 1)
        if isinstance(marginal, Continuous):
            edges = np.union1d(edges, marginal.quantiles(np.linspace(0, 1, _CELLS + 1)))
        starts, ends = edges[:-1], edges[1:]
    first, last = problem.rises.coordinate(axis, starts), problem.rises.coordinate(axis, ends)
    on_cells = envelope.over(axis, first, last, cones[:, None])[1]
    means = np.full(len(cones), np.inf)
    is_finite = np.isfinite(on_cells).all(axis=1)
    if not is_finite.any():
        return means
    on_cells = on_cells[is_finite]
    if marginal is not None:
        means[is_finite] = on_cells @ marginal.mass(starts, ends)
    elif isinstance(service, Facts):
        moments = Moments(service, low, high)
        means[is_finite] = fold(moments.relaxed(starts, ends, np.array([moments.means])), on_cells).bounds
    else:
        means[is_finite] = on_cells.max(axis=1)
    means[is_finite] += _PADDING * np.abs(on_cells).max(axis=1)
    return means


def unreachable_if_dependent(problem: Problem, height: float, *, too_high: bool) -> UnreachableMean:
    nearest = round_outward(problem.threshold + safe_side(problem) * height, up=not too_high, digits=6)
    if too_high:
        stated, remedy = f"{problem.mean_at_least:.12g} or more", "Lower"
    else:
        stated, remedy = f"{problem.mean_at_most:.12g} or less", "Raise"
    within = " within the limits on their correlations" if problem.correlations else ""
    return UnreachableMean(
        f"The mean cannot be {stated}: under the service conditions, the other facts rule that out, however the "
        f"inputs depend on each other{within}. {remedy} it to {nearest:g} or further, or allow steeper slopes.",
        nearest_mean=nearest,
    )
