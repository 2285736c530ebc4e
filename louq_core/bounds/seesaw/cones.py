"""An envelope as a minimum of cones, and the short lists of cones that a node carries.

Every cone lies above the envelope, so no proof depends on which cones are chosen: leaving one out only loosens.
"""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cone_grid import ConeGrid
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.envelope import distance_blocks

# With many cones in few dimensions, a grid repays its cost after this many distances.
_GRID_FROM, _GRID_INPUTS, _GRID_AFTER = 300, 4, 10_000_000
# Canonical heights within reach of a failing point are below 1, so a cone this high never matters.
FAR = 4.0


class Cones:
    """The function min_i (tips_i + |x − sites_i|₁) on [0, widths]: Y⁺, or −Y⁻, or the distance to the data."""

    def __init__(self, widths: Floats, sites: Floats, tips: Floats) -> None:
        if not len(tips):
            sites, tips = np.zeros((1, sites.shape[1])), np.array([FAR])
        order = np.lexsort((tips, *sites.T))
        lowest_at_site = np.append(True, (sites[order[1:]] != sites[order[:-1]]).any(axis=1))
        self.sites, self.tips = sites[order[lowest_at_site]], tips[order[lowest_at_site]]
        self.sites_by_input = np.ascontiguousarray(self.sites.T)
        self._widths = widths
        self._distances_measured = 0
        self._grid: ConeGrid | None = None

    def lowest(self, points: Floats) -> tuple[Floats, Ints]:
        """The function's value at `points` (..., K), and the cone that gives it."""
        flat = points.reshape(-1, points.shape[-1])
        cone = self._lowest_cones(flat)
        value = self.tips[cone] + np.abs(flat - self.sites[cone]) @ np.ones(flat.shape[1])
        return value.reshape(points.shape[:-1]), cone.reshape(points.shape[:-1])

    def _lowest_cones(self, points: Floats) -> Ints:
        self._distances_measured += len(points) * len(self.tips)
        suits_a_grid = len(self.tips) >= _GRID_FROM and points.shape[1] <= _GRID_INPUTS
        if self._grid is None and suits_a_grid and self._distances_measured > _GRID_AFTER:
            self._grid = ConeGrid(self._widths, self.sites, self.tips)
        if self._grid is not None:
            return self._grid.lowest(points)
        cone = np.empty(len(points), dtype=np.intp)
        for rows, heights in distance_blocks(points, self.sites):
            heights += self.tips
            cone[rows] = heights.argmin(axis=1)
        return cone

    def shortlist(self, points: Floats, length: int) -> Ints:
        """The `length` cones that are lowest at each of a few `points` (..., K), or all if there are fewer."""
        heights = self.tips + np.abs(points[..., None, :] - self.sites).sum(axis=-1)
        return np.argsort(heights, axis=-1)[..., :length]


class Envelopes:
    """A canonical problem with its cones: `above` makes Y⁺, and `below` makes −Y⁻, the *depth*."""

    def __init__(self, form: Canonical) -> None:
        self.form = form
        self.above = Cones(form.widths, form.sites, form.upper)
        self.below = Cones(form.widths, form.sites, -form.lower)


def refreshed(listed: Ints, newcomer: Ints, worth: Floats | None = None) -> Ints:
    """The lists (..., W) with `newcomer` (...) in them, in place of the last or the least worthy."""
    ranked = listed if worth is None else np.take_along_axis(listed, np.argsort(-worth, axis=-1), axis=-1)
    known = (listed == newcomer[..., None]).any(axis=-1, keepdims=True)
    return np.where(known, ranked, np.concatenate([newcomer[..., None], ranked[..., :-1]], axis=-1))
