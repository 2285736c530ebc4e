"""Problems built around a known scenario, which a proof must therefore cover. No solver takes part in building them."""

import itertools
from typing import NamedTuple

import numpy as np

from louq_core import Problem
from tests.core.brute_force import UNLIMITED, heights, rises
from tests.core.strategies import shaped_data

# The paper's slopes; any finite slopes, limits and scales; and roots and jumps as well.
SHAPES = ("plain", "linear", "abrupt")


# It can fail only near the origin, and nothing limits it only near the opposite corner. So no line reaches past 1.
TWO_JUMPS = Problem(
    [(0.2, 0), (0, 0.2), (0.5, 1), (1, 0.5)],
    [1, 1, 1, 1],
    ranges=[(0, 1)] * 2,
    slopes=[(0, np.inf)] * 2,
    threshold=0,
    mean_at_least=0.9,
)


def rough_data(rng, inputs, shape="plain"):
    """Consistent observations on a box in which every input is live. The question is left to the caller."""
    if shape != "plain":
        return shaped_data(rng, inputs, rng.choice([0, 2, 6, 20]), abrupt=shape == "abrupt")
    ranges = np.column_stack([np.zeros(inputs), rng.choice([0.5, 1, 2], inputs)])
    slopes, tolerance = rng.choice([0.5, 1, 2], inputs), rng.choice([0, 0, 0.2])
    points = rng.uniform(-0.1, 1.1, (rng.choice([0, 2, 6, 20, 50]), inputs)) * ranges[:, 1]
    values = np.abs(points - rng.uniform(-0.5, 0.6, inputs) * ranges[:, 1]) @ (slopes * rng.uniform(0.3, 1, inputs))
    return Problem(points, values, ranges=ranges, lipschitz=slopes, tolerance=tolerance, threshold=0, mean_at_least=0)


def some_points(rng, problem, count):
    """Points in the box, many of them on its faces, where worst cases tend to be."""
    low, high = problem.ranges.T
    return low + rng.uniform(-0.2, 1.2, (count, len(low))).clip(0, 1) * (high - low)


def just_failing(rng, problem, points):
    """The problem with a threshold at which all `points` can fail, often only just."""
    floor, ceiling = heights(problem, points)
    lowest = floor.max() if floor.max() > -UNLIMITED else min(ceiling.min() - 1, 0.0)
    return problem.replace(threshold=lowest + rng.choice([0, 0, 0.05]))


class Cube(NamedTuple):
    """`atoms` (K, 2), the `shares` of atom 1, and which corners are `failing`. Corner 1…1 is the highest."""

    problem: Problem
    atoms: np.ndarray
    shares: np.ndarray
    failing: np.ndarray
    probability: float


def planted_cube(seed, inputs, shape="plain"):
    """A cube that just meets the problem's mean, and whose top has no failing neighbour."""
    rng = np.random.default_rng([seed, inputs])
    bits = np.array(list(itertools.product([0, 1], repeat=inputs)))[:, ::-1]
    far_from_top = bits.sum(axis=1) <= inputs - 2
    while True:
        data = rough_data(rng, inputs, shape)
        atoms = some_points(rng, data, 2).T
        if rng.random() < 0.5:
            atoms = np.sort(atoms, axis=1)
        corners = atoms[np.arange(inputs), bits]
        failing = far_from_top & (rng.random(len(bits)) < rng.choice([0.2, 0.5, 1]))
        if not failing.any():
            continue
        problem = just_failing(rng, data, corners[failing])
        above_failing = rises(problem, corners, corners[failing]).min(axis=1) + problem.tolerance
        best = np.minimum(heights(problem, corners)[1], np.where(failing, above_failing.clip(max=0), above_failing))
        shares = rng.uniform(0.1, 0.9, inputs)
        weights = np.where(bits == 1, shares, 1 - shares).prod(axis=1)
        if best[-1] == best.max() < UNLIMITED and (best[~failing] > 0).all() and weights @ best > 0.01:
            problem = problem.replace(mean_at_least=problem.threshold + weights @ best)
            return Cube(problem, atoms, shares, failing, weights[failing].sum())


class Pair(NamedTuple):
    """Points that differ only on the inputs `members`. The `trough` can fail."""

    problem: Problem
    members: list
    peak: np.ndarray
    trough: np.ndarray
    reach: float
    swing: float


def planted_pair(seed, inputs, members=None, shape="plain"):
    rng = np.random.default_rng([seed, inputs])
    data = rough_data(rng, inputs, shape)
    members = members or sorted(rng.choice(inputs, rng.integers(1, inputs + 1), replace=False))
    trough, other = some_points(rng, data, 2)
    peak = np.where(np.isin(np.arange(inputs), members), other, trough)
    problem = just_failing(rng, data, trough[None])
    (floor, _), (_, ceiling) = heights(problem, np.array([trough, peak]))
    span = problem.tolerance + rises(problem, peak[None], trough[None])[0, 0]
    return Pair(problem, members, peak, trough, min(ceiling, span), min(ceiling - floor, span))


def best_of_many_pairs(rng, problem, members, count=3000):
    """The greatest reach and the greatest swing among random pairs that differ only on `members`."""
    troughs, others = some_points(rng, problem, count), some_points(rng, problem, count)
    peaks = np.where(np.isin(np.arange(len(problem.names)), members), others, troughs)
    floors, ceilings = heights(problem, troughs)[0], heights(problem, peaks)[1]
    spans = problem.tolerance + rises(problem, peaks[:, None], troughs[:, None])[:, 0, 0]
    reach = np.minimum(ceilings, spans).max(where=floors <= 0, initial=-np.inf)
    return reach, np.minimum(ceilings - floors, spans).max()
