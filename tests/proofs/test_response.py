"""The rules behind the band, the quantiles and the mean, each alone, and against planted scenarios."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog

from louq_core import Problem
from louq_core.bounds.bracket import Bound, BrokenProof, End
from louq_core.bounds.pauses import finished
from louq_core.bounds.response.band import Band, Tail
from louq_core.bounds.response.limits import limits_from
from louq_core.bounds.response.means import mean_by_tail
from louq_core.bounds.response.sampled import most_that_may_fail
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.means import folds as mean_folds
from louq_core.bounds.service.means import prices as mean_prices
from louq_core.bounds.service.means.cells import cell_means, lesser
from louq_core.bounds.service.means.known import Ranged, Slivers, equal_strips, mean_along
from louq_core.bounds.service.stand_ins import Nodes
from louq_core.knowledge.envelope import ceiling
from louq_core.knowledge.scenario import unlisted
from tests.core import brute_force
from tests.core.service_cases import planted, product
from tests.core.test_correlations import brute_force as best_correlated
from tests.core.test_correlations import named
from tests.problems import UNIFORM, one_input


def test_a_proof_holds_only_further_out_and_a_witness_only_further_in():
    band = Band().with_bracket("below", 1, 0.2, 0.3).with_bracket("below", 2, 0.5, 0.6)
    band = band.with_bracket("above", 1, 0.8, 0.9).with_bracket("above", 2, 0.5, 0.75)
    places = [0, 1, 1.5, 2, 3]
    assert band.at_most(places).tolist() == [0.3, 0.3, 0.6, 0.6, 1]
    assert band.below.attained_at(places).tolist() == [0, 0.2, 0.2, 0.5, 0.5]
    assert band.at_most(places, "above").tolist() == [1, 0.9, 0.9, 0.75, 0.75]
    assert band.at_least(places) == pytest.approx([0, 0.1, 0.1, 0.25, 0.25])
    assert band.at_least(2) < 0.25


def test_the_least_risk_counts_runs_at_the_threshold():
    problem = one_input((0.5, 1), lipschitz=1)
    band = Band().with_bound("below", 1, Bound(0.5, 0.5, "converged", unlisted(problem), least=0.4))
    assert band.at_least([1, 1.001]) == pytest.approx([0, 0.4])


@pytest.mark.parametrize("side", ["below", "above"])
def test_the_mean_from_a_tail_puts_each_step_at_its_outer_end(side):
    tail, inward = Tail(side), 1 if side == "below" else -1
    for place, proved in [(1, 0.25), (3, 0.5)]:
        tail = tail.with_bracket(inward * place, 0, proved)
    # A quarter of the runs at 0, a quarter just past 1, and the rest just past 3.
    assert 1.75 - 1e-9 < inward * mean_by_tail(tail, 0) <= 1.75
    assert mean_by_tail(tail, -inward * math.inf) == -inward * math.inf


def test_a_scenario_outside_the_proof_is_a_bug():
    with pytest.raises(BrokenProof):
        limits_from(End(0.2, 0.1, 1), End(1, 1, -1), 0.01, (0, 1))


@pytest.mark.parametrize("seed", range(10))
def test_the_lesser_of_two_functions_lies_within_its_limits(seed):
    def ranged(values):
        return Ranged(values.min(axis=1), values.mean(axis=1), values.mean(axis=1), values.max(axis=1))

    rng = np.random.default_rng(seed)
    first, second = rng.random((2, 50, 6)) + rng.normal(size=(2, 50, 1))
    found, true = lesser(ranged(first), ranged(second)), np.minimum(first, second)
    assert (found.least <= true.min(axis=1)).all()
    assert (found.greatest >= true.max(axis=1)).all()
    assert (found.mean_low <= true.mean(axis=1) + 1e-12).all()
    assert (found.mean_high >= true.mean(axis=1) - 1e-12).all()


def test_an_infinite_cell_counts_however_light_it_is():
    [part] = known_inputs(one_input(lipschitz=1, service={"distribution": "normal", "mean": 0, "sd": 0.01}))
    strips = equal_strips(part, 16)
    values = np.where(strips.low > 0.8, np.inf, 0)
    assert (mean_along(values, part, strips, up=True), mean_along(-values, part, strips, up=False)) == (np.inf, -np.inf)


@pytest.mark.parametrize("slopes_of", ["response", "difference"])
@pytest.mark.parametrize("fails", ["below", "above"])
def test_a_models_mean_in_a_wide_cell_lies_within_its_limits(slopes_of, fails):
    model = {"formula": "exp(2 * x1) * sin(3 * x2) + abs(x1 - 0.3)", "error": 0.25, "slopes_of": slopes_of}
    service = [stats.beta(2, 5), stats.beta(3, 1)]
    problem = Problem(ranges=[[0, 1]] * 2, threshold=0, fails=fails, model=model, service=service)
    known = known_inputs(problem)
    grid = [equal_strips(part, 5) for part in known]
    slivers = [Slivers.of(part, strips, 64) for part, strips in zip(known, grid, strict=True)]
    found = finished(cell_means(ceiling(problem), slivers, problem.ranges))
    first, second = (law.ppf((np.arange(1000) + 0.5) / 1000) for law in service)
    values = np.exp(2 * first[:, None]) * np.sin(3 * second) + abs(first[:, None] - 0.3)
    true = (1 if fails == "below" else -1) * values.reshape(5, 200, 5, 200).mean(axis=(1, 3)) + 0.25
    assert (found.mean_low <= true + 1e-4).all()
    assert (found.mean_high >= true - 1e-4).all()
    assert (found.mean_high - found.mean_low).mean() < (found.greatest - found.least).mean() / 2


def highest(case):
    """Y⁺ as heights at the planted points, and their weights."""
    points, weights = product(case.marginals)
    return brute_force.heights(case.problem, points)[1], weights


@pytest.mark.parametrize("kinds", ["c", "f", "vv", "cv", "fb", "ff", "cf"])
def test_the_folded_mean_on_a_coarse_grid_stays_above_a_planted_scenario(kinds, monkeypatch):
    monkeypatch.setattr(mean_folds, "_FIRST_CELLS", 6)
    monkeypatch.setattr(mean_folds, "_ROUNDS", 2)
    for seed in range(8):
        case = planted(seed, kinds)
        folds = mean_folds.MeanFolds(case.problem, ceiling(case.problem))
        finished(folds.steps())
        heights, weights = highest(case)
        if heights.max() > brute_force.UNLIMITED / 2:
            assert folds.end.proved == math.inf
            continue
        error = 1e-9 + case.error * np.ptp(heights)
        assert folds.end.proved >= weights @ heights - error
        if set(kinds) <= {"c", "v"}:
            assert folds.end.attained <= weights @ heights + error


@pytest.mark.parametrize("kinds", ["vv", "vf", "fbv", "vvv"])
def test_the_priced_mean_on_a_coarse_grid_stays_above_the_best_coupling(kinds, monkeypatch):
    monkeypatch.setattr(mean_prices, "_PROGRAM_CELLS", (9,))
    for seed in range(0, 10, 2):
        case = planted(seed, kinds)
        problem = case.problem.replace(independent=False)
        prices = mean_prices.MeanPrices(problem, ceiling(problem))
        finished(prices.steps())
        cells = np.array(list(itertools.product(*(range(len(values)) for values, _ in case.marginals))))
        rows = [column == cell for column in cells.T for cell in np.unique(column)]
        best = -linprog(-highest(case)[0], A_eq=rows, b_eq=np.concatenate([w for _, w in case.marginals])).fun
        assert prices.end.proved >= best - 1e-7
        if set(kinds) == {"v"}:
            assert prices.end.attained <= best + 1e-7


@pytest.mark.parametrize("cells", [9, 100])
@pytest.mark.parametrize("limits", [(-1, -0.5), (0.2, 0.6)])
def test_the_priced_mean_under_a_correlation_brackets_a_brute_force(cells, limits, monkeypatch):
    """The greatest response is the lesser of the two inputs."""
    monkeypatch.setattr(mean_prices, "_PROGRAM_CELLS", (cells,))
    rng = np.random.default_rng(3)
    marginals = [(np.sort(rng.random(9)), rng.dirichlet(np.full(9, 5))) for _ in range(2)]
    problem = Problem(
        [[0, 1], [1, 0]],
        [0, 0],
        ranges=[[0, 1]] * 2,
        slopes=[[0, 1]] * 2,
        threshold=0,
        independent=False,
        service=[{"values": values.tolist(), "weights": weights.tolist()} for values, weights in marginals],
        correlations=named({(0, 1): limits}),
    )
    prices = mean_prices.MeanPrices(problem, ceiling(problem))
    finished(prices.steps())
    best = best_correlated(marginals, {(0, 1): limits}, lambda grid: grid.min(axis=1))
    assert prices.end.attained - 1e-7 <= best <= prices.end.proved + 1e-7
    if cells == 100:
        assert prices.end.proved - prices.end.attained < 1e-3


def test_slivers_hold_the_mean_of_a_cell():
    [part] = known_inputs(one_input(lipschitz=1, service=UNIFORM))
    slivers = Slivers.of(part, equal_strips(part, 2), 5)
    found = slivers.averaged(slivers.low, slivers.high)
    assert found.mean_low == pytest.approx([0.2, 0.7])
    assert found.mean_high == pytest.approx([0.3, 0.8])


@pytest.mark.parametrize(("of", "probability"), [(58, 0.05), (59, 0.05), (400, 0.2), (1000, 0.99)])
def test_the_count_that_may_fail_is_the_last_whose_limit_is_low_enough(of, probability):
    count = most_that_may_fail(of, probability, 0.95)
    limits = [0.0, *stats.beta.ppf(0.95, np.arange(of) + 1, of - np.arange(of)), 1.0]
    assert limits[count + 1] < probability <= limits[count + 2]


def test_a_quantile_rests_on_proofs_alone():
    tail = Tail("below").with_bracket(1, 0.0, 0.05).with_bracket(2, 0.05, 0.5)
    assert (tail.innermost_within(0.1), tail.innermost_within(0.01)) == (1, -math.inf)


def test_a_node_counts_as_the_greater_of_its_cells():
    nodes = Nodes(np.zeros(4), np.zeros(4), np.arange(3), np.arange(1, 4))
    assert nodes.greatest(np.array([1.0, 3.0, 2.0]), 0).tolist() == [1, 3, 3, 2]
