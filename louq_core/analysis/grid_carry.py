"""A model's clip, carried along the slopes from the points of a grid alone.

The search that a proof uses is far too slow for a figure. Any setting gives a valid limit, so this one is valid too,
and only a little wider. The rise is a sum over the inputs, so the least over a grid is taken one input at a time.
"""

from collections.abc import Sequence

import numpy as np

from louq_core.analysis.settings import service_settings
from louq_core.arrays import Floats
from louq_core.knowledge.clip import carry_for, clip_height
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import stated_model

# The model is taken at about so many settings: the slice's own, and its copies at other values of the held inputs.
_SETTINGS, _MOST_COPIES = 1_000_000, 256


def is_carried(problem: Problem, sign: int) -> bool:
    """Whether carrying the clip may lower the upper envelope of `sign` × response."""
    return problem.has_model and bool(np.isfinite(clip_height(problem, sign)) and carry_for(problem, sign).steep.any())


def carried_limit(problem: Problem, sign: int, axes: Sequence[int], ticks: Sequence[Floats], points: Floats) -> Floats:
    """An upper limit on `sign` × response at the `points` of a `Grid` with these `axes` and `ticks`."""
    (model, formula), carry = stated_model(problem), carry_for(problem, sign)
    rises, through = carry.rises, points.reshape(-1, points.shape[-1])[0]
    is_moved = carry.steep & ~np.isin(np.arange(len(through)), axes)
    least = carry.sign * formula.at(points)
    if is_moved.any():
        copies = min(_MOST_COPIES, _SETTINGS // least.size)
        all_over = service_settings(problem.replace(service=None, log=None, planned_from=()), copies)
        for source in np.where(is_moved, all_over, through):
            rise = rises.between(rises.coordinates([through]), rises.coordinates([source]))[0, 0]
            least = np.minimum(least, carry.sign * formula.at(np.where(is_moved, source, points)) + rise)
    for position, (axis, along) in enumerate(zip(axes, ticks, strict=True)):
        if carry.steep[axis]:
            places = rises.coordinate(axis, along)
            least = _carried_along(least, -1 - position, rises.along(axis, places[:, None] - places))
    limit = least + clip_height(problem, sign) + problem.tolerance
    return limit + sign * formula.at(points) if model.on_difference else limit


def _carried_along(values: Floats, dimension: int, rises: Floats) -> Floats:
    """The least of values[j] + rises[i, j] over j, for each i along one `dimension` of `values`."""
    lines = np.moveaxis(values, dimension, -1)
    carried = np.stack([(lines + to_one).min(axis=-1) for to_one in rises], axis=-1)
    return np.moveaxis(carried, -1, dimension)
