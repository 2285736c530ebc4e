"""Scenarios on a cube: two atoms for each input, and the best heights once the failing corners are chosen.

Corner c takes atom 1 of input k where bit k of c is set, and atom 0 elsewhere.
"""

from functools import cache

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge.canonical import Canonical
from louq_core.tolerances import FAILING_HEIGHT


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


def distance_to_failure(failing: Mask, edges: Floats) -> Floats:
    """Each corner's distance to the nearest of `failing` (B, 2^K), on cubes with `edges` (B, K).

    ℓ¹ distance is a sum over inputs, so one pass along each input finds it.
    """
    distance = np.where(failing, 0.0, np.inf)
    corners = np.arange(failing.shape[1])
    for k in range(edges.shape[1]):
        distance = np.minimum(distance, distance[:, corners ^ (1 << k)] + edges[:, k, None])
    return distance


def heights_above_failures(ceiling: Floats, failing: Mask, edges: Floats, tolerance: float) -> Floats:
    """min(Y⁺, 0) at the `failing` corners (B, 2^K), and min(Y⁺, T + distance to a failing one) at the others."""
    return np.minimum(ceiling, np.where(failing, 0.0, tolerance + distance_to_failure(failing, edges)))


def best_heights(form: Canonical, atoms: Floats, wanted: Mask, axes: Ints | None = None) -> tuple[Floats, Mask]:
    """The greatest admissible heights (B, 2^K) on cubes with `atoms` (B, K, 2), and which corners fail.

    Those of the `wanted` corners (B, 2^K) that can fail do. With no data and no failing corner the heights are
    infinite.
    """
    floor, ceiling = form.envelopes(corner_points(atoms, axes))
    failing = wanted & (floor <= FAILING_HEIGHT)
    edges = np.abs(atoms[..., 1] - atoms[..., 0])
    heights = heights_above_failures(ceiling, failing, edges if axes is None else edges[:, axes], form.tolerance)
    return heights, heights <= 0
