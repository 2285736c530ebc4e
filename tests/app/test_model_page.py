"""A model in the forms, links, words and figures. Slopes must never change what they are about in silence."""

import json
import math
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from louq_app.cli import build
from louq_app.present import words
from louq_app.present.plots.residuals import ResidualPlot
from louq_app.present.plots.slices import LinePlot
from louq_app.present.sketch import can_sketch
from louq_app.present.tables import data_sheet
from louq_app.present.theme import Look
from louq_app.present.words import models
from louq_app.web import links
from louq_app.web.pages.study.knowledge.editors import Editors
from louq_app.web.state.edits import with_model, with_parameter
from louq_app.web.state.forms import Drafts, model_form
from louq_app.web.state.remedies import clashing_observations, mended_studies
from louq_app.web.state.study_link import changes_from, left_out, study_from
from louq_core import Bound, InconsistentData
from louq_core.analysis.slices import slice_through
from louq_core.files.study_file import example
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.model import Model
from louq_core.knowledge.scenario import unlisted
from louq_core.study.cautions import study_cautions
from louq_core.study.cut_off import offers

RIVER, BEARING = example("river"), example("bearing")
TOO_TIGHT = with_parameter(RIVER, "model_error", 0.095)


def typed(study, drafts, **texts):
    for key, text in texts.items():
        study = drafts.enter("model", model_form, study, key, text)
    return study


def opened(query):
    link = links.Link(query)
    return study_from(link, BEARING), link.faults


def test_a_model_is_stated_in_any_order_and_removed_by_emptying_its_formula():
    drafts = Drafts()
    study = typed(BEARING, drafts, error="4", formula="45 + 4.2 * load")
    assert study.model == Model("45 + 4.2 * load", 4.0)
    assert can_sketch(BEARING.problem)
    assert not can_sketch(study.problem)
    assert "Model: temperature is within 4 °C of 45 + 4.2 * load" in words.assumptions(study)
    assert typed(study, drafts, formula=" ") == BEARING


def test_a_faulty_formula_is_kept_as_text_with_its_place_marked():
    drafts = Drafts()
    assert typed(RIVER, drafts, formula="flow <b> 2") == RIVER
    shown = str(Editors(RIVER, drafts, None).of("model", {}))
    assert 'value="flow &lt;b&gt; 2"' in shown
    assert "flow <mark>&lt;</mark>b&gt; 2" in shown


@pytest.mark.parametrize("texts", [{"formula": ""}, {"slopes_of": "response"}])
def test_slopes_of_the_difference_never_become_the_responses(texts):
    assert typed(RIVER, Drafts(), **texts).problem.lipschitz.tolist() == [math.inf] * 2


def test_slopes_of_the_response_never_become_the_differences():
    study = with_model(example("sphir-service"), Model("v / 250", slopes_of="difference"))
    assert study.problem.slope_limits.tolist() == [[-math.inf, math.inf]] * 3


@pytest.mark.parametrize(
    ("original", "study"),
    [
        (RIVER, TOO_TIGHT),
        (RIVER, with_model(RIVER, None)),
        (RIVER, replace(RIVER, model=None)),
        (RIVER, RIVER.with_fact_on("model", False)),
        (RIVER, replace(RIVER, model=Model("flow/600 + 1")).with_input(1, range=(-5.0, 45.0))),
        (BEARING, replace(BEARING.with_input(0, range=(0.5, 9.0)), model=Model("log(load)", 2, "difference"))),
    ],
)
def test_a_link_carries_the_model(original, study):
    name = "river" if original is RIVER else "bearing"
    assert left_out(original, study) == []
    assert opened(links.query({"study": name, **changes_from(original, study)})) == (study, [])


@pytest.mark.parametrize(
    ("query", "faults"),
    [
        ("study=river&model=", 0),
        ("study=river&model=flow^", 1),
        ("study=river&model_error=-1", 1),
        ("study=bearing&model=4*lod&slopes_of=difference&L=0.5", 1),
        ("study=bearing&slopes_of=difference&L=0.5", 1),
        ("study=bearing&model=4*load&slopes_of=diff&L=0.5", 1),
    ],
)
def test_a_link_that_loses_its_model_loses_the_slopes_of_the_difference(query, faults):
    study, found = opened(query)
    assert (study.model, len(found)) == (None, faults)
    assert math.isinf(study.problem.lipschitz.min())


def test_rows_that_contradict_the_model_are_marked_and_the_least_error_mends_it():
    # G9 is 0.1716 under the model and G1 0.1289 over it, and each is measured to 0.03.
    assert models.rows_too_far(TOO_TIGHT) == {
        8: "contradicts the model: needs an error of 0.1416 m",
        0: "contradicts the model: needs an error of 0.0989 m",
    }
    assert data_sheet(TOO_TIGHT).rows[8][-2] == pytest.approx(3.34 - (2300 / 9 / 31.5) ** 0.6, abs=1e-4)
    with pytest.raises(InconsistentData) as caught:
        check_consistent(TOO_TIGHT.problem)
    assert clashing_observations(caught.value) == [0, 8]
    mended = mended_studies(TOO_TIGHT, caught.value)
    assert list(mended) == ["Raise the model's error to 0.1416", "Switch off the model"]
    for study in mended.values():
        check_consistent(study.problem)
    assert "only assumed: the model's error" in str(study_cautions(next(iter(mended.values())))[-1])


@pytest.mark.parametrize("kind", [LinePlot, ResidualPlot])
def test_a_contradiction_leaves_nothing_shaded_as_possible(kind):
    def legend(study, clashing):
        cut = slice_through(study.problem, study.problem.ranges[:, 0], [0])
        figure.show(study.problem, ["a", "b", "y"], cut, *([None] if kind is LinePlot else []), clashing=clashing)
        return {item.label.value.strip() for item in figure.plot.legend[0].items if item.visible}

    figure = kind(Look())
    assert legend(TOO_TIGHT, [0, 8]) == {"Observed", "Model", "± its error", "Clashes"}
    assert legend(RIVER, None) - {"Can fail"} == {"Observed", "Model", "± its error", "Possible"}


def test_a_range_is_never_widened_to_where_the_formula_has_no_value():
    # The flow's distribution reaches below 0, where the formula takes a root.
    study = RIVER.with_input(0, range=(400.0, 2500.0))
    flow, *_ = offers(study, Bound(0.0099, 0.0099, "converged", unlisted(study.problem)))
    assert flow.range[0] == 400 < 2500 < flow.range[1]


def test_a_model_with_no_error_is_said_to_be_unused():
    notes = study_cautions(replace(BEARING, model=Model("45 + 4.2 * load")))
    assert [note.kind for note in notes] == ["model_limits_nothing"]


def test_a_model_with_no_data_serves_the_commands(tmp_path):
    study = replace(BEARING, table=replace(BEARING.table, rows=(), lines=()), model=Model("45 + 5 * load", 2.0))
    study = study.with_input(0, lipschitz=None).with_question(acceptable=None)
    path = tmp_path / "model.toml"
    path.write_bytes(study_bytes(study))

    def run(*arguments):
        result = CliRunner().invoke(build(), [arguments[0], str(path), *arguments[1:]])
        assert result.exit_code == 0, result.output
        return result.stdout

    # The seesaw between the threshold and the least response, 45 − 2.
    assert json.loads(run("explain", "--json"))["proved"] == pytest.approx((55 - 43) / (90 - 43), abs=1e-5)
    swept = run(
        "sweep", "--over", "model_error", "--from", "0", "--to", "5", "--points", "2", "--workers", "1", "--json"
    )
    assert [point["proved"] for point in json.loads(swept)["points"]] == pytest.approx([10 / 45, 15 / 50], abs=2e-4)
    path.write_bytes(study_bytes(study.with_question(mean_at_most=None)))
    run("report", "-o", str(tmp_path / "report.html"), "--time-limit", "0.5")
    assert "within 2 °C of 45 + 5 * load" in (tmp_path / "report.html").read_text("utf-8")
