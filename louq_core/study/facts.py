"""A study's facts by name, and the problem that is left when some are switched off.

Only what narrows the possibilities is a fact here. An error, a tolerance, an exponent, a scale or dependence changes
the problem, and cannot be switched off.
"""

from collections.abc import Collection

import numpy as np

from louq_core.knowledge.problem import NO_LIMITS, Problem, keep_observations
from louq_core.knowledge.service import Service
from louq_core.knowledge.upstream import Upstream

# Saved studies and links hold these names, so they never change.
DATA, SLOPES, DIRECTIONS, LIMITS, MEAN, LOG = "data", "slopes", "directions", "limits", "mean", "log"
CORRELATIONS, MODEL = "correlations", "model"


def service_fact(input_name: str) -> str:
    return f"service:{input_name}"


def fact_names(input_names: Collection[str]) -> list[str]:
    """Every fact that a study with these inputs can have, in the order in which they are shown."""
    return [DATA, SLOPES, DIRECTIONS, LIMITS, MODEL, MEAN, *map(service_fact, input_names), CORRELATIONS, LOG]


def facts_in(problem: Problem) -> list[str]:
    """The facts that `problem` states."""
    least, greatest = problem.slope_limits.T
    stated = {
        DATA: len(problem.values) > 0,
        SLOPES: bool(
            np.isfinite(problem.lipschitz).any()
            or (np.isfinite(problem.slope_limits) & (problem.slope_limits != 0)).any()
        ),
        DIRECTIONS: bool((least != -greatest).any()),
        LIMITS: problem.limits != NO_LIMITS,
        MODEL: problem.model is not None,
        MEAN: problem.mean_at_least is not None or problem.mean_at_most is not None,
        CORRELATIONS: bool(problem.correlations),
        LOG: problem.log is not None,
    }
    for name, service in zip(problem.names, problem.service, strict=True):
        is_muted = isinstance(service, Upstream) and service.is_muted
        stated[service_fact(name)] = service is not None and not is_muted
    return [fact for fact in fact_names(problem.names) if stated[fact]]


def without(problem: Problem, off: Collection[str]) -> Problem:
    """`problem` with the facts in `off` forgotten. Every scenario of the first is one of the second."""
    if DATA in off:
        problem = keep_observations(problem, [])
    if DIRECTIONS in off:
        problem = _without_directions(problem)
    if SLOPES in off:
        problem = _without_steepness(problem)
    if LIMITS in off:
        problem = problem.replace(limits=NO_LIMITS)
    if MODEL in off:
        problem = _without_model(problem)
    if MEAN in off:
        problem = problem.replace(mean_at_least=None, mean_at_most=None)
    if CORRELATIONS in off:
        problem = problem.replace(correlations=None)
    if LOG in off:
        problem = problem.replace(log=None, planned_from=())
    is_off = [service_fact(name) in off for name in problem.names]
    if any(is_off):
        problem = problem.replace(
            service=[_forgotten(known) if gone else known for gone, known in zip(is_off, problem.service, strict=True)]
        )
    return problem


def _forgotten(service: Service | None) -> Service | None:
    """An input from another study may still leave its range, and share an input: neither is a fact that narrows."""
    return service.muted() if isinstance(service, Upstream) else None


def _without_model(problem: Problem) -> Problem:
    """Slopes of the difference from a model say nothing of the response without it, so they go too."""
    if problem.model is not None and problem.model.on_difference:
        return problem.replace(model=None, slopes=None)
    return problem.replace(model=None)


def _without_directions(problem: Problem) -> Problem:
    """Each input keeps its steepest slope, either way."""
    return problem.replace(slopes=np.column_stack([-problem.lipschitz, problem.lipschitz]))


def _without_steepness(problem: Problem) -> Problem:
    """Each input keeps only "never falls" or "never rises". A slope of exactly 0 is a steepness, and goes."""
    least, greatest = problem.slope_limits.T
    never_falls, never_rises = (least >= 0) & (greatest > 0), (greatest <= 0) & (least < 0)
    return problem.replace(
        slopes=np.column_stack([np.where(never_falls, 0, -np.inf), np.where(never_rises, 0, np.inf)])
    )
