"""Service conditions against closed forms."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from louq_core import BadInput, Problem, UnreachableMean, bound
from tests.problems import SPHIR, SPHIR_IN_SERVICE, UNIFORM, one_input

POINT = (0.375, 0.25)
# With these slopes the point leaves x ≤ 1/8 able to fail. With slopes either way, x ≥ 5/8 can too.
RISING = (0, 1)


def summed(inputs, threshold, service=UNIFORM, **options):
    """The response is exactly the sum of the inputs."""
    box = {"ranges": [(0, 1)] * inputs, "slopes": [(1, 1)] * inputs, "service": [service] * inputs}
    return Problem([[0] * inputs], [0], threshold=threshold, **box | options)


def assert_closes_on(result, exact, gap=1e-6):
    assert result.status == "converged"
    assert result.attained - 1e-9 <= exact <= result.proved <= result.attained + gap + 1e-9


@pytest.mark.parametrize(
    ("knowledge", "exact"),
    [
        ({"lipschitz": 1, "service": UNIFORM}, 1 / 2),
        ({"slopes": RISING, "service": UNIFORM}, 1 / 8),
        ({"slopes": RISING, "service": {"mean": 0.6}}, 0.4 / 0.875),  # Markov
        ({"slopes": RISING, "service": {"mean": [0.5, 0.7]}}, 0.5 / 0.875),
        ({"slopes": RISING, "service": {"mean": 0.6, "sd_at_most": 0.1}}, 0.01 / (0.01 + 0.475**2)),  # Cantelli
        ({"slopes": RISING, "service": {"mean": [0.5, 0.8], "sd_at_most": 0.1}}, 0.01 / (0.01 + 0.375**2)),
        ({"slopes": RISING, "service": {"mean": [0.2, 0.8], "sd_at_most": 0}}, 0),
        ({"lipschitz": 1, "service": {"mean": 0.375, "sd_at_most": 0.1}}, 0.16),  # Chebyshev
        ({"lipschitz": 1, "service": {"shares": [{"between": [0.25, 0.5], "at_least": 0.9}]}}, 0.1),
        ({"slopes": RISING, "service": {"shares": [{"between": [0, 0.2], "at_most": 0.3}]}}, 0.3),
        ({"lipschitz": 1, "service": {"values": [0.125, 0.375], "weights": [0.3, 0.7]}}, 0.3),  # a tie
        ({"lipschitz": 1, "exponent": 0.5, "service": UNIFORM}, 1 - 2 / 16),
        ({"lipschitz": 1, "setting_error": 0.05, "service": UNIFORM}, 0.6),
        ({"slopes": (0, math.inf), "service": UNIFORM}, 0.375),
        ({"lipschitz": 1, "limits": (0.01, math.inf), "service": UNIFORM}, 0),
    ],
)
def test_one_input(knowledge, exact):
    assert_closes_on(bound(one_input(POINT, **knowledge), gap=1e-6), exact)


def test_a_log_scale_and_a_floor_that_is_carried_along_a_slope():
    decades = one_input((1, 0.5), ranges=(0.001, 1000), scale="log", lipschitz=0.25, service=UNIFORM)
    assert_closes_on(bound(decades, gap=1e-6), 1 - (100 - 0.01) / (1000 - 0.001))
    assert_closes_on(bound(one_input(threshold=0.25, slopes=(1, 1), limits=(0, math.inf), service=UNIFORM)), 0.25)


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({"distribution": "uniform", "low": 0.1, "high": 2}, stats.uniform(0.1, 1.9)),
        ({"distribution": "normal", "mean": 0.5, "sd": 0.4}, stats.norm(0.5, 0.4)),
        (
            {"distribution": "lognormal", "mean": math.exp(-0.5), "sd": math.sqrt(1 - 1 / math.e)},
            stats.lognorm(1, 0, 1 / math.e),
        ),
        ({"distribution": "triangular", "mode": 0.1}, stats.triang(0.1)),
        ({"distribution": "triangular", "mode": 1}, stats.triang(1)),
        ({"distribution": "beta", "a": 0.5, "b": 3}, stats.beta(0.5, 3)),
        ({"distribution": "weibull", "shape": 1.5, "scale": 0.6}, stats.weibull_min(1.5, 0, 0.6)),
        ({"distribution": "gumbel", "location": 0.3, "scale": 0.2}, stats.gumbel_r(0.3, 0.2)),
    ],
)
def test_each_distribution_is_scipys_cut_to_the_range(keys, law):
    exact = (law.cdf(0.125) - law.cdf(0)) / (law.cdf(1) - law.cdf(0))
    for service in (keys, law):
        problem = one_input(POINT, slopes=RISING, service=service)
        assert_closes_on(bound(problem, gap=1e-6), exact)
        assert problem.marginals()[0].quantiles(np.array([exact])) == pytest.approx([0.125])


@pytest.mark.parametrize(("inputs", "gap"), [(2, 1e-5), (3, 1e-3), (4, 1e-2)])
def test_a_sum_of_uniform_inputs_is_known_on_both_sides(inputs, gap):
    result, exact = bound(summed(inputs, 0.8), gap=gap), 0.8**inputs / math.factorial(inputs)
    assert_closes_on(result, exact, gap)
    assert exact - gap <= result.least <= exact
    assert len(result.witness.weights) == 0


def test_dependence_gives_makarovs_bounds():
    result = bound(summed(2, 0.5, independent=False), gap=0.02)
    assert_closes_on(result, 0.5, 0.02)
    assert result.least == 0
    assert bound(summed(2, 1.5, independent=False), gap=0.02).least == pytest.approx(0.49, abs=0.01)


def test_two_inputs_with_only_means():
    # Each is 0 or 1 by halves at worst. Both are 0 a quarter of the time, or half if they go together.
    problem = summed(2, 0, service={"mean": 0.5})
    assert_closes_on(bound(problem, gap=1e-3), 1 / 4, 1e-3)
    assert_closes_on(bound(problem.replace(independent=False), gap=1e-2), 1 / 2, 1e-2)


def test_directions_alone_rule_out_quadrants():
    rows = np.array([[0.3, 0.6, 1], [0.6, 0.2, 1], [0.2, 0.1, -1]])
    result = bound(summed(2, 0).replace(points=rows[:, :2], values=rows[:, 2], slopes=[(0, math.inf)] * 2), gap=1e-6)
    assert_closes_on(result, 1 - (0.7 * 0.4 + 0.4 * 0.4))
    assert result.least == pytest.approx(0.2 * 0.1)


def test_sphir_in_service():
    result = bound(SPHIR_IN_SERVICE, gap=1e-3)
    assert result.attained <= 0.022944225
    assert 0.022824183 <= result.proved <= result.attained + 1e-3
    plates = SPHIR_IN_SERVICE.replace(
        service={"h": {"values": [0.062, 0.125], "weights": [0.5, 0.5]}, "v": stats.norm(2800, 100)}
    )
    assert 0.01860809 <= bound(plates, gap=1e-6).proved <= 0.018608548 + 1e-6


def test_a_mean_with_service_conditions():
    # With values 0 and 1, a slope of 1 and a mean of 0.4, the rarer value alone can fail.
    two = one_input(lipschitz=1, service={"values": [0, 1], "weights": [0.3, 0.7]}, mean_at_least=0.4)
    assert bound(two).attained == pytest.approx(0.3)
    assert 0.3 <= bound(two).proved <= 0.6 + 1e-9
    # A mean that the worst case meets anyway changes nothing.
    assert_closes_on(bound(one_input(POINT, lipschitz=1, service=UNIFORM, mean_at_least=-1), gap=1e-6), 0.5)
    spread = bound(SPHIR.replace(service={"v": {"mean": 2800, "sd_at_most": 100}}), gap=0.01)
    assert 0.935180583 <= spread.proved <= spread.attained + 0.01


def test_a_mean_that_service_puts_out_of_reach():
    # Y⁺ = 1/4 + |x − 3/8| has the mean 33/64, though it rises to 7/8.
    with pytest.raises(UnreachableMean) as caught:
        bound(one_input(POINT, lipschitz=1, service=UNIFORM, mean_at_least=0.6))
    assert 0.5 < caught.value.nearest_mean <= 33 / 64


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"mean": 1.5}, "cannot be 1.5.*Move the mean to 1"),
        ({"mean": 0.2, "shares": [{"between": [0.5, 1], "at_least": 0.9}]}, "cannot be 0.9 or more.*Lower it to 0.4"),
        ({"shares": [{"between": [-1, 2], "at_most": 0.5}]}, "Raise it to 1"),
        ({"sd_at_most": 0.1, "shares": [{"between": [x, x + 0.2], "at_least": 0.5} for x in (0, 0.8)]}, "to 0.3"),
    ],
)
def test_facts_that_clash_are_named_with_the_least_change(facts, message):
    with pytest.raises(BadInput, match=message):
        bound(one_input(POINT, lipschitz=1, service=facts))


@pytest.mark.parametrize("along", [0, 10**9])
@pytest.mark.parametrize("up", [0, 10**9])
def test_rounding_is_outward_on_both_sides(along, up):
    rng = np.random.default_rng(0)
    for _ in range(20):
        z, height, threshold = (Fraction(int(n), 1000) for n in rng.integers([500, 1, 0], [1000, 400, 1000]))
        typed = {"threshold": float(up + threshold), "ranges": (along, along + 1), "service": UNIFORM}
        point = (float(along + z), float(up + threshold + height))
        assert Fraction(bound(one_input(point, slopes=(1, 1), **typed), gap=1e-6).proved) >= z - height
        assert Fraction(bound(one_input(point, slopes=(0, math.inf), **typed), gap=1e-6).proved) >= z
        passed = (float(along + z), float(up + threshold - height))
        assert Fraction(bound(one_input(passed, slopes=(0, math.inf), **typed), gap=1e-6).least) <= z


def test_draws_give_a_statement_apart_from_the_proof():
    exact = sum((-1) ** k * math.comb(8, k) * (2 - k) ** 8 for k in range(3)) / math.factorial(8)

    result = bound(summed(8, 2), time_limit=None, callback=lambda so_far: so_far.sampled is not None)
    sampled = result.sampled
    assert (sampled.of, sampled.confidence, sampled.source) == (1_000_000, 1 - 1e-6, "draws")
    assert exact <= sampled.at_most <= 1.15 * exact < result.proved
    assert stats.binom.cdf(sampled.count, sampled.of, sampled.at_most) == pytest.approx(1e-6)
    assert bound(summed(4, 2), gap=1).sampled is None


def test_a_log_counts_the_records_that_can_fail():
    # Around the middle of the square nothing within 0.3 can fail. The second input ranges over 0.4 to 0.6.
    problem = Problem([[0.5, 0.5]], [0.3], ranges=[(0, 1), (0.4, 0.6)], lipschitz=[1, 1], threshold=0)
    log = pd.DataFrame({"x1": [0.5, 0.75, 0.75, 0.9, 0.69, 0.5, 0.7], "x2": [0.5, 0.5, None, 0.5, None, 0.61, None]})
    result = bound(problem.replace(log=log, confidence=0.9))
    assert (result.proved, result.sampled.count, result.sampled.of) == (1, 4, 7)
    assert stats.binom.cdf(4, 7, result.sampled.at_most) == pytest.approx(0.1)
    held_out = bound(problem.replace(log=log, planned_from=[2, 3])).sampled
    assert (held_out.count, held_out.of) == (2, 5)
