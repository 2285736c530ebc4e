"""One envelope as a minimum of cones, and its linear relaxation on boxes of atoms.

A box holds two atoms for each of K inputs; variable 2k + b is atom b of input k. A *corner* takes one atom
of each input, named by K bits. On a box each |x − z| lies below its chord, so a cone lies below an affine
function. Each corner keeps a short list of the cones that matter there: leaving one out only loosens.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cone_grid import Cells
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.envelope import distance_blocks

# With many cones in few dimensions, a grid of cells repays its cost after this many distances.
_CELLS_FROM, _CELLS_INPUTS, _CELLS_AFTER = 300, 4, 10_000_000
# Canonical heights within reach of a failing point are below 1, so a cone this high never matters.
FAR = 4.0


class Cones:
    """The function min_i (tips_i + |x − sites_i|₁): Y⁺, or −Y⁻, or the distance to the data."""

    def __init__(self, widths: Floats, sites: Floats, tips: Floats) -> None:
        if not len(tips):
            sites, tips = np.zeros((1, sites.shape[1])), np.array([FAR])
        order = np.lexsort((tips, *sites.T))
        lowest_at_site = np.append(True, (sites[order[1:]] != sites[order[:-1]]).any(axis=1))
        self.sites, self.tips = sites[order[lowest_at_site]], tips[order[lowest_at_site]]
        self._axes = np.ascontiguousarray(self.sites.T)
        self._widths, self._measured = widths, 0
        self._cells: Cells | None = None

    def lowest(self, points: Floats) -> tuple[Floats, Ints]:
        """The function's value at `points` (..., K), and the cone that gives it."""
        flat = points.reshape(-1, points.shape[-1])
        self._measured += len(flat) * len(self.tips)
        if self._measured > _CELLS_AFTER and len(self.tips) >= _CELLS_FROM and flat.shape[1] <= _CELLS_INPUTS:
            self._cells = self._cells or Cells(self._widths, self.sites, self.tips)
            cone = self._cells.lowest(flat)
        else:
            cone = np.empty(len(flat), dtype=np.intp)
            for rows, distance in distance_blocks(flat, self.sites):
                cone[rows] = np.add(distance, self.tips, out=distance).argmin(axis=1)
        value = self.tips[cone] + np.abs(flat - self.sites[cone]) @ np.ones(flat.shape[1])
        return value.reshape(points.shape[:-1]), cone.reshape(points.shape[:-1])

    def shortlist(self, points: Floats, length: int) -> Ints:
        """The `length` cones that are lowest at each of a few `points` (..., K), or all if there are fewer."""
        heights = self.tips + np.abs(points[..., None, :] - self.sites).sum(axis=-1)
        return np.argsort(heights, axis=-1)[..., :length]

    def write_chords(self, rows: Floats, low: Floats, high: Floats, bits: Ints, listed: Ints) -> None:
        """Fill `rows` (B, 2K + 1, G·W) with the chords of the cones `listed` (B, G, W) for each corner.

        The boxes have shape (B, 2K) and the corners' `bits` (B or 1, G, K).
        """
        cones, length = listed.reshape(len(listed), rows.shape[2]), listed.shape[2]
        constant = self.tips[cones]
        for k, axis in enumerate(self._axes):
            site, second = axis[cones], np.repeat(bits[..., k] == 1, length, axis=1)
            start = np.where(second, low[:, 2 * k + 1, None], low[:, 2 * k, None])
            end = np.where(second, high[:, 2 * k + 1, None], high[:, 2 * k, None])
            slope = _chord_slope(start, end, site)
            constant += np.abs(start - site) - slope * start
            np.multiply(slope, ~second, out=rows[:, 2 * k])
            np.multiply(slope, second, out=rows[:, 2 * k + 1])
        rows[:, -1] = constant


class Landscape:
    """A canonical problem with its cones: `above` makes Y⁺, and `below` makes −Y⁻, the *depth*."""

    def __init__(self, form: Canonical) -> None:
        self.form = form
        self.above, self.below = (
            Cones(form.widths, form.sites, form.upper),
            Cones(form.widths, form.sites, -form.lower),
        )


def _chord_slope(start: Floats, end: Floats, kink: Floats | float) -> Floats:
    """The slope of the chord of |x − kink| from `start` to `end`."""
    return np.clip((start + end - 2 * kink) / np.maximum(end - start, 1e-300), -1, 1)


def at_corners(atoms: Floats, bits: Ints) -> Floats:
    """The coordinates (B, G, K) of corners with `bits` (B or 1, G, K), from `atoms` (B, 2K)."""
    return np.where(bits == 1, atoms[:, None, 1::2], atoms[:, None, ::2])


@dataclass(frozen=True)
class Edges:
    """Affine bounds slope × (atom 1 − atom 0) + constant on the distance between atoms, each (B, K).

    Where the atoms' order is fixed the bound is exact for atoms in that order, and the box stands for
    no others.
    """

    slope: Floats
    constant: Floats
    longest: Floats

    @staticmethod
    def of(low: Floats, high: Floats, order: Ints) -> "Edges":
        """For boxes (B, 2K) in which atom 1 lies above (`order` 1), below (−1), or either side (0)."""
        start, end = low[:, 1::2] - high[:, ::2], high[:, 1::2] - low[:, ::2]
        start, end = (np.where(order > 0, np.maximum(start, 0), start), np.where(order < 0, np.minimum(end, 0), end))
        slope = _chord_slope(start, end, 0.0)
        return Edges(slope, np.abs(start) - slope * start, np.maximum(np.abs(start), np.abs(end)))

    def write_sums(self, rows: Floats, crossed: Floats) -> None:
        """Fill `rows` (B, 2K + 1, M) with the lengths of paths that take the edges `crossed` (B, K, M)."""
        rows[:, 1:-1:2] = self.slope[..., None] * crossed
        rows[:, :-1:2] = -rows[:, 1:-1:2]
        rows[:, -1] = (self.constant[:, None] @ crossed)[:, 0]

    def excess(self, atoms: Floats) -> Floats:
        """How far the bounds overstate the distances at `atoms` (B, 2K), shape (B, K)."""
        step = atoms[:, 1::2] - atoms[:, ::2]
        overstated: Floats = self.slope * step + self.constant - np.abs(step)
        return overstated


def chord_excess(low: Floats, high: Floats, point: Floats, kinks: Floats) -> Floats:
    """How far the chord of |x − kink| on [low, high] lies above it at `point`; all broadcast together."""
    inside = np.clip(kinks, low, high)
    spread = (np.minimum(point, inside) - low) * (high - np.maximum(point, inside))
    excess: Floats = 2 * spread / np.maximum(high - low, 1e-300)
    return excess


def refreshed(listed: Ints, newcomer: Ints, worth: Floats | None = None) -> Ints:
    """The lists (B, G, W) with `newcomer` (B, G) in them, in place of the last or the least worthy."""
    ranked = listed if worth is None else np.take_along_axis(listed, np.argsort(-worth, axis=2), axis=2)
    known = (listed == newcomer[..., None]).any(axis=2, keepdims=True)
    return np.where(known, ranked, np.concatenate([newcomer[..., None], ranked[..., :-1]], axis=2))
