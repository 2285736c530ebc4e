"""How a model stands against the observations and the envelopes. It is for showing, and no bound rests on it."""

from dataclasses import dataclass

import numpy as np

from louq_core.analysis.settings import service_settings
from louq_core.arrays import Floats, Ints
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import least_errors, residuals, stated_model
from louq_core.rounding import round_outward

# A model's swing along an input is taken from so many lines through service, with so many points on each.
_LINES, _POINTS_ON_A_LINE = 64, 9


@dataclass(frozen=True, eq=False)
class Validation:
    """The N observations beside the model.

    Attributes:
        predicted: The model's value at each recorded setting, shape (N,).
        residuals: Each observation's value less that, shape (N,).
        needs: The least error of the model that each allows, given its own errors, shape (N,).
        beyond: The positions of those that need more than the model's stated error, the worst first.
    """

    predicted: Floats
    residuals: Floats
    needs: Floats
    beyond: Ints

    @property
    def least_error(self) -> float:
        """The least error that every observation allows, rounded up."""
        return round_outward(float(self.needs.max(initial=0)), up=True)


def validation(problem: Problem) -> Validation:
    """For a problem with a model."""
    (model, formula), needs = stated_model(problem), least_errors(problem)
    beyond = np.argsort(-needs, kind="stable")[: np.count_nonzero(needs > model.error)]
    return Validation(formula.at(problem.points), residuals(problem), needs, beyond)


def model_swings(problem: Problem) -> Floats:
    """How much the model tends to change as each input alone crosses its range, shape (K,)."""
    formula, settings = stated_model(problem)[1], service_settings(problem, _LINES)
    swings = np.zeros(len(problem.names))
    for axis in np.flatnonzero(formula.uses):
        lines = np.repeat(settings[:, None], _POINTS_ON_A_LINE, axis=1)
        low, high = problem.ranges[axis]
        lines[..., axis] = np.linspace(low, high, _POINTS_ON_A_LINE)
        swings[axis] = np.ptp(formula.at(lines), axis=1).mean()
    return swings
