"""What is said beside a verdict: the fit, the rows left out, per cent, and the upgrade of a workbook's reading."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rich.console import Console

from louq_app.cli.columns import fitted_tables
from louq_app.present import words
from louq_app.present.plots.slices import LinePlot, PlanePlot
from louq_app.present.plots.zones import ZoneMap
from louq_app.present.theme import Look
from louq_core.analysis.constants import Fit, advise
from louq_core.analysis.slices import slice_through
from louq_core.errors import BadInput
from louq_core.files.study_file import example, open_study, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.files.upgrade import old_reading, upgraded
from louq_core.study.draft import draft_study, with_fit
from louq_core.study.fitted import with_changes_fitted
from louq_core.study.origins import FitRecord
from louq_core.study.parts import Question
from louq_core.study.per_cent import PerCentOrFraction
from louq_core.study.roles import Roles
from louq_core.study.table import Table
from tests.app.test_drafts import FAULTS, init, louq, page, said, saved


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def line_study(rows, name="x", factor=1.37):
    table = Table.of([name, "y"], [(x, 2 * x) for x in range(rows)])
    draft = draft_study(table, Roles((name,), "y"), Question(0.0, mean_at_least=2.0), "line")
    return with_fit(draft, Fit(0.0, np.array([2.0]), ()), factor)


@pytest.mark.parametrize(("rows", "name"), [(3, 'a "b".c = [é]\n#'), (2000, "x")])
def test_a_fit_is_named_at_any_size_and_factor_and_is_saved_in_format_1(rows, name):
    content = study_bytes(line_study(rows, name))
    document = tomllib.loads(content.decode())
    assert document["format"] == 1
    assert document == tomllib.loads(study_bytes(replace(line_study(rows, name), fit=FitRecord())).decode())
    for resaved in content, content.replace(b"\n", b"\r\n"), study_bytes(parse_study(content, None)[0]):
        assert said(parse_study(resaved, None)[0])["assumptions_fitted"].endswith("slope, the tolerance, the range.")


def test_a_value_that_is_edited_in_the_file_is_no_longer_called_fitted():
    content = study_bytes(line_study(3, factor=1.25)).replace(b"lipschitz = 2.5", b"lipschitz = 7")
    assert said(parse_study(content, None)[0])["assumptions_fitted"].endswith(": the tolerance, the range.")


@pytest.mark.parametrize("comment", ["slope = 3", "slope.x = [", "range.x = 4", "tolerance = 'a'", "by hand"])
def test_a_damaged_record_is_only_a_comment(comment):
    content = study_bytes(replace(line_study(3), fit=FitRecord()))
    assert parse_study(f"# fitted.{comment}\n".encode() + content, None)[0].fit == FitRecord()


def test_a_tolerance_that_the_user_gave_is_not_called_fitted():
    init("doe-export.csv", "--threshold 61 --mean 72 --tolerance 3 --safety-factor 1.23")
    assert said(saved())["assumptions_fitted"].endswith(": the slopes, the ranges.")


def test_a_fit_with_an_odd_factor_is_recognised_with_no_record_as_in_a_link():
    study = example("bond")
    fitted = with_fit(study, advise(study.problem).fits["least-sum"], 1.234)
    assert "the slopes" in said(replace(fitted, fit=FitRecord()))["assumptions_fitted"]


def test_a_remedy_for_a_contradiction_counts_as_a_fit():
    own = replace(line_study(3), fit=FitRecord()).with_input(0, lipschitz=1.0)
    assert "assumptions_fitted" not in said(own)
    for after, named in (own.with_input(0, lipschitz=2.0), "slope"), (own.with_output(tolerance=2.0), "tolerance"):
        assert said(with_changes_fitted(own, after))["assumptions_fitted"].endswith(f": the {named}.")


def test_filtered_rows_are_named_and_so_is_a_failure_among_them():
    init("category.csv", "--threshold 230 --mean 390 --filter alloy=steel")
    found = louq("bound", "s.toml")["said"]
    assert found["rows_filtered"].endswith('(alloy is "steel"): row 4 (run R4), row 5 (run R5), row 6 (run R6).')
    assert "row 6 (run R6) failed" in found["left_out_may_fail"]


def test_a_hidden_row_is_named_once():
    drafted = init("hidden-row.xlsx", "--threshold 65 --mean 72")
    for found in drafted, louq("bound", workbook_study("hidden-row.xlsx", version=2)):
        notes = [note for note in found["warnings"] if note["kind"] != "left_out_may_fail"]
        assert [note["message"] for note in notes if "R4" in note["message"]] == [
            "Hidden in the workbook, and so switched off: row 4 (run R4)."
        ]


def test_the_per_cent_question_has_two_answers():
    assert "--per-cent" in init("percent.xlsx", "--threshold 0.65")["error"]["message"]
    init("percent.xlsx", "--threshold 0.65 --per-cent")
    assert saved().question.threshold == 0.65
    yes, no = (page("percent.xlsx", threshold="0.65", mean="0.72") for _ in range(2))
    with pytest.raises(PerCentOrFraction) as asked:
        yes.study()
    yes.take_as_fractions(asked.value.numbers)
    no.per_cent |= asked.value.numbers
    assert yes.study().question == Question(65, mean_at_least=72)
    assert no.study().question == Question(0.65, mean_at_least=0.72)
    no.answers["threshold"] = "0.7"
    with pytest.raises(PerCentOrFraction, match="Do you mean 70"):
        no.study()


def workbook_study(name, version=1, keys=""):
    path = Path("book.toml")
    path.write_text(
        f"format = {version}\n[data]\nfile = '{FAULTS / name}'\nid = 'run'\n{keys}\n"
        "[[inputs]]\nname = 'temp'\nrange = [150, 210]\nlipschitz = 100\n"
        "[output]\nname = 'yield'\ntolerance = 50\n[question]\nthreshold = 0.65\nmean_at_least = 0.72\n"
    )
    return path


@pytest.mark.parametrize("name", ["percent.xlsx", "hidden-row.xlsx", "merged-setting.xlsx"])
def test_an_upgrade_gives_the_study_of_format_2(name):
    old, new = (open_study(workbook_study(name, version))[0] for version in (1, 2))
    assert "In format 2," in old_reading(old.with_question(threshold=1.0))
    assert upgraded(old) == new != old
    assert old_reading(upgraded(old)) is None


def test_an_upgrade_keeps_edits_and_a_threshold_that_is_now_a_fraction_is_flagged():
    old = open_study(workbook_study("percent.xlsx", keys="exclude = [2]"))[0]
    rows, output = len(old.table.rows), old.column("yield")
    assert "per_cent_or_fraction" not in said(old)
    new = upgraded(old.with_cells(2, {output: 55}).with_cells(rows, {output: 44}))
    assert [new.table.rows[row][output] for row in (0, 2, rows)] == [61, 55, 44]
    assert new.exclude == {2}
    assert "the threshold of 0.65" in said(new)["per_cent_or_fraction"]


def test_an_upgrade_does_not_guess_which_rows_were_meant():
    old = open_study(workbook_study("percent.xlsx", keys="exclude = [2]"))[0]
    new = old.newer.new
    shorter = replace(new, rows=new.rows[1:], lines=new.lines[1:])
    with pytest.raises(BadInput, match="other rows"):
        upgraded(replace(old, newer=replace(old.newer, new=shorter)))


def test_a_range_in_fractions_is_flagged_for_a_column_in_per_cent():
    init("filler (%),y\n10,5\n20,8\n35,9\n")
    assert "per_cent_or_fraction" not in said(saved())
    assert "range of filler" in said(saved().with_input(0, range=(0.1, 0.35)))["per_cent_or_fraction"]


def test_a_dash_is_no_unit_of_a_slope():
    study = line_study(3).with_output(unit="-")
    assert words.slope_unit(study.with_input(0, unit="-"), 0) == words.parameter_unit(study, "threshold") == ""
    assert words.slope_unit(study.with_input(0, unit="m"), 0) == "per m"


def test_a_split_table_keeps_its_own_numbers():
    console = Console(width=24)
    with console.capture() as printed:
        for table in fitted_tables(["shot", "a", "b"], [["1", "0.1234567", "7.654321"]], 24):
            console.print(table)
    assert printed.get().split() == ["shot", "a", "1", "0.1234567", "shot", "b", "1", "7.654321"]


@pytest.mark.parametrize(("kind", "axes"), [(LinePlot, [0]), (PlanePlot, [0, 1]), (ZoneMap, [0, 1])])
def test_a_legend_explains_the_triangles_that_are_drawn(kind, axes):
    init("a,b,y\n10,30,<5\n23,71,8.9\n37,44,9.4\n")
    problem, figure = saved().problem, kind(Look())
    figure.show(problem, ["a", "b", "y"], slice_through(problem, problem.ranges[:, 0], axes), None)
    shown = {item.label.value.strip(): item.renderers[0].glyph for item in figure.plot.legend[0].items if item.visible}
    assert (shown["Observed"].marker, shown["At most"].marker) == ("circle", "inverted_triangle")
    assert "At least" not in shown
