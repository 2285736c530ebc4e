"""The one place where a problem is scaled and reflected for the solvers, and their answers mapped back."""

import math
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge.envelope import (
    cone_envelopes,
    distance_sizes,
    height_rounding,
    range_size,
    rounding_errors,
    safe_side,
)
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, scenario_of
from louq_core.tolerances import FAILING_HEIGHT, ROUNDING, UNIT_ROUNDOFF, WITNESS_SLACK


@dataclass(frozen=True, eq=False)
class Canonical:
    """A problem on the box [0, widths] with ℓ¹ distance, in which a height of 0 or less fails.

    Every number in it is rounded outward. So each scenario of the user's problem is one of this problem too,
    and a bound that is proved here holds there.

    Only the K *live* inputs remain: a pinned input, or one with L = 0, moves no distance. At least one is
    kept, perhaps of width 0, because two coincident atoms can still differ by the tolerance.

    Attributes:
        live: Positions of the live inputs among the problem's, shape (K,).
        widths: L × the range's width, shape (K,).
        sites: The observations, projected onto the box, shape (N, K). The distance that the projection
            covers is added to the cones, which is exact in ℓ¹.
        upper: Tips of the cones that make Y⁺ = min(upper + d), shape (N,).
        lower: Tips of the cones that make Y⁻ = max(lower − d). They are lowered enough that a tie can fail.
        margin: How far the mean lies above the threshold at least (a); −∞ if that is not known.
        margin_at_most: The same at most; may be infinite.
        slack: The rounding that a witness is forgiven.
        unit: The response that makes one unit of height: the power of two next above the problem's
            scale, so that dividing by it is exact, and the widths and the tolerance sum to less than 1.
    """

    problem: Problem
    live: Ints
    widths: Floats
    sites: Floats
    upper: Floats
    lower: Floats
    tolerance: float
    margin: float
    margin_at_most: float
    slack: float
    unit: float

    def envelopes(self, points: Floats) -> tuple[Floats, Floats]:
        """Y⁻ and Y⁺ as heights, at canonical `points` (..., K)."""
        return cone_envelopes(points, self.sites, self.lower, self.upper)

    def can_fail(self, points: Floats) -> Mask:
        """Which of the canonical `points` (..., K) can fail."""
        return self.envelopes(points)[0] <= FAILING_HEIGHT

    def to_inputs(self, points: Floats) -> Floats:
        """Canonical `points` (..., K) as the user's inputs. Inputs that are not live sit at their low end."""
        low, high = self.problem.ranges.T
        share = np.zeros((*points.shape[:-1], len(low)))
        share[..., self.live] = np.clip(points / np.where(self.widths > 0, self.widths, 1.0), 0, 1)
        return np.asarray(np.where(share == 1, high, np.minimum(low + share * (high - low), high)))

    def from_inputs(self, inputs: Floats) -> Floats:
        """The user's `inputs` (..., all inputs) as canonical points."""
        points: Floats = _share_of_range(self.problem, inputs)[..., self.live] * self.widths
        return points

    def to_heights(self, responses: Floats | float) -> Floats:
        """The user's responses as heights."""
        return np.asarray(safe_side(self.problem) * (responses - self.problem.threshold) / self.unit)

    def to_response(self, heights: Floats | float) -> Floats:
        """Heights as the user's responses."""
        return np.asarray(self.problem.threshold + safe_side(self.problem) * self.unit * heights)


def scenario_from_heights(form: Canonical, points: Floats, weights: Floats, heights: Floats) -> Scenario:
    """The scenario for canonical `points` (n, K) and `heights` (n,)."""
    return scenario_of(form.problem, form.to_inputs(points), weights, heights * form.unit)


def canonical(problem: Problem) -> Canonical:
    """Scale, shift and reflect `problem`, rounding outward."""
    widths = _widths_rounded_up(problem)
    nearest = problem.points.clip(*problem.ranges.T)
    upper, lower = _tips_rounded_outward(problem, np.abs(problem.points - nearest) @ problem.lipschitz)
    margin, margin_at_most = _margins_rounded_outward(problem)
    tolerance = problem.tolerance * (1 + 4 * UNIT_ROUNDOFF)

    scale = float(widths.sum()) + tolerance
    mean = problem.threshold if problem.mean is None else problem.mean
    unit = math.ldexp(1.0, math.frexp(scale or abs(mean - problem.threshold) or 1.0)[1])
    slack = WITNESS_SLACK * scale + ROUNDING * (range_size(problem) + abs(problem.threshold) + abs(mean))
    live = np.flatnonzero(widths > 0) if widths.any() else np.zeros(1, dtype=np.intp)
    return Canonical(
        problem=problem,
        live=live,
        widths=widths[live] / unit,
        sites=(_share_of_range(problem, nearest) * (widths / unit))[:, live],
        upper=upper / unit,
        lower=lower / unit,
        tolerance=tolerance / unit,
        margin=margin / unit,
        margin_at_most=margin_at_most / unit,
        slack=slack / unit,
        unit=unit,
    )


def _share_of_range(problem: Problem, inputs: Floats) -> Floats:
    """How far along its range each of `inputs` (..., all inputs) lies, from 0 to 1."""
    low, high = problem.ranges.T
    shares: Floats = (inputs - low) / np.where(high > low, high - low, 1.0)
    return shares


def _widths_rounded_up(problem: Problem) -> Floats:
    """L × (high − low). Its five roundings scale with the ends, which may be far larger than their difference."""
    low, high = problem.ranges.T
    rounding = 6 * UNIT_ROUNDOFF * (np.abs(low) + np.abs(high))
    return np.where(high > low, (high - low + rounding) * problem.lipschitz, 0.0)


def _tips_rounded_outward(problem: Problem, outside: Floats) -> tuple[Floats, Floats]:
    """The tips of the upper and lower cones, for observations that lie a distance `outside` (N,) the ranges."""
    heights = safe_side(problem) * (problem.values - problem.threshold)
    blur = problem.tolerance + problem.error + outside
    rounding = height_rounding(problem.values, problem.threshold)
    rounding += ROUNDING * (distance_sizes(problem) + problem.tolerance + problem.error)
    tie = rounding_errors(problem) + ROUNDING * abs(problem.threshold)
    return heights + blur + rounding, heights - blur - np.maximum(rounding, tie)


def _margins_rounded_outward(problem: Problem) -> tuple[float, float]:
    """The least and the greatest mean, as heights."""
    sign, threshold = safe_side(problem), problem.threshold
    least = -math.inf
    if problem.mean is not None:
        least = sign * (problem.mean - threshold) - float(height_rounding(problem.mean, threshold))
    other = problem.mean_at_most if sign > 0 else problem.mean_at_least
    if other is None:
        return least, math.inf
    return least, sign * (other - threshold) + float(height_rounding(other, threshold))
