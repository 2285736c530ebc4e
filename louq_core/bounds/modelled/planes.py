"""Planes that lie above a function on boxes of the user's inputs.

A *place* in a box runs from 0 to 1 along each input, on that input's own scale. Each function here is a sum of terms,
one for each input, that are convex in the place. So each lies under the chord between its two ends.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge.envelope import Envelope, height_rounding
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import stated_model
from louq_core.knowledge.rises import Rises, row_blocks
from louq_core.tolerances import EVALUATION_ERROR


@dataclass(frozen=True)
class Planes:
    """On each of n boxes, J planes `base` + `change` · place, shapes (n, J) and (n, J, K).

    A plane that says nothing has an infinite base and no change.
    """

    base: Floats
    change: Floats

    @classmethod
    def level(cls, heights: Floats, inputs: int) -> Self:
        """One level plane for each of `heights` (n,)."""
        return cls(heights[:, None], np.zeros((len(heights), 1, inputs)))

    @classmethod
    def chords(cls, constant: Floats, start: Floats, end: Floats) -> Self:
        """Over `constant` (n, J) plus convex terms that are `start` and `end` (n, J, K) at the ends, rounded up."""
        sizes = np.abs(constant) + (np.abs(start) + np.abs(end)).sum(axis=2)
        is_finite = np.isfinite(sizes)
        start, end = (np.where(is_finite[..., None], terms, 0.0) for terms in (start, end))
        base = np.where(is_finite, constant, 0.0) + start.sum(axis=2) + EVALUATION_ERROR * sizes
        return cls(base, end - start)

    def raised(self, by: float) -> "Planes":
        return Planes(self.base + by + EVALUATION_ERROR * (np.abs(self.base) + abs(by)), self.change)

    def plus(self, other: "Planes") -> "Planes":
        """Every sum of one of these planes and one of the `other`."""
        ours, theirs = self.base[:, :, None], other.base[:, None]
        base = ours + theirs + EVALUATION_ERROR * (np.abs(ours) + np.abs(theirs))
        change = self.change[:, :, None] + other.change[:, None]
        count, _, inputs = self.change.shape
        return Planes(base.reshape(count, -1), change.reshape(count, -1, inputs))

    def lowest(self) -> "Planes":
        """The plane of each box that is lowest in its middle."""
        each, best = np.arange(len(self.base)), (self.base + self.change.sum(axis=2) / 2).argmin(axis=1)
        return Planes(self.base[each, best, None], self.change[each, best, None])


def stacked(*parts: Planes) -> Planes:
    return Planes(np.hstack([part.base for part in parts]), np.hstack([part.change for part in parts]))


def rises_along(rises: Rises, axes: Ints) -> Rises:
    """The rises of the inputs `axes` alone."""
    return Rises(rises.up[axes], rises.down[axes], rises.exponents[axes], rises.logarithmic[axes], rises.sizes[axes])


def at_places(rises: Rises, low: Floats, high: Floats, places: Floats | float) -> Floats:
    """The settings at `places` in boxes (..., K)."""
    settings = low + places * (high - low)
    if (log := rises.logarithmic).any():
        shares = np.broadcast_to(places, low.shape)[..., log]
        settings[..., log] = low[..., log] * (high[..., log] / low[..., log]) ** shares
    return np.asarray(np.where(places == 1, high, settings.clip(low, high)))


class ModelOnBoxes:
    """The formula on boxes (n, K), by the mean value theorem about their middles and by plain intervals on their faces.

    Attributes:
        doubts: About how much the width along each smooth input loosens the planes, shape (n, K). It proves nothing.
    """

    def __init__(self, problem: Problem, low: Floats, high: Floats) -> None:
        formula = stated_model(problem)[1]
        self._threshold, log = problem.threshold, problem.rises.logarithmic
        gradient = formula.slopes_over(low, high)[1]
        # Along an input in which the formula is monotone, it is greatest on one face of the box and least on the other.
        rises, falls = gradient.low >= 0, (gradient.high <= 0) & (gradient.low < 0)
        starts = np.where([rises, falls], high, low)
        on_faces = formula.over(starts, np.where([falls, rises], low, high))
        self._whole = Interval(on_faces.low[1], on_faces.high[0])
        least, greatest = _in_coordinates(gradient.low, gradient.high, low, high, log)
        # Along an input with no finite slope, the middle is the box's whole side, and no step is left to take.
        is_smooth = np.isfinite(least) & np.isfinite(greatest) & (low < high)
        self._least, self._greatest = np.where(is_smooth, least, 0.0), np.where(is_smooth, greatest, 0.0)
        middle = at_places(problem.rises, low, high, 0.5)
        self._middle = formula.over(np.where(is_smooth, middle, low), np.where(is_smooth, middle, high))
        self._back, self._forth = _steps(middle, low, log), _steps(middle, high, log)
        # A logarithm is off by the rounding of its argument, however near 0 it is itself.
        self._rounding = EVALUATION_ERROR * np.maximum(-self._least, self._greatest) @ log
        self.doubts: Floats = (self._greatest - self._least) * (self._forth - self._back) / 4

    def planes(self, sign: int) -> Planes:
        """Two planes over `sign` × (model − threshold)."""
        least, greatest = (self._least, self._greatest) if sign > 0 else (-self._greatest, -self._least)
        middle, whole = (self._height(sign, ends.low, ends.high) for ends in (self._middle, self._whole))
        start, end = least * self._back, greatest * self._forth
        sloping = Planes.chords((middle + self._rounding)[:, None], start[:, None], end[:, None])
        return stacked(sloping, Planes.level(whole, least.shape[1]))

    def _height(self, sign: int, low: Floats, high: Floats) -> Floats:
        end = high if sign > 0 else low
        return np.asarray(sign * (end - self._threshold) + height_rounding(end, self._threshold))


def _in_coordinates(least: Floats, greatest: Floats, low: Floats, high: Floats, log: Mask) -> tuple[Floats, Floats]:
    """Limits on the slopes, from limits on the derivatives. Along the natural logarithm of x, a slope is x f′(x)."""
    if not log.any():
        return least, greatest
    low, high = np.where(log, low, 1.0), np.where(log, high, 1.0)
    return np.minimum(least * low, least * high), np.maximum(greatest * low, greatest * high)


def _steps(starts: Floats, ends: Floats, log: Mask) -> Floats:
    steps = ends - starts
    steps[:, log] = np.log(ends[:, log] / starts[:, log])
    return steps


def cone_terms(envelope: Envelope, coordinates: Floats, cones: Ints) -> Floats:
    """Each input's term (n, J, K) in the `cones` (n, J), at `coordinates` (n, K)."""
    steps = coordinates[:, None] - envelope.sites[cones]
    terms = np.stack([envelope.rises.along(axis, steps[..., axis]) for axis in range(steps.shape[2])], axis=2)
    return np.where(envelope.flat[cones], 0.0, terms)


def cone_ends(envelope: Envelope, low: Floats, high: Floats, cones: Ints) -> tuple[Floats, Floats]:
    """The ends (n, J, K) of lines over the cones' terms, between the coordinates `low` and `high` (n, K).

    A root is not convex. It is greatest at one of its ends, so its line is level.
    """
    start, end = cone_terms(envelope, low, cones), cone_terms(envelope, high, cones)
    is_root, greatest = envelope.rises.exponents < 1, np.maximum(start, end)
    return np.where(is_root, greatest, start), np.where(is_root, greatest, end)


def cone_planes(envelope: Envelope, low: Floats, high: Floats, most: int) -> Planes:
    """A plane over each of the `most` cones whose planes are lowest in the middle. Leaving one out only loosens."""
    start, end = envelope.rises.coordinates(low), envelope.rises.coordinates(high)
    every = np.arange(len(envelope.tips))
    cones = np.tile(every[:most], (len(low), 1))
    if len(every) > most:
        for rows in row_blocks(len(low), envelope.sites.size):
            ends = cone_ends(envelope, start[rows], end[rows], every[None])
            middles = envelope.tips + (ends[0] + ends[1]).sum(axis=2) / 2
            cones[rows] = np.argpartition(middles, most, axis=1)[:, :most]
    return Planes.chords(envelope.tips[cones], *cone_ends(envelope, start, end, cones))
