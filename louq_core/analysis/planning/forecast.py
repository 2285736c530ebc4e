"""What every forecast does: predict outcomes, and follow the envelopes at probe points as shots are assumed."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from louq_core.analysis.parameters import limits_difference
from louq_core.arrays import Floats
from louq_core.knowledge.envelope import blurs, envelopes, safe_side
from louq_core.knowledge.problem import Problem, add_observation
from louq_core.knowledge.residuals import limited_problem, stated_model

# A guess at the response (M,) at settings (M, K).
Guess = Callable[[Floats], Floats]

# So many candidates share one table of rises to the probes.
_AT_ONCE = 256
# A guess that is clipped stays this part of the envelopes' distance inside them: an edge is the least likely outcome.
_INSIDE = 0.02


class Forecast(ABC):
    """A quick stand-in for the solver, by which to rank thousands of candidates. It gives estimates, never bounds.

    Settings and outcomes are in the user's units. A *height* is how far a response lies past the threshold, on the
    safe side. `error` is a new shot's, and `problem` holds the outcomes that have been assumed.
    """

    def __init__(self, problem: Problem, error: float, guess: Guess, probes: Floats) -> None:
        self.problem, self._error, self._guess = problem, error, guess
        self._side = safe_side(problem)
        self._rises = problem.rises if self._side > 0 else problem.rises.reversed()
        self._probes = self._rises.coordinates(probes)
        self._floor, self._ceiling = height_envelopes(problem, probes)
        self._model_at_probes = self._model_heights(probes)

    @abstractmethod
    def predicted(self, points: Floats) -> Floats:
        """Outcomes (M,) at `points` (M, K) that contradict no observation."""

    @abstractmethod
    def _gains(self, points: Floats) -> Floats:
        """`gains` for a few points."""

    def gains(self, points: Floats) -> Floats:
        """What the predicted outcome at each of `points` (M, K) alone is worth, as a probability."""
        gains = np.zeros(len(points))
        for start in range(0, len(points), _AT_ONCE):
            gains[start : start + _AT_ONCE] = self._gains(points[start : start + _AT_ONCE])
        return gains

    def interval(self, points: Floats) -> tuple[Floats, Floats]:
        """The least and greatest outcomes (M,) at `points` that contradict no observation. They may be infinite."""
        lower, upper = envelopes(self.problem, points)
        return lower - self._error, upper + self._error

    def assume(self, point: Floats, value: float) -> None:
        floors, ceilings = self._after(point[None], np.array([value]))
        self._floor, self._ceiling = floors[0], ceilings[0]
        self.problem = add_observation(self.problem, point, value, error=self._error)

    def _after(self, points: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The probes' floors and ceilings (M, P) after each outcome of `values` (M,) at `points` (M, K) alone."""
        heights = self._to_heights(values)[:, None]
        falls, rises = self._cones(points)
        return np.maximum(self._floor, heights - falls), np.minimum(self._ceiling, heights + rises)

    def _cones(self, points: Floats) -> tuple[Floats, Floats]:
        """How far (M, P) each probe's height can lie under, and over, an outcome at each of `points` (M, K)."""
        places, blur = self._rises.coordinates(points), self._blurs(points)
        falls = self._rises.between(places, self._probes) + blur
        is_symmetric = (self._rises.up == self._rises.down).all()
        rises = falls if is_symmetric else self._rises.reversed().between(places, self._probes) + blur
        if not limits_difference(self.problem):
            return falls, rises
        by_model = self._model_at_probes - self._model_heights(points)[:, None]
        return falls - by_model, rises + by_model

    def _model_heights(self, points: Floats) -> Floats:
        """The part (M,) of a height at `points` (M, K) that the slopes do not limit: a model's, or none."""
        if not limits_difference(self.problem):
            return np.zeros(len(points))
        return self._to_heights(stated_model(self.problem)[1].at(points))

    def _blurs(self, points: Floats) -> Floats | float:
        if not self.problem.setting_error.any():
            return self.problem.tolerance + self._error
        shots = self.problem.replace(
            points=points, values=np.zeros(len(points)), error=self._error, ids=None, relation="="
        )
        return blurs(limited_problem(shots))[:, None]

    def _to_heights(self, values: Floats | float) -> Floats:
        return np.asarray(self._side * (values - self.problem.threshold))

    def _to_response(self, heights: Floats) -> Floats:
        return self.problem.threshold + self._side * heights


def height_envelopes(problem: Problem, points: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest height (M,) at `points` (M, K)."""
    lower, upper = envelopes(problem, points)
    if safe_side(problem) > 0:
        return lower - problem.threshold, upper - problem.threshold
    return problem.threshold - upper, problem.threshold - lower


def clipped(guesses: Floats, low: Floats, high: Floats) -> Floats:
    """`guesses` moved to just inside `low` and `high`, either of which may be infinite."""
    room = _INSIDE * np.where(np.isfinite(high - low), high - low, 0.0)
    return np.asarray(np.clip(guesses, low + room, high - room))
