"""Looking at candidates: a map of the gain, and the bound against every outcome of one shot."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from louq_core.analysis.executor import fan_out
from louq_core.analysis.planning.batch import Campaign, bound_if
from louq_core.analysis.slices import Grid, grid_through
from louq_core.arrays import Floats, Mask
from louq_core.bounds.solve import GAP
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.problem import add_observation
from louq_core.knowledge.scenario import clearances

_OUTCOMES = 33


@dataclass(frozen=True, eq=False)
class GainMap:
    """How far the bound falls if a shot turns out as predicted; NaN where it is not known yet.

    The gains are `proved` ones, or the stand-in's estimates. `allowed` marks what the rig's limits permit.
    """

    grid: Grid
    gains: Floats
    allowed: Mask
    proved: bool


def gain_maps(
    campaign: Campaign, through: Floats, axes: Sequence[int], *, proved: bool, executor: Executor | None = None
) -> Iterator[GainMap]:
    """Ever better maps over one or two `axes`, with the other inputs held at `through`."""

    def blank(cells: int) -> tuple[Grid, Floats, Mask]:
        grid = grid_through(campaign.problem, through, axes, cells if len(axes) == 2 else 4 * cells)
        points = grid.points.reshape(-1, len(through))
        return grid, points, campaign.settings.within_limits(points).reshape(grid.shape)

    for cells in (16,) if proved else (16, 56):
        grid, points, allowed = blank(cells)
        yield GainMap(grid, campaign.forecast.gains(points).reshape(grid.shape), allowed, proved=False)
    if proved:
        grid, points, allowed = blank(15)
        gains = np.full(len(points), np.nan)
        shots = list(zip(points, map(float, campaign.forecast.predicted(points)), strict=True))
        for n, after in enumerate(fan_out(partial(bound_if, campaign.problem, campaign.error), shots, executor)):
            gains[n] = max(0.0, campaign.bound.proved - after.proved) if after else np.nan
            if (n + 1) % 15 == 0:
                yield GainMap(grid, gains.reshape(grid.shape).copy(), allowed, proved=True)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What a shot at `x` could show. Outcomes outside `possible` would contradict the slopes.

    Attributes:
        values: Outcomes in rising order, the predicted one among them, shape (n,).
        bounds: The proved bound after each; NaN where it would refute the mean.
        idle: Where the outcome gains nothing.
    """

    x: Floats
    before: float
    possible: tuple[float, float]
    predicted: float
    values: Floats
    bounds: Floats
    idle: Mask

    @property
    def bound_if_predicted(self) -> float:
        return float(self.bounds[np.searchsorted(self.values, self.predicted)])


def outcomes(campaign: Campaign, x: Floats, executor: Executor | None = None) -> Outcomes:
    problem, before = campaign.problem, campaign.bound
    low, high = (float(end[0]) for end in campaign.forecast.interval(x[None]))
    predicted = float(campaign.forecast.predicted(x[None])[0])
    # With no data any outcome is possible, and those within one swing of the mean tell the whole story.
    swing = 1.5 * canonical(problem).unit
    start, end = (low, high) if np.isfinite(low) else (predicted - swing, predicted + swing)
    values = np.unique(np.append(np.linspace(start, end, _OUTCOMES), predicted))
    # An outcome that the witness survives cannot lower the bound, and needs no solve.
    idle = np.array(
        [
            clearances(add_observation(problem, x, value, error=campaign.error), before.witness)[-1] >= -1
            for value in values
        ]
    )
    bounds = np.full(len(values), before.proved)
    results = fan_out(
        partial(bound_if, problem, campaign.error, gap=GAP), [(x, float(value)) for value in values[~idle]], executor
    )
    bounds[~idle] = [min(result.proved, before.proved) if result else np.nan for result in results]
    return Outcomes(x, before.proved, (low, high), predicted, values, bounds, idle | (bounds >= before.attained - 1e-9))
