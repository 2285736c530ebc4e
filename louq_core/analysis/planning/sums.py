"""Sums of inputs that a rig's limits hold fixed, as in a mixture. Chance alone puts no setting on one."""

import itertools
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats

# Opposite limits fix a sum if they leave it no more than this part of what the ranges would.
_THIN = 0.05


class FixedSum(NamedTuple):
    """weights · x is `total`, or very nearly."""

    weights: Floats
    total: float


def fixed_sums(weights: Floats, ceilings: Floats, widths: Floats) -> list[FixedSum]:
    """The sums that pairs of the limits weights · x ≤ ceilings hold fixed, for inputs whose ranges have `widths`."""
    sizes = np.abs(weights).max(axis=1)
    weights, ceilings = weights / sizes[:, None], ceilings / sizes
    sums = []
    for first, second in itertools.combinations(range(len(ceilings)), 2):
        most, least = float(ceilings[first]), -float(ceilings[second])
        are_opposite = np.allclose(weights[first], -weights[second], atol=0)
        if are_opposite and most - least <= _THIN * (np.abs(weights[first]) @ widths):
            sums.append(FixedSum(weights[first], (least + most) / 2))
    return sums


def toward(fixed: FixedSum, points: Floats, low: Floats, high: Floats) -> Floats:
    """`points` (M, K) moved to the total. Each input goes the same part of its way to `low` or to `high`."""
    missing = fixed.total - points @ fixed.weights
    signs = np.sign(missing[:, None] * fixed.weights)
    ways = np.where(signs > 0, high - points, low - points) * np.abs(signs)
    room = ways @ fixed.weights
    parts = np.divide(missing, room, out=np.zeros(len(points)), where=room != 0).clip(0, 1)
    return np.asarray(points + parts[:, None] * ways)
