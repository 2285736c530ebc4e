"""The rules for a band on cells, each against a linear program over a band that is known exactly."""

import numpy as np
import pytest
from scipy.optimize import linprog

from louq_core.bounds.chain.placing import ReachedBand
from louq_core.bounds.chain.slabs import ProvedBand, Steps, greatest_in_runs

CELLS, POINTS_IN_CELL = 6, 5
EDGES = np.linspace(0, 1, CELLS + 1)
# Both ends of each cell, just inside it, and some points between.
POINTS = (EDGES[:-1, None] + np.linspace(1e-9, 1 - 1e-9, POINTS_IN_CELL) / CELLS).ravel()


def true_band(rng):
    """Limits on the probability up to each of POINTS. Some bands are thin."""
    curves = np.sort(rng.random((2, len(POINTS))) ** rng.uniform(0.3, 3, (2, 1)), axis=1)
    curves[:, -1] = 1
    if rng.random() < 0.3:
        curves[1] = curves[0]
    return curves.min(axis=0), curves.max(axis=0)


def at_edges(limits):
    return np.append(0, limits[POINTS_IN_CELL - 1 :: POINTS_IN_CELL])


def moved(steps, by):
    """The inner steps moved `by` so much, and never falling."""
    inner = np.clip(steps[1:-1] + by, 0, 1)
    inner = np.maximum.accumulate(inner) if (by >= 0).all() else np.minimum.accumulate(inner[::-1])[::-1]
    return np.concatenate([[0], inner, [1]])


def best_mean(values, at_least, at_most, mean=None):
    """The greatest mean of `values`, one for each point, over the distributions in the band."""
    up_to = np.tril(np.ones((len(POINTS), len(POINTS))))
    rows, limits = [up_to, -up_to], [at_most, -at_least]
    if mean is not None:
        rows.append([-POINTS, POINTS])
        limits.append([-mean[0], mean[1]])
    return -linprog(-values, A_ub=np.vstack(rows), b_ub=np.concatenate(limits)).fun


def case(seed):
    rng = np.random.default_rng(seed)
    at_least, at_most = true_band(rng)
    mean = None
    if seed % 2:
        ends = -best_mean(-POINTS, at_least, at_most), best_mean(POINTS, at_least, at_most)
        mean = tuple(np.sort(rng.uniform(*sorted(ends), 2)) + np.array([-1e-7, 1e-7]))
    values = rng.random(CELLS) if seed % 4 < 2 else rng.integers(0, 2, CELLS).astype(float)
    truth = best_mean(values.repeat(POINTS_IN_CELL), at_least, at_most, mean)
    return rng, Steps(at_edges(at_least), at_edges(at_most)), mean, np.pad(values, 1), truth


@pytest.mark.parametrize("seed", range(40))
def test_the_fold_covers_every_distribution_in_the_band(seed):
    _, steps, mean, values, truth = case(seed)
    found = ProvedBand(EDGES, steps, mean or (-np.inf, np.inf)).fold(values[None])[0]
    assert found >= truth - 1e-7
    if mean is None:
        assert found <= truth + 1e-7


def test_a_mean_lowers_the_fold_to_markovs_bound():
    no_band = Steps(np.append(np.zeros(CELLS), 1), np.append(0, np.ones(CELLS)))
    in_lower_half = np.pad(EDGES[1:] <= 0.5, 1).astype(float)
    assert ProvedBand(EDGES, no_band, (0.9, 1)).fold(in_lower_half[None])[0] == pytest.approx(0.2, abs=1e-5)
    assert ProvedBand(EDGES, no_band, (0, 0.1)).fold(in_lower_half[None, ::-1])[0] == pytest.approx(0.2, abs=1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_a_placing_is_worth_no_more_than_some_distribution_in_the_true_band(seed):
    rng, steps, mean, values, truth = case(seed)
    off = rng.random((4, CELLS - 1)) * rng.choice([0, 0.02, 0.2])
    proved = ProvedBand(EDGES, Steps(moved(steps.at_least, -off[0]), moved(steps.at_most, off[1])))
    reached = Steps(moved(steps.at_least, off[2]), moved(steps.at_most, -off[3]))
    if mean is not None:  # the scenarios that reach an edge must meet the mean too
        at_least, at_most = true_band(np.random.default_rng(seed))
        shares = [(edge >= POINTS) * 1.0 for edge in EDGES]
        least = np.array([-best_mean(-share, at_least, at_most, mean) for share in shares])
        most = np.array([best_mean(share, at_least, at_most, mean) for share in shares])
        reached = Steps(moved(least, off[2] + 1e-7), moved(most, -off[3] - 1e-7))
    placing = ReachedBand(proved, reached, mean).best(values)
    assert placing.weights.sum() == pytest.approx(1)
    assert placing.least_mean(values) <= truth + 1e-6
    if mean is None and not off.any():
        assert placing.least_mean(values) == pytest.approx(truth)


def test_the_greatest_in_each_run():
    values = np.random.default_rng(0).random((3, 19))
    first, last = np.triu_indices(19)
    expected = np.column_stack([values[:, start : end + 1].max(axis=1) for start, end in zip(first, last, strict=True)])
    assert np.array_equal(greatest_in_runs(values, first, last), expected)
