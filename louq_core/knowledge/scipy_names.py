"""A frozen SciPy distribution as the family that a study file names, where there is one."""

import math

import scipy

from louq_core.errors import BadInput
from louq_core.knowledge.service import Distribution, ScipyDistribution

_SAVED = (
    "norm, uniform, triang, beta, gumbel_r; lognorm, weibull_min and expon with loc 0; and a truncnorm that covers"
    " the range"
)
# A truncnorm's ends are given in standard deviations, and so may miss the range's by this part of its width.
_END_ROUNDING = 1e-14


def by_name(service: ScipyDistribution, name: str, low: float, high: float) -> Distribution:
    """The same distribution, once both are cut to the range from `low` to `high` of the input `name`."""
    frozen = service.frozen
    family = str(frozen.dist.name)
    is_scipys_own = type(frozen.dist) is type(getattr(scipy.stats, family, None))
    found = _named(family, _arguments(service), low, high) if is_scipys_own else None
    if found is None:
        raise BadInput(
            f"The SciPy distribution of {name}, {family}, cannot be saved in a study. These can: {_SAVED}."
            " Use one of them, or do not save."
        )
    return found


def _arguments(service: ScipyDistribution) -> dict[str, float]:
    frozen = service.frozen
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return {"loc": 0.0, "scale": 1.0} | {key: float(value) for key, value in given.items()}


def _named(family: str, given: dict[str, float], low: float, high: float) -> Distribution | None:
    loc, scale = given["loc"], given["scale"]
    ends = {"low": loc, "high": loc + scale}
    match family:
        case "norm":
            return _distribution("normal", mean=loc, sd=scale)
        case "truncnorm" if _covers(loc + given["a"] * scale, loc + given["b"] * scale, low, high):
            return _distribution("normal", mean=loc, sd=scale)
        case "uniform":
            return _distribution("uniform", **ends)
        case "triang":
            return _distribution("triangular", mode=loc + given["c"] * scale, **ends)
        case "beta":
            return _distribution("beta", a=given["a"], b=given["b"], **ends)
        case "gumbel_r":
            return _distribution("gumbel", location=loc, scale=scale)
        case "weibull_min" if loc == 0:
            return _distribution("weibull", shape=given["c"], scale=scale)
        case "expon" if loc == 0:
            return _distribution("weibull", shape=1.0, scale=scale)
        case "lognorm" if loc == 0:
            mean = scale * math.exp(given["s"] ** 2 / 2)
            return _distribution("lognormal", mean=mean, sd=mean * math.sqrt(math.expm1(given["s"] ** 2)))
    return None


def _covers(start: float, end: float, low: float, high: float) -> bool:
    rounding = _END_ROUNDING * (high - low)
    return start <= low + rounding and end >= high - rounding


def _distribution(family: str, **parameters: float) -> Distribution:
    return Distribution(family, tuple(parameters.items()))
