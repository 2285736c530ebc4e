"""The bound under limits on correlations, alone: on a grid too coarse for the answer, and from any prices."""

import numpy as np
import pytest

from louq_core.bounds.service import correlated, dependent
from louq_core.bounds.service.couplings import Coupling
from louq_core.knowledge.envelope import depth
from tests.core.test_correlations import brute_force, named, summed


@pytest.mark.parametrize("seed", range(12))
def test_a_coarse_grid_stays_above_a_brute_force(seed, monkeypatch):
    monkeypatch.setattr(dependent, "_FIRST_CELLS", 2 + seed % 3)
    rng = np.random.default_rng(seed)
    marginals = [(np.sort(rng.random(9)), rng.dirichlet(np.full(9, 5))) for _ in range(2)]
    limits, threshold = {(0, 1): (-1, -0.7) if seed % 2 else (0.85, 1)}, rng.uniform(0.5, 1.2)
    service = [{"values": values.tolist(), "weights": weights.tolist()} for values, weights in marginals]
    problem = summed(service, named(limits), threshold)
    found = next(correlated.correlated_steps(problem, depth(problem), 0))
    greatest = brute_force(marginals, limits, lambda grid: grid.sum(axis=1) <= threshold)
    assert found.lower <= greatest + 1e-9
    assert found.upper >= greatest - 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_any_prices_and_multipliers_give_a_bound(seed):
    rng = np.random.default_rng(seed)
    joint, worth, table = rng.dirichlet(np.full(12, 0.2)).reshape(3, 4), rng.random((3, 4)), rng.normal(size=(3, 4))
    excess = table - (joint * table).sum()
    prices, marginals = [rng.random(3) / 9, rng.random(4) / 9], [joint.sum(axis=1), joint.sum(axis=0)]
    coupling = Coupling(np.zeros((2, 0), dtype=int), np.zeros(0), prices, marginals, rng.random(1) / 9)
    means = [own @ marginal for own, marginal in zip(prices, marginals, strict=True)]
    assert correlated.proved_worth(worth, [excess], coupling, means) >= (joint * worth).sum()


def test_limits_are_eased_by_the_angles_of_the_stand_ins():
    coin, scores = {"values": [0, 1], "weights": [0.5, 0.5]}, np.array([1.0])
    problem = summed([coin, coin], {("x1", "x2"): (0.25, 0.5)}, 0.5)
    over, under = correlated.excesses(problem, [0, 1], {0: scores, 1: scores}, {0: 0.125, 1: 0.0625}, 0)
    assert (over.item(), under.item()) == (1 - 0.6875, 0.0625 - 1)
