"""An input's distribution in service, where it is known in full: cut to the range, and scaled back up to 1."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.families import Law
from louq_core.knowledge.service import Facts, Service, Values
from louq_core.knowledge.service_clash import ServiceClash, widening
from louq_core.knowledge.upstream import Upstream
from louq_core.rounding import round_outward

# With less than this of a distribution inside the range, one of the two is surely a mistake.
_LEAST_KEPT = 1e-6
# The range that is then offered cuts off no more than this at either end.
_TAIL = 1e-4


@dataclass(frozen=True)
class Continuous:
    """`law` on [low, high]. Of its weight, `cut_below` lies under that range and `kept` inside."""

    law: Law
    low: float
    high: float
    cut_below: float
    kept: float

    @property
    def cut_above(self) -> float:
        return max(0.0, 1 - self.cut_below - self.kept)

    def mass(self, low: Floats, high: Floats) -> Floats:
        """The probability of each interval [low, high] within the range."""
        return np.asarray(np.maximum(self.law.cdf(high) - self.law.cdf(low), 0) / self.kept)

    def quantiles(self, levels: Floats) -> Floats:
        return np.asarray(self.law.ppf(np.minimum(self.cut_below + levels * self.kept, 1))).clip(self.low, self.high)


@dataclass(frozen=True)
class Discrete:
    """Rising `values` (n,), each with a weight above 0."""

    values: Floats
    weights: Floats

    def mass(self, low: Floats, high: Floats) -> Floats:
        """The probability of each interval [low, high], ends included."""
        below = np.append(0, self.weights.cumsum())
        return np.asarray(below[self.values.searchsorted(high, "right")] - below[self.values.searchsorted(low, "left")])

    def quantiles(self, levels: Floats) -> Floats:
        return np.asarray(self.values[self.weights.cumsum()[:-1].searchsorted(levels, "right")])


Marginal = Continuous | Discrete


def marginal_of(service: Service | None, low: float, high: float, name: str) -> Marginal | None:
    """The distribution of the input `name` on its range; None if it is not known in full. A pinned input's is."""
    if isinstance(service, Values):
        return _discrete(service, low, high, name)
    if low == high:
        return Discrete(np.array([low]), np.ones(1))
    if service is None or isinstance(service, Facts | Upstream):
        return None
    try:
        law = service.law(low, high)
    except BadInput as cause:
        raise BadInput(f"In the distribution of {name}: {cause}") from cause
    at_low, at_high = map(float, law.cdf(np.array([low, high])))
    if not at_high - at_low >= _LEAST_KEPT:
        start, median, end = law.ppf(np.array([_TAIL, 0.5, 1 - _TAIL])).tolist()
        wider = (min(low, round_outward(start, up=False)), max(high, round_outward(end, up=True)))
        raise ServiceClash(
            f"The distribution of {name} lies outside its range, {low:g} to {high:g}: its median is {median:g}. "
            f"Check its units, or widen the range to [{wider[0]:.14g}, {wider[1]:.14g}].",
            name=name,
            mends=(widening(service, name, *wider),),
        )
    return Continuous(law, low, high, at_low, at_high - at_low)


def _discrete(service: Values, low: float, high: float, name: str) -> Discrete:
    order = np.argsort(service.values)
    values, weights = np.array(service.values)[order], np.array(service.weights)[order]
    values, weights = values[weights > 0], weights[weights > 0]
    if values[0] < low or values[-1] > high:
        wider = (min(low, float(values[0])), max(high, float(values[-1])))
        raise ServiceClash(
            f"In service {name} takes values from {values[0]:g} to {values[-1]:g}, but its range is {low:g} to "
            f"{high:g}. Widen the range to [{wider[0]:.14g}, {wider[1]:.14g}].",
            name=name,
            mends=(widening(service, name, *wider),),
        )
    return Discrete(values, weights / weights.sum())
