"""A scenario that anyone can check, and the check itself."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.knowledge.canonical import Canonical, canonical, safe_side
from louq_core.knowledge.envelope import distance_blocks, rounding_errors, scaled
from louq_core.knowledge.problem import Problem
from louq_core.tolerances import WEIGHT_SLACK


@dataclass(frozen=True, eq=False)
class Scenario:
    """A way the system could behave: n settings of the inputs, how often each occurs, and its response.

    Attributes:
        points: Shape (n, K), in the user's units.
        weights: Probabilities, shape (n,).
        values: Responses, shape (n,).
    """

    points: Floats
    weights: Floats
    values: Floats


def failing_points(problem: Problem, scenario: Scenario) -> Mask:
    """Which of the scenario's points are at or past the threshold."""
    return safe_side(problem) * (scenario.values - problem.threshold) <= 0


def failure_probability(problem: Problem, scenario: Scenario) -> float:
    failing = failing_points(problem, scenario)
    return 1.0 if failing.all() else min(1.0, float(scenario.weights[failing].sum()))


def scenario_from_heights(form: Canonical, points: Floats, weights: Floats, heights: Floats) -> Scenario:
    """The scenario for canonical `points` (n, K). Weightless points go, and identical ones are merged."""
    kept = weights > 0
    values = form.to_response(heights[kept])
    # A point that passes must not be rounded onto the threshold, where it would count as failing.
    threshold = form.problem.threshold
    just_passing = np.nextafter(threshold, safe_side(form.problem) * np.inf)
    values = np.where((heights[kept] > 0) & (values == threshold), just_passing, values)
    table = np.column_stack([form.to_inputs(points[kept]), values])
    rows, group = np.unique(table, axis=0, return_inverse=True)
    return Scenario(rows[:, :-1], np.bincount(group.ravel(), weights[kept]).astype(float), rows[:, -1])


def scenario_faults(problem: Problem, scenario: Scenario) -> Iterator[str]:
    """Each way in which `scenario` breaks the definitions, beyond rounding. Works in the user's units."""
    points, weights, values = scenario.points, scenario.weights, scenario.values
    slack = _slack(problem, scenario)
    if (weights < 0).any() or not abs(weights.sum() - 1) <= WEIGHT_SLACK:
        yield "its weights are not probabilities"
    if not ((problem.ranges[:, 0] <= points) & (points <= problem.ranges[:, 1])).all():
        yield "a point lies outside the ranges"
    sites = scaled(problem, points)
    for rows, distance in distance_blocks(sites, sites):
        if not (np.abs(values[rows, None] - values) <= distance + problem.tolerance + slack).all():
            yield "two of its points differ by more than the slopes allow"
    for row in np.flatnonzero(clearances(problem, scenario) < -1)[:3]:
        yield f"it contradicts observation {problem.ids[row]}"
    least = -math.inf if problem.mean_at_least is None else problem.mean_at_least
    most = math.inf if problem.mean_at_most is None else problem.mean_at_most
    if not least - slack <= weights @ values <= most + slack:
        yield f"its mean is {weights @ values}"
    if problem.independent and not _is_product(scenario):
        yield "its inputs are not independent"


def clearances(problem: Problem, scenario: Scenario) -> Floats:
    """How far each observation's cone is from `scenario`, in units of rounding, shape (N,).

    Below −1 the scenario contradicts the observation; between −1 and 1 it touches the cone.
    """
    room = np.empty(len(problem.values))
    for rows, distance in distance_blocks(scaled(problem, problem.points), scaled(problem, scenario.points)):
        room[rows] = (distance - np.abs(problem.values[rows, None] - scenario.values)).min(axis=1)
    noise = _slack(problem, scenario) + 4 * rounding_errors(problem) + np.finfo(np.float64).tiny
    with np.errstate(over="ignore"):
        return (room + problem.tolerance + problem.error) / noise


def probability_slack(problem: Problem) -> float:
    """How much probability a witness can gain from the rounding that it is forgiven in its weights and its mean."""
    form = canonical(problem)
    if form.margin <= form.slack:
        return WEIGHT_SLACK
    return WEIGHT_SLACK + form.slack / form.margin


def _slack(problem: Problem, scenario: Scenario) -> float:
    form = canonical(problem)
    return 8 * (form.slack * form.unit + float(np.spacing(np.abs(scenario.values).max())))


def _is_product(scenario: Scenario) -> bool:
    """Whether each point's weight is the product of its marginals. Both sum to 1, so no corner is missing."""
    product = np.ones(len(scenario.weights))
    for column in scenario.points.T:
        atom = np.unique(column, return_inverse=True)[1]
        product *= np.bincount(atom, scenario.weights)[atom]
    place = np.unique(scenario.points, axis=0, return_inverse=True)[1].ravel()
    return bool((np.abs(np.bincount(place, scenario.weights)[place] - product) <= WEIGHT_SLACK).all())
