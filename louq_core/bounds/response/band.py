"""The band that holds the response's distribution, from brackets at some thresholds."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.tolerances import UNIT_ROUNDOFF

Side = Literal["below", "above"]
SIDES: tuple[Side, Side] = ("below", "above")


def opposite(side: Side) -> Side:
    return "above" if side == "below" else "below"


def _empty() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Tail:
    """Brackets on the greatest probability that the response is at a threshold, or past it on one `side`.

    That probability grows as the threshold moves inward, away from that side. So a proof also holds further out, and a
    witness further in.

    Attributes:
        thresholds: From the outermost inward, shape (n,), as are `attained` and `proved`. Neither of those ever falls.
    """

    side: Side
    thresholds: Floats = field(default_factory=_empty)
    attained: Floats = field(default_factory=_empty)
    proved: Floats = field(default_factory=_empty)

    @property
    def inward(self) -> int:
        """The sign of a step inward."""
        return 1 if self.side == "below" else -1

    def at_most(self, thresholds: ArrayLike) -> Floats:
        """The proved bound at any `thresholds`: that of the nearest bracket which is no further out."""
        nearest = np.searchsorted(self.inward * self.thresholds, self.inward * np.asarray(thresholds), "left")
        return np.asarray(np.append(self.proved, 1.0)[nearest])

    def attained_at(self, thresholds: ArrayLike) -> Floats:
        """What a scenario is known to reach at any `thresholds`."""
        passed = np.searchsorted(self.inward * self.thresholds, self.inward * np.asarray(thresholds), "right")
        return np.asarray(np.append(0.0, self.attained)[passed])

    def with_bracket(self, threshold: float, attained: float, proved: float) -> Self:
        thresholds = self.inward * np.union1d(self.inward * self.thresholds, [self.inward * threshold])
        steps_in = self.inward * (thresholds - threshold)
        return replace(
            self,
            thresholds=thresholds,
            attained=np.maximum(self.attained_at(thresholds), np.where(steps_in >= 0, attained, 0.0)),
            proved=np.minimum(self.at_most(thresholds), np.where(steps_in <= 0, proved, 1.0)),
        )

    def innermost_within(self, probability: float) -> float:
        """The innermost threshold whose bound is `probability` or less; infinitely far out if there is none."""
        within = self.thresholds[self.proved <= probability]
        return float(within[-1]) if len(within) else -self.inward * math.inf


@dataclass(frozen=True, eq=False)
class Band:
    """Proved limits on the probability of a response up to t: `at_least(t)` ≤ P[G < t] ≤ P[G ≤ t] ≤ `at_most(t)`."""

    below: Tail = field(default_factory=lambda: Tail("below"))
    above: Tail = field(default_factory=lambda: Tail("above"))

    def tail(self, side: Side) -> Tail:
        return self.below if side == "below" else self.above

    @property
    def thresholds(self) -> Floats:
        """Those at which a bracket was found, rising. Between two of them the limits are level."""
        return np.union1d(self.below.thresholds, self.above.thresholds)

    def at_most(self, thresholds: ArrayLike, side: Side = "below") -> Floats:
        """No scenario is more often at each of `thresholds`, or past it on that `side`."""
        return self.tail(side).at_most(thresholds)

    def at_least(self, thresholds: ArrayLike, side: Side = "below") -> Floats:
        """No scenario is less often past each of `thresholds` on that `side`: all runs are, but those on the other."""
        others = self.at_most(thresholds, opposite(side))
        return np.where(others == 0, 1.0, np.maximum(0.0, 1 - others - UNIT_ROUNDOFF))

    def with_bracket(self, side: Side, threshold: float, attained: float, proved: float) -> "Band":
        tail = self.tail(side).with_bracket(threshold, attained, proved)
        return Band(tail, self.above) if side == "below" else Band(self.below, tail)

    def with_bound(self, side: Side, threshold: float, result: Bound) -> "Band":
        """Take in both ends of a bound. The runs that must fail at its `threshold` are not further in than that."""
        just_inside = math.nextafter(threshold, self.tail(side).inward * math.inf)
        passing = 0.0 if result.least == 1 else min(1.0, 1 - result.least + UNIT_ROUNDOFF)
        band = self.with_bracket(side, threshold, result.attained, result.proved)
        return band.with_bracket(opposite(side), just_inside, 0.0, passing)
