"""The greatest value of a function over a box, by branch and bound, given upper limits on it over smaller boxes."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask

# Upper limits (n,) over boxes from their low and high corners (n, K), and values (n,) that are reached at points.
Over = Callable[[Floats, Floats], Floats]
At = Callable[[Floats], Floats]

_MOST_OPEN = 100_000
# An input that seems to matter less is cut all the same once it is so many times wider than the one that matters most:
# where the swings are only probed, and where they are bounded.
_PROBED_ASPECT, _BOUNDED_ASPECT = 2.0**8, 2.0**20
# An interval whose ends are in this ratio or more is cut at their geometric mean.
_MANY_TIMES = 16


class Peak(NamedTuple):
    """The function is `attained` or more at `point` (K,), and nowhere above `proved`."""

    point: Floats
    attained: float
    proved: float


class _Boxes(NamedTuple):
    """Their corners (n, K), upper `limits`, the best `values` seen in them, and the input to cut each along."""

    low: Floats
    high: Floats
    limits: Floats
    values: Floats
    cuts: Ints

    def only(self, chosen: Mask | Ints) -> "_Boxes":
        return _Boxes._make(field[chosen] for field in self)

    def joined(self, others: "_Boxes") -> "_Boxes":
        return _Boxes._make(map(np.concatenate, zip(self, others, strict=True)))


def peaks(
    over: Over,
    at: At,
    ranges: Floats,
    *,
    axes: Mask | None = None,
    level: float = -np.inf,
    within: float = 0.0,
    boxes: int = 128,
) -> Iterator[Peak]:
    """The bracket on the greatest value over `ranges` (K, 2) after each round of so many `boxes`.

    A box is closed once its limit is `level` or less, or `within` so much of the best value. Its limit still counts.
    Only the inputs marked in `axes` are cut.
    """
    widths = np.ptp(ranges, axis=1) * (1 if axes is None else axes)
    low, high = ranges.T[:1].copy(), ranges.T[1:].copy()
    corners, closed = _corners(ranges, widths > 0), -np.inf
    at_corners = at(corners)
    point, attained = corners[at_corners.argmax()], float(at_corners.max())
    new = _Boxes(low, high, np.full(1, np.inf), np.zeros(1), np.zeros(1, dtype=np.intp))
    open_boxes = new.only(np.zeros(1, dtype=bool))
    while True:
        # Many formulas fail at 0, which no halving may ever reach.
        tried = np.vstack([probes(new.low, new.high, widths > 0), np.clip(0.0, new.low, new.high)[None]])
        heights = at(tried.reshape(-1, len(ranges))).reshape(tried.shape[:2])
        if heights.max() > attained:
            point, attained = tried.reshape(-1, len(ranges))[heights.argmax()], float(heights.max())
        cuts = axes_to_cut(heights[:-1], new.low, new.high, widths)
        new = _Boxes(new.low, new.high, np.minimum(over(new.low, new.high), new.limits), heights.max(axis=0), cuts)
        open_boxes = open_boxes.joined(new)

        is_open = ~(open_boxes.limits <= max(level, attained + within)) & (open_boxes.cuts >= 0)
        if is_open.sum() > _MOST_OPEN:
            is_open &= open_boxes.values > np.median(open_boxes.values[is_open])
        closed = float(open_boxes.limits.max(where=~is_open, initial=closed))
        open_boxes = open_boxes.only(is_open)
        yield Peak(point, attained, float(open_boxes.limits.max(initial=closed)))
        if not is_open.any():
            return

        # High limits hold the proof up, and high values lead to the peak.
        is_taken = np.zeros(len(open_boxes.limits), dtype=bool)
        is_taken[np.argsort(-open_boxes.limits)[: boxes // 2]] = True
        is_taken[np.argsort(-open_boxes.values)[: boxes // 2]] = True
        taken, open_boxes = open_boxes.only(is_taken), open_boxes.only(~is_taken)
        low, high, parents = halves(taken.low, taken.high, taken.cuts)
        new = taken.only(parents)._replace(low=low, high=high)


def last_peak(steps: Iterator[Peak], rounds: int, enough: float = np.inf) -> Peak:
    """The bracket after so many `rounds` at most, or the first that attains more than `enough`."""
    for peak in itertools.islice(steps, rounds + 1):
        if peak.attained > enough:
            break
    return peak


def _corners(ranges: Floats, is_cut: Mask) -> Floats:
    ends = [both if cut else both[:1] for both, cut in zip(ranges.tolist(), is_cut, strict=True)]
    return np.array(list(itertools.product(*ends)))


def cut_points(low: Floats, high: Floats) -> Floats:
    """A point in the middle of each box."""
    spans_decades = (low > 0) & (high > _MANY_TIMES * low)
    middle = np.where(spans_decades, np.sqrt(np.abs(low)) * np.sqrt(np.abs(high)), low + (high - low) / 2)
    return np.asarray(middle.clip(low, high))


def probes(low: Floats, high: Floats, axes: Mask) -> Floats:
    """Each box's middle, and then the middles of its two faces across each of the A `axes`; shape (1 + 2A, n, K)."""
    points = np.repeat(cut_points(low, high)[None], 1 + 2 * int(axes.sum()), axis=0)
    for number, axis in enumerate(np.flatnonzero(axes)):
        points[1 + 2 * number, :, axis], points[2 + 2 * number, :, axis] = low[:, axis], high[:, axis]
    return points


def axes_to_cut(heights: Floats, low: Floats, high: Floats, widths: Floats) -> Ints:
    """For each box, the input along which the `heights` at its `probes` swing most; −1 if none has room for a cut.

    `widths` (K,) are those of the whole ranges, and 0 for an input that is not to be cut.
    """
    swings = np.zeros(low.shape)
    with np.errstate(invalid="ignore", over="ignore"):
        swings[:, widths > 0] = (np.abs(heights[1::2] - heights[0]) + np.abs(heights[2::2] - heights[0])).T
    return widest_swings(swings, low, high, widths, _PROBED_ASPECT)


def widest_swings(swings: Floats, low: Floats, high: Floats, widths: Floats, aspect: float = _BOUNDED_ASPECT) -> Ints:
    """`axes_to_cut`, from the `swings` (n, K). Among swings that are not finite, or all 0, the widest input is cut."""
    middle, each = cut_points(low, high), np.arange(len(low))
    has_room = (low < middle) & (middle < high) & (widths > 0)
    shares = np.where(has_room, (high - low) / np.where(widths > 0, widths, 1.0), 0.0)
    is_abrupt = has_room & ~np.isfinite(swings)
    swings = np.where(is_abrupt.any(axis=1, keepdims=True), shares * is_abrupt, np.where(has_room, swings, 0.0))
    swinging, widest = swings.argmax(axis=1), shares.argmax(axis=1)
    is_trusted = (swings[each, swinging] > 0) & (aspect * shares[each, swinging] > shares[each, widest])
    return np.where(shares.any(axis=1), np.where(is_trusted, swinging, widest), -1)


def halves(low: Floats, high: Floats, cuts: Ints, places: Floats | None = None) -> tuple[Floats, Floats, Ints]:
    """The two halves of each box whose entry in `cuts` is an input, and the box that each came from.

    They meet in the middle, or at the `places` (n, K).
    """
    parents = np.flatnonzero(cuts >= 0)
    low, high, each, axes = low[parents], high[parents], np.arange(len(parents)), cuts[parents]
    at = cut_points(low[each, axes], high[each, axes]) if places is None else places[parents, axes]
    left_high, right_low = high.copy(), low.copy()
    left_high[each, axes] = right_low[each, axes] = at
    return np.vstack([low, right_low]), np.vstack([left_high, high]), np.tile(parents, 2)
