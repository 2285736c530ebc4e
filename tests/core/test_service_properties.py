"""`bound` with service conditions on random problems: it closes, fits a brute force, and heeds each fact."""

import numpy as np
import pytest

from louq_core import bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import solve
from louq_core.study.facts import facts_in, without
from tests.core import brute_force
from tests.core.service_cases import best_coupling, best_under_facts, chances, planted, with_planted_mean

ROUNDING = 1e-7


def briefly(problem, gap=1e-3, steps=60):
    result = solve(problem, gap, Clock(None, steps=steps))
    if len(result.witness.weights):
        brute_force.assert_admissible(problem, result)
    return result


def check_one(seed, kinds):
    problem, marginals, error = case = planted(seed, kinds)
    able = chances(problem, marginals)[1]
    result, tied = briefly(problem), briefly(problem.replace(independent=False), 1e-2, 15)
    assert able <= result.proved + error + ROUNDING
    assert result.attained <= tied.proved + ROUNDING
    if set(kinds) == {"v"}:
        assert best_coupling(problem, marginals) <= tied.proved + ROUNDING
    if kinds.count("c") < 2 and (found := with_planted_mean(case, seed)):
        with_mean = briefly(found[0])
        assert found[1] <= with_mean.proved + error + ROUNDING
        assert with_mean.attained <= result.proved + ROUNDING


KINDS = ["c", "v", "f", "cv", "fv", "bc", "ff", "vv", "fbv", "ccv"]


@pytest.mark.parametrize("kinds", KINDS)
def test_a_planted_scenario_is_never_above_the_bound(kinds):
    for seed in range(2):
        check_one(seed, kinds)


@pytest.mark.hunt
@pytest.mark.parametrize("kinds", [*KINDS, "cf", "bbv", "fffb", "cvfbv"])
def test_a_longer_hunt_for_a_scenario_above_the_bound(kinds):
    for seed in range(2, 8):
        check_one(seed, kinds)


@pytest.mark.parametrize("kinds", ["f", "fv"])
def test_one_input_with_facts_closes_on_a_linear_program(kinds):
    for seed in range(10):
        problem, marginals, _ = planted(seed, kinds)
        result = bound(problem, gap=1e-5, time_limit=None)
        assert result.status == "converged"
        if problem.marginals()[0] is None:
            assert best_under_facts(problem, 0, marginals) <= result.proved + ROUNDING


@pytest.mark.parametrize("kinds", ["v", "f", "bv", pytest.param("cv", marks=pytest.mark.hunt)])
def test_a_fact_never_raises_the_bound(kinds):
    for seed in range(4):
        case = planted(seed, kinds)
        problem = (with_planted_mean(case, seed) or case)[0]
        result = bound(problem, gap=1e-3, time_limit=None) if problem.mean is None else briefly(problem, steps=200)
        for fact in facts_in(problem):
            assert result.proved <= briefly(without(problem, [fact])).proved + 2e-3, fact


def test_units_and_reflection_change_nothing():
    for seed in range(10):
        problem = planted(seed, "vv").problem
        size = np.random.default_rng(seed).choice([1e-6, 1e5])
        other = problem.replace(
            values=-size * problem.values,
            threshold=-size * problem.threshold,
            fails="above" if problem.fails == "below" else "below",
            slopes=-size * problem.slope_limits[:, ::-1],
            limits=-size * np.array(problem.limits[::-1]),
            tolerance=size * problem.tolerance,
            error=size * problem.error,
        )
        first, second = bound(problem, gap=0), bound(other, gap=0)
        assert (first.proved, first.least) == pytest.approx((second.proved, second.least), abs=1e-9)
