"""Looking at candidates: a map of the gain, and the bound against every outcome of one shot."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from louq_core.analysis.budget import with_earlier_proof
from louq_core.analysis.executor import fan_out
from louq_core.analysis.parameters import usual_swing
from louq_core.analysis.planning.brackets import TRIAL_GAP, witness_survives
from louq_core.analysis.planning.campaign import Campaign, Trial, bound_if
from louq_core.analysis.planning.settling import LogForecast, SettlingForecast
from louq_core.analysis.slices import Grid, grid_through
from louq_core.arrays import Floats, Mask
from louq_core.bounds.solve import GAP
from louq_core.knowledge.problem import add_observation

# With service conditions a solve costs more, so fewer outcomes are tried.
_OUTCOMES, _SERVICE_OUTCOMES = 33, 13
# Cells along each side of a map. A map over one input has four times as many.
_COARSE_CELLS, _FINE_CELLS, _PROVED_CELLS = 16, 56, 15
# Where outcomes have no limit, those within so many times the response's swing tell the whole story.
_BLIND_SPAN = 1.5
# A bound that falls by less than this has moved only by rounding.
_NO_GAIN = 1e-9


@dataclass(frozen=True, eq=False)
class GainMap:
    """What a shot gains if it turns out as predicted; NaN where it is not known yet.

    A gain is a `proved` fall in the bound, or the stand-in's estimate: of that fall, or if it `settles`, of the
    undecided probability that the shot would settle. `allowed` marks what the rig's limits permit.
    """

    grid: Grid
    gains: Floats
    allowed: Mask
    proved: bool
    settles: bool = False


def gain_maps(
    campaign: Campaign, through: Floats, axes: Sequence[int], *, proved: bool, executor: Executor | None = None
) -> Iterator[GainMap]:
    """Ever better maps over one or two `axes`, with the other inputs held at `through`."""
    yield _stand_in_map(campaign, _grid(campaign, through, axes, _COARSE_CELLS))
    if proved:
        yield from _proved_maps(campaign, _grid(campaign, through, axes, _PROVED_CELLS), executor)
    else:
        yield _stand_in_map(campaign, _grid(campaign, through, axes, _FINE_CELLS))


def _grid(campaign: Campaign, through: Floats, axes: Sequence[int], cells: int) -> Grid:
    return grid_through(campaign.problem, through, axes, cells if len(axes) == 2 else 4 * cells)


def _stand_in_map(campaign: Campaign, grid: Grid) -> GainMap:
    points = grid.points.reshape(-1, len(campaign.problem.names))
    allowed = campaign.settings.within_limits(points).reshape(grid.shape)
    gains = campaign.forecast.gains(points).reshape(grid.shape)
    return GainMap(grid, gains, allowed, proved=False, settles=isinstance(campaign.forecast, SettlingForecast))


def _proved_maps(campaign: Campaign, grid: Grid, executor: Executor | None) -> Iterator[GainMap]:
    """The map again after each row's worth of cells is solved."""
    points = grid.points.reshape(-1, len(campaign.problem.names))
    allowed = campaign.settings.within_limits(points).reshape(grid.shape)
    gains = np.full(len(points), np.nan)
    for cell, after in enumerate(_proved_after(campaign, campaign.predicted_trials(points), TRIAL_GAP, executor)):
        gains[cell] = campaign.bound.proved - after
        if (cell + 1) % _PROVED_CELLS == 0:
            yield GainMap(grid, gains.reshape(grid.shape).copy(), allowed, proved=True)


def _proved_after(campaign: Campaign, trials: list[Trial], gap: float, executor: Executor | None) -> Iterator[float]:
    """The proved bound after each trial alone; NaN where it would refute the mean."""
    for result in fan_out(partial(bound_if, campaign.problem, campaign.error, gap=gap), trials, executor):
        yield np.nan if result is None else with_earlier_proof(campaign.problem, result, campaign.bound.proved).proved


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What a shot at `x` could show. Outcomes outside `possible` would contradict the slopes.

    Attributes:
        values: Outcomes in rising order, the predicted one among them, shape (n,).
        bounds: The proved bound after each; NaN where it would refute the mean.
        idle: Where the outcome gains nothing.
        settled: About how much probability the predicted outcome would make sure to pass, and sure to fail; None
            unless the study has service conditions, or a log that is planned from.
    """

    x: Floats
    before: float
    possible: tuple[float, float]
    predicted: float
    values: Floats
    bounds: Floats
    idle: Mask
    settled: tuple[float, float] | None = None

    @property
    def bound_if_predicted(self) -> float:
        return float(self.bounds[np.searchsorted(self.values, self.predicted)])


def outcomes(campaign: Campaign, x: Floats, executor: Executor | None = None) -> Outcomes:
    """The bound against every outcome of a shot at `x` (K,)."""
    before = campaign.bound
    lows, highs = campaign.forecast.interval(x[None])
    possible = (float(lows[0]), float(highs[0]))
    predicted = float(campaign.forecast.predicted(x[None])[0])
    span = _BLIND_SPAN * usual_swing(campaign.problem)
    start = possible[0] if np.isfinite(possible[0]) else predicted - span
    end = possible[1] if np.isfinite(possible[1]) else predicted + span
    count, gap = (_SERVICE_OUTCOMES, TRIAL_GAP) if campaign.problem.has_service else (_OUTCOMES, GAP)
    values = np.unique(np.append(np.linspace(start, end, count), predicted))
    survived = np.array([_witness_survives(campaign, Trial(x, value)) for value in values])
    trials = [Trial(x, float(value)) for value in values[~survived]]
    bounds = np.full(len(values), before.proved)
    bounds[~survived] = list(_proved_after(campaign, trials, gap, executor))
    idle = survived | (bounds >= before.attained - _NO_GAIN)
    settled = None
    forecast = campaign.forecast
    if isinstance(forecast, LogForecast) or (isinstance(forecast, SettlingForecast) and campaign.problem.has_service):
        passing, failing = forecast.settled(np.tile(x, (len(values), 1)), values)
        idle &= passing + failing == 0
        position = np.searchsorted(values, predicted)
        settled = (float(passing[position]), float(failing[position]))
    return Outcomes(x, before.proved, possible, predicted, values, bounds, idle, settled)


def _witness_survives(campaign: Campaign, trial: Trial) -> bool:
    """If so, the outcome cannot lower the bound, and needs no solve."""
    after = add_observation(campaign.problem, trial.x, trial.value, error=campaign.error)
    return witness_survives(campaign.bound, after)
