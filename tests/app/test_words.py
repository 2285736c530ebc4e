import math

import numpy as np
import pytest

from louq_app.present import words
from louq_core.bounds.bracket import Bound, Sampled
from louq_core.files.study_file import example, open_study
from louq_core.knowledge.scenario import Scenario
from louq_core.study.facts import fact_names
from tests.core.test_study_file import SAVED

SPHIR, SERVICE = example("sphir"), example("sphir-service")
NO_POINTS = Scenario(np.zeros((0, 3)), np.zeros(0), np.zeros(0))


def result(least, proved, attained=None, status="converged", sampled=None):
    return Bound(proved if attained is None else attained, proved, status, NO_POINTS, least, sampled)


@pytest.mark.parametrize(
    ("study", "least", "proved", "sentence"),
    [
        (SERVICE, 0.0010499, 0.019101, "Between 0.104% and 1.92% of runs give area of 8 mm² or less."),
        (SERVICE, 0, 1.2301e-6, "At most 0.000124% of runs"),
        (SERVICE, 1e-30, 1e-20, "At most 0.00000001% of runs"),
        (SERVICE, 1, 1, "Every run gives"),
        (SERVICE, 0.25, 1, "At least 25.00% of runs give area of 8 mm² or less, and every run could"),
        (SERVICE, 0, 1, "State the service conditions of alpha"),
        (SERVICE.with_fact_on("data", False), 0, 1, "Add observations"),
        (SERVICE.with_fact_on("slopes", False), 0, 1, "a steepest slope for alpha"),
        (SPHIR, 0, 1.2301e-6, "At most 0.01% of runs"),
        (SPHIR.with_question(mean_at_least=9.0), 0, 1, "the mean is not on the safe side"),
        (SPHIR.with_question(mean_at_least=None), 0, 1, "State the service conditions, or a lower limit on the mean"),
        (SPHIR.with_question(fails="above"), 0, 1, "or an upper limit on the mean"),
    ],
)
def test_the_claim(study, least, proved, sentence):
    assert sentence in words.claim(study.problem, study.output, result(least, proved))


def test_a_study_that_is_proved_unsafe_is_not_told_to_state_more():
    def claim(acceptable):
        return words.claim(SERVICE.problem, SERVICE.output, result(0.25, 1), acceptable)

    assert claim(0.01) == "At least 25.00% of runs give area of 8 mm² or less, and every run could."
    assert "State the service conditions of alpha" in claim(0.3)


def test_a_bound_of_1_that_is_not_attained_claims_no_more_than_that():
    assert words.claim(SERVICE.problem, SERVICE.output, result(0, 1, 0.5)).startswith("At most 100.00%")


def test_an_open_bracket_blames_neither_time_nor_a_scenario_without_cause():
    text = words.bracket(SERVICE.with_question(mean_at_least=11.0), result(0, 0.5, 0.25, "time_limit"))
    assert "The worst case is at least 0.2500000. The solver stopped with a gap of 0.25" in text
    assert "a mean and service conditions together" in text


def test_the_verdict_rests_on_proofs_alone():
    lucky = Sampled(0.0012301, 1 - 1e-6, 3, 20_000, "draws")
    kinds = [words.judgement(result(*ends, sampled=lucky), 0.01)[0] for ends in [(0, 0.01), (0.01, 0.5), (0.011, 0.5)]]
    assert kinds == ["safe", "not_provable", "unsafe"]
    assert "not proved: with 99.9999% confidence, at most 0.124%" in words.sampled(result(0, 1, sampled=lucky))
    assert words.sampled(result(0, 1)) is None


def test_the_assumptions_hold_every_fact_in_use_and_name_the_others():
    study, _ = open_study(SAVED / "format-2.toml")
    text = "\n".join(words.assumptions(study))
    for phrase in (
        "Mean sag in service: not stated",
        "sag never falls as load grows, steepest slope 2 mm per factor of ten",
        "load may be off by ±0.125 kN",
        "triangular (mode 10 kN, low 0.5 kN, high 120 kN)",
        "sag never rises as grade grows",
        "2 for 75% of runs",
        "to the power 0.5",
        "0.75 or more in at least 12.5% and at most 50% of runs",
        "no limit on the slope",
        "physically 0 mm or more",
        "4 records, taken as a fair draw from service, less the 2 that shots were planned from, at 99% confidence",
        "Switched off, and not used: Mean response; wear in service",
    ):
        assert phrase in text
    assert "wear in service: mean 0.5" not in text
    assert words.fact(study, "service:wear") == "wear in service: mean 0.5"
    names = fact_names(study.problem.names)
    assert len({words.fact(study, name) for name in names}) == len(names)


def test_slopes_that_leave_out_0_are_given_in_full():
    assert words.slopes(SERVICE, 0, -math.inf, -2) == "area never rises as h grows, slope -2 mm² per in or less"
