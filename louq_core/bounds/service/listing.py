"""Witnesses as lists of points, where no input is continuous."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge.envelope import safe_side
from louq_core.knowledge.extension import witness_limits
from louq_core.knowledge.marginals import Continuous, Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import stated_model

# A longer list would take too long to check, pair by pair.
MOST_POINTS = 4096


class Listing(NamedTuple):
    """A distribution of all the inputs: `points` (n, K) with `weights` (n,)."""

    points: Floats
    weights: Floats


@dataclass(frozen=True)
class Found:
    """Limits on the greatest probability of a region, and a distribution that gives it at least `lower`.

    Attributes:
        free: The free inputs' marginals by their positions, if that distribution is a product.
        listing: Its points, if they can be listed.
    """

    lower: float
    upper: float
    free: Mapping[int, Discrete] | None
    listing: Listing | None


def beside_wider(own_steps: Iterator[Found], wider_steps: Iterator[Found], gap: float) -> Iterator[Found]:
    """The `own_steps`, with the upper limit of a problem that leaves a fact out, wherever that is the lower."""
    found, wider = next(own_steps), next(wider_steps)
    while True:
        upper = min(found.upper, wider.upper)
        yield replace(found, upper=upper)
        if upper - found.lower <= gap:
            return
        later = next(own_steps, None)
        # Once the wider problem's worst case is known to lie above the bracket, refining it gains nothing.
        later_wider = next(wider_steps, None) if wider.lower < found.upper else None
        if later is None and later_wider is None:
            return
        found, wider = later or found, later_wider or wider


def product_of(marginals: list[Discrete]) -> Listing:
    points, weights = np.zeros((1, 0)), np.ones(1)
    for marginal in marginals:
        count = len(marginal.values)
        points = np.column_stack([points.repeat(count, axis=0), np.tile(marginal.values, len(points))])
        weights = np.outer(weights, marginal.weights).ravel()
    return Listing(points, weights)


def listed_product(problem: Problem, free: Mapping[int, Discrete]) -> Listing | None:
    """The known inputs with these marginals for the `free` ones; None if that is no short list of points."""
    marginals = []
    for axis, known in enumerate(problem.marginals()):
        if isinstance(known, Continuous):
            return None
        marginals.append(known or free[axis])
    if math.prod(len(marginal.values) for marginal in marginals) > MOST_POINTS:
        return None
    return product_of(marginals)


def at_point(value: float) -> Discrete:
    return Discrete(np.array([value]), np.ones(1))


def gentlest_plane(problem: Problem, points: Floats) -> Floats:
    """Heights (n,) at `points` that obey the slopes, with the gentlest that each input allows. The least is 0."""
    slopes = np.clip(0, *problem.slope_limits.T)
    heights = safe_side(problem) * (problem.rises.coordinates(points) - problem.rises.coordinates(points[0])) @ slopes
    return np.asarray(heights - heights.min())


def least_heights(problem: Problem, points: Floats) -> Floats:
    """Admissible heights (n,) at which every one of `points` that can fail does: Y⁻, where that is finite.

    The greater of two responses that obey the slopes obeys them too, so a low plane can fill in where Y⁻ is −∞.
    """
    floor, top = witness_limits(problem, points)
    if np.isfinite(floor).all():
        return floor
    plane = gentlest_plane(problem, points)
    if problem.model is not None and problem.model.on_difference:
        plane += safe_side(problem) * stated_model(problem)[1].at(points)
    room = np.minimum(top, 0)
    return np.asarray(np.maximum(floor, np.minimum(plane - (plane - room).max(), room)))
