"""Scenarios on a cube: two atoms for each input, and the best heights once the failing corners are chosen.

Corner c takes atom 1 of input k where bit k of c is set, and atom 0 elsewhere.
"""

from functools import cache

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.metric import FAR


@cache
def corner_bits(inputs: int) -> Ints:
    """The atom that each corner takes of each input, shape (2^K, K)."""
    return (np.arange(1 << inputs)[:, None] >> np.arange(inputs)) & 1


@cache
def corner_atoms(inputs: int) -> Floats:
    """1 where a corner takes an atom, shape (2^K, K, 2)."""
    return np.eye(2)[corner_bits(inputs)]


@cache
def crossings(corners: int) -> Ints:
    """For each pair of corners, the inputs on which they differ, as bits."""
    return np.arange(corners)[:, None] ^ np.arange(corners)


@cache
def corner_moves(inputs: int) -> Floats:
    """Entry [f, c, m] is 1 where the way from corner f to corner c makes move m of `Edges`. Shape (2^K, 2^K, 2K)."""
    steps = corner_bits(inputs) - corner_bits(inputs)[:, None]
    return np.concatenate([steps > 0, steps < 0], axis=2).astype(float)


def corner_points(atoms: Floats, axes: Ints | None = None) -> Floats:
    """The corners (..., 2^K, K) of cubes with `atoms` (..., K, 2). Inputs not in `axes` stay at atom 0."""
    inputs = atoms.shape[-2]
    bits = corner_bits(inputs)
    if axes is not None:
        bits = corner_bits(len(axes)) @ np.eye(inputs, dtype=np.intp)[axes]
    return atoms[..., np.arange(inputs), bits]


def corner_weights(shares: Floats) -> Floats:
    """The corners' weights (..., 2^K), from the weight of each input's atom 1, `shares` (..., K)."""
    weights = np.ones((*shares.shape[:-1], 1))
    for k in range(shares.shape[-1]):
        share = shares[..., k, None]
        weights = np.concatenate([weights * (1 - share), weights * share], axis=-1)
    return weights


def rise_from_failure(failing: Mask, forth: Floats, back: Floats) -> Floats:
    """The least rise to each corner from one of `failing` (B, 2^K).

    Along each input the rise is `forth` (B, K) from atom 0 to atom 1, and `back` the other way. A rise is a sum over
    inputs, so one pass along each input finds it.
    """
    rise = np.where(failing, 0.0, np.inf)
    corners = np.arange(failing.shape[1])
    for k in range(forth.shape[1]):
        arriving = np.where(corners & (1 << k), forth[:, k, None], back[:, k, None])
        rise = np.minimum(rise, rise[:, corners ^ (1 << k)] + arriving)
    return rise


def heights_above_failures(ceiling: Floats, failing: Mask, forth: Floats, back: Floats, tolerance: float) -> Floats:
    """min(Y⁺, T + the rise from a failing corner), and no more than 0 at the `failing` corners (B, 2^K)."""
    heights = np.minimum(ceiling, tolerance + rise_from_failure(failing, forth, back))
    return np.where(failing, np.minimum(heights, 0), heights)


def best_heights(
    form: Canonical, atoms: Floats, wanted: Mask, axes: Ints | None = None, lid: float = FAR
) -> tuple[Floats, Mask]:
    """The greatest admissible heights (B, 2^K) on cubes with `atoms` (B, K, 2), and which corners fail.

    Those of the `wanted` corners (B, 2^K) that can fail do. With no data and no failing corner the heights are
    infinite. Those that a jump leaves unbounded lie near `lid`.
    """
    points, metric = corner_points(atoms, axes), form.metric
    floor, ceiling = form.envelopes(points)
    failing = wanted & (floor <= form.failing_height)
    if metric.jumps.any():  # the least of two admissible responses is admissible, and this one is the flattest
        ceiling = np.minimum(ceiling, lid + points @ np.clip(0, -metric.down, metric.up))
    forth, back = form.edge_rises(atoms[..., 0], atoms[..., 1]), form.edge_rises(atoms[..., 1], atoms[..., 0])
    if axes is not None:
        forth, back = forth[:, axes], back[:, axes]
    heights = heights_above_failures(ceiling, failing, forth, back, form.tolerance)
    return heights, heights <= 0
