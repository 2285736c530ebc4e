"""The forecast where the mean holds failure back: a shot is worth how far it lowers the reach."""

import itertools

import numpy as np

from louq_core.analysis.budget import has_many_inputs
from louq_core.analysis.planning.forecast import Forecast, Guess, clipped, height_envelopes
from louq_core.analysis.planning.sampling import filling_sample
from louq_core.arrays import Floats
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.summit import summits
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import range_size
from louq_core.knowledge.problem import Problem, moving_inputs
from louq_core.tolerances import ROUNDING

# The extremes are only probes, and with many inputs each step toward them costs more than the last.
_SUMMIT_STEPS, _MANY_INPUTS_STEPS = 20, 8
# The stand-in's maximum is softened over this part of the reach, so that lowering one of two tied peaks counts.
_SOFTNESS = 0.08
# Past this many inputs the 2^K directions cost too much, and the box's whole size is taken as the distance.
_DIRECTIONS_UP_TO = 4
# A reach with no limit counts as so many times the greatest finite one, so that giving it a limit gains.
_UNLIMITED = 2.0


class ReachForecast(Forecast):
    """The stand-in is the dependent ceiling 1 − a/R, with the reach R taken over fixed probes alone.

    `highest` and `lowest` (K,) are about where the envelopes had their extremes when the forecast was made.
    """

    def __init__(self, problem: Problem, error: float, guess: Guess, mean: float) -> None:
        probes = _filling_probes(problem)
        self.highest, self.lowest = _extremes(problem, probes)
        super().__init__(problem, error, guess, np.vstack([probes, self.highest, self.lowest]))
        other_limit = problem.mean_at_most if self._side > 0 else problem.mean_at_least
        self._margin = float(self._to_heights(mean))
        self._margin_at_most = np.inf if other_limit is None else float(self._to_heights(other_limit))
        self._slack = 8 * ROUNDING * (range_size(problem) + abs(problem.threshold) + abs(mean))
        rises, inputs = self._rises, len(problem.names)
        widths = np.ptp(self._probes, axis=0)
        self._widest_rise = sum(float(rises.along(k, np.array([-1, 1]) * widths[k]).max()) for k in range(inputs))
        self._widest_rise += float(np.ptp(self._model_at_probes))
        self._signed_sums: Floats | None = None
        if rises.linear.all() and (widths * rises.steepest > 0).sum() <= _DIRECTIONS_UP_TO:
            slopes = np.where(corner_bits(inputs), rises.up, -rises.down) * (widths > 0)
            self._signed_sums = np.unique(slopes, axis=0) @ self._probes.T + self._model_at_probes

    def predicted(self, points: Floats) -> Floats:
        return self._to_response(self._predicted_heights(points, *self._cones(points)))

    def _predicted_heights(self, points: Floats, falls: Floats, rises: Floats) -> Floats:
        """The likely height; or, if that would refute the mean, the middle of those that would not."""
        floor, ceiling = height_envelopes(self.problem, points)
        if self.problem.is_lipschitz and len(self.problem.values):
            likely = (floor + ceiling) / 2
        else:
            likely = clipped(self._to_heights(self._guess(points)), floor, ceiling)
        # The mean stays in reach while one probe that can carry it lies far enough from the shot.
        high_enough = self._ceiling >= self._margin - self._slack
        low_enough = self._floor <= self._margin_at_most + self._slack
        least = (self._margin - rises[:, high_enough].max(axis=1, initial=-np.inf)).clip(floor, ceiling)
        most = (self._margin_at_most + falls[:, low_enough].max(axis=1, initial=-np.inf)).clip(floor, ceiling)
        refutes = (likely < least) | (likely > most)
        has_middle = refutes & np.isfinite(least) & np.isfinite(most)
        likely = likely.clip(least, most)
        likely[has_middle] = (least[has_middle] + most[has_middle]) / 2
        return likely

    def _gains(self, points: Floats) -> Floats:
        margin = self._margin
        if margin <= 0:
            return np.zeros(len(points))
        before = self._reaches(self._floor[None], self._ceiling[None])
        reach = float(before.max(where=np.isfinite(before), initial=margin))
        if before.max() == np.inf:
            reach *= _UNLIMITED
        falls, rises = self._cones(points)
        heights = self._predicted_heights(points, falls, rises)[:, None]
        after = self._reaches(np.maximum(self._floor, heights - falls), np.minimum(self._ceiling, heights + rises))
        fall = _softened_maximum(before, reach) - _softened_maximum(after, reach)
        return np.asarray(_stand_in(margin, reach) - _stand_in(margin, reach - fall)).clip(min=0)

    def _reaches(self, floor: Floats, ceiling: Floats) -> Floats:
        """How high each probe (M, P) can be while some probe fails."""
        return np.minimum(ceiling, self.problem.tolerance + self._rise_from_failure(floor))

    def _rise_from_failure(self, floor: Floats) -> Floats:
        """The greatest rise (M, P) to each probe from one that can fail; −∞ where none can."""
        can_fail_now = self._floor <= self._slack
        can_fail = floor[:, can_fail_now] <= self._slack
        if self._signed_sums is None:
            return np.where(can_fail.any(axis=1, keepdims=True), self._widest_rise, -np.inf)
        # A linear rise is the greatest of 2^K signed sums, so only the least failing one of each matters.
        farthest = np.full(floor.shape, -np.inf)
        for sums in self._signed_sums:
            least = np.where(can_fail, sums[can_fail_now], np.inf).min(axis=1, keepdims=True, initial=np.inf)
            np.maximum(farthest, sums - least, out=farthest)
        return farthest


def _stand_in(margin: float, reach: Floats | float) -> Floats:
    """1 − a/R, or 0 where the reach cannot carry the mean."""
    return np.asarray(1 - margin / np.maximum(reach, margin))


def _softened_maximum(reaches: Floats, scale: float) -> Floats:
    """The log-sum-exp (M,) of `reaches` (M, P), each cut off at `scale`."""
    # scipy.special.logsumexp is general, and several times slower in this, the planner's inner loop.
    softness = _SOFTNESS * scale
    total = np.exp((np.minimum(reaches, scale) - scale) / softness).sum(axis=1)
    return np.asarray(scale + softness * np.log(total.clip(min=np.finfo(float).tiny)))


def _filling_probes(problem: Problem) -> Floats:
    """Settings (P, K) that fill the inputs which can move the response. The others sit at their low ends."""
    low, high = problem.rises.coordinates(problem.ranges.T)
    live = moving_inputs(problem)
    if not live.any():
        return problem.ranges[None, :, 0]
    sample = filling_sample(int(live.sum()))
    shares = np.zeros((len(sample), len(live)))
    shares[:, live] = sample
    columns = [problem.rises.value(k, low[k] + shares[:, k] * (high[k] - low[k])) for k in range(len(live))]
    return np.column_stack(columns).clip(*problem.ranges.T)


def _extremes(problem: Problem, probes: Floats) -> tuple[Floats, Floats]:
    """About where the greatest height is highest and the least is lowest, each (K,)."""
    if not problem.is_lipschitz:
        floor, ceiling = height_envelopes(problem, probes)
        return probes[ceiling.argmax()], probes[floor.argmin()]
    form, steps = canonical(problem), _MANY_INPUTS_STEPS if has_many_inputs(problem) else _SUMMIT_STEPS

    def summit_point(tips: Floats) -> Floats:
        *_, last = itertools.islice(summits(form.widths, form.sites, tips), steps)
        return form.to_inputs(last.point)

    return summit_point(form.upper), summit_point(-form.lower)
