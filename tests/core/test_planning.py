from dataclasses import replace

import numpy as np
import pytest

from louq_core import BadInput, InconsistentData, Rig, bound, plan
from louq_core.analysis.planning.batch import space_filling
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import gain_maps, outcomes
from louq_core.analysis.planning.limits import parse_limit
from louq_core.analysis.planning.outlook import outlook
from louq_core.analysis.synthetic import Hidden
from louq_core.files.study_file import example
from louq_core.knowledge.problem import add_observation
from louq_core.study import shots
from louq_core.study.history import bound_history
from tests.core.strategies import reflected
from tests.problems import SPHIR, line, no_data


def settings(found):
    return np.array([shot.x for shot in found.shots])


def test_the_first_shot_for_sphir_goes_to_the_unexplored_speeds():
    found, problem = plan(SPHIR, 3), SPHIR
    assert found.shots[0].x[2] > 3036
    assert found.shots[0].bound_if_predicted <= 0.926
    for shot in found.shots:
        problem = add_observation(problem, shot.x, shot.predicted)
        assert bound(problem).proved == pytest.approx(shot.bound_if_predicted, abs=1e-4)


def test_reflection_changes_only_the_signs():
    problem = line((0.2, 0.3), (0.9, 0.4), mean=0.3)
    ours, mirrored = plan(problem, 2), plan(reflected(problem), 2)
    assert settings(ours) == pytest.approx(settings(mirrored))
    assert [shot.predicted for shot in ours.shots] == pytest.approx([-shot.predicted for shot in mirrored.shots])


def test_the_plan_advances_where_peaks_tie():
    teeth = line(*((x, 0.1) for x in (0, 0.25, 0.5, 0.75, 1)), mean=0.05)
    found = plan(teeth, 4)
    assert found.shots[0].bound_if_predicted == pytest.approx(found.start)
    assert found.shots[-1].bound_if_predicted == 0


def test_proposals_obey_the_rig():
    rig = Rig(
        steps={"v": 25},
        levels={"h": [0.062, 0.1, 0.5]},
        ranges={"alpha": (10, 10), "v": (2410, 3110)},
        limits=["v <= 2600 + 5000*h"],
    )
    h, alpha, v = settings(plan(SPHIR, 4, rig=rig)).T
    assert set(h) <= {0.062, 0.1}
    assert set(alpha) == {10}
    assert ((v % 25 == 0) & (v >= 2410) & (v <= 2600 + 5000 * h)).all()


def test_a_thin_region_is_found():
    h, _, v = settings(plan(SPHIR, 2, rig=Rig(limits=["v - 10000*h <= 2000.5", "v - 10000*h >= 2000"]))).T
    assert ((v - 10000 * h >= 2000 - 1e-9) & (v - 10000 * h <= 2000.5 + 1e-9)).all()


def test_no_past_or_pending_shot_is_repeated():
    listed = [SPHIR.points[1].tolist(), [0.07, 5, 3100], [0.1, 5, 2900], [0.1, 5, 9999]]
    found = plan(SPHIR, 3, rig=Rig(candidates=listed, pending=[listed[1]]))
    assert settings(found).tolist() == [listed[2]]
    assert "no more settings" in found.note
    assert found.start < 0.93


@pytest.mark.parametrize(
    ("rig", "message"),
    [
        (Rig(limits=["v <= 100"]), "No setting obeys"),
        (Rig(levels={"h": [9]}), "no value of h"),
        (Rig(steps={"w": 1}), 'names "w"'),
        (Rig(ranges={"v": (2, 1)}), "Swap"),
    ],
)
def test_an_impossible_rig_is_explained(rig, message):
    with pytest.raises(BadInput, match=message):
        plan(SPHIR, 1, rig=rig)


def test_limits_are_read_as_typed():
    ((weights, ceiling),) = parse_limit("2 Print Speed - 1e1 ≥ -0.5*x + x2 - 3", ["x", "x2", "Print Speed"])
    assert (weights.tolist(), ceiling) == ([-0.5, 1, -2], -7)
    assert parse_limit("wall <= 2", ["wall [mm]"])[0][1] == 2
    for text in ("x", "x <= ", "x * x2 <= 1", "y <= 1", "x < 1", "1 <= 2", "0 <= x <= 1"):
        with pytest.raises(BadInput, match="limit"):
            parse_limit(text, ["x", "x2"])


def test_it_says_why_the_bound_is_0_or_stuck_at_1():
    assert "already 0" in plan(line((3 / 8, 7 / 8)), 2).note
    assert "stuck at 1" in plan(line((0.5, -0.1), mean=-0.2), 1).note


def test_a_prediction_never_refutes_the_mean_and_no_data_is_no_obstacle():
    # At x = 1 the middle outcome is 0, but anything under 0.6 would keep every response below the mean.
    (shot,) = plan(line((0, 0), mean=0.8), 1, rig=Rig(candidates=[[1]])).shots
    assert shot.predicted == pytest.approx(0.8, abs=1e-3)
    assert len(plan(no_data([1, 1], 0.3), 2).shots) == 2


def test_a_plan_can_be_cancelled():
    assert len(plan(SPHIR, 9, callback=lambda so_far: len(so_far.shots) == 2).shots) == 2


def test_the_outlook_counts_shots_or_names_an_assumption():
    found = plan(SPHIR, 1)
    assert outlook(SPHIR, Rig(), found, 0.95).needed == 0
    assert 2 <= outlook(SPHIR, Rig(), found, 0.88).needed <= 20
    hopeless = outlook(SPHIR, Rig(steps={"h": 0.063, "alpha": 30, "v": 450}), found, 0.3)
    assert (hopeless.needed, hopeless.remedy.parameter) == (None, "mean")


def test_the_outlook_blames_the_rig_where_it_is_the_obstacle():
    problem, rig = example("bearing").problem, Rig(ranges={"load": (3, 4)}, steps={"load": 0.5})
    ahead = outlook(problem, rig, plan(problem, 1, rig=rig), 0.05)
    assert ahead.needed is None
    assert ahead.needed_without_limits <= 3


def test_space_filling_takes_the_farthest_setting():
    assert [shot.x[0] for shot in space_filling(line((0, 0.3)), 2, Rig(steps={"x1": 0.25}))] == [1, 0.5]


def test_outcomes_of_one_shot_match_the_closed_form():
    """At the far end the outcome y is the peak, so P̂ = 1 − m/y, while y is high enough to be the peak."""
    found = outcomes(Campaign(line((3 / 8, 1 / 4), mean=0.7), Rig()), np.array([1.0]))
    assert found.possible == pytest.approx((-0.375, 0.875))
    assert found.idle.tolist() == (found.values > 0.875 - 1e-9).tolist()
    assert np.isnan(found.bounds[found.values < 0.5]).all()
    peaks = (found.values + 0.875) / 2
    assert found.bounds[peaks > 0.7] == pytest.approx(1 - 0.7 / peaks[peaks > 0.7])


def test_maps_come_coarse_first_and_say_what_they_are():
    campaign = Campaign(SPHIR, Rig(limits=["v <= 3150"]))
    coarse, fine = gain_maps(campaign, np.array([0.062, 0, 3000]), [2, 0], proved=False)
    assert (coarse.gains.size < fine.gains.size, fine.proved) == (True, False)
    assert fine.grid.points.reshape(-1, 3)[fine.gains.argmax(), 2] > 2900
    assert (fine.allowed == (fine.grid.points[..., 2] <= 3150)).all()
    *_, exact = gain_maps(campaign, np.array([0.062, 0, 3000]), [2], proved=True)
    assert exact.proved
    assert exact.gains[0] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("inputs", [1, 2, 3])
def test_a_hidden_response_obeys_its_assumptions(inputs):
    truth = Hidden.drawn(inputs, 0)
    problem = truth.problem(np.random.default_rng(0).random((60, inputs)))
    assert bound(problem, gap=1e-2).proved >= truth.failure_rate(problem.threshold) > 0


PLANNED = shots.accepted(example("sphir"), [(np.array([0.062, 0, 3140]), 15.98), (np.array([0.1, 5, 2900]), None)])


def test_a_contradicting_result_is_kept_until_it_is_retracted():
    study = shots.recorded(PLANNED, "N1", 99)
    with pytest.raises(InconsistentData, match="N1"):
        bound(study.problem)
    assert list(bound_history(study))[1] == ("N1", None)
    retracted = shots.withdrawn(study, "N1")
    assert (retracted.table, retracted.problem.ids) == (study.table, SPHIR.ids)
    assert shots.withdrawn(retracted, "N1", withdraw=False) == study


def test_an_abandoned_shot_no_longer_counts():
    assert len(shots.withdrawn(PLANNED, "N2").rig.pending) == 1


def test_a_result_passes_the_filter_and_gets_the_largest_error():
    filtered = shots.accepted(
        replace(example("bearing"), id=None, filter=(("run", ("R7",)),)), [(np.array([9.5]), None)]
    )
    problem = shots.recorded(filtered, "N1", 85).problem
    assert (problem.ids[-1], problem.error[-1]) == ("N1", 3)
