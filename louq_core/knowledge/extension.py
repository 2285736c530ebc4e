"""The envelopes at a witness's points, where a model makes them dear to know exactly."""

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge.envelope import Envelope, ceiling, depth
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import row_blocks
from louq_core.tolerances import MODEL_TIE


def witness_limits(problem: Problem, points: Floats) -> tuple[Floats, Floats]:
    """Y⁻ and Y⁺ as heights (n,) at `points` (n, K). Where it is finite, each is an admissible response by itself.

    The first is 0 or less only where the point is proved to be able to fail.
    """
    just_safe = -float(np.finfo(np.float64).tiny)
    return -_admissible(depth(problem), points, just_safe), _admissible(ceiling(problem), points, np.inf)


def _admissible(envelope: Envelope, points: Floats, in_doubt: float) -> Floats:
    """A carried clip is found by a search, so its values are made to obey the slopes between the points.

    A value that is not proved to be 0 or more is lowered to `in_doubt`, if it is above that.
    """
    model = envelope.model
    if model is None or model.carry is None:
        return envelope.at(points)
    least, values = envelope.over_boxes(points, points)
    values = np.where(least < 0, np.minimum(values, in_doubt), values)
    added = model.sign * model.formula.at(points) if model.on_difference else np.zeros(len(points))
    sites, limited = envelope.rises.coordinates(points), values - added
    for rows in row_blocks(len(sites), len(sites)):
        allowed = (limited + envelope.rises.between(sites[rows], sites)).min(axis=1) + model.tolerance
        # Only a real excess is taken off, so that rounding moves no value off the threshold.
        excess = np.subtract(limited[rows], allowed, where=allowed < limited[rows], out=np.zeros(len(allowed)))
        sizes = model.size + np.abs(added[rows]) + np.abs(values[rows])
        values[rows] -= np.where(excess > MODEL_TIE * sizes, excess, 0.0)
    return values
