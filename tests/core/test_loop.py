"""A simulator in the loop: where it stops, and what it does with calls that go wrong."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest

from louq_core import BadInput, InconsistentData, Problem, Rig, simulate
from louq_core.bounds.bracket import Bound
from louq_core.files.study_file import open_study
from louq_core.files.study_writer import study_bytes
from louq_core.loop import goal
from louq_core.loop.driver import MOST_FAULTS_IN_A_ROW
from tests.problems import UNIFORM, line, one_input
from tests.simulators import BUMPS, BUMPS_RISK, RAMP, Counted, bumps, ramp


def test_a_rare_risk_is_bracketed_to_a_hundredth_within_15_calls():
    seen = []
    result = simulate(BUMPS, bumps, 15, gap=0.01 * BUMPS_RISK, callback=seen.append)
    assert result.status == "gap"
    assert 0.99 * BUMPS_RISK <= result.bound.least <= BUMPS_RISK <= result.bound.proved <= 1.01 * BUMPS_RISK
    assert [len(step.calls) for step in seen] == list(range(len(result.calls) + 1))
    assert all(step.bound.least <= BUMPS_RISK <= step.bound.proved for step in seen)
    assert str(seen[0]) == "0 calls: the risk is between 0% and 100.00%."
    assert result.problem.values.tolist() == [bumps(call.x) for call in result.calls]
    assert "cuts off part of its distribution" in result.warnings[0]


@pytest.mark.parametrize(("acceptable", "status"), [(0.33, "safe"), (0.27, "unsafe")])
def test_it_stops_at_the_first_verdict(acceptable, status):
    seen = []
    result = simulate(RAMP, ramp, 20, acceptable=acceptable, callback=seen.append)
    assert result.status == status
    assert not result.bound.least <= acceptable < result.bound.proved
    assert seen[-2].bound.least <= acceptable < seen[-2].bound.proved


def test_an_open_bracket_is_no_verdict(monkeypatch):
    def left_open(problem, *_):
        return Bound(0.1, 0.9, "time_limit", goal.solve(problem, 1, goal.Clock(None)).witness)

    monkeypatch.setattr("louq_core.loop.driver.bracket_after", left_open)
    monkeypatch.setattr("louq_core.loop.driver.last_bracket", lambda _, so_far, __: so_far)
    assert simulate(RAMP, ramp, 0, acceptable=0.5, gap=0.2).status == "budget"


def test_the_budget_and_the_callback_stop_it():
    function = Counted(ramp)
    assert (simulate(RAMP, function, 2).status, len(function.settings)) == ("budget", 2)
    result = simulate(RAMP, ramp, 9, callback=lambda so_far: len(so_far.calls) == 1)
    assert (result.status, len(result.calls)) == ("cancelled", 1)


def test_with_a_mean_alone_failure_can_be_ruled_out():
    result = simulate(line(), lambda x: 0.45 + 0.1 * x[0], 4, acceptable=0.0)
    assert (result.status, result.bound.proved) == ("safe", 0)


def test_a_value_that_service_takes_is_called_exactly():
    problem = Problem(ranges=[0, 1], threshold=0.5, service={"values": [1 / 3, 0.7], "weights": [0.5, 0.5]})
    result = simulate(problem, lambda setting: setting[0], budget=2, gap=1e-6)
    assert sorted(call.x[0] for call in result.calls) == [1 / 3, 0.7]
    assert result.bound.least == pytest.approx(0.5)


def test_the_rig_is_obeyed_and_its_pending_shots_come_first():
    rig = Rig(steps={"x1": 0.25}, pending=[[0.75]], avoid=[[0.25]])
    result = simulate(RAMP, ramp, 20, rig=rig)
    settings = [call.x[0] for call in result.calls]
    assert (settings[0], sorted(settings), result.status) == (0.75, [0, 0.5, 0.75], "no_gain")


@pytest.mark.parametrize(
    ("problem", "most_calls", "words"),
    [
        (RAMP.replace(slopes=None), 0, "no limit either way"),
        (RAMP.replace(service=None), 4, "Some settings fail and some pass"),
        (RAMP.replace(service={"values": [0.1, 0.9], "weights": [0.5, 0.5]}), 2, "Nothing is undecided"),
    ],
)
def test_no_call_is_paid_for_that_cannot_help(problem, most_calls, words):
    result = simulate(problem, ramp, 50)
    assert len(result.calls) <= most_calls
    assert words in result.message


@pytest.mark.parametrize(
    "how", [{"problem": RAMP.replace(error=0.05).replace()}, {"problem": RAMP, "rig": Rig(error=0.05)}]
)
def test_results_have_the_stated_error_though_there_was_no_observation(how):
    """The simulator is off by all of that error, so taking it for exact would prove less than the true 0.3."""
    result = simulate(function=lambda x: ramp(x) + 0.05, budget=5, **how)
    assert result.problem.error.tolist() == [0.05] * 5
    assert result.bound.proved >= 0.3


def test_records_that_were_aimed_at_are_not_counted():
    result = simulate(RAMP.replace(service=None, log=np.linspace(0, 1, 90)), ramp, 2)
    assert (len(result.problem.planned_from), result.bound.sampled.of) == (30, 60)


@pytest.mark.parametrize(
    ("misbehave", "fault"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError: division by zero"),
        (lambda: sys.exit(3), "raised SystemExit: 3"),
        (lambda: np.float64("nan"), "returned nan"),
        (lambda: -math.inf, "returned -inf"),
        (lambda: 1e200, "returned 1e+200"),
        (lambda: None, "returned None"),
        (lambda: "0.5", "returned '0.5'"),
        (lambda: True, "returned True"),
        (lambda: 1j, "returned 1j"),
        (lambda: [0.1, 0.2], "returned [0.1, 0.2]"),
        (lambda: np.ma.masked, "returned masked"),
    ],
)
def test_a_call_with_no_number_is_recorded_and_is_no_observation(misbehave, fault):
    result = simulate(RAMP, lambda _: misbehave(), 1, rig=Rig(pending=[[0.5]]))
    (call,) = result.calls
    assert (call.fault, math.isnan(call.value), len(result.problem.values)) == (f"no result [it {fault}]", True, 0)


def test_a_region_of_crashes_is_left_alone_and_stays_undecided():
    function = Counted(lambda x: math.nan if 0.2 < x[0] < 0.4 else ramp(x))
    result = simulate(RAMP, function, 12)
    assert len(set(function.settings)) == len(function.settings)
    assert sum(bool(call.fault) for call in result.calls) <= 7
    assert result.bound.least <= 0.25
    assert 0.35 <= result.bound.proved <= 0.4


def test_a_short_run_names_the_fault():
    assert "N2: no result [it raised KeyError: 'mesh']" in str(simulate(RAMP, lambda _: {}["mesh"], 2))


def test_a_mended_simulator_wastes_no_calls_around_the_settings_that_failed(tmp_path):
    with pytest.warns(UserWarning, match="in a row"):
        simulate(BUMPS, lambda _: math.nan, 100, save=(path := tmp_path / "run.toml"))
    result = simulate(BUMPS, bumps, 100, acceptable=0.003, save=path)
    assert (result.status, len(result.calls) < 20) == ("no_gain", True)
    assert "switch their rows off" in result.message

    study, _ = open_study(path)
    path.write_bytes(study_bytes(replace(study, exclude=frozenset(range(1, MOST_FAULTS_IN_A_ROW + 1)))))
    result = simulate(BUMPS, bumps, 100, acceptable=0.003, save=path)
    assert result.status == "safe"
    assert "cuts off part of its distribution" in str(result)


def test_a_broken_simulator_does_not_use_up_the_budget():
    with pytest.warns(UserWarning, match="in a row gave no result.*KeyError: 'mesh'"):
        result = simulate(RAMP, lambda _: {}["mesh"], 100)
    assert (result.status, len(result.calls)) == ("calls_failing", MOST_FAULTS_IN_A_ROW)


def test_a_result_that_contradicts_the_slopes_is_kept_and_nothing_is_proved():
    with pytest.warns(UserWarning, match="contradict the assumptions.*N2 to N1.*slopes by 5"):
        result = simulate(RAMP, lambda x: 10 * ramp(x), 20, rig=Rig(pending=[[0.31], [0.29]]))
    assert (result.status, result.bound, len(result.problem.values)) == ("contradiction", None, 2)


def test_a_result_that_refutes_the_mean_stops_it():
    with pytest.warns(UserWarning, match="contradict the assumptions"):
        assert simulate(line(), lambda _: -5, 20).status == "contradiction"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"problem": {}}, "Give a Problem"),
        ({"problem": Problem(ranges=[(0, 1)] * 2, names="aa", threshold=0)}, 'Two inputs are named "a"'),
        ({"function": "solver.exe"}, "must be callable"),
        ({"budget": 2.5}, "budget must be a whole number"),
        ({"budget": 10**6}, "20,000 at most"),
        ({"gap": 2}, "The gap is 2"),
        ({"acceptable": 5}, "acceptable probability is 5"),
        ({"at_once": 0}, "at_once must be"),
        ({"executor": 4}, "executor must be"),
        ({"callback": True}, "callback must be"),
        ({"rig": {}}, "rig must be"),
        ({"rig": Rig(levels={"x1": [7]})}, "can set no value"),
        ({"problem": RAMP.replace(model={"formula": "sqrt(x1)"}), "rig": Rig(pending=[[-1]])}, "root"),
        ({"save": True}, "save must be"),
        ({"save": "no/such/folder.toml"}, "there is no folder"),
    ],
)
def test_bad_arguments_are_refused_before_any_call(arguments, words):
    function = Counted(ramp)
    with pytest.raises(BadInput, match=words):
        simulate(**{"problem": RAMP, "function": function, "budget": 3} | arguments)
    assert not function.settings


def test_a_problem_that_contradicts_itself_is_refused():
    with pytest.raises(InconsistentData):
        simulate(one_input((0, 0), (0.1, 1), lipschitz=1, service=UNIFORM), ramp, 3)


def test_a_good_model_spares_calls_and_a_wrong_one_is_caught():
    """The difference from the model is 0.02 x, so one result anywhere leaves the risk within 0.02 of 0.3."""
    close = RAMP.replace(slopes=(0, 0.02), model={"formula": "0.98 * x1 - 0.3", "slopes_of": "difference"})
    result = simulate(close, ramp, 9, gap=0.02)
    assert (result.status, len(result.calls)) == ("gap", 1)
    assert result.bound.least <= 0.3 <= result.bound.proved
    with pytest.warns(UserWarning, match="contradict the assumptions.*model"):
        result = simulate(RAMP.replace(model={"formula": "x1 - 0.5", "error": 0.1}), ramp, 9)
    assert (result.status, len(result.calls)) == ("contradiction", 1)
