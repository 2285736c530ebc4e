"""The families of distributions that a study file can name.

Each is built from SciPy's special functions. `scipy.stats` would double the start-up time, and its calls are too slow
for a bound that follows a slider.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from louq_core.arrays import Floats


class Law(NamedTuple):
    """A continuous distribution, by the names that SciPy gives its distribution function and that one's inverse."""

    cdf: Callable[[Floats], Floats]
    ppf: Callable[[Floats], Floats]


@dataclass(frozen=True)
class Family:
    """`law` takes the `parameters` by name. A family that `has_ends` also takes `low` and `high`."""

    law: Callable[..., Law]
    parameters: tuple[str, ...] = ()
    positive: tuple[str, ...] = ()
    has_ends: bool = False


def _uniform(low: float, high: float) -> Law:
    return Law(lambda x: ((x - low) / (high - low)).clip(0, 1), lambda p: low + p * (high - low))


def _normal(mean: float, sd: float) -> Law:
    return Law(lambda x: special.ndtr((x - mean) / sd), lambda p: mean + sd * special.ndtri(p))


def _lognormal(mean: float, sd: float) -> Law:
    """`mean` and `sd` are those of the input itself, not of its logarithm."""
    variance = math.log1p((sd / mean) ** 2)
    of_logarithm = _normal(-variance / 2, math.sqrt(variance))

    def cdf(x: Floats) -> Floats:
        with np.errstate(divide="ignore"):  # nothing lies at 0 or below
            return of_logarithm.cdf(np.log(np.maximum(x, 0) / mean))

    return Law(cdf, lambda p: mean * np.exp(of_logarithm.ppf(p)))


def _triangular(mode: float, low: float, high: float) -> Law:
    ends = _uniform(low, high)
    peak = (mode - low) / (high - low)

    def cdf(x: Floats) -> Floats:
        share = ends.cdf(x)
        rising = share**2 / (peak or 1.0)
        falling = 1 - (1 - share) ** 2 / (1 - peak or 1.0)
        return np.where(share < peak, rising, falling)

    def ppf(p: Floats) -> Floats:
        return ends.ppf(np.where(p < peak, np.sqrt(p * peak), 1 - np.sqrt((1 - p) * (1 - peak))))

    return Law(cdf, ppf)


def _beta(a: float, b: float, low: float, high: float) -> Law:
    ends = _uniform(low, high)
    return Law(lambda x: special.betainc(a, b, ends.cdf(x)), lambda p: ends.ppf(special.betaincinv(a, b, p)))


def _weibull(shape: float, scale: float) -> Law:
    def cdf(x: Floats) -> Floats:
        with np.errstate(over="ignore"):  # far out, everything lies below
            return np.asarray(-np.expm1(-((np.maximum(x, 0) / scale) ** shape)))

    return Law(cdf, lambda p: scale * (-special.log1p(-p)) ** (1 / shape))


def _gumbel(location: float, scale: float) -> Law:
    """The distribution of largest values."""

    def cdf(x: Floats) -> Floats:
        with np.errstate(over="ignore"):  # far out, nothing lies below
            return np.asarray(np.exp(-np.exp((location - x) / scale)))

    def ppf(p: Floats) -> Floats:
        with np.errstate(divide="ignore"):  # its ends are infinite
            return np.asarray(location - scale * np.log(-np.log(p)))

    return Law(cdf, ppf)


FAMILIES = {
    "uniform": Family(_uniform, has_ends=True),
    "normal": Family(_normal, ("mean", "sd"), positive=("sd",)),
    "lognormal": Family(_lognormal, ("mean", "sd"), positive=("mean", "sd")),
    "triangular": Family(_triangular, ("mode",), has_ends=True),
    "beta": Family(_beta, ("a", "b"), positive=("a", "b"), has_ends=True),
    "weibull": Family(_weibull, ("shape", "scale"), positive=("shape", "scale")),
    "gumbel": Family(_gumbel, ("location", "scale"), positive=("scale",)),
}
