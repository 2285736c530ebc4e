"""What the other solvers add to a chain whose links stay in their ranges: a bound and a witness that use a mean."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.chain.link import LinkAxis
from louq_core.bounds.chain.pauses import Pausing
from louq_core.bounds.chain.placing import Placing
from louq_core.bounds.chain.search import Bracket
from louq_core.bounds.pauses import with_pauses
from louq_core.bounds.response.band import SIDES
from louq_core.bounds.service.grid import Strips
from louq_core.bounds.service.mean_witness import MeanGrid, candidates, free_inputs, points_for
from louq_core.knowledge.chain import varies_independently
from louq_core.knowledge.correlations import allow_independence
from louq_core.knowledge.envelope import envelopes, safe_side
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service import Facts, Share

# The band is found at about so many more edges, to this tolerance, and so many shares on each side are taken from it.
_MORE_EDGES, _HALVINGS, _TOLERANCE, _SHARES = 40, 12, 1 / 256, 8
_HIGHEST_SHARE = 0.9
# The same tolerance for a link that is a chain itself, and so narrows slowly.
_DEEP_TOLERANCE = 1 / 16
# Shares are eased by this much, so that a distribution that fits them all can be found despite rounding.
_EASED = 1e-6
# A witness's grid has about so many cells, and no more than this along one input.
_GRID_CELLS, _MOST_CELLS_EACH = 20_000, 200
# Its links move so much of their weight from where runs can fail to where the response helps the mean most.
_MOVED = (0.0, 1.0, 0.5, 0.25, 0.75, 0.125, 0.875)
_A_LITTLE = 0.01


def with_links_as_facts(problem: Problem, links: Sequence[LinkAxis]) -> Pausing[Problem]:
    """A problem with no links that allows every scenario of this one. Inputs that share one make all dependent."""
    service = list(problem.service)
    for link in links:
        service[link.axis] = None if link.is_muted else _facts_of((yield from filled(link)))
    return problem.replace(service=service, independent=varies_independently(problem))


def filled(link: LinkAxis) -> Pausing[LinkAxis]:
    """A copy whose band is known on both sides of each edge, with more edges where it is steepest."""
    link, enough = link.copy(), len(link.edges) + _MORE_EDGES
    tolerance = _TOLERANCE if link.depth == 1 else _DEEP_TOLERANCE
    yield from link.measure_mean(tolerance)
    for halvings in range(_HALVINGS + 1):
        for side in SIDES:
            yield from link.measure(side, np.ones(len(link.edges)), tolerance)
        if len(link.edges) >= enough or halvings == _HALVINGS:
            break
        steps = link.bands()[0].steps
        areas = np.diff(steps.at_most + steps.at_least) * np.diff(link.edges)
        link.cut(1 + np.flatnonzero(areas >= areas.max() / 2), 2)
    return link


def _facts_of(link: LinkAxis) -> Facts:
    shares = []
    for side in SIDES:
        inward = 1 if side == "below" else -1
        thresholds, at_most = link.edges[1:-1][::inward], link.tail(side)[1][1:-1][::inward]
        for edge in _spread_over(at_most):
            between = (-math.inf, float(thresholds[edge])) if side == "below" else (float(thresholds[edge]), math.inf)
            shares.append(Share(between, at_most=float(at_most[edge]) + _EASED))
    low, high = link.edges[[0, -1]].tolist()
    least, greatest = np.clip(link.bands()[0].mean, low, high).tolist()
    room = _EASED * (high - low)
    return Facts((max(low, least - room), min(high, greatest + room)), None, tuple(shares))


def _spread_over(at_most: Floats) -> list[int]:
    """A few positions in rising probabilities: the last under each of some levels, of which small ones matter most."""
    levels = np.linspace(0, _HIGHEST_SHARE**0.5, _SHARES) ** 2
    return [position for position in np.unique(at_most.searchsorted(levels, "right") - 1).tolist() if position >= 0]


def mean_witnesses(problem: Problem, links: Sequence[LinkAxis], hopes: Sequence[Floats]) -> Iterator[Bracket]:
    """What a scenario that meets the mean attains, after each step. `hopes` are those of a search on the `links`."""
    if not allow_independence(problem.correlations):
        return
    count = int(np.clip(_GRID_CELLS ** (1 / len(problem.names)), 2, _MOST_CELLS_EACH))
    chained = {link.axis for link in links}
    inputs = [part for part in free_inputs(problem, count) if part.axis not in chained]
    points = {part.axis: points_for(part, np.zeros(0), count) for part in inputs}
    start = {part.axis: part.fitting for part in inputs}
    choices = []
    for coarse in links:
        link = yield from with_pauses(filled(coarse), lambda is_waiting: Bracket(0.0, 1.0, is_waiting))
        fails = hopes[link.axis][coarse.edges.searchsorted(np.append(link.edges, np.inf))]
        helps = _helps_mean(problem, link)
        choices.append((link, link.place(fails + _A_LITTLE * helps), link.place(helps)))
    for moved in _MOVED:
        given = {
            link.axis: _strips(problem, link, failing.mixed(helping, moved), count)
            for link, failing, helping in choices
        }
        grid = MeanGrid(problem, count, points, given)
        for _ in grid.measure():
            yield Bracket(0.0, 1.0)
        for candidate in candidates(grid, inputs, start, None):
            yield Bracket(0.0 if candidate.shortfall > 0 else candidate.probability, 1.0)


def _helps_mean(problem: Problem, link: LinkAxis) -> Floats:
    """A guess, from 0 to 1, of how far each cell lets the response go to the safe side."""
    points = np.tile(problem.ranges.mean(axis=1), (len(link.edges) - 1, 1))
    points[:, link.axis] = (link.edges[:-1] + link.edges[1:]) / 2
    floor, top = envelopes(problem, points)
    heights = top if safe_side(problem) > 0 else -floor
    is_finite = np.isfinite(heights)
    if not is_finite.any() or not (spread := np.ptp(heights[is_finite])):
        return np.pad(np.where(is_finite, 0.5, 1.0), 1)
    return np.pad(np.minimum((heights - heights[is_finite].min()) / spread, 1), 1)


def _strips(problem: Problem, link: LinkAxis, placing: Placing, count: int) -> Strips:
    """At most `count` strips that hold the placing. Neighbouring runs are joined, which only widens them."""
    level_below = placing.weights.cumsum() - placing.weights
    starts = np.unique((level_below * count).astype(int), return_index=True)[1]
    if len(placing.weights) <= count:
        starts = np.arange(len(placing.weights))
    first, last = np.minimum.reduceat(placing.first, starts), np.maximum.reduceat(placing.last, starts)
    low, high = link.edges[np.maximum(first - 1, 0)], link.edges[np.minimum(last, len(link.edges) - 1)]
    between = Strips.between(problem.rises, link.axis, low, high)
    return Strips(between.low, between.high, np.add.reduceat(placing.weights, starts))
