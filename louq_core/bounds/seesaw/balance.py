"""The answers that need one or two points: an unreachable mean, 0, 1, and the seesaw 1 − a/R."""

import math

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import UnreachableMean
from louq_core.knowledge.canonical import Canonical, scenario_from_heights
from louq_core.knowledge.scenario import Scenario
from louq_core.rounding import round_outward
from louq_core.tolerances import UNIT_ROUNDOFF

# A climb cuts its way into so many parts, so many times, which leaves less than one rounding of it.
_PARTS, _ROUNDS = 16, 14


def seesaw_probability(margin: float, reach: float) -> float:
    """(1 − a/R)₊, rounded up: the most weight at height 0 that a point at height R can balance to a mean of a > 0."""
    if reach <= margin:
        return 0.0
    return min(float(1 - margin / reach) + 2 * UNIT_ROUNDOFF, 1.0)


def seesaw_scenario(form: Canonical, peak: Floats, failure: Floats) -> Scenario | None:
    """The scenario that attains 1 − a/R on canonical points (K,) whose finite reach R exceeds the margin.

    None if a root or a jump lets rounding spoil it.
    """
    # A failure that is forced below 0 wastes mean. Moving it up to where Y⁺ = 0 costs the peak nothing.
    points = np.array([_climb(form, failure, peak, 0.0)[-1], peak])
    high = min(float(form.envelopes(peak)[1]), form.tolerance + float(form.edge_rises(points[0], peak).sum()))
    if form.metric.is_abrupt and not (form.margin < high < np.inf and form.can_fail(points[0])):
        return None
    share = 1 - form.margin / max(high, form.margin)
    return scenario_from_heights(form, points, np.array([share, 1 - share]), np.array([0.0, high]))


def steady_scenario(form: Canonical, peak: Floats, trough: Floats) -> Scenario:
    """As a rule one point, whose response meets the limits on the mean, and fails if the mean and `trough` allow.

    At `peak` (K,) Y⁺ must reach the lower limit, and at `trough` Y⁻ must reach the upper one.
    """
    floor, ceiling = form.envelopes(np.array([trough, peak]))
    least = max(form.margin, float(floor[0]))
    height = min(least if least > -np.inf else 0.0, form.margin_at_most, float(ceiling.max()))
    if form.margin <= form.slack and floor[0] <= form.failing_height:
        height = min(height, 0.0)
    else:
        # Rounding in the limits on the mean must not push a point that cannot fail onto the threshold.
        height = max(height, math.ulp(0.0) / min(form.unit, 1.0))
    ends = _climb(form, trough, peak, height)
    if form.metric.is_abrupt and len(ends) == 2:
        (_, after), (before, _) = form.envelopes(ends)
        if after > height + form.slack:  # both envelopes pass the height within one rounding, so mix the two sides
            share = (height - before) / (after - before)
            return scenario_from_heights(form, ends, np.array([1 - share, share]), np.array([before, after]))
    return scenario_from_heights(form, ends[-1:], np.ones(1), np.array([height]))


def _climb(form: Canonical, start: Floats, peak: Floats, height: float) -> Floats:
    """`start` (1, K) if Y⁺ reaches `height` there; otherwise the points (2, K) on either side of where it just does.

    The way leads to `peak`. With jumps it follows one input at a time, so as not to cross several at once.
    """
    if form.envelopes(start)[1] >= height:
        return start[None]
    ends = np.array([start, peak])
    if form.metric.is_abrupt:
        ends = _crossing(form, np.where(np.tri(len(peak) + 1, len(peak), -1, dtype=bool), peak, start), height)
    parts = np.linspace(0, 1, _PARTS, endpoint=False)[:, None]
    for _ in range(_ROUNDS):
        ends = _crossing(form, np.vstack([ends[0] + parts * (ends[1] - ends[0]), ends[1]]), height)
    return ends


def _crossing(form: Canonical, way: Floats, height: float) -> Floats:
    """The first step (2, K) of a `way` (n, K) after which Y⁺ reaches `height`, or else its last."""
    step = int(np.append(form.envelopes(way[1:-1])[1] >= height, True).argmax())
    return way[step : step + 2]


def check_mean(form: Canonical, highest: float, lowest: float) -> None:
    """Raise `UnreachableMean` unless the mean can lie between min Y⁻ (`lowest`) and max Y⁺ (`highest`)."""
    if form.margin > highest + form.slack:
        raise _unreachable(form, highest, too_high=form.problem.fails == "below")
    if form.margin_at_most < lowest - form.slack:
        raise _unreachable(form, lowest, too_high=form.problem.fails == "above")


def _unreachable(form: Canonical, nearest_height: float, *, too_high: bool) -> UnreachableMean:
    nearest = float(form.to_response(nearest_height))
    # Enough digits to resolve the problem's scale, however large the responses' common offset.
    digits = min(14, 6 + int(np.log10(max(abs(nearest), form.unit) / form.unit)))
    if abs(nearest) <= form.slack * form.unit:
        nearest = 0.0  # only the outward rounding is left
    nearest = round_outward(nearest, up=not too_high, digits=digits)
    if too_high:
        stated, side, remedy = f"{form.problem.mean_at_least:.12g} or more", "below", "Lower"
    else:
        stated, side, remedy = f"{form.problem.mean_at_most:.12g} or less", "above", "Raise"
    limit = form.problem.limits[1 if too_high else 0]
    if abs(limit - form.to_response(nearest_height)) <= 2 * form.slack * form.unit:
        return UnreachableMean(
            f"The mean cannot be {stated}: the response's limits keep it at or {side} {limit:.14g}. "
            f"{remedy} the mean to that, or move the limit.",
            nearest_mean=limit,
        )
    return UnreachableMean(
        f"The mean cannot be {stated}: the observations and slopes keep every response at or {side} {nearest:.14g}. "
        f"{remedy} the mean to that, or allow steeper slopes.",
        nearest_mean=nearest,
    )
