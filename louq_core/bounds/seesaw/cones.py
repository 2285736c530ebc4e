"""An envelope as a minimum of cones, and the short lists of cones that a node carries.

Every cone lies above the envelope, so no proof depends on which cones are chosen: leaving one out only loosens.
"""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cone_grid import ConeGrid
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.envelope import distance_blocks
from louq_core.knowledge.metric import FAR, CanonicalEnvelope
from louq_core.knowledge.rises import row_blocks
from louq_core.tolerances import EVALUATION_ERROR

# With many cones in few dimensions, a grid repays its cost after this many distances.
_GRID_FROM, _GRID_INPUTS, _GRID_AFTER = 300, 4, 10_000_000


class Cones:
    """The function min_i (tips_i + r(x − sites_i)) on [0, widths]: Y⁺, or −Y⁻, or the distance to the data.

    A cone does not rise along the inputs that `flat` (N, K) marks. With no cone the function is FAR or more.
    """

    def __init__(self, widths: Floats, envelope: CanonicalEnvelope) -> None:
        self.metric = metric = envelope.rises
        if not len(envelope.tips):
            origin = np.zeros((1, len(widths)))
            envelope = CanonicalEnvelope(metric, origin, np.array([FAR]), np.full(origin.shape, not metric.is_distance))
        shapes = np.hstack([envelope.sites, envelope.flat])
        order = np.lexsort((envelope.tips, *shapes.T))
        lowest_of_shape = np.append(True, (shapes[order[1:]] != shapes[order[:-1]]).any(axis=1))
        self._envelope = kept = envelope.only(order[lowest_of_shape])
        self.sites, self.tips, self.flat, self.is_plain = kept.sites, kept.tips, kept.flat, kept.is_plain
        self.sites_by_input = np.ascontiguousarray(self.sites.T)
        self._widths = widths
        self._distances_measured = 0
        self._grid: ConeGrid | None = None

    def terms(self, points: Floats, cones: Ints) -> Floats:
        """What each input adds to the tips of `cones` (...) at `points` (..., K)."""
        terms = self.metric.terms(points - self.sites[cones])
        return terms if self.is_plain else np.where(self.flat[cones], 0.0, terms)

    def greatest(self, low: Floats, high: Floats, cones: Ints) -> Floats:
        """The greatest value of `cones` (...) on boxes (..., K), rounded up. Each term is greatest at an end."""
        terms = np.maximum(self.terms(low, cones), self.terms(high, cones))
        size = 1 + np.abs(self.tips[cones]) + np.abs(terms).sum(axis=-1)
        return np.asarray(self.tips[cones] + terms.sum(axis=-1) + EVALUATION_ERROR * size)

    def lid(self) -> float:
        """A bound on the function all over [0, widths]: that of the cone that rises least."""
        return float(self.greatest(0 * self._widths, self._widths, np.arange(len(self.tips))).min())

    def lowest(self, points: Floats) -> tuple[Floats, Ints]:
        """The function's value at `points` (..., K), and the cone that gives it."""
        listed = points.reshape(-1, points.shape[-1])
        cone = self._lowest_plain_cones(listed) if self.is_plain else self._lowest_shaped_cones(listed)
        value = self.tips[cone] + self.terms(listed, cone) @ np.ones(listed.shape[1])
        return value.reshape(points.shape[:-1]), cone.reshape(points.shape[:-1])

    def _lowest_shaped_cones(self, points: Floats) -> Ints:
        cone = np.empty(len(points), dtype=np.intp)
        for rows in row_blocks(len(points), len(self.tips)):
            cone[rows] = self._envelope.cones_at(points[rows]).argmin(axis=1)
        return cone

    def _lowest_plain_cones(self, points: Floats) -> Ints:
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
        heights = self.tips + self.terms(points[..., None, :], np.arange(len(self.tips))).sum(axis=-1)
        return np.argsort(heights, axis=-1)[..., :length]


class Envelopes:
    """A canonical problem with its cones: `above` makes Y⁺, and `below` makes −Y⁻, the *depth*."""

    def __init__(self, form: Canonical) -> None:
        self.form = form
        self.above = Cones(form.widths, form.above)
        self.below = Cones(form.widths, form.below)


def refreshed(listed: Ints, newcomer: Ints, worth: Floats | None = None) -> Ints:
    """The lists (..., W) with `newcomer` (...) in them, in place of the last or the least worthy."""
    ranked = listed if worth is None else np.take_along_axis(listed, np.argsort(-worth, axis=-1), axis=-1)
    known = (listed == newcomer[..., None]).any(axis=-1, keepdims=True)
    return np.where(known, ranked, np.concatenate([newcomer[..., None], ranked[..., :-1]], axis=-1))
