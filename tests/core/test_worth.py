"""One observation, G(0.5) = 0.2, on [0, 1] with slopes from 0 to 1, failing at 0 or below."""

from dataclasses import replace

import pytest

from louq_core import InconsistentData, Problem, bound
from louq_core.bounds.bracket import BrokenProof
from louq_core.study import facts
from louq_core.study.clashes import clashing_facts, eased_limits
from louq_core.study.worth import steps_of, worths

RISING = Problem(
    [0.5], [0.2], ranges=[0, 1], slopes=[(0, 1)], threshold=0, service={"distribution": "uniform"}, names=["x"]
)


def figures(stated, off=()):
    whole = bound(facts.without(stated, off))
    return {(worth.fact, worth.kind): worth.result.proved for worth in worths(stated, off, whole)}


def test_each_fact_buys_what_the_cones_say():
    # Failure is possible up to 0.3; with no direction from 0.7 on too; with no steepest slope, up to 0.5.
    expected = {
        ("data", "so_far"): 1,
        ("slopes", "so_far"): 1,
        ("service:x", "so_far"): 0.6,
        ("data", "switched"): 1,
        ("slopes", "switched"): 0.5,
        ("directions", "switched"): 0.6,
        ("service:x", "switched"): 1,
    }
    assert figures(RISING) == pytest.approx(expected, abs=2e-3)


def test_a_fact_that_is_off_is_no_step_and_shows_the_bound_with_it():
    found = figures(RISING, ["directions"])
    assert steps_of(RISING.replace(log=[0.5]), ["directions"]) == ["data", "slopes", "service:x"]
    assert (found["directions", "switched"], found["slopes", "switched"]) == pytest.approx((0.3, 1), abs=2e-3)


def test_a_step_under_the_whole_studys_witness_is_a_bug():
    with pytest.raises(BrokenProof):
        list(worths(RISING, (), replace(bound(RISING), attained=0.9, proved=0.9)))


def test_a_contradiction_is_traced_to_its_fact():
    falling = RISING.replace(points=[0.5, 0.9], values=[0.2, 0.1], limits=(-5, 5))
    switched = {worth.fact: worth.result for worth in worths(falling, (), None) if worth.kind == "switched"}
    clashing = [fact for fact, result in switched.items() if not isinstance(result, InconsistentData)]
    assert (clashing, clashing_facts(falling)) == (["data", "directions"], ["directions"])


def test_a_limit_gives_way_as_far_as_the_observations_go():
    assert eased_limits(RISING.replace(limits=(-1, 0.15))) == pytest.approx((-1, 0.2), abs=1e-4)
    assert eased_limits(RISING.replace(limits=(0.5, 1))) == pytest.approx((0.2, 1), abs=1e-3)
    assert eased_limits(RISING.replace(points=[0.5, 0.9], values=[0.2, 0.1], limits=(-5, 5))) is None
