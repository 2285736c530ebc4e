import itertools

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from louq_core import BadInput, InconsistentData, UnreachableMean, bound, diameters, explain
from louq_core.analysis.cones_in_use import redundant_rows
from louq_core.analysis.constants import Fitter, advise
from louq_core.analysis.parameters import least_fitting, with_value
from louq_core.analysis.sensitivity import sweep, what_it_would_take
from louq_core.analysis.verdict import other_bounds, verdict
from louq_core.bounds.bracket import Bound
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import keep_observations
from tests.core import brute_force
from tests.core.strategies import problems
from tests.problems import SPHIR, line, scattered


def only(problem, names):
    return keep_observations(problem, [problem.ids.index(name) for name in names])


@pytest.mark.parametrize(("threshold", "binding"), [(9, ["A54", "A67"]), (0, ["A48", "A54", "A63", "A65", "A67"])])
def test_sphir_binding_and_sufficient_sets(threshold, binding):
    found = explain(problem := SPHIR.replace(threshold=threshold))
    assert (list(found.binding), found.status) == (binding, "converged")
    assert bound(only(problem, found.sufficient), gap=1e-6).proved == pytest.approx(found.bound.proved, abs=3e-6)
    for fewer in itertools.combinations(found.sufficient, len(found.sufficient) - 1):
        assert bound(only(problem, fewer), gap=1e-6).attained > found.bound.proved


def test_sphir_bounds_without_the_binding_shots():
    found = explain(SPHIR)
    assert [result.proved for result in found.binding.values()] == pytest.approx([0.945997, 0.946291], abs=1e-6)
    assert {"A54", "A67"} <= set(found.active)
    assert found.steps[0] == (None, pytest.approx(1 - 2 / 91, abs=1e-4))


def test_an_explanation_cut_short_says_undecided():
    found = explain(scattered(5, 12, 0), time_limit=0.5)
    assert found.status == "time_limit"
    assert set(found.undecided) | set(found.binding) | set(found.redundant) == set(found.sufficient)


@given(problems(1, 2))
def test_redundant_means_the_same_envelopes(problem):
    points = np.vstack([brute_force.grid(problem, 9), problem.points.clip(*problem.ranges.T)])
    for row, redundant in enumerate(redundant_rows(problem)):
        others = keep_observations(problem, np.arange(len(problem.values)) != row)
        assert redundant == np.allclose(
            brute_force.heights(problem, points), brute_force.heights(others, points), rtol=0, atol=1e-10
        )


@pytest.mark.parametrize(("acceptable", "expected"), [(0.3, "safe"), (0.25, "undecided"), (0.1, "not_provable")])
def test_the_verdict_uses_the_proved_end(acceptable, expected):
    assert verdict(Bound(0.2, 0.3, "time_limit", None), acceptable) == expected


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (line((3 / 8, 1 / 4)), 0),
        (line(mean=-1, mean_at_most=-0.25), 0.25),  # the mirrored seesaw, 1 − (1 − 0.25 / 1)
        (line((0.5, -0.5), mean=-1), 1),  # the ends can only just reach the threshold, which fails
    ],
)
def test_the_least_probability(problem, expected):
    assert bound(problem, gap=1e-6).least == pytest.approx(expected)


def test_the_other_bounds():
    others = {
        other.name: other.probability
        for other in other_bounds(SPHIR.replace(threshold=0), diameters(SPHIR.replace(threshold=0)))
    }
    assert [others["Markov"], others["Dependent inputs"]] == pytest.approx([1 - 11 / 39.895] * 2)
    assert others["McDiarmid"] == pytest.approx(np.exp(-2 * (11 / 40.5173) ** 2), abs=1e-5)
    assert min(others.values()) >= 0.714693


def test_a_sweep_marks_contradictions():
    slopes = list(sweep(line((0, 0.2), (0.5, 0.6)), 0, [0.5, 1], time_limit=None))
    means = list(sweep(line((3 / 8, 1 / 4)), "mean", [0.7, 0.9], time_limit=None))
    assert isinstance(slopes[0].error, InconsistentData)
    assert isinstance(means[1].error, UnreachableMean)
    assert means[0].bound.proved == pytest.approx(1 - 0.7 / 0.875)
    assert least_fitting(line((0, 0.2), (0.5, 0.6)), 0) == pytest.approx(0.8)


def test_what_it_would_take_with_no_data():
    """P̂ = 1 − m / (L + T), so 0.2 takes m = 0.8 or L = 0.625, and no tolerance is low enough."""
    mean, slope, tolerance = what_it_would_take(line(), 0.2)
    assert (mean.value, slope.value) == pytest.approx((0.8, 0.625), abs=1.5e-3)
    assert mean.value >= 0.8
    assert slope.value <= 0.625
    assert tolerance.outcome == "none"


def test_each_remedy_is_proved_to_work():
    remedies = list(what_it_would_take(SPHIR, 0.9))
    assert [found.outcome for found in remedies] == ["value", "none", "none", "value", "none"]
    assert remedies[0].value == pytest.approx(9 + 0.1 * 30.895, abs=0.011)
    assert all(
        bound(with_value(SPHIR, found.parameter, found.value), gap=1e-7).proved <= 0.9
        for found in remedies
        if found.value
    )


@given(problems(1, 2, 3))
def test_the_least_constants_match_a_program_over_all_pairs(problem):
    fitter, widths = Fitter(problem), np.ptp(problem.ranges, axis=1)
    fit = fitter.least_sum(fitter.least_tolerance)
    check_consistent(problem.replace(lipschitz=fit.lipschitz, tolerance=fit.tolerance))
    if len(problem.values) and widths.all():
        runs = np.abs(problem.points[:, None] - problem.points).reshape(-1, len(widths))
        rises = ((problem.values - problem.error)[:, None] - problem.values - problem.error - fit.tolerance).ravel()
        assert fit.lipschitz @ widths == pytest.approx(
            linprog(widths, A_ub=-runs, b_ub=1e-12 - rises).fun, rel=2e-3, abs=1e-6
        )


def test_advice_for_sphir():
    advice = advise(SPHIR, 1.0)
    assert (advice.least_tolerance, SPHIR.ids[advice.replicates.first], SPHIR.ids[advice.replicates.second]) == (
        0.25,
        "A62",
        "A77",
    )
    gaps = {name: diameters(SPHIR.replace(lipschitz=fit.lipschitz)).gap_size for name, fit in advice.fits.items()}
    assert gaps["least-gap"] < gaps["least-sum"] < 23.225
    assert (np.diff([fit.lipschitz @ np.ptp(SPHIR.ranges, axis=1) for fit in advice.trade_off]) <= 0).all()
    with pytest.raises(BadInput, match="A62 and A77"):
        advise(SPHIR, 0.1)


def test_an_outlier_forces_the_slope_and_fails_the_leave_one_out_check():
    advice = advise(line((0, 0), (0.2, 0.2), (0.5, 2), (0.6, 0.6), (1, 1)))
    (pair,) = advice.fits["least-sum"].forcing
    assert (pair.first, pair.second) == (2, 3)
    assert advice.fits["least-sum"].lipschitz == pytest.approx([14], rel=1e-3)
    assert 2 in advice.surprises[1]
