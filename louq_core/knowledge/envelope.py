"""The responses that the observations leave possible, and whether they leave any."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from louq_core.arrays import Floats
from louq_core.errors import InconsistentData
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward
from louq_core.tolerances import ROUNDING

_BLOCK = 1 << 20
_PAIRS_KEPT = 200
_PAIRS_NAMED = 3


def distance_blocks(points: Floats, sites: Floats) -> Iterator[tuple[slice, Floats]]:
    """The ℓ¹ distances from `points` (M, K) to `sites` (N, K), a few rows at a time to bound memory."""
    step = max(1, _BLOCK // max(1, len(sites)))
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        yield rows, cdist(points[rows], sites, "cityblock")


def cone_envelopes(points: Floats, sites: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """max(lower − d) and min(upper + d) over `sites` (N, K), at `points` (..., K). Infinite with no site."""
    flat = points.reshape(-1, points.shape[-1])
    floor, ceiling = np.empty(len(flat)), np.empty(len(flat))
    for rows, distance in distance_blocks(flat, sites):
        floor[rows] = (lower - distance).max(axis=1, initial=-np.inf)
        ceiling[rows] = (upper + distance).min(axis=1, initial=np.inf)
    return floor.reshape(points.shape[:-1]), ceiling.reshape(points.shape[:-1])


def envelopes(problem: Problem, points: ArrayLike) -> tuple[Floats, Floats]:
    """The least and greatest admissible response (Y⁻, Y⁺) at `points` (..., K), in the user's units."""
    blur = problem.tolerance + problem.error
    return cone_envelopes(
        scaled(problem, points), scaled(problem, problem.points), problem.values - blur, problem.values + blur
    )


def scaled(problem: Problem, points: ArrayLike) -> Floats:
    """`points` (..., K) measured from the low ends in units of the response, so that d is plain ℓ¹."""
    return (np.asarray(points, dtype=np.float64) - problem.ranges[:, 0]) * problem.lipschitz


def distance_sizes(problem: Problem) -> Floats:
    """The sum of the sizes of the terms in a distance from each observation to the ranges, shape (N,)."""
    sizes: Floats = (np.abs(problem.points) + np.abs(problem.ranges).max(axis=1)) @ problem.lipschitz
    return sizes


def rounding_errors(problem: Problem) -> Floats:
    """How far rounding can move each observation's cone, shape (N,). Differences this small are ties."""
    sizes: Floats = distance_sizes(problem) + np.abs(problem.values) + problem.error + problem.tolerance
    return ROUNDING * sizes


def check_consistent(problem: Problem) -> None:
    """Raise `InconsistentData` unless |G_i − G_j| ≤ d + T + δ_i + δ_j for every pair.

    Pairs are tested, not envelopes: with T > 0 the envelopes of a bad pair need not cross.
    """
    sites, noise = scaled(problem, problem.points), rounding_errors(problem)
    low, high = problem.values - problem.error, problem.values + problem.error
    found: list[tuple[float, int, int]] = []
    count, factor = 0, 1.0
    for rows, distance in distance_blocks(sites, sites):
        excess = (low - noise)[rows, None] - (high + noise + problem.tolerance) - distance
        broken = excess > 0
        if not broken.any():
            continue
        count += int(broken.sum())
        rise = (low[rows, None] - high - problem.tolerance)[broken]
        with np.errstate(divide="ignore", over="ignore"):
            factor = max(factor, float((rise / distance[broken]).max()))
        overs, (first, second) = rise - distance[broken], np.nonzero(broken)
        worst = np.argpartition(-overs, min(_PAIRS_KEPT, len(overs) - 1))[:_PAIRS_KEPT]
        found += [(float(overs[n]), rows.start + int(first[n]), int(second[n])) for n in worst]
    if found:
        raise _contradiction(problem, sorted(found, reverse=True)[:_PAIRS_KEPT], count, factor)


def _contradiction(
    problem: Problem, found: list[tuple[float, int, int]], count: int, factor: float
) -> InconsistentData:
    pairs = tuple((min(i, j), max(i, j)) for _, i, j in found)
    (i, j), excess = pairs[0], found[0][0]
    difference = abs(problem.values[i] - problem.values[j])
    tolerance, factor = round_outward(problem.tolerance + excess, up=True), round_outward(factor, up=True)
    message = (
        f"Observations {problem.ids[i]} and {problem.ids[j]} differ by {difference:.6g}, "
        f"but the assumptions allow only {max(0.0, difference - excess):.6g} between them."
    )
    if count > 1:
        others = ", ".join(f"{problem.ids[p]} and {problem.ids[q]}" for p, q in pairs[1:_PAIRS_NAMED])
        message += f" {count} pairs clash in all (also {others}{', …' if count > _PAIRS_NAMED else ''})."
    message += f" Raise the tolerance to {tolerance:g}"
    message += f", or multiply the slopes by {factor:g}." if np.isfinite(factor) else "."
    return InconsistentData(message, pairs=pairs, least_tolerance=tolerance, least_factor=factor)
