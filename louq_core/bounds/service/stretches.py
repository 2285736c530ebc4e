"""Along one input, the stretch in which a cone is below 0. It is exact, so that input needs no cells."""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.knowledge.envelope import Envelope

# Stands in for an infinite offset, so that it can be divided by an infinite slope.
_HUGE = 1e200


def stretches_below_zero(envelope: Envelope, axis: int, cones: Ints, offsets: Floats) -> tuple[Floats, Floats]:
    """The coordinates between which offset + r_k(x − site) < 0, for each of `cones`. Reversed ends mean nowhere."""
    rises, room = envelope.rises, -np.minimum(offsets, _HUGE)
    with np.errstate(over="ignore"):  # a stretch too long for a float is rightly infinite
        if rises.exponents[axis] == 1:
            first, last = _linear_steps(rises.up[axis], rises.down[axis], room)
        else:
            exponent, rounding = rises.exponents[axis], rises.step_rounding(axis)
            first = -_root_length(rises.down[axis], exponent, rounding, room)
            last = _root_length(rises.up[axis], exponent, rounding, room)
    if envelope.flat[:, axis].any():
        flat = envelope.flat[cones, axis]
        first, last = np.where(flat, -_all_or_none(room), first), np.where(flat, _all_or_none(room), last)
    sites = envelope.sites[cones, axis]
    return sites + first, sites + last


def _all_or_none(room: Floats) -> Floats:
    return np.where(room > 0, np.inf, -np.inf)


def _linear_steps(up: float, down: float, room: Floats) -> tuple[Floats, Floats]:
    """r(s) is the greater of up × s and −down × s, and each of those is under the `room` on a half line."""
    first, last = np.full(room.shape, -np.inf), np.full(room.shape, np.inf)
    for slope in (up, -down):
        if slope > 0:
            last = np.minimum(last, room / slope)
        elif slope < 0:
            first = np.maximum(first, room / slope)
        else:
            last = np.minimum(last, _all_or_none(room))
    return first, last


def _root_length(slope: float, exponent: float, rounding: float, room: Floats) -> Floats:
    """How long a step can be while slope × (length + rounding)^exponent is under the `room`."""
    if slope == 0:
        return _all_or_none(room)
    length = (np.maximum(room, 0) / slope) ** (1 / exponent) - rounding
    return np.where(room > 0, np.maximum(length, 0), -np.inf)
