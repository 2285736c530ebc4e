"""Choosing one shot: rank the settings by the stand-in, and where that is rough, solve a shortlist."""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from louq_core.analysis.budget import has_many_inputs
from louq_core.analysis.executor import fan_out
from louq_core.analysis.planning.campaign import Campaign, bound_if, spacing
from louq_core.analysis.planning.reach import ReachForecast
from louq_core.analysis.planning.settling import SettlingForecast
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.solve import GAP
from louq_core.knowledge.envelope import safe_side

_FROM_STAND_IN, _FROM_WITNESS = 4, 4
# With many inputs the stand-in's probes are sparse and a solve is dear, so it has only one favourite.
_FROM_SPARSE_STAND_IN = 1
# The best setting is refined among so many neighbours, at each of these parts of the ranges.
_NEIGHBOURS, _RADII = 48, (0.1, 0.03)
# Favourites differ by this part of the greatest distance, so that they are not all on one peak.
_APART = 0.15
# A witness's point at the threshold still counts, as if it had this part of the greatest height.
_BASE_HEIGHT = 0.25
# A shot crowds another if it has less than this part of the room that the farthest setting has.
_CROWDED = 0.25
# Scores that agree to so many decimals tie, so that rounding does not pick the winner.
_SCORE_DECIMALS = 9
# A quick choice looks at every third setting of a pool that is larger than this; with many inputs, at fewer.
_QUICK_POOL, _QUICK_STRIDE, _SPARSE_STRIDE = 300, 3, 16
# So many undecided runs are candidates themselves, since a thin undecided region holds few of the pool's settings.
_TARGETS, _QUICK_TARGETS = 400, 150


def best_shot(campaign: Campaign, executor: Executor | None) -> Floats | None:
    """None if the rig has no setting left."""
    pool = campaign.unused(campaign.settings.pool)
    if not len(pool):
        return None
    if isinstance(campaign.forecast, SettlingForecast):
        return _most_settling(campaign, campaign.forecast, pool, _TARGETS)
    return _winner_of_shortlist(campaign, pool, executor)


def _most_settling(campaign: Campaign, forecast: SettlingForecast, pool: Floats, targets: int) -> Floats | None:
    """Where no shot is predicted to settle anything, the prediction is best tested among the undecided runs."""
    near_runs = campaign.unused(campaign.settings.nearest(forecast.targets(targets)))
    pool = np.vstack([near_runs, pool])
    gains = forecast.gains(pool)
    if not gains.any():
        return forecast.least_explored(near_runs) if len(near_runs) else campaign.farthest_shot()
    pool, gains = _refined(campaign, pool, gains)
    return np.asarray(pool[(gains / gains.max()).round(_SCORE_DECIMALS).argmax()])


def _winner_of_shortlist(campaign: Campaign, pool: Floats, executor: Executor | None) -> Floats | None:
    """The softened gain is added to the solved one, so that the plan advances where peaks tie and no one shot gains."""
    gains = campaign.forecast.gains(pool)
    if not gains.any() and len(campaign.bound.witness.weights) <= 1:
        return campaign.farthest_shot()  # neither the stand-in nor the witness points anywhere
    shortlist = np.unique(np.vstack([favourites(campaign, pool, gains), witness_targets(campaign)]), axis=0)
    trials = campaign.predicted_trials(shortlist)
    to_solve = [n for n, trial in enumerate(trials) if not campaign.is_idle(trial)]
    if to_solve and has_many_inputs(campaign.problem):  # solves are dear, so the stand-in ranks those that may gain
        hopeful = shortlist[to_solve]
        return _uncrowded(campaign, hopeful[campaign.forecast.gains(hopeful).round(_SCORE_DECIMALS).argmax()])
    results = fan_out(partial(bound_if, campaign.problem, campaign.error), [trials[n] for n in to_solve], executor)
    after = np.full(len(trials), _middle(campaign.bound))
    after[to_solve] = [_middle(result) for result in results]
    scores = campaign.forecast.gains(shortlist) - after
    winner = int(scores.round(_SCORE_DECIMALS).argmax())
    if after[winner] < _middle(campaign.bound) - GAP:
        return np.asarray(shortlist[winner])
    return _uncrowded(campaign, shortlist[winner])


def _uncrowded(campaign: Campaign, point: Floats) -> Floats | None:
    """A shot that shows no gain of its own may still prepare one, unless it all but repeats another."""
    farthest = campaign.farthest_shot()
    if farthest is None:
        return point
    room, most_room = campaign.room(np.array([point, farthest]))
    return point if room >= _CROWDED * most_room else farthest


def quick_shot(campaign: Campaign) -> Floats | None:
    """The stand-in's choice alone, among a part of the settings that changes from shot to shot."""
    pool = campaign.unused(campaign.settings.pool)
    if len(pool) > _QUICK_POOL:
        is_sparse = isinstance(campaign.forecast, ReachForecast) and has_many_inputs(campaign.problem)
        stride = _SPARSE_STRIDE if is_sparse else _QUICK_STRIDE
        pool = pool[len(campaign.problem.values) % stride :: stride]
    if len(pool) and isinstance(campaign.forecast, SettlingForecast):
        return _most_settling(campaign, campaign.forecast, pool, _QUICK_TARGETS)
    gains = campaign.forecast.gains(pool)
    return pool[gains.argmax()] if gains.any() else campaign.farthest_shot()


def favourites(campaign: Campaign, pool: Floats, gains: Floats) -> Floats:
    """The best few of `pool` (M, K) by the stand-in's `gains` (M,), which lie apart from each other."""
    pool, gains = _refined(campaign, pool, gains)
    problem = campaign.problem
    sites = spacing(problem, pool)
    apart = _APART * float(np.ptp(spacing(problem, problem.ranges.T), axis=0).sum())
    eligible = np.ones(len(pool), dtype=bool)
    chosen: list[int] = []
    count = _FROM_SPARSE_STAND_IN if has_many_inputs(problem) else _FROM_STAND_IN
    while len(chosen) < count and eligible.any():
        best = int(np.where(eligible, gains, -np.inf).argmax())
        chosen.append(best)
        eligible &= np.abs(sites - sites[best]).sum(axis=1) > apart
    return pool[chosen]


def witness_targets(campaign: Campaign) -> Floats:
    """The allowed settings nearest to the witness's heaviest points, and to the envelopes' extremes."""
    witness, problem = campaign.bound.witness, campaign.problem
    heights = (safe_side(problem) * (witness.values - problem.threshold)).clip(min=0)
    leverage = witness.weights * (heights + _BASE_HEIGHT * heights.max(initial=0))
    targets = witness.points[np.argsort(-leverage, kind="stable")[:_FROM_WITNESS]]
    if isinstance(campaign.forecast, ReachForecast) and not (has_many_inputs(problem) and len(targets) > 1):
        targets = np.vstack([campaign.forecast.highest, campaign.forecast.lowest, targets])
    return campaign.unused(campaign.settings.nearest(targets))


def _refined(campaign: Campaign, pool: Floats, gains: Floats) -> tuple[Floats, Floats]:
    """`pool` and its `gains`, with more settings around the best."""
    rng = np.random.default_rng(0)
    rises = campaign.problem.rises
    low, high = rises.coordinates(campaign.problem.ranges.T)
    for radius in _RADII:
        steps = radius * (high - low) * rng.normal(size=(_NEIGHBOURS, len(low)))
        places = rises.coordinates(pool[gains.argmax()]) + steps
        around = np.column_stack([rises.value(axis, column) for axis, column in enumerate(places.T)])
        near = campaign.unused(campaign.settings.nearest(around))
        pool = np.vstack([pool, near])
        gains = np.append(gains, campaign.forecast.gains(near))
    return pool, gains


def _middle(result: Bound | None) -> float:
    """The best guide to P̂ where a bracket stays open. A shot that would refute the mean comes last."""
    return np.inf if result is None else (result.attained + result.proved) / 2
