import math

import numpy as np
import pytest

from louq_core import InconsistentData, Problem
from louq_core.analysis.directions import directed, directions
from louq_core.knowledge.consistency import check_consistent

INF = math.inf


def test_a_dip_is_the_tolerance_that_rising_needs():
    problem = Problem([0, 1, 2, 3], [0, 2, 1.5, 4], ranges=[0, 3], lipschitz=3, threshold=0)
    assert directions(problem) == [(0.5, 4)]
    assert directions(problem.replace(error=0.125)) == [(0.25, 3.75)]
    assert directions(problem.replace(slopes=[-3, 0])) == [(0.5, 4)]
    assert directions(problem.replace(points=[], values=[])) == [(0, 0)]


def test_another_input_explains_a_dip_as_far_as_its_slope_allows():
    problem = Problem([[0, 0], [1, 1]], [3, 0], ranges=[[0, 1]] * 2, lipschitz=[5, 1], threshold=0)
    assert directions(problem) == [(2, 0), (0, 0)]


def test_a_limit_can_refute_a_direction():
    problem = Problem([-1], [3], ranges=[0, 1], lipschitz=5, threshold=0, limits=(-INF, 2))
    assert directions(problem)[0] == pytest.approx((1, 0), abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_each_tolerance_is_the_least_that_the_solver_accepts(seed):
    rng = np.random.default_rng(seed)
    count = 700 if seed == 0 else 12
    choices = [(-1, 1), (0, 2), (-INF, 0), (-0.5, 3), (0, 0)]
    slopes = [choices[k] for k in rng.integers(5, size=2)] + [(0.5, 2) if seed % 3 == 1 else (-1, 1)]
    problem = Problem(
        rng.integers(1, 5, (count, 3)),
        rng.normal(size=count) * 3,
        ranges=[[1, 4]] * 3,
        slopes=slopes,
        threshold=0,
        scale=["log", "linear", "linear"],
        exponent=[1, 0.5, 1],
        setting_error=[0, 0, 0.1],
    )
    for axis, found in enumerate(directions(problem)):
        for direction, tolerance in zip(("never falls", "never rises"), found, strict=True):
            stated = problem.replace(slopes=[*slopes[:axis], directed(*slopes[axis], direction), *slopes[axis + 1 :]])
            check_consistent(stated.replace(tolerance=tolerance))
            if tolerance:
                with pytest.raises(InconsistentData):
                    check_consistent(stated.replace(tolerance=tolerance * 0.998))
