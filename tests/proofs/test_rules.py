"""Rules whose edge a whole search seldom meets, each on a small case worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from louq_core import bound
from louq_core.bounds.frontier import Frontier
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_bits, crossings
from louq_core.bounds.seesaw.cubes.caps import cannot_fail, height_caps, markov_bounds, rise_caps
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED, UNDECIDED, root
from louq_core.bounds.seesaw.cubes.relaxation import relax
from louq_core.bounds.seesaw.hull import Vertices
from louq_core.bounds.seesaw.programs import box_maximum, maximise
from louq_core.knowledge.canonical import canonical
from tests.problems import no_data


def test_markovs_rule_keeps_a_corner_whose_failing_just_beats_the_level():
    # With a = 1/4 and the top 1/2 above corner 0, that corner can fail with probability 1/2.
    caps, depth = np.array([[0, 0.3, 0.3, 0.5]]), np.zeros((1, 4))
    rises = caps.T[crossings(4)]
    assert not cannot_fail(depth, rises, 0.25, level=0.499)[0, 0]
    assert cannot_fail(depth, rises, 0.25, level=0.501)[0, 0]
    assert markov_bounds(caps, 0.25) == pytest.approx([0.5])


def test_a_proof_covers_every_point_that_a_witness_may_count_as_failing():
    # Maximise x on [0, 1] where −x/1000 ≥ 0, within the allowance. Then the same where that only just holds at x = 0.
    rows = np.array([[[1, -1e-3], [0, 0]], [[1, -1], [0, -0.9e-6]]])
    low, high = np.zeros((2, 1)), np.ones((2, 1))
    found = maximise(rows, np.array([0, 1]), np.ones((2, 1)), low, high, allowance=1e-6)
    assert box_maximum(found.majorants[:, 0] + found.penalty, low, high)[0] >= 1e-3
    assert not found.empty.any()


def test_a_closed_node_still_counts():
    frontier = Frontier(np.array([(0.3,), (0.7,)], dtype=[("bound", float)]))
    frontier.close(0.9)
    assert (len(frontier), frontier.bound) == (0, 0.7)


def square(*, state, ends=(0.0, 0.0, 0.0, 0.0)):
    """A node of two inputs that holds one cube: atoms 0 at the origin, and atoms 1 at `ends`."""
    node = root(Envelopes(canonical(no_data([0.4, 0.4], 0.1))))
    node["low"] = node["high"] = ends
    node["state"] = state
    return node


def test_a_rise_is_capped_by_its_path_and_by_the_reach():
    node = square(state=UNDECIDED, ends=(0, 0.3, 0, 0.2))
    distance, reaches = canonical(no_data([0.4, 0.4], 0.1)).metric, np.array([1, 1, 0.25, 1])
    assert rise_caps(distance, node, 0.1, reaches)[0, :, 0] == pytest.approx([0, 0.4, 0.25, 0.6])
    # Where the response must rise along the first input, a failure at its upper atom holds the lower one further down.
    rising = replace(distance, down=np.array([-0.5, 1]))
    assert rise_caps(rising, node, 0.1, reaches)[1, :, 0] == pytest.approx([-0.05, 0, 0.15, 0.25])


def test_only_decided_failures_all_hold_a_corner_down():
    # On a cube with edges of 1, corner 0 or corner 1 may fail. The top is 3 from the first and 2 from the second.
    rises, ceiling = corner_bits(3).sum(axis=1)[crossings(8), None] * 1.0, np.full((1, 8), 9.0)
    state = np.array([[UNDECIDED] * 2 + [UNCOUNTED] * 6])
    assert height_caps(ceiling, rises, state)[0, -1] == 3
    state[0, :2] = FAILS
    assert height_caps(ceiling, rises, state)[0, -1] == 2


def test_an_undecided_corner_is_worth_the_more_of_failing_and_passing():
    one = np.ones((1, 1))
    vertices = Vertices(one[None], 0 * one, 0 * one, undecided=one > 0, caps=0.5 * one)
    assert [vertices.values(np.array([price]))[0, 0] for price in (1.0, 6.0)] == [1, 3]


def test_a_corner_that_does_not_fail_need_not_be_able_to():
    # Nothing can fail near the origin. The first node does not ask that; the second, in the same batch, does.
    problem = no_data([0.4, 0.4], 0.1).replace(points=[[0, 0]], values=[0.3])
    nodes = np.concatenate([square(state=UNCOUNTED), square(state=[FAILS, UNCOUNTED, UNCOUNTED, UNCOUNTED])])
    assert relax(Envelopes(canonical(problem)), nodes, np.ones((2, 4))).solution.empty.tolist() == [False, True]


def test_the_tolerance_adds_to_a_lines_reach():
    assert bound(no_data([1], 0.5).replace(tolerance=1)).proved == pytest.approx(1 - 0.5 / 2)
