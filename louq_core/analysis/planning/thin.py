"""Undecided runs where plain draws find few: a rare risk, or the slivers that many shots leave.

A run is a *level* from 0 to 1 for each input, so a box of levels has its volume for a probability. Boxes that are sure
to pass or to fail are dropped, the likeliest of the rest are halved, and runs are drawn from what is left.
"""

from typing import NamedTuple

import numpy as np

from louq_core.analysis.planning.fit import unit_coordinates
from louq_core.analysis.planning.runs import Runs, ServiceRuns
from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.problem import Problem, moving_inputs

# A box is halved while it has more than one part in so many of the probability that is left, and more than this.
_BOXES, _LEAST_MASS = 512, 1e-13
_MOST_ROUNDS = 60
_RUNS_IN_A_BOX = 16


class _Boxes(NamedTuple):
    """The levels from `low` to `high` (n, K), each in one of the `cases` (n,)."""

    low: Floats
    high: Floats
    cases: Ints

    @property
    def masses(self) -> Floats:
        return np.asarray((self.high - self.low).prod(axis=1))

    def only(self, chosen: Mask) -> "_Boxes":
        return _Boxes(self.low[chosen], self.high[chosen], self.cases[chosen])

    def joined(self, other: "_Boxes") -> "_Boxes":
        low, high = np.vstack([self.low, other.low]), np.vstack([self.high, other.high])
        return _Boxes(low, high, np.append(self.cases, other.cases))


def thin_runs(
    problem: Problem, service: ServiceRuns, deepest: Envelope, clearest: Envelope, rng: np.random.Generator
) -> Runs:
    """Runs at which both envelopes are 0 or more. In each case their weights sum to about the probability of that."""
    shape = (service.cases, len(problem.names))
    boxes = _Boxes(np.zeros(shape), np.ones(shape), np.arange(service.cases))
    for _ in range(_MOST_ROUNDS):
        widths = _widths(problem, service, boxes)
        to_halve = (boxes.masses > max(boxes.masses.sum() / _BOXES, _LEAST_MASS)) & widths.any(axis=1)
        if not to_halve.any():
            break
        halves = _halves(boxes.only(to_halve), widths[to_halve].argmax(axis=1))
        low, high = service.at(halves.low, halves.cases), service.at(halves.high, halves.cases)
        may_be_undecided = _may_reach_zero(deepest, low, high) & _may_reach_zero(clearest, low, high)
        boxes = boxes.only(~to_halve).joined(halves.only(may_be_undecided))
    owners = np.repeat(np.arange(len(boxes.cases)), _RUNS_IN_A_BOX)
    points = service.at(rng.uniform(boxes.low[owners], boxes.high[owners]), boxes.cases[owners])
    undecided = (deepest.at(points) >= 0) & (clearest.at(points) >= 0)
    owners = owners[undecided]
    return Runs(points[undecided], boxes.masses[owners] / _RUNS_IN_A_BOX, boxes.cases[owners])


def _widths(problem: Problem, service: ServiceRuns, boxes: _Boxes) -> Floats:
    """How much of each input's range the boxes span (n, K); 0 for an input that does not move the response."""
    low, high = (unit_coordinates(problem, service.at(levels, boxes.cases)) for levels in (boxes.low, boxes.high))
    return np.asarray((high - low) * moving_inputs(problem))


def _halves(boxes: _Boxes, axes: Ints) -> _Boxes:
    is_cut = np.arange(boxes.low.shape[1]) == axes[:, None]
    middle = (boxes.low + boxes.high) / 2
    lower = boxes._replace(high=np.where(is_cut, middle, boxes.high))
    return lower.joined(boxes._replace(low=np.where(is_cut, middle, boxes.low)))


def _may_reach_zero(envelope: Envelope, low: Floats, high: Floats) -> Mask:
    return envelope.over_boxes(low, high, level=0.0).high >= 0
