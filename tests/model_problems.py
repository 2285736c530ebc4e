"""Problems with a model and a mean, shared by the tests and the benchmarks."""

import math

from louq_core import Problem

# The surrogate of Owhadi, Scovel, Sullivan, McKerns and Ortiz, Optimal Uncertainty Quantification (2013).
IMPACT = Problem(
    ranges=[(1.524, 2.667), (0, math.pi / 6), (2.1, 2.8)],
    names=["h", "a", "v"],
    threshold=0,
    mean_at_least=5.5,
    mean_at_most=7.5,
    model={
        "formula": "10.3963 * (h / 1.778)^0.4757 * cos(a)^1.0275"
        " * max(0, tanh(v / (0.5794 * (h / cos(a)^0.4482)^1.4004) - 1))^0.4682",
        "error": 0,
    },
)
IMPACT_OBLIQUE = IMPACT.replace(ranges=[(1.524, 2.667), (math.pi / 6, math.pi / 6), (2.1, 2.8)])


def impact_area(setting):
    h, a, v = setting
    limit = 0.5794 * (h / math.cos(a) ** 0.4482) ** 1.4004
    return 10.3963 * (h / 1.778) ** 0.4757 * math.cos(a) ** 1.0275 * max(0, math.tanh(v / limit - 1)) ** 0.4682


def modelled(formula, inputs, *, error=0, slopes_of="response", **facts):
    """A problem on the unit box of x1, x2, ..., which fails at 0 or below unless the `facts` say otherwise."""
    facts = {"ranges": [(0, 1)] * inputs, "threshold": 0} | facts
    return Problem(model={"formula": formula, "error": error, "slopes_of": slopes_of}, **facts)


def sum_of(inputs):
    """Only the lowest corner fails, so P̂ is (1 − 0.6)^inputs: each input has a mean of 0.6."""
    return modelled(" + ".join(f"x{k + 1}" for k in range(inputs)), inputs, mean_at_least=0.6 * inputs)


IMPACT_UNIFORM = IMPACT.replace(mean_at_least=None, mean_at_most=None, service=[{"distribution": "uniform"}] * 3)

# The flood model of Stenger, Gamboa, Keller and Iooss, with the moments in their code.
_FLOOD_MEANS, _FLOOD_SPREADS = (1320.42, 30, 50, 54.5), (647.8356, 7.0098, 0.5774, 0.2887)
FLOOD_MEANS = Problem(
    ranges=[(160, 3580), (12.55, 47.45), (49, 51), (54, 55)],
    names=["Q", "Ks", "Zv", "Zm"],
    threshold=4,
    fails="above",
    service=[{"mean": mean} for mean in _FLOOD_MEANS],
    model={"formula": "(Q / (300 * Ks * sqrt((Zm - Zv) / 5000)))^0.6", "error": 0},
)
FLOOD_SPREADS = FLOOD_MEANS.replace(
    service=[{"mean": mean, "sd_at_most": sd} for mean, sd in zip(_FLOOD_MEANS, _FLOOD_SPREADS, strict=True)]
)
