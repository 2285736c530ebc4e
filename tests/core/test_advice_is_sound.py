"""Advice never hides a broken proof, and never depends on the clock."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import milp

from louq_core import LouqError, Rig, explain, plan
from louq_core.analysis import relevance
from louq_core.analysis.constants import advise
from louq_core.analysis.planning import sampling
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import gain_maps, outcomes
from louq_core.analysis.sensitivity import what_it_would_take
from louq_core.bounds import clock
from louq_core.bounds.bracket import BrokenProof
from louq_core.bounds.solve import solve
from tests.problems import SPHIR, line, no_data

ONE_POINT = line((3 / 8, 1 / 4))


def understated(result):
    return replace(result, attained=0.01, proved=0.01)


@pytest.mark.parametrize(
    "use",
    [
        lambda campaign: campaign.advance(np.array([0.4])),
        lambda campaign: outcomes(campaign, np.array([1.0])),
        lambda campaign: list(gain_maps(campaign, np.array([0.5]), [0], proved=True)),
    ],
    ids=["next shot", "outcomes", "proved map"],
)
def test_a_witness_above_an_earlier_proof_is_an_internal_error(use):
    campaign = Campaign(ONE_POINT, Rig())
    campaign.bound = understated(campaign.bound)
    with pytest.raises(BrokenProof) as raised:
        use(campaign)
    assert not isinstance(raised.value, LouqError)


def test_a_proof_from_fewer_observations_must_cover_the_whole_witness(monkeypatch):
    def too_low_without_data(problem, *options):
        result = solve(problem, *options)
        return result if len(problem.values) else understated(result)

    monkeypatch.setattr(relevance, "solve", too_low_without_data)
    with pytest.raises(BrokenProof):
        explain(ONE_POINT)


@pytest.mark.parametrize(
    "advice",
    [
        lambda: [(shot.x.tolist(), shot.bound_if_predicted) for shot in plan(SPHIR, 1).shots],
        lambda: advise(SPHIR, 1.0).fits["least-gap"].lipschitz.tolist(),
        lambda: next(what_it_would_take(no_data([1, 1], 0.5), 0.3)),
    ],
    ids=["plan", "slopes", "remedy"],
)
def test_advice_is_the_same_on_a_fast_machine_and_a_slow_one(advice, monkeypatch):
    def with_seconds_per_reading(seconds):
        readings = itertools.count(step=seconds)
        monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: next(readings)))
        return advice()

    assert with_seconds_per_reading(0) == with_seconds_per_reading(1000)


def test_the_rig_gives_highs_no_time_limit(monkeypatch):
    """HiGHS has a clock of its own, which no test can patch."""
    options = set()

    def spy(*arguments, **keywords):
        options.update(keywords["options"])
        return milp(*arguments, **keywords)

    monkeypatch.setattr(sampling, "milp", spy)
    Campaign(SPHIR, Rig(steps={"v": 25}, limits=["v <= 2600 + 5000*h"]))
    assert options == {"node_limit"}
