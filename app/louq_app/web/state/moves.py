"""Whether a reader has made the move that a lesson asks for."""

import numpy as np

from louq_app.present.sketch import Sketch
from louq_core.arrays import Floats
from louq_core.bounds.solve import bound
from louq_core.errors import InconsistentData, UnreachableMean
from louq_core.rounding import probability_up

# A point counts as at its goal within this share of the axes, and a slider once it has gone this share of the way.
_NEAR, _MOST_OF_THE_WAY = 0.07, 0.85


def is_near(sketch: Sketch, start: Sketch, goal: Sketch) -> bool:
    """Whether all that differs between `start` and `goal` has come close enough to be put in its exact place."""
    if _kind(sketch) != _kind(goal):
        return False
    now, first, last = map(_settings, (sketch, start, goal))
    if len(first) == len(last):
        moves = first != last
        if ((now - first)[moves] / (last - first)[moves] < _MOST_OF_THE_WAY).any():
            return False
    if np.array_equal(_places(start), _places(goal)):
        return True
    left = np.abs(_places(sketch) - _places(goal)).max(initial=0)
    if start.count != goal.count:
        return bool(left <= _NEAR)
    # Beside a cliff the whole move is shorter than that, so the point must also have come half way, or beyond.
    way = _places(goal) - _places(start)
    return bool(left <= _NEAR and ((_places(sketch) - _places(start)) * way).sum() > (way * way).sum() / 2)


def has_same_effect(sketch: Sketch, start: Sketch, goal: Sketch) -> bool:
    """Whether the reader has brought about what the move does, by a move of their own."""
    effect = _effect(goal)
    return effect != _effect(start) and effect == _effect(sketch)


def _kind(sketch: Sketch) -> tuple[int, bool, bool]:
    return sketch.count, sketch.never_falls, sketch.service is None


def _settings(sketch: Sketch) -> Floats:
    stated = sketch.stated
    return np.array([stated.lipschitz[0], stated.mean, stated.threshold, stated.tolerance, *(sketch.service or ())])


def _places(sketch: Sketch) -> Floats:
    """The points (N, 2), in shares of the axes."""
    stated = sketch.stated
    return np.column_stack([stated.points[:, 0] / np.ptp(stated.ranges), stated.values / np.ptp(sketch.view)])


def _effect(sketch: Sketch) -> tuple[object, ...]:
    try:
        outcome = probability_up(bound(sketch.problem).proved)
    except (InconsistentData, UnreachableMean) as error:
        outcome = type(error).__name__
    return _kind(sketch), outcome
