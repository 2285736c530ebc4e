"""P̂ in closed form for one exact observation (z, G) on [0, 1] with no tolerance; z and G may be arrays."""

from enum import IntEnum

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.tolerances import ROUNDING


class Case(IntEnum):
    """The paper's five cases."""

    A = 0  # both ends can fail
    B = 1  # failure towards the near end, and the peak at the far one
    C = 2  # failure at the far end, and the peak between it and the observation
    D = 3  # failure at the far end, and the peak at the near one
    E = 4  # nothing can fail


def _sides(z: Floats, value: Floats, lipschitz: float, threshold: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The height h above the threshold, the rise to the near and far ends, and the size of a tie."""
    near = lipschitz * np.minimum(z, 1 - z)
    far = lipschitz * np.maximum(z, 1 - z)
    tie = ROUNDING * (np.abs(value) + 2 * abs(threshold) + 2 * lipschitz)
    return value - threshold, near, far, tie


def case_of(z: Floats, value: Floats, *, lipschitz: float, threshold: float) -> Ints:
    """Which `Case` holds: the first whose test is met."""
    height, near, far, tie = _sides(z, value, lipschitz, threshold)
    tests = {
        Case.E: height > far + tie,
        Case.A: height <= near + tie,
        Case.B: height <= far / 3,
        Case.C: height <= far - 2 * near,
    }
    return np.select(list(tests.values()), list(tests), default=Case.D)


def closed_form(
    z: Floats, value: Floats, *, lipschitz: float, mean: float, threshold: float, as_printed: bool = False
) -> Floats:
    """(1 − a/R)₊ with R by case; NaN where no admissible response has the mean.

    `as_printed` puts the border of cases (b) and (c) at L|½ − z|, as the paper does. That understates P̂.
    """
    height, near, far, tie = _sides(z, value, lipschitz, threshold)
    case = case_of(z, value, lipschitz=lipschitz, threshold=threshold)
    if as_printed:
        case = np.where((case == Case.C) & (height <= (far - near) / 2), Case.B, case)
    reaches = {
        Case.A: far + height,
        Case.B: far - height,
        Case.C: (far + height) / 2,
        Case.D: near + height,
        Case.E: np.zeros_like(height),
    }
    reach = np.choose(case, [reaches[each] for each in Case])
    margin = mean - threshold
    mean_is_reachable = margin <= height + far + tie
    if margin <= 0:  # with no margin to balance, every run can fail if any can
        return np.where(mean_is_reachable, np.where(case == Case.E, 0.0, 1.0), np.nan)
    return np.where(mean_is_reachable, 1 - margin / np.maximum(reach, margin), np.nan)
