"""Chords: affine functions that lie above cones and distances all over a box.

|x − z| is convex, so on an interval it lies below its chord. A cone is a sum of such terms, and so is a rise.
A term with unequal slopes is convex too. A root or a jump is not, and a tangent or a constant serves as its chord.
An affine function is stored as a *row*: its slopes, then its constant.

A box of atoms holds two for each of K inputs; variable 2k + b is atom b of input k. A *corner* takes one atom of
each input, and is named by K bits.
"""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cones import Cones
from louq_core.knowledge.metric import EVERY, Axis, Metric
from louq_core.tolerances import LEAST_DIVISOR

# A steeper tangent would cost more in rounding than it gains over a constant.
_STEEPEST_TANGENT = 1e4


def chord(start: Floats, end: Floats, kink: Floats | float) -> tuple[Floats, Floats]:
    """The slope and the constant of the chord of |x − kink| from `start` to `end`."""
    slope = ((start + end - 2 * kink) / np.maximum(end - start, LEAST_DIVISOR)).clip(-1, 1)
    return slope, np.abs(start - kink) - slope * start


def term_chord(
    metric: Metric, start: Floats, end: Floats, kink: Floats | float, axis: Axis = EVERY
) -> tuple[Floats, Floats]:
    """The slope and the constant of a line above r_k(x − kink) from `start` to `end`."""
    if metric.is_distance:
        return chord(start, end, kink)
    linear = metric.linear[axis]
    if linear.all():
        return _convex_chord(metric, start, end, kink, axis)
    slope, constant = _abrupt_chord(metric, start, end, kink, axis)
    if not linear.any():
        return slope, constant
    convex_slope, convex_constant = _convex_chord(metric, start, end, kink, axis)
    return np.where(linear, convex_slope, slope), np.where(linear, convex_constant, constant)


def _convex_chord(
    metric: Metric, start: Floats, end: Floats, kink: Floats | float, axis: Axis
) -> tuple[Floats, Floats]:
    """On a linear input r_k(s) = tilt × s + spread × |s|, and the spread is 0 or more."""
    up, down = (np.where(metric.linear, side, 0.0)[axis] for side in (metric.up, metric.down))
    tilt, spread = (up - down) / 2, (up + down) / 2
    slope, constant = chord(start, end, kink)
    return spread * slope + tilt, spread * constant - tilt * kink


def _abrupt_chord(
    metric: Metric, start: Floats, end: Floats, kink: Floats | float, axis: Axis
) -> tuple[Floats, Floats]:
    """On one side of the kink a term is concave, so it lies below any tangent. Across it, take its greatest value."""
    least, greatest = start - kink, end - kink
    middle = (least + greatest) / 2
    coefficient, length, power = metric.side(middle, axis)
    value = coefficient * length**power
    slope = np.sign(middle) * power * value / np.maximum(length, LEAST_DIVISOR)
    one_sided = ((least >= 0) | (greatest <= 0)) & (middle != 0)
    is_tangent = one_sided & (np.abs(slope) <= _STEEPEST_TANGENT)
    constant = np.where(is_tangent, value - slope * (kink + middle), metric.greatest_terms(least, greatest, axis))
    return np.where(is_tangent, slope, 0.0), constant


def cone_chords(cones: Cones, low: Floats, high: Floats, chosen: Ints) -> tuple[Floats, Floats]:
    """Slopes and constants (..., K) above each term of the cones `chosen` (...), on boxes (..., K)."""
    slopes, constants = term_chord(cones.metric, low, high, cones.sites[chosen])
    if cones.is_plain:
        return slopes, constants
    return np.where(cones.flat[chosen], 0.0, slopes), np.where(cones.flat[chosen], 0.0, constants)


def chord_excess(cones: Cones, low: Floats, high: Floats, point: Floats, chosen: Ints) -> Floats:
    """How far the chords of the cones `chosen` (...) on boxes (..., K) lie above each of their terms at `point`."""
    if not cones.is_plain:
        slopes, constants = cone_chords(cones, low, high, chosen)
        return np.asarray(np.maximum(slopes * point + constants - cones.terms(point, chosen), 0))
    inside = np.minimum(np.maximum(cones.sites[chosen], low), high)
    spread = (np.minimum(point, inside) - low) * (high - np.maximum(point, inside))
    excess: Floats = 2 * spread / np.maximum(high - low, LEAST_DIVISOR)
    return excess


def point_chords(cones: Cones, low: Floats, high: Floats, listed: Ints) -> Floats:
    """Rows (B, K + 1, W) above the cones `listed` (B, W), on boxes of points (B, K)."""
    slopes, constants = cone_chords(cones, low[:, None], high[:, None], listed)
    return np.concatenate([slopes.transpose(0, 2, 1), (cones.tips[listed] + constants.sum(axis=2))[:, None]], axis=1)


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
        slope, part = term_chord(cones.metric, start, end, sites[chosen], k)
        if not cones.is_plain:
            slope, part = (np.where(cones.flat[chosen, k], 0.0, values) for values in (slope, part))
        constant += part
        np.multiply(slope, ~on_atom_1, out=rows[:, 2 * k])
        np.multiply(slope, on_atom_1, out=rows[:, 2 * k + 1])
    rows[:, -1] = constant


def at_corners(atoms: Floats, bits: Ints) -> Floats:
    """The coordinates (B, G, K) of corners with `bits` (B or 1, G, K), from `atoms` (B, 2K)."""
    return np.where(bits == 1, atoms[:, None, 1::2], atoms[:, None, ::2])


@dataclass(frozen=True)
class Edges:
    """Chords slope × (atom 1 − atom 0) + constant above the rises between atoms, and their `greatest` values.

    Each has shape (B, 2K), one entry for each *move*: move k goes from atom 0 of input k to atom 1, and move K + k
    goes back. Where the atoms' order is fixed the chords hold for atoms in that order, and the box stands for
    no others.
    """

    metric: Metric
    slope: Floats
    constant: Floats
    greatest: Floats

    @staticmethod
    def of(metric: Metric, low: Floats, high: Floats, order: Ints) -> "Edges":
        """For boxes (B, 2K) in which atom 1 lies above (`order` 1), below (−1), or either side (0)."""
        least_step = low[:, 1::2] - high[:, ::2]
        greatest_step = high[:, 1::2] - low[:, ::2]
        least_step = np.where(order > 0, np.maximum(least_step, 0), least_step)
        greatest_step = np.where(order < 0, np.minimum(greatest_step, 0), greatest_step)

        def one_way(rises: Metric) -> tuple[Floats, Floats, Floats]:
            return *term_chord(rises, least_step, greatest_step, 0.0), rises.greatest_terms(least_step, greatest_step)

        forth = one_way(metric)
        back = forth if metric.is_distance else one_way(metric.reversed())
        return Edges(metric, *(np.concatenate(both, axis=1) for both in zip(forth, back, strict=True)))

    def write_sums(self, rows: Floats, moves: Floats) -> None:
        """Fill `rows` (B, 2K + 1, M) with the rises along paths that make the `moves` (B, 2K, M)."""
        inputs, slopes = moves.shape[1] // 2, self.slope[..., None] * moves
        rows[:, 1:-1:2] = slopes[:, :inputs] + slopes[:, inputs:]
        rows[:, :-1:2] = -rows[:, 1:-1:2]
        rows[:, -1] = (self.constant[:, None] @ moves)[:, 0]

    def excess(self, atoms: Floats) -> Floats:
        """How far the chords overstate the moves' rises at `atoms` (B, 2K), shape (B, 2K)."""
        step = atoms[:, 1::2] - atoms[:, ::2]
        rises = np.concatenate([self.metric.terms(step), self.metric.terms(-step)], axis=1)
        overstated: Floats = self.slope * np.concatenate([step, step], axis=1) + self.constant - rises
        return overstated


def order_rows(metric: Metric, order: Ints) -> Floats:
    """Constraints (B, 2K + 1, M) that keep the atoms of each of M abrupt inputs in their `order` (B, K).

    A linear input needs none: out of order, its edge's chord lies under the true rise, and so gains nothing.
    """
    axes = np.flatnonzero(~metric.linear)
    rows = np.zeros((len(order), 2 * order.shape[1] + 1, len(axes)))
    rows[:, 2 * axes + 1, np.arange(len(axes))] = order[:, axes]
    rows[:, 2 * axes, np.arange(len(axes))] = -order[:, axes]
    return rows
