"""The loop's file: it says all that the problem does, and a later run carries on from it."""

import math
from dataclasses import fields, replace

import numpy as np
import pytest
from scipy import stats

from louq_core import BadInput, Problem, Rig, load_study, simulate
from louq_core.files.study_file import example, open_study, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.loop import ledger
from louq_core.study.chain import Linked
from louq_core.study.from_problem import study_of
from louq_core.study.origins import FitRecord
from louq_core.study.shots import withdrawn
from tests.problems import UNIFORM
from tests.simulators import RAMP, Counted, ramp

EVERYTHING = Problem(
    [[1, 0.5, 0], [5, 0.2, 1], [9, 0.1, 1]],
    [0.1, 0.3, 0.2],
    ranges=[(1, 10), (0, 1), (0, 1)],
    names=["response", "id", "load (kN)"],
    ids=["a", "007", "c"],
    slopes=[(0, math.inf), (-1, 1), (-0.5, 2)],
    threshold=0.9,
    fails="above",
    mean_at_least=-5,
    mean_at_most=0.8,
    tolerance=0.1,
    error=[0.01, 0.02, 0],
    relation=["=", "<=", ">="],
    independent=False,
    limits=(-9, math.inf),
    scale=["log", "linear", "linear"],
    exponent=[1, 0.5, 1],
    setting_error=[0, 0.01, 0],
    service=[UNIFORM, {"values": [0, 1], "weights": [0.25, 0.75]}, RAMP.replace(names=["source"])],
    correlations={("response", "id"): (0, 0.5)},
    log={"id": [0.5, math.nan, 0.25]},
    confidence=0.9,
    planned_from=[1],
    model={"formula": "id / 2", "error": 3, "slopes_of": "difference"},
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.toml"


def saved(problem, path, **options):
    """The study in the file before the first solve."""

    class Saved(Exception):
        pass

    def stop(*_):
        raise Saved

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Saved):
        patch.setattr("louq_core.loop.driver.bracket_after", stop)
        simulate(problem, ramp, 1, save=path, **options)
    return parse_study(path.read_bytes(), None)[0]


def test_the_file_holds_every_fact(path):
    rig = Rig(steps={"id": 0.5}, ranges={"response": (2, math.inf)}, limits=["id + load <= 1.5"], pending=[[2, 1, 0]])
    study = saved(EVERYTHING, path, rig=rig, acceptable=0.01)
    for name in {entry.name for entry in fields(Problem)} - {"service"}:
        np.testing.assert_array_equal(getattr(study.problem, name), getattr(EVERYTHING, name), name)
    assert study.problem.service[:2] == EVERYTHING.service[:2]
    assert study.problem.service[2].problem.names == ("source",)
    assert (study.rig.ranges, study.rig.pending) == ({"response": (2, 10)}, [(2, 1, 0)])
    assert (study.rig.steps, study.rig.limits, study.question.acceptable) == (rig.steps, tuple(rig.limits), 0.01)
    assert saved(EVERYTHING, path, rig=rig) == study


def test_a_fact_that_the_file_would_lose_is_refused(path, monkeypatch):
    monkeypatch.setattr("louq_core.files.study_writer.keys_of", lambda _: {})
    with pytest.raises(BadInput, match="cannot hold this problem's service"):
        simulate(RAMP, ramp, 1, save=path)
    assert not path.exists()


@pytest.mark.parametrize(
    "frozen",
    [
        stats.norm(0.3, scale=0.2),
        stats.truncnorm(-1.5, 3.5, 0.3, 0.2),
        stats.uniform(0.1, 2),
        stats.triang(0.25, 0.1, 0.8),
        stats.beta(2, b=3, loc=-1, scale=3),
        stats.gumbel_r(0.4, 0.1),
        stats.weibull_min(1.5, scale=0.5),
        stats.expon(scale=0.5),
        stats.lognorm(0.6, scale=0.4),
    ],
)
def test_a_scipy_distribution_is_saved_by_name(frozen, path):
    (marginal,) = saved(RAMP.replace(service=frozen), path).problem.marginals()
    ends = np.linspace(0, 1, 9)
    expected = np.diff(frozen.cdf(ends)) / (frozen.cdf(1) - frozen.cdf(0))
    assert marginal.mass(ends[:-1], ends[1:]) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    "frozen", [stats.gamma(2), stats.lognorm(0.5, loc=0.1), stats.expon(0.1), stats.truncnorm(-1, 1, 0.5, 0.2)]
)
def test_one_with_no_name_is_refused_only_for_saving(frozen, path):
    function = Counted(ramp)
    with pytest.raises(BadInput, match=f"x1, {frozen.dist.name}, cannot be saved"):
        simulate(RAMP.replace(service=frozen), function, 1, save=path)
    assert (function.settings, path.exists()) == ([], False)
    assert simulate(RAMP.replace(service=frozen), function, 0).status == "budget"


def test_each_result_is_on_disk_before_the_next_call(path):
    def looking(x):
        study, _ = open_study(path)
        seen.append((len(study.problem.values), study.rig.pending == [tuple(x)]))
        return ramp(x)

    seen = []
    simulate(RAMP, looking, 3, save=path)
    assert seen == [(0, True), (1, True), (2, True)]
    assert [file.name for file in path.parent.iterdir()] == [path.name]


@pytest.mark.filterwarnings("ignore:Row 2 is left out")
@pytest.mark.parametrize("source", [lambda _: RAMP, lambda path: path, load_study])
def test_a_resumed_run_repeats_no_call_and_spends_what_is_left(source, path):
    function = Counted(lambda x: math.nan if len(function.settings) == 2 else ramp(x))
    path.touch()
    simulate(RAMP, function, 2, save=path)
    result = simulate(source(path), function, 4, save=path)
    assert len(set(function.settings)) == len(function.settings) == 4
    assert [bool(call.fault) for call in result.calls] == [False, True, False, False]


def test_a_study_keeps_its_units_remarks_and_columns(path):
    path.write_bytes(study_bytes(example("bearing"), ["From the March tests."]))
    result = simulate(path, lambda _: math.nan, 1, save=path, acceptable=0.0)
    study, _ = open_study(path)
    assert (study.inputs, study.table.rows[:-1]) == (example("bearing").inputs, example("bearing").table.rows)
    assert "# From the March tests.\n" in path.read_text("utf-8")
    assert study.status_of(study.plan.shots[-1]) == "recorded"
    assert any("Left out for want of a number" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"slopes": (0, 3)}, "slopes"),
        ({"threshold": 0.1}, "threshold"),
        ({"service": {"mean": 0.5}}, "service"),
        ({"points": [0.9], "values": [0.6]}, "observations"),
        ({"points": [], "values": []}, "observations"),
        ({"points": [1, 0.9], "values": [0.7, 0.6]}, "observations"),
    ],
)
def test_a_file_with_another_problem_is_refused_and_left_alone(changes, words, path):
    first = RAMP.replace(points=[1], values=[0.7])
    saved(first, path)
    content = path.read_bytes()
    with pytest.raises(BadInput, match=f"holds another problem: it differs in {words}"):
        simulate(first.replace(**changes), ramp, 0, save=path)
    assert path.read_bytes() == content


def test_results_that_were_taken_for_exact_do_not_serve_a_problem_with_an_error(path):
    simulate(RAMP, ramp, 1, save=path)
    with pytest.raises(BadInput, match="the error of its results"):
        simulate(RAMP.replace(error=0.1), ramp, 1, save=path)


def test_another_upstream_study_is_another_problem(path):
    saved(RAMP.replace(names=["y"], service=[RAMP]), path)
    with pytest.raises(BadInput, match="differs in service"):
        saved(RAMP.replace(names=["y"], service=[RAMP.replace(slopes=(0, 3))]), path)


def test_saving_again_adds_no_comment(path):
    fitted = Linked(replace(study_of(RAMP), fit=FitRecord(slopes={"x1": 2.0})))
    chained = RAMP.replace(names=["y"], service=[fitted])
    for _ in range(2):
        saved(chained, path)
        assert path.read_text("utf-8").count("# fitted.") == 1


def test_a_file_that_is_no_study_is_left_alone(path):
    path.write_text("a,b\n1,2\n")
    with pytest.raises(BadInput, match="Cannot resume"):
        simulate(RAMP, ramp, 1, save=path)
    assert path.read_text() == "a,b\n1,2\n"


@pytest.mark.filterwarnings("ignore:The results contradict")
def test_a_contradiction_stands_until_its_result_is_retracted(path):
    function = Counted(lambda x: 9 if len(function.settings) == 2 else ramp(x))
    for _ in range(2):
        assert (simulate(RAMP, function, 3, save=path).status, len(function.settings)) == ("contradiction", 2)
    path.write_bytes(study_bytes(withdrawn(open_study(path)[0], "N2")))
    assert (simulate(RAMP, function, 3, save=path).status, len(function.settings)) == ("budget", 3)


def test_a_file_that_something_else_has_changed_is_not_overwritten(path):
    with pytest.warns(UserWarning, match="Something else has changed"):
        result = simulate(RAMP, lambda x: path.write_text("# mine") * 0 + ramp(x), 5, save=path)
    assert (result.status, len(result.problem.values), path.read_text()) == ("not_saved", 1, "# mine")


def test_a_save_that_fails_stops_the_loop_and_is_tried_again(path, monkeypatch):
    def full_once(*arguments, **options):
        monkeypatch.undo()
        raise BadInput("The disk is full.")

    def function(x):
        monkeypatch.setattr(ledger, "write_file", full_once)
        return ramp(x)

    with pytest.warns(UserWarning, match="The disk is full"):
        assert simulate(RAMP, function, 5, save=path).status == "not_saved"
    assert len(load_study(path).problem.values) == 1


def test_an_error_in_the_callback_carries_the_unsaved_results():
    with pytest.raises(ZeroDivisionError) as caught:
        simulate(
            RAMP, lambda _: 0.125, 3, rig=Rig(pending=[[0.5]]), callback=lambda so_far: 0 / (1 - len(so_far.calls))
        )
    assert caught.value.__notes__ == ["These results are not saved:\nN1: [0.5] gave 0.125"]
