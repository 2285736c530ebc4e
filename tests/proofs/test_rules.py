"""Rules whose edge a whole search seldom meets, each on a small case worked by hand."""

import numpy as np
import pytest

from louq_core.bounds.frontier import Frontier
from louq_core.bounds.seesaw.cubes.caps import cannot_fail, markov_bounds
from louq_core.bounds.seesaw.programs import box_maximum, maximise


def test_markovs_rule_keeps_a_corner_whose_failing_just_beats_the_level():
    # With a = 1/4 and the top 1/2 above corner 0, that corner can fail with probability 1/2.
    rises, depth = np.array([[0, 0.3, 0.3, 0.5]]), np.zeros((1, 4))
    assert not cannot_fail(depth, rises, 0.25, level=0.499)[0, 0]
    assert cannot_fail(depth, rises, 0.25, level=0.501)[0, 0]
    assert markov_bounds(rises, 0.25) == pytest.approx([0.5])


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
