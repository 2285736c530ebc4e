"""Rules for service conditions whose edge a whole search seldom meets, each on a small case worked by hand."""

import math

import numpy as np
import pytest

from louq_core import bound
from louq_core.bounds.service.dependent import priced_bound
from louq_core.bounds.service.moments import Moments, fold
from louq_core.knowledge.service import Facts, Share
from tests.problems import UNIFORM, one_input


def folded(facts, edges, values, pieces=None):
    moments, edges = Moments(facts, 0, 1), np.array(edges, dtype=float)
    system = moments.relaxed(edges[:-1], edges[1:], np.array(pieces or [moments.means]))
    return fold(system, np.array([values], dtype=float)).bounds[0]


def test_a_wide_cell_may_hold_its_weight_in_its_middle():
    # All the weight can lie at 1/2, though both ends of that cell are far more than the spread away.
    assert folded(Facts((0.5, 0.5), 0.01), [0, 0.2, 0.8, 1], [0, 1, 0]) == 1


def test_a_mean_at_the_edge_of_its_piece_keeps_its_whole_spread():
    # With the mean at 0.4 and a spread of 0.1, Cantelli's bound on x ≤ 0.2 is 1/5.
    edges = np.linspace(0, 1, 101)
    can_fail = edges[1:] <= 0.2 + 1e-9
    assert folded(Facts((0.4, 0.8), 0.1), edges, can_fail) >= 1 / 5
    assert 1 / 5 <= folded(Facts((0.4, 0.8), 0.1), edges, can_fail, [(0.4, 0.401), (0.7, 0.8)]) <= 0.21


@pytest.mark.parametrize("share", [Share((0.4, 0.6), at_least=0.9), Share((0.4, 0.6), at_most=0.1)])
def test_a_cell_across_the_end_of_a_band_may_count_either_way(share):
    assert folded(Facts(shares=(share,)), [0, 0.45, 0.55, 1], [1, 0, 0]) == 1


def test_prices_that_fall_short_on_some_cell_are_made_up():
    # Whenever the first input is in its first cell, which it is with probability 0.4, the run can fail.
    marked, prices = np.array([[True, True], [False, False]]), [np.array([0.5, 0]), np.array([0.5, 0])]
    assert priced_bound(marked, prices, [0.2, 0]) == pytest.approx(0.4)
    assert priced_bound(marked, [np.zeros(2)] * 2, [0, 0]) >= 1


def test_a_limit_is_carried_along_a_slope_less_the_tolerance():
    steep = one_input(threshold=0.25, slopes=(1, 1), limits=(0, math.inf), tolerance=0.1, service=UNIFORM)
    assert bound(steep).proved == pytest.approx(0.35)


def test_a_cone_is_least_at_its_tip():
    least, greatest = one_input(slopes=(-1, 2)).rises.over(0, np.array([-0.5]), np.array([0.5]))
    assert (least, greatest) == (0, 1)
