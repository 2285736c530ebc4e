"""The planner finds what is undecided, however little that is."""

import numpy as np
import pytest

from louq_core import Problem
from louq_core.analysis.planning.runs import ServiceRuns
from louq_core.analysis.planning.settling import service_forecast
from louq_core.analysis.planning.thin import thin_runs
from louq_core.knowledge.envelope import clearance, depth
from tests.problems import UNIFORM, one_input


def test_a_sliver_between_two_results_is_aimed_at():
    sliver = one_input((0.3, -1e-7), (0.3 + 1e-6, 1e-7), slopes=(0, 1), service=UNIFORM)
    targets = service_forecast(sliver, 0.0, lambda points: points[:, 0] - 0.3, None).targets(20)
    assert len(targets) == 20
    assert ((targets >= 0.3 + 1e-7) & (targets <= 0.3 + 9e-7)).all()


def test_the_runs_in_a_small_corner_weigh_what_the_corner_does():
    """The cone from the far corner leaves the simplex x + y + z ≤ 0.01 undecided."""
    corner = Problem([[1, 1, 1]], [2.99], ranges=[(0, 1)] * 3, lipschitz=[1] * 3, threshold=0, service=[UNIFORM] * 3)
    rng = np.random.default_rng(0)
    runs = thin_runs(corner, ServiceRuns(corner, rng), depth(corner), clearance(corner), rng)
    assert runs.points.sum(axis=1).max() <= 0.01 + 1e-9
    assert runs.weights.sum() == pytest.approx(0.01**3 / 6, rel=0.03)
