"""A fact that cannot be used, or that clashes with another, is named with what mends it."""

import math

import pytest
from scipy import stats

from louq_core import BadInput, InconsistentData, Problem
from louq_core.knowledge.consistency import check_consistent

INF = math.inf


def stated(**changes):
    known = {"points": [1, 2], "values": [3, 1], "ranges": [1, 2], "threshold": 0, "names": ["v"]}
    return Problem(**known | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"slopes": [1, 0]}, "slopes of v runs from 1 down to 0"),
        ({"slopes": [INF, INF]}, "leaves no number"),
        ({"slopes": [0, 1], "lipschitz": 2}, "lipschitz or slopes, not both"),
        ({"exponent": 0}, "exponent of v is 0"),
        ({"exponent": 1.5}, "at most 1"),
        ({"exponent": 0.5, "slopes": [1, 2]}, "slopes of v must include 0"),
        ({"setting_error": -1}, "error in v is -1"),
        ({"scale": "ln"}, 'scale of v must be "linear" or "log"'),
        ({"scale": "log", "ranges": [0, 2]}, "range must lie above 0"),
        ({"scale": "log", "points": [1, -2]}, "observation 2 has -2"),
        ({"limits": [1, 0]}, "limits runs from 1 down to 0"),
        ({"log": []}, "no records"),
        ({"log": {"w": [1]}}, "named as some of the inputs: v"),
        ({"log": [1], "confidence": 1}, "confidence is 1"),
        ({"log": [1], "planned_from": [1]}, "counted from 0"),
    ],
)
def test_a_bad_argument_is_named(changes, message):
    with pytest.raises(BadInput, match=message):
        stated(**changes)


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ({"distribution": "gauss"}, 'no distribution "gauss". Choose from uniform, normal'),
        ({"distribution": "normal", "mean": 1, "std": 1}, 'Unknown key "std". Did you mean "sd"'),
        ({"distribution": "normal", "mean": 1, "sd": 0}, "sd of a normal distribution must be above 0"),
        ({"distribution": "normal", "mean": "1", "sd": 1}, "mean must be a number"),
        ({"distribution": "normal", "mean": 1500, "sd": 1}, "outside its range, 1 to 2: its median is 1500"),
        ({"distribution": "uniform", "low": 3}, "ends are 3 and 2"),
        ({"distribution": "triangular", "mode": 5}, "mode must lie between 1 and 2"),
        ({"values": [1, 2]}, '"weights" is missing'),
        ({"values": [1, 2], "weights": [1]}, "one weight for each"),
        ({"values": [1, 1], "weights": [0.5, 0.5]}, "listed twice"),
        ({"values": [1, 2], "weights": [-1, 2]}, "weight is -1"),
        ({"values": [1, 2], "weights": [50, 50]}, "sum to 100"),
        ({"values": [1, 3], "weights": [0.5, 0.5]}, r"Widen the range to \[1, 3\]"),
        ({"mean": 1, "sd": 1}, 'write "sd_at_most"'),
        ({"mean": [2, 1]}, "Swap its ends"),
        ({"sd_at_most": -1}, "0 or more"),
        ({"shares": {"between": [1, 2]}}, "shares must list"),
        ({"shares": [{"between": [1, 2]}]}, 'needs "at_least" or "at_most"'),
        ({"shares": [{"between": [1, 2], "at_least": 90}]}, "at least 90"),
        ("normal", "frozen SciPy distribution"),
        (stats.poisson(1), "discrete distribution is given by its values"),
        (stats.norm(1, -1), "parameters must be valid"),
    ],
)
def test_a_bad_service_condition_is_named_with_its_input(service, message):
    with pytest.raises(BadInput, match=message) as caught:
        stated(service=[service])
    assert " v" in str(caught.value)


@pytest.mark.parametrize(
    ("changes", "message", "tolerance"),
    [
        ({"slopes": [0, INF]}, "response changes by .2, but the slopes and their directions allow at most .0", 2),
        ({"slopes": [-0.5, 3]}, "or multiply the slopes by 4", 1.5),
        ({"slopes": [1, 3]}, "allow at most -1. Raise the tolerance to 3.$", 3),
        ({"limits": [0, 2.5]}, "Observation 1 makes the response reach 3.*Move that limit to 3", 0.5),
        ({"limits": [1.25, INF]}, "Observation 2 makes the response reach 1, which is past its limit of 1.25", 0.25),
        ({"points": [], "values": [], "slopes": [3, 4], "limits": [0, 1]}, "change by 3 across the ranges", 2),
    ],
)
def test_a_clash_names_the_least_tolerance_that_mends_it(changes, message, tolerance):
    with pytest.raises(InconsistentData, match=message) as caught:
        check_consistent(stated(**changes))
    assert caught.value.least_tolerance == pytest.approx(tolerance, rel=1e-3)
    check_consistent(stated(**changes, tolerance=caught.value.least_tolerance))
