"""The one place where a problem is scaled and reflected for the solvers, and their answers mapped back."""

import math
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.knowledge.envelope import ROUNDING, cone_envelopes, rounding_errors, scaled
from louq_core.knowledge.problem import Problem

# How far a solver's vertex may miss a constraint, as a share of the problem's scale.
_SOLVER_SLACK = 1e-12


@dataclass(frozen=True, eq=False)
class Canonical:
    """A problem on the box [0, widths] with ℓ¹ distance, in which a height of 0 or less fails.

    Only the K *live* inputs remain: a pinned input, or one with L = 0, moves no distance. At least one is
    kept, perhaps of width 0, because two coincident atoms can still differ by the tolerance.

    Attributes:
        live: Positions of the live inputs among the problem's, shape (K,).
        widths: L × the range's width, shape (K,).
        sites: The observations, projected onto the box, shape (N, K). The distance that the projection
            covers is added to the cones, which is exact in ℓ¹.
        upper: Tips of the cones that make Y⁺ = min(upper + d), shape (N,).
        lower: Tips of the cones that make Y⁻ = max(lower − d), lowered by their rounding errors, so that
            a tie can fail.
        margin: How far the mean lies above the threshold at least (a).
        margin_at_most: The same at most; may be infinite.
        slack: The rounding that a witness is forgiven.
        unit: The response that makes one unit of height: a power of two near the problem's scale.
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

    def to_inputs(self, points: Floats) -> Floats:
        """Canonical `points` (..., K) as the user's inputs. Inputs that are not live sit at their low end."""
        low, high = self.problem.ranges.T
        share = np.zeros((*points.shape[:-1], len(low)))
        share[..., self.live] = np.clip(points / np.where(self.widths > 0, self.widths, 1.0), 0, 1)
        return np.asarray(np.where(share == 1, high, np.minimum(low + share * (high - low), high)))

    def from_inputs(self, inputs: Floats) -> Floats:
        """The user's `inputs` (..., all inputs) as canonical points."""
        points: Floats = scaled(self.problem, inputs)[..., self.live] / self.unit
        return points

    def to_heights(self, responses: Floats | float) -> Floats:
        """The user's responses as heights."""
        return np.asarray(safe_side(self.problem) * (responses - self.problem.threshold) / self.unit)

    def to_response(self, heights: Floats | float) -> Floats:
        """Heights as the user's responses."""
        return np.asarray(self.problem.threshold + safe_side(self.problem) * self.unit * heights)


def safe_side(problem: Problem) -> int:
    """+1 where larger responses are safer, −1 where smaller ones are."""
    return 1 if problem.fails == "below" else -1


def canonical(problem: Problem) -> Canonical:
    """Scale, shift and reflect `problem`."""
    sign, threshold = safe_side(problem), problem.threshold
    widths = scaled(problem, problem.ranges[:, 1])
    sites = scaled(problem, problem.points)
    projected = np.clip(sites, 0, widths)
    heights = sign * (problem.values - threshold)
    blur = problem.tolerance + problem.error + np.abs(sites - projected).sum(axis=1)
    noise = rounding_errors(problem) + ROUNDING * abs(threshold)
    other_mean = problem.mean_at_most if sign > 0 else problem.mean_at_least

    scale = float(widths.sum()) + problem.tolerance
    extent = float(np.abs(problem.ranges).max(axis=1) @ problem.lipschitz)
    unit = math.ldexp(1.0, math.frexp(scale or abs(problem.mean - threshold) or 1.0)[1])
    live = np.flatnonzero(widths > 0) if widths.any() else np.zeros(1, dtype=np.intp)
    return Canonical(
        problem=problem,
        live=live,
        widths=widths[live] / unit,
        sites=projected[:, live] / unit,
        upper=(heights + blur) / unit,
        lower=(heights - blur - noise) / unit,
        tolerance=problem.tolerance / unit,
        margin=sign * (problem.mean - threshold) / unit,
        margin_at_most=math.inf if other_mean is None else sign * (other_mean - threshold) / unit,
        slack=(_SOLVER_SLACK * scale + ROUNDING * (extent + abs(threshold) + abs(problem.mean))) / unit,
        unit=unit,
    )
