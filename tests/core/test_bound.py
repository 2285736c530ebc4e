"""Several inputs, against closed forms and the paper's figures."""

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from louq_core import BadInput, bound, diameters, load_study
from louq_core.bounds.frontier import Frontier
from louq_core.bounds.seesaw.cone_grid import ConeGrid
from louq_core.bounds.seesaw.programs import box_maximum, maximise
from louq_core.knowledge.problem import keep_observations
from tests.core.brute_force import assert_admissible, product_search
from tests.core.strategies import seeds
from tests.problems import SPHIR, no_data, scattered

# The paper's figure, for θ = 0 to 12.
PAPER = [
    0.714693,
    0.740630,
    0.762502,
    0.783168,
    0.804987,
    0.828055,
    0.852486,
    0.878401,
    0.905941,
    0.935265,
    0.966550,
    1,
    1,
]


@pytest.mark.parametrize(("threshold", "expected"), list(enumerate(PAPER)))
def test_sphir_matches_the_paper(threshold, expected):
    result = bound(problem := SPHIR.replace(threshold=threshold), gap=1e-6)
    assert_admissible(problem, result)
    assert result.proved == pytest.approx(expected, abs=1e-6)
    assert result.proved - result.attained <= 1e-6


def test_two_shots_are_not_enough_for_sphir():
    two = keep_observations(SPHIR, [SPHIR.ids.index(name) for name in ("A54", "A67")])
    assert bound(two).proved == pytest.approx(1 - 2 / 91, abs=1e-6)


def test_dependent_sphir_reaches_markov():
    assert bound(SPHIR.replace(threshold=0, independent=False)).proved == pytest.approx(1 - 11 / 39.895)


@pytest.mark.parametrize(
    ("slopes", "mean", "expected"),
    [
        ([1, 0.8], 0.1, 1 - 0.1 / 1),  # the widest input alone
        ([1, 0.8], 0.9, 0.9**2 / (4 * 0.8)),  # one corner: (ΣD − a)² / 4 D₁ D₂
        ([1, 1, 1], 1.5, (1.5 / 3) ** 3),
        ([1, 1, 1, 1], 2.8, (1.2 / 4) ** 4),
        ([1, 0, 1], 2.5, None),
    ],
)
def test_no_data_gives_the_optimal_mcdiarmid_formulas(slopes, mean, expected):
    result = bound(no_data(slopes, mean), gap=1e-4)
    assert result.attained - 1e-9 <= (expected or 0) <= result.proved <= result.attained + 1e-4


def test_with_every_input_pinned_only_the_tolerance_is_left():
    assert bound(no_data([1, 1], 0.1).replace(ranges=[(3, 3), (0, 0)], tolerance=0.4)).proved == pytest.approx(0.75)


def test_the_bundled_worst_case_does_not_collapse():
    problem = load_study("bond").problem
    result = bound(problem)
    assert [len(set(column)) for column in result.witness.points.T] == [2, 2]
    assert result.attained - 2e-3 <= product_search(problem, np.random.default_rng(0), rounds=80) <= result.proved


@pytest.mark.parametrize("inputs", [2, 4, 6, 12])
def test_a_run_stopped_at_any_time_gives_a_valid_bracket(inputs):
    problem, seen = scattered(inputs, 40, 1), []
    results = [
        bound(problem, time_limit=0),
        bound(problem, gap=0, time_limit=1, callback=seen.append),
        bound(problem, callback=lambda _: True),
    ]
    assert (results[0].status, results[2].status) == ("time_limit", "cancelled")
    for result in (*results, *seen):
        assert_admissible(problem, result)
    assert max(result.attained for result in (*results, *seen)) <= min(result.proved for result in (*results, *seen))


def test_five_inputs_bracket_the_formula():
    result = bound(no_data([1] * 5, 3.5), time_limit=2)
    assert result.attained - 1e-9 <= (1.5 / 5) ** 5 <= result.proved < 1 - 3.5 / 5


@pytest.mark.parametrize("options", [{"gap": -1}, {"gap": np.nan}, {"time_limit": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(BadInput):
        bound(SPHIR, **options)


def test_sphir_diameters():
    found = diameters(SPHIR)
    assert found.subdiameters == pytest.approx([12.025, 3.25, 38.555])
    assert (found.diameter, found.gap_size, found.mcdiarmid) == pytest.approx((40.5173, 23.225, 0.99514), abs=5e-5)
    assert found.optimal_mcdiarmid == pytest.approx(1 - 2 / 38.555)


def test_two_nodes_of_a_flat_response_halve_the_subdiameter():
    problem = no_data([1], 0.1).replace(points=[0, 1], values=[0, 0])
    assert diameters(problem).subdiameters == pytest.approx([0.5])


@given(seeds)
def test_the_batched_simplex_matches_highs(seed):
    rng = np.random.default_rng(seed)
    groups, weights = np.array([0, 0, 0, 1, 1, 1, 2, 2]), rng.random((5, 2)) + 0.01
    rows, low, high = rng.integers(-2, 3, (5, 4, 8)) / 2, np.zeros((5, 3)), np.ones((5, 3))
    found = maximise(rows, groups, weights, low, high)
    bounds = box_maximum((weights[..., None] * found.majorants).sum(axis=1) + found.penalty, low, high)
    for n in range(5):
        matrix = np.hstack([-rows[n, :3].T, np.eye(3)[groups, :2]])
        exact = linprog(
            np.append(np.zeros(3), -weights[n]), A_ub=matrix, b_ub=rows[n, 3], bounds=[(0, 1)] * 3 + [(None, None)] * 2
        )
        assert found.empty[n] == (exact.status == 2)
        assert found.empty[n] or bounds[n] == pytest.approx(-exact.fun, abs=1e-9)


def test_a_grid_finds_the_lowest_cone():
    rng, widths = np.random.default_rng(0), np.array([1, 0.3, 0.5])
    sites, tips = (rng.random((500, 3)) * widths).round(2), rng.random(500).round(1) / 4
    points = np.vstack([rng.random((2000, 3)) * widths, sites, [widths]])
    heights = tips + np.abs(points[:, None] - sites).sum(axis=2)
    assert heights[range(len(points)), ConeGrid(widths, sites, tips).lowest(points)] == pytest.approx(
        heights.min(axis=1)
    )


def test_a_full_frontier_stops_growing_and_loses_no_node():
    root = np.zeros(1, dtype=[("bound", float)])
    root["bound"] = 14
    frontier, largest, leaves = Frontier(root, memory=200 * root.itemsize), 0, 0
    while len(nodes := frontier.take(8)):
        nodes["bound"] -= 1
        leaves += np.count_nonzero(nodes["bound"] == 0)
        frontier.add(np.repeat(nodes[nodes["bound"] > 0], 2))
        largest = max(largest, len(frontier))
    assert leaves == 2**13
    assert largest < 200 + 8 * 14
