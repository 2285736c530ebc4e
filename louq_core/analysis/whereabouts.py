"""Where service lies on a slice: contours, lines, bands or dots, by what is known of each input."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from louq_core.analysis.settings import shown_records
from louq_core.analysis.slices import Grid
from louq_core.arrays import Floats
from louq_core.knowledge.marginals import Continuous, Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service import Facts

# The shares of runs that the contours hold.
SHARES = (0.5, 0.9, 0.99)
_RECORDS_DRAWN = 1500
_BINS = 30
# Densities that agree to so many decimals of the greatest are level.
_LEVEL_DECIMALS = 7


class Stretch(NamedTuple):
    """Part of one input's range, from `low` to `high`.

    By `kind`: a "value" that the input takes, or the "middle" of its distribution, with that `share` of runs; where
    its "mean" lies; a "spread" of the greatest standard deviation either side of that; or a stated share of runs,
    "at least" or "at most".
    """

    kind: Literal["value", "middle", "mean", "spread", "at least", "at most"]
    low: float
    high: float
    share: float = 0.0


@dataclass(frozen=True, eq=False)
class Whereabouts:
    """Service on a grid, whatever the inputs that it holds still.

    Attributes:
        stretches: For each of the grid's axes.
        records: The log's records that lie on the grid's axes within the ranges, shape (n, axes).
        denser: On a plane whose joint distribution is known, the share of runs that lie where it is denser than at
            each point. So its contour at 0.9 is the smallest region that holds 90% of runs.
        profile: On a line, how common each tick is in service or in the log, with 1 for the most common.
    """

    stretches: tuple[list[Stretch], ...]
    records: Floats
    denser: Floats | None = None
    profile: Floats | None = None

    @property
    def is_even(self) -> bool:
        """Whether service is as dense all over the plane, so that it has no contours."""
        return self.denser is not None and bool(self.denser.min() == self.denser.max())


def whereabouts(problem: Problem, grid: Grid) -> Whereabouts:
    axes, marginals = list(grid.axes), problem.marginals()
    records = shown_records(problem)[:, axes]
    low, high = problem.ranges[axes].T
    records = records[((low <= records) & (records <= high)).all(axis=1)]
    drawn = records[:: 1 + len(records) // _RECORDS_DRAWN]
    masses = [
        _tick_masses(marginal, ticks)
        for axis, ticks in zip(axes, grid.ticks, strict=True)
        if isinstance(marginal := marginals[axis], Continuous)
    ]
    if len(masses) == 2 and problem.independent:
        return Whereabouts(([], []), drawn, denser=_denser_share(np.outer(masses[1], masses[0])))
    stretches = tuple(_stretches(problem, axis) for axis in axes)
    if len(axes) == 1 and masses:
        return Whereabouts(([],), drawn, profile=masses[0] / masses[0].max())
    if len(axes) == 1 and len(records) and high[0] > low[0]:
        return Whereabouts(stretches, drawn, profile=_histogram(records[:, 0], grid.ticks[0]))
    return Whereabouts(stretches, drawn)


def _tick_masses(marginal: Continuous, ticks: Floats) -> Floats:
    """The probability around each tick. The two at the ends have half a cell, and are scaled up to a whole one."""
    edges = np.concatenate([ticks[:1], (ticks[1:] + ticks[:-1]) / 2, ticks[-1:]])
    masses = marginal.mass(edges[:-1], edges[1:])
    masses[[0, -1]] *= 2
    return masses


def _denser_share(masses: Floats) -> Floats:
    levels, level_of_cell = np.unique((masses / masses.max()).round(_LEVEL_DECIMALS), return_inverse=True)
    at_level = np.bincount(level_of_cell.ravel(), masses.ravel(), len(levels)) / masses.sum()
    return np.asarray((1 - at_level.cumsum())[level_of_cell].reshape(masses.shape))


def _histogram(values: Floats, ticks: Floats) -> Floats:
    edges = ticks[np.linspace(0, len(ticks) - 1, _BINS + 1).round().astype(int)]
    counts, _ = np.histogram(values, edges)
    return np.asarray(counts[edges[1:-1].searchsorted(ticks, "right")] / counts.max())


def _stretches(problem: Problem, axis: int) -> list[Stretch]:
    marginal, service = problem.marginals()[axis], problem.service[axis]
    if isinstance(marginal, Discrete):
        pairs = zip(marginal.values.tolist(), marginal.weights.tolist(), strict=True)
        return [Stretch("value", value, value, weight) for value, weight in pairs]
    if isinstance(marginal, Continuous):
        ends = [marginal.quantiles(np.array([1 - share, 1 + share]) / 2).tolist() for share in SHARES]
        return [Stretch("middle", low, high, share) for (low, high), share in zip(ends, SHARES, strict=True)]
    if not isinstance(service, Facts):
        return []
    first, last = problem.ranges[axis].tolist()
    return [
        found._replace(low=max(found.low, first), high=min(found.high, last))
        for found in _stated(service)
        if found.low <= last and found.high >= first
    ]


def _stated(facts: Facts) -> list[Stretch]:
    found = []
    if facts.mean is not None:
        found.append(Stretch("mean", *facts.mean))
        if facts.sd_at_most is not None:
            found.append(Stretch("spread", facts.mean[0] - facts.sd_at_most, facts.mean[1] + facts.sd_at_most))
    for share in facts.shares:
        if share.at_least > 0:
            found.append(Stretch("at least", *share.between, share.at_least))
        elif share.at_most < 1:
            found.append(Stretch("at most", *share.between, share.at_most))
    return found
