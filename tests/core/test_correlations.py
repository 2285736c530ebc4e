"""Limits on correlations, against one linear program over a whole grid, and against closed forms."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from louq_core import BadInput, Bound, Problem, UnreachableMean, bound
from louq_core.bounds.bracket import BrokenProof, with_least
from louq_core.bounds.service import stand_ins
from louq_core.bounds.service.grid import known_strips
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.stand_ins import stand_in
from louq_core.files.study_file import parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.scenario import Scenario, scenario_faults, unlisted

UNIFORM, COIN = {"distribution": "uniform"}, {"values": [0, 1], "weights": [0.5, 0.5]}


def summed(service, correlations, threshold, **more):
    """The response is exactly the sum of the inputs."""
    count = len(service)
    keys = {"ranges": [[0, 1]] * count, "slopes": [[1, 1]] * count, "independent": False} | more
    return Problem([[0] * count], [0], threshold=threshold, service=service, correlations=correlations, **keys)


def brute_force(marginals, correlations, counts):
    """The greatest weight on the settings that `counts` accepts, or None if no distribution fits."""
    grid = np.array(list(itertools.product(*(values for values, _ in marginals))))
    equal = [grid[:, k] == value for k, (values, _) in enumerate(marginals) for value in values]
    scores = []
    for k, (values, weights) in enumerate(marginals):
        mean = np.average(values, weights=weights)
        scores.append((grid[:, k] - mean) / np.sqrt(np.average((values - mean) ** 2, weights=weights)))
    rows, limits = [], []
    for (i, j), (low, high) in correlations.items():
        rows += [scores[i] * scores[j], -scores[i] * scores[j]]
        limits += [high, -low]
    masses = np.concatenate([weights for _, weights in marginals])
    found = linprog(-counts(grid).astype(float), rows, limits, np.array(equal, dtype=float), masses)
    return -found.fun if found.success else None


def random_case(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 5))
    marginals = [(np.sort(rng.random(n)), rng.dirichlet(np.full(n, 3))) for n in rng.integers(2, 6, count)]
    pairs = [pair for pair in itertools.combinations(range(count), 2) if pair == (0, 1) or rng.random() < 0.5]
    lows = rng.uniform(-0.9, 0.7, len(pairs))
    return marginals, {pair: (low, low + rng.choice([0, 0.3])) for pair, low in zip(pairs, lows, strict=True)}, rng


def named(correlations):
    return {(f"x{i + 1}", f"x{j + 1}"): ends for (i, j), ends in correlations.items()}


@pytest.mark.parametrize("seed", range(30))
def test_small_grids_agree_with_a_brute_force(seed):
    marginals, correlations, rng = random_case(seed)
    threshold, fails = rng.uniform(0.3, 0.7) * len(marginals), ["below", "above"][seed % 2]
    service = [{"values": values.tolist(), "weights": weights.tolist()} for values, weights in marginals]
    problem = summed(service, named(correlations), threshold, fails=fails)

    def failing(grid):
        return (grid.sum(axis=1) <= threshold) == (fails == "below")

    greatest = brute_force(marginals, correlations, failing)
    if greatest is None:
        with pytest.raises(BadInput, match="correlation"):
            bound(problem)
        return
    result = bound(problem, gap=1e-6)
    assert greatest - 1e-9 <= result.proved <= greatest + 1e-6
    assert result.attained == pytest.approx(greatest, abs=1e-6)
    assert len(result.witness.weights)
    least = 1 - brute_force(marginals, correlations, lambda grid: ~failing(grid))
    assert least - 1e-6 <= result.least <= least + 1e-9


@pytest.mark.parametrize("greatest", [-0.6, 0.0, 0.5])
def test_two_coins_are_both_low_with_a_quarter_of_one_more_than_their_correlation(greatest):
    result = bound(summed([COIN, COIN], {("x1", "x2"): (-1, greatest)}, 0.5), gap=1e-6)
    assert result.attained == pytest.approx((1 + greatest) / 4, abs=1e-6)
    assert result.proved == pytest.approx((1 + greatest) / 4, abs=1e-6)


def first_bracket(problem):
    """On the coarsest grid, where a wrong rule shows most."""
    return bound(problem, time_limit=0)


@pytest.mark.parametrize("share", [0.11, 0.3, 0.52])
def test_uniform_inputs_that_are_reversed_in_a_corner(share):
    """With x2 = share − x1 below `share`, and x2 = x1 above, the correlation is 1 − 2 share³ and `share` fails."""
    correlation = 1 - 2 * share**3
    result = first_bracket(summed([UNIFORM, UNIFORM], {("x1", "x2"): (correlation, correlation)}, share))
    assert result.proved >= share


def test_a_correlation_of_minus_one_leaves_only_the_diagonal():
    """Then the sum is 1 in every run. With no such limit, 0.6 of the runs could have a sum of 0.6 or less."""
    opposed = {("x1", "x2"): (-1, -1)}
    assert first_bracket(summed([UNIFORM, UNIFORM], opposed, 1.0)).proved == 1
    assert first_bracket(summed([UNIFORM, UNIFORM], opposed, 0.6)).proved < 0.05


def test_a_coin_and_a_uniform_input_meet_their_closed_form():
    """The coin is 0 on a share p of the runs with x2 ≤ 0.3, and on the runs with the highest x2 to make up a half.

    Those are the runs from 0.3 − p to 0.3 and from 0.5 + p to 1, so E[x2; coin is 0] = 0.375 − 0.2p − p².
    """
    share = 0.2
    correlation = (0.5 - (0.375 - 0.2 * share - share**2) - 0.25) / (0.5 * 12**-0.5)
    result = bound(summed([COIN, UNIFORM], {("x1", "x2"): (-1, correlation)}, 0.3), gap=5e-3)
    assert result.status == "converged"
    assert result.attained <= share <= result.proved


@pytest.mark.parametrize(
    "service", [{"distribution": "beta", "a": 2, "b": 5}, {"values": [0, 0.1, 0.5, 0.7, 1], "weights": [0.2] * 5}]
)
def test_the_nodes_keep_the_mean_and_hold_every_cell(service):
    [part] = known_inputs(summed([service], None, 0.5))
    found = stand_in(part, known_strips(part, 2 if "values" in service else 8))
    nodes = found.at_nodes()
    assert nodes.weights.sum() == pytest.approx(1, abs=1e-12)
    assert nodes.weights @ nodes.scores == pytest.approx(0, abs=1e-12)
    for cell, marked in enumerate(np.eye(len(nodes.low), dtype=bool)):
        assert np.flatnonzero(nodes.greatest(marked.astype(float), 0)).tolist() == sorted(
            {nodes.low[cell], nodes.high[cell]}
        )


def test_the_stand_in_of_a_uniform_input_is_within_its_angle(monkeypatch):
    """The middles of n equal slivers have a correlation of √(1 − 1/n²) with it."""
    monkeypatch.setattr(stand_ins, "_SLIVERS", 64)
    [part] = known_inputs(summed([UNIFORM], None, 0.5))
    found = stand_in(part, known_strips(part, 32))
    assert np.arcsin(1 / len(found.scores)) <= found.angle < 0.03


@pytest.mark.parametrize("least", [0.2, -0.2])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_mean_that_the_limits_put_out_of_reach_is_refused(least, sign):
    # The response is ±x1 x2, whose mean is ±(1 + ρ)/4.
    mean = {"mean_at_least": 0.41} if sign > 0 else {"mean_at_most": -0.41, "fails": "above"}
    problem = summed([COIN, COIN], {("x1", "x2"): (least, 0.6)}, 0).replace(
        points=[[0, 0], [0, 1], [1, 0], [1, 1]], values=[0, 0, 0, sign], slopes=[[-1, 1]] * 2, **mean
    )
    with pytest.raises(UnreachableMean, match="correlations") as caught:
        bound(problem)
    assert caught.value.nearest_mean == pytest.approx(0.4 * sign, abs=1e-3)


def test_limits_that_cross_refuse_a_mean_only_if_no_scenario_is_known():
    problem = summed([UNIFORM, UNIFORM], {}, 0.5, mean_at_least=1)
    with pytest.raises(BadInput, match="No response has this mean"):
        with_least(problem, Bound(0, 0.5, "converged", unlisted(problem)), 0.6)
    for known, attained in ((problem, 0.1), (problem.replace(mean_at_least=None), 0)):
        with pytest.raises(BrokenProof):
            with_least(known, Bound(attained, 0.5, "converged", unlisted(known)), 0.6)


def test_a_mean_that_rules_out_nothing_changes_nothing():
    result = bound(summed([COIN, COIN], {("x1", "x2"): (-1, -0.6)}, 0.5, mean_at_least=0.9), gap=1e-6)
    assert (result.attained, result.proved) == pytest.approx((0.1, 0.1), abs=1e-6)


def test_an_input_with_no_facts_follows_the_others():
    result = bound(summed([COIN, COIN, None], {("x1", "x2"): (-1, -0.6)}, 0.5), gap=1e-6)
    assert (result.attained, result.proved) == pytest.approx((0.1, 0.1), abs=1e-6)


def test_a_witness_with_another_correlation_is_refused():
    problem = summed([COIN, COIN], {("x1", "x2"): (-1, 0.5)}, 0.5)
    together = Scenario(np.array([[0.0, 0], [1, 1]]), np.array([0.5, 0.5]), np.array([0.0, 2]))
    assert list(scenario_faults(problem, together)) == ["the correlation of x1 and x2 is 1.0"]


@pytest.mark.parametrize(
    ("service", "correlations", "more", "message"),
    [
        ([COIN, COIN], {("x1", "x2"): (0, 1)}, {"independent": True}, "stated to be independent"),
        (
            [COIN, {"mean": 0.5, "sd_at_most": 0.1}],
            {("x1", "x2"): (0, 1)},
            {},
            "exact mean and standard deviation of x2",
        ),
        ([COIN, {"values": [1], "weights": [1]}], {("x1", "x2"): (0, 1)}, {}, "x2 takes one value only"),
        ([COIN, COIN], {("x1", "v"): (0, 1)}, {}, '"v", which is no input'),
        ([COIN, COIN], {("x1", "x1"): (0, 1)}, {}, "two different inputs"),
        ([COIN, COIN], {("x1", "x2"): (0, 80)}, {}, "lies from -1 to 1"),
        ([COIN, COIN], {("x1", "x2"): (0, 1), ("x2", "x1"): (0, 1)}, {}, "limited twice"),
        ([COIN, COIN], [0.5], {}, "must map two inputs' names"),
        # A coin and a uniform input reach √3/2 at most.
        ([COIN, UNIFORM], {("x1", "x2"): (0.87, 1)}, {}, r"lies from -0\.866 to 0\.866"),
        ([UNIFORM] * 3, named({(0, 1): (0.8, 1), (0, 2): (0.8, 1), (1, 2): (-1, 0)}), {}, "cannot all hold"),
    ],
)
def test_a_limit_that_cannot_be_used_is_named(service, correlations, more, message):
    with pytest.raises(BadInput, match=message):
        bound(summed(service, correlations, 0.5, **more))


def test_a_limit_goes_with_the_distribution_that_it_rests_on():
    problem = summed([COIN] * 3, named({(0, 1): (0, 1), (0, 2): (0, 1)}), 0.5)
    assert [limit.inputs for limit in problem.replace(service=[COIN, None, COIN]).correlations] == [("x1", "x3")]


def test_a_saved_study_keeps_its_limits_and_can_switch_them_off():
    """It has two coins, whose correlation is -0.6 at most."""
    content = (Path(__file__).parent / "saved" / "format-2-correlations.toml").read_bytes()
    study, _ = parse_study(content, None)
    assert study_bytes(study).decode().splitlines() == content.decode().splitlines()
    assert bound(study.problem).proved == pytest.approx(0.1, abs=1e-4)
    assert bound(study.with_fact_on("correlations", False).problem).proved == pytest.approx(0.5, abs=1e-4)
    assert study.with_fact_on("service:b", False).problem.correlations == ()
