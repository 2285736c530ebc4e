"""Which of a study's assumptions are those that louq fits to its rows.

Nothing records a fit: it is recognised. So it is still known after saving, in any format or link, and no longer once
the value is changed. A fit leaves some pair of rows with no room, so fitted slopes are the safety factor times what
that pair needs.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.analysis.constants import SAFETY_FACTOR, Fitter, replicate_tolerance, suggested_slopes
from louq_core.arrays import Floats, Mask
from louq_core.errors import LouqError
from louq_core.knowledge.envelope import observed_limits
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.study.study import Study

# A suggested slope is rounded up to four digits, and a solver leaves it a little slack.
_ROUNDED_UP, _SLACK = 1.1e-3, 1e-5
# Safety factors are typed in such steps, up to so much.
_FACTOR_STEP, _GREATEST_FACTOR = 0.05, 10
# The pairs of a longer table take too long to search each time that a verdict is shown.
_MOST_ROWS, _MOST_ROWS_TO_FIT_AGAIN = 1500, 150


@dataclass(frozen=True)
class Fitted:
    """The inputs, by position, whose `slopes` are fitted and whose `ranges` are the span of the data."""

    slopes: tuple[int, ...] = ()
    tolerance: bool = False
    ranges: tuple[int, ...] = ()


def fitted(study: Study) -> Fitted:
    """A fit is looked for on all the rows in use, and then on those that were there before any recorded shot."""
    problem = study.problem
    if not len(problem.values):
        return Fitted()
    recorded = [shot.position for shot in study.plan.shots if shot.position is not None]
    earlier = np.flatnonzero(~np.isin(study.used_rows, recorded))
    found = _fitted_to(problem)
    if not found.slopes and 0 < len(earlier) < len(problem.values):
        return _fitted_to(keep_observations(problem, earlier))
    return found


def _fitted_to(problem: Problem) -> Fitted:
    slopes = tuple(np.flatnonzero(_fitted_slopes(problem)).tolist())
    tolerance = problem.tolerance > 0 and problem.tolerance == replicate_tolerance(problem)[0]
    if not slopes and not tolerance:
        return Fitted()
    spans = np.column_stack([problem.points.min(axis=0), problem.points.max(axis=0)])
    return Fitted(slopes, tolerance, tuple(np.flatnonzero((problem.ranges == spans).all(axis=1)).tolist()))


def _fitted_slopes(problem: Problem) -> Mask:
    steepest = problem.lipschitz
    none = np.zeros(len(steepest), dtype=bool)
    if len(problem.values) > _MOST_ROWS or not np.isfinite(steepest).all():
        return none
    # People type round slopes. Those of many digits are taken for a fit with any round factor.
    many_digits = any(float(f"{slope:.3g}") != slope for slope in steepest)
    found = _held_by_a_pair(problem, problem.slope_limits, any_factor=many_digits)
    if many_digits and not found.all() and len(problem.values) <= _MOST_ROWS_TO_FIT_AGAIN:
        # Where the least-gap fit finds no slope it takes the least-sum fit's, which gives every pair room.
        borrowed = _as_in_least_sum(problem)
        found |= borrowed
        if borrowed.any():
            found |= _held_by_a_pair(problem, np.where(borrowed[:, None], 0.0, problem.slope_limits), any_factor=False)
    if found.any():
        found |= (steepest == 0) & (np.ptp(problem.ranges, axis=1) > 0)
    return found


def _held_by_a_pair(problem: Problem, slopes: Floats, *, any_factor: bool) -> Mask:
    """The inputs along which the pairs with the least room differ, if `slopes` (K, 2) leave those a safety factor."""
    low, high = observed_limits(problem)
    low, high = low - problem.error, high + problem.error
    upper, lower = np.nonzero(low[:, None] - high > problem.tolerance * (1 + _SLACK))
    sites = problem.rises.coordinates(problem.points)
    steps = sites[upper] - sites[lower]
    allowed = np.abs(steps) ** problem.exponent * np.where(steps > 0, slopes[:, 1], -slopes[:, 0])
    room = allowed.sum(axis=1) / (low[upper] - high[lower] - problem.tolerance)
    factor = SAFETY_FACTOR
    least = float(room[room > 0].min(initial=np.inf))
    if any_factor and 1 - _SLACK <= least <= _GREATEST_FACTOR:
        factor = round(least / _FACTOR_STEP) * _FACTOR_STEP
    if least < factor * (1 - _SLACK):
        return np.zeros(len(slopes), dtype=bool)
    return np.asarray((allowed[(room > 0) & (room <= factor * (1 + _ROUNDED_UP))] > 0).any(axis=0))


def _as_in_least_sum(problem: Problem) -> Mask:
    try:
        fit = Fitter(problem).least_sum(problem.tolerance)
    except LouqError:  # no slopes fit at this tolerance, so these are no fit
        return np.zeros(len(problem.names), dtype=bool)
    suggested = np.array(suggested_slopes(problem, fit, SAFETY_FACTOR))
    return np.asarray((suggested == problem.slope_limits).all(axis=1) & (fit.lipschitz > 0))
