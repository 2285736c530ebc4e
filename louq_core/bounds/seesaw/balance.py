"""The answers that need one or two points: an unreachable mean, 0, 1, and the seesaw 1 − a/R."""

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import UnreachableMean
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.scenario import Scenario, scenario_from_heights
from louq_core.rounding import round_outward

_BISECTIONS = 56


def seesaw_probability(margin: float, reach: float) -> float:
    """(1 − a/R)₊: the most weight at height 0 that a point at height R can balance to a mean of a > 0."""
    return float(1 - margin / reach) if reach > margin else 0.0


def seesaw_scenario(form: Canonical, peak: Floats, failure: Floats) -> Scenario:
    """The scenario that attains 1 − a/R on canonical points (K,) whose reach R exceeds the margin."""
    # A failure that is forced below 0 wastes mean. Moving it up to where Y⁺ = 0 costs the peak nothing.
    points = np.array([_climb(form, failure, peak, 0.0), peak])
    high = min(float(form.envelopes(peak)[1]), form.tolerance + float(np.abs(peak - points[0]).sum()))
    share = seesaw_probability(form.margin, high)
    return scenario_from_heights(form, points, np.array([share, 1 - share]), np.array([0.0, high]))


def steady_scenario(form: Canonical, peak: Floats, trough: Floats) -> Scenario:
    """One point whose response meets the limits on the mean, and fails if the mean and `trough` allow.

    At `peak` (K,) Y⁺ must reach the lower limit, and at `trough` Y⁻ must reach the upper one.
    """
    floor, ceiling = form.envelopes(np.array([trough, peak]))
    least = max(form.margin, float(floor[0]))
    height = min(least, form.margin_at_most, float(ceiling[1]), 0.0 if least <= form.slack else np.inf)
    return scenario_from_heights(form, _climb(form, trough, peak, height)[None], np.ones(1), np.array([height]))


def _climb(form: Canonical, start: Floats, peak: Floats, height: float) -> Floats:
    """`start` if Y⁺ reaches `height` there; otherwise a point on the way to `peak` where it just does."""
    if form.envelopes(start)[1] >= height:
        return start
    for _ in range(_BISECTIONS):
        middle = (start + peak) / 2
        start, peak = (middle, peak) if form.envelopes(middle)[1] < height else (start, middle)
    return peak


def check_mean(form: Canonical, highest: float, lowest: float) -> None:
    """Raise `UnreachableMean` unless the mean can lie between min Y⁻ (`lowest`) and max Y⁺ (`highest`)."""
    if form.margin > highest + form.slack:
        stated, nearest = form.to_response(np.array([form.margin, highest]))
    elif form.margin_at_most < lowest - form.slack:
        stated, nearest = form.to_response(np.array([form.margin_at_most, lowest]))
    else:
        return
    too_high = bool(stated > nearest)
    # Enough digits to resolve the problem's scale, however large the responses' common offset.
    digits = min(14, 6 + int(np.log10(max(abs(nearest), form.unit) / form.unit)))
    nearest = round_outward(float(nearest), up=not too_high, digits=digits)
    raise UnreachableMean(
        f"The mean cannot be {stated:.12g} or {'more' if too_high else 'less'}: the observations and slopes "
        f"keep every response at or {'below' if too_high else 'above'} {nearest:.14g}. "
        f"{'Lower' if too_high else 'Raise'} the mean to that, or allow steeper slopes.",
        nearest_mean=nearest,
    )
