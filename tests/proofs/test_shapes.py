"""The rules for unequal slopes, limits, roots and jumps, against the definitions and against cases worked by hand."""

from fractions import Fraction

import numpy as np
import pytest

from louq_core import Problem, bound, diameters
from louq_core.bounds.seesaw.chords import Edges, order_rows, point_chords, write_corner_chords
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.metric import FAR
from tests.core.brute_force import assert_admissible, heights, rises
from tests.proofs.planted import TWO_JUMPS, rough_data, some_points

INF = np.inf
ROUNDING = 1e-12


def boxes_around(rng, points, widths):
    """Boxes of all sizes, with the points on a face of some."""
    below, above = rng.choice([0, 0.01, 0.1, 1], (2, *points.shape)) * widths
    return (points - below).clip(0, widths), (points + above).clip(0, widths)


def rows_at(rows, points):
    return np.einsum("bnm,bn->bm", rows[:, :-1], points) + rows[:, -1]


@pytest.mark.parametrize("shape", ["linear", "abrupt"])
def test_chords_and_caps_lie_above_the_envelopes(shape):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        problem = rough_data(rng, 2, shape)
        form, inputs = canonical(problem), some_points(rng, problem, 100)
        envelopes, points = Envelopes(form), form.from_inputs(inputs)
        low, high = boxes_around(rng, points, form.widths)
        floor, ceiling = heights(problem, inputs)
        for cones, true in ((envelopes.above, ceiling), (envelopes.below, -floor)):
            least = np.minimum(true / form.unit, FAR)[:, None] - ROUNDING
            every = np.tile(np.arange(len(cones.tips)), (len(points), 1))
            assert (rows_at(point_chords(cones, low, high, every), points) >= least).all()
            assert (cones.greatest(low[:, None], high[:, None], every) >= least).all()
            rows, corner = np.empty((len(points), 5, every.shape[1])), np.array([[[0, 1]]])
            write_corner_chords(rows, cones, low.repeat(2, axis=1), high.repeat(2, axis=1), corner, every[:, None])
            assert (rows_at(rows, points.repeat(2, axis=1)) >= least).all()


@pytest.mark.parametrize("shape", ["linear", "abrupt"])
def test_links_lie_above_the_rises_both_ways(shape):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        problem = rough_data(rng, 2, shape)
        form, first, second = canonical(problem), some_points(rng, problem, 100), some_points(rng, problem, 100)
        atoms = np.dstack([form.from_inputs(first), form.from_inputs(second)]).reshape(-1, 4)
        order = np.sign(second - first).astype(int) * rng.integers(2, size=first.shape)
        edges = Edges.of(form.metric, *boxes_around(rng, atoms, form.widths.repeat(2)), order)
        forth_and_back, rows = np.eye(2).repeat(2, axis=0), np.empty((len(atoms), 5, 2))
        edges.write_sums(rows, np.tile(forth_and_back, (len(atoms), 1, 1)))
        true = np.column_stack([rises(problem, second, first).diagonal(), rises(problem, first, second).diagonal()])
        least = np.minimum(true / form.unit, FAR) - ROUNDING
        assert (rows_at(rows, atoms) >= least).all()
        assert (edges.greatest @ forth_and_back >= least).all()
        assert (rows_at(order_rows(form.metric, order), atoms) >= 0).all()


def one_input(*rows, **keys):
    points, values = np.reshape(rows, (-1, 2)).T
    return Problem(points, values, **{"ranges": (0, 1), "threshold": 0, "mean_at_least": 0.5} | keys)


KNOWN = {
    # Failure needs x ≤ 1/4, and from 0 the response can rise no faster than it can from the observation.
    "a direction": (one_input((0.5, 0.25), slopes=(0, 1)), 1 - 0.5 / 0.75),
    "slopes that exclude 0": (one_input((0.5, 0.25), slopes=(0.5, 1)), 1 - 0.5 / 0.75),
    "a limit": (one_input(lipschitz=1, limits=(-INF, 0.8)), 1 - 0.5 / 0.8),
    "a log scale": (one_input(ranges=(1, 100), scale="log", lipschitz=1), 1 - 0.5 / 2),
    "a root": (one_input((0, 0), ranges=(0, 4), lipschitz=1, exponent=0.5), 1 - 0.5 / 2),
    "a root from outside": (one_input((-3, -1), ranges=(0, 6), lipschitz=1, exponent=0.5), 1 - 0.5 / 2),
    "an error in a setting": (one_input((1, 1.1), lipschitz=1, setting_error=0.1), 1 - 0.5 / 1),
    "a jump between observations": (one_input((0, 0), (1, 50), slopes=(0, INF)), 1 - 0.5 / 50),
    "a jump with no lid": (one_input((0.5, 0), slopes=(0, INF)), 1),
    "no lid after two jumps": (TWO_JUMPS, 1),
    "no mean": (one_input((0.5, 0.25), slopes=(0, 1), mean_at_least=None), 1),
    "no mean, and a floor": (one_input(lipschitz=1, limits=(0.1, INF), mean_at_least=None, mean_at_most=0.5), 0),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_case_worked_by_hand(name):
    problem, known = KNOWN[name]
    result = bound(problem, gap=1e-6)
    assert_admissible(problem, result)
    assert known - 1e-6 <= result.attained <= known + 1e-9
    assert known - ROUNDING <= result.proved <= known + 1e-6


def test_a_jump_within_one_rounding_still_counts():
    # Between the two settings the response may be 0. No witness need find that.
    problem = one_input((0.3, -1), (0.1 + 0.2, 2), ranges=(-9, 1), slopes=(0, INF), limits=(-1, 2))
    result = bound(problem, gap=1)
    assert_admissible(problem, result)
    assert result.proved >= 1 - 0.5 / 2


def test_settings_stay_apart_along_a_jump():
    settings = [-1 - 2e-16, -1, 1e-20, 3e-20, 1 - 1e-16, 1, 1 + 2e-16]
    form = canonical(one_input(*((x, 0) for x in settings), ranges=(-1, 1), slopes=(0, INF)))
    places = form.above.sites[:, 0]
    assert (np.diff(places) > 0).all()
    assert (places[1], places[-2]) == (0, form.widths[0])


def test_a_root_covers_a_step_that_rounding_shortens():
    form = canonical(one_input((1e-20, 0), (1e-16, 0), ranges=(-1, 1), lipschitz=1, exponent=0.1))
    step = np.diff(form.above.sites, axis=0)[0]
    assert form.metric.terms(step)[0] * form.unit >= (3e-16) ** 0.1


def test_a_forced_fall_is_rounded_up():
    for thousandths in range(1, 40):
        low, high = 10**9 + Fraction(thousandths, 1000), 10**9 + Fraction(1)
        form = canonical(one_input(ranges=(float(low), float(high)), slopes=(1, 2)))
        assert Fraction(form.metric.down[0]) * Fraction(form.widths[0]) * Fraction(form.unit) >= -(high - low)


def test_observations_that_only_hold_the_response_up_leave_its_swing_free():
    # Both lie below the pinned value of an input along which the response may rise without limit.
    problem = Problem([[0.5, 0], [0.5, 1]], [0, 100], ranges=[(0, 1), (2, 2)], slopes=[(-1, 1), (0, INF)], threshold=0)
    assert diameters(problem).subdiameters == pytest.approx([1, 0])


def test_what_nothing_limits_is_infinite():
    problem = Problem([[0.5, 0.5]], [1], ranges=[(0, 1)] * 2, slopes=[(0, INF), (0.5, 2)], threshold=0)
    found = diameters(problem)
    assert found.subdiameters == pytest.approx([INF, 2])
    assert (found.diameter, found.gap_size, found.mcdiarmid, found.optimal_mcdiarmid) == (INF, INF, 1, 1)
    assert diameters(problem.replace(limits=(-1, 6))).subdiameters == pytest.approx([6.5, 2])
