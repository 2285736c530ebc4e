"""`response` against closed forms, and against planted scenarios."""

import math

import numpy as np
import pytest
from scipy import stats

from louq_core import BadInput, InconsistentData, Problem, UnreachableMean, response
from louq_core.bounds.clock import Clock
from louq_core.bounds.pauses import finished
from louq_core.bounds.response.public import ResponseSearch, promise
from louq_core.bounds.response.sampled import sampled_quantile
from tests.core import brute_force
from tests.core.service_cases import planted, product
from tests.core.test_correlations import summed
from tests.problems import SPHIR_IN_SERVICE, UNIFORM, one_input

RISING = one_input((0.5, 0.5), slopes=[0.5, 1], service=UNIFORM)
INF = math.inf


def quickly(problem, *levels, steps=INF, gap=0.005):
    """With few thresholds of the band's own, and by steps, not seconds."""
    return ResponseSearch(problem, levels, gap, 0, 0.01).run(Clock(None, steps=steps))


def assert_holds_closely(limits, true, within=None):
    (low, high), (least, greatest) = limits.between, true
    room = (greatest - least) / 100 if within is None else within
    assert least - room <= low <= least + 1e-9
    assert greatest - 1e-9 <= high <= greatest + room


@pytest.mark.parametrize("fails", ["below", "above"])
def test_a_rising_response_whatever_side_fails(fails):
    found = response(RISING.replace(fails=fails), quantiles=[0.1, 0.9])
    assert found.status == "converged"
    assert_holds_closely(found.mean, (0.4375, 0.5625))
    assert_holds_closely(found.quantiles[0], (0.1, 0.3))
    assert_holds_closely(found.quantiles[1], (0.7, 0.9))
    for places, within in ((found.thresholds, 0.011), (np.linspace(-0.5, 1.5, 101), 0.15)):
        least, greatest = np.interp(places, [0.25, 0.5, 1], [0, 0.5, 1]), np.interp(places, [0, 0.5, 0.75], [0, 0.5, 1])
        assert ((least - within <= found.band.at_least(places)) & (found.band.at_least(places) <= least)).all()
        assert ((greatest <= found.band.at_most(places)) & (found.band.at_most(places) <= greatest + within)).all()


def test_with_only_ranges_both_reach_the_envelopes_extremes():
    found = quickly(one_input((0.375, 0.25), lipschitz=1), 0.3)
    assert_holds_closely(found.mean, (-0.375, 0.875))
    assert_holds_closely(found.quantiles[0], (-0.375, 0.875))


def test_a_stated_mean_gives_markovs_quantile():
    """Within [0, 1] and with a mean of 0.9, at most 0.1 / (1 − t) of the runs are at t or below."""
    found = quickly(one_input(limits=(0, 1), mean_at_least=0.9), 0.25)
    assert_holds_closely(found.mean, (0.9, 1))
    assert_holds_closely(found.quantiles[0], (0.6, 1))


def test_a_mean_and_a_spread_give_cantellis_quantile():
    found = quickly(one_input((0, 0), slopes=[1, 1], service={"mean": 0.5, "sd_at_most": 0.1}), 0.2)
    assert_holds_closely(found.quantiles[0], (0.3, 0.55))
    assert_holds_closely(found.mean, (0.5, 0.5), within=0.002)


@pytest.mark.parametrize("level", [1e-7, 1 - 1e-7])
def test_a_quantile_in_a_far_tail_lies_within_its_limits(level):
    normal = one_input((0, 0), slopes=[1, 1], service=stats.norm()).replace(ranges=[-10, 10])
    low, high = quickly(normal, level, gap=1e-5).quantiles[0].between
    assert low - 1e-7 <= stats.norm.ppf(level) <= high + 1e-7
    assert high - low < 1e-3


def test_a_tie_goes_to_the_lower_value_and_the_promise_to_the_higher():
    problem = one_input((0, 0), slopes=[1, 1], service={"values": [0.2, 0.8], "weights": [0.25, 0.75]})
    found = response(problem, quantiles=[0.25])
    assert_holds_closely(found.quantiles[0], (0.2, 0.2), within=1e-4)
    assert 0.75 < promise(found.band, found.quantiles[0], "below", 0.25) < 0.8


def test_what_has_no_limit_is_infinite_and_closed():
    found = quickly(one_input((0.5, 1), slopes=[0, INF], service=UNIFORM), 0.25, 0.75)
    assert (found.mean.between, found.status) == ((-INF, INF), "converged")
    (lowest, up_to), (from_, highest) = (quantile.between for quantile in found.quantiles)
    assert (lowest, highest) == (-INF, INF)
    assert 0.98 < from_ <= 1 <= up_to < 1.02


def test_dependent_inputs_widen_the_mean():
    """The response lies between max(0, x + y − 1) and min(x, y)."""
    points, keys = [[0, 1], [1, 0], [1, 1], [0, 0]], {"ranges": [[0, 1]] * 2, "slopes": [[0, 1]] * 2, "threshold": 0}
    coin = {"values": [0, 1], "weights": [0.5, 0.5]}
    problem = Problem(points, [0, 0, 1, 0], service=[UNIFORM, UNIFORM], **keys)
    assert_holds_closely(quickly(problem).mean, (1 / 6, 1 / 3))
    assert_holds_closely(quickly(problem.replace(service=[coin, coin], independent=False)).mean, (0, 0.5))


@pytest.mark.parametrize(
    ("keys", "mean", "median"),
    [
        ({"service": UNIFORM, "model": {"formula": "x1^2", "error": 0.05}}, (17 / 60, 23 / 60), (0.2, 0.3)),
        # Jensen's inequality and the chord; half of the weight at one end of the range.
        ({"service": {"mean": 0.25}, "model": {"formula": "sqrt(x1)", "error": 0}}, (0.25, 0.5), (0, 0.5**0.5)),
    ],
)
def test_a_model(keys, mean, median):
    found = quickly(one_input(**keys), 0.5)
    assert_holds_closely(found.mean, mean)
    assert_holds_closely(found.quantiles[0], median)


def test_a_chain_passes_its_band_on():
    """Both links rise, so the edges of the first band give those of the second."""
    found = quickly(one_input((0, 0), slopes=[1, 2], ranges=(-1, 2), service=RISING), 0.1, gap=0.1)
    assert_holds_closely(found.mean, (0.4375, 1.125), within=0.07)
    assert_holds_closely(found.quantiles[0], (0.1, 0.6), within=0.05)


@pytest.mark.parametrize("limits", [(-INF, INF), (-3, 3)])
def test_runs_that_leave_a_links_range_may_have_any_response(limits):
    """Up to a fifth of the runs lie under 0.2."""
    problem = one_input((0.5, 0.5), slopes=[1, 1], ranges=(0.2, 1), service=RISING, limits=limits)
    found = ResponseSearch(problem, [0.1, 0.3], 0.02, 0, 0.01).run(Clock(None, steps=1500))
    assert found.quantiles[0].between[0] == limits[0]
    assert 0.2 <= found.quantiles[1].between[0] <= 0.3
    assert limits[0] <= found.mean.between[0] <= 0.2 * limits[0] + 0.4175


def test_a_log_gives_order_statistics_and_no_proof():
    records = np.random.default_rng(0).random(200)
    problem = one_input((0, 0), slopes=[1, 2], log=records)
    [quantile] = quickly(problem, 0.25).quantiles
    assert_holds_closely(quantile, (0, 2))
    below, above = (int(stats.binom.ppf(0.05, 200, share)) for share in (0.25, 0.75))
    assert_holds_closely(quantile.sampled, (np.sort(records)[below - 1], 2 * np.sort(records)[-above]), within=1e-3)
    assert quickly(problem, 0.001).quantiles[0].sampled.between[0] == -INF
    assert quickly(problem.replace(planned_from=range(150)), 0.25).quantiles[0].sampled.of == 50


def test_many_inputs_get_draws_and_stay_open():
    problem = summed([UNIFORM] * 6, None, 0, independent=True)
    found, sampled = quickly(problem, 0.5, steps=20), finished(sampled_quantile(problem, 0.5, (0, 6), 0.05))
    assert (found.status, found.quantiles[0].converged, sampled.source) == ("time_limit", False, "draws")
    assert_holds_closely(found.mean, (3, 3), within=0.02)
    assert_holds_closely(sampled, (3, 3), within=0.1)


def test_no_time_or_a_cancel_still_gives_valid_limits():
    for options, status in (({"time_limit": 0}, "time_limit"), ({"callback": lambda _: True}, "cancelled")):
        found = response(SPHIR_IN_SERVICE, quantiles=[0.5], **options)
        assert (found.status, found.mean.between, found.quantiles[0].between) == (status, (-INF, INF), (-INF, INF))


@pytest.mark.parametrize("level", [0, 1, 5, -0.1, math.nan, "0.5", None])
def test_a_bad_level_is_refused(level):
    with pytest.raises(BadInput, match="level of a quantile"):
        response(RISING, quantiles=[level])


def test_facts_that_clash_are_refused():
    with pytest.raises(InconsistentData):
        response(one_input((0, 0), (0.1, 1), lipschitz=1))
    with pytest.raises(UnreachableMean):
        response(RISING.replace(mean_at_least=0.563))


def check_planted(seed, kinds, steps, **changes):
    """Both envelopes are responses, so what they give under the planted inputs must lie inside every limit."""
    case = planted(seed, kinds)
    problem, levels = case.problem.replace(**changes), (0.13, 0.71)
    found = quickly(problem, *levels, steps=steps)
    points, weights = product(case.marginals)
    for heights in brute_force.heights(problem, points):
        if np.abs(heights).max() > brute_force.UNLIMITED / 2:
            continue
        values = problem.threshold + (1 if problem.fails == "below" else -1) * heights
        error = 1e-7 + case.error * np.ptp(values)
        assert found.mean.between[0] - error <= weights @ values <= found.mean.between[1] + error
        for level, quantile in zip(levels, found.quantiles, strict=True):
            assert weights[values < quantile.between[0] - 1e-9].sum() <= level + case.error + 1e-7
            assert weights[values <= quantile.between[1] + 1e-9].sum() >= level - case.error - 1e-7


@pytest.mark.parametrize("kinds", ["c", "vb", "f"])
def test_planted_scenarios_lie_inside(kinds):
    for seed in range(2):
        check_planted(seed, kinds, 80)


@pytest.mark.hunt
@pytest.mark.parametrize("independent", [True, False])
@pytest.mark.parametrize("kinds", ["b", "bb", "v", "c", "f", "cc", "cf", "vf", "ff", "fb", "cvb", "ccc"])
def test_hunt_for_a_planted_scenario_outside(kinds, independent):
    for seed in range(2, 8):
        check_planted(seed, kinds, 500 if independent else 80, independent=independent)
