"""A problem as it would stand after some shots, if each turned out as predicted."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from louq_core.analysis.budget import rests_on_ceiling, with_earlier_proof
from louq_core.analysis.planning.brackets import TRIAL_GAP, cannot_move, chosen_bound, least_of, start_of, trial_bound
from louq_core.analysis.planning.fit import SmoothFit, unit_coordinates
from louq_core.analysis.planning.forecast import Forecast
from louq_core.analysis.planning.reach import ReachForecast
from louq_core.analysis.planning.rig import FREE_DIGITS, Rig, Settings
from louq_core.analysis.planning.settling import LogForecast, service_forecast, with_stated_mean
from louq_core.analysis.planning.split import aims_at_log, without_log
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.errors import UnreachableMean
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import distance_blocks, envelopes, scaled
from louq_core.knowledge.problem import Problem, add_observation

# A prediction goes on the run sheet, so the noise in its last digits is dropped.
_PREDICTED_DIGITS = 11


class Trial(NamedTuple):
    """A setting `x` (K,), and an outcome there that fits the data."""

    x: Floats
    value: float


def bound_if(problem: Problem, error: float, trial: Trial, gap: float = TRIAL_GAP) -> Bound | None:
    """The bracket after one more outcome; None if it would refute the mean."""
    try:
        return trial_bound(add_observation(problem, trial.x, trial.value, error=error), gap)
    except UnreachableMean:
        return None


class Campaign:
    """It begins with the predicted outcomes of the rig's `pending` shots (M, K). `error` is a new shot's.

    Of a log it keeps only the records in `planned_from`, so nothing that it gives can depend on the others.
    `bound` and `least` are the proved ends of the bracket as of the last solve.
    """

    digits = FREE_DIGITS

    def __init__(self, problem: Problem, rig: Rig, acceptable: float | None = None) -> None:
        check_consistent(problem)
        self._acceptable = acceptable
        self._records, self._held_out = None, 0
        if problem.log is not None and problem.planned_from and aims_at_log(problem):
            self._records = problem.log[list(problem.planned_from)]
            self._held_out = len(problem.log) - len(self._records)
        problem = without_log(problem)
        self.settings = Settings(problem, rig, self.digits)
        self.error = problem.largest_error if rig.error is None else rig.error
        self._start = problem
        if rests_on_ceiling(problem):
            problem = start_of(problem).problem
        self._guess = with_stated_mean(problem, SmoothFit(problem))
        self.forecast = self._forecast_for(problem)
        self.pending = np.array(rig.pending, dtype=float).reshape(-1, len(problem.names))
        if len(self.pending):
            # A pending shot that the ranges have since left behind is taken at its nearest point inside.
            self._assume_all(self.pending.clip(*problem.ranges.T))

    @property
    def problem(self) -> Problem:
        return self.forecast.problem

    @cached_property
    def bound(self) -> Bound:
        """The first solve waits until it is needed, which a map of the stand-in never does."""
        return start_of(self._start).bound

    @cached_property
    def least(self) -> float:
        start = start_of(self._start)
        return least_of(start.problem, start.bound)

    def attained(self) -> float:
        """What a scenario of the problem as it was stated is known to attain now."""
        if self.problem.independent == self._start.independent:
            return self.bound.attained
        if len(self.problem.values) == len(self._start.values):
            return start_of(self._start).stated.attained
        stated = self.problem.replace(independent=True)
        return with_earlier_proof(stated, trial_bound(stated), self.bound.proved).attained

    def is_idle(self, trial: Trial) -> bool:
        """Whether that outcome is known to leave the bracket as it is."""
        return cannot_move(self.bound, add_observation(self.problem, trial.x, trial.value, error=self.error))

    def _forecast_for(self, problem: Problem) -> Forecast:
        if self._records is not None:
            return LogForecast(problem, self.error, self._guess, self._records, self._held_out)
        if problem.mean is None or problem.has_service:
            return service_forecast(problem, self.error, self._guess, self._acceptable)
        return ReachForecast(problem, self.error, self._guess, problem.mean)

    def predicted_trials(self, points: Floats) -> list[Trial]:
        """Each of `points` (M, K) with its predicted outcome."""
        values = self.forecast.predicted(points)
        return [Trial(point, float(value)) for point, value in zip(points, values, strict=True)]

    def assume(self, point: Floats) -> None:
        """Add the predicted outcome at `point`, and leave `bound` and `least` as they are."""
        self.forecast.assume(point, self._prediction(point))

    def advance(self, point: Floats) -> float:
        """Add the predicted outcome at `point`, solve again, and return the outcome.

        A forecast keeps the mean in reach only at its probes. Should the solver find it refuted, the outcome is taken
        on an envelope, which leaves that envelope as it was.
        """
        lower, upper = (float(end[0]) for end in envelopes(self.problem, point[None]))
        *first_choices, last = [value for value in (self._prediction(point), upper, lower) if np.isfinite(value)]
        for value in first_choices:
            try:
                self._observe(Trial(point, value))
            except UnreachableMean:
                continue
            return value
        self._observe(Trial(point, last))
        return last

    def _observe(self, trial: Trial) -> None:
        after = add_observation(self.problem, trial.x, trial.value, error=self.error)
        self._solve(after, self.bound if self.is_idle(trial) else None)

    def look_again(self) -> None:
        """Make the forecast afresh, with probes that suit the outcomes assumed so far."""
        self.forecast = self._forecast_for(self.problem)

    def _assume_all(self, points: Floats) -> None:
        """One solve is enough, unless the predictions together refute the mean."""
        before = self.problem
        for point in points:
            self.assume(point)
        try:
            self._solve(self.problem)
        except UnreachableMean:
            self.forecast = self._forecast_for(before)
            for point in points:
                self.advance(point)

    def _prediction(self, point: Floats) -> float:
        value = float(self.forecast.predicted(point[None])[0])
        tidy = float(f"{value:.{_PREDICTED_DIGITS}g}")
        lower, upper = envelopes(self.problem, point[None])
        return tidy if lower[0] <= tidy <= upper[0] else value

    def _solve(self, problem: Problem, known: Bound | None = None) -> None:
        result = known or with_earlier_proof(problem, chosen_bound(problem), self.bound.proved)
        self.bound, self.least = result, least_of(problem, result, self.least)
        self.forecast = self._forecast_for(problem)

    def unused(self, points: Floats) -> Floats:
        """Those of `points` (M, K) that repeat no observation, no pending shot and no run that gave no result."""
        fresh = self.settings.unused(points, np.vstack([self.problem.points, self.pending]))
        return self.settings.clear_of_avoided(fresh)

    def farthest_shot(self) -> Floats | None:
        """The allowed setting that is farthest from all shots so far: the next of a maximin design."""
        pool = self.unused(self.settings.pool)
        if not len(pool):
            return None
        taken = self.problem.points if len(self.problem.values) else pool[:1]
        room = _to_nearest(spacing(self.problem, pool), spacing(self.problem, taken))
        if not room.any():  # the settings differ only in inputs with no slope
            room = self.room(pool)
        return np.asarray(pool[room.argmax()])

    def room(self, points: Floats) -> Floats:
        """How far (M,) each of `points` (M, K) lies from the nearest shot so far, in parts of the ranges."""
        return _to_nearest(unit_coordinates(self.problem, points), unit_coordinates(self.problem, self.problem.points))


def _to_nearest(points: Floats, sites: Floats) -> Floats:
    return np.concatenate([distance.min(axis=1, initial=np.inf) for _, distance in distance_blocks(points, sites)])


def spacing(problem: Problem, points: Floats) -> Floats:
    """`points` (..., K) in units in which ℓ¹ says how far apart shots are: the response's, or else the ranges'."""
    return scaled(problem, points) if problem.is_lipschitz else unit_coordinates(problem, points)
