"""Which of a study's assumptions are those that louq fits to its rows.

A study records its fit. A link does not, nor does a file of an earlier release, so a fit is also recognised: it leaves
some pair of rows with no room, so fitted slopes are the safety factor times what that pair needs.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from louq_core.analysis.constants import SAFETY_FACTOR, Fit, Fitter, replicate_tolerance, suggested_slopes
from louq_core.analysis.directions import directed, direction_of
from louq_core.analysis.validation import validation
from louq_core.arrays import Floats, Mask
from louq_core.errors import BadInput
from louq_core.knowledge.envelope import observed_limits
from louq_core.knowledge.problem import NO_LIMITS, Problem
from louq_core.knowledge.residuals import limited_problem
from louq_core.study.parts import Planning, Question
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
    recorded = _recorded(study)
    if len(recorded.slopes) == len(study.inputs):
        return recorded
    found = _recognised(study)
    return Fitted(
        tuple(sorted({*recorded.slopes, *found.slopes})),
        recorded.tolerance or found.tolerance,
        tuple(sorted({*recorded.ranges, *found.ranges})),
    )


def has_fitted_error(study: Study) -> bool:
    """Whether the model's error is no more than the rows force, as it is once a contradiction has been mended."""
    problem = study.problem
    if problem.model is None:
        return False
    least = validation(problem).least_error
    return least > 0 and least * (1 - _ROUNDED_UP) <= problem.model.error <= least * (1 + _ROUNDED_UP)


def with_changes_fitted(before: Study, after: Study) -> Study:
    """`after`, which louq made of `before` to suit the rows, with its new slopes and tolerance recorded as fitted."""
    pairs = zip(before.inputs, after.inputs, after.stated_problem.lipschitz.tolist(), strict=True)
    slopes = {new.name: steepest for old, new, steepest in pairs if old.slope_limits != new.slope_limits}
    record = replace(after.fit, slopes=after.fit.slopes | slopes)
    if after.output.tolerance != before.output.tolerance:
        record = replace(record, tolerance=float(after.output.tolerance))
    return replace(after, fit=record)


def _recorded(study: Study) -> Fitted:
    """Those of the recorded values that the bound still uses."""
    record, names, steepest = study.fit, [part.name for part in study.inputs], study.problem.lipschitz
    return Fitted(
        tuple(axis for axis, name in enumerate(names) if record.slopes.get(name) == steepest[axis]),
        record.tolerance == study.output.tolerance,
        tuple(axis for axis, name in enumerate(names) if record.ranges.get(name) == study.inputs[axis].range),
    )


def _recognised(study: Study) -> Fitted:
    problem = study.problem
    if not len(problem.values):
        return Fitted()
    slopes, ranges = np.zeros((2, len(study.inputs)), dtype=bool)
    tolerance = False
    for then in _earlier_states(study):
        data = limited_problem(then.problem)
        if not len(data.values):
            continue
        least_tolerance = replicate_tolerance(data)[0]
        tolerance |= 0 < problem.tolerance == least_tolerance
        ranges |= (problem.ranges == np.column_stack([data.points.min(axis=0), data.points.max(axis=0)])).all(axis=1)
        if not slopes.all():
            slopes |= _fitted_slopes(then, least_tolerance)
    if not slopes.any() and not tolerance:
        return Fitted()
    return Fitted(tuple(np.flatnonzero(slopes).tolist()), tolerance, tuple(np.flatnonzero(ranges).tolist()))


def _earlier_states(study: Study) -> list[Study]:
    """The study with the rows that a fit may have seen: as it is, before any shot, and before any was switched off."""
    recorded = frozenset(shot.row for shot in study.plan.shots if shot.row is not None)
    states = [study]
    for exclude in {study.exclude | recorded, recorded} - {study.exclude}:
        with suppress(BadInput):  # a row that cannot be used was in no fit
            states.append(replace(study, exclude=exclude))
    return states


def _fitted_slopes(study: Study, least_tolerance: float) -> Mask:
    problem = limited_problem(study.problem)
    steepest = problem.lipschitz
    found = np.zeros(len(steepest), dtype=bool)
    if len(problem.values) > _MOST_ROWS or not np.isfinite(steepest).any():
        return found
    # People type round slopes. Those of many digits are taken for a fit with any round factor.
    many_digits = any(float(f"{slope:.3g}") != slope for slope in steepest)
    if np.isfinite(steepest).all():
        found |= _held_by_a_pair(problem, problem.tolerance, any_factor=many_digits)
        if least_tolerance != problem.tolerance:
            found |= _held_by_a_pair(problem, least_tolerance, any_factor=False)
    # No pair is left tight once one of its slopes is raised, so the others are known only by fitting again.
    if many_digits and not (found | (steepest == 0)).all() and len(problem.values) <= _MOST_ROWS_TO_FIT_AGAIN:
        for fit in _fits(_bare(study)):
            suggested = suggested_slopes(problem, fit, SAFETY_FACTOR)
            found |= (np.array(suggested) == problem.slope_limits).all(axis=1) & (steepest > 0)
            found |= _in_proportion(steepest, fit.lipschitz)
    if found.any():
        found |= (steepest == 0) & (np.ptp(problem.ranges, axis=1) > 0)
    return found


def _in_proportion(steepest: Floats, fit: Floats) -> bool:
    """Whether several slopes are the fit's, all times one factor."""
    factors = steepest[fit > 0] / fit[fit > 0]
    if len(factors) <= 1 or (steepest[fit == 0] > 0).any():
        return False
    return bool(np.isfinite(factors).all() and factors.max() <= factors.min() * (1 + _ROUNDED_UP))


def _held_by_a_pair(problem: Problem, tolerance: float, *, any_factor: bool) -> Mask:
    """The inputs along which the pairs with the least room differ, if the slopes leave those a safety factor."""
    slopes = problem.slope_limits
    low, high = observed_limits(problem)
    low, high = low - problem.error, high + problem.error
    upper, lower = np.nonzero(low[:, None] - high > tolerance * (1 + _SLACK))
    sites = problem.rises.coordinates(problem.points)
    steps = sites[upper] - sites[lower]
    allowed = np.abs(steps) ** problem.exponent * np.where(steps > 0, slopes[:, 1], -slopes[:, 0])
    room = allowed.sum(axis=1) / (low[upper] - high[lower] - tolerance)
    factor = SAFETY_FACTOR
    least = float(room[room > 0].min(initial=np.inf))
    if any_factor and 1 - _SLACK <= least <= _GREATEST_FACTOR:
        factor = round(least / _FACTOR_STEP) * _FACTOR_STEP
    if least < factor * (1 - _SLACK):
        return np.zeros(len(slopes), dtype=bool)
    return np.asarray((allowed[(room > 0) & (room <= factor * (1 + _ROUNDED_UP))] > 0).any(axis=0))


def _bare(study: Study) -> Study:
    """The study less all that a default fit ignores, so that moving a slider does not fit again."""
    inputs = []
    for part in study.inputs:
        direction = direction_of(*part.slope_limits)
        slopes = NO_LIMITS if direction is None else directed(*NO_LIMITS, direction)
        inputs.append(replace(part.with_slopes(*slopes), service=None))
    output, question = replace(study.output, tolerance=0.0), Question(0.0, study.question.fails)
    return replace(
        study, inputs=tuple(inputs), output=output, question=question, plan=Planning(), log=None, off=frozenset()
    )


@lru_cache(maxsize=16)
def _fits(study: Study) -> tuple[Fit, Fit]:
    """The two fits, at the least tolerance."""
    fitter = Fitter(study.problem)
    return fitter.least_sum(fitter.least_tolerance), fitter.least_gap(fitter.least_tolerance)
