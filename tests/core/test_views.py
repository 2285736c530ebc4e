"""What the maps, the curves and "what matters" say of studies with directions, limits and service conditions."""

import math

import numpy as np
import pytest
from scipy import stats

from louq_core import BadInput, Problem, explain
from louq_core.analysis import sensitivity
from louq_core.analysis.cones_in_use import redundant_rows
from louq_core.analysis.parameters import assumptions, least_fitting, with_value
from louq_core.analysis.sensitivity import sweep, what_it_would_take
from louq_core.analysis.slices import (
    SURE_TO_FAIL,
    SURE_TO_PASS,
    UNDECIDED,
    slice_through,
    telling_axes,
    telling_point,
)
from louq_core.analysis.verdict import markov_bound, other_bounds
from louq_core.analysis.whereabouts import whereabouts
from louq_core.knowledge.envelope import envelopes
from louq_core.knowledge.problem import keep_observations

INF = math.inf
UNIFORM = {"distribution": "uniform"}
# Sure to fail up to 0.2, and sure to pass past 0.4. The last two rows lie on the second's cones, or inside them.
RISING = Problem(
    [0.1, 0.6, 0.7, 0.9], [-0.1, 0.2, 0.25, 0.3], ranges=[0, 1], slopes=[0, 1], threshold=0, service=UNIFORM
)


@pytest.mark.parametrize(
    ("slopes", "expected"),
    [
        ((0, 2), (0, 4)),
        ((-2, 0), (-4, 0)),
        ((1, 2), (1, 4)),
        ((-1, 2), (-2, 4)),
        ((-2, 2), (-4, 4)),
        ((0, INF), (0, 4)),
        ((-1, INF), (-1, 4)),
    ],
)
def test_a_slope_keeps_its_direction_and_leaves_the_others_alone(slopes, expected):
    problem = Problem(ranges=[(0, 1)] * 2, slopes=[slopes, (0, INF)], threshold=0)
    assert with_value(problem, 0, 4).slope_limits.tolist() == [list(expected), [0, INF]]


def test_only_assumptions_with_a_value_are_varied():
    assert assumptions(Problem(ranges=[(0, 1)] * 2, slopes=[(0, INF), (0, 1)], threshold=0)) == [1, "tolerance"]


@pytest.mark.parametrize(
    ("values", "shape", "slope", "tolerance"),
    [
        ([0, 3], {"slopes": [0, 1]}, 3 / 99, 0),
        ([3, 0], {"slopes": [0, 1]}, INF, 3),
        ([3, 0], {"slopes": [-0.01, 0.02]}, 6 / 99, 3 - 0.99),
        ([0, 3], {"slopes": [0.01, 0.02]}, 3 / 99, 3 - 1.98),
        ([0, 3], {"lipschitz": 1, "scale": "log"}, 1.5, 1),
        ([0, 30], {"lipschitz": 1, "exponent": 0.5}, 30 / 99**0.5, 30 - 99**0.5),
        ([0, 3], {"lipschitz": 0.01, "setting_error": 0.5}, 0.03, 2),
    ],
)
def test_the_least_slope_and_tolerance_that_fit(values, shape, slope, tolerance):
    problem = Problem([1, 100], values, ranges=[1, 100], threshold=0, **shape)
    assert [least_fitting(problem, 0), least_fitting(problem, "tolerance")] == pytest.approx([slope, tolerance])


def test_a_sweep_gives_both_ends_and_no_markov_bound_without_a_mean():
    (point,) = sweep(RISING, "threshold", [0.05], gap=1e-6, time_limit=None)
    assert (point.bound.least, point.bound.proved) == pytest.approx((0.25, 0.45), abs=1e-5)
    assert point.markov is None


def test_remedies_with_service_conditions():
    """Past x = 0.6 everything passes, as the response never falls. Before it, P̂ = 0.6 − (0.2 − T) / L."""
    slope, tolerance = what_it_would_take(RISING, 0.45)
    assert (slope.value, tolerance.value) == pytest.approx((4 / 3, 0.05), abs=2e-3)


def test_a_remedy_does_not_hide_bad_input(monkeypatch):
    def refuse(*_):
        raise BadInput("The facts of x1 contradict each other.")

    monkeypatch.setattr(sensitivity, "budgeted_bound", refuse)
    with pytest.raises(BadInput, match="contradict"):
        next(what_it_would_take(RISING, 0.45))


def test_markov_uses_directions_and_limits():
    problem = Problem([0.8], [1], ranges=[0, 1], slopes=[0, 5], threshold=0, mean_at_least=0.5)
    assert markov_bound(problem) == pytest.approx(1 - 0.5 / 2)
    assert markov_bound(problem.replace(limits=(-INF, 1.25))) == pytest.approx(1 - 0.5 / 1.25)
    assert markov_bound(problem.replace(slopes=[0, INF])) == 1


def test_bounds_that_need_a_mean_are_not_offered_without_one():
    assert [(other.name, other.probability) for other in other_bounds(RISING, None)] == [("Ranges only", 1)]


def test_what_matters_with_service_conditions():
    found = explain(RISING)
    assert (found.active, list(found.binding), found.sufficient) == (("2",), ["2"], ("2",))
    assert found.binding["2"].proved == pytest.approx(0.7 - 0.25, abs=1e-3)
    assert found.status == "converged"


def test_a_border_where_service_has_no_weight_is_not_active():
    problem = Problem([0.2, 0.8], [0.1, 0.1], ranges=[0, 1], lipschitz=1, threshold=0)
    found = explain(problem.replace(service={"distribution": "uniform", "low": 0, "high": 0.5}))
    assert (found.active, list(found.binding)) == (("1",), ["1"])


def test_twins_are_both_active_and_neither_is_binding():
    found = explain(keep_observations(RISING, [1, 1]).replace(ids=["a", "b"]))
    assert (found.active, found.binding, found.redundant, len(found.sufficient)) == (("a", "b"), {}, ("a", "b"), 1)


@pytest.mark.parametrize(
    ("shape", "is_exact"),
    [
        ({"slopes": [(0, 2), (-1, 3)]}, True),
        ({"slopes": [(0, INF), (-1, 1)]}, True),
        ({"slopes": [(0.5, 2), (-2, 2)], "limits": (0.5, 5), "tolerance": 0.5}, False),
        ({"lipschitz": [2, 2], "exponent": 0.5}, False),
        ({"lipschitz": [4, 4], "scale": "log", "setting_error": 0.1}, True),
    ],
)
def test_redundant_rows_leave_the_envelopes_of_any_shape_the_same(shape, is_exact):
    rng, count = np.random.default_rng(1), 0
    grid = np.stack(np.meshgrid(*[np.linspace(1, 2, 21)] * 2), axis=-1).reshape(-1, 2)
    for _ in range(12):
        points = rng.uniform(0.5, 2.5, (8, 2))
        problem = Problem(
            points, points @ [1, 0.5], ranges=[(1, 2)] * 2, threshold=2, error=rng.exponential(1, 8), **shape
        )
        tried = np.vstack([grid, points.clip(1, 2)])
        for row, redundant in enumerate(redundant_rows(problem)):
            others = keep_observations(problem, np.arange(8) != row)
            same = np.allclose(envelopes(problem, tried), envelopes(others, tried), rtol=0, atol=1e-9)
            assert redundant == same if is_exact else redundant <= same
            count += redundant
    assert count > 10


@pytest.mark.parametrize("sign", [1, -1])
def test_the_three_zones(sign):
    problem = RISING.replace(
        values=sign * RISING.values, slopes=sorted([0, sign]), fails="below" if sign > 0 else "above"
    )
    cut = slice_through(problem, np.zeros(1), [0])
    (x,) = cut.grid.ticks
    expected = np.select([x < 0.2 + 1e-9, x < 0.4 + 1e-9], [SURE_TO_FAIL, UNDECIDED], SURE_TO_PASS)
    assert cut.zones.tolist() == expected.tolist()


def test_the_map_opens_where_service_is_undecided():
    """Only x3 ≤ 0.1 can fail, whatever the others are."""
    problem = Problem([[0.5] * 3], [0.4], ranges=[(0, 1)] * 3, slopes=[(0, 0), (0, 0), (0, 1)], threshold=0)
    problem = problem.replace(service=[UNIFORM] * 3)
    assert telling_axes(problem, None)[0] == 2
    assert telling_point(problem, None)[2] == pytest.approx(0.05, abs=0.02)


def test_contours_hold_their_share_of_two_normals_and_need_independence():
    problem = Problem(ranges=[(-5, 5)] * 2, threshold=0, service=[stats.norm()] * 2)
    grid = slice_through(problem, np.zeros(2), [0, 1]).grid
    assert whereabouts(problem, grid).denser == pytest.approx(1 - np.exp(-(grid.points**2).sum(axis=-1) / 2), abs=0.01)
    dependent = whereabouts(problem.replace(independent=False), grid)
    assert dependent.denser is None
    assert dependent.stretches[0][1][1:] == pytest.approx((-1.6449, 1.6449, 0.9), abs=1e-4)


def test_records_that_are_counted_stay_off_the_map_once_shots_are_planned():
    problem = Problem(ranges=[0, 1], threshold=0, log=[0.1, 0.2, 0.3], planned_from=[1])
    assert whereabouts(problem, slice_through(problem, np.zeros(1), [0]).grid).records.tolist() == [[0.2]]
