import numpy as np
import pytest
from scipy import stats

from louq_core.bounds.bracket import Bound, Sampled
from louq_core.knowledge.scenario import Scenario
from louq_core.knowledge.service_keys import service_from
from louq_core.study.cut_off import cut_off_notes, cut_offs, offers, wider_range, with_cut_off
from louq_core.study.parts import Input, Output, Question
from louq_core.study.study import Study
from louq_core.study.table import Table

NORMAL = {"distribution": "normal", "mean": 5, "sd": 1}
TENTH_ABOVE = {"distribution": "uniform", "high": 8}  # on a range from 3 to 7.5


def study(*services, ends=(3.0, 7.5), scale="linear", **question):
    names = "abc"[: len(services)]
    parts = zip(names, services, strict=True)
    inputs = tuple(Input(name, range=ends, scale=scale, service=service_from(keys, name)) for name, keys in parts)
    return Study(Table.of([*names, "y"], []), inputs, Output("y"), Question(0.0, **question))


def result(least, proved, sampled=None):
    return Bound(proved, proved, "converged", Scenario(np.zeros((0, 1)), np.zeros(0), np.zeros(0)), least, sampled)


def test_each_end_is_measured_and_said():
    (cut,) = cut_offs(study(None, NORMAL).problem)
    assert (cut.axis, cut.below, cut.above) == pytest.approx((1, stats.norm.cdf(-2), stats.norm.sf(2.5)))
    assert "2.28% below 3 and 0.621% above 7.5" in cut_off_notes(study(NORMAL))[0].message


def test_a_distribution_that_follows_the_range_loses_nothing_and_keeps_that_end():
    following = [{"distribution": "uniform"}, {"distribution": "triangular", "mode": 4}]
    assert cut_offs(study(*following, {"distribution": "beta", "a": 2, "b": 3}).problem) == []
    assert wider_range(study(TENTH_ABOVE).problem, 0) == (3, 8)


def test_the_weights_of_several_inputs_combine():
    assert with_cut_off(study(TENTH_ABOVE, TENTH_ABOVE).problem, 0.5) == pytest.approx((0.405, 0.595))
    assert with_cut_off(study(TENTH_ABOVE, TENTH_ABOVE, independent=False).problem, 0.5) == pytest.approx((0.3, 0.7))


@pytest.mark.parametrize(
    ("least", "proved", "acceptable", "warns"),
    [
        (0, 0.1, 0.18, True),  # safe, but 0.19 if the tenth that is cut off fails
        (0, 0.1, 0.2, False),
        (0.5, 0.9, 0.46, True),  # unsafe, but 0.45 if it passes
        (0.5, 0.9, 0.44, False),
        (0, 0.9, 0.05, True),  # it alone could make the study unsafe
        (0, 0.9, 0.5, False),
        (0, 0.4, None, True),
        (0, 0.6, None, False),
    ],
)
def test_a_warning_comes_where_the_verdict_could_change(least, proved, acceptable, warns):
    found = offers(study(TENTH_ABOVE, acceptable=acceptable), result(least, proved))
    assert [(offer.range, offer.note.kind) for offer in found] == ([((3, 8), "cut_off_matters")] if warns else [])


def test_draws_are_cut_off_too_but_a_log_is_not():
    asked = study(TENTH_ABOVE, acceptable=0.15)
    assert offers(asked, result(0, 0.9, Sampled(0.1, 0.95, 9, 100, "draws")))
    assert not offers(asked, result(0, 0.9, Sampled(0.1, 0.95, 9, 100, "log")))


@pytest.mark.parametrize("mean", [5, -5, 1e6])
def test_the_range_on_offer_ends_the_warning_and_is_not_needlessly_wide(mean):
    narrow = study(NORMAL | {"mean": mean}, ends=(mean - 2.0, mean + 2.0), acceptable=1e-4)
    (offer,) = offers(narrow, result(0, 9e-5))
    assert offers(narrow.with_input(0, range=offer.range), result(0, 9e-5)) == []
    assert offer.range == pytest.approx((mean - 5, mean + 5), abs=0.2)


def test_a_log_scale_is_never_offered_a_range_that_reaches_0():
    assert wider_range(study(NORMAL | {"sd": 3}, scale="log").problem, 0)[0] == 3


def test_the_range_on_offer_keeps_the_settings_of_a_rig_with_steps():
    stepped = study({"distribution": "uniform", "low": 2}, acceptable=0.1).with_input(0, step=0.75)
    assert offers(stepped, result(0, 0.05))[0].range == (1.5, 7.5)
