"""P̂ in closed form for one exact observation (z, G) on [0, 1] with no tolerance; z and G may be arrays."""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.knowledge.envelope import ROUNDING

CASES = "abcde"


def _sides(z: Floats, value: Floats, lipschitz: float, threshold: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The height h above the threshold, the rise to the near and far ends, and the size of a tie."""
    tie = ROUNDING * (np.abs(value) + 2 * abs(threshold) + 2 * lipschitz)
    return value - threshold, lipschitz * np.minimum(z, 1 - z), lipschitz * np.maximum(z, 1 - z), tie


def case_of(z: Floats, value: Floats, *, lipschitz: float, threshold: float) -> Ints:
    """Which of the five `CASES` holds, as 0 to 4."""
    height, near, far, tie = _sides(z, value, lipschitz, threshold)
    tests = [height > far + tie, height <= near + tie, height <= far / 3, height <= far - 2 * near]
    return np.select(tests, [4, 0, 1, 2], 3)


def closed_form(
    z: Floats, value: Floats, *, lipschitz: float, mean: float, threshold: float, as_printed: bool = False
) -> Floats:
    """(1 − a/R)₊ with R by case; NaN where no admissible response has the mean.

    `as_printed` puts the border of cases (b) and (c) at L|½ − z|, as the paper does. That understates P̂.
    """
    height, near, far, tie = _sides(z, value, lipschitz, threshold)
    case = case_of(z, value, lipschitz=lipschitz, threshold=threshold)
    if as_printed:
        case = np.where((case == 2) & (height <= (far - near) / 2), 1, case)
    reach = np.choose(case, [far + height, far - height, (far + height) / 2, near + height, 0 * height])
    margin = mean - threshold
    probability = 1 - margin / np.maximum(reach, margin) if margin > 0 else (case != 4).astype(float)
    return np.where(margin <= height + far + tie, probability, np.nan)


def case_borders(*, lipschitz: float, threshold: float) -> list[tuple[Floats, Floats]]:
    """The borders between the cases, as lines (z, G). P̂ jumps across the first two and bends at the rest."""
    halves = [([0, 1 / 4], [1 / 3, 1 / 4]), ([0, 1 / 4], [1, 1 / 4])]
    lines = [([0, 1 / 2, 1], [0, 1 / 2, 0]), ([0, 1 / 2, 1], [1, 1 / 2, 1]), *halves]
    lines += [([1 - z for z in places], heights) for places, heights in halves]
    return [(np.array(places, dtype=float), threshold + lipschitz * np.array(heights)) for places, heights in lines]


def case_centres(*, lipschitz: float, threshold: float) -> list[tuple[str, float, float]]:
    """A place (z, G) well inside each case, to write its name."""
    places = ((0.5, 0.08), (0.08, 0.2), (0.08, 0.55), (0.29, 0.5), (0.5, 0.85))
    return [(case, z, threshold + lipschitz * height) for case, (z, height) in zip(CASES, places, strict=True)]


def misprint_band(*, lipschitz: float, mean: float, threshold: float) -> list[tuple[Floats, Floats]]:
    """The two polygons (z, G) in which the printed formula is too low: true case (c), printed as (b)."""
    z = np.linspace(0, 1 / 4, 51)
    far, margin = lipschitz * (1 - z), mean - threshold
    low, high = np.maximum(far / 3, 2 * margin - far), lipschitz * (1 / 2 - z)
    if margin <= 0 or not (inside := low <= high + ROUNDING).any():
        return []
    places, values = (np.append(z[inside], z[inside][::-1]), threshold + np.append(low[inside], high[inside][::-1]))
    return [(places, values), (1 - places, values)]
