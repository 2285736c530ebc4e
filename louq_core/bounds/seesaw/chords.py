"""Chords: affine functions that lie above cones and distances all over a box.

|x − z| is convex, so on an interval it lies below its chord. A cone is a sum of such terms, and so is a distance.
An affine function is stored as a *row*: its slopes, then its constant.

A box of atoms holds two for each of K inputs; variable 2k + b is atom b of input k. A *corner* takes one atom of
each input, and is named by K bits.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cones import Cones
from louq_core.tolerances import LEAST_DIVISOR


def chord(start: Floats, end: Floats, kink: Floats | float) -> tuple[Floats, Floats]:
    """The slope and the constant of the chord of |x − kink| from `start` to `end`."""
    slope = np.clip((start + end - 2 * kink) / np.maximum(end - start, LEAST_DIVISOR), -1, 1)
    return slope, np.abs(start - kink) - slope * start


def chord_excess(low: Floats, high: Floats, point: Floats, kinks: Floats) -> Floats:
    """How far the chord of |x − kink| on [low, high] lies above it at `point`; all broadcast together."""
    inside = np.clip(kinks, low, high)
    spread = (np.minimum(point, inside) - low) * (high - np.maximum(point, inside))
    excess: Floats = 2 * spread / np.maximum(high - low, LEAST_DIVISOR)
    return excess


def point_chords(cones: Cones, low: Floats, high: Floats, listed: Ints) -> Floats:
    """Rows (B, K + 1, W) above the cones `listed` (B, W), on boxes of points (B, K)."""
    slopes, constants = chord(low[..., None], high[..., None], cones.sites[listed].transpose(0, 2, 1))
    return np.concatenate([slopes, (cones.tips[listed] + constants.sum(axis=1))[:, None]], axis=1)


def write_corner_chords(rows: Floats, cones: Cones, low: Floats, high: Floats, bits: Ints, listed: Ints) -> None:
    """Fill `rows` (B, 2K + 1, G·W) with rows above the cones `listed` (B, G, W) at each of G corners.

    The boxes of atoms have shape (B, 2K), and the corners' `bits` (B or 1, G, K).
    """
    chosen, length = listed.reshape(len(listed), rows.shape[2]), listed.shape[2]
    constant = cones.tips[chosen]
    for k, sites in enumerate(cones.sites_by_input):
        on_atom_1 = np.repeat(bits[..., k] == 1, length, axis=1)
        start = np.where(on_atom_1, low[:, 2 * k + 1, None], low[:, 2 * k, None])
        end = np.where(on_atom_1, high[:, 2 * k + 1, None], high[:, 2 * k, None])
        slope, part = chord(start, end, sites[chosen])
        constant += part
        np.multiply(slope, ~on_atom_1, out=rows[:, 2 * k])
        np.multiply(slope, on_atom_1, out=rows[:, 2 * k + 1])
    rows[:, -1] = constant


def at_corners(atoms: Floats, bits: Ints) -> Floats:
    """The coordinates (B, G, K) of corners with `bits` (B or 1, G, K), from `atoms` (B, 2K)."""
    return np.where(bits == 1, atoms[:, None, 1::2], atoms[:, None, ::2])


@dataclass(frozen=True)
class Edges:
    """Chords slope × (atom 1 − atom 0) + constant above the distance between atoms, each (B, K).

    Where the atoms' order is fixed the chord is exact for atoms in that order, and the box stands for
    no others.
    """

    slope: Floats
    constant: Floats
    longest: Floats

    @staticmethod
    def of(low: Floats, high: Floats, order: Ints) -> "Edges":
        """For boxes (B, 2K) in which atom 1 lies above (`order` 1), below (−1), or either side (0)."""
        least_step = low[:, 1::2] - high[:, ::2]
        greatest_step = high[:, 1::2] - low[:, ::2]
        least_step = np.where(order > 0, np.maximum(least_step, 0), least_step)
        greatest_step = np.where(order < 0, np.minimum(greatest_step, 0), greatest_step)
        slope, constant = chord(least_step, greatest_step, 0.0)
        return Edges(slope, constant, np.maximum(np.abs(least_step), np.abs(greatest_step)))

    def write_sums(self, rows: Floats, crossed: Floats) -> None:
        """Fill `rows` (B, 2K + 1, M) with the lengths of paths that take the edges `crossed` (B, K, M)."""
        rows[:, 1:-1:2] = self.slope[..., None] * crossed
        rows[:, :-1:2] = -rows[:, 1:-1:2]
        rows[:, -1] = (self.constant[:, None] @ crossed)[:, 0]

    def excess(self, atoms: Floats) -> Floats:
        """How far the chords overstate the distances at `atoms` (B, 2K), shape (B, K)."""
        step = atoms[:, 1::2] - atoms[:, ::2]
        overstated: Floats = self.slope * step + self.constant - np.abs(step)
        return overstated
