"""Facts that clash are named, and each change on offer mends them. Every study here is made up."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from louq_app.cli import build
from louq_app.web.pages.study.knowledge.editors import form_named, mends_of_draft
from louq_app.web.state.forms import Drafts
from louq_app.web.state.remedies import mended_studies
from louq_core import InconsistentData, UnreachableMean, bound
from louq_core.bounds.service.fitting import check_facts
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.service_clash import ServiceClash
from louq_core.knowledge.service_keys import service_from
from louq_core.study.parts import Input, Output, Question
from louq_core.study.study import Study
from louq_core.study.table import Table


def study_with(service):
    x = Input("x", range=(0.0, 1.0), lipschitz=1.0, service=service_from(service, "x"))
    return Study(Table.of(["x", "y"], [[0.5, 0.25]]), (x,), Output("y"), Question(0.0))


def share(low, high, **size):
    return {"between": [low, high], **size}


def clash_of(study, kind=ServiceClash):
    with pytest.raises(kind) as caught:
        bound(study.problem)
    return pickle.loads(pickle.dumps(caught.value))  # as it leaves a worker


@pytest.mark.parametrize(
    ("service", "named", "labels"),
    [
        ({"mean": 1.5}, "its range is 0 to 1", ["Move the mean of x to 1", "Widen the range of x to [0, 1.5]"]),
        ({"mean": [-3, -2]}, "cannot be -2", ["Move the mean of x to 0", "Widen the range of x to [-2, 1]"]),
        # Markov's inequality: a share p at 0.5 or more needs a mean of p/2.
        (
            {"mean": 0.2, "shares": [share(0, 0.1, at_most=0.99), share(0.5, 1, at_least=0.9)]},
            "since its mean is 0.2, and its range is 0 to 1.",
            ["Lower the share between 0.5 and 1 to 0.4", "Move the mean of x to 0.45"],
        ),
        (
            {"mean": [0.8, 0.9], "shares": [share(-np.inf, 0.5, at_least=0.8)]},
            "since its mean is 0.8 to 0.9,",
            ["Lower the share at or below 0.5 to 0.4", "Extend the mean of x to 0.6"],
        ),
        (
            {"mean": [0.1, 0.9], "shares": [share(0, 0.3, at_least=0.7), share(0.6, 1, at_least=0.5)]},
            "since the share between 0 and 0.3 is at least 0.7, and its range",
            ["Lower the share between 0.6 and 1 to 0.3"],
        ),
        (
            {"shares": [share(0.2, 0.3, at_least=0.6), share(0, 0.5, at_most=0.1)]},
            "since the share between 0.2 and 0.3 is at least 0.6,",
            ["Raise the share between 0 and 0.5 to 0.6"],
        ),
        # Half at 0.2 and half at 0.8.
        (
            {"sd_at_most": 0.1, "shares": [share(0, 0.2, at_least=0.5), share(0.8, 1, at_least=0.5)]},
            "between 0 and 0.2 is at least 0.5, the share between 0.8 and 1 is at least 0.5",
            ["Raise the standard deviation of x to 0.3"],
        ),
    ],
)
def test_an_inputs_facts_are_named_and_each_change_gives_a_bound(service, named, labels):
    study = study_with(service)
    clash = clash_of(study)
    assert named in str(clash)
    mended = mended_studies(study, clash)
    assert list(mended) == [*labels, "Switch off x in service"]
    assert all(0 <= bound(after.problem).proved <= 1 for after in mended.values())


@pytest.mark.parametrize("seed", range(12))
def test_following_the_offers_ends_every_clash(seed):
    rng = np.random.default_rng(seed)
    bands = np.sort(rng.random((3, 2)).round(2))
    shares = [share(*band, **{rng.choice(["at_least", "at_most"]): round(rng.random(), 2)}) for band in bands.tolist()]
    study = study_with({"mean": round(rng.uniform(-0.1, 1.1), 2), "sd_at_most": 0.05, "shares": shares})
    for _ in range(6):  # one for each fact, and one to see that none is left
        try:
            check_facts(study.problem)
            break
        except ServiceClash as clash:
            *changes, _ = mended_studies(study, clash).values()
            study = changes[seed % len(changes)]
    assert 0 <= bound(study.problem, gap=0.01).proved <= 1


def test_the_command_names_the_facts_and_the_changes(tmp_path):
    path = tmp_path / "clash.toml"
    path.write_bytes(study_bytes(study_with({"mean": 0.2, "shares": [share(0.5, 1, at_least=0.9)]})))
    result = CliRunner().invoke(build(), ["bound", str(path), "--json"])
    assert result.exit_code == 1
    assert all(text in result.output for text in ("bad_input", "mean is 0.2", "to 0.4, or move the mean to 0.45"))


def test_typed_values_outside_the_range_come_in_with_a_wider_one():
    study, drafts = study_with(None), Drafts()
    for key, text in {"kind": "values", "values.values": "0.5 2", "values.weights": "0.5 0.5"}.items():
        assert drafts.enter("service-0", form_named("service-0"), study, key, text) is study
    ((label, mended),) = mends_of_draft(study, drafts, 0).items()
    assert label == "Widen the range of x to [0, 2]"
    assert (mended.inputs[0].range, mended.inputs[0].service.values) == ((0, 2), (0.5, 2))
    assert not mends_of_draft(mended, drafts, 0)


def test_a_distribution_far_from_its_range_is_offered_one_that_holds_it():
    with pytest.raises(ServiceClash) as caught:
        study_with({"distribution": "normal", "mean": 50, "sd": 1})
    assert caught.value.mends[0].range == (0, 53.72)  # 3.719 standard deviations leave 1e-4


def test_the_one_direction_that_the_data_refute_is_named_and_can_be_dropped():
    inputs = tuple(Input(name, range=(0.0, 1.0), slopes=(0.0, 2.0)) for name in "ab")
    table = Table.of(["a", "b", "y"], [[0, 0, 1], [1, 0, 2], [0, 1, 0.5]])
    study = Study(table, inputs, Output("y"), Question(0.0))
    clash = clash_of(study, InconsistentData)
    assert "the direction stated for b." in str(clash)
    mended = mended_studies(study, clash)
    assert [label for label in mended if label.startswith("Drop")] == ["Drop the direction of b"]
    assert mended["Drop the direction of b"].problem.slope_limits.tolist() == [[0, 2], [-2, 2]]
    assert "stated for" not in str(clash_of(study.with_cells(2, {2: -9}), InconsistentData))


def test_a_mean_that_service_rules_out_moves_to_one_that_is_reached():
    # At x = 0.5 the response is 0.25, and at 0.6 no more than 0.35.
    study = replace(study_with({"values": [0.5, 0.6], "weights": [0.5, 0.5]}), question=Question(0.0, "below", 0.5))
    clash = clash_of(study, UnreachableMean)
    assert clash.nearest_mean == pytest.approx(0.3, abs=1e-5)
    assert all(bound(after.problem).proved == 0 for after in mended_studies(study, clash).values())


@pytest.mark.parametrize(
    ("question", "limit"), [(Question(0.0, "below", 0.7), 0.3), (Question(1, "above", None, 0), 0.1)]
)
def test_a_mean_past_a_limit_names_the_limit(question, limit):
    study = replace(study_with(None), question=question).with_output(limits=(0.1, 0.3))
    clash = clash_of(study, UnreachableMean)
    assert "the response's limits" in str(clash)
    mended = mended_studies(study, clash)
    assert list(mended) == [f"Use mean {limit}", "Switch off the limits", "Switch off the mean"]
    assert all(0 <= bound(after.problem).proved <= 1 for after in mended.values())
