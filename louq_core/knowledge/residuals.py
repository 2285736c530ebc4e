"""The observations set against the model, and the problem of whatever the slopes limit."""

from functools import lru_cache

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.formula.program import Formula
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.model import Model
from louq_core.knowledge.peaks import halves, widest_swings
from louq_core.knowledge.problem import Problem
from louq_core.tolerances import ARITHMETIC_ERROR, ROUNDING

# The settings that a row may have had are halved so many times, but into no more than so many boxes for all rows.
_HALVINGS, _MOST_BOXES = 6, 50_000
# A model may span many decades, so its size is one that all but this share of so many settings reach.
_SMALL_SHARE, _SIZE_POINTS = 0.03, 256
_LARGEST = 1e100


def stated_model(problem: Problem) -> tuple[Model, Formula]:
    """For a problem that is known to have one."""
    if problem.model is None or problem.formula is None:
        raise TypeError("This problem has no model.")
    return problem.model, problem.formula


def residuals(problem: Problem) -> Floats:
    """Each observation's value less the model's at its recorded setting, shape (N,)."""
    return problem.values - stated_model(problem)[1].at(problem.points)


@lru_cache(maxsize=4)
def model_at_rows(problem: Problem) -> Interval:
    """Limits (N,) on the model over all the settings that each observation may have had."""
    formula, off = stated_model(problem)[1], problem.setting_error
    if not (off[formula.uses] > 0).any():
        return formula.over(*iv.as_typed(problem.points, problem.points))
    reach = off + ARITHMETIC_ERROR * (np.abs(problem.points) + off)
    low, high, rows = problem.points - reach, problem.points + reach, np.arange(len(problem.values))
    for _ in range(_HALVINGS):
        cuts = widest_swings(np.zeros(low.shape), low, high, off * formula.uses)
        if 2 * len(rows) > _MOST_BOXES or (cuts < 0).any():
            break
        low, high, parents = halves(low, high, cuts)
        rows = rows[parents]
    on_boxes = formula.narrowly_over(low, high)
    least, greatest = np.full(len(problem.values), np.inf), np.full(len(problem.values), -np.inf)
    np.minimum.at(least, rows, on_boxes.low)
    np.maximum.at(greatest, rows, on_boxes.high)
    return Interval(least, greatest)


def least_errors(problem: Problem) -> Floats:
    """The least error of the model that each observation allows, less rounding, shape (N,)."""
    model, relations = model_at_rows(problem), np.array(problem.relation, dtype=str)
    above = np.where(relations == "<=", 0.0, problem.values - model.high)
    below = np.where(relations == ">=", 0.0, model.low - problem.values)
    rounding = ROUNDING * (np.abs(problem.values) + problem.error + np.abs(residuals(problem)))
    return np.asarray(np.maximum(np.maximum(above, below) - problem.error - rounding, 0.0))


@lru_cache(maxsize=4)
def limited_problem(problem: Problem) -> Problem:
    """The problem, with no model, of what the slopes limit: the response itself, or its difference from the model.

    The difference has the same rows, with their residuals as values, and the model's error as its limits. The
    threshold and the mean do not apply to it.
    """
    if problem.model is None:
        return problem
    if not problem.model.on_difference:
        return problem.replace(model=None)
    least, greatest = model_at_rows(problem)
    for row in np.flatnonzero(~(np.maximum(-least, greatest) < _LARGEST)):
        raise BadInput(
            f"The model has no limit over the settings that observation {problem.ids[row]} may have had. "
            "Lower the errors in the settings, or switch that row off."
        )
    middle = least + (greatest - least) / 2
    rounding = ARITHMETIC_ERROR * (np.abs(problem.values) + np.abs(least) + np.abs(greatest))
    return problem.replace(
        model=None,
        values=problem.values - middle,
        error=problem.error + (greatest - least) / 2 + rounding,
        limits=(-problem.model.error, problem.model.error),
        threshold=0.0,
        mean_at_least=None,
        mean_at_most=None,
    )


def model_size(problem: Problem) -> float:
    """A size that most of the model's values reach, against which a difference is small. It proves nothing."""
    return _usual_size(stated_model(problem)[1], tuple(map(tuple, problem.ranges.tolist())))


@lru_cache(maxsize=32)
def _usual_size(formula: Formula, ends: tuple[tuple[float, float], ...]) -> float:
    low, high = np.array(ends).T
    sizes = np.abs(formula.at(low + np.random.default_rng(0).random((_SIZE_POINTS, len(low))) * (high - low)))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.quantile(sizes, _SMALL_SHARE)) if len(sizes) else 0.0
