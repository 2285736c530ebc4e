"""The least changes that mend a contradiction."""

import math

from louq_app.web.jobs.messages import Crashed
from louq_core.analysis.constants import steeper_slopes
from louq_core.analysis.sensitivity import Parameter
from louq_core.errors import InconsistentData, LouqError, UnreachableMean
from louq_core.knowledge.problem import Problem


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
        slopes = steeper_slopes(problem, error.least_factor)
        label = f"Use slope {slopes[0]:g}" if len(slopes) == 1 else f"Multiply the slopes by {error.least_factor:g}"
        found[label] = dict(enumerate(slopes))
    return found


def culprit(error: LouqError | Crashed | None) -> int | None:
    """The one observation that is in every one of several clashing pairs, as a mistyped value is."""
    if not isinstance(error, InconsistentData) or len(error.pairs) < 2:
        return None
    in_every_pair = set(error.pairs[0]).intersection(*error.pairs)
    return min(in_every_pair, default=None)
