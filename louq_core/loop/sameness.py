"""Whether two problems say the same. It goes by `Problem`'s fields, so that no new kind of fact can be overlooked."""

import dataclasses
from collections import Counter

import numpy as np

from louq_core.knowledge.problem import Problem
from louq_core.knowledge.upstream import Upstream

Observation = tuple[tuple[float, ...], float, str, float]
_OBSERVATIONS = ("points", "values", "relation", "error", "ids")
# The two ways to give slopes are compared as one. A log's split is the planner's doing, and no assumption.
_COMPARED_OTHERWISE = ("lipschitz", "slopes", "planned_from")


def other_assumptions(first: Problem, second: Problem) -> list[str]:
    """The arguments of `Problem`, but for the observations, in which they differ."""
    names = [entry.name for entry in dataclasses.fields(Problem)]
    names = [name for name in names if name not in (*_OBSERVATIONS, *_COMPARED_OTHERWISE)]
    if first.log is None and second.log is None:
        names.remove("confidence")
    differing = [name for name in names if not _same(getattr(first, name), getattr(second, name))]
    return differing if _same(first.slope_limits, second.slope_limits) else ["slopes", *differing]


def differences(first: Problem, second: Problem) -> list[str]:
    differing = other_assumptions(first, second)
    if Counter(observations(first)) != Counter(observations(second)):
        differing.append("observations")
    return differing


def observations(problem: Problem) -> list[Observation]:
    """Each one's setting, value, relation and error."""
    settings = map(tuple, problem.points.tolist())
    return list(zip(settings, problem.values.tolist(), problem.relation, problem.error.tolist(), strict=True))


def _same(first: object, second: object) -> bool:
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return False
    if isinstance(first, Upstream) and isinstance(second, Upstream):
        return first.is_muted == second.is_muted and not differences(first.problem, second.problem)
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    return first == second
