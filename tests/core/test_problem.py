import pickle

import numpy as np
import pandas as pd
import pytest

from louq_core import BadInput, InconsistentData, Problem, UnreachableMean, bound
from louq_core.knowledge.envelope import envelopes
from louq_core.knowledge.scenario import Scenario, scenario_faults
from louq_core.rounding import percent_up, probability_down, probability_up, round_outward
from tests.core.strategies import reflected
from tests.problems import SPHIR, line, no_data


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"values": [np.nan]}, "values holds nan"),
        ({"threshold": np.inf}, "threshold holds inf"),
        ({"ranges": [1, 0]}, "runs from 1 down to 0"),
        ({"ranges": [(0, 1)] * 13}, "1 to 12 inputs"),
        ({"lipschitz": -1}, "constant of x1 is -1"),
        ({"lipschitz": [1, 2]}, "lipschitz has shape"),
        ({"tolerance": -0.1}, "tolerance is -0.1"),
        ({"error": -1}, "error is -1"),
        ({"points": ["a"]}, "numbers only"),
        ({"fails": "under"}, "below"),
        ({"mean_at_most": 0.1}, "above mean_at_most"),
        ({"ids": ["a", "b"]}, "2 entries"),
    ],
)
def test_bad_values_are_named(changes, message):
    with pytest.raises(BadInput, match=message):
        line((0.5, 0.2)).replace(**changes)


def test_a_problem_cannot_be_changed():
    values = np.array([0.25])
    problem = Problem([0.375], values, ranges=[0, 1], lipschitz=1, threshold=0, mean_at_least=0.5)
    values[0] = 9
    assert problem.values[0] == 0.25
    with pytest.raises(ValueError, match="read-only"):
        problem.values[0] = 1
    with pytest.raises(AttributeError):
        problem.threshold = 1


def test_a_data_frame_gives_the_names():
    frame = pd.DataFrame({"a": [0.1, 0.9], "b": [0.2, 0.3], "y": [1, 1.2]})
    problem = Problem(
        frame[["a", "b"]], frame["y"], ranges=[(0, 1)] * 2, lipschitz=[1, 1], threshold=0, mean_at_least=1
    )
    assert problem.names == ("a", "b")


def test_envelopes_count_tolerance_error_and_points_outside():
    lower, upper = envelopes(line((-1, 2), lipschitz=2, tolerance=0.5, error=0.25), [[0.5]])
    assert (lower[0], upper[0]) == (2 - 3.75, 2 + 3.75)


def test_a_contradiction_names_its_rows_and_its_remedies_work():
    with pytest.raises(InconsistentData, match="A62 and A77") as caught:
        bound(SPHIR.replace(tolerance=0))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.least_tolerance, error.least_factor) == (0.25, np.inf)
    assert bound(SPHIR.replace(tolerance=error.least_tolerance)).proved < 1


def test_pairs_are_tested_where_the_envelopes_do_not_cross():
    with pytest.raises(InconsistentData):
        bound(line((0.5, 0), (0.5, 0.15), tolerance=0.1))


def test_a_decimal_tie_is_consistent():
    assert bound(line((0.9, 0.3), (1.0, 0.4))).status == "converged"


@pytest.mark.parametrize("turn", [lambda problem: problem, reflected])
def test_an_unreachable_mean_gives_the_nearest(turn):
    with pytest.raises(UnreachableMean) as caught:
        bound(turn(SPHIR.replace(mean_at_least=40)))
    assert abs(caught.value.nearest_mean) == pytest.approx(39.895, abs=1e-4)
    assert bound(SPHIR.replace(mean_at_least=abs(caught.value.nearest_mean))).proved < 1e-5


def test_an_upper_limit_below_every_response_is_unreachable():
    with pytest.raises(UnreachableMean, match=r"at or above 1\.5"):
        bound(line((0.5, 2), mean=0, mean_at_most=1))


@pytest.mark.parametrize(
    ("points", "weights", "values", "fault"),
    [
        ([[0, 0], [1, 0]], [0.5, 0.6], [0, 1], "weights"),
        ([[0, 0], [2, 0]], [0.5, 0.5], [0, 1], "outside"),
        ([[0, 0], [1, 0]], [0.5, 0.5], [0, 1.001], "slopes"),
        ([[0, 0], [1, 0]], [0.6, 0.4], [0, 1], "mean"),
        ([[0, 0], [1, 1]], [0.5, 0.5], [0, 1], "independent"),
    ],
)
def test_the_witness_check_finds_each_fault(points, weights, values, fault):
    found = list(
        scenario_faults(
            no_data([1, 1], 0.5), Scenario(*(np.array(part, dtype=float) for part in (points, weights, values)))
        )
    )
    assert any(fault in text for text in found)


def test_the_witness_check_finds_a_contradicted_observation():
    scenario = Scenario(np.array([[0.5]]), np.ones(1), np.array([0.6]))
    assert list(scenario_faults(line((0.5, 0.5)), scenario)) == ["it contradicts observation 1"]


def test_rounding_goes_to_the_safe_side():
    assert [probability_up(value) for value in (3 / 7, 0.20000001, 0.2 + 1e-14, 1e-30, 0, 1)] == [
        "0.4286",
        "0.2001",
        "0.2000",
        "0.0001",
        "0.0000",
        "1.0000",
    ]
    assert (probability_down(0.99999), percent_up(0.935261)) == ("0.9999", "93.53%")
    assert (round_outward(1.23401, up=True), round_outward(-1.23401, up=False)) == (1.235, -1.235)
