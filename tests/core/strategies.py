"""Random consistent problems, rich in ties, replicates, pinned inputs and zero constants."""

import numpy as np
from hypothesis import strategies as st

from louq_core import Problem
from tests.core.brute_force import grid, heights

seeds = st.integers(0, 2**32 - 1)


def random_problem(seed, inputs, most_rows=8):
    rng = np.random.default_rng(seed)
    digits = rng.choice([1, 1, 2, 6])
    low = rng.choice([0, 0, -2, 10.0], inputs)
    ranges = np.column_stack([low, low + rng.choice([1, 1, 1, 2, 0.5, 0], inputs, p=[0.2, 0.2, 0.2, 0.17, 0.17, 0.06])])
    slopes = rng.choice([1, 0.5, 2, 0], inputs, p=[0.6, 0.17, 0.17, 0.06])
    tolerance, count = rng.choice([0, 0, 0.1, 0.3]), rng.integers(most_rows + 1)
    points = (low + rng.uniform(-0.1, 1.1, (count, inputs)) * np.ptp(ranges, axis=1)).round(digits)
    error = rng.choice([0, 0.1], count) * rng.integers(2)
    # A blend of tilts and ridges, at times as steep as allowed.
    tilts, kinks = rng.choice([-1, -0.5, 0, 0.5, 1], inputs), (low + rng.random(inputs)).round(1)
    shape = np.where(rng.random(inputs) < 0.3, np.abs(points - kinks), points - low)
    values = (
        shape @ (tilts * slopes) + rng.choice([0, 0.5, 1], count) * tolerance + rng.choice([-1, 0, 1], count) * error
    )

    draft = Problem(
        points, values, ranges=ranges, lipschitz=slopes, tolerance=tolerance, error=error, threshold=0, mean_at_least=0
    )
    floor, ceiling = heights(draft, grid(draft, 5))
    swing = np.ptp(ranges, axis=1) @ slopes + tolerance
    bottom, top = (floor.min(), ceiling.max()) if count else (0.0, swing)
    threshold = round(bottom + rng.choice([0, rng.uniform(-0.05, 0.5)], p=[0.1, 0.9]) * (top - bottom), digits)
    mean = min(top, round(threshold + rng.uniform(-0.05, 0.8) * min(top - threshold, swing), digits))
    at_most = max(mean, bottom) + rng.choice([0, 0.2]) if rng.random() < 0.2 else None
    return draft.replace(threshold=threshold, mean_at_least=mean, mean_at_most=at_most)


def problems(*input_counts):
    return st.builds(random_problem, seeds, st.sampled_from(input_counts))


def reflected(problem):
    least, most = (None if mean is None else -mean for mean in (problem.mean_at_most, problem.mean_at_least))
    return problem.replace(
        values=-problem.values, threshold=-problem.threshold, fails="above", mean_at_least=least, mean_at_most=most
    )
