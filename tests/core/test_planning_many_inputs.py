"""Past four inputs a plan saves its steps. What it shows must still be proved."""

import numpy as np
import pytest

from louq_core import Problem, bound, plan
from louq_core.analysis.budget import budgeted_bound
from louq_core.analysis.planning.batch import is_open
from louq_core.knowledge.problem import add_observation
from tests.problems import SPHIR, no_data


def plane(inputs, rows):
    points = np.random.default_rng(inputs).random((rows, inputs))
    return Problem(
        points, points.sum(axis=1), ranges=[[0, 1]] * inputs, lipschitz=[1.3] * inputs, threshold=2.5, mean_at_least=3.5
    )


def test_an_open_bracket_is_called_open_and_a_closed_one_is_not():
    found = plan(plane(7, 30), 1)
    assert 0 < found.attained < found.start - 0.01
    assert is_open(found)
    assert not is_open(plan(SPHIR, 1))


def test_each_bound_of_a_plan_covers_the_worst_case_for_dependent_inputs():
    problem = plane(7, 30)
    found = plan(problem, 2)
    assert found.shots[-1].bound_if_predicted < found.start
    for shot in found.shots:
        problem = add_observation(problem, shot.x, shot.predicted)
        dependent = bound(problem.replace(independent=False))
        assert dependent.attained - 1e-9 <= shot.bound_if_predicted <= dependent.proved + 1e-4


def test_a_plan_keeps_what_independence_proves():
    """With no data, eight unit slopes and a margin of 4, dependent inputs give 1/2 and McDiarmid gives exp(−4)."""
    problem = no_data([1] * 8, 4)
    assert budgeted_bound(problem, 1e-4, 40).proved <= np.exp(-4) + 1e-9
    assert plan(problem, 1, callback=lambda so_far: True).start <= np.exp(-4) + 1e-9


def test_saving_steps_gives_the_closed_form_for_dependent_inputs():
    """With a margin of 1/2 McDiarmid gives exp(−1/16), which is more than 1 − a/R = 15/16."""
    assert budgeted_bound(no_data([1] * 8, 0.5), 1e-4, 40).proved == pytest.approx(15 / 16)
