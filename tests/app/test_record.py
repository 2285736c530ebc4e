"""`louq record`."""

from pathlib import Path

import pytest

from louq_core.files.study_file import example, open_study
from louq_core.files.study_writer import study_bytes
from louq_core.study.shots import accepted
from tests.app.test_cli import louq  # noqa: F401

BY_HAND = """format = 2
[[inputs]]
name = "x"
range = [0, 1]
slopes = [0, 2]
service = { distribution = "uniform" }
[output]
name = "y"
[question]
threshold = 0
"""


@pytest.fixture
def run(louq):  # noqa: F811
    Path("study.toml").write_text(f"# My remark.\n{BY_HAND}")
    return louq


def sheet(*rows):
    Path("sheet.csv").write_text("\n".join(["shot,x,predicted,y", *rows]))


def test_a_planned_sheet_is_recorded_in_place(run):
    run("plan study.toml --shots 2 --workers 1 -o sheet.csv")
    header, first, second = Path("sheet.csv").read_text().replace('""', "").splitlines()
    Path("sheet.csv").write_text(f"{header}\n{first}0.2\n{second}No result\n")
    assert run("record study.toml sheet.csv") == "Recorded 2 results. study.toml has 1 observation.\n"
    content = Path("study.toml").read_text()
    study, _ = open_study("study.toml")
    assert (study.problem.values.tolist(), study.rig.avoid) == ([0.2], [list(study.plan.shots[1].x)])
    assert "# My remark.\n" in content
    run("record study.toml sheet.csv")
    assert Path("study.toml").read_text() == content


def test_a_contradiction_is_kept_and_what_is_missing_is_said(run):
    Path("study.toml").write_bytes(study_bytes(accepted(open_study("study.toml")[0], [([0.9], None)])))
    sheet("N1,0.9,,", "a,0.1,,0", "b,0.2,,5")
    expected = {"study": "study.toml", "observations": 2, "pending": ["N1"], "consistent": False}
    assert run("record study.toml sheet.csv --json") == [expected]
    kinds = {note["kind"] for note in run.warnings[0]}
    assert kinds == {"result_missing", "shot_unplanned", "results_contradict"}


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ('[data]\nfile = "old.csv"\n', "names other files"),
        ("acceptable = 0.1 # from the contract\n", "lose its comments"),
        ('[[plan.shots]]\nid = "N1"\nx = [0.5]\nrow = 1\n[data]\nrows = [[0.5, 0.1]]\ncolumns = ["x", "y"]', "was 0.1"),
    ],
)
def test_nothing_is_lost_without_force(run, ending, words):
    Path("old.csv").write_text("x,y\n1,0.7\n")
    Path("study.toml").write_text(BY_HAND + ending)
    sheet("N1,0.5,,0.2")
    assert words in run("record study.toml sheet.csv", status=1)
    run("record study.toml sheet.csv -o new.toml")
    assert "exists already" in run("record study.toml sheet.csv -o new.toml", status=1)
    assert Path("study.toml").read_text() == BY_HAND + ending
    run("record study.toml sheet.csv --force")
    assert open_study("study.toml")[0].problem.values[-1] == 0.2


def test_a_bundled_example_is_never_changed(run):
    Path("sheet.csv").write_text("shot,h,alpha,v,area\nN1,0.062,0,3140,15.98\n")
    assert "never changed" in run("record sphir sheet.csv --force", status=1)
    run("record sphir sheet.csv -o mine.toml")
    assert len(open_study("mine.toml")[0].problem.values) == len(example("sphir").problem.values) + 1
