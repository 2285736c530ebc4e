"""Tables that are easily misread, through `louq init` and `louq bound`, and through the import page's state."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from louq_app.cli import build
from louq_app.web.state.importing import Import
from louq_core.errors import BadInput
from louq_core.files.study_file import open_study
from louq_core.files.tables.reader import read_table
from louq_core.study.cautions import study_cautions
from louq_core.study.roles import guess_columns, guess_roles, roles_in

FAULTS = Path(__file__).parents[1] / "faults"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def louq(*arguments):
    found = json.loads(CliRunner().invoke(build(), [*map(str, arguments), "--json"], catch_exceptions=False).stdout)
    found["said"] = {note["kind"]: note["message"] for note in found["warnings"]}
    return found


def init(table, options=""):
    if "\n" in table:
        Path("t.csv").write_text(table, encoding="utf-8")
    return louq("init", "t.csv" if "\n" in table else FAULTS / table, "-o", "s.toml", "--force", *options.split())


def saved():
    return open_study("s.toml")[0]


def said(study):
    return {note.kind: note.message for note in study_cautions(study)}


def page(name, **answers):
    draft = Import(name, reading=read_table((FAULTS / name).read_bytes()))
    draft.roles = roles_in(guess_columns(draft.reading.table))
    draft.answers |= answers
    return draft


def roles(text):
    columns = guess_columns(read_table(text.encode()).table)
    return " ".join(column.role + "?" * column.doubtful for column in columns)


def test_a_mixture_is_not_independent_and_its_shots_keep_the_sum():
    assert "sand + cement + ash = 1" in init("mixture.csv", "--threshold 11 --mean 18")["said"]["inputs_tied"]
    found = louq("bound", "s.toml")
    assert found["independent"] is False
    assert found["proved"] == pytest.approx(3 / 11, abs=2e-4)
    assert saved().plan.limits == page("mixture.csv").study().plan.limits == ("sand + cement + ash = 1",)
    assert "inputs_tied" in said(saved().with_question(independent=True))


@pytest.mark.parametrize(
    ("table", "limits"),
    [
        ("a,b,c,t,y\n33,33,33,7,1\n50,20,30,9,2\n10,70,20,4,4\n", ["a + b + c = 100"]),
        ("c,f,p,y\n0,32,5,1\n10,50,1,2\n20,68,4,4\n40,104,2,3\n", ["c - 0.555555556*f = -17.7777778"]),
        ("a,b,c,y\n1,7,2,1\n2,3,9,2\n5,4,4,4\n", []),  # any three rows lie in a plane
        ("a,b,y\n99.9,0.1,1\n99.9,0.3,2\n99.7,0.1,4\n99.7,0.3,5\n", []),
    ],
)
def test_ties_are_told_from_chance(table, limits):
    assert init(table)["independent"] == (not limits)
    assert list(saved().plan.limits) == limits


def test_cells_with_errors_and_limits_are_results():
    assert init("plus-minus.csv", "--threshold 20 --mean 28")["output"] == "strength"
    assert saved().problem.error.tolist() == [0.4, 0.5, 0.3, 0.6, 0.4, 0.5]
    found = init("detection-limit.csv", "--threshold 1 --mean 2.5 --acceptable 0.01")
    assert (found["observations"], found["ranges"]) == (7, [[10, 40]])
    assert louq("bound", "s.toml")["verdict"] != "safe"


@pytest.mark.parametrize("cells", [("", "", ""), ("pass", "fail", "pass"), ("20-22", "~31", "25 or so")])
def test_an_unusable_output_is_a_question(cells):
    table = "temp,speed,peel\n" + "".join(f"{150 + k},{k * k},{cell}\n" for k, cell in enumerate(cells))
    assert '"peel"' in init(table)["error"]["message"]
    assert init(table, "--response speed")["inputs"] == ["temp"]


def test_an_empty_output_stops_the_page_too():
    assert '"strength", but it has no values' in init("empty-output.csv")["error"]["message"]
    with pytest.raises(BadInput, match="no values"):
        page("empty-output.csv").study()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ((FAULTS / "trailing-sd.csv").read_text(), "name input output error?"),
        ((FAULTS / "category.csv").read_text(), "name category? input output"),
        ("t,t_sd,peel,peel_sd,n,notes\n5,1,7,1,3,\n6,2,9,2,3,\n", "input unused? output error? bookkeeping unused"),
        ("a,b,slump (cm),flow (cm),load (N)\n5,1,7,1,3\n6,2,9,2,4\n", "input input input? input? output"),
        ("strength,temp,speed\n5,1,7\n6,2,9\n", "output? input? input?"),
    ],
)
def test_every_column_has_a_role(text, expected):
    assert roles(text) == expected


def test_a_design_s_bookkeeping_is_no_input():
    found = init("doe-export.csv", "--threshold 61 --mean 72")
    assert (found["inputs"], found["tolerance"]) == (["Temp", "Time"], pytest.approx(2.1))
    assert [column["role"] for column in found["columns"]] == ["bookkeeping"] * 4 + ["input", "input", "output"]
    assert guess_roles(saved().table).inputs == ("Temp", "Time")


def test_a_category_is_offered_as_one_study_for_each_value():
    assert "--filter alloy=brass -o s-brass.toml" in init("category.csv")["said"]["category_ignored"]
    found = init("category.csv", "--filter alloy=brass")
    assert (found["observations"], found["tolerance"], "category_ignored" in found["said"]) == (3, 0, False)


def test_a_code_for_no_value():
    options = "--fails above --threshold 70 --mean 50"
    assert "--no-value=-1" in init("sentinel.csv", options)["said"]["code_suspected"]
    assert init("sentinel.csv", f"{options} --no-value=-1")["observations"] == 4
    assert "row 2 (run S2), row 6 (run S6) may have failed" in louq("bound", "s.toml")["said"]["left_out_may_fail"]
    assert init("a,y\n-1,5\n0,-1\n1,7\n-1,6\n", "--no-value=-1")["observations"] == 3


def test_decades_are_offered_a_log_scale():
    assert "--log-scale rate" in init("decades.csv", "--threshold 45 --mean 74")["said"]["log_scale_offered"]
    init("decades.csv", "--threshold 45 --mean 74 --log-scale rate")
    assert louq("bound", "s.toml")["proved"] == 0


def test_a_dash_is_no_unit_and_counts_stay_whole():
    init("dash-unit.csv")
    assert (saved().output.short_name, saved().output.amount(5)) == ("Cycles", "5")
    assert saved().with_output(unit="-").output.amount(5) == "5"
    init("whole-numbers.csv")
    assert saved().inputs[1].step == 1


def test_per_cent_cells_and_hidden_rows():
    assert "Do you mean 65 and 72?" in init("percent.xlsx", "--threshold 0.65 --mean 0.72")["error"]["message"]
    assert "error" not in init("percent.xlsx", "--threshold 65 --mean 72")
    with pytest.raises(BadInput, match="Do you mean 65"):
        page("percent.xlsx", threshold="0.65").study()
    assert "R4" in init("hidden-row.xlsx", "--threshold 65 --mean 72")["said"]["row_excluded"]
    assert saved().exclude == page("hidden-row.xlsx").study().exclude == {4}


def test_a_verdict_names_rows_that_are_left_out_and_a_far_mean():
    assert "row 3 (run 1)" in louq("bound", FAULTS / "exclude-number.toml")["said"]["row_excluded"]
    init("x,y\n10,5\n20,8\n30,9\n40,10\n", "--threshold 6 --mean 9")
    assert "row 1 failed" in said(saved().with_row_used(0, False))["left_out_may_fail"]
    assert "left_out_may_fail" not in said(saved().with_row_used(1, False))
    assert "mean_far_from_data" not in said(saved())
    assert "mean_far_from_data" in said(saved().with_question(mean_at_least=90))


def test_a_fit_is_named_until_it_is_changed():
    init("doe-export.csv", "--threshold 61 --mean 72")
    assert said(saved())["assumptions_fitted"].endswith("the slopes, the tolerance, the ranges.")
    assert "the slope of Time," in said(saved().with_input(0, lipschitz=2))["assumptions_fitted"]
    own = saved().with_input(0, lipschitz=2).with_input(1, lipschitz=3).with_output(tolerance=3)
    assert said(own)["assumptions_fitted"].endswith(": the ranges.")


def test_a_fit_is_still_named_after_other_changes():
    init("a,b,y\n10,30,5.3\n23,71,8.9\n37,44,9.4\n41,95,14.2\n18,88,9.1\n")
    assert "the slopes," in said(saved().with_output(tolerance=0.7))["assumptions_fitted"]
    assert "the slope of a," in said(saved().with_input(1, lipschitz=2))["assumptions_fitted"]
    for row in range(5):
        assert "the slopes," in said(saved().with_row_used(row, False))["assumptions_fitted"]
