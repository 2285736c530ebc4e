import csv
import json
import math

import pytest
from typer.testing import CliRunner

from louq_app.cli import build
from louq_app.cli.output import print_json
from louq_core import load_study
from louq_core.files.study_file import example
from louq_core.files.study_writer import study_bytes
from tests.core.test_table import FORMS


@pytest.fixture
def louq(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        result = CliRunner().invoke(build(), command.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        if "--json" in command:
            lines = [json.loads(line) for line in result.stdout.splitlines()]
            # Every line has its warnings, and a person is given the same ones.
            run.warnings = [line.pop("warnings") for line in lines]
            assert all(note["message"] in result.stderr for notes in run.warnings for note in notes)
            return lines
        return result.output

    return run


def test_bound_gives_a_line_for_each_study_even_past_a_failure(louq, tmp_path):
    (tmp_path / "bad.toml").write_bytes(study_bytes(example("sphir").with_output(tolerance=0)))
    first, second, third = louq("bound missing.toml bad.toml sphir --json", status=1)
    assert (first["error"]["kind"], second["error"]["kind"]) == ("bad_input", "inconsistent_data")
    released = {"attained", "proved", "status", "observations", "least", "verdict", "witness"}
    assert set(third) == released | {"unsafe", "sampled", "independent"}
    assert (third["unsafe"], third["sampled"], louq.warnings) == (False, None, [[], [], []])
    assert (third["status"], third["observations"], third["verdict"]) == ("converged", 32, "not_provable")
    assert third["witness"][1] == {
        "x": pytest.approx([0.062, 0, 3138.6]),
        "weight": pytest.approx(2 / 30.895),
        "value": pytest.approx(39.895),
    }


def test_bound_for_people(louq):
    assert "At most 71.47% of runs give area of 0 mm² or less" in louq("bound sphir --threshold 0")
    assert "Time ran out" in louq("bound bond --time-limit 0")
    assert "Proved safe" in louq("bound bearing --mean 50")
    assert louq("bound sphir --mean 50 --json", status=1)[0]["error"]["kind"] == "unreachable_mean"


# The response is x itself, so half of the runs inside the range fail.
IN_SERVICE = """format = 2
data = { columns = ["x", "y"], rows = [[0, 0]] }
inputs = [{ name = "x", range = [0, 1], slopes = [1, 1], service = { distribution = "uniform", high = 2 } }]
output = { name = "y" }
question = { threshold = 0.5, acceptable = 0.3 }
service = { columns = ["x"], rows = [[0.75], [0.8], [0.9]] }
"""


def test_bound_from_service_conditions(louq, tmp_path):
    (tmp_path / "s.toml").write_text(IN_SERVICE)
    found, bundled = louq("bound s.toml sphir-service --json")
    assert (found["least"], found["proved"]) == pytest.approx((0.5, 0.5), abs=1e-4)
    assert (found["verdict"], found["unsafe"], found["witness"]) == ("not_provable", True, [])
    assert found["sampled"] == pytest.approx({"at_most": 1 - 0.05 ** (1 / 3), "confidence": 0.95, "count": 0, "of": 3})
    assert [[note["kind"] for note in notes] for notes in louq.warnings] == [["cut_off_matters"], []]
    assert (bundled["verdict"], bundled["unsafe"]) == ("not_provable", False)
    text = louq("bound s.toml")
    assert all(phrase in text for phrase in ("Proved unsafe", "with 95% confidence", "Widen the range to [0, 2]"))


def test_a_mean_on_the_command_line_counts_where_the_study_has_its_own_switched_off(louq, tmp_path):
    (tmp_path / "s.toml").write_bytes(study_bytes(example("sphir").with_fact_on("mean", False)))
    assert "Switched off, and not used: Mean response" in louq("bound s.toml")
    assert louq("bound s.toml --mean 11 --json")[0]["proved"] == pytest.approx(1 - 2 / 30.895, abs=1e-4)


def test_json_has_null_for_no_limit(capsys):
    print_json({"ends": [(0.0, math.inf)]})
    assert json.loads(capsys.readouterr().out)["ends"] == [[0, None]]


@pytest.mark.parametrize(
    "command", ["bound", "bound sphir --gap -1", "bound sphir --fast", "plan sphir --shots 0", "frob"]
)
def test_wrong_usage_exits_with_2(louq, command):
    assert "Usage" in louq(command, status=2)


def test_search_writes_a_trace_and_says_when_it_stalls(louq, tmp_path):
    (found,) = louq("search sphir --support 1x1x2 --trace t.csv --json")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert set(found) == {"attained", "proved", "generations", "collapsed", "witness"}
    assert (len(rows), float(rows[-1]["attained"])) == (found["generations"], pytest.approx(0.9352646))
    assert "--force" in louq("search sphir --trace t.csv", status=1)
    assert "It stalled" in louq("search sphir --threshold 0")


def test_diameters(louq):
    (found,) = louq("diameters sphir --json")
    assert set(found) == {
        "subdiameters",
        "diameter",
        "gap_size",
        "error_bound",
        "mcdiarmid",
        "optimal_mcdiarmid",
        "status",
    }
    assert found["gap_size"] == pytest.approx(23.225)
    assert "38.555 mm²" in louq("diameters sphir")


def test_explain(louq):
    (found,) = louq("explain sphir --json")
    assert set(found) == {
        "binding",
        "sufficient",
        "active",
        "redundant",
        "undecided",
        "proved",
        "proved_without",
        "status",
    }
    assert found["binding"] == ["A54", "A67"]
    assert "12.09 mm² or more" in louq("explain sphir")


def test_sweep(louq, tmp_path):
    (found,) = louq("sweep sphir --json")
    assert [point["value"] for point in found["points"]] == list(range(13))
    assert found["points"][9] == {"value": 9, "status": "converged", "least": 0, "sampled": None} | dict.fromkeys(
        ("attained", "proved", "markov"), pytest.approx(0.9352646)
    )
    assert "contradicts the data" in louq("sweep sphir --over lipschitz:v --points 3 --workers 1 -o s.csv")
    assert len((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()) == 4
    assert "lipschitz:alpha" in louq("sweep sphir --over w", status=1)
    assert "0 or more" in louq("sweep sphir --over tolerance --from -1 --workers 1", status=1)


def test_init_writes_a_study_that_solves(louq, tmp_path):
    (tmp_path / "shots.csv").write_text(FORMS["German thousands"])
    text = louq("init shots.csv --threshold 9 --mean 11")
    assert all(phrase in text for phrase in ("A62 and A77", "Leave-one-out", "is an assumption", "in service"))
    problem = load_study(tmp_path / "shots.toml").problem
    assert (problem.names, problem.tolerance, problem.ranges[2].tolist()) == (("h", "alpha", "v"), 0.25, [2288, 3235])
    assert 0 < louq("bound shots.toml --json")[0]["proved"] < 1
    assert "exists already" in louq("init shots.csv", status=1)


def test_init_takes_no_mean_from_the_table(louq, tmp_path):
    (tmp_path / "t.csv").write_text(FORMS["plain"])
    (found,) = louq("init t.csv --input v --response area --filter alpha=0 --json")
    assert (found["inputs"], found["observations"]) == (["v"], 12)
    assert [note["kind"] for note in louq.warnings[0]] == ["threshold_guessed", "no_mean", "slopes_fitted"]
    problem = load_study(tmp_path / "t.toml").problem
    assert (problem.mean_at_least, problem.mean_at_most, problem.slopes) == (None, None, None)
    assert louq("bound t.toml --json")[0]["proved"] == 1
    assert louq("bound t.toml --mean 10 --json")[0]["proved"] < 1


def test_init_shows_the_directions_and_applies_only_those_that_are_stated(louq, tmp_path):
    (tmp_path / "t.csv").write_text("x,y\n0,0\n1,2\n2,1.5\n3,4\n")
    assert louq("init t.csv --json")[0]["directions"] == [{"never_falls": 0.5, "never_rises": 4}]
    assert "“never falls” needs tolerance 0.5" in louq("init t.csv --force")
    assert "never prove one" in louq("init t.csv --never-falls X --force")
    problem = load_study(tmp_path / "t.toml").problem
    assert (problem.slopes.tolist(), problem.tolerance) == ([[0, 3]], 0.5)
    assert "both directions" in louq("init t.csv --never-falls x --never-rises x --force", status=1)
    assert "not one of the inputs" in louq("init t.csv --never-rises y --force", status=1)


def test_plan(louq, tmp_path):
    (found,) = louq("plan sphir --shots 2 --json -o run.csv")
    assert set(found) == {"shots", "start", "space_filling", "shots_needed", "note", "outlook", "attained", "open"}
    assert set(found["shots"][0]) == {"x", "predicted", "bound_if_predicted", "least_if_predicted"}
    assert (tmp_path / "run.csv").read_text("utf-8-sig").count('"N') == 2
    assert "no guarantee" in louq("plan bearing --shots 1 --workers 1")


def test_report(louq, tmp_path):
    assert louq("report bearing -o r.html --json") == [{"report": "r.html"}]
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(text in page for text in ("0.2648", "Cannot be proved safe", "R7", "louq 0.", "Suggested next shots"))
    assert "At least 75% of runs give temperature of 92." in page
    assert "exists already" in louq("report bearing -o r.html", status=1)


def test_text_stays_text_in_the_terminal(louq, tmp_path):
    (tmp_path / "s.toml").write_bytes(study_bytes(example("bearing").with_output(unit="[/red]\x1b[2J")))
    text = louq("bound s.toml")
    assert "[/red]" in text
    assert "\x1b" not in text
