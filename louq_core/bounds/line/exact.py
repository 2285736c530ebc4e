"""One input, solved exactly from the envelopes' breakpoints. Leading axes hold many problems at once.

With f₋ and f₊ the outermost points that can fail, R = max min(Y⁺(x), T + max(|x − f₋|, |x − f₊|)). The
second term is one more cone, centred between f₋ and f₊, so R is the summit of N + 1 cones.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound, checked_bound
from louq_core.bounds.seesaw.balance import check_mean, seesaw_probability, seesaw_scenario, steady_scenario
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.envelope import ROUNDING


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
        edge = np.ones((*sites.shape[:-1], 1))
        from_right = np.minimum.accumulate((tips + sites)[..., ::-1], axis=-1)[..., ::-1]
        return Tents(
            start=np.concatenate([0 * edge, sites], axis=-1),
            end=np.concatenate([sites, width * edge], axis=-1),
            rising=np.concatenate([np.inf * edge, np.minimum.accumulate(tips - sites, axis=-1)], axis=-1),
            falling=np.concatenate([from_right, np.inf * edge], axis=-1),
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


def line_reach(
    width: float, sites: Floats, upper: Floats, lower: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats]:
    """The reach R (−∞ where nothing can fail), and the peak and failing point that attain it, each (...)."""
    start, end = Tents.of(width, sites, -lower).at_least(0.0)
    can_fail = (start <= end).any(axis=-1)
    first = np.where(start <= end, start, width).min(axis=-1, keepdims=True)
    last = np.where(start <= end, end, 0).max(axis=-1, keepdims=True)
    middle, tip = (first + last) / 2, tolerance + (last - first) / 2
    peak, reach = Tents.of(
        width, np.concatenate([sites, middle], axis=-1), np.concatenate([upper, tip], axis=-1)
    ).summit()
    return (np.where(can_fail, reach, -np.inf), peak, np.where(peak >= middle[..., 0], first[..., 0], last[..., 0]))


def line_bound(form: Canonical) -> Bound:
    """P̂ for consistent data and one live input."""
    width, sites = float(form.widths[0]), form.sites[:, 0]
    summit, highest = Tents.of(width, sites, form.upper).summit()
    trough, depth = Tents.of(width, sites, -form.lower).summit()
    check_mean(form, float(highest), -float(depth))
    reach, peak, failure = line_reach(width, sites, form.upper, form.lower, form.tolerance)
    if form.margin > form.slack and reach > form.margin:
        witness = seesaw_scenario(form, peak[None], failure[None])
        return checked_bound(form.problem, witness, seesaw_probability(form.margin, float(reach) * (1 + ROUNDING)))
    proved = 1.0 if form.margin <= form.slack and -depth <= form.slack else 0.0
    return checked_bound(form.problem, steady_scenario(form, summit[None], trough[None]), proved)
