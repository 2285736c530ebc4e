"""A problem as it would stand after some shots, if each turned out as predicted."""

from typing import NamedTuple

import numpy as np

from louq_core.analysis.budget import budgeted_bound, with_earlier_proof
from louq_core.analysis.planning.forecast import Forecast
from louq_core.analysis.planning.rig import Rig, Settings
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.solve import GAP
from louq_core.errors import UnreachableMean
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import distance_blocks, scaled
from louq_core.knowledge.problem import Problem, add_observation

# A trial only has to rank a candidate. The bound of a chosen shot is shown, and gets more work.
TRIAL_GAP = 1e-3
_TRIAL_STEPS, _CHOSEN_STEPS = 45, 120


class Trial(NamedTuple):
    """A setting `x` (K,), and an outcome there that fits the data."""

    x: Floats
    value: float


def bound_if(problem: Problem, error: float, trial: Trial, gap: float = TRIAL_GAP) -> Bound | None:
    """The bracket after one more outcome; None if it would refute the mean."""
    try:
        return budgeted_bound(add_observation(problem, trial.x, trial.value, error=error), gap, _TRIAL_STEPS)
    except UnreachableMean:
        return None


class Campaign:
    """It begins with the predicted outcomes of the rig's `pending` shots (M, K). `error` is a new shot's."""

    def __init__(self, problem: Problem, rig: Rig) -> None:
        check_consistent(problem)
        self.problem = problem
        self.settings = Settings(problem, rig)
        self.error = float(problem.error.max(initial=0)) if rig.error is None else rig.error
        self.bound = budgeted_bound(problem, GAP, _CHOSEN_STEPS)
        self.forecast = Forecast(problem, self.error)
        self.pending = np.array(rig.pending, dtype=float).reshape(-1, len(problem.names))
        # A pending shot that the ranges have since left behind is taken at its nearest point inside.
        for point in self.pending.clip(*problem.ranges.T):
            self.assume(point)
        if len(self.pending):
            self.solve_again()

    def predicted_trials(self, points: Floats) -> list[Trial]:
        """Each of `points` (M, K) with its predicted outcome."""
        values = self.forecast.predicted(points)
        return [Trial(point, float(value)) for point, value in zip(points, values, strict=True)]

    def assume(self, point: Floats) -> float:
        """Add the predicted outcome at `point`, and return it. `bound` waits for `solve_again`."""
        value = float(self.forecast.predicted(point[None])[0])
        self.problem = add_observation(self.problem, point, value, error=self.error)
        self.forecast.assume(point, value)
        return value

    def solve_again(self) -> None:
        result = budgeted_bound(self.problem, GAP, _CHOSEN_STEPS)
        self.bound = with_earlier_proof(self.problem, result, self.bound.proved)
        self.forecast = Forecast(self.problem, self.error)

    def unused(self, points: Floats) -> Floats:
        """Those of `points` (M, K) that repeat no observation and no pending shot."""
        return self.settings.unused(points, np.vstack([self.problem.points, self.pending]))

    def farthest_shot(self) -> Floats | None:
        """The allowed setting that is farthest from all shots so far: the next of a maximin design."""
        pool = self.unused(self.settings.pool)
        if not len(pool):
            return None
        taken = self.problem.points if len(self.problem.values) else pool[:1]
        blocks = distance_blocks(scaled(self.problem, pool), scaled(self.problem, taken))
        to_nearest = np.concatenate([distance.min(axis=1) for _, distance in blocks])
        return np.asarray(pool[to_nearest.argmax()])
