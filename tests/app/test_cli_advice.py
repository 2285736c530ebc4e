"""What `plan`, `explain` and `report` say beside their numbers."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from louq_app.cli import build

NAMES = list("abcdefg")


def run(*arguments):
    result = CliRunner().invoke(build(), [str(argument) for argument in arguments])
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture
def study(tmp_path):
    """Seven inputs, whose response is their sum. The last row failed, and is switched off."""
    points = np.vstack([np.random.default_rng(7).random((20, 7)).round(2), np.zeros(7)])
    rows = np.column_stack([points, points.sum(axis=1).round(2)]).tolist()
    inputs = "".join(f'[[inputs]]\nname = "{name}"\nrange = [0, 1]\nlipschitz = 1.3\n' for name in NAMES)
    path = tmp_path / "seven.toml"
    path.write_text(
        f'format = 1\n{inputs}[output]\nname = "y"\n[question]\nthreshold = 2.5\nmean_at_least = 3.5\n'
        f"acceptable = 0.1\n[data]\nexclude = [21]\ncolumns = {json.dumps([*NAMES, 'y'])}\nrows = {rows}\n"
    )
    return path


def kinds(result):
    return {warning["kind"] for warning in json.loads(result.stdout)["warnings"]}


def test_a_plan_says_what_is_open_assumed_and_beyond_the_data(study):
    text = run("plan", study, "--shots", 1, "--workers", 1).stdout
    for phrase in ("The bracket is open", "vary independently", "beyond all the data: it lies above every result"):
        assert phrase in text
    result = run("plan", study, "--shots", 1, "--workers", 1, "--json")
    found = json.loads(result.stdout)
    assert found["open"]
    assert found["attained"] < found["start"]
    assert kinds(result) >= {"open_bracket", "left_out_may_fail"}


def test_a_report_and_an_explanation_carry_the_cautions(study):
    target = study.with_suffix(".html")
    assert kinds(run("report", study, "-o", target, "--json")) >= {"open_bracket", "left_out_may_fail"}
    for phrase in ("The bracket is open", "vary independently", "row 21 failed", "beyond all the data"):
        assert phrase in target.read_text("utf-8")
    assert "left_out_may_fail" in kinds(run("explain", study, "--time-limit", 0.2, "--json"))
