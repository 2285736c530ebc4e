"""The cheap solves that advice uses with many inputs."""

import numpy as np
import pytest

from louq_core import Problem, bound
from louq_core.analysis.budget import bracket_by_line
from louq_core.analysis.sensitivity import what_it_would_take
from tests.problems import scattered


def without_data(slopes, **more):
    inputs = len(slopes)
    facts = {"threshold": 0, "mean_at_least": 1} | more
    return Problem(np.zeros((0, inputs)), [], ranges=[[0, 1]] * inputs, lipschitz=slopes, **facts)


def test_a_line_attains_the_seesaw_of_the_input_that_swings_most():
    problem = without_data([0.1, 0.1, 4, 0.1, 0.1])
    result = bracket_by_line(problem, near=problem)
    assert (result.attained, result.proved) == (pytest.approx(1 - 1 / 4), 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_line_stays_under_the_proof_for_the_whole_box(seed):
    near = scattered(5, 12, seed)
    problem = near.replace(lipschitz=near.lipschitz * 3)
    assert 0 < bracket_by_line(problem, near).attained <= bound(problem, time_limit=0.2).proved


def test_no_line_is_taken_where_a_limit_may_be_carried_along_a_pinned_input():
    problem = without_data([1] * 5, limits=(-5, 5))
    assert bracket_by_line(problem, near=problem) is None


def test_a_line_that_fails_seldom_does_not_hide_a_remedy():
    """With the steep input's slope at L, the reach is between L and L + 0.04, and 1 − 1/reach must be a half."""
    remedies = what_it_would_take(without_data([0.01, 0.01, 4, 0.01, 0.01]), 0.5)
    assert 1.8 <= next(remedy.value for remedy in remedies if remedy.parameter == 2) <= 2
