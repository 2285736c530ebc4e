"""The shapes of a small picture: an input's service conditions over its range, with the observations beneath."""

from dataclasses import dataclass, field

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge.marginals import Continuous, Discrete
from louq_core.knowledge.service import Facts
from louq_core.study.study import Study

_BINS = 90
# So much of the range's width is shown on either side of it, where a cut-off tail lies.
_MARGIN = 0.15


@dataclass
class Spread:
    """Places run from 0 to 100 across the picture, and heights from 0 to 100 up it.

    Attributes:
        ends: The places of the range's ends.
        dots: The places of the observations.
        outline: The density, also beyond the range, as the points of a polygon.
        stems: A place and a height for each value that has a weight.
        bands: The two ends of each interval that a fact speaks of, and what it is.
    """

    ends: tuple[float, float]
    dots: list[float]
    outline: str = ""
    stems: list[tuple[float, float]] = field(default_factory=list)
    bands: list[tuple[float, float, str]] = field(default_factory=list)


def spread(study: Study, axis: int) -> Spread:
    part, problem = study.inputs[axis], study.stated_problem
    low, high = part.range
    margin = _MARGIN * (high - low or abs(high) or 1.0)
    left, right = low - margin, high + margin

    def places(values: Floats | tuple[float, ...]) -> list[float]:
        return [round(100 * (value - left) / (right - left), 1) for value in np.clip(values, left, right).tolist()]

    seen = problem.points[:, axis]
    start, end = places(part.range)
    picture = Spread((start, end), sorted(set(places(seen[(left <= seen) & (seen <= right)]))))
    marginal = problem.marginals()[axis]
    if isinstance(marginal, Continuous):
        step = (high - low) / _BINS
        beyond = int(_MARGIN * _BINS)
        edges = low + step * np.arange(-beyond, _BINS + beyond + 1)
        masses = np.diff(marginal.law.cdf(edges))
        corners = zip(places((edges[:-1] + edges[1:]) / 2), 100 * masses / masses.max(), strict=True)
        picture.outline = " ".join(["0,0", *(f"{x},{y:.1f}" for x, y in corners), "100,0"])
    elif isinstance(marginal, Discrete):
        heights = (100 * marginal.weights / marginal.weights.max()).round().tolist()
        picture.stems = sorted(set(zip(places(marginal.values), heights, strict=True)))
    elif isinstance(part.service, Facts):
        spans = [(share.between, "share") for share in part.service.shares]
        if part.service.mean is not None:
            spans.append((part.service.mean, "mean"))
        for span, name in spans:
            first, last = places(np.clip(span, low, high))
            picture.bands.append((first, last, name))
    return picture
