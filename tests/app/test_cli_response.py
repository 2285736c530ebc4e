import re

import pytest

from louq_app.present.words import responses
from louq_core.study.parts import Quantity
from tests.app.test_cli import louq  # noqa: F401

STUDY = """
format = 2
[[inputs]]
name = "x"
range = [0, 1]
slopes = {slopes}
service = {service}
[output]
name = "load"
unit = "kN"
[question]
threshold = 0.2
fails = "{fails}"
[data]
columns = ["x", "load"]
rows = [[0.5, 0.5]]
"""


@pytest.fixture
def run(louq, tmp_path):  # noqa: F811
    def with_study(options="", status=0, slopes="[0.5, 1]", service='{ distribution = "uniform" }', fails="below"):
        (tmp_path / "s.toml").write_text(STUDY.format(slopes=slopes, service=service, fails=fails))
        return louq(f"response s.toml {options}", status)

    with_study.kinds = lambda: [note["kind"] for note in louq.warnings[0]]
    return with_study


def test_json_has_the_mean_each_quantile_and_the_band(run):
    [found] = run("--quantile 0.9 --quantile 0.1 --json")
    assert set(found) == {"mean", "mean_open", "quantiles", "band", "status", "independent"}
    assert (found["mean"], found["status"], run.kinds()) == (pytest.approx([0.4375, 0.5625], abs=1e-3), "converged", [])
    assert found["quantiles"] == [
        {"level": level, "between": pytest.approx(between, abs=1e-3), "open": False, "sampled": None}
        for level, between in ((0.9, [0.7, 0.9]), (0.1, [0.1, 0.3]))
    ]
    assert {"value": 0.4, "between": pytest.approx([0.3, 0.4])} in found["band"]


@pytest.mark.parametrize(
    ("fails", "least", "most", "side"), [("below", 0.009, 0.01, "more"), ("above", 0.99, 0.991, "less")]
)
def test_the_promise_is_on_the_side_that_fails(run, fails, least, most, side):
    sentence = rf"What may I promise at 1% risk\? At least 99% of runs give load of (\S+) kN or {side}\."
    assert least <= float(re.search(sentence, run(fails=fails))[1]) <= most


def test_an_end_with_no_limit_is_null_and_promises_nothing(run):
    [found] = run("--json", slopes="[0, inf]")
    assert (found["mean"], found["quantiles"][0]["between"][0]) == ([None, None], None)
    assert "Nothing: what is known sets no lower limit on load for 99% of runs." in run(slopes="[0, inf]")


def test_open_limits_and_a_cut_off_tail_are_warned_of(run):
    [found] = run("--time-limit 0 --json", service='{ distribution = "normal", mean = 0.5, sd = 0.2 }')
    assert (found["status"], found["mean_open"], found["quantiles"][0]["open"]) == ("time_limit", True, True)
    assert run.kinds() == ["cut_off_matters", "open_bracket", "open_bracket"]


def test_a_level_in_per_cent_is_refused(run):
    [found] = run("--quantile 5 --json", status=1)
    assert "such as 0.05 for 5%" in found["error"]["message"]


def test_ends_are_rounded_outward_and_kept_apart():
    assert responses.interval(Quantity("f", "Hz"), (1.23456, 7.65431)) == "between 1.234 and 7.655 Hz"
    assert responses.outward((1000000.12345, 1000000.23456)) == (1000000.12, 1000000.24)
