import numpy as np
import pytest

from louq_core import BadInput, Problem, bound
from louq_core.bounds.search import Generation, parse_support, search, why_not
from louq_core.bounds.search.corners import CornerView
from louq_core.bounds.search.trace import collapse_cause
from tests.problems import SPHIR, line

EXACT = 1 - 2 / 30.895


@pytest.mark.hunt
def test_most_seeds_reach_the_bound_and_collapse():
    runs = [search(SPHIR, seed=seed) for seed in range(10)]
    arrived = [run for run in runs if EXACT - run.attained < 1e-5]
    assert len(arrived) >= 7
    assert all(run.attained <= EXACT + 1e-9 for run in runs)
    assert all({event.axis for event in run.trace[-1].collapses} == {0, 1} for run in arrived)


@pytest.mark.parametrize("options", [{"support": (1, 1, 2)}, {"support": (2, 1, 2)}, {"follow_collapse": True}])
def test_smaller_shapes_reach_it_too(options):
    run = search(SPHIR, **options)
    assert run.attained == pytest.approx(EXACT, abs=1e-5)
    assert run.trace[-1].positions[1, 0] == run.trace[-1].positions[1, 1]


def test_it_stalls_below_the_proof_at_threshold_zero():
    problem = SPHIR.replace(threshold=0)
    assert search(problem).attained < bound(problem).attained - 0.01


def test_a_seed_repeats_and_the_best_never_falls():
    first, second = ([step.attained for step in search(line((3 / 8, 1 / 4)), seed=3).trace] for _ in range(2))
    assert first == second
    assert (np.diff(first) >= 0).all()
    assert 0 < first[-1] <= 3 / 7 + 1e-9


def test_it_can_be_cancelled():
    run = search(SPHIR, callback=lambda step: step.number == 4)
    assert (run.status, len(run.trace)) == ("cancelled", 5)


def test_it_finds_nothing_where_nothing_fails():
    assert search(line((3 / 8, 7 / 8))).attained == 0


@pytest.mark.parametrize("text", ["2x2", "1x3x2", "two"])
def test_a_bad_support_is_refused(text):
    with pytest.raises(BadInput, match="1 or 2 atoms"):
        search(SPHIR, support=parse_support(text))


@pytest.mark.parametrize("shape", [{"slopes": (0, 1)}, {"slopes": (0.5, 1)}, {"lipschitz": 1, "exponent": 0.5}])
def test_it_takes_directions_and_roots(shape):
    # With no data, each of these lets the response rise by 1 from a failure, which balances half the weight.
    problem = Problem(ranges=(0, 1), threshold=0, mean_at_least=0.5, **shape)
    assert search(problem).attained == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"mean_at_least": None}, "states none"),
        ({"service": {"mean": 0.5}}, "service conditions"),
        ({"slopes": (0, float("inf"))}, "along x1 has none"),
    ],
)
def test_it_says_why_it_does_not_apply(change, reason):
    problem = Problem(ranges=(0, 1), lipschitz=1, threshold=0, mean_at_least=0.5)
    assert why_not(problem) is None
    with pytest.raises(BadInput, match=reason):
        search(problem.replace(**change))


def test_atoms_that_have_met_are_the_cause_whatever_their_weights():
    assert collapse_cause(apart=0, width=1, share=0) == "position"
    assert collapse_cause(apart=0.5, width=1, share=1) == "weight"
    assert collapse_cause(apart=0.5, width=1, share=0.5) is None


def test_merged_corners_pool_their_weight():
    # The two thicknesses have met, and the upper angle has all the weight. Only the lower speed fails.
    positions = np.array([[0.07, 0.07], [5, 20], [2500, 3100]])
    weights = np.array([[0.3, 0.7], [0, 1], [0.8, 0.2]])
    step = Generation(0, 0.8, positions, weights, np.repeat([9.0, 30.0], 4), ())
    by_speed_then_angle = CornerView(SPHIR, (2, 2, 2), [2, 1, 0]).corners(step)
    assert by_speed_then_angle.weights == pytest.approx([0, 0, 0.8, 0.2, 0, 0, 0, 0])
    assert by_speed_then_angle.failing == pytest.approx([0, 0, 0.8, 0, 0, 0, 0, 0])
    by_thickness = CornerView(SPHIR, (2, 2, 2), [0]).corners(step)
    assert (by_thickness.failing, by_thickness.left) == (pytest.approx([0.8, 0]), 2)


@pytest.mark.parametrize("support", [(2, 2, 2), (2, 1, 2)])
def test_the_failing_corners_weigh_what_the_search_has_found(support):
    view = CornerView(SPHIR, support, [2, 0, 1])
    for step in search(SPHIR, support=support, callback=lambda step: step.number >= 40).trace:
        assert view.corners(step).failing.sum() == pytest.approx(step.attained)
