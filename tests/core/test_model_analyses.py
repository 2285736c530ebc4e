"""The analyses with a model. A straight model with slopes on the difference is a plain problem with shifted slopes."""

import math

import numpy as np
import pytest

from louq_core import BadInput, Problem, Rig, explain, plan
from louq_core.analysis.cones_in_use import redundant_rows
from louq_core.analysis.constants import advise
from louq_core.analysis.directions import directions
from louq_core.analysis.parameters import MODEL_ERROR, assumptions, least_fitting, value_of
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.fit import SmoothFit
from louq_core.analysis.planning.outlook import outlook
from louq_core.analysis.sensitivity import sweep, what_it_would_take
from louq_core.analysis.slices import SURE_TO_FAIL, SURE_TO_PASS, slice_through
from louq_core.analysis.synthetic import Fitted
from louq_core.analysis.validation import validation
from louq_core.analysis.verdict import markov_bound
from louq_core.study.facts import without
from louq_core.study.worth import steps_of

UNIFORM = {"distribution": "uniform"}
# P[x² − e ≤ 0.25] = √(0.25 + e).
SQUARE = Problem(ranges=[0, 1], threshold=0.25, service=UNIFORM, model={"formula": "x1^2", "error": 0.05})
X = np.array([0.1, 0.3, 0.5, 0.9])
RESIDUALS = np.array([0.0, 0.02, 0.05, 0.07])


def corrected(formula="3 * x1", model=lambda x: 3 * x, **changes):
    keys = {"ranges": [0, 1], "threshold": 1.2, "lipschitz": 0.5, "service": UNIFORM} | changes
    return Problem(X, model(X) + RESIDUALS, model={"formula": formula, "slopes_of": "difference"}, **keys)


def shifted(problem):
    return problem.replace(model=None, slopes=[(2.5, 3.5)])


def test_the_models_error_is_swept():
    found = sweep(SQUARE, MODEL_ERROR, [0, 0.11, 0.24], time_limit=None)
    assert [point.bound.proved for point in found] == pytest.approx([0.5, 0.6, 0.7], abs=1e-4)
    with pytest.raises(BadInput, match="no model"):
        value_of(without(SQUARE, ["model"]), MODEL_ERROR)


def test_a_model_alone_has_its_error_as_its_one_remedy():
    assert assumptions(SQUARE) == [MODEL_ERROR]
    (remedy,) = what_it_would_take(SQUARE, 0.52)
    assert 0.0195 < remedy.value <= 0.52**2 - 0.25


def test_each_row_needs_its_residual_less_its_own_error():
    problem = SQUARE.replace(points=X, values=X**2 + [0, -0.1, 0.3, 0.5], error=0.02, relation=["=", "=", "=", "<="])
    found = validation(problem)
    assert found.needs == pytest.approx([0, 0.08, 0.28, 0])
    assert found.beyond.tolist() == [2, 1]
    assert found.least_error == pytest.approx(least_fitting(problem, MODEL_ERROR), abs=1e-4)


def test_slopes_and_directions_of_the_difference_come_from_the_residuals():
    problem = corrected("-40 * x1^2", lambda x: -40 * x**2)
    assert advise(problem).fits["least-sum"].lipschitz == pytest.approx([0.15], rel=1e-3)
    assert least_fitting(problem, 0) == pytest.approx(0.15)
    assert directions(problem)[0] == pytest.approx((0, 0.07), abs=1e-4)


def test_suggested_slopes_that_the_model_outruns_are_said_to():
    flat_start = SQUARE.replace(points=[0, 0.1], values=[0, 0.01])
    assert "model" in str(advise(flat_start).against_model["least-sum"])
    assert advise(SQUARE.replace(points=[0.8, 1], values=[0.64, 1])).against_model["least-sum"] is None


def test_the_same_rows_matter_as_with_shifted_slopes():
    ours, plain = explain(corrected()), explain(shifted(corrected()))
    # The lower cones reach the threshold at 0.412 from the second row, and at 0.4 from the third.
    assert list(ours.binding) == list(plain.binding) == ["3"]
    assert ours.binding["3"].proved == pytest.approx(0.412, abs=1e-5)
    assert (ours.sufficient, ours.active) == (plain.sufficient, plain.active)


def test_a_row_is_redundant_by_its_residual():
    on_the_cones = corrected().replace(values=3 * X + [0, 0.1, 0.2, 0], ranges=[0.5, 1])
    assert redundant_rows(on_the_cones).tolist() == [True, True, False, False]


def test_no_row_gets_the_credit_for_what_the_model_settles():
    found = explain(SQUARE.replace(points=[0.9], values=[0.81], lipschitz=2))
    assert (found.binding, found.sufficient, found.active) == ({}, (), ())


@pytest.mark.parametrize(
    ("changes", "highest"),
    [
        ({}, 1.05),
        ({"model": {"formula": "sin(3 * x1)", "error": 0.2}}, 1.2),
        (
            {"points": [0.0], "values": [0.1], "lipschitz": 0.5, "model": {"formula": "x1", "slopes_of": "difference"}},
            1.6,
        ),
    ],
)
def test_markovs_bound_takes_the_highest_response_that_the_model_allows(changes, highest):
    problem = SQUARE.replace(service=None, mean_at_least=0.6, **changes)
    exact = (highest - 0.6) / (highest - 0.25)
    assert exact <= markov_bound(problem) <= exact + 1e-4


@pytest.mark.parametrize("fails", ["below", "above"])
def test_a_slice_carries_the_model_along_the_slopes(fails):
    # Each term of the model has a slope of 2 where 1 is allowed, so the band closes in by 1 for each unit of an input.
    model = {"formula": "2 * x1 + 2 * x2", "error": 1.1}
    problem = Problem(ranges=[(0, 1)] * 2, lipschitz=[1, 1], threshold=1.5, fails=fails, model=model)
    for axes in ([0], [1, 0]):
        cut = slice_through(problem, np.array([0.3, 0.5]), axes)
        total = cut.grid.points.sum(axis=-1)
        assert cut.upper == pytest.approx(total + 1.1)
        assert cut.lower == pytest.approx(total + 0.9)
    above, below = (SURE_TO_PASS, SURE_TO_FAIL) if fails == "below" else (SURE_TO_FAIL, SURE_TO_PASS)
    assert (cut.zones[total > 0.601] == above).all()
    assert (cut.zones[total < 0.399] == below).all()


def test_the_prediction_is_the_model_plus_a_fit_to_the_residuals():
    points = np.array([[0.2], [0.7]])
    assert SmoothFit(SQUARE)(points) == pytest.approx([0.04, 0.49])
    wavy = corrected("sin(20 * x1)", lambda x: np.sin(20 * x)).replace(values=np.sin(20 * X) + 0.1 * X)
    assert SmoothFit(wavy)(points) == pytest.approx(np.sin(20 * points[:, 0]) + 0.1 * points[:, 0])
    assert Fitted.through(wavy)(points) == pytest.approx(SmoothFit(wavy)(points))


@pytest.mark.parametrize("changes", [{}, {"fails": "above"}, {"service": None, "mean_at_least": 1.9}])
def test_a_shot_is_worth_what_it_is_with_shifted_slopes(changes):
    problem, points = corrected(**changes).replace(tolerance=0.01), np.linspace(0, 1, 41)[:, None]
    ours, plain = (Campaign(one, Rig()).forecast.gains(points) for one in (problem, shifted(problem)))
    assert plain.max() > 0
    assert ours == pytest.approx(plain, abs=0.02 * plain.max())


def test_a_plan_with_no_data_aims_where_the_model_meets_the_threshold():
    problem = SQUARE.replace(lipschitz=0.1, model={"formula": "x1^2", "error": 0.05, "slopes_of": "difference"})
    (shot,) = (found := plan(problem, 1)).shots
    assert shot.x == pytest.approx([0.5], abs=0.02)
    assert shot.bound_if_predicted < 0.505
    assert outlook(problem, Rig(), found, 0.52).needed == 1


def test_a_plan_says_when_shots_cannot_improve_on_the_model():
    exact = plan(SQUARE.replace(model={"formula": "x1^2", "error": 0}), 2)
    assert (exact.shots, "exact" in exact.note) == ((), True)
    assert "slopes of the difference" in plan(SQUARE, 1).note


def test_slopes_of_the_difference_come_in_after_their_model():
    assert steps_of(corrected(), ()) == ["service:x1", "model", "data", "slopes"]
    of_response = corrected().replace(model={"formula": "3 * x1", "error": math.inf})
    assert steps_of(of_response, ()) == ["data", "slopes", "service:x1", "model"]
