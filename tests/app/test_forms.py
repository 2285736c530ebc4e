"""What the boxes, buttons and remedies of the Study page do to a study."""

import math

import pytest

from louq_app.present.sketch import can_sketch
from louq_app.web.pages.study.knowledge.editors import form_named
from louq_app.web.state.edits import with_direction, with_parameter
from louq_app.web.state.forms import Drafts
from louq_app.web.state.remedies import mended_studies
from louq_core import InconsistentData
from louq_core.files.study_file import example
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.families import FAMILIES
from louq_core.knowledge.service import Distribution, Facts, Share, Values

SPHIR = example("sphir")


def typed(study, drafts, form, texts):
    for key, text in texts.items():
        study = drafts.enter(form, form_named(form), study, key, text)
    return study


@pytest.mark.parametrize("kind", ["values", "facts", *(name for name in FAMILIES if name != "uniform")])
def test_choosing_a_kind_applies_no_number(kind):
    drafts = Drafts()
    assert typed(SPHIR, drafts, "service-2", {"kind": kind}) == SPHIR
    assert drafts.fault("service-2", form_named("service-2")(SPHIR)).startswith("Give")


def test_each_kind_of_service_is_typed_and_none_is_lost_by_a_switch():
    drafts, normal = Drafts(), Distribution("normal", (("mean", 2800), ("sd", 100)))
    study = typed(SPHIR, drafts, "service-2", {"kind": "normal", "normal.mean": "2800", "normal.sd": "100"})
    assert study.inputs[2].service == normal
    study = typed(study, drafts, "service-2", {"kind": "values", "values.values": "2500 2900"})
    assert study.inputs[2].service == normal
    study = typed(study, drafts, "service-2", {"values.weights": "0.25 0.75"})
    assert study.inputs[2].service == Values((2500, 2900), (0.25, 0.75))
    study = typed(study, drafts, "service-2", {"kind": "facts", "share0.low": "2600", "share0.at_least": "90%"})
    assert study.inputs[2].service == Facts(shares=(Share((2600, math.inf), 0.9),))
    study = typed(study, drafts, "service-2", {"kind": "nothing"})
    assert study == SPHIR
    assert typed(study, drafts, "service-2", {"kind": "normal"}).inputs[2].service == normal


def test_a_refused_end_waits_for_the_other_and_goes_with_the_study():
    drafts = Drafts()
    assert typed(SPHIR, drafts, "input-1", {"low": "40"}) == SPHIR
    assert typed(SPHIR, drafts, "input-1", {"high": "50"}).inputs[1].range == (40, 50)
    assert drafts.texts("input-1", form_named("input-1")(SPHIR))["low"] == "0"


def test_a_slope_keeps_its_direction_and_a_direction_its_slope():
    rising = with_direction(SPHIR, 2, "never falls")
    assert with_parameter(rising, 2, 0.3).inputs[2].slope_limits == (0, 0.3)
    assert with_direction(rising, 2, "never rises").inputs[2].slope_limits == (-0.1, 0)
    assert with_direction(rising, 2, None) == SPHIR


@pytest.mark.parametrize(
    ("study", "offered"),
    [
        (with_direction(SPHIR, 2, "never falls"), "Switch off the directions"),
        (SPHIR.with_input(2, slopes=(-0.01, 0.02)), "Multiply the slopes"),
        (SPHIR.with_output(limits=(0.0, 12.0)), "Switch off the limits"),
    ],
)
def test_remedies_mend_the_clash_and_keep_the_directions(study, offered):
    with pytest.raises(InconsistentData) as clash:
        check_consistent(study.problem)
    remedies = mended_studies(study, clash.value)
    assert any(label.startswith(offered) for label in remedies)
    least, greatest = study.inputs[2].slope_limits
    for label, mended in remedies.items():
        if mended.exclude == study.exclude:  # another row may break a limit too
            check_consistent(mended.problem)
        new_least, new_greatest = mended.inputs[2].slope_limits
        ratio = -1 if label == "Drop the direction of v" else least / greatest
        assert new_least / new_greatest == pytest.approx(ratio, rel=1e-2)


def test_explore_is_offered_only_what_it_can_show():
    problem = example("bearing").problem
    assert can_sketch(problem)
    others = [
        {"slopes": [(0, 1)]},
        {"limits": (0, math.inf)},
        {"service": {"distribution": "uniform"}},
        {"mean_at_least": None, "mean_at_most": None},
    ]
    assert not any(can_sketch(problem.replace(**changes)) for changes in others)
