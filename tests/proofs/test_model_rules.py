"""The rules for a model with no mean, against closed forms and a brute force on a grid."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from louq_core import InconsistentData, bound
from louq_core.bounds.service import untying
from louq_core.bounds.service.free import fact_input, worst_ranges
from louq_core.bounds.service.grid import Strips, greatest_on, least_on
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.listing import Found
from louq_core.bounds.service.model_cells import signs_over, steepness_over
from louq_core.bounds.service.planes import by_planes, planes_in
from louq_core.bounds.service.steps import region_steps
from louq_core.errors import ModelContradicted
from louq_core.knowledge.clip import carry_for
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import ceiling, clearance, depth, envelopes, safe_side
from louq_core.knowledge.greatest_loss import loss_ceiling
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.model_clashes import may_clash_unseen
from louq_core.knowledge.scenario import Scenario, scenario_faults
from louq_core.study.cautions import cautions
from louq_core.study.from_problem import study_of
from tests.core.model_cases import chances, rise, seeded_case
from tests.model_problems import modelled

INF, UNIFORM = math.inf, {"distribution": "uniform"}
CELLS = {1: 300, 2: 18}
NEAR = 1e-6


def last_of(steps, most):
    *_, last = itertools.islice(steps, most)
    return last


def result_of(generator):
    while True:
        try:
            next(generator)
        except StopIteration as end:
            return end.value


def is_consistent(case):
    """louq's verdict, once it is checked against the grid's."""
    try:
        check_consistent(case.problem)
    except InconsistentData:
        assert case.crossing > -2 * case.error
        return False
    assert case.crossing < NEAR
    return True


def check_envelopes(inputs, seeds):
    """Returns how many cases had a clip that was carried along the slopes."""
    carried = 0
    for seed in seeds:
        case, some = seeded_case(seed, inputs, CELLS[inputs]), slice(None, None, 13)
        if not is_consistent(case):
            continue
        carried += any(side(case.problem).model.carry is not None for side in (depth, ceiling))
        least, greatest = envelopes(case.problem, case.points[some])
        assert ((case.least[some] - NEAR <= least) & (least <= case.least[some] + case.error)).all(), seed
        assert ((case.greatest[some] - case.error <= greatest) & (greatest <= case.greatest[some] + NEAR)).all(), seed
    return carried


@pytest.mark.parametrize(("inputs", "seeds"), [(1, range(24)), (2, [17, 45, 46])])
def test_envelopes_and_contradictions_match_a_brute_force(inputs, seeds):
    assert check_envelopes(inputs, seeds) >= 2


def check_boxes(inputs, seeds):
    for seed in seeds:
        case, rng = seeded_case(seed, inputs, CELLS[inputs]), np.random.default_rng(seed)
        if case.crossing > -case.error:
            continue
        problem, chosen = case.problem, rng.integers(len(case.points), size=40)
        lowest = case.least if problem.fails == "below" else case.greatest
        depths = safe_side(problem) * (problem.threshold - lowest[chosen])
        before, after = rng.random((2, 40, inputs)) * 10 ** rng.uniform(-3, -0.5, (40, 1))
        low, high = (case.points[chosen] - before).clip(1, 2), (case.points[chosen] + after).clip(1, 2)
        limits = depth(problem).over_boxes(low, high, narrowly=True)
        assert ((limits.low <= depths + NEAR) & (depths - case.error <= limits.high)).all(), seed


def test_limits_over_boxes_hold_the_envelope():
    check_boxes(1, range(20))
    # From 0.7 at the top, the least response is 0.2 + 0.5 x, where the model itself is flat.
    problem = modelled("max(0, 2 * x1 - 1)", 1, error=0.3, slopes=[-INF, 0.5])
    least, greatest = depth(problem).over_boxes(np.array([[0.0]]), np.array([[0.2]]))
    assert least <= -0.3 < -0.2 <= greatest < 0


def check_probabilities(inputs, seeds):
    for seed in seeds:
        case = seeded_case(seed, inputs, CELLS[inputs])
        if not is_consistent(case):
            continue
        weights, cell = np.full(len(case.points), 1 / len(case.points)), 3 / CELLS[inputs]
        found = bound(case.problem.replace(service=[UNIFORM] * inputs), gap=cell, time_limit=None)
        assert chances(case, weights, -case.error)[1] - cell <= found.proved, seed
        assert found.attained <= chances(case, weights, NEAR)[1] + cell, seed
        assert found.least <= chances(case, weights, case.error)[0] + cell, seed

        values = np.unique(case.points)[:: CELLS[inputs] // 6]
        weights = np.isin(case.points, values).all(axis=1) / 7**inputs
        found = bound(case.problem.replace(service=[{"values": values, "weights": [1 / 7] * 7}] * inputs))
        only_just_fits = case.crossing > -NEAR and may_clash_unseen(case.problem)  # then no witness is claimed
        reached = found.proved if only_just_fits else found.attained
        assert chances(case, weights, -case.error)[1] - NEAR <= reached, seed
        assert found.attained <= found.proved <= chances(case, weights, NEAR)[1] + NEAR, seed


def test_probabilities_match_a_brute_force():
    check_probabilities(1, range(6))


@pytest.mark.hunt
@pytest.mark.parametrize("inputs", [1, 2])
@pytest.mark.parametrize("check", [check_envelopes, check_boxes, check_probabilities])
def test_many_more_cases(check, inputs):
    check(inputs, range(30, 30 + 200 // inputs))


@pytest.mark.parametrize(
    ("formula", "inputs", "threshold", "risk", "facts"),
    [
        ("x1^2 + x2^2", 2, 0.64, math.pi * 0.64 / 4, {}),
        ("x1^2 + x2^2 + x3^2", 3, 0.64, math.pi * 0.512 / 6, {}),
        ("x1 * x2", 2, 0.3, 0.3 * (1 - math.log(0.3)), {}),
        ("x1 - x2 + 0 * x3", 3, -0.2, 0.32, {}),
        ("x1 + x2 + x3 + x4", 4, 0.9, 0.9**4 / 24, {}),
        # The difference is 0.5 x2 − 0.2 x1, so the response is x1^2 + 0.5 x2.
        ("x1^2 + 0.2 * x1", 2, 0.36, 4 / 3 * 0.216, {"slopes": [(-0.2, -0.2), (0.5, 0.5)], "slopes_of": "difference"}),
        # The row's cone 3 x1 − 0.6 lies above the model from 0.3 on.
        ("x1", 2, 0.6, 0.4, {"slopes": [(0, 3), (0, 0)], "points": [[0.5, 0]], "values": [0.9], "error": 0.45}),
    ],
)
def test_planes_bracket_a_closed_form(formula, inputs, threshold, risk, facts):
    if facts.get("slopes_of"):
        facts = facts | {"points": [[0, 0]], "values": [0], "error": INF}
    problem = modelled(formula, inputs, threshold=threshold, service=[UNIFORM] * inputs, **facts)
    for gap in (1e-2, 1e-5 if inputs == 2 else 1e-3):
        found = last_of(region_steps(problem, depth(problem), gap), 1000)
        assert found.lower <= risk <= found.upper <= found.lower + gap


def test_a_plane_on_a_log_scale_takes_the_cones_slope_in_the_inputs_own_units():
    # The response is x2 + log10(x1), on [1, 10] × [0, 1].
    problem = modelled(
        "x2", 2, error=INF, slopes_of="difference", ranges=[(1, 10), (0, 1)], scale=["log", "linear"], threshold=1,
        slopes=[(1, 1), (0, 0)], points=[[1, 0]], values=[0], service=[UNIFORM] * 2,
    )  # fmt: skip
    found = last_of(region_steps(problem, depth(problem), 1e-5), 1000)
    assert found.lower <= (9 / math.log(10) - 1) / 9 <= found.upper


def test_a_grid_holds_the_model_on_each_cell():
    problem, edges = modelled("sin(5 * x1) * x2", 2, error=0.1), np.linspace(0, 1, 6)
    grid, middles = [Strips(edges[:-1], edges[1:])] * 2, edges[:-1] + 0.1
    exact = 0.1 - np.sin(5 * middles)[:, None] * middles
    assert (result_of(least_on(depth(problem), grid)) < exact).all()
    assert (exact < result_of(greatest_on(depth(problem), grid))).all()


@pytest.mark.parametrize(
    ("formula", "facts", "worst"),
    [
        ("x1", {}, (0, 0)),
        ("-x1", {}, (1, 1)),
        ("(x1 - 0.5)^2", {"slopes": [0, INF], "tolerance": 1}, (0, 1)),
        ("x1", {"lipschitz": 2, "points": [0], "values": [0.5]}, (0, 1)),
        ("-x1", {"slopes": [0, 2], "slopes_of": "difference", "points": [0], "values": [0]}, (0, 1)),
    ],
)
def test_a_bare_input_is_pinned_only_where_the_model_and_the_cones_agree(formula, facts, worst):
    problem = modelled(formula, 1, error=1, **facts)
    assert tuple(worst_ranges(problem, depth(problem))[0]) == worst


@pytest.mark.parametrize("seed", range(8))
def test_no_two_settings_lose_more_than_the_ceiling(seed):
    case = seeded_case(seed, 2, 12)
    problem = case.problem.replace(model=replace(case.problem.model, slopes_of="response"))
    values = problem.formula.at(case.points)
    loss = (values[:, None] - values - rise(problem, case.points, case.points)).max()
    assert loss <= loss_ceiling(carry_for(problem, 1)) + 1e-12


def test_a_setting_error_takes_the_model_over_all_that_the_row_may_have_had():
    # The row's residual lies between 0.3 − 0.36 and 0.3 − 0.16, and the difference is the same everywhere.
    facts = {"points": [0.5], "values": [0.3], "setting_error": 0.1}
    problem = modelled("x1^2", 1, error=INF, slopes_of="difference", lipschitz=0, **facts)
    assert np.ravel(envelopes(problem, [[1]])) == pytest.approx([0.94, 1.14])
    check_consistent(modelled("x1^2", 1, **facts))
    with pytest.raises(ModelContradicted) as caught:
        check_consistent(modelled("x1^2", 1, **facts | {"values": [0.4]}))
    assert caught.value.least_error == pytest.approx(0.04, rel=1e-3)


def test_a_tie_can_fail_and_is_sure_to():
    problem = modelled("x1 - x2 - x3", 3)
    tie = [[0.8, 0.1, 0.7], [0.3, 0.1, 0.2]]  # in floats, one is just above 0 and the other just below
    assert (depth(problem).at(tie) >= 0).all()
    assert (clearance(problem).at(tie) < 0).all()


def test_a_witness_must_fit_the_model_and_extend_to_a_response():
    def faults(problem, point, value):
        return list(scenario_faults(problem, Scenario(np.array([[point]]), np.ones(1), np.array([value]))))

    # At 1 the response is at least 0.7, so at 0 it is at least 0.2.
    problem = modelled("x1", 1, error=0.3, lipschitz=0.5)
    assert faults(problem, 0.0, 0.2) == []
    assert faults(problem, 0.0, 0.1) == ["no response that fits the model and the slopes passes through its points"]
    assert "a response lies too far from the model" in faults(problem, 0.0, 0.31)
    difference = modelled("x1", 1, error=INF, slopes_of="difference", lipschitz=0.1)
    assert any(scenario_faults(difference, Scenario(np.array([[0.0], [1.0]]), np.full(2, 0.5), np.zeros(2))))


def test_nothing_is_attained_while_a_contradiction_is_not_ruled_out(monkeypatch):
    monkeypatch.setattr("louq_core.knowledge.model_clashes._LIMIT_ROUNDS", 1)
    problem = modelled("x1^2 - 2 * x1 * x2 + x2^2", 2, limits=(0, INF), threshold=0.25, service=[UNIFORM] * 2)
    found = bound(problem, gap=0.01)
    assert may_clash_unseen(problem)
    assert (found.attained, found.status) == (0, "time_limit")
    assert 0.75 <= found.proved <= 0.76
    assert [note.kind for note in cautions(study_of(problem), found)] == ["model_may_clash"]


def test_untying_closes_what_the_folds_leave_open(monkeypatch):
    """Each input has a mean of 0.2, and a run fails if x1 + x2 ≥ 1.

    With each at 1 or 0, 1 − 0.8² = 0.36 fail. A fold that lets x2 adapt to x1 gives more.
    """
    monkeypatch.setattr(untying.Untying, "_hunt", lambda *_: iter(()))
    problem = modelled("x1 + x2", 2, threshold=1, fails="above", service=[{"mean": 0.2}] * 2)
    search = untying.Untying(problem, depth(problem), [0, 1], {}, 10_000, 0.015)
    assert 0.36 <= last_of(search.steps(Found(0.36, 1.0, None, None)), 2000).upper <= 0.375


@pytest.mark.parametrize("side", [0, 1])
def test_every_distribution_obeys_one_side_of_a_branch(side):
    part = fact_input(modelled("x1", 1, service={"mean": 0.5}), 0, 4)
    # One distribution has 0.2 up to the edge at 0.25, and the other 0.5. The weights lie on the ends of the cells.
    weights = np.zeros(2 * len(part.low))
    weights[[0, 2 * part.low.tolist().index(0.25), -1]] = [(0.2, 0.4, 0.4), (0.5, 0, 0.5)][side]
    system = untying.limited_rows(part, [untying.sides_of(untying.Limit(0, 0.25, 1, 0.3))[side]])
    assert (system.rows[0] @ weights <= system.limits[0] + 1e-12).all()


FROM_CORNER = {"points": [[1, 1]], "values": [1], "error": INF, "slopes_of": "difference"}


@pytest.mark.parametrize(
    ("formula", "facts", "least"),
    [
        ("x1^2 + x2^2", {"threshold": 4.5}, lambda x1, x2: x1**2 + x2**2),
        ("x1 + 0.7 * x2", {"threshold": 2.6}, lambda x1, x2: x1 + 0.7 * x2),
        ("x1", {"threshold": 2, "slopes": [(0, 0), (1, 1)], **FROM_CORNER}, lambda x1, x2: x1 + x2 - 1),
        (
            "x1",
            {"threshold": 2, "slopes": [(0, 0), (3, 3)], "scale": "log", **FROM_CORNER},
            lambda x1, x2: x1 + 3 * np.log10(x2),
        ),
        ("3 * x1 + x2", {"threshold": 5.2, "error": 2, "lipschitz": [1, 1]}, lambda x1, x2: x1 + x2 + 2),
    ],
)
def test_a_plane_holds_the_probability_of_one_cell(formula, facts, least):
    problem = modelled(formula, 2, ranges=[(1, 2)] * 2, service=[UNIFORM] * 2, **facts)
    envelope, rng = depth(problem), np.random.default_rng(0)
    low = rng.uniform(1, 1.7, (60, 2))
    cells, signs = Interval(low, low + 0.3), signs_over(envelope, low, low + 0.3)
    is_open = ~signs.is_inside & ~signs.is_outside
    cells, signs = Interval(cells.low[is_open], cells.high[is_open]), signs.only(is_open)
    planes = planes_in(envelope, [0, 1], cells, signs, steepness_over(envelope, *cells, signs).slopes)
    surely, maybe = by_planes(known_inputs(problem), planes)

    x1, x2 = (cells.low[:, k, None, None] + 0.3 * np.meshgrid(*[(np.arange(200) + 0.5) / 200] * 2)[k] for k in (0, 1))
    share = (least(x1, x2) <= problem.threshold).mean(axis=(1, 2))
    assert is_open.sum() > 5
    assert ((surely / 0.09 - 0.004 <= share) & (share <= maybe / 0.09 + 0.004)).all()
