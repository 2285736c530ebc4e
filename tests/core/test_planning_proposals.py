"""Proposals that an experimenter would refuse."""

import itertools

import numpy as np
import pytest

from louq_core import BadInput, Problem, Rig, explain, plan
from louq_core.analysis.sensitivity import what_it_would_take
from tests.core.strategies import reflected
from tests.problems import line

GRID = Problem(
    [[0, 0], [4, 2], [2, 1], [4, 0]],
    [5, 11, 8.1, 9],
    ranges=[[0, 4], [0, 2]],
    lipschitz=[1.5, 1.5],
    threshold=5.5,
    mean_at_least=8.5,
    names=["a", "b"],
)
WHOLE_STEPS = {"a": 1, "b": 1}
BLENDS = np.array([parts for parts in itertools.product(range(5), repeat=3) if sum(parts) == 4]) / 4
MIXTURE = Problem(
    BLENDS,
    BLENDS @ [10, 20, 15],
    ranges=[[0, 1]] * 3,
    lipschitz=[8, 8, 3],
    threshold=11,
    mean_at_least=18,
    independent=False,
    names=["sand", "cement", "ash"],
)


def settings(found):
    return np.array([shot.x for shot in found.shots])


def test_a_setting_that_gave_no_result_is_not_proposed():
    listed = [[3, 1], [1, 2]]
    found = plan(GRID, 2, rig=Rig(steps=WHOLE_STEPS, candidates=listed, avoid=[[3, 1]]))
    assert settings(found).tolist() == [[1, 2]]


def test_nor_is_one_a_hair_away_from_it():
    problem = line((0.2, 0.3), (0.9, 0.4), mean=0.3)
    first = plan(problem, 1).shots[0].x
    assert np.abs(settings(plan(problem, 2, rig=Rig(avoid=[first]))) - first).min() > 0.02
    with pytest.raises(BadInput, match="setting to avoid"):
        plan(problem, 1, rig=Rig(avoid=[[1, 2]]))


@pytest.mark.parametrize(
    ("rig", "weights", "total", "leeway"),
    [
        (Rig(limits=["sand + cement + ash = 1"]), [1, 1, 1], 1, 0),
        (Rig(limits=["sand + cement + ash <= 1", "2*sand + 2*cement + 2*ash >= 2"]), [1, 1, 1], 1, 0),
        (Rig(limits=["sand + cement + ash <= 1.001", "sand + cement + ash >= 0.999"]), [1, 1, 1], 1, 0.001),
        (Rig(limits=["3*sand + 7*cement == 2 + ash"]), [3, 7, -1], 2, 0),
        (Rig(limits=["sand + cement + ash = 1"], steps={"sand": 0.01, "cement": 0.05, "ash": 0.01}), [1, 1, 1], 1, 0),
        (Rig(limits=["sand + cement + ash = 1", "sand = 2*ash"]), [1, 1, 1], 1, 0),
    ],
)
def test_shots_keep_a_sum(rig, weights, total, leeway):
    points = settings(plan(MIXTURE, 2, rig=rig))
    assert points @ weights == pytest.approx([total] * 2, abs=leeway + 1e-10)
    assert ((points >= 0) & (points <= 1)).all()


def test_shots_with_no_gain_are_spread_out_and_say_why():
    """With no slope, two responses differ by the tolerance at most, wherever the shots go."""
    points, values = [[300], [300], [320], [340]], [2, 9, 2.5, 2.2]
    flat = Problem(points, values, ranges=[[300, 340]], lipschitz=0, tolerance=9, threshold=0.25, mean_at_least=2.5)
    found = plan(flat, 3)
    assert np.diff(np.sort([300, 320, 340, *settings(found)[:, 0]])).min() >= 2
    assert found.shots[-1].bound_if_predicted == pytest.approx(found.start)
    assert "rests on the tolerance" in found.note


def test_one_shot_is_no_worse_than_the_space_filling_one():
    found = plan(GRID, 1, rig=Rig(steps=WHOLE_STEPS))
    assert found.shots[0].bound_if_predicted <= found.space_filling[0] + 1e-4


def test_a_one_sided_result_does_not_pull_the_fit():
    """The measurements lie on y = 1 + x. The row "5 at most" agrees with that, and is far from it."""
    problem = Problem(
        [0, 0.25, 1, 0.5],
        [1, 1.25, 2, 5],
        relation=["=", "=", "=", "<="],
        ranges=[0, 1],
        lipschitz=10,
        threshold=0,
        mean_at_least=1.5,
    )
    (shot,) = plan(problem, 1, rig=Rig(candidates=[[0.6]])).shots
    assert shot.predicted == pytest.approx(1.6, abs=1e-3)
    assert explain(problem).redundant == ("4",)


def test_a_mean_beyond_every_result_is_called_so():
    """One point of 0.25 at 3/8 gives a reach of 1/4 + 5/8, so a risk p needs a mean of 7/8 × (1 − p)."""
    problem = line((3 / 8, 1 / 4), mean=0.1)
    modest, bold = (next(what_it_would_take(problem, acceptable)) for acceptable in (0.8, 0.2))
    assert (modest.value, bold.value) == pytest.approx((0.175, 0.7), abs=1e-3)
    assert (modest.beyond_data, bold.beyond_data) == (False, True)
    assert next(what_it_would_take(reflected(problem), 0.2)).beyond_data
