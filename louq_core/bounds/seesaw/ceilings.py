"""Classical bounds on the probability of failure, for a mean that lies a margin a above the threshold."""

import math

from louq_core.arrays import Floats
from louq_core.bounds.seesaw.balance import seesaw_probability
from louq_core.tolerances import LEAST_GAP

# exp(−2 × 18²) is near the least float. Beyond that ratio the bound would underflow to 0, which is too low.
_GREATEST_RATIO = 18.0


def markov_ceiling(margin: float, summit: float) -> float:
    """Markov's inequality, for a > 0 and heights no greater than `summit`: a seesaw with its peak there."""
    return seesaw_probability(margin, summit)


def mcdiarmid_bound(margin: float, swings: Floats) -> float:
    """exp(−2 (a₊ / D)²), rounded up, for independent inputs. `swings` bound the subdiameters."""
    diameter = math.hypot(*swings)
    if margin <= 0:
        return 1.0
    if diameter == 0:
        return 0.0
    ratio = min(margin / diameter, _GREATEST_RATIO)
    return min(math.exp(-2 * ratio**2) * (1 + LEAST_GAP), 1.0)
