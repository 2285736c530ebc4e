"""One input: the closed form, the exact solver and a brute force, held against each other and the paper."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from louq_core import UnreachableMean, bound
from louq_core.analysis.line_formulas import bound_without_data, line_mcdiarmid, printed_value
from louq_core.analysis.line_maps import Effect, with_one_more
from louq_core.analysis.line_shapes import shapes, thin_non_binding, worst_case_function
from louq_core.bounds.line.closed_form import Case, case_of, closed_form
from louq_core.errors import InconsistentData
from louq_core.knowledge.problem import add_observation
from tests.core import brute_force
from tests.core.strategies import problems, seeds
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


@given(problems(1))
def test_the_worst_case_function_is_admissible(problem):
    x, y, _ = worst_case_function(problem, bound(problem).witness)
    low, high = brute_force.heights(problem, x[:, None])
    assert ((low - 1e-9 <= y - problem.threshold) & (y - problem.threshold <= high + 1e-9)).all()
    assert (y[:, None] - y <= problem.lipschitz * np.abs(x[:, None] - x) + problem.tolerance + 1e-9).all()


@given(problems(1), seeds)
def test_the_map_matches_adding_the_point(problem, seed):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(*problem.ranges[0], 8), problem.mean + rng.normal(0, 0.4, 8)
    before = bound(problem).proved
    for place, value, probability, effect in zip(x, y, *with_one_more(problem, x, y), strict=True):
        more = add_observation(problem, [place], value)
        if effect in (Effect.IMPOSSIBLE, Effect.REFUTES_MEAN):
            with pytest.raises(InconsistentData if effect == Effect.IMPOSSIBLE else UnreachableMean):
                bound(more)
        else:
            assert bound(more).proved == pytest.approx(probability, abs=1e-9)
            assert (effect == Effect.BINDING) == (probability < before - 1e-9)


def test_the_formulas_beside_the_bound():
    problem = line((1 / 8, 0.35))
    assert printed_value(problem) == pytest.approx(1 / 21)
    assert printed_value(line((1 / 8, 0.35), (1 / 2, 0.35))) is None
    assert line_mcdiarmid(problem) == pytest.approx(np.exp(-2 * 0.5**2))
    assert bound_without_data(problem) == pytest.approx(1 / 2)


def test_the_stretches_that_can_fail():
    assert shapes(line((3 / 8, 1 / 4))).failing == pytest.approx(np.array([[0, 1 / 8], [5 / 8, 1]]))
    assert len(shapes(line((3 / 8, 7 / 8))).failing) == 0


# The paper's four panels of non-binding second points, in quarters: the first point, a polygon and a line.
# The last polygon is corrected: as printed, its notch is at (3.75, 0.25), and it ends at (4, 0.5).
PANELS = [
    ((1.5, 1), [(0, 0.5), (0, 0), (0.5, 0), (1.5, 1), (1.25, 1.25), (0.25, 0.25)], [(0.5, 0), (4, 3.5)]),
    ((0.5, 1), [(0, 1.5), (0, 0.5), (0.5, 1)], [(0.5, 1), (1.5, 0), (4, 2.5)]),
    ((0.5, 2), [(0, 2.5), (0, 1.5), (0.5, 2)], [(0.5, 2), (1.25, 2.75), (4, 0)]),
    ((1, 2), [(1, 2), (1.5, 2.5), (3.5, 0.5), (4, 1), (4, 0), (3, 0)], [(0, 3), (3, 0)]),
]


def test_the_last_panel_as_printed_misses_non_binding_points():
    # Failure at x = 0.8 and a peak of 3/4 at x = 0 fit both points, so P̂ stays 1/3.
    assert brute_force.two_points(line((1 / 4, 1 / 2), (1, 0.2)), 101) == pytest.approx(1 / 3)


def inside(polygon, x, y):
    crossings = 0
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            crossings += ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return crossings % 2 == 1


@pytest.mark.parametrize(("point", "polygon", "path"), PANELS)
def test_the_non_binding_map_matches_the_paper(point, polygon, path):
    problem, polygon, path = line(np.divide(point, 4)), np.divide(polygon, 4), np.divide(path, 4)
    x, y = np.random.default_rng(0).random((2, 20_000))  # the panels show responses from 0 to 1
    assert ((with_one_more(problem, x, y)[1] == Effect.NON_BINDING) == inside(polygon, x, y)).all()

    along = np.linspace(path[0, 0], path[-1, 0], 100)[1:-1]
    on_path = np.interp(along, *path.T)
    assert (with_one_more(problem, along, on_path)[1] == Effect.NON_BINDING).all()
    segments = thin_non_binding(problem, bound(problem).witness)
    drawn = np.any(
        [np.abs(np.interp(along, *segment, left=9, right=9) - on_path) < 1e-9 for segment in segments], axis=0
    )
    assert (drawn | inside(polygon, along, on_path + 1e-6)).all()
    for ends, values in segments:
        assert with_one_more(problem, ends.mean(keepdims=True), values.mean(keepdims=True))[1] == Effect.NON_BINDING
