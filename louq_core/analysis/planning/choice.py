"""Choosing one shot: rank the settings by the stand-in, draw up a shortlist, and solve it."""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from louq_core.analysis.executor import fan_out
from louq_core.analysis.planning.campaign import Campaign, bound_if
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import scaled

_FROM_STAND_IN, _FROM_WITNESS = 4, 4
# The best setting is refined among so many neighbours, at each of these parts of the ranges.
_NEIGHBOURS, _RADII = 48, (0.1, 0.03)
# Favourites differ by this part of the greatest distance, so that they are not all on one peak.
_APART = 0.15
# A witness's point at the threshold still counts, as if it had this part of the greatest height.
_BASE_HEIGHT = 0.25
# Scores that agree to so many decimals tie, so that rounding does not pick the winner.
_SCORE_DECIMALS = 9
# A quick choice looks at every third setting of a pool that is larger than this.
_QUICK_POOL, _QUICK_STRIDE = 300, 3


def best_shot(campaign: Campaign, executor: Executor | None) -> Floats | None:
    """The winner of the shortlist; None if the rig has no setting left.

    The softened gain is added to the solved one, so that the plan advances where peaks tie and no one shot gains.
    """
    pool = campaign.unused(campaign.settings.pool)
    if not len(pool):
        return None
    gains = campaign.forecast.gains(pool)
    if not gains.any() and len(campaign.bound.witness.weights) == 1:
        return campaign.farthest_shot()  # neither the stand-in nor the witness points anywhere
    shortlist = np.unique(np.vstack([favourites(campaign, pool, gains), witness_targets(campaign)]), axis=0)
    trials = campaign.predicted_trials(shortlist)
    results = fan_out(partial(bound_if, campaign.problem, campaign.error), trials, executor)
    scores = campaign.forecast.gains(shortlist) - np.array([_middle(result) for result in results])
    return np.asarray(shortlist[scores.round(_SCORE_DECIMALS).argmax()])


def quick_shot(campaign: Campaign) -> Floats | None:
    """The stand-in's choice alone, among a part of the settings that changes from shot to shot."""
    pool = campaign.unused(campaign.settings.pool)
    if len(pool) > _QUICK_POOL:
        first = len(campaign.problem.values) % _QUICK_STRIDE
        pool = pool[first::_QUICK_STRIDE]
    gains = campaign.forecast.gains(pool)
    return pool[gains.argmax()] if gains.any() else campaign.farthest_shot()


def favourites(campaign: Campaign, pool: Floats, gains: Floats) -> Floats:
    """The best few of `pool` (M, K) by the stand-in's `gains` (M,), which lie apart from each other."""
    pool, gains = _refined(campaign, pool, gains)
    problem = campaign.problem
    sites = scaled(problem, pool)
    apart = _APART * float(np.ptp(problem.ranges, axis=1) @ problem.lipschitz)
    eligible = np.ones(len(pool), dtype=bool)
    chosen: list[int] = []
    while len(chosen) < _FROM_STAND_IN and eligible.any():
        best = int(np.where(eligible, gains, -np.inf).argmax())
        chosen.append(best)
        eligible &= np.abs(sites - sites[best]).sum(axis=1) > apart
    return pool[chosen]


def witness_targets(campaign: Campaign) -> Floats:
    """The allowed settings nearest to the witness's heaviest points, and to the envelopes' extremes."""
    witness = campaign.bound.witness
    heights = canonical(campaign.problem).to_heights(witness.values).clip(min=0)
    leverage = witness.weights * (heights + _BASE_HEIGHT * heights.max())
    heaviest = witness.points[np.argsort(-leverage, kind="stable")[:_FROM_WITNESS]]
    targets = np.vstack([campaign.forecast.highest, campaign.forecast.lowest, heaviest])
    return campaign.unused(campaign.settings.nearest(targets))


def _refined(campaign: Campaign, pool: Floats, gains: Floats) -> tuple[Floats, Floats]:
    """`pool` and its `gains`, with more settings around the best."""
    rng = np.random.default_rng(0)
    widths = np.ptp(campaign.problem.ranges, axis=1)
    for radius in _RADII:
        around = pool[gains.argmax()] + radius * widths * rng.normal(size=(_NEIGHBOURS, len(widths)))
        near = campaign.unused(campaign.settings.nearest(around))
        pool = np.vstack([pool, near])
        gains = np.append(gains, campaign.forecast.gains(near))
    return pool, gains


def _middle(result: Bound | None) -> float:
    """The best guide to P̂ where a bracket stays open. A shot that would refute the mean comes last."""
    return np.inf if result is None else (result.attained + result.proved) / 2
