"""The one place where a problem is scaled and reflected for the solvers, and their answers mapped back."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.errors import BadInput
from louq_core.knowledge.envelope import (
    NOT_WITH_A_MODEL,
    Envelope,
    ceiling,
    cone_envelopes,
    depth,
    height_rounding,
    safe_side,
)
from louq_core.knowledge.metric import CanonicalEnvelope, Metric
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, response_slack, scenario_of
from louq_core.tolerances import EVALUATION_ERROR, FAILING_HEIGHT, POWER_ERROR, UNIT_ROUNDOFF

# The width of an input along which every rise is 0 or infinite. Any would do.
_NOMINAL_WIDTH = 0.25


@dataclass(frozen=True, eq=False)
class Canonical:
    """A problem on the box [0, widths], in which a height of 0 or less fails.

    Every number in it is rounded outward. So each scenario of the user's problem is one of this problem too,
    and a bound that is proved here holds there.

    Only the K *live* inputs remain: along a pinned input, or one whose slopes are 0, nothing rises. At least one is
    kept, perhaps of width 0, because two coincident atoms can still differ by the tolerance.

    Attributes:
        live: Positions of the live inputs among the problem's, shape (K,).
        widths: The greatest finite change across each range, shape (K,).
        above: Y⁺. Along linear inputs its sites are projected onto the box.
        below: The *depth* −Y⁻, raised enough that a tie can fail. Its rises are those of `above`, reversed.
        margin: How far the mean lies above the threshold at least (a); −∞ if that is not known.
        margin_at_most: The same at most; may be infinite.
        slack: The rounding that a witness is forgiven.
        unit: The response that makes one unit of height: the power of two next above the problem's
            scale, so that dividing by it is exact, and the finite rises and the tolerance sum to less than 1.
    """

    problem: Problem
    live: Ints
    widths: Floats
    above: CanonicalEnvelope
    below: CanonicalEnvelope
    tolerance: float
    margin: float
    margin_at_most: float
    slack: float
    unit: float

    @property
    def metric(self) -> Metric:
        """How far a height can rise."""
        return self.above.rises

    @cached_property
    def is_plain(self) -> bool:
        """Whether Y⁺ = min(upper + d) and Y⁻ = max(lower − d), with ℓ¹ distances d to the same `sites`."""
        return self.above.is_plain and self.below.is_plain and np.array_equal(self.above.sites, self.below.sites)

    @property
    def sites(self) -> Floats:
        return self._if_plain(self.above.sites)

    @property
    def upper(self) -> Floats:
        return self._if_plain(self.above.tips)

    @property
    def lower(self) -> Floats:
        return self._if_plain(-self.below.tips)

    def _if_plain(self, array: Floats) -> Floats:
        if not self.is_plain:
            raise TypeError("This problem's cones are not ℓ¹ distances. Use `above` and `below`.")
        return array

    # A witness is built from `envelopes`, `edge_rises` and `failing_height`. Where the metric is abrupt, the rounding
    # on the way back to the user's inputs could break it, so these work at the inputs that the points stand for.

    def envelopes(self, points: Floats) -> tuple[Floats, Floats]:
        """Y⁻ and Y⁺ as heights, at canonical `points` (..., K)."""
        if self.is_plain:
            return cone_envelopes(points, self.sites, self.lower, self.upper)
        if not self.metric.is_abrupt:
            return -self.below.at(points), self.above.at(points)
        inputs, (above, below) = self.to_inputs(points), self._users_envelopes
        return -below.at(inputs) / self.unit, above.at(inputs) / self.unit

    @cached_property
    def _users_envelopes(self) -> tuple[Envelope, Envelope]:
        return ceiling(self.problem), depth(self.problem)

    def edge_rises(self, starts: Floats, ends: Floats) -> Floats:
        """Each input's term (..., K) in the rise from canonical `starts` to `ends`. It may be infinite."""
        if not self.metric.is_abrupt:
            return self.metric.terms(ends - starts)
        rises = self._users_envelopes[0].rises
        steps = rises.coordinates(self.to_inputs(ends)) - rises.coordinates(self.to_inputs(starts))
        return np.stack([rises.along(axis, steps[..., axis]) for axis in self.live], axis=-1) / self.unit

    @property
    def failing_height(self) -> float:
        """A witness may count a point as failing where Y⁻ is this or less."""
        return min(FAILING_HEIGHT, self.slack) if self.metric.is_abrupt else FAILING_HEIGHT

    def can_fail(self, points: Floats) -> Mask:
        """Which of the canonical `points` (..., K) can fail."""
        return self.envelopes(points)[0] <= self.failing_height

    def to_inputs(self, points: Floats) -> Floats:
        """Canonical `points` (..., K) as the user's inputs. Inputs that are not live sit at their low end."""
        low, high = self.problem.ranges.T
        share = np.zeros((*points.shape[:-1], len(low)))
        share[..., self.live] = np.clip(points / np.where(self.widths > 0, self.widths, 1.0), 0, 1)
        inputs = low + share * (high - low)
        if (log := self.problem.rises.logarithmic).any():
            inputs[..., log] = low[log] * (high[log] / low[log]) ** share[..., log]
        return np.asarray(np.where(share == 1, high, np.minimum(inputs, high)))

    def from_inputs(self, inputs: Floats) -> Floats:
        """The user's `inputs` (..., all inputs) as canonical points."""
        shares = _share_of_range(self.problem, self.problem.rises.coordinates(inputs))
        return np.asarray(shares[..., self.live] * self.widths)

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
    if problem.has_model:
        raise BadInput(NOT_WITH_A_MODEL)
    ends = _ends(problem)
    above, below = _projected(ceiling(problem), ends), _projected(depth(problem), ends)
    rises = above.rises
    across = _rise_across(problem, np.array([rises.up, rises.down]))
    swings = np.abs(across).max(axis=0, where=np.isfinite(across), initial=0)
    margin, margin_at_most = _margins_rounded_outward(problem)
    tolerance = problem.tolerance * (1 + 4 * UNIT_ROUNDOFF)

    scale = float(swings.sum()) + tolerance
    if np.isinf(across).any():  # across a jump, only the data and the mean say which heights matter
        scale += max(_greatest_tip(problem, above), _greatest_tip(problem, below), margin, -margin_at_most)
    mean = problem.threshold if problem.mean is None else problem.mean
    unit = math.ldexp(1.0, math.frexp(scale or abs(mean - problem.threshold) or 1.0)[1])

    is_live = across.any(axis=0)
    widths = np.where(is_live & (swings == 0), _NOMINAL_WIDTH, swings / unit)
    places = _share_of_range(problem, np.vstack([above.sites, below.sites])) * widths
    sizes, blur = np.zeros(len(widths)), 0.0
    for axis in np.flatnonzero(is_live & ~rises.linear).tolist():
        settings = np.append(above.sites[:, axis], below.sites[:, axis])
        places[:, axis], sizes[axis] = _in_strict_order(problem, axis, settings, widths[axis])
        if swings[axis] > 0 and rises.exponents[axis] == 1:  # the straight side of a jump has a slope of 1 at most
            blur += 8 * UNIT_ROUNDOFF * sizes[axis]

    live = np.flatnonzero(is_live) if is_live.any() else np.zeros(1, dtype=np.intp)
    exponents = np.where(is_live, rises.exponents, 1.0)
    lengths = np.where(is_live, widths, 1.0) ** exponents
    up, down = np.where(is_live, across / unit / lengths, 1.0)
    metric = Metric(up[live], down[live], exponents[live], np.zeros(len(live), dtype=bool), sizes[live])
    upper_sites, lower_sites = places[: len(above.tips), live], places[len(above.tips) :, live]
    return Canonical(
        problem=problem,
        live=live,
        widths=widths[live],
        above=_padded(metric, upper_sites, above.tips / unit + blur, above.flat[:, live]),
        below=_padded(metric.reversed(), lower_sites, below.tips / unit + blur, below.flat[:, live]),
        tolerance=tolerance / unit + blur,
        margin=margin / unit,
        margin_at_most=margin_at_most / unit,
        slack=response_slack(problem) / unit,
        unit=unit,
    )


def _ends(problem: Problem) -> Floats:
    """The ranges' low and high ends in coordinates, shape (2, all inputs)."""
    return problem.rises.coordinates(problem.ranges.T)


def _share_of_range(problem: Problem, coordinates: Floats) -> Floats:
    """How far along its range each of `coordinates` (..., all inputs) lies, from 0 to 1."""
    low, high = _ends(problem)
    shares: Floats = (coordinates - low) / np.where(high > low, high - low, 1.0)
    return shares


def _projected(envelope: Envelope, ends: Floats) -> Envelope:
    """The same function on the ranges, with its sites moved into them along the linear and the pinned inputs.

    That is exact, since there the rise from a site is its rise to the nearest end plus the rise from that end.
    """
    rises, (low, high) = envelope.rises, ends
    sites = np.where(rises.linear | (low == high), envelope.sites.clip(low, high), envelope.sites)
    steps, tips = sites - envelope.sites, envelope.tips
    if not steps.any():
        return envelope
    for axis in np.flatnonzero(steps.any(axis=0)).tolist():
        tips = tips + rises.along(axis, steps[:, axis])
    return replace(envelope, sites=sites, tips=tips).only(np.isfinite(tips))


def _rise_across(problem: Problem, slopes: Floats) -> Floats:
    """slope × (high − low)^exponent, rounded up, which for a negative slope shortens the range.

    Its seven roundings scale with the ends, which may be far larger than their difference.
    """
    rises, (low, high) = problem.rises, _ends(problem)
    rounding = 8 * UNIT_ROUNDOFF * (np.abs(low) + np.abs(high) + 2 * rises.logarithmic)
    lengths = np.where(slopes > 0, high - low + rounding, np.maximum(high - low - rounding, 0))
    powers = np.where(rises.exponents < 1, lengths**rises.exponents * (1 + POWER_ERROR), lengths)
    return np.asarray(np.where(high > low, slopes, 0.0) * powers)


def _greatest_tip(problem: Problem, envelope: Envelope) -> float:
    """The greatest size of a tip, with the finite terms of its way to the ranges."""
    rises = envelope.rises
    outside = np.abs(envelope.sites - envelope.sites.clip(*_ends(problem)))
    return float((np.abs(envelope.tips) + outside**rises.exponents @ rises.steepest_finite).max(initial=0))


def _in_strict_order(problem: Problem, axis: int, settings: Floats, width: float) -> tuple[Floats, float]:
    """Canonical places for the `settings` of an abrupt input, and a size whose rounding covers each step's error.

    Rounding must not merge two settings, or one and an end: every step between them would lose its jump.
    """
    low, high = _ends(problem)[:, axis]
    knots, position = np.unique(np.append(settings, [low, high]), return_inverse=True)
    first, last = position[-2:]
    rounded = (knots - low) / (high - low) * width
    places = rounded.copy()
    if (np.diff(places) <= 0).any():
        for n in range(first + 1, len(places)):
            places[n] = width if n == last else max(places[n], np.nextafter(places[n - 1], np.inf))
        for n in range(last - 1, -1, -1):
            places[n] = 0 if n == first else min(places[n], np.nextafter(places[n + 1], -np.inf))
    moved = float(np.abs(places - rounded).max())
    return places[position[:-2]], 4 * problem.rises.sizes[axis] * width / (high - low) + moved / UNIT_ROUNDOFF


def _padded(metric: Metric, sites: Floats, tips: Floats, flat: Mask) -> CanonicalEnvelope:
    """A site that was not projected may be far off. Its terms then cancel against its tip, which pays for that."""
    if metric.is_abrupt:
        sizes = np.abs(sites) ** metric.exponents * metric.steepest_finite
        tips = tips + POWER_ERROR * sizes @ (metric.exponents < 1) + EVALUATION_ERROR * sizes @ ~metric.linear
    return CanonicalEnvelope(metric, sites, tips, flat)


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
