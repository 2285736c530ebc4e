"""The responses that the observations leave possible."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from louq_core.arrays import Floats, Ints, Mask
from louq_core.errors import BadInput
from louq_core.knowledge.clip import Clip, clip_of
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.knowledge.residuals import limited_problem
from louq_core.knowledge.rises import Rises, row_blocks
from louq_core.tolerances import ROUNDING, UNIT_ROUNDOFF

# At a point, a clip that is carried along the slopes is found to this share of the model's size.
_CARRIED_WITHIN = 1e-7
_CARRY_COST = 30
NOT_WITH_A_MODEL = "This part of louq works from slopes and data alone, and cannot take a model. Switch the model off."


@dataclass(frozen=True, eq=False)
class Envelope:
    """The function min_i (tips_i + r(x − sites_i)) of the user's inputs; +∞ with no cone. A model changes it.

    Attributes:
        sites: In coordinates, shape (N, K).
        tips: Shape (N,).
        flat: The inputs along which a cone does not rise at all, shape (N, K). Only those that stand for a
            physical limit have any.
        model: What a model does to the cones. They then say nothing by themselves; `cones` has them alone.
    """

    rises: Rises
    sites: Floats
    tips: Floats
    flat: Mask
    model: Clip | None = None

    @property
    def cones(self) -> Self:
        """The envelope of whatever the slopes limit: the response, or its difference from the model."""
        return replace(self, model=None)

    @property
    def uncarried(self) -> Self:
        """An upper limit on the function that is quick to work out: a model's clip is not carried along the slopes."""
        return self if self.model is None else replace(self, model=replace(self.model, carry=None))

    @property
    def cost(self) -> int:
        """About how much work one value takes, counted in cones. It only sizes batches and grids."""
        if self.model is None:
            return max(1, len(self.tips))
        return len(self.tips) + len(self.model.formula.steps) * (1 if self.model.carry is None else _CARRY_COST)

    def raised(self, by: float) -> Self:
        return replace(self, tips=self.tips + by, model=None if self.model is None else self.model.raised(by))

    def only(self, cones: Ints | Mask) -> Self:
        return replace(self, sites=self.sites[cones], tips=self.tips[cones], flat=self.flat[cones])

    def cones_at(self, points: Floats) -> Floats:
        """Every cone's value (M, N) at a few `points` (M, K)."""
        self._check_is_cones()
        coordinates = self.rises.coordinates(points)
        values = self.rises.between(coordinates, self.sites)
        for cone in np.flatnonzero(self.flat.any(axis=1)):
            site = self.sites[cone]
            values[:, cone] = self.rises.between(np.where(self.flat[cone], site, coordinates), site[None])[:, 0]
        values += self.tips
        return values

    def at(self, points: ArrayLike, *, level: float | None = None) -> Floats:
        """The function's value at `points` (..., K). A model's part in it is rounded up.

        With a model, a `level` says that it only matters on which side of that the value lies.
        """
        given = np.asarray(points, dtype=np.float64)
        listed = given.reshape(-1, given.shape[-1])
        cones, values = self if self.model is None else self.cones, np.empty(len(listed))
        for rows in row_blocks(len(listed), len(self.tips)):
            values[rows] = cones.cones_at(listed[rows]).min(axis=1, initial=np.inf)
        if self.model is not None:
            boxes = Interval(listed, listed)
            values = self.model.applied(Interval(values, values), boxes, level=level, within=_CARRIED_WITHIN).high
        return values.reshape(given.shape[:-1])

    def over_boxes(self, low: Floats, high: Floats, *, level: float | None = None, narrowly: bool = False) -> Interval:
        """Limits (n,) on the function over boxes (n, K) in the ranges, in the user's units.

        `level` is as for `at`. `narrowly` costs more, and helps where a formula names an input more than once.
        """
        limits = Interval(np.empty(len(low)), np.empty(len(low)))
        for rows in row_blocks(len(low), 8 * len(self.tips)):
            least, greatest = self.cones_over(low[rows], high[rows])
            limits.low[rows], limits.high[rows] = (
                least.min(axis=1, initial=np.inf),
                greatest.min(axis=1, initial=np.inf),
            )
        if self.model is None:
            return limits
        return self.model.applied(limits, Interval(low, high), level=level, narrowly=narrowly)

    def cones_over(self, low: Floats, high: Floats) -> Interval:
        """Limits (n, N) on each cone by itself, with no model, over a few boxes (n, K) in the user's units."""
        cones, every = self.cones, np.arange(len(self.tips))
        start, end = self.rises.coordinates(low), self.rises.coordinates(high)
        least, greatest = np.tile(self.tips, (2, len(low), 1))
        for axis in np.flatnonzero(~self.flat.all(axis=0)).tolist():
            adds_least, adds_most = cones.over(axis, start[:, axis, None], end[:, axis, None], every)
            least += adds_least
            greatest += adds_most
        return Interval(least, greatest)

    def _check_is_cones(self) -> None:
        if self.model is not None:
            raise BadInput(NOT_WITH_A_MODEL)

    def over(self, axis: int, low: Floats, high: Floats, cones: Ints) -> tuple[Floats, Floats]:
        """The least and the greatest that input `axis` adds to `cones`, between the coordinates `low` and `high`."""
        self._check_is_cones()
        sites = self.sites[cones, axis]
        least, greatest = self.rises.over(axis, low - sites, high - sites)
        if not self.flat[:, axis].any():
            return least, greatest
        flat = self.flat[cones, axis]
        return np.where(flat, 0.0, least), np.where(flat, 0.0, greatest)


def safe_side(problem: Problem) -> int:
    """+1 where larger responses are safer, −1 where smaller ones are."""
    return 1 if problem.fails == "below" else -1


def mean_heights(problem: Problem) -> tuple[float, float]:
    """The least and the greatest mean, as heights above the threshold on the safe side; infinite if not given."""
    least = -np.inf if problem.mean_at_least is None else problem.mean_at_least - problem.threshold
    greatest = np.inf if problem.mean_at_most is None else problem.mean_at_most - problem.threshold
    return (least, greatest) if problem.fails == "below" else (-greatest, -least)


def has_cone(problem: Problem, sign: int) -> Mask:
    """The observations that limit the response from above (`sign` 1), or from below (−1), shape (N,).

    A one-sided result limits one side only. An error in a setting, on a slope with no limit, leaves nothing.
    """
    limits_it = np.isfinite(blurs(problem))
    if not problem.measured.all():
        limits_it &= np.array(problem.relation) != (">=" if sign > 0 else "<=")
    return limits_it


def observed_limits(problem: Problem) -> tuple[Floats, Floats]:
    """The least and the greatest response (N,) that each observation gives, before any error; infinite if none."""
    relations = np.array(problem.relation, dtype=str)
    return np.where(relations == "<=", -np.inf, problem.values), np.where(relations == ">=", np.inf, problem.values)


@lru_cache(maxsize=4)  # one solve asks for each side more than once
def _cones(problem: Problem, sign: int, origin: float) -> tuple[Envelope, Floats]:
    """The upper envelope of sign × (response − origin) with no model, and how far rounding can move each cone."""
    rises = problem.rises if sign > 0 else problem.rises.reversed()
    sites = rises.coordinates(problem.points)
    blur = blurs(problem)
    tips = np.where(has_cone(problem, sign), sign * (problem.values - origin) + blur, np.inf)
    rounding = height_rounding(problem.values, origin) + ROUNDING * (distance_sizes(problem) + blur)
    flat = np.zeros(sites.shape, dtype=bool)
    limit = problem.limits[1] if sign > 0 else problem.limits[0]
    if np.isfinite(limit):
        # Where the response must fall, it is under the limit at the start of the fall, and so further under it after.
        low, high = rises.coordinates(problem.ranges.T)
        falls = (rises.up < 0) | (rises.down < 0)
        start, height = np.where(rises.up < 0, low, high), sign * (limit - origin)
        sites = np.vstack([sites, start, start])
        tips = np.append(tips, [height, height + problem.tolerance])
        flat = np.vstack([flat, np.ones_like(falls), ~falls])
        carried = ROUNDING * (2 * range_size(problem) + problem.tolerance)
        rounding = np.append(rounding, height_rounding(limit, origin) + np.array([0, carried]))
    says_something = np.isfinite(tips)
    return Envelope(rises, sites, tips, flat).only(says_something), rounding[says_something]


def _side(problem: Problem, sign: int, origin: float, shift: Callable[[Floats], Floats | float]) -> Envelope:
    """The upper envelope of sign × (response − origin). Each part is raised by the `shift` of its own rounding."""
    cones, rounding = _cones(limited_problem(problem), sign, origin)
    cones = replace(cones, tips=cones.tips + shift(rounding))
    if not problem.has_model:
        return cones
    clip, own_rounding = clip_of(problem, sign, origin)
    return replace(cones, model=clip.raised(float(shift(np.asarray(own_rounding)))))


def envelopes(problem: Problem, points: ArrayLike) -> tuple[Floats, Floats]:
    """The least and greatest admissible response (Y⁻, Y⁺) at `points` (..., K), in the user's units."""
    return -_side(problem, -1, 0.0, lambda _: 0.0).at(points), _side(problem, 1, 0.0, lambda _: 0.0).at(points)


def uncarried_envelopes(problem: Problem, points: ArrayLike) -> tuple[Floats, Floats]:
    """As `envelopes`, but quick, and so wider where a model goes against the slopes."""
    below, above = (_side(problem, sign, 0.0, lambda _: 0.0).uncarried for sign in (-1, 1))
    return -below.at(points), above.at(points)


def ceiling(problem: Problem) -> Envelope:
    """The greatest height above the threshold, on the safe side, rounded up."""
    return _side(problem, safe_side(problem), problem.threshold, lambda rounding: rounding)


def depth(problem: Problem) -> Envelope:
    """Minus the least height, raised so that a tie counts. A setting *can fail* where this is 0 or more."""
    tie = ROUNDING * 2 * abs(problem.threshold)
    return _side(problem, -safe_side(problem), problem.threshold, lambda rounding: rounding + tie)


def clearance(problem: Problem) -> Envelope:
    """The greatest height, lowered so that a tie fails. A setting is *sure to fail* where this is below 0."""
    tie, least = ROUNDING * 2 * abs(problem.threshold), np.finfo(np.float64).tiny
    envelope = _side(problem, safe_side(problem), problem.threshold, lambda own: -np.maximum(own + tie, least))
    return envelope if envelope.model is None else replace(envelope, model=replace(envelope.model, ties_high=False))


def limit_cones(problem: Problem, sign: int) -> Envelope:
    """The upper envelope of sign × response from its physical limit alone, rounded up."""
    return _side(keep_observations(problem.replace(model=None), []), sign, 0.0, lambda rounding: rounding)


def blurs(problem: Problem) -> Floats:
    """How far each observation's cones are apart from its value at their tips: T + δ + the widening, shape (N,)."""
    return problem.tolerance + problem.error + widenings(problem)


def widenings(problem: Problem) -> Floats:
    """The most that the response can differ between each recorded setting and the true one, shape (N,)."""
    rises, total = problem.rises, np.zeros(len(problem.values))
    if not problem.setting_error.any():
        return total
    for axis in np.flatnonzero((problem.setting_error > 0) & (rises.steepest > 0)).tolist():
        settings, error = problem.points[:, axis], problem.setting_error[axis]
        step = np.full(len(settings), error)
        if rises.logarithmic[axis]:  # the step down is the longer, and has no end if it can reach 0
            least = settings - error - ROUNDING * (settings + error)
            step = np.log10(np.divide(settings, least, out=np.full(len(settings), np.inf), where=least > 0))
        total += rises.steepest[axis] * step ** rises.exponents[axis]
    return total


def height_rounding(response: Floats | float, threshold: float) -> Floats:
    """How far the computed response − threshold can lie from the difference of the decimals that were typed.

    Typing errs in proportion to each number, however much cancels. Later steps err in proportion to what is left.
    """
    return np.asarray(UNIT_ROUNDOFF * (np.abs(response) + abs(threshold)) + ROUNDING * np.abs(response - threshold))


def _sizes(rises: Rises, points: Floats) -> Floats:
    """The size of each input's term in a rise to or from `points` (..., K)."""
    coordinates = np.abs(rises.coordinates(points)) + np.where(rises.logarithmic, 1, 0)
    return np.asarray(rises.steepest_finite * coordinates**rises.exponents)


@lru_cache(maxsize=2)  # one solve asks many times
def range_size(problem: Problem) -> float:
    """The sum of the sizes of the terms that a point in the ranges brings to a rise."""
    return float(_sizes(problem.rises, problem.ranges.T).max(axis=0).sum())


def distance_sizes(problem: Problem) -> Floats:
    """The sum of the sizes of the terms in a rise between each observation and the ranges, shape (N,)."""
    return np.asarray(_sizes(problem.rises, problem.points).sum(axis=1) + range_size(problem))


def rounding_errors(problem: Problem) -> Floats:
    """How far rounding can move each observation's cone, shape (N,). Differences this small are ties."""
    sizes: Floats = distance_sizes(problem) + np.abs(problem.values) + problem.error + problem.tolerance
    return ROUNDING * sizes


def distance_blocks(points: Floats, sites: Floats) -> Iterator[tuple[slice, Floats]]:
    """The ℓ¹ distances from `points` (M, K) to `sites` (N, K), a few rows at a time to bound memory."""
    for rows in row_blocks(len(points), len(sites)):
        yield rows, cdist(points[rows], sites, "cityblock")


def cone_envelopes(points: Floats, sites: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """max(lower − d) and min(upper + d) over `sites` (N, K), at `points` (..., K). Infinite with no site."""
    flat = points.reshape(-1, points.shape[-1])
    floor, ceiling = np.empty(len(flat)), np.empty(len(flat))
    for rows, distance in distance_blocks(flat, sites):
        floor[rows] = (lower - distance).max(axis=1, initial=-np.inf)
        ceiling[rows] = (upper + distance).min(axis=1, initial=np.inf)
    return floor.reshape(points.shape[:-1]), ceiling.reshape(points.shape[:-1])


def scaled(problem: Problem, points: ArrayLike) -> Floats:
    """`points` (..., K) measured from the low ends in units of the response, so that d is plain ℓ¹."""
    return (np.asarray(points, dtype=np.float64) - problem.ranges[:, 0]) * problem.lipschitz
