"""One input: the closed form, the exact solver and a brute force, held against each other and the paper."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from louq_core import UnreachableMean, bound
from tests.core import brute_force
from tests.core.closed_form import Case, case_of, closed_form
from tests.core.strategies import problems
from tests.problems import line


def hundredths(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda n: n / 100)


@pytest.mark.parametrize(
    ("case", "z", "value", "expected"),
    [
        ("a", 3 / 8, 1 / 4, 3 / 7),
        ("b", 1 / 8, 1 / 4, 1 / 5),
        ("c", 1 / 8, 1 / 2, 3 / 11),
        ("d", 1 / 4, 0.6, 7 / 17),
        ("e", 3 / 8, 7 / 8, 0),
    ],
)
def test_the_five_cases(case, z, value, expected):
    assert case_of(z, value, lipschitz=1, threshold=0) == Case[case.upper()]
    assert closed_form(z, value, lipschitz=1, mean=0.5, threshold=0) == pytest.approx(expected)
    assert bound(line((z, value))).proved == pytest.approx(expected)


def test_the_printed_formula_understates():
    arguments = {"lipschitz": 1, "mean": 0.5, "threshold": 0}
    assert closed_form(1 / 8, 0.35, **arguments, as_printed=True) == pytest.approx(1 / 21)
    assert closed_form(1 / 8, 0.35, **arguments) == pytest.approx(9 / 49)


def test_a_decimal_tie_can_fail():
    assert bound(line((0.9, 0.1))).proved == pytest.approx(0.5)
    assert bound(line((0.1, 1000.9), mean=1000.5, threshold=1000)).proved == pytest.approx(0.5)


@given(hundredths(0, 1), hundredths(-0.5, 1.5), hundredths(0.1, 2), hundredths(-0.2, 1), hundredths(-0.3, 0.3))
def test_closed_form_solver_and_brute_force_agree(z, value, slope, mean, threshold):
    problem = line((z, value), lipschitz=slope, mean=mean, threshold=threshold)
    formula, rough = (
        closed_form(z, value, lipschitz=slope, mean=mean, threshold=threshold),
        brute_force.two_points(problem, 801),
    )
    if rough is None:
        assert np.isnan(formula)
        with pytest.raises(UnreachableMean):
            bound(problem)
    else:
        assert bound(problem).proved == pytest.approx(formula, abs=1e-9)
        assert -1e-9 <= formula - rough <= 0.003 * slope / max(mean - threshold, 1e-9)


@given(problems(1))
def test_many_points_match_brute_force(problem):
    result = bound(problem)
    brute_force.assert_admissible(problem, result)
    assert result.proved - result.attained < 1e-9
    assert brute_force.two_points(problem, 601) <= result.proved + 1e-9
