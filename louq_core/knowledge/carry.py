"""Carrying a limit that follows the model along the slopes.

Let a quantity obey the slopes, and be at most g + c everywhere, where g is the model or its negative. From any setting
x′ it rises by at most T + r(x − x′). So at x it is also at most g(x) + c + T − loss(x), where

    loss(x) = the greatest g(x) − g(x′) − r(x − x′) over all x′ in the ranges.

The loss is 0 where g itself obeys the slopes. Any one x′ gives a lower limit on it, and that is all that a bound needs.
A witness needs an upper limit, which comes from branch and bound over x′.
"""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.formula.operations import LOG_OF_TEN
from louq_core.knowledge.formula.program import Formula
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.peaks import cut_points, halves, last_peak, peaks, widest_swings
from louq_core.knowledge.rises import Rises
from louq_core.tolerances import MODEL_TIE, ROUNDING

# The proof that the model obeys an input's slopes takes at most so many rounds.
_PROOF_ROUNDS = 40
# The search for a loss halves each input at most so many times, and keeps so many boxes of x′ for each x.
_HALVINGS, _MOST_SOURCES = 45, 128
_BLOCK = 4096


class _Sources(NamedTuple):
    """Boxes of x′, shape (m, K), each for the box of x that is its `owner`."""

    owners: Ints
    low: Floats
    high: Floats

    def only(self, chosen: Mask) -> "_Sources":
        return _Sources(self.owners[chosen], self.low[chosen], self.high[chosen])


@dataclass(frozen=True, eq=False)
class Carry:
    """g is `sign` × `formula`.

    Attributes:
        steep: The inputs along which g is not proved to obey the slopes. Along any other, moving x′ to x cannot lower
            g(x) − g(x′) − r(x − x′), so x′ stays there.
    """

    formula: Formula
    sign: int
    rises: Rises
    ranges: Floats
    steep: Mask

    def over(self, low: Floats, high: Floats) -> Interval:
        """Limits on g."""
        return iv.signed(self.sign, self.formula.over(*iv.as_typed(low, high)))

    def slopes_over(self, low: Floats, high: Floats) -> tuple[Interval, Interval]:
        """Limits on g, and on its slopes (n, K) along the coordinates."""
        value, slopes = self.formula.slopes_over(low, high)
        if (is_log := self.rises.logarithmic).any():
            with np.errstate(all="ignore"):
                scaled = iv.multiply(slopes, iv.multiply(Interval(low, high), LOG_OF_TEN))
            slopes = Interval(np.where(is_log, scaled.low, slopes.low), np.where(is_log, scaled.high, slopes.high))
        return iv.signed(self.sign, value), iv.signed(self.sign, slopes)

    def straight_slopes(self, axis: int) -> tuple[float, float]:
        """A least and a greatest slope that obey r. A line stays under a root if it does across the whole range."""
        ease = np.ptp(self.rises.coordinate(axis, self.ranges[axis])) ** (self.rises.exponents[axis] - 1)
        return float(-self.rises.down[axis] * ease), float(self.rises.up[axis] * ease)

    def loss_over(self, low: Floats, high: Floats, *, within: float, least: Floats, greatest: Floats) -> Interval:
        """Limits (n,) on the loss over boxes (n, K). A box outside the ranges must be a point.

        They come about as close as the box allows, or `within` so much. The search stops early where the loss is shown
        to be at most `least` (n,), or above `greatest` (n,).
        """
        loss = Interval(np.empty(len(low)), np.empty(len(low)))
        for start in range(0, len(low), _BLOCK):
            some = slice(start, start + _BLOCK)
            with np.errstate(all="ignore"):  # infinite slopes and limits are meant
                search = _Search(self, low[some], high[some])
                loss.low[some], loss.high[some] = search.run(within, least[some], greatest[some])
        return loss


def carry_of(formula: Formula, sign: int, rises: Rises, ranges: Floats) -> Carry:
    """Equal arguments give the same object, so that what was proved of it is not proved again."""
    columns = np.column_stack([rises.up, rises.down, rises.exponents, rises.logarithmic, rises.sizes, ranges])
    return _carry_of(formula, sign, tuple(map(tuple, columns.tolist())))


@functools.lru_cache(maxsize=32)
def _carry_of(formula: Formula, sign: int, columns: tuple[tuple[float, ...], ...]) -> Carry:
    up, down, exponents, logarithmic, sizes, low, high = np.array(columns).T
    rises = Rises(up, down, exponents, logarithmic > 0, sizes)
    carry = Carry(formula, sign, rises, np.column_stack([low, high]), steep=low < high)
    return replace(carry, steep=np.array([wide and not _obeys(carry, axis) for axis, wide in enumerate(low < high)]))


def _obeys(carry: Carry, axis: int) -> bool:
    """Whether g is proved to obey the slopes along one input, but for rounding."""
    least, greatest = carry.straight_slopes(axis)
    if np.isinf(greatest) and np.isinf(least):
        return True

    def excess(steepest: Floats, gentlest: Floats) -> Floats:
        sides = [steepest - greatest] if np.isfinite(greatest) else []
        if np.isfinite(least):
            sides.append(least - gentlest)
        return np.asarray(np.max(sides, axis=0))

    def over(low: Floats, high: Floats) -> Floats:
        slopes = carry.slopes_over(low, high)[1]
        return excess(slopes.high[:, axis], slopes.low[:, axis])

    def at(points: Floats) -> Floats:
        slopes = carry.slopes_over(points, points)[1]
        return excess(slopes.low[:, axis], slopes.high[:, axis])

    middle = cut_points(*carry.ranges.T)[None]
    typical = np.abs([greatest, least, *(end[0, axis] for end in carry.slopes_over(middle, middle)[1])])
    rounding = MODEL_TIE * float(typical.max(where=np.isfinite(typical), initial=0))
    search = peaks(over, at, carry.ranges, axes=carry.formula.uses, level=rounding)
    return last_peak(search, _PROOF_ROUNDS, enough=rounding).proved <= rounding


class _Search:
    """Branch and bound over x′, for n boxes of x at once."""

    def __init__(self, carry: Carry, low: Floats, high: Floats) -> None:
        self._carry, self._rises, self._low, self._high = carry, carry.rises, low, high
        self._start, self._end = carry.rises.coordinates(low), carry.rises.coordinates(high)
        self._value = carry.over(low, high)
        self._is_outside = (low < carry.ranges[:, 0]) | (high > carry.ranges[:, 1])
        # From outside the ranges, a root may make a far x′ better than the nearest.
        self._moves = carry.steep | (self._is_outside.any(axis=0) & (carry.rises.exponents < 1))

    def run(self, within: float, least: Floats, greatest: Floats) -> Interval:
        first, last = self._carry.ranges.T
        count = len(self._low)
        low = np.where(self._moves, first, self._low.clip(first, last))
        sources = _Sources(np.arange(count), low, np.where(self._moves, last, self._high.clip(first, last)))
        lower = np.where(self._is_outside.any(axis=1), -np.inf, 0.0)  # from x′ = x
        reached, upper = lower.copy(), lower.copy()
        for rounds_left in reversed(range(1 + _HALVINGS * int(self._moves.sum()))):
            limits = self._limit_by_slopes(sources)
            is_open = limits > np.maximum(least, lower)[sources.owners]
            np.maximum.at(upper, sources.owners[~is_open], limits[~is_open])
            sources, found, by_values, swings = self._examined(sources.only(is_open))
            owners, limits = sources.owners, np.minimum(limits[is_open], by_values)
            np.maximum.at(lower, owners, found.low)
            np.maximum.at(reached, owners, np.where(np.isfinite(found.low), found.high, -np.inf))

            enough = np.fmax(least, reached + np.fmax(within, (reached - lower) / 2))
            cuts = self._cuts(sources, swings)
            is_crowded = np.bincount(owners, minlength=count) > _MOST_SOURCES
            cuts[(limits <= enough[owners]) | (is_crowded | (lower > greatest))[owners] | (rounds_left == 0)] = -1
            np.maximum.at(upper, owners[cuts < 0], limits[cuts < 0])
            low, high, parents = halves(sources.low, sources.high, cuts, self._places(sources))
            sources = _Sources(owners[parents], low, high)
            if not len(parents):
                break
        return Interval(lower, np.maximum(upper, lower))

    def _steps(self, sources: _Sources, follows: Mask) -> Interval:
        """Limits (m, K) on x − x′ in coordinates. Where x′ `follows` x, it is x's nearest setting in the ranges."""
        start, end = self._start[sources.owners], self._end[sources.owners]
        first, last = self._rises.coordinates(sources.low), self._rises.coordinates(sources.high)
        is_zero = follows & ~self._is_outside[sources.owners]
        return Interval(np.where(is_zero, 0.0, start - last), np.where(is_zero, 0.0, end - first))

    def _rise(self, steps: Interval) -> Interval:
        """Limits on r, of which the greatest is rounded up."""
        terms = np.array([self._rises.over(k, steps.low[:, k], steps.high[:, k]) for k in range(len(self._moves))])
        sizes = self._rises.steepest_finite * (2 * self._rises.sizes) ** self._rises.exponents
        rounding = ROUNDING * (((steps.low != 0) | (steps.high != 0)) @ sizes)
        return Interval(terms[:, 0].sum(axis=0), terms[:, 1].sum(axis=0) + rounding)

    def _limit_by_slopes(self, sources: _Sources) -> Floats:
        """An upper limit (m,) from g's slopes between x and x′. It is exactly 0 or less where they obey the stated."""
        low = np.minimum(sources.low, self._low[sources.owners])
        slopes = self._carry.slopes_over(low, np.maximum(sources.high, self._high[sources.owners]))[1]
        steps, total = self._steps(sources, ~self._moves), np.zeros(len(low))
        for axis in range(len(self._moves)):
            # On either side of 0, slope × step − r(step) is convex, and so greatest at an end.
            ends = np.array([steps.low[:, axis], steps.high[:, axis], steps.low[:, axis].clip(0, None)])
            ends[2] = np.minimum(ends[2], ends[1])
            change = np.where(ends == 0, 0.0, ends * np.where(ends > 0, slopes.high[:, axis], slopes.low[:, axis]))
            rise = self._rises.along(axis, ends)
            total += np.where(np.isinf(rise), -np.inf, change - rise).max(axis=0)
        return np.where(np.isnan(total), -np.inf, total)  # an infinite r on one input outweighs all else

    def _examined(self, sources: _Sources) -> tuple[_Sources, Interval, Floats, Floats]:
        """The boxes, each cut down to a face where the loss is monotone across it. For each of them, limits on what one
        x′ in it gives, an upper limit on what any gives, and how much that may swing along each input.
        """
        value, slopes = self._carry.slopes_over(sources.low, sources.high)
        of_rise = Interval(*self._rises.slopes_between(*self._steps(sources, ~self._moves)))
        goes_up, goes_down = self._moves & (of_rise.low >= slopes.high), self._moves & (of_rise.high <= slopes.low)
        low = np.where(goes_up, sources.high, sources.low)
        sources = _Sources(sources.owners, low, np.where(goes_down, low, sources.high))
        own = Interval(self._value.low[sources.owners], self._value.high[sources.owners])

        middle = cut_points(sources.low, sources.high)
        x_low, x_high = self._low[sources.owners], self._high[sources.owners]
        follows = ~self._moves | ((x_low <= middle) & (middle <= x_high))
        first, last = self._carry.ranges.T
        probe = _Sources(
            sources.owners,
            np.where(follows, x_low.clip(first, last), middle),
            np.where(follows, x_high.clip(first, last), middle),
        )
        drop = iv.subtract(own, self._carry.over(probe.low, probe.high))
        rise = self._rise(self._steps(probe, follows))
        found = Interval(iv.subtract(drop, iv.exactly(rise.high)).low, drop.high - rise.low)

        coordinates = self._rises.coordinates([sources.low, middle, sources.high])
        reach = np.where(self._moves, np.diff(coordinates, axis=0).max(axis=0), 0.0)
        steepest = np.maximum(np.abs(of_rise.high - slopes.low), np.abs(of_rise.low - slopes.high))
        swings = np.where(reach > 0, reach * steepest, 0.0)
        at_middle = self._rise(self._steps(_Sources(sources.owners, middle, middle), ~self._moves))
        by_middle = drop.high - at_middle.low + swings.sum(axis=1)
        by_ends = own.high - value.low - self._rise(self._steps(sources, ~self._moves)).low
        limits = np.fmin(np.fmin(by_ends, by_middle), np.inf)
        return sources, found, limits, swings

    def _cuts(self, sources: _Sources, swings: Floats) -> Ints:
        """No box of x′ is cut narrower than its box of x."""
        is_wide = self._moves & (sources.high - sources.low > (self._high - self._low)[sources.owners])
        high = np.where(is_wide, sources.high, sources.low)
        return widest_swings(swings, sources.low, high, np.ptp(self._carry.ranges, axis=1))

    def _places(self, sources: _Sources) -> Floats:
        """r has a kink at x, so a box that holds an end of x's is cut there."""
        places = cut_points(sources.low, sources.high)
        for ends in (self._low[sources.owners], self._high[sources.owners]):
            places = np.where((sources.low < ends) & (ends < sources.high), ends, places)
        return places
