"""The rise r in canonical units, and the cones that are made of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.rises import Rises

# The finite heights that matter are below 1 in size, and differ by less than 2. So with jumps, a height or a difference
# that reaches UNBOUNDED is infinite, and a cone that is FAR high never matters.
UNBOUNDED, FAR = 3.0, 4.0
# Stands for an infinite term. A cone or a link that has one is above FAR, whatever its other terms are.
JUMP = 8.0

# One input, or all of them along an array's last axis.
Axis = int | slice
EVERY = slice(None)


@dataclass(frozen=True, eq=False)
class Metric(Rises):
    """On either side of 0, each term of r is coefficient × |step|^power: a line, a *root*, or a *jump* of power 0."""

    @cached_property
    def is_distance(self) -> bool:
        """Whether r is the ℓ¹ distance."""
        return bool(((self.up == 1) & (self.down == 1) & (self.exponents == 1)).all())

    @cached_property
    def is_abrupt(self) -> bool:
        """Whether r has a root or a jump, so that a step of one rounding can change it by far more."""
        return not self.linear.all()

    @cached_property
    def jumps(self) -> Mask:
        return np.asarray(np.isinf(self.steepest))

    @cached_property
    def can_be_negative(self) -> bool:
        return bool((self.up < 0).any() or (self.down < 0).any())

    @cached_property
    def greatest_height(self) -> float:
        """The height beyond which no search need look."""
        return UNBOUNDED if self.jumps.any() else np.inf

    @cached_property
    def step_roundings(self) -> Floats:
        return np.array([self.step_rounding(axis) for axis in range(len(self.up))])

    def uncapped(self, bounds: Floats | float) -> Floats:
        """Bounds on a height from `bounds` on the lesser of it and `greatest_height`."""
        return np.where(bounds >= self.greatest_height, np.inf, bounds)

    def side(self, steps: Floats, axis: Axis = EVERY) -> tuple[Floats, Floats, Floats]:
        """The coefficient, the length and the power of the terms at `steps`. A root's length is rounded up."""
        slope, exponent = np.where(steps > 0, self.up[axis], self.down[axis]), self.exponents[axis]
        lengths = np.abs(steps) + np.where(exponent < 1, self.step_roundings[axis], 0.0)
        return np.where(np.isinf(slope), JUMP, slope), lengths, np.where(np.isinf(slope), 0.0, exponent)

    def terms(self, steps: Floats, axis: Axis = EVERY) -> Floats:
        """r_k at each of `steps`, with JUMP where it is infinite."""
        if self.is_distance:
            return np.abs(steps)
        if not self.is_abrupt:
            return np.asarray(np.maximum(self.up[axis] * steps, -self.down[axis] * steps))
        coefficients, lengths, powers = self.side(steps, axis)
        return np.where(steps == 0, 0.0, coefficients * lengths**powers)

    def greatest_terms(self, least_steps: Floats, greatest_steps: Floats, axis: Axis = EVERY) -> Floats:
        """The greatest r_k between two steps. It is monotone on either side of 0, and 0 or more on one side."""
        return np.asarray(np.maximum(self.terms(least_steps, axis), self.terms(greatest_steps, axis)))

    def swings(self, widths: Floats) -> Floats:
        """The greatest r_k within [0, widths], shape (K,)."""
        return self.greatest_terms(-widths, widths)


@dataclass(frozen=True, eq=False)
class CanonicalEnvelope(Envelope):
    """An envelope whose points and heights are canonical."""

    rises: Metric

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is min(tips + ℓ¹ distance), which has faster algorithms."""
        return self.rises.is_distance and not self.flat.any()


def plain_envelope(sites: Floats, tips: Floats) -> CanonicalEnvelope:
    """min(tips + |x − sites|₁), for `sites` (N, K)."""
    ones = np.ones(sites.shape[1])
    distance = Metric(ones, ones, ones, logarithmic=ones == 0, sizes=ones)
    return CanonicalEnvelope(distance, sites, tips, np.zeros(sites.shape, dtype=bool))
