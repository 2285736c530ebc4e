"""The shapes of a small picture: a study's band, beside the range that it feeds or its own threshold."""

import math
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.response.public import Response

# So much of the picture's width is left on either side.
_MARGIN = 0.04
# The picture reaches out to where the band is this near to 0 and to 1.
_TAIL = 1e-3


@dataclass(frozen=True)
class BandPicture:
    """Places run from 0 to 100 across the picture, and heights from 0 to 100 up it.

    Attributes:
        outline: The band, as the points of a polygon.
        marks: The place and the value of each end of the range that is fed, or of the threshold.
        mean: The places between which the mean lies.
    """

    outline: str
    marks: list[tuple[float, float]]
    mean: tuple[float, float]


def band_picture(found: Response, marks: tuple[float, ...]) -> BandPicture:
    band, thresholds = found.band, found.band.thresholds
    reach = [band.below.innermost_within(_TAIL), band.above.innermost_within(_TAIL)]
    shown = [*marks, *(reach if all(map(math.isfinite, reach)) else found.thresholds)]
    shown += filter(math.isfinite, found.mean.between)
    margin = _MARGIN * (max(shown) - min(shown) or abs(shown[0]) or 1.0)
    left, right = min(shown) - margin, max(shown) + margin

    def places(values: Floats | tuple[float, ...]) -> list[float]:
        return [round(100 * (value - left) / (right - left), 1) for value in np.clip(values, left, right).tolist()]

    # Between two thresholds both limits are level.
    edges = np.union1d(thresholds.clip(left, right), [left, right])
    middles, across = (edges[:-1] + edges[1:]) / 2, places(edges.repeat(2)[1:-1])
    upper, lower = (100 * limit(middles).repeat(2) for limit in (band.at_most, band.at_least))
    corners = [*zip(across, upper, strict=True), *zip(across[::-1], lower[::-1], strict=True)]
    low, high = places(found.mean.between)
    outline = " ".join(f"{x},{y:.1f}" for x, y in corners)
    return BandPicture(outline, list(zip(places(marks), marks, strict=True)), (low, high))
