"""A scenario that anyone can check, and the check itself."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from louq_core.arrays import Floats, Mask, distinct_rows
from louq_core.knowledge.correlations import correlation_of
from louq_core.knowledge.envelope import blurs, envelopes, observed_limits, range_size, rounding_errors, safe_side
from louq_core.knowledge.intervals import as_typed
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import limited_problem, model_size, stated_model
from louq_core.knowledge.rises import row_blocks
from louq_core.knowledge.service import Facts, Values
from louq_core.tolerances import (
    CORRELATION_SLACK,
    FACT_PROBABILITY_SLACK,
    FACT_SLACK,
    ROUNDING,
    UNRESOLVED_CLASH,
    WEIGHT_SLACK,
    WITNESS_SLACK,
)

_CONTRADICTIONS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Scenario:
    """A way the system could behave: n settings of the inputs, how often each occurs, and its response.

    A worst case that no list of points can give, as with a continuous distribution in service, has n = 0.

    Attributes:
        points: Shape (n, K), in the user's units.
        weights: Probabilities, shape (n,).
        values: Responses, shape (n,).
    """

    points: Floats
    weights: Floats
    values: Floats


def unlisted(problem: Problem) -> Scenario:
    """Stands for a scenario that has no list of points."""
    return Scenario(np.zeros((0, len(problem.names))), np.zeros(0), np.zeros(0))


def failing_points(problem: Problem, scenario: Scenario) -> Mask:
    """Which of the scenario's points are at or past the threshold."""
    return safe_side(problem) * (scenario.values - problem.threshold) <= 0


def failure_probability(problem: Problem, scenario: Scenario) -> float:
    failing = failing_points(problem, scenario)
    return 1.0 if failing.all() else min(1.0, float(scenario.weights[failing].sum()))


def scenario_of(problem: Problem, points: Floats, weights: Floats, heights: Floats) -> Scenario:
    """The scenario with `heights` (n,) above the threshold. Weightless points go, and identical ones are merged."""
    kept, side, threshold = weights > 0, safe_side(problem), problem.threshold
    values = threshold + side * heights[kept]
    # A point that passes must not be rounded onto the threshold, where it would count as failing.
    values = np.where((heights[kept] > 0) & (values == threshold), np.nextafter(threshold, side * np.inf), values)
    rows, group = distinct_rows(np.column_stack([points[kept], values]))
    return Scenario(rows[:, :-1], np.bincount(group, weights[kept]).astype(float), rows[:, -1])


def scenario_faults(problem: Problem, scenario: Scenario) -> Iterator[str]:
    """Each way in which `scenario` breaks the definitions, beyond rounding. Works in the user's units."""
    points, weights = scenario.points, scenario.weights
    if (weights < 0).any() or not abs(weights.sum() - 1) <= WEIGHT_SLACK:
        yield "its weights are not probabilities"
    if not ((problem.ranges[:, 0] <= points) & (points <= problem.ranges[:, 1])).all():
        yield "a point lies outside the ranges"
        return
    yield from _response_faults(problem, scenario)
    if problem.independent and not _is_product(scenario):
        yield "its inputs are not independent"
    for axis, (name, service) in enumerate(zip(problem.names, problem.service, strict=True)):
        if isinstance(service, Values) and not _has_values(service, points[:, axis], weights):
            yield f"{name} has other values or weights than those stated"
        if isinstance(service, Facts) and not fits_facts(service, problem.ranges[axis], points[:, axis], weights):
            yield f"{name} breaks its facts in service"
    for limit in problem.correlations:
        first, second = (points[:, problem.names.index(name)] for name in limit.inputs)
        found = correlation_of(first, second, weights)
        if not limit.between[0] - CORRELATION_SLACK <= found <= limit.between[1] + CORRELATION_SLACK:
            yield f"the {limit.subject} is {found}"


def _response_faults(problem: Problem, scenario: Scenario) -> Iterator[str]:
    values, slack = scenario.values, _slack(problem, scenario)
    sites, limited = problem.rises.coordinates(scenario.points), _limited_values(problem, scenario)
    for rows in row_blocks(len(sites), len(sites)):
        allowed = problem.rises.between(sites[rows], sites) + problem.tolerance
        if not (limited[rows, None] - limited <= allowed + slack).all():
            yield "two of its points differ by more than the slopes allow"
    for row in np.flatnonzero(clearances(problem, scenario) < -1)[:_CONTRADICTIONS_NAMED]:
        yield f"it contradicts observation {problem.ids[row]}"
    if not ((problem.limits[0] - slack <= values) & (values <= problem.limits[1] + slack)).all():
        yield "a response lies outside the limits"
    if problem.has_model:
        yield from _model_faults(problem, scenario, slack)
    least = -math.inf if problem.mean_at_least is None else problem.mean_at_least
    most = math.inf if problem.mean_at_most is None else problem.mean_at_most
    if not least - slack <= scenario.weights @ values <= most + slack:
        yield f"its mean is {scenario.weights @ values}"


def _model_faults(problem: Problem, scenario: Scenario, slack: float) -> Iterator[str]:
    (model, formula), values = stated_model(problem), scenario.values
    if not (np.abs(values - formula.at(scenario.points)) <= model.error + slack).all():
        yield "a response lies too far from the model"
    least, greatest = envelopes(problem, scenario.points)
    slack += 4 * rounding_errors(limited_problem(problem)).max(initial=0) + UNRESOLVED_CLASH * model_size(problem)
    if not ((least - slack <= values) & (values <= greatest + slack)).all():
        yield "no response that fits the model and the slopes passes through its points"


def _limited_values(problem: Problem, scenario: Scenario) -> Floats:
    """The values of whatever the slopes limit: the responses, or their differences from the model."""
    if problem.model is None or not problem.model.on_difference:
        return scenario.values
    return scenario.values - stated_model(problem)[1].at(scenario.points)


def clearances(problem: Problem, scenario: Scenario) -> Floats:
    """How far each observation's cone is from `scenario`, in units of rounding, shape (N,).

    Below −1 the scenario contradicts the observation; between −1 and 1 it touches the cone.
    """
    rises, limited, values = problem.rises, limited_problem(problem), _limited_values(problem, scenario)
    observed, sites = rises.coordinates(problem.points), rises.coordinates(scenario.points)
    least, greatest = observed_limits(limited)
    room = np.empty(len(observed))
    for rows in row_blocks(len(observed), len(sites)):
        under_cone = rises.reversed().between(observed[rows], sites) + (greatest[rows, None] - values)
        over_cone = rises.between(observed[rows], sites) + (values - least[rows, None])
        room[rows] = np.minimum(under_cone, over_cone).min(axis=1, initial=np.inf)
    noise = _slack(problem, scenario) + 4 * rounding_errors(limited) + np.finfo(np.float64).tiny
    with np.errstate(over="ignore"):
        return (room + blurs(limited)) / noise


def fits_facts(facts: Facts, ends: Floats, values: Floats, weights: Floats) -> bool:
    """Whether `values` with `weights`, on a range with these `ends`, fit the `facts` but for rounding."""
    slack = FACT_SLACK * float(np.ptp(ends)) + ROUNDING * float(np.abs(ends).max())
    mean = float(ends[0] + weights @ (values - ends[0]))
    if facts.mean is not None and not facts.mean[0] - slack <= mean <= facts.mean[1] + slack:
        return False
    if facts.sd_at_most is not None and math.sqrt(weights @ (values - mean) ** 2) > facts.sd_at_most + slack:
        return False
    for share in facts.shares:
        inside = weights[(share.between[0] <= values) & (values <= share.between[1])].sum()
        if not share.at_least - FACT_SLACK <= inside <= share.at_most + FACT_SLACK:
            return False
    return True


def _has_values(stated: Values, values: Floats, weights: Floats) -> bool:
    found = np.array([weights[values == value].sum() for value in stated.values])
    return bool((np.abs(found - np.array(stated.weights) / sum(stated.weights)) <= WEIGHT_SLACK).all())


@lru_cache(maxsize=2)  # one solve asks many times
def response_slack(problem: Problem) -> float:
    """The rounding that a witness's responses are forgiven."""
    rises = problem.rises
    widths = np.ptp(rises.coordinates(problem.ranges.T), axis=0)
    scale = float(rises.steepest_finite @ widths**rises.exponents) + problem.tolerance
    given = (problem.threshold, problem.mean_at_least, problem.mean_at_most, *problem.limits)
    sizes = range_size(problem) + sum(abs(size) for size in given if size is not None and math.isfinite(size))
    if problem.has_model:
        error = stated_model(problem)[0].error
        scale, sizes = scale + model_size(problem), sizes + (error if math.isfinite(error) else 0.0)
    return WITNESS_SLACK * scale + ROUNDING * sizes


def probability_slack(problem: Problem) -> float:
    """How much probability a witness can gain from the rounding that it is forgiven in its weights and its means."""
    slack = WEIGHT_SLACK
    if problem.correlations or any(isinstance(service, Facts) for service in problem.service):
        slack = FACT_PROBABILITY_SLACK
    margin = 0.0 if problem.mean is None else safe_side(problem) * (problem.mean - problem.threshold)
    if margin <= response_slack(problem):
        return slack
    return slack + response_slack(problem) / margin


def _slack(problem: Problem, scenario: Scenario) -> float:
    slack = response_slack(problem) + float(np.spacing(np.abs(scenario.values).max(initial=0)))
    if problem.has_model:  # its value at a point is known only to within its own rounding
        least, greatest = stated_model(problem)[1].over(*as_typed(scenario.points, scenario.points))
        slack += float((greatest - least).max(initial=0))
    return 8 * slack


def _is_product(scenario: Scenario) -> bool:
    """Whether each point's weight is the product of its marginals. Both sum to 1, so no corner is missing."""
    product = np.ones(len(scenario.weights))
    for column in scenario.points.T:
        atom = np.unique(column, return_inverse=True)[1]
        product *= np.bincount(atom, scenario.weights)[atom]
    place = distinct_rows(scenario.points)[1]
    return bool((np.abs(np.bincount(place, scenario.weights)[place] - product) <= WEIGHT_SLACK).all())
