"""A model together with a limit on the response's mean, through the public calls."""

import itertools

import numpy as np
import pytest

from louq_core import BadInput, UnreachableMean, bound, diameters
from louq_core.bounds.search import search
from louq_core.bounds.service.dependent_mean import greatest_mean
from louq_core.knowledge.envelope import ceiling
from tests.model_problems import IMPACT, IMPACT_OBLIQUE, modelled, sum_of
from tests.proofs.planted_models import KINDS, random_truth

UNIFORM, COIN = {"distribution": "uniform"}, {"values": [0, 1], "weights": [0.5, 0.5]}
ROUNDING = 1e-9


def assert_closes_on(problem, known, gap=1e-5):
    result = bound(problem, gap=gap, time_limit=None)
    assert known - gap - ROUNDING <= result.attained <= known + ROUNDING
    assert known - ROUNDING <= result.proved <= known + gap + ROUNDING
    return result


@pytest.mark.parametrize(("problem", "known"), [(IMPACT, 0.37897), (IMPACT_OBLIQUE, 0.28005)])
def test_the_impact_surrogate(problem, known):
    result = bound(problem, gap=0.005, time_limit=None)
    assert known <= result.proved <= result.attained + 0.005
    assert result.attained <= known + 1e-5


DIFFERENCE = {"slopes_of": "difference", "error": np.inf}
RANGES_ONLY = {
    # With one input, P̂ = 1 − a/R for the greatest height R of a response that fails somewhere.
    "an error": (modelled("x1", 1, error=0.1, mean_at_least=0.55), 0.5),
    "a peak inside": (modelled("sin(3 * x1)", 1, mean_at_least=0.3), 0.7),
    "failure above": (modelled("x1^2", 1, threshold=0.8, fails="above", mean_at_most=0.2), 0.25),
    "failure that is forced deep": (modelled("x1 - 0.5", 1, mean_at_least=0.1), 0.8),
    "an exact mean": (modelled("x1 - 0.5", 1, mean_at_least=0.1, mean_at_most=0.1), 0.8),
    "a physical limit": (modelled("x1", 1, error=0.2, limits=(-1, 0.9), mean_at_least=0.45), 0.5),
    "a log scale": (modelled("log10(x1)", 1, ranges=[(1, 100)], scale="log", mean_at_least=0.5), 0.75),
    "slopes on the difference": (modelled("x1", 1, **DIFFERENCE, lipschitz=0.25, mean_at_least=0.5), 0.6),
    "a difference that is pinned": (
        modelled("x1", 1, **DIFFERENCE, lipschitz=0.25, points=[1], values=[1], mean_at_least=0.5),
        0.5,
    ),
    # The band is at most 0.6 at 0 and at least 1.4 at 1. A slope of 1 carries those to 1.6 at 1, and 0.4 at 0.
    "a model steeper than the slopes": (
        modelled("2 * x1", 1, error=0.6, lipschitz=1, threshold=0.5, mean_at_least=1),
        0.5,
    ),
    "a carried band that cannot fail": (
        modelled("2 * x1", 1, error=0.6, lipschitz=1, threshold=0.3, mean_at_least=1),
        0,
    ),
    "a large offset": (modelled("1e6 + x1", 1, threshold=1e6, mean_at_least=1e6 + 0.25), 0.75),
    "a model that is vast elsewhere": (modelled("1 + x2 - exp(60 * x1) * x2", 2, mean_at_least=0.9), 0.1),
    "the same with no mean": (modelled("exp(60 * x1)", 1, threshold=0.99), 0),
    "a tie that rounding hides": (modelled("0.1 + 0.2 - 0.3 + x1", 1, mean_at_least=0.01), 0.99),
    "a whole cube": (sum_of(3), 0.4**3),
    "dependent": (sum_of(3).replace(independent=False), 0.4),
    "an input that the formula lacks": (modelled("x1", 2, mean_at_least=0.3), 0.7),
    "nothing can fail": (modelled("1 + x1 * x2", 2, mean_at_least=1.5), 0),
    "a mean that holds nothing back": (modelled("x1 + x2 - 1", 2, mean_at_least=-0.5, mean_at_most=-0.4), 1),
    "a mean at the summit": (modelled("1 - (2 * x1 - 0.7)^2", 1, mean_at_least=1), 0),
    "a difference that nothing limits": (modelled("x1", 2, **DIFFERENCE, mean_at_least=5), 1),
}


@pytest.mark.parametrize("name", RANGES_ONLY)
def test_closed_forms_with_only_ranges(name):
    assert_closes_on(*RANGES_ONLY[name], gap=1e-3 if name == "a whole cube" else 1e-5)


def test_the_other_limit_on_the_mean_gives_a_least_probability():
    """A mean of −0.25 needs half of the weight at −0.5 at least."""
    assert bound(modelled("x1 - 0.5", 1, mean_at_most=-0.25)).least == pytest.approx(0.5, abs=1e-4)


def test_many_inputs_get_a_valid_bracket():
    """McDiarmid's bound is 0.0015."""
    result = bound(sum_of(9), gap=0.005, time_limit=None)
    assert result.attained <= 0.4**9 + ROUNDING <= result.proved <= 0.005


@pytest.mark.parametrize(
    ("key", "sign", "fails"),
    [("mean_at_least", 1, "above"), ("mean_at_most", -1, "above"), ("mean_at_least", 1, "below")],
)
@pytest.mark.parametrize(
    ("facts", "furthest"),
    [({}, 1.1), ({"service": [UNIFORM] * 2}, 0.1), ({"service": [UNIFORM] * 2, "independent": False}, 0.1 + 1 / 3)],
)
def test_a_mean_past_the_model_is_refused(facts, furthest, key, sign, fails):
    """For uniform inputs the product has the mean 0 if they are independent, and ±1/3 if they are equal or opposite."""
    problem = modelled("x1 * x2", 2, ranges=[(-1, 1)] * 2, error=0.1, fails=fails, **facts)
    with pytest.raises(UnreachableMean, match="the model") as caught:
        bound(problem.replace(**{key: sign * (furthest + 0.2)}))
    assert min(furthest, 0.1) - 0.02 <= sign * caught.value.nearest_mean <= furthest + 1e-5


def test_the_cones_of_a_difference_do_not_limit_the_mean():
    problem = modelled("x1", 1, **DIFFERENCE, lipschitz=0, points=[1], values=[1], service=COIN)
    assert greatest_mean(problem, ceiling(problem)) >= 0.5


WITH_SERVICE = {
    # Failing up to t lowers the greatest mean, 0.6, by 0.1 t + t²/2.
    "the mean has room": (modelled("x1", 1, error=0.1, service=UNIFORM, mean_at_least=0.5), 0.1),
    "the mean binds": (modelled("x1", 1, error=0.1, service=UNIFORM, mean_at_least=0.6 - 0.00625), 0.05),
    "an exact model": (modelled("x1 + x2", 2, threshold=0.5, service=[UNIFORM] * 2, mean_at_least=0.995), 0.125),
    "a coin and a range": (modelled("x1 + x2", 2, service=[COIN, None], mean_at_least=1.25), 0.5 * 0.25),
    # The difference is one constant c ≥ −0.3, so the response fails where x ≤ 0.3.
    "a constant difference": (modelled("x1", 1, **DIFFERENCE, lipschitz=0, service=UNIFORM, mean_at_least=0.2), 0.3),
    "the same on a coin": (modelled("x1", 1, **DIFFERENCE, lipschitz=0, service=COIN, mean_at_least=0.2), 0.5),
    "the same, failing above": (
        modelled("x1", 1, **DIFFERENCE, lipschitz=0, service=UNIFORM, fails="above", mean_at_most=-0.2),
        0.3,
    ),
    "a pinned difference, dependent": (
        modelled(
            "x1",
            1,
            **DIFFERENCE,
            lipschitz=0,
            points=[1],
            values=[1],
            service=COIN,
            independent=False,
            mean_at_least=0.5,
        ),
        0.5,
    ),
    "dependent coins": (modelled("x1 + x2", 2, service=[COIN] * 2, independent=False, mean_at_least=1), 0.5),
}


@pytest.mark.parametrize("name", WITH_SERVICE)
def test_closed_forms_with_service_conditions(name):
    problem, known = WITH_SERVICE[name]
    result = bound(problem, gap=0.005, time_limit=None)
    assert known - 0.01 <= result.attained <= known + ROUNDING <= result.proved + 2 * ROUNDING
    if not problem.model.on_difference:  # there the slopes tie the runs together, which no price can see
        assert result.proved <= known + 0.01


@pytest.mark.hunt
def test_the_impact_surrogate_has_its_published_diameters():
    found = diameters(IMPACT, time_limit=None)
    assert found.subdiameters == pytest.approx([8.86, 4.17, 7.20], abs=0.005)
    assert (found.mcdiarmid, found.optimal_mcdiarmid) == pytest.approx((0.664, 0.437), abs=0.0005)


def test_diameters_count_the_error_and_the_slopes():
    pinned = {"ranges": [(0, 1), (0, 1), (2, 2)], "tolerance": 0.05}
    found = diameters(modelled("3 * x1", 3, error=0.5, slopes_of="difference", lipschitz=[2, 0.2, 1], **pinned))
    assert found.subdiameters == pytest.approx([4, 0.25, 0.05], rel=1e-5)
    assert found.error_bound == pytest.approx(2)


@pytest.mark.parametrize(
    ("formula", "known"),
    [
        ("x1^2 - 2 * (x2^2 + x3 * x4) / 4", [1, 0.5, 0.5, 0.5]),
        ("x1 * (x2 + x3) + x4", [2, 1, 1, 1]),
        ("x1 + x2 + 1 / (3 - x3 - x4)", [1, 1, 0.5, 0.5]),
    ],
)
def test_diameters_of_a_sum_of_terms(formula, known):
    found = diameters(modelled(formula, 4, error=0.1), time_limit=None)
    assert found.subdiameters == pytest.approx(np.add(known, 0.2), rel=1e-5)


def test_the_papers_search_says_that_it_cannot_take_a_model():
    with pytest.raises(BadInput, match="cannot keep to a model"):
        search(modelled("x1", 1, lipschitz=1, mean_at_least=0.5))


def best_on_listed_points(truth, points):
    """P̂ for equally likely `points`, by trying every set of failing ones; None if no set meets the mean."""
    (floor, top), links, chances = truth.heights(points), truth.links(points, points), []
    margin = truth.sign * (truth.problem.mean - truth.problem.threshold)
    for failing in map(np.array, itertools.product([False, True], repeat=len(points))):
        highest = np.minimum(np.where(failing, top.clip(max=0), top), links[:, failing].min(axis=1, initial=np.inf))
        if (highest >= floor - ROUNDING).all() and highest.mean() >= margin:
            chances.append(failing.mean())
    return max(chances, default=None)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.hunt) for seed in range(1, 15))])
def test_listed_service_against_every_set_of_failures(kind, seed):
    rng = np.random.default_rng(seed)
    truth = random_truth(rng, 2, kind)
    values = np.sort([rng.uniform(*ends, 3) for ends in truth.problem.ranges])
    points = np.array(list(itertools.product(*values)))
    floor, top = truth.heights(points)
    level = max(np.median(floor), -3) + 0.01
    mean = level + rng.uniform(0.3, 1.1) * (min(top.mean(), level + 2) - level)
    service = [{"values": own.tolist(), "weights": [1 / 3] * 3} for own in values]
    truth = truth.asking(threshold=truth.sign * level, service=service, **{truth.problem.mean_key: truth.sign * mean})
    if (known := best_on_listed_points(truth, points)) is None:
        with pytest.raises(UnreachableMean):
            bound(truth.problem)
    else:
        result = bound(truth.problem, gap=0.01, time_limit=1)
        assert result.attained - ROUNDING <= known <= result.proved + ROUNDING
