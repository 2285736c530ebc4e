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
    limits, values = over(low, high), np.zeros(1)
    point, attained = _best(at, _corners(ranges, widths > 0), low[0], -np.inf)
    closed = -np.inf
    while True:
        is_open = ~(limits <= max(level, attained + within))
        if is_open.sum() > _MOST_OPEN:
            is_open &= values > np.median(values[is_open])
        closed = float(limits.max(where=~is_open, initial=closed))
        low, high, limits, values = low[is_open], high[is_open], limits[is_open], values[is_open]
        yield Peak(point, attained, float(limits.max(initial=closed)))
        if not len(limits):
            return

        # High limits hold the proof up, and high values lead to the peak.
        taken = np.zeros(len(limits), dtype=bool)
        taken[np.argsort(-limits)[: boxes // 2]] = taken[np.argsort(-values)[: boxes // 2]] = True
        probed = probes(low[taken], high[taken], widths > 0)
        heights = at(probed.reshape(-1, len(ranges))).reshape(probed.shape[:2])
        if heights.max() > attained:
            point, attained = probed.reshape(-1, len(ranges))[heights.argmax()], float(heights.max())
        cuts = axes_to_cut(heights, low[taken], high[taken], widths)
        closed = float(limits[taken].max(where=cuts < 0, initial=closed))
        new_low, new_high, parents = halves(low[taken], high[taken], cuts)
        new_values = at(cut_points(new_low, new_high))
        point, attained = _best(at, np.clip(0.0, new_low, new_high), point, attained)
        limits = np.append(limits[~taken], np.minimum(over(new_low, new_high), limits[taken][parents]))
        low, high = np.vstack([low[~taken], new_low]), np.vstack([high[~taken], new_high])
        values = np.append(values[~taken], new_values)


def last_peak(steps: Iterator[Peak], rounds: int, enough: float = np.inf) -> Peak:
    """The bracket after so many `rounds` at most, or the first that attains more than `enough`."""
    for peak in itertools.islice(steps, rounds + 1):
        if peak.attained > enough:
            break
    return peak


def _corners(ranges: Floats, is_cut: Mask) -> Floats:
    ends = [both if cut else both[:1] for both, cut in zip(ranges.tolist(), is_cut, strict=True)]
    return np.array(list(itertools.product(*ends)))


def _best(at: At, points: Floats, point: Floats, attained: float) -> tuple[Floats, float]:
    values = at(points)
    return (points[values.argmax()], float(values.max())) if (values > attained).any() else (point, attained)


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
