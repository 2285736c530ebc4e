"""Inputs that are other problems' responses, against closed forms."""

import pickle

import pytest

from louq_core import BadInput, LouqError, Problem, UnreachableMean, bound, response
from louq_core.analysis import deciding
from louq_core.analysis.budget import budgeted_bound
from louq_core.bounds.chain import asking
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import solve
from louq_core.knowledge.chain import shared_inputs, tied_groups
from louq_core.study import facts

UNIFORM = {"distribution": "uniform"}


def passing_on(service, name="load", ranges=(0, 1), threshold=0.5, **more):
    """A response that equals its input."""
    return Problem([0], [0], ranges=ranges, slopes=[1, 1], threshold=threshold, service=[service], names=[name], **more)


def sum_of(threshold=0.5, **services):
    count = len(services)
    return Problem(
        [[0] * count],
        [0],
        ranges=[[0, 1]] * count,
        slopes=[[1, 1]] * count,
        threshold=threshold,
        service=services,
        names=list(services),
    )


def rising():
    """Its quantile at level u lies from u to (1 + 2u)/4 below the median, and from (1 + 2u)/4 to u above."""
    return Problem([0.5], [0.5], ranges=[0, 1], slopes=[0.5, 1], threshold=0.2, service=UNIFORM, names=["a"])


def assert_brackets(problem, truth, gap):
    result = solve(problem, gap, Clock(None))
    assert result.attained - 1e-9 <= truth <= result.proved + 1e-9
    assert result.proved - result.attained <= gap


def test_the_band_passes_on_far_more_than_the_mean():
    problem = Problem([0.6], [0.4], ranges=[0, 1], slopes=[0, 1], threshold=0, service=rising())
    assert_brackets(problem, 0.2, 1e-5)


@pytest.mark.parametrize(
    ("fails", "threshold", "most", "least"), [("below", 0.3, 0.3, 0.1), ("above", 0.7, 0.3, 0.1), ("below", -1, 0, 0)]
)
def test_each_side_takes_its_own_edge_of_the_band(fails, threshold, most, least):
    result = bound(passing_on(rising(), threshold=threshold, fails=fails), gap=1e-4, time_limit=None)
    assert result.attained - 1e-9 <= most <= result.proved <= most * (1 + 1e-3)
    assert least - 1e-4 <= result.least <= least + 1e-9


def test_a_region_in_the_middle_takes_both_edges():
    # Runs can fail from 0.4 to 0.6 only. The band allows 0.7 up to 0.6, and as little as 0.3 below 0.4.
    problem = Problem([0, 1], [0.4, 0.4], ranges=[0, 1], lipschitz=1, threshold=0, service=rising())
    assert_brackets(problem, 0.4, 1e-4)


def test_what_leaves_the_range_may_fail_but_is_never_sure_to():
    result = bound(passing_on(passing_on(UNIFORM), "z", (0.1, 0.8), 0.3), gap=1e-4, time_limit=None)
    assert result.attained <= 0.5 <= result.proved <= 0.5 + 1e-4
    assert 0.2 - 1e-4 <= result.least <= 0.2


def test_a_response_that_only_reaches_the_end_of_the_range_stays_inside():
    assert bound(passing_on(passing_on(None), "z", threshold=-0.1)).proved == 0


def test_so_does_one_that_is_passed_on_again_and_again():
    problem = passing_on(passing_on(passing_on(passing_on(passing_on(UNIFORM)))))
    assert budgeted_bound(problem, 1.0, steps=1).outside == {}


def test_steep_slopes_upstream_do_not_widen_a_tie_with_the_range():
    upstream = Problem(ranges=[0, 1], lipschitz=1e9, limits=[-0.001, 1], threshold=0)
    assert bound(passing_on(upstream, "z", threshold=-0.1)).outside == {"z": 1}


@pytest.mark.parametrize(
    ("outside", "ends", "scale"),
    [(1e-13, (1e-10, 1), "log"), (1e-13, (1e-10, 1), "linear"), (-1e-4, (0, 1e12), "linear")],
)
def test_a_wide_range_does_not_swallow_what_lies_outside_it(outside, ends, scale):
    service = {"values": [outside, 0.5], "weights": [0.5, 0.5]}
    upstream = Problem([0], [0], ranges=[-1, 1000], slopes=[1, 1], threshold=0, service=service)
    problem = Problem([1], [0], ranges=ends, scale=scale, slopes=[0, 1], threshold=-20, service=upstream)
    assert bound(problem).proved == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("has_model", [False, True])
def test_a_run_that_is_tied_with_the_range_can_still_fail(has_model):
    service, exact = {"values": [-1e-4, 1], "weights": [0.5, 0.5]}, {"formula": "x1", "error": 0}
    upstream = Problem(ranges=[-1e12, 1e12], model=exact, threshold=0, service=service)
    problem = passing_on(upstream, "x1", (0, 1e6), -1e-5)
    if has_model:
        problem = Problem(ranges=[0, 1e6], model=exact, threshold=-1e-5, service=upstream)
    assert bound(problem, gap=0.01, time_limit=None).proved >= 0.5


def test_a_headlines_first_solve_gets_its_whole_time_so_that_its_draws_repeat(monkeypatch):
    limits = []

    def noted(problem, **options):
        limits.append(options["time_limit"])
        return bound(problem, **options)

    monkeypatch.setattr(deciding, "bound", noted)
    deciding.deciding_bound(rising(), None, 30, lambda _: False)
    assert limits == [30]


def test_a_headline_is_narrowed_until_it_has_a_verdict(monkeypatch):
    # P̂ is 1/8, which so wide a gap cannot tell from this acceptable risk.
    monkeypatch.setattr(deciding, "practical_gap", lambda _: 0.05)
    monkeypatch.setattr(deciding, "_CHAIN_SHARE", 1)
    problem = sum_of(first=passing_on(UNIFORM), second=UNIFORM)
    usual, decided = (deciding.deciding_bound(problem, risk, 1e6, lambda _: False) for risk in (None, 0.13))
    assert 0.125 <= decided.proved <= 0.13 < usual.proved


@pytest.mark.parametrize("mean", [0.56, 0.85])
def test_a_mean_holds_nothing_back_once_runs_can_leave_the_range(mean):
    # Runs above 0.9 could bring any response, so either mean is possible, and every run below 0.5 can fail.
    problem = passing_on(passing_on(UNIFORM), "z", (0, 0.9), mean_at_least=mean)
    assert_brackets(problem, 0.6, 1e-3)


def test_the_upstream_mean_adds_to_its_band():
    # A run fails with chance 0.5 − x. The best is Markov's 0.2 at x = 0. The band alone would allow 0.2 ln 2 = 0.139.
    upstream = passing_on({"mean": [0.8, 1]})
    assert_brackets(sum_of(first=upstream, second=UNIFORM), 0.1, 0.01)


def test_the_papers_chain_passes_a_bound_from_a_stated_mean():
    upstream = Problem([0.375], [0.25], ranges=[0, 1], lipschitz=1, threshold=9, mean_at_least=0.5)
    assert_brackets(passing_on(upstream, "z", (-1, 1), 0), 3 / 7, 0.005)


@pytest.mark.parametrize(
    ("other", "truth"),
    [(UNIFORM, 0.125), (None, 0.5), ({"mean": 0.8}, 0.1), ({"values": [0, 0.25], "weights": [0.5, 0.5]}, 0.375)],
)
def test_a_link_beside_each_kind_of_input(other, truth):
    assert_brackets(sum_of(first=passing_on(UNIFORM), second=other), truth, 0.02)


def test_inputs_that_share_one_may_depend_on_each_other():
    deep = passing_on(passing_on(UNIFORM, "Load (kN)"), "middle")
    problem = sum_of(first=deep, load=UNIFORM)
    assert shared_inputs(problem) == [(0, 1, ("Load (kN)",))]
    assert_brackets(problem, 0.5, 0.15)


def test_an_input_that_shares_nothing_stays_independent():
    # The third input is 0 for half of the runs, and only then can the sum be 0.5 or less.
    problem = sum_of(first=passing_on(UNIFORM), load=UNIFORM, third={"values": [0, 1], "weights": [0.5, 0.5]})
    assert tied_groups(problem) == [[0, 1]]
    assert_brackets(problem, 0.25, 0.04)


def test_sharing_passes_from_pair_to_pair():
    problem = sum_of(a=UNIFORM, both=sum_of(a=UNIFORM, b=UNIFORM), b=UNIFORM, alone=UNIFORM)
    assert tied_groups(problem) == [[0, 1, 2]]


def test_switching_a_link_off_forgets_neither_its_range_nor_what_it_shares():
    escaping = passing_on(passing_on(UNIFORM), "z", (0.1, 1), threshold=0)
    assert_brackets(facts.without(escaping, {"service:z"}), 0.1, 1e-4)
    shared = facts.without(sum_of(first=passing_on(UNIFORM), load=UNIFORM), {"service:first"})
    assert facts.facts_in(shared) == ["data", "slopes", "directions", "service:load"]
    assert tied_groups(shared) == [[0, 1]]
    assert_brackets(shared, 0.5, 0.01)


def test_a_mean_downstream_lowers_the_bound():
    # The response is within 1 of 1, and its mean is 1.8 or more: by Markov at most 0.1 of runs are at 0.
    problem = Problem(ranges=[0, 1], limits=[0, 2], threshold=0, mean_at_least=1.8, service=passing_on(UNIFORM))
    result = solve(problem, 0.05, Clock(None))
    assert 0.04 <= result.attained <= 0.1 + 1e-9 <= result.proved + 2e-9 <= 0.11


def test_a_mean_that_the_chain_rules_out_is_refused():
    with pytest.raises(UnreachableMean, match="with what the chain passes on"):
        bound(passing_on(passing_on(UNIFORM), "z", mean_at_least=0.8))


def test_the_response_of_a_chain():
    found = response(
        passing_on(rising()), quantiles=[0.1], gap=0.3, time_limit=None, callback=lambda so_far: so_far.mean.converged
    )
    low, high = found.mean.between
    assert 0.4375 - 0.04 <= low <= 0.4375 and 0.5625 <= high <= 0.5625 + 0.04
    assert found.quantiles[0].between[0] <= 0.1 and found.quantiles[0].between[1] >= 0.3


def test_a_change_downstream_solves_nothing_upstream_again(monkeypatch):
    problem = passing_on(rising(), threshold=0.3)
    first = budgeted_bound(problem, 1e-3, 2)
    monkeypatch.setattr(asking.Survey, "probe", None)
    again = budgeted_bound(pickle.loads(pickle.dumps(problem.replace(error=0.0))), 1e-3, 2)
    assert (again.attained, again.proved) == (first.attained, first.proved)
    assert first.proved < 0.4


def test_a_contradiction_upstream_is_named_as_the_links():
    upstream = Problem([0, 0.1], [0, 1], ranges=[0, 1], lipschitz=1, threshold=0)
    with pytest.raises(LouqError, match=r"In the study that z comes from: Observations 1 and 2 differ") as caught:
        bound(passing_on(upstream, "z"))
    assert pickle.loads(pickle.dumps(caught.value)).kind == "inconsistent_data"
    assert not hasattr(caught.value, "pairs")


def test_depth_and_size_are_limited():
    problem = passing_on(UNIFORM)
    for _ in range(4):
        problem = passing_on(problem)
    with pytest.raises(BadInput, match="limit of 5 studies"):
        passing_on(problem)
    wide = sum_of(**{f"x{n}": passing_on(UNIFORM) for n in range(10)})
    with pytest.raises(BadInput, match="limit of 20 studies"):
        sum_of(first=wide, second=wide)
