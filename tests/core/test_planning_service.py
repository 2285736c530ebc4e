"""Plans for studies with service conditions, a log, a shaped response or no mean. Every response here is made up."""

import json
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from scipy.stats import beta
from typer.testing import CliRunner

from louq_app.cli import build
from louq_app.present import words
from louq_app.web.state.batch import BatchStore
from louq_app.web.state.study import StudyStore
from louq_core import Problem, Rig, bound, plan
from louq_core.analysis.planning import batch
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import gain_maps, outcomes
from louq_core.analysis.planning.choice import quick_shot
from louq_core.analysis.planning.fit import SmoothFit
from louq_core.analysis.planning.outlook import outlook
from louq_core.analysis.planning.rehearsal import Rehearsal
from louq_core.analysis.synthetic import Fitted
from louq_core.files.study_file import example, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import add_observation
from louq_core.study import shots
from louq_core.study.history import bound_history

UNIFORM = {"distribution": "uniform"}
SERVICE = example("sphir-service")
LOGGED = f"""
format = 2
inputs = [{{ name = "x", range = [0, 1], slopes = [0, 2] }}]
output = {{ name = "y" }}
question = {{ threshold = 0.02, acceptable = 0.1 }}
service = {{ columns = ["x"], rows = {[[n / 300] for n in range(300)]} }}
data = {{ columns = ["x", "y"], rows = [[0, 0], [1, 1]] }}
"""


def ramp(threshold, **known):
    """y = x, seen at both ends."""
    known = {"slopes": [(0, 2)], "service": [UNIFORM]} | known
    return Problem([0, 1], [0, 1], ranges=[0, 1], threshold=threshold, **known)


def test_a_shot_is_worth_the_probability_that_it_settles():
    # From 0.1 to 0.6 is undecided. y = 0.4 clears all above 0.3, and y = 0.15 condemns all below 0.175.
    forecast = Campaign(ramp(0.2), Rig()).forecast
    points = np.array([[0.4], [0.15], [1.0]])
    passing, failing = forecast.settled(points, forecast.predicted(points))
    assert passing == pytest.approx([0.3, 0, 0], abs=0.02)
    assert failing == pytest.approx([0, 0.075, 0], abs=0.02)


def test_a_predicted_bracket_is_the_one_for_the_assumed_data():
    (shot,) = plan(ramp(0.2), 1, rig=Rig(candidates=[[0.4]])).shots
    assert shot.predicted == pytest.approx(0.4)
    assert 0.3 <= shot.bound_if_predicted <= 0.303
    assert 0.098 <= shot.least_if_predicted <= 0.1


@pytest.mark.parametrize(("acceptable", "verdict"), [(0.25, "safe"), (0.15, "unsafe")])
def test_the_outlook_counts_the_shots_to_either_verdict(acceptable, verdict):
    ahead = outlook(ramp(0.2), Rig(), plan(ramp(0.2), 1), acceptable)
    assert ahead.verdict == verdict
    assert 1 <= ahead.needed <= 6
    assert ahead.least <= 0.2 <= ahead.floor
    assert f"prove it {verdict}" in words.outlook(SERVICE, ahead, acceptable)


def test_the_outlook_says_when_neither_verdict_is_in_reach():
    problem, rig = ramp(0.2, tolerance=0.1), Rig(steps={"x1": 0.1})
    ahead = outlook(problem, rig, plan(problem, 1, rig=rig), 0.2)
    assert (ahead.needed, ahead.verdict, ahead.needed_without_limits) == (None, None, None)
    assert "neither safe nor unsafe" in words.outlook(SERVICE, replace(ahead, remedy=None), 0.2)


def test_planned_shots_prove_sphir_in_service_safe():
    made_up, study = Fitted.through(SERVICE.problem), SERVICE
    assert bound(study.problem, gap=1e-3).attained > 0.01
    for number in range(1, 7):
        (shot,) = plan(study.problem, 1, rig=study.rig, acceptable=0.01).shots
        study = shots.recorded(shots.accepted(study, [(shot.x, shot.predicted)]), f"N{number}", float(made_up(shot.x)))
    assert bound(study.problem, gap=1e-3).proved <= 0.01
    history = [proved for _, proved in bound_history(study)]
    assert history[0] > 0.01 >= history[-1]


def test_the_planner_proves_it_safe_in_the_rehearsal():
    game = Rehearsal.of_study(SERVICE.problem, SERVICE.rig, 0.01, 0)
    for speed in range(3000, 3150, 25):
        game = game.played(np.array([0.125, 0, speed]))
    assert game.planner.result.proved <= 0.01 < game.ours.result.proved


def test_a_bare_input_is_shot_where_it_is_worst():
    points = np.array([(0, 0), (1, 0), (0, 1), (1, 1), (0.5, 0.5)])
    problem = Problem(
        points,
        points @ [1, -0.3] + 0.3,
        ranges=[(0, 1)] * 2,
        slopes=[(0, 2), (-0.5, 0)],
        threshold=0.1,
        service=[UNIFORM, None],
    )
    assert plan(problem, 1).shots[0].x[1] > 0.9


def test_facts_draw_shots_to_where_service_can_lie():
    facts = {"shares": [{"between": [0.7, 0.8], "at_least": 0.98}]}
    problem = Problem([0, 1], [0.1, 0.1], ranges=[0, 1], lipschitz=2, threshold=0, service=[facts])
    assert 0.7 <= plan(problem, 1).shots[0].x[0] <= 0.8


SQUARE = np.array([(0.1, 0.2), (0.9, 0.1), (0.5, 0.9), (0.5, 0.9)])
KINDS = {
    "dependent": {"lipschitz": [2, 2], "service": [UNIFORM] * 2, "independent": False},
    "an exact slope": {"slopes": [(1, 1), (0, 1)], "service": [UNIFORM] * 2},
    "directions alone": {"slopes": [(0, np.inf)] * 2, "service": [UNIFORM] * 2, "fails": "above"},
    "blurred": {"lipschitz": [2, 3], "exponent": [0.5, 1], "setting_error": 0.01, "service": [UNIFORM, None]},
    "a log scale": {"lipschitz": [3, 2], "scale": ["log", "linear"], "limits": (0, 1.6), "service": [UNIFORM] * 2},
    "a mean in service": {"lipschitz": [2, 2], "mean_at_least": 1.0, "service": [UNIFORM] * 2},
    "a mean and directions": {"slopes": [(0, 2), (0, 1)], "mean_at_least": 1.0},
    "no mean": {"lipschitz": [2, 2]},
}


@pytest.mark.parametrize("kind", KINDS)
def test_predictions_fit_every_kind_of_study(kind):
    problem = Problem(SQUARE, SQUARE @ [1, 0.5], ranges=[(0.01, 1), (0, 1)], threshold=0.45, **KINDS[kind])
    campaign = Campaign(problem, Rig(limits=["x1 + x2 >= 0.3"], steps={"x2": 0.05}))
    (*_, fine) = gain_maps(campaign, np.array([0.5, 0.3]), [0], proved=False)
    assert np.isfinite(fine.gains).all()
    for _ in range(3):
        point = quick_shot(campaign)
        assert point.sum() >= 0.3 - 1e-12
        campaign.assume(point)
    check_consistent(campaign.problem)


def test_a_prediction_keeps_the_mean_in_reach_of_a_slope_with_no_limit():
    # The response never falls, so an outcome under the mean at the high end would refute it. The fit says 0.2.
    problem = Problem([0, 0.5], [0, 0.1], ranges=[0, 1], slopes=[(0, np.inf)], threshold=0.05, mean_at_least=0.6)
    (shot,) = plan(problem, 1, rig=Rig(candidates=[[1]])).shots
    assert shot.predicted >= 0.6


def test_rounding_a_prediction_never_breaks_an_exact_slope():
    problem = Problem([0.1], [1 / 3], ranges=[0, 1], slopes=[(1, 1)], threshold=0.5, service=[UNIFORM])
    (shot,) = batch.replay(problem, Rig(), [np.array([0.7])]).shots
    check_consistent(add_observation(problem, shot.x, shot.predicted))
    assert shot.predicted == pytest.approx(1 / 3 + 0.6)


@pytest.mark.parametrize(
    ("points", "values", "expected"),
    [([(1, 1)], [2], 2), ([(1, 1), (1, 1)], [1, 3], 2), ([(1, 1), (100, 100), (100, 100)], [1, 2, 4], 2)],
)
def test_the_fit_takes_few_rows_replicates_and_log_scales(points, values, expected):
    problem = Problem(points, values, ranges=[(1, 100)] * 2, threshold=0, scale="log")
    assert SmoothFit(problem)(np.array([(10.0, 10.0)])) == pytest.approx([expected])


def test_outcomes_in_service_match_the_closed_form():
    """An outcome y > θ at 0.4 clears everything above 0.4 − (y − θ)/2."""
    found = outcomes(Campaign(ramp(0.2), Rig()), np.array([0.4]))
    passing = found.values > 0.2 + 1e-9
    assert found.bounds[passing] == pytest.approx(0.4 - (found.values[passing] - 0.2) / 2, rel=0.06)
    assert not found.idle[found.values < 0.2].any()


def test_it_says_what_to_state_where_shots_cannot_help():
    assert "or a mean" in plan(ramp(0.2, service=None), 1).note
    assert "State a direction" in plan(ramp(0.2, slopes=None), 1).note
    assert "Nothing is left undecided" in plan(ramp(2), 1).note


def logged():
    return parse_study(LOGGED.encode(), None)[0]


def test_a_plan_hands_back_its_split_and_never_sees_the_other_records():
    problem = logged().problem
    found = plan(problem, 2)
    assert len(found.planned_from) == 100
    assert "planned_from" in found.note
    split = problem.replace(planned_from=found.planned_from)
    assert (bound(problem).sampled.of, bound(split).sampled.of) == (300, 200)

    moved = np.full_like(problem.log, 0.3)
    moved[list(found.planned_from)] = problem.log[list(found.planned_from)]
    other = split.replace(log=moved)
    again = plan(other, 2)
    assert again.planned_from == found.planned_from
    assert [shot.x.tolist() for shot in again.shots] == [shot.x.tolist() for shot in found.shots]
    assert outlook(other, Rig(steps={"x": 0.1}), again, 0.1) == outlook(split, Rig(steps={"x": 0.1}), found, 0.1)


def test_the_predicted_count_is_the_share_of_the_records_planned_from():
    # Records under 0.51 can fail, and so does one outside the range: 2 of the 4 planned from, so 3 of the other 6.
    problem = ramp(0.02, service=None, log=[0.1, 0.9, 0.8, 7, *[0.9] * 6], planned_from=range(4))
    assert Campaign(problem, Rig()).forecast.sampled_limit() == pytest.approx(beta.ppf(0.95, 4, 3))


def test_undo_does_not_take_a_split_back():
    studies = StudyStore(logged(), Mock())
    store = BatchStore(studies, Mock(), None)
    studies.change(studies.value.with_question(threshold=0.03))
    assert not studies.value.problem.planned_from
    store.split_log()
    seen = studies.value.problem.planned_from
    studies.undo()
    studies.undo()
    assert (studies.value.question.threshold, studies.value.problem.planned_from) == (0.02, seen)
    assert parse_study(study_bytes(studies.value), None)[0].problem.planned_from == seen != ()


def test_the_command_uses_a_log_only_once_its_split_is_saved(tmp_path):
    def planned(study):
        (path := tmp_path / "study.toml").write_bytes(study_bytes(study.with_input(0, step=0.05)))
        result = CliRunner().invoke(build(), ["plan", str(path), "--shots=1", "--workers=1", "--json"])
        return json.loads(result.stdout)

    unsplit, split = planned(logged()), planned(shots.with_log_split(logged()))
    assert "The log is not used" in unsplit["note"]
    assert unsplit["outlook"]["shots_by_sampling"] is None
    assert (split["outlook"]["verdict"], split["shots_needed"]) == (None, None)
    assert split["outlook"]["shots_by_sampling"] >= 1
