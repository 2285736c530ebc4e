"""A plane over the model's clip, once it is carried along the slopes.

What the slopes limit is at most g + c everywhere, where g is the model or its negative. So at x it is also at most
g(x′) + c + T + r(x − x′), for any *source* x′. Along some inputs the source *follows* x; elsewhere it is fixed.
"""

from dataclasses import replace

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.modelled.planes import ModelOnBoxes, Planes, at_places, cone_ends
from louq_core.knowledge.carry import Carry
from louq_core.knowledge.envelope import Envelope, range_size
from louq_core.knowledge.problem import Problem
from louq_core.tolerances import EVALUATION_ERROR

# Along each input, a source is sought among so many settings, and then so many times between the best one's neighbours.
_SETTINGS, _ZOOMS = 17, 8


def carried_planes(problem: Problem, carry: Carry, cones: Envelope, low: Floats, high: Floats) -> Planes:
    """One plane on each box (n, K) over g(x′) + T + r(x − x′), with g measured from the threshold."""
    sources, follows = _sources(carry, at_places(carry.rises, low, high, 0.5))
    model = ModelOnBoxes(problem, np.where(follows, low, sources), np.where(follows, high, sources))
    tips = np.full(len(low), problem.tolerance + EVALUATION_ERROR * range_size(problem))
    from_sources = replace(cones, sites=carry.rises.coordinates(sources), tips=tips, flat=follows)
    ends = carry.rises.coordinates(low), carry.rises.coordinates(high)
    rises = Planes.chords(tips[:, None], *cone_ends(from_sources, *ends, np.arange(len(low))[:, None]))
    return model.planes(carry.sign).lowest().plus(rises)


def carried_guesses(carry: Carry, points: Floats) -> Floats:
    """About the least g(x′) + r(x − x′) at `points` (n, K); +∞ where that is g(x) itself. It proves nothing."""
    sources, follows = _sources(carry, points)
    steps = carry.rises.coordinates(points) - carry.rises.coordinates(sources)
    rises = sum(carry.rises.along(axis, steps[:, axis]) for axis in range(points.shape[1]))
    return np.where(follows.all(axis=1), np.inf, carry.sign * carry.formula.at(sources) + rises)


def _sources(carry: Carry, points: Floats) -> tuple[Floats, Mask]:
    """Sources (n, K) that give low limits at `points`, and where they follow them. Any would be valid."""
    sources, each, rises = points.copy(), np.arange(len(points)), carry.rises
    for axis in np.flatnonzero(carry.steep).tolist() * min(2, int(carry.steep.sum())):
        first, last = (np.full(len(points), end) for end in carry.ranges[axis])
        trials = np.repeat(sources[:, None], _SETTINGS + 2, axis=1)
        for _ in range(_ZOOMS):
            settings = np.linspace(first, last, _SETTINGS, axis=1).clip(*carry.ranges[axis])
            trials[..., axis] = np.column_stack([points[:, axis], sources[:, axis], settings])
            steps = rises.coordinate(axis, points[:, axis, None]) - rises.coordinate(axis, trials[..., axis])
            limits = carry.sign * carry.formula.at(trials) + rises.along(axis, steps)
            sources[:, axis] = trials[each, limits.argmin(axis=1), axis]
            best = limits[:, 2:].argmin(axis=1)
            first, last = settings[each, (best - 1).clip(min=0)], settings[each, (best + 1).clip(max=_SETTINGS - 1)]
    return sources, sources == points
