"""The greatest loss anywhere in the ranges: how far a model goes against the slopes between any two settings."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge.carry import Carry
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.peaks import Peak, halves, peaks, widest_swings
from louq_core.tolerances import SUM_ERROR

# One input is cut into so many strips, and each strip is halved so many times across the others: finely, and coarsely.
_STRIPS_AND_HALVINGS = ((4096, 0), (64, 6))
# The search for a bad pair tries so many in each of its rounds, ever nearer to the best.
_PAIRS, _PAIR_ROUNDS, _SHRINK = 512, 40, 0.8
# Branch and bound takes so many boxes in a round, and so many rounds for each of up to so many inputs.
_BOXES, _ROUNDS_FOR_EACH, _MOST_INPUTS = 32, 15, 3
# A loss that is too great is found to about this share of it, so that a remedy is not far too large.
_ROUGHLY = 0.01


@functools.lru_cache(maxsize=32)
def loss_ceiling(carry: Carry) -> float:
    """An upper limit. The way from x′ to x can be taken one input at a time, and r is a sum over the inputs."""
    steep = np.flatnonzero(carry.steep).tolist()
    return sum(min(_along(carry, axis, *sizes) for sizes in _STRIPS_AND_HALVINGS) for axis in steep) * (1 + SUM_ERROR)


def _along(carry: Carry, axis: int, strips: int, halvings: int) -> float:
    """The most that g can gain on r along one input, wherever the others are."""
    edges = np.linspace(carry.ranges[axis, 0], carry.ranges[axis, 1], strips + 1)
    low, high = np.repeat(carry.ranges.T[:, None], strips, axis=1)
    low[:, axis], high[:, axis], owners = edges[:-1], edges[1:], np.arange(strips)
    widths = np.ptp(carry.ranges, axis=1) * carry.formula.uses * (np.arange(len(carry.ranges)) != axis)
    for _ in range(halvings):
        if ((cuts := widest_swings(np.zeros(low.shape), low, high, widths)) < 0).any():
            break
        low, high, parents = halves(low, high, cuts)
        owners = owners[parents]
    value, slopes = carry.slopes_over(low, high)
    steps = np.diff(carry.rises.coordinate(axis, edges))[owners]
    least, greatest = carry.straight_slopes(axis)
    gains = [0.0]
    for steepest, allowed in ((slopes.high[:, axis], greatest), (-slopes.low[:, axis], -least)):
        if np.isfinite(allowed):
            # Where the slope has no limit, the value's own limits hold a strip's gain, also over a part of it.
            by_value = value.high - value.low + max(-allowed, 0.0) * steps
            on_strips = np.full(strips, -np.inf)
            by_slope = np.multiply(steepest - allowed, steps, where=steps > 0, out=np.zeros(len(steps)))
            np.maximum.at(on_strips, owners, np.minimum(by_slope, by_value))
            gains.append(_greatest_stretch(on_strips))
    return max(gains)


def _greatest_stretch(gains: Floats) -> float:
    """The greatest sum of neighbouring `gains`. A part of a strip gains no more than the whole, or than 0."""
    if not np.isfinite(gains).all():
        return np.inf
    sums = np.append(0.0, gains.cumsum())
    return float((sums - np.minimum.accumulate(sums)).max())


@functools.lru_cache(maxsize=16)
def greatest_loss(carry: Carry, room: float, within: float) -> Peak:
    """A bracket that shows whether the loss exceeds the `room`, if one can be had; at best `within` so much."""
    ceiling = loss_ceiling(carry)
    if ceiling <= room:
        return Peak(carry.ranges[:, 0], 0.0, ceiling)
    point = _bad_setting(carry)[None]
    found = Peak(point[0], float(_loss(carry, point, point, within, 0.0).low[0]), ceiling)
    axes = carry.steep | carry.formula.uses
    for tolerance in (max(within, _ROUGHLY * room / 2), within):
        if _is_settled(found, room) or axes.sum() > _MOST_INPUTS or (found.attained > room and tolerance == within):
            break
        search = _search(carry, max(room, found.attained * (1 + _ROUGHLY)), tolerance)
        for peak in itertools.islice(search, _ROUNDS_FOR_EACH * int(axes.sum())):
            found = max(found, peak, key=lambda each: each.attained)._replace(proved=min(found.proved, peak.proved))
            if _is_settled(found, room):
                break
    return found


def _search(carry: Carry, level: float, within: float) -> Iterator[Peak]:
    return peaks(
        lambda low, high: _loss(carry, low, high, within, level).high,
        lambda points: _loss(carry, points, points, within, level).low,
        carry.ranges,
        axes=carry.steep | carry.formula.uses,
        level=level,
        within=2 * within,
        boxes=_BOXES,
    )


def _is_settled(peak: Peak, room: float) -> bool:
    return peak.proved <= room or (peak.attained > room and peak.proved <= peak.attained * (1 + 2 * _ROUGHLY))


def _loss(carry: Carry, low: Floats, high: Floats, within: float, least: float) -> Interval:
    each = np.ones(len(low))
    return carry.loss_over(low, high, within=within, least=least * each, greatest=np.inf * each)


def _bad_setting(carry: Carry) -> Floats:
    """A setting with a great loss, from a seeded search over pairs. It proves nothing."""
    rng, (low, high), rises = np.random.default_rng(0), carry.ranges.T, carry.rises
    best, greatest = np.array([low + high, low + high]) / 2, -np.inf
    for reach in _SHRINK ** np.arange(_PAIR_ROUNDS):
        moves = reach * (high - low) * rng.normal(size=(2, _PAIRS, len(low))) * (rng.random((_PAIRS, len(low))) < 0.6)
        ends, starts = (best[:, None] + moves).clip(low, high)
        stays = ~carry.steep | (rng.random(ends.shape) < np.where(best[0] == best[1], 0.5, 0.1))
        starts = np.where(stays, ends, starts)
        steps = rises.coordinates(ends) - rises.coordinates(starts)
        losses = carry.sign * (carry.formula.at(ends) - carry.formula.at(starts))
        losses -= np.sum([rises.along(axis, steps[:, axis]) for axis in range(len(low))], axis=0)
        if losses.max() > greatest:
            best, greatest = np.array([ends[losses.argmax()], starts[losses.argmax()]]), float(losses.max())
    return np.asarray(best[0])
