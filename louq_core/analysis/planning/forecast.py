"""Predicted outcomes, and a quick stand-in for P̂ by which to rank thousands of candidates."""

import itertools

import numpy as np
from scipy.spatial.distance import cdist

from louq_core.analysis.planning.rig import filling_sample
from louq_core.arrays import Floats
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.summit import summits
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import cone_envelopes
from louq_core.knowledge.problem import Problem

_PROBES = 1024
_SUMMIT_STEPS = 20
# The stand-in's maximum is softened over this part of the reach, so that lowering one of two tied peaks counts.
_SOFTNESS = 0.08
_DIRECTIONS_UP_TO = 4
_AT_ONCE = 256


class Forecast:
    """The envelopes at fixed probe points, which `assume` updates shot by shot.

    The stand-in is the dependent ceiling 1 − a/R, with the reach R taken over the probes alone. It is an
    estimate, never a bound. All arguments and results are in the user's units.
    """

    def __init__(self, problem: Problem, error: float) -> None:
        self._form = form = canonical(problem)
        self._error, self._blur = error / form.unit, form.tolerance + error / form.unit
        self._sites, self._lower, self._upper = form.sites, form.lower, form.upper
        extremes = [
            list(itertools.islice(summits(form.widths, form.sites, tips), _SUMMIT_STEPS))[-1].point
            for tips in (form.upper, -form.lower)
        ]
        self.extremes = form.to_inputs(np.array(extremes))
        self._probes = np.vstack([filling_sample(len(form.widths), _PROBES) * form.widths, extremes])
        self._floor, self._ceiling = form.envelopes(self._probes)
        # ℓ¹ distance is the greatest of 2^K signed sums, so the farthest failing probe is cheap to find.
        self._signed = (
            (2 * corner_bits(len(form.widths)) - 1) @ self._probes.T if len(form.widths) <= _DIRECTIONS_UP_TO else None
        )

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
        self._floor, self._ceiling = (
            np.maximum(self._floor, height - distance),
            np.minimum(self._ceiling, height + distance),
        )
        self._sites = np.vstack([self._sites, place])
        self._lower, self._upper = (
            np.append(self._lower, height - self._blur),
            np.append(self._upper, height + self._blur),
        )

    def gains(self, points: Floats) -> Floats:
        """How far the stand-in falls after the predicted outcome at each of `points` (M, K)."""
        places, margin = self._form.from_inputs(points), self._form.margin
        before = self._reaches(self._floor[None], self._ceiling[None])
        top = max(float(before.max()), margin)
        blur = _SOFTNESS * top

        def softened(reaches: Floats) -> Floats:
            return np.asarray(blur * np.log(np.exp((reaches - top) / blur).sum(axis=1).clip(1e-300)))

        def stand_in(reaches: Floats) -> Floats:
            return 1 - margin / np.maximum(top + softened(reaches) - softened(before), margin)

        gains = np.zeros(len(places))
        for start in range(0, len(places) if margin > 0 else 0, _AT_ONCE):
            part = places[start : start + _AT_ONCE]
            distance = cdist(part, self._probes, "cityblock")
            height = self._predict(part, distance)[:, None]
            distance += self._blur
            after = self._reaches(
                np.maximum(self._floor, height - distance), np.minimum(self._ceiling, height + distance)
            )
            gains[start : start + _AT_ONCE] = stand_in(before) - stand_in(after)
        return gains.clip(min=0)

    def _envelopes(self, places: Floats) -> tuple[Floats, Floats]:
        return cone_envelopes(places, self._sites, self._lower, self._upper)

    def _predict(self, places: Floats, distance: Floats) -> Floats:
        """The middle of the possible heights; or, if that would refute the mean, of those that would not."""
        form = self._form
        if not len(self._sites):
            return np.full(len(places), form.margin)
        floor, ceiling = self._envelopes(places)
        # The mean stays in reach while one probe that can carry it lies far enough from the shot.
        high_enough, low_enough = (
            self._ceiling >= form.margin - form.slack,
            self._floor <= form.margin_at_most + form.slack,
        )
        least = np.minimum(form.margin - self._blur - distance[:, high_enough].max(axis=1, initial=0), ceiling)
        most = np.maximum(form.margin_at_most + self._blur + distance[:, low_enough].max(axis=1, initial=0), floor)
        middle = (floor + ceiling) / 2
        return np.where(
            (least <= middle) & (middle <= most), middle, (np.maximum(floor, least) + np.minimum(ceiling, most)) / 2
        )

    def _reaches(self, floor: Floats, ceiling: Floats) -> Floats:
        """How high each probe (M, P) can be while some probe fails."""
        form, could_fail = self._form, self._floor <= self._form.slack
        failing = floor[:, could_fail] <= form.slack
        farthest = np.where(failing.any(axis=1, keepdims=True), form.widths.sum(), -np.inf)
        if self._signed is not None:
            farthest = np.full(ceiling.shape, -np.inf)
            for signed in self._signed:
                nearest_end = np.where(failing, signed[could_fail], np.inf).min(axis=1, keepdims=True, initial=np.inf)
                np.maximum(farthest, signed - nearest_end, out=farthest)
        return np.minimum(ceiling, form.tolerance + farthest)
