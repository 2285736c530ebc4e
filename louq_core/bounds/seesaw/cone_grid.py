"""A grid over the box whose cells each list the few cones that can be lowest in them."""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.tolerances import LEAST_DIVISOR

_MOST_ENTRIES = 1 << 20
_MOST_CELLS = 1 << 15
_SHORT_ENOUGH = 6


class ConeGrid:
    """Finds the lowest of many cones tips + |x − sites|₁, for x in [0, widths], without visiting them all.

    The grid is halved again and again. A cone is dropped from a cell when it nowhere dips below the cone
    that is lowest at the centre. That test is exact: along each input the two differ monotonically.
    No proof rests on it, since any cone at all lies above the lowest.
    """

    def __init__(self, widths: Floats, sites: Floats, tips: Floats) -> None:
        self._axes, self._tips = np.ascontiguousarray(sites.T), tips
        self._size, self._halvings = np.maximum(widths, LEAST_DIVISOR), np.zeros(len(widths), dtype=np.intp)
        # The cells' lists stand end to end in `_cones`, and `_lengths` says how long each is.
        places = np.zeros((len(widths), 1), dtype=np.intp)
        self._cones, self._lengths = np.arange(len(tips)), np.array([len(tips)])
        while self._worth_halving():
            axis = int(self._size.argmax())
            self._size[axis] /= 2
            self._halvings[axis] += 1
            places = np.tile(places, 2)
            places[axis] = 2 * places[axis] + np.repeat([0, 1], len(self._lengths))
            self._cones, self._lengths = np.tile(self._cones, 2), np.tile(self._lengths, 2)
            self._drop_hidden(self._size[:, None] * places)
        self._starts = self._lengths.cumsum() - self._lengths
        self._cell_at = np.argsort(np.ravel_multi_index(tuple(places), 1 << self._halvings))

    def _worth_halving(self) -> bool:
        cells, entries = len(self._lengths), len(self._cones)
        return cells < _MOST_CELLS and _SHORT_ENOUGH * cells < entries < _MOST_ENTRIES

    def _drop_hidden(self, lows: Floats) -> None:
        """Shorten the lists of the cells whose low corners are `lows` (K, cells)."""
        cones, lengths = self._cones, self._lengths
        best = self._lowest_of(lows + self._size[:, None] / 2, cones, lengths)
        lead = self._tips[cones] - np.repeat(self._tips[best], lengths)
        for axis, low, size in zip(self._axes, lows, self._size, strict=True):
            site, start, end = axis[cones], np.repeat(low, lengths), np.repeat(low + size, lengths)
            at_start, at_end = (np.repeat(np.abs(x - axis[best]), lengths) for x in (low, low + size))
            lead += np.minimum(np.abs(start - site) - at_start, np.abs(end - site) - at_end)
        kept = (lead < 0) | (cones == np.repeat(best, lengths))
        self._cones, self._lengths = (cones[kept], np.add.reduceat(kept, lengths.cumsum() - lengths, dtype=np.intp))

    def lowest(self, points: Floats) -> Ints:
        """The lowest cone at each of `points` (M, K)."""
        places = (points / self._size).astype(np.intp)
        cells = self._cell_at[np.ravel_multi_index(tuple(places.T), 1 << self._halvings, mode="clip")]
        lengths = self._lengths[cells]
        entries = np.repeat(self._starts[cells] - (lengths.cumsum() - lengths), lengths)
        return self._lowest_of(points.T, self._cones[entries + np.arange(len(entries))], lengths)

    def _lowest_of(self, points: Floats, cones: Ints, lengths: Ints) -> Ints:
        """For each of `points` (K, M), the lowest of its run of `lengths` (M,) among `cones`."""
        heights, starts = self._tips[cones], lengths.cumsum() - lengths
        for axis, coordinate in zip(self._axes, points, strict=True):
            heights += np.abs(np.repeat(coordinate, lengths) - axis[cones])
        is_lowest = heights == np.repeat(np.minimum.reduceat(heights, starts), lengths)
        lowest: Ints = np.maximum.reduceat(np.where(is_lowest, cones, 0), starts)
        return lowest
