"""One input, solved exactly from the envelopes' breakpoints. Leading axes hold many problems at once.

With f₋ and f₊ the outermost points that can fail, R = max min(Y⁺(x), T + max(|x − f₋|, |x − f₊|)). The
second term is one more cone, centred between f₋ and f₊, so R is the summit of N + 1 cones.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.bracket import Progress
from louq_core.bounds.seesaw.balance import check_mean, seesaw_probability, seesaw_scenario, steady_scenario
from louq_core.knowledge.canonical import Canonical
from louq_core.tolerances import FAILING_HEIGHT, ROUNDING


@dataclass(frozen=True)
class Tents:
    """min(tips + |x − sites|) on [0, width], as N + 1 pieces min(rising + x, falling − x), each (..., N + 1)."""

    start: Floats
    end: Floats
    rising: Floats
    falling: Floats

    @staticmethod
    def of(width: float, sites: Floats, tips: Floats) -> "Tents":
        """For `sites` (..., N) within [0, width]."""
        order = np.argsort(sites, axis=-1)
        sites, tips = np.take_along_axis(sites, order, axis=-1), np.take_along_axis(tips, order, axis=-1)
        one_more = (*sites.shape[:-1], 1)
        from_left = np.minimum.accumulate(tips - sites, axis=-1)
        from_right = np.flip(np.minimum.accumulate(np.flip(tips + sites, axis=-1), axis=-1), axis=-1)
        return Tents(
            start=np.concatenate([np.zeros(one_more), sites], axis=-1),
            end=np.concatenate([sites, np.full(one_more, width)], axis=-1),
            rising=np.concatenate([np.full(one_more, np.inf), from_left], axis=-1),
            falling=np.concatenate([from_right, np.full(one_more, np.inf)], axis=-1),
        )

    def apexes(self) -> tuple[Floats, Floats]:
        """Each piece's highest point and its height."""
        with np.errstate(invalid="ignore"):  # with no site both lines are infinite, and any point will do
            place = np.fmin(np.fmax((self.falling - self.rising) / 2, self.start), self.end)
        return place, np.minimum(self.rising + place, self.falling - place)

    def summit(self) -> tuple[Floats, Floats]:
        """The highest point of all and its height, each (...)."""
        place, height = self.apexes()
        best = height.argmax(axis=-1, keepdims=True)
        return np.take_along_axis(place, best, axis=-1)[..., 0], height.max(axis=-1)

    def at_least(self, level: float) -> tuple[Floats, Floats]:
        """The stretch of each piece that is `level` or higher; it is empty where its ends are reversed."""
        return np.maximum(self.start, level - self.rising), np.minimum(self.end, self.falling - level)


def outermost_failures(width: float, sites: Floats, lower: Floats) -> tuple[Mask, Floats, Floats]:
    """Whether any point can fail, and the leftmost and rightmost that can (f₋, f₊), each (...)."""
    start, end = Tents.of(width, sites, -lower).at_least(-ROUNDING)
    stretches = start <= end
    first = np.where(stretches, start, width).min(axis=-1)
    last = np.where(stretches, end, 0).max(axis=-1)
    return np.asarray(stretches.any(axis=-1)), first, last


def line_reach(
    width: float, sites: Floats, upper: Floats, lower: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats]:
    """The reach R (−∞ where nothing can fail), and the peak and failing point that attain it, each (...)."""
    can_fail, first, last = outermost_failures(width, sites, lower)
    middle = (first + last) / 2
    tip = tolerance + (last - first) / 2
    all_sites = np.concatenate([sites, middle[..., None]], axis=-1)
    all_tips = np.concatenate([upper, tip[..., None]], axis=-1)
    peak, reach = Tents.of(width, all_sites, all_tips).summit()
    failure = np.where(peak >= middle, first, last)
    return np.where(can_fail, reach, -np.inf), peak, failure


def line_progress(form: Canonical) -> Progress:
    """P̂ for consistent data, one live input and plain cones."""
    width, sites = float(form.widths[0]), form.sites[:, 0]
    summit, highest = Tents.of(width, sites, form.upper).summit()
    trough, depth = Tents.of(width, sites, -form.lower).summit()
    check_mean(form, float(highest), -float(depth))
    if form.margin <= form.slack:  # the mean holds nothing back, so if one point can fail, every run can
        proved = 1.0 if depth + ROUNDING >= -FAILING_HEIGHT else 0.0
        return Progress(steady_scenario(form, summit[None], trough[None]), proved)

    reach, peak, failure = line_reach(width, sites, form.upper, form.lower, form.tolerance)
    seesaw = seesaw_scenario(form, peak[None], failure[None]) if reach > form.margin else None
    witness = seesaw or steady_scenario(form, summit[None], trough[None])
    return Progress(witness, seesaw_probability(form.margin, float(reach) + ROUNDING))
