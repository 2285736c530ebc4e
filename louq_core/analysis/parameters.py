"""The numbers that a slider or a curve can vary, and the problem that each value makes."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from louq_core.analysis.settings import affordable_count, service_settings
from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.envelope import observed_limits, uncarried_envelopes, widenings
from louq_core.knowledge.model import Model
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import least_errors, limited_problem, stated_model
from louq_core.knowledge.rises import row_blocks

# "threshold", "mean", "tolerance", "model_error", or the position of the input whose steepest slope is meant.
Parameter = str | int
MODEL_ERROR = "model_error"
# Responses that differ by this part of their size differ only by rounding, and need no slope.
_RESPONSE_ROUNDING = 1e-12
# The least fitting value is raised by this part, so that rounding cannot make it contradict the data.
_INSIDE_THE_EDGE = 1e-9
_SPAN_SETTINGS = 1000


def assumptions(problem: Problem) -> list[Parameter]:
    """Those that have a value: the mean, a model's error, each slope that has a limit, and the tolerance.

    A model with no data and no slopes leaves the tolerance nothing to act on.
    """
    found: list[Parameter] = [] if problem.mean is None else ["mean"]
    if problem.model is not None and math.isfinite(problem.model.error):
        found.append(MODEL_ERROR)
    found += np.flatnonzero(np.isfinite(problem.lipschitz)).tolist()
    is_model_alone = problem.has_model and not len(problem.values) and np.isinf(problem.slope_limits).all()
    return found if is_model_alone else [*found, "tolerance"]


def value_of(problem: Problem, parameter: Parameter) -> float:
    """A slope with no limit is infinite. A mean that was not stated has no value."""
    if parameter == "mean" and problem.mean is None:
        raise BadInput(f"This study has no mean. State one with {problem.mean_key}.")
    if parameter == MODEL_ERROR:
        return _model_of(problem).error
    return float(problem.lipschitz[parameter] if isinstance(parameter, int) else getattr(problem, parameter))


def with_value(problem: Problem, parameter: Parameter, value: float) -> Problem:
    """`problem` with one number changed. A slope keeps its direction."""
    if isinstance(parameter, int) and problem.slopes is None and value != math.inf:
        steepest = problem.lipschitz.copy()
        steepest[parameter] = value
        return problem.replace(lipschitz=steepest)
    if isinstance(parameter, int):
        slopes = problem.slope_limits.copy()
        slopes[parameter] = slopes_with_steepest(problem, parameter, value)
        return problem.replace(slopes=slopes)
    if parameter == "mean":  # the other limit never lowers P̂, and must not stand in this one's way
        return problem.replace(**{"mean_at_least": None, "mean_at_most": None, problem.mean_key: value})
    if parameter == MODEL_ERROR:
        return problem.replace(model=replace(_model_of(problem), error=value))
    return problem.replace(**{parameter: value})


def _model_of(problem: Problem) -> Model:
    if problem.model is None:
        raise BadInput("This study has no model in use. State one under [model].")
    return problem.model


def limits_difference(problem: Problem) -> bool:
    """Whether the slopes are those of the response less a model, and so say nothing of the response's own."""
    return problem.model is not None and problem.model.on_difference


def gentlest_slope(problem: Problem, axis: int) -> float:
    """The size of the slope that the response has at least: 0 unless its range of slopes excludes 0."""
    least, greatest = problem.slope_limits[axis].tolist()
    return float(max(0.0, least, -greatest))


def slopes_with_steepest(problem: Problem, axis: int, steepest: float) -> tuple[float, float]:
    """The least and the greatest slope along an input, with another `steepest`. A greater one allows more.

    Slopes of one sign keep their gentle end. Slopes of both signs keep their ratio, if they have one.
    """
    least, greatest = problem.slope_limits[axis].tolist()
    gentlest, present = gentlest_slope(problem, axis), float(problem.lipschitz[axis])
    if not steepest >= gentlest:
        raise BadInput(
            f"The steepest slope along {problem.names[axis]} is {steepest:g}. It must be {gentlest:g} or more."
        )
    if least == -greatest:
        return -steepest, steepest
    if least >= 0:
        return least, steepest
    if greatest <= 0:
        return -steepest, greatest
    if math.isinf(present):
        return max(least, -steepest), min(greatest, steepest)
    return least / present * steepest, greatest / present * steepest


def least_fitting(problem: Problem, parameter: Parameter) -> float:
    """The least tolerance or slope at which no two observations clash, with all else held. Infinite if none is.

    What a pair is allowed grows in a straight line with either, from the least value that it can have. For a model's
    error it is the least that each observation allows.
    """
    if parameter == MODEL_ERROR:
        return float(least_errors(problem).max(initial=0))
    problem = limited_problem(problem)
    start = gentlest_slope(problem, parameter) if isinstance(parameter, int) else 0.0
    strict = with_value(problem, parameter, start)
    growth = _growth(problem, parameter) if isinstance(parameter, int) else None
    sites, errors = problem.rises.coordinates(problem.points), problem.error + widenings(strict)
    least, greatest = observed_limits(problem)
    low, high = least - errors, greatest + errors + strict.tolerance
    noise = _RESPONSE_ROUNDING * float(np.abs(problem.values).max(initial=0))
    more = 0.0
    for rows in row_blocks(len(sites), len(sites)):
        needed = low[rows, None] - high - strict.rises.between(sites[rows], sites)
        if growth is not None:
            widened = widenings(growth)
            gained = growth.rises.between(sites[rows], sites) + widened[rows, None] + widened
            with np.errstate(divide="ignore", over="ignore"):
                needed = needed[needed > noise] / np.maximum(gained[needed > noise], 0)
        more = max(more, float(needed.max(initial=0)))
    return start + more


def _growth(problem: Problem, axis: int) -> Problem:
    """A problem whose slopes are what those of `problem` gain when the steepest along `axis` grows by 1."""
    least, greatest = problem.slope_limits[axis]
    slopes = np.zeros((len(problem.names), 2))
    if least == -greatest:
        slopes[axis] = -1, 1
    elif least < 0 < greatest and math.isfinite(problem.lipschitz[axis]):
        slopes[axis] = problem.slope_limits[axis] / problem.lipschitz[axis]
    else:
        slopes[axis] = -1 if least < 0 else 0, 1 if greatest > 0 else 0
    return problem.replace(slopes=slopes)


def with_edge_of_fit(values: Sequence[float], least: float) -> list[float]:
    """Rising `values`, with the `least` that fits the data if it lies among them, so that a curve starts there."""
    if not values[0] < least < values[-1]:
        return list(values)
    return sorted({*values, least * (1 + _INSIDE_THE_EDGE)})


def range_lengths(problem: Problem) -> Floats:
    """What each slope is multiplied by over its input's whole range, shape (K,)."""
    return np.asarray(np.ptp(problem.rises.coordinates(problem.ranges.T), axis=0) ** problem.exponent)


def widest_swing(problem: Problem) -> float:
    """An upper limit on how far two responses can differ in the ranges, whatever the data; may be ∞."""
    lengths = range_lengths(problem)
    swing = float(problem.lipschitz[lengths > 0] @ lengths[lengths > 0]) + problem.tolerance
    if problem.has_model:
        model, formula = stated_model(problem)
        least, greatest = formula.over(*problem.ranges.T)
        span = float(greatest - least)
        swing = min(swing + span if model.on_difference else swing, span + 2 * model.error)
    return min(swing, problem.limits[1] - problem.limits[0])


def usual_swing(problem: Problem) -> float:
    """A finite size above 0 for changes in the response: the widest swing, or else that of the data.

    With a model it is what the model is seen to do in service, since an interval's limit on that can be far too wide.
    """
    swing = widest_swing(problem)
    if problem.has_model:
        model, formula = stated_model(problem)
        seen = float(np.ptp(formula.at(service_settings(problem, _SPAN_SETTINGS))))
        swing = min(swing, seen + (2 * model.error if math.isfinite(model.error) else 0.0))
    if not 0 < swing < math.inf:
        swing = float(np.ptp(problem.values)) if len(problem.values) else 0.0
    return swing or abs(problem.threshold) or 1.0


def usual_size(problem: Problem, parameter: Parameter) -> float:
    """The usual swing of what `parameter` is about: the response, or its difference from the model."""
    if limits_difference(problem) and (isinstance(parameter, int) or parameter == "tolerance"):
        return min(usual_swing(limited_problem(problem)), usual_swing(problem))
    return usual_swing(problem)


def response_span(problem: Problem) -> tuple[float, float]:
    """About how low and how high the envelopes go in service, where they are finite."""
    lower, upper = uncarried_envelopes(problem, service_settings(problem, affordable_count(problem, _SPAN_SETTINGS)))
    levels = np.append(lower, upper)
    if not np.isfinite(levels).all():
        levels = np.append(levels[np.isfinite(levels)], problem.values)
    if not len(levels):
        return problem.threshold, problem.threshold
    low, high = float(levels.min()), float(levels.max())
    return (low, high) if high - low > _RESPONSE_ROUNDING * abs(high) else (high, high)
