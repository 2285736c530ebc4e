"""Witnesses for many inputs, from problems in which all but a few are pinned. Nothing here proves anything."""

import itertools
from collections.abc import Iterator

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.seesaw.witness import Incumbent
from louq_core.knowledge.canonical import Canonical, canonical

_FEWEST_FREE = 3
# Even the narrowest input is left free now and then: its odds are at least this part of the average's.
_LEAST_ODDS = 0.1


def faces(form: Canonical, incumbent: Incumbent, troughs: Floats, peaks: Floats, most_free: int) -> Iterator[Canonical]:
    """An endless, seeded series of faces of the box, through the witness or through the best dependent pair.

    That pair is the last row of `troughs` and of `peaks`, which are read afresh for each face.
    """
    rng, problem = np.random.default_rng(0), form.problem
    if form.metric.can_be_negative and np.isfinite(problem.limits).any():
        return  # a face would forget the limits that the slopes carry to it from the rest of the box
    odds = form.widths + _LEAST_ODDS * form.widths.mean()
    for free_count in itertools.cycle((_FEWEST_FREE, most_free)):
        trough, peak = form.to_inputs(np.array([troughs[-1], peaks[-1]]))
        heaviest = incumbent.scenario.points[incumbent.scenario.weights.argmax()]
        anchors = (heaviest, trough, trough + rng.random() * (peak - trough))
        anchor = anchors[rng.integers(len(anchors))].clip(*problem.ranges.T)
        ranges = np.column_stack([anchor, anchor])
        free = form.live[rng.choice(len(odds), free_count, replace=False, p=odds / odds.sum())]
        ranges[free] = problem.ranges[free]
        yield canonical(problem.replace(ranges=ranges))
