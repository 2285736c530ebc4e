"""A model with no mean, from the study file to the bound."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import beta

from louq_core import BadInput, InconsistentData, Problem, bound
from louq_core.errors import ModelContradicted
from louq_core.files.study_file import open_study, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.model import Model
from louq_core.knowledge.problem import moving_inputs
from louq_core.study import facts
from tests.model_problems import FLOOD_MEANS, FLOOD_SPREADS, IMPACT_UNIFORM, modelled

INF, UNIFORM = math.inf, {"distribution": "uniform"}
SAVED = Path(__file__).parent / "saved" / "format-2-model.toml"
DIFFERENCE = {"error": INF, "slopes_of": "difference"}


@pytest.mark.parametrize(
    ("formula", "known", "greatest", "least"),
    [
        ("x1^2", {"error": 0.05}, math.sqrt(0.3), math.sqrt(0.2)),
        ("x1^2", {"error": 0.05, "fails": "above"}, 1 - math.sqrt(0.2), 1 - math.sqrt(0.3)),
        ("x1^2", {"error": 0.05, "ranges": [0.1, 1], "scale": "log"}, (0.3**0.5 - 0.1) / 0.9, (0.2**0.5 - 0.1) / 0.9),
        ("sqrt(1 - x1^2)", {"threshold": 0.6}, 0.2, 0.2),
        ("max(0, x1 - 0.3)^0.4", {"threshold": 0}, 0.3, 0.3),
        ("x1", {"lipschitz": 0.2, "points": [0.5], "values": [0.55], **DIFFERENCE}, 0.25, 0.125),
        # From 0.7 at the top the response falls no faster than 0.5, though the model's band alone would give 0.55.
        ("x1", {"error": 0.3, "lipschitz": 0.5}, 0.1, 0),
        # At 0 the limit holds the difference to 0.2 or more, so the response is at least 0.2 + 0.8 x.
        ("x1", {"lipschitz": 0.2, "limits": (0.2, INF), **DIFFERENCE}, 0.0625, 0),
        ("x1", {"lipschitz": 0.2, "limits": (0.2, INF), "tolerance": 0.1, **DIFFERENCE}, 0.1875, 0),
        ("x1", {"error": 0.2, "limits": (0.3, INF), "ranges": [0.2, 1]}, 0, 0),
        ("x1", {"error": INF}, 1, 0),
    ],
)
def test_one_uniform_input(formula, known, greatest, least):
    found = bound(modelled(formula, 1, **{"threshold": 0.25, "service": UNIFORM} | known), gap=1e-6)
    assert greatest - 1e-6 <= found.attained <= greatest <= found.proved <= greatest + 1e-6
    assert least - 1e-6 <= found.least <= least


def test_a_mean_flow_gives_markovs_bound():
    problem = Problem(
        ranges=[160, 3580], names=["Q"], threshold=4.6, fails="above", service={"mean": 1320.42},
        model={"formula": "(Q / 270)^0.6", "error": 0},
    )  # fmt: skip
    found, markov = bound(problem), (1320.42 - 160) / (270 * 4.6 ** (1 / 0.6) - 160)
    assert found.attained <= markov <= found.proved <= found.attained + 1e-4
    assert found.witness.values == pytest.approx((found.witness.points[:, 0] / 270) ** 0.6)


def test_the_impact_surrogate_with_uniform_inputs():
    found = bound(IMPACT_UNIFORM, gap=1e-3, time_limit=None)
    assert found.status == "converged"
    assert found.attained <= 0.03563
    assert found.proved >= 0.03561


@pytest.mark.parametrize(
    ("problem", "attainable", "gap"),
    [(FLOOD_MEANS, 0.525438, 0.03), pytest.param(FLOOD_SPREADS, 0.231477, 0.04, marks=pytest.mark.hunt)],
)
def test_the_flood_model(problem, attainable, gap):
    found = bound(problem, gap=gap, time_limit=None)
    assert found.status == "converged"
    assert found.proved >= attainable


@pytest.mark.parametrize(
    ("service", "independent", "risk"),
    [
        ([UNIFORM, None], True, 0.5),
        ([UNIFORM, {"values": [0, 0.3], "weights": [0.5, 0.5]}], True, (0.41 + 0.5) / 2),
        ([UNIFORM, {"mean": 0.3}], True, 0.5),
        ([{"values": [0.2, 0.48], "weights": [0.5, 0.5]}, {"values": [0.3, 0.8], "weights": [0.5, 0.5]}], False, 1.0),
    ],
)
def test_an_input_that_only_the_model_moves_is_not_dropped(service, independent, risk):
    problem = modelled(
        "x1 + (x2 - 0.3)^2", 2, threshold=0.5, service=service, independent=independent, lipschitz=[0, 0],
        slopes_of="difference",
    )  # fmt: skip
    found = bound(problem, gap=0.01)
    assert moving_inputs(problem).all()
    assert found.attained - 1e-9 <= risk <= found.proved <= found.attained + 0.01


def test_draws_count_the_settings_that_the_model_lets_fail():
    problem = modelled("x1 + x2 + x3 + x4 + x5", 5, error=0.25, threshold=0.75, service=[UNIFORM] * 5)
    found = bound(problem, gap=0.5, time_limit=0.3)
    assert found.sampled.count / found.sampled.of == pytest.approx(1 / 120, rel=0.15)
    assert min(found.sampled.at_most, found.proved) >= 1 / 120


def test_a_log_takes_a_missing_input_at_the_models_worst():
    log = {"x1": [0.05, 0.199, 0.201, 0.35, 0.9]}
    sampled = bound(modelled("x1 + (x2 - 0.37)^2", 2, error=0.1, threshold=0.1, log=log)).sampled
    assert (sampled.count, sampled.of) == (2, 5)
    assert sampled.at_most == pytest.approx(beta.ppf(0.95, 3, 3))


@pytest.mark.parametrize(
    ("known", "says", "least_error", "rows"),
    [
        ({"error": 0.05, "points": [0.5, 0.2, 0.7], "values": [0.9, 0.2, 0.6]}, "1 lies 0.4 above", 0.4, [0, 2]),
        ({"error": 0.1, "lipschitz": 0.5}, "goes against the slopes of x1 by 0.5", 0.25, []),
        ({"error": 0.1, "slopes": [-INF, 0]}, "goes against the slopes of x1 by 1", 0.5, []),
        ({"error": 0.05, "limits": (0.2, INF)}, "lower limit of 0.2", 0.2, []),
        ({"error": 0.2, "lipschitz": 0.7, "points": [0], "values": [-0.15]}, "observation 1 takes", 0.45, [0]),
        ({"error": 0.1, "slopes": [0.5, 1], "slopes_of": "difference"}, "slopes of the difference take", None, []),
        ({"lipschitz": 0.1, "limits": (0, 0.5), **DIFFERENCE}, "more than the limits leave room for", INF, []),
    ],
)  # fmt: skip
def test_a_contradiction_is_named_and_its_remedies_work(known, says, least_error, rows):
    problem = modelled("x1", 1, **known)
    with pytest.raises(ModelContradicted, match=says) as caught:
        bound(problem)
    clash = caught.value
    assert clash.kind == "inconsistent_data"
    assert [row for row, _ in clash.pairs] == rows
    if least_error is not None:
        assert clash.least_error == pytest.approx(least_error, rel=0.02)
    if np.isfinite(clash.least_error):
        check_consistent(problem.replace(model=replace(problem.model, error=clash.least_error)))
    if np.isfinite(clash.least_tolerance):
        check_consistent(problem.replace(tolerance=clash.least_tolerance))


def test_the_slopes_of_the_difference_are_tested_on_residuals():
    known = {"points": [0, 1], "lipschitz": 0.1, **DIFFERENCE}
    check_consistent(modelled("5 * x1", 1, values=[0, 5.1], **known))
    with pytest.raises(InconsistentData, match=r"With the model subtracted.* differ by 0\.2,"):
        check_consistent(modelled("5 * x1", 1, values=[0, 5.2], **known))


def test_a_one_sided_row_contradicts_the_model_on_its_own_side_only():
    check_consistent(modelled("x1", 1, points=[0.5], values=[0.1], relation=">="))
    with pytest.raises(ModelContradicted):
        check_consistent(modelled("x1", 1, points=[0.5], values=[0.1], relation="<="))


def test_a_saved_model_opens_whole():
    study, _ = open_study(SAVED)
    assert study.model == study.problem.model == Model("`load (kN)`^2 / 100", 0.5, "difference")
    assert study_bytes(study) == SAVED.read_bytes()
    with pytest.raises(BadInput, match='"model" in the study file is not part of format 1'):
        parse_study(SAVED.read_bytes().replace(b"format = 2", b"format = 1"), None)


def test_slopes_of_the_difference_go_when_the_model_is_switched_off():
    study, _ = open_study(SAVED)
    off = study.with_fact_on(facts.MODEL, False)
    assert off.problem.model is None
    assert off.problem.lipschitz.tolist() == [INF]
    assert parse_study(study_bytes(off), None)[0] == off


@pytest.mark.parametrize(("formula", "risk"), [("x1^200", 0), ("x1^301", 0.5), ("exp(-900 * x1^2)", 0)])
def test_a_value_that_underflows_is_not_taken_for_zero(formula, risk):
    problem = modelled(formula, 1, ranges=[(-1, 1)], service={"distribution": "uniform"})
    result = bound(problem, gap=0.2, time_limit=None)
    assert result.least <= result.attained + 1e-9
    assert result.attained - 1e-9 <= risk <= result.proved
