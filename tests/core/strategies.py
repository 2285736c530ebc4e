"""Random consistent problems, rich in ties, replicates, pinned inputs and zero constants."""

import numpy as np
from hypothesis import strategies as st

from louq_core import Problem
from tests.core.brute_force import UNLIMITED, grid, heights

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


SLOPES = [(-1, 1), (-1, 0.5), (0, 1), (-2, 0), (0.5, 1), (-1, -0.25), (1, 1)]
UNLIMITED_SLOPES = [(0, np.inf), (-np.inf, 0), (-1, np.inf), (0.5, np.inf), (-np.inf, np.inf)]


def shaped_data(rng, inputs, count, abrupt):
    """Consistent data with any shape of response; with roots and jumps only if `abrupt`. The threshold is 0."""
    digits, choices = rng.choice([1, 1, 2, 6]), SLOPES + UNLIMITED_SLOPES if abrupt else SLOPES
    slopes = np.array(choices)[rng.integers(len(choices), size=inputs)]
    may_be_root = abrupt & (slopes[:, 0] <= 0) & (slopes[:, 1] >= 0)
    exponent = np.where(may_be_root, rng.choice([1, 1, 0.5, 0.8], inputs), 1)
    is_log = rng.random(inputs) < 0.2
    low = np.where(is_log, 1, rng.choice([0, 0, -2, 10.0], inputs))
    ranges = np.column_stack([low, low + np.where(is_log, 9, rng.choice([1, 1, 2, 0.5], inputs))])
    points = (low + rng.uniform(-0.05, 1.1, (count, inputs)) * np.ptp(ranges, axis=1)).round(digits)
    tolerance = rng.choice([0, 0, 0.1, 0.3])

    # A sum of one admissible function of each input, at times as steep as allowed.
    tilts = np.clip(rng.choice([-2, -0.5, 0, 0.5, 2], inputs), *slopes.T)

    def response(at):
        steps = np.where(is_log, np.log10(np.where(is_log, at, 1)), at - low)
        return np.where(exponent < 1, steps.clip(min=0) ** exponent, steps) @ tilts

    values = response(points) + rng.choice([0, 0.5, 1], count) * tolerance
    ends = np.vstack([points, *(np.where(tilts * sign > 0, *ranges.T) for sign in (1, -1))])
    taken = np.append(values, response(ends))
    limits = taken.min() - rng.choice([0, 0.2, np.inf, np.inf]), taken.max() + rng.choice([0, 0.2, np.inf, np.inf])
    return Problem(
        points,
        values,
        ranges=ranges,
        slopes=slopes,
        exponent=exponent,
        scale=["log" if log else "linear" for log in is_log],
        setting_error=rng.choice([0, 0.05], inputs, p=[0.9, 0.1]),
        limits=limits if limits[0] < limits[1] else (limits[0], limits[1] + 1),
        tolerance=tolerance,
        threshold=0,
    )


def random_shaped_problem(seed, inputs, abrupt=False):
    rng = np.random.default_rng(seed)
    draft = shaped_data(rng, inputs, rng.integers(9), abrupt)
    floor, ceiling = heights(draft, grid(draft, 5))
    bottom = floor.min() if floor.min() > -UNLIMITED else min(ceiling.min(), 0) - 1
    top = ceiling.max() if ceiling.max() < UNLIMITED else max(floor.max(), 0) + 1
    digits = rng.choice([1, 2, 6])
    threshold = round(bottom + rng.choice([0, rng.uniform(-0.05, 0.5)], p=[0.1, 0.9]) * (top - bottom), digits)
    if len(draft.values) and rng.random() < 0.2:
        threshold = rng.choice(draft.values)
    mean = min(top, round(threshold + rng.uniform(-0.05, 0.7) * (top - threshold), digits))
    at_most = max(mean, bottom) + rng.choice([0, 0.2]) if rng.random() < 0.2 else None
    problem = draft.replace(
        threshold=threshold, mean_at_least=mean if rng.random() < 0.9 else None, mean_at_most=at_most
    )
    return reflected(problem) if rng.random() < 0.3 else problem


def shaped_problems(*input_counts, abrupt=False):
    return st.builds(random_shaped_problem, seeds, st.sampled_from(input_counts), st.just(abrupt))


def problems(*input_counts):
    return st.builds(random_problem, seeds, st.sampled_from(input_counts))


def reflected(problem):
    least, most = (None if mean is None else -mean for mean in (problem.mean_at_most, problem.mean_at_least))
    return problem.replace(
        values=-problem.values,
        threshold=-problem.threshold,
        fails="above",
        mean_at_least=least,
        mean_at_most=most,
        limits=(-problem.limits[1], -problem.limits[0]),
        **({} if problem.slopes is None else {"slopes": -problem.slopes[:, ::-1]}),
    )
