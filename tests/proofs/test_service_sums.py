"""The rules for cells over three or more linear inputs, against closed forms and grids."""

import itertools
import math

import numpy as np
import pytest

from louq_core import Problem, bound
from louq_core.bounds.service.cells import Cells
from louq_core.bounds.service.covering import covered
from louq_core.bounds.service.known import known_inputs
from louq_core.bounds.service.sums import by_sums
from louq_core.knowledge.envelope import depth
from tests.problems import UNIFORM


def uniform(points, values, slopes, **more):
    inputs = len(slopes)
    service = [UNIFORM] * inputs
    return Problem(points, values, ranges=[[0, 1]] * inputs, slopes=slopes, threshold=0, service=service, **more)


def one_cell(envelope, low, high):
    count = len(envelope.tips)
    ends = (np.array(end, dtype=float)[:, None] for end in (low, high))
    return Cells(np.array([0]), *ends, np.array([count]), np.arange(count), envelope.tips)


def summed(problem, low, high):
    """The lower and the upper limit on the probability of lying in that cell, and being able to fail."""
    inside, undecided = by_sums(depth(problem), known_inputs(problem), one_cell(depth(problem), low, high))
    return inside[0], inside[0] + undecided[0]


@pytest.mark.parametrize("slopes", [(1, 1, 1), (2, 1, 4), (1, 3, 1, 2), (1, 1, 1, 1, 1)])
def test_a_sum_brackets_the_volume_outside_a_diamond(slopes):
    inputs, height = len(slopes), 0.45
    problem = uniform([[0.5] * inputs], [height], [(-slope, slope) for slope in slopes])
    lower, upper = summed(problem, [0] * inputs, [1] * inputs)
    diamond = (2 * height) ** inputs / math.factorial(inputs) / math.prod(slopes)
    assert lower <= 1 - diamond <= upper <= lower + diamond


@pytest.mark.parametrize("height", [0.05, 0.2, 0.45, 0.55, 0.8, 0.95])
def test_a_sum_brackets_a_corner_cut_from_a_cell_beside_the_site(height):
    # In the cell [1/2, 1]³ the cone is below 0 where three numbers, uniform on [0, 1/2], sum to less than the height.
    problem = uniform([[0.25] * 3], [0.75 + height], [(-1, 1)] * 3)
    lower, upper = summed(problem, [0.5] * 3, [1] * 3)
    corner = (height**3 - 3 * max(height - 0.5, 0) ** 3) / 6
    assert lower <= 1 / 8 - corner <= upper <= lower + 0.005


def test_a_sum_counts_the_weight_on_a_flat_side():
    # The response never falls, so only steps down from the middle count: none, one, two or three of them.
    height = 0.3
    lower, upper = summed(uniform([[0.5] * 3], [height], [(0, 1)] * 3), [0] * 3, [1] * 3)
    safe = sum(math.comb(3, steps) * height**steps / math.factorial(steps) / 2 ** (3 - steps) for steps in range(4))
    assert lower <= 1 - safe <= upper <= lower + 0.03


def test_a_tie_on_a_flat_side_still_closes():
    result = bound(uniform([[0.5] * 3], [0], [(0, 1)] * 3), gap=1e-4)
    assert result.status == "converged"
    assert (result.least, result.proved) == (pytest.approx(1 / 8, abs=1e-4), pytest.approx(1))


@pytest.mark.parametrize("limits", [(-math.inf, math.inf), (0.1, math.inf)])
def test_dropping_covered_cones_leaves_the_envelope_as_it_was(limits):
    rng, dropped = np.random.default_rng(0), 0
    for _ in range(150):
        slopes = [(-1, 1), (0, 1), (-2, 0.5)]
        envelope = depth(problem := uniform(rng.random((4, 3)), rng.uniform(0.2, 0.7, 4), slopes, limits=limits))
        low, high = np.sort(rng.random((2, 3)), axis=0)
        is_covered = covered(envelope, known_inputs(problem), one_cell(envelope, low, high))
        grid = np.array(list(itertools.product(*np.linspace(low, high, 7).T)))
        assert envelope.only(~is_covered).at(grid) == pytest.approx(envelope.at(grid), abs=1e-12)
        dropped += is_covered.sum()
    assert dropped > 50


def test_of_two_equal_cones_one_is_kept():
    problem = uniform([[0.5] * 3] * 2, [0.3, 0.3], [(-1, 1)] * 3)
    assert covered(depth(problem), known_inputs(problem), one_cell(depth(problem), [0] * 3, [1] * 3)).sum() == 1
