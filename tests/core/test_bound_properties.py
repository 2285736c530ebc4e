"""Attempts to break the proof."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from louq_core import bound, diameters
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import solve
from louq_core.knowledge.problem import keep_observations
from tests.core import brute_force
from tests.core.strategies import problems, reflected, seeds, shaped_problems

GAP = 1e-4


def solved(problem, gap=GAP):
    result = bound(problem, gap=gap, time_limit=None)
    brute_force.assert_admissible(problem, result)
    assert result.status == "converged"
    assert result.proved - result.attained <= gap
    return result


def assert_same(first, second):
    assert max(first.attained, second.attained) <= min(first.proved, second.proved) + 1e-8


@given(problems(2, 3), seeds)
def test_no_scenario_from_a_separate_search_exceeds_the_proof(problem, seed):
    found = brute_force.product_search(problem, np.random.default_rng(seed))
    assert found <= solved(problem).proved + 1e-9


@pytest.mark.hunt
@given(problems(2), seeds)
def test_three_atoms_gain_nothing(problem, seed):
    assert brute_force.product_search(problem, np.random.default_rng(seed), atoms=3) <= solved(problem).proved + 1e-9


@pytest.mark.hunt
@given(problems(2, 3))
def test_dependent_inputs_match_a_grid_of_pairs(problem):
    result = solved(problem.replace(independent=False), 1e-8)
    assert brute_force.two_points(problem, 21 if len(problem.names) == 2 else 9) <= result.proved + 1e-9
    assert solved(problem).attained <= result.proved + 1e-9


@pytest.mark.hunt
@given(problems(2, 3), seeds)
def test_more_data_or_a_smaller_constant_never_raises_the_bound(problem, seed):
    rng, attained = np.random.default_rng(seed), solved(problem).attained
    fewer = keep_observations(problem, rng.random(len(problem.values)) < 0.6)
    steeper = problem.replace(lipschitz=problem.lipschitz + rng.choice([0, 0.3], len(problem.names)))
    assert attained <= min(solved(fewer).proved, solved(steeper).proved) + 1e-9


@given(problems(1, 2, 3), seeds)
def test_units_order_and_reflection_change_nothing(problem, seed):
    rng, inputs = np.random.default_rng(seed), len(problem.names)
    order, stretch, size = (
        rng.permutation(inputs),
        rng.choice([1e-6, -1, 3, 1e5], inputs),
        rng.choice([1e-9, 0.3, 1e7]),
    )
    shuffled = keep_observations(problem, rng.permutation(len(problem.values)))
    other = shuffled.replace(
        points=(shuffled.points * stretch)[:, order],
        ranges=np.sort(problem.ranges * stretch[:, None])[order],
        lipschitz=(problem.lipschitz * size / np.abs(stretch))[order],
        **{
            name: None if (value := getattr(shuffled, name)) is None else value * size
            for name in ("values", "error", "tolerance", "threshold", "mean_at_least", "mean_at_most")
        },
    )
    assert_same(solved(problem), solved(reflected(other)))


@settings(max_examples=25)
@pytest.mark.parametrize("abrupt", [False, True])
@given(data=st.data())
def test_any_shape_on_one_input_matches_a_grid_of_pairs(abrupt, data):
    problem = data.draw(shaped_problems(1, abrupt=abrupt))
    result = solved(problem, 1e-6)
    assert problem.mean is None or brute_force.two_points(problem, 201) <= result.proved + 1e-8
    assert problem.mean is not None or result.proved in (0, 1)
    assert brute_force.subdiameter(problem, 0, 201) <= diameters(problem).subdiameters[0] + 1e-9


@settings(max_examples=15)
@given(shaped_problems(2, 3), seeds)
def test_a_direction_or_a_limit_never_raises_the_bound(problem, seed):
    result = solved(problem, 1e-3)
    if problem.mean is not None:
        assert brute_force.product_search(problem, np.random.default_rng(seed), rounds=10) <= result.proved + 1e-9
    either_way, unlimited = problem.replace(lipschitz=problem.lipschitz), problem.replace(limits=(-np.inf, np.inf))
    assert result.proved <= min(solved(either_way, 1e-3).proved, solved(unlimited, 1e-3).proved) + 1e-3


@settings(max_examples=15)
@given(shaped_problems(2, abrupt=True), seeds)
def test_roots_and_jumps_give_a_valid_bracket(problem, seed):
    result = solve(problem, 1e-3, Clock(None, steps=60))
    brute_force.assert_admissible(problem, result)
    if problem.mean is not None:
        assert brute_force.product_search(problem, np.random.default_rng(seed), rounds=10) <= result.proved + 1e-9


@given(problems(1, 2))
def test_subdiameters_match_a_grid(problem):
    count, found = 201 if len(problem.names) == 1 else 25, diameters(problem)
    cell = np.ptp(problem.ranges, axis=1) @ problem.lipschitz / (count - 1)
    for axis, exact in enumerate(found.subdiameters):
        assert -1e-9 <= exact - brute_force.subdiameter(problem, axis, count) <= cell + 1e-9
    assert solved(problem).attained <= found.optimal_mcdiarmid + 1e-9 <= found.mcdiarmid + 2e-9
