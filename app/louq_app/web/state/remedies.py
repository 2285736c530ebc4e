"""The least changes that mend a contradiction."""

import math

from louq_core.analysis.sensitivity import Parameter
from louq_core.errors import InconsistentData, LouqError, UnreachableMean
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward


def mends(problem: Problem, error: LouqError) -> dict[str, dict[Parameter, float]]:
    """Each remedy's label, and the values that it sets."""
    if isinstance(error, UnreachableMean):
        return {f"Use mean {error.nearest_mean:.14g}": {"mean": error.nearest_mean}}
    if not isinstance(error, InconsistentData):
        return {}
    found: dict[str, dict[Parameter, float]] = {
        f"Use tolerance {error.least_tolerance:g}": {"tolerance": error.least_tolerance}
    }
    if math.isfinite(error.least_factor):
        slopes: dict[Parameter, float] = {
            k: round_outward(slope * error.least_factor, up=True) for k, slope in enumerate(problem.lipschitz)
        }
        found[f"Use slope {slopes[0]:g}" if len(slopes) == 1 else f"Multiply the slopes by {error.least_factor:g}"] = (
            slopes
        )
    return found


def culprit(error: LouqError | None) -> int | None:
    """The one observation that is in every one of several clashing pairs, as a mistyped value is."""
    pairs = error.pairs if isinstance(error, InconsistentData) else ()
    return next(iter(set(pairs[0]).intersection(*pairs)), None) if len(pairs) > 1 else None
