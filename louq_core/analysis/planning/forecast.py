"""Predicted outcomes, and a quick stand-in for P̂ by which to rank thousands of candidates."""

import itertools

import numpy as np
from scipy.spatial.distance import cdist

from louq_core.analysis.planning.sampling import filling_sample
from louq_core.arrays import Floats
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.summit import summits
from louq_core.knowledge.canonical import Canonical, canonical
from louq_core.knowledge.envelope import cone_envelopes
from louq_core.knowledge.problem import Problem

_SUMMIT_STEPS = 20
# The stand-in's maximum is softened over this part of the reach, so that lowering one of two tied peaks counts.
_SOFTNESS = 0.08
# Past this many inputs the 2^K directions cost too much, and the box's whole size is taken as the distance.
_DIRECTIONS_UP_TO = 4
# So many candidates share one table of distances to the probes.
_AT_ONCE = 256


class Forecast:
    """The envelopes at fixed probe points, which `assume` updates shot by shot.

    The stand-in is the dependent ceiling 1 − a/R, with the reach R taken over the probes alone. It is an
    estimate, never a bound. All arguments and results are in the user's units. `highest` and `lowest` (K,) are
    about where the envelopes had their extremes when the forecast was made.
    """

    def __init__(self, problem: Problem, error: float) -> None:
        self._form = form = canonical(problem)
        self._error = error / form.unit
        self._blur = form.tolerance + self._error
        self._sites, self._lower, self._upper = form.sites, form.lower, form.upper
        highest, lowest = _summit_point(form, form.upper), _summit_point(form, -form.lower)
        self.highest, self.lowest = form.to_inputs(highest), form.to_inputs(lowest)
        inputs = len(form.widths)
        self._probes = np.vstack([filling_sample(inputs) * form.widths, highest, lowest])
        self._floor, self._ceiling = form.envelopes(self._probes)
        self._signed_sums: Floats | None = None
        if inputs <= _DIRECTIONS_UP_TO:
            signs = 2 * corner_bits(inputs) - 1
            self._signed_sums = signs @ self._probes.T

    def interval(self, points: Floats) -> tuple[Floats, Floats]:
        """The least and greatest outcomes (M,) at `points` that contradict no observation; infinite with none."""
        floor, ceiling = self._envelopes(self._form.from_inputs(points))
        ends = np.sort(
            [self._form.to_response(floor - self._error), self._form.to_response(ceiling + self._error)], axis=0
        )
        return ends[0], ends[1]

    def predicted(self, points: Floats) -> Floats:
        places = self._form.from_inputs(points)
        return self._form.to_response(self._predict(places, cdist(places, self._probes, "cityblock")))

    def assume(self, point: Floats, value: float) -> None:
        place, height = self._form.from_inputs(point[None]), self._form.to_heights(value)
        distance = cdist(place, self._probes, "cityblock")[0] + self._blur
        self._floor = np.maximum(self._floor, height - distance)
        self._ceiling = np.minimum(self._ceiling, height + distance)
        self._sites = np.vstack([self._sites, place])
        self._lower = np.append(self._lower, height - self._blur)
        self._upper = np.append(self._upper, height + self._blur)

    def gains(self, points: Floats) -> Floats:
        """How far the stand-in falls after the predicted outcome at each of `points` (M, K)."""
        places, margin = self._form.from_inputs(points), self._form.margin
        gains = np.zeros(len(places))
        if margin <= 0:
            return gains
        before = self._reaches(self._floor[None], self._ceiling[None])
        reach = max(float(before.max()), margin)
        softened_before = _softened_maximum(before, reach)
        for start in range(0, len(places), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            fall = softened_before - _softened_maximum(self._reaches_after(places[part]), reach)
            gains[part] = _stand_in(margin, reach) - _stand_in(margin, reach - fall)
        return gains.clip(min=0)

    def _reaches_after(self, places: Floats) -> Floats:
        """The probes' reaches (M, P) after the predicted outcome at each of `places` (M, K) alone."""
        distance = cdist(places, self._probes, "cityblock")
        height = self._predict(places, distance)[:, None]
        distance += self._blur
        return self._reaches(np.maximum(self._floor, height - distance), np.minimum(self._ceiling, height + distance))

    def _envelopes(self, places: Floats) -> tuple[Floats, Floats]:
        return cone_envelopes(places, self._sites, self._lower, self._upper)

    def _predict(self, places: Floats, distance: Floats) -> Floats:
        """The middle of the possible heights; or, if that would refute the mean, of those that would not."""
        form = self._form
        if not len(self._sites):
            return np.full(len(places), form.margin)
        floor, ceiling = self._envelopes(places)
        # The mean stays in reach while one probe that can carry it lies far enough from the shot.
        high_enough = self._ceiling >= form.margin - form.slack
        low_enough = self._floor <= form.margin_at_most + form.slack
        least = np.minimum(form.margin - self._blur - distance[:, high_enough].max(axis=1, initial=0), ceiling)
        most = np.maximum(form.margin_at_most + self._blur + distance[:, low_enough].max(axis=1, initial=0), floor)
        middle = (floor + ceiling) / 2
        keeps_mean = (least <= middle) & (middle <= most)
        middle_of_kept = (np.maximum(floor, least) + np.minimum(ceiling, most)) / 2
        return np.where(keeps_mean, middle, middle_of_kept)

    def _reaches(self, floor: Floats, ceiling: Floats) -> Floats:
        """How high each probe (M, P) can be while some probe fails."""
        return np.minimum(ceiling, self._form.tolerance + self._farthest_failure(floor))

    def _farthest_failure(self, floor: Floats) -> Floats:
        """Each probe's distance (M, P) to the farthest probe that can fail; −∞ where none can."""
        form = self._form
        can_fail_now = self._floor <= form.slack
        can_fail = floor[:, can_fail_now] <= form.slack
        if self._signed_sums is None:
            return np.where(can_fail.any(axis=1, keepdims=True), form.widths.sum(), -np.inf)
        # ℓ¹ distance is the greatest of 2^K signed sums, so only the least failing one of each matters.
        farthest = np.full(floor.shape, -np.inf)
        for sums in self._signed_sums:
            least = np.where(can_fail, sums[can_fail_now], np.inf).min(axis=1, keepdims=True, initial=np.inf)
            np.maximum(farthest, sums - least, out=farthest)
        return farthest


def _stand_in(margin: float, reach: Floats | float) -> Floats:
    """1 − a/R, or 0 where the reach cannot carry the mean."""
    return np.asarray(1 - margin / np.maximum(reach, margin))


def _softened_maximum(reaches: Floats, scale: float) -> Floats:
    """The log-sum-exp (M,) of `reaches` (M, P), none of which is above `scale`."""
    # scipy.special.logsumexp is general, and several times slower in this, the planner's inner loop.
    softness = _SOFTNESS * scale
    total = np.exp((reaches - scale) / softness).sum(axis=1)
    return np.asarray(scale + softness * np.log(total.clip(min=np.finfo(float).tiny)))


def _summit_point(form: Canonical, tips: Floats) -> Floats:
    """The highest point (K,) of min(tips + d) that a few steps find."""
    *_, last = itertools.islice(summits(form.widths, form.sites, tips), _SUMMIT_STEPS)
    return last.point
