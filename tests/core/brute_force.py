"""Slow searches written from the definitions. They share no code with the solvers, and approach P̂ from below."""

import itertools

import numpy as np
from scipy.optimize import linprog

# Stands for a height that nothing limits.
UNLIMITED = 1e9


def _sign(problem):
    return 1 if problem.fails == "below" else -1


def _coordinates(problem, points):
    is_log = np.array(problem.scale) == "log"
    return np.where(is_log, np.log10(np.where(is_log, points, 1)), points)


def _slopes(problem):
    """The least and the greatest slope of the height above the threshold."""
    return np.sort(_sign(problem) * problem.slope_limits, axis=1).T


def _terms(problem, steps):
    least, greatest = _slopes(problem)
    return np.where(steps > 0, greatest, np.where(steps < 0, -least, 0)) * np.abs(steps) ** problem.exponent


def rises(problem, first, second):
    """How far the height can rise to each of `first` from each of `second`, before the tolerance."""
    steps = _coordinates(problem, first)[..., :, None, :] - _coordinates(problem, second)[..., None, :, :]
    return _terms(problem, steps).sum(axis=-1)


def _blurs(problem):
    """T + δ, and the greatest change between a recorded setting and the true one."""
    lowest = problem.points - problem.setting_error
    steps = _coordinates(problem, problem.points) - _coordinates(problem, lowest)
    steps = np.where(np.array(problem.scale) == "log", steps, problem.setting_error)
    changes = np.maximum(np.abs(_terms(problem, steps)), np.abs(_terms(problem, -steps)))
    return problem.tolerance + problem.error + changes.sum(axis=1)


def heights(problem, points):
    """The least and greatest admissible height above the threshold, on the safe side."""
    data, blurs = _sign(problem) * (problem.values - problem.threshold), _blurs(problem)
    falls = np.swapaxes(rises(problem, problem.points, points), -1, -2)
    relations = np.array(problem.relation, dtype=str)
    no_floor, no_ceiling = ((relations == side) * 10 * UNLIMITED for side in ("<=", ">=")[:: _sign(problem)])
    low = (data - no_floor - blurs - falls).max(axis=-1, initial=-UNLIMITED)
    high = (data + no_ceiling + blurs + rises(problem, points, problem.points)).min(axis=-1, initial=UNLIMITED)
    # The limits also hold at every other point, and the corners of the box are the ones that press hardest.
    floor, top = np.sort(_sign(problem) * (np.array(problem.limits) - problem.threshold))
    if np.isfinite(problem.limits).any():
        ends, at = _coordinates(problem, problem.ranges.T), _coordinates(problem, points)[..., None, :]
        rise_to = _terms(problem, at - ends).min(axis=-2).clip(max=0).sum(axis=-1)
        rise_from = _terms(problem, ends - at).min(axis=-2).clip(max=0).sum(axis=-1)
        high = np.minimum(high, top + np.minimum(0, problem.tolerance + rise_to))
        low = np.maximum(low, floor - np.minimum(0, problem.tolerance + rise_from))
    return low, high


def grid(problem, count):
    return np.array(list(itertools.product(*(np.linspace(*ends, count) for ends in problem.ranges))))


def two_points(problem, count):
    """The best scenario on any two grid points; None if no point reaches the mean."""
    points, margin = grid(problem, count), _sign(problem) * (problem.mean - problem.threshold)
    low, high = heights(problem, points)
    if high.max() < margin - 1e-12:
        return None
    can_fail = low <= 1e-12
    if margin <= 0 or not can_fail.any():
        return float(can_fail.any())
    failing = np.minimum(high[can_fail], 0)[:, None]
    passing = np.minimum(high, failing + problem.tolerance + rises(problem, points, points[can_fail]).T)
    return float(np.where(passing > margin, (passing - margin) / (passing - failing + 1e-300), 0).max())


def subdiameter(problem, axis, count):
    points = grid(problem, count)
    low, high = heights(problem, points)
    aligned = (np.delete(points, axis, 1)[:, None] == np.delete(points, axis, 1)).all(axis=2)
    return np.minimum(high[:, None] - low, problem.tolerance + rises(problem, points, points))[aligned].max()


def product_search(problem, rng, atoms=2, rounds=40):
    """A random search over product measures with so many atoms for each input. Its best is checked by an LP."""
    inputs, margin = len(problem.ranges), _sign(problem) * (problem.mean - problem.threshold)
    index = np.array(list(itertools.product(range(atoms), repeat=inputs)))
    size = 2 * inputs * atoms + len(index)

    def decode(genes):
        places = genes[:, : inputs * atoms].clip(0, 1).reshape(-1, inputs, atoms)
        shares = genes[:, inputs * atoms : -len(index)].clip(1e-12).reshape(-1, inputs, atoms)
        points = problem.ranges[:, 0] + places[:, range(inputs), index] * np.ptp(problem.ranges, axis=1)
        weights = (shares / shares.sum(axis=2, keepdims=True))[:, range(inputs), index].prod(axis=2)
        low, high = heights(problem, points)
        failing = (genes[:, -len(index) :] > 0.6) & (low <= 0)
        rise = np.where(failing[:, None], problem.tolerance + rises(problem, points, points), 1e9).min(axis=2)
        surplus = (weights * np.minimum(high, np.where(failing, np.minimum(rise, 0), rise))).sum(axis=1) - margin
        return np.where(surplus >= 0, (weights * failing).sum(axis=1), surplus), points, weights, failing

    population = rng.uniform(-0.3, 1.3, (600, size))
    for step in np.geomspace(0.4, 0.003, rounds):
        parents = population[np.argsort(-decode(population)[0])[:30]]
        moves = rng.normal(0, step, (300, size)) * (rng.random((300, size)) < 0.3)
        population = np.vstack([parents, parents[rng.integers(30, size=300)] + moves])
    scores, *parts = decode(population)
    points, weights, failing = (part[scores.argmax()] for part in parts)
    if scores.max() <= 0:
        return 0.0
    if (
        np.abs(heights(problem, points)).max() < UNLIMITED or np.isfinite(problem.lipschitz).all()
    ):  # or it is ill scaled
        assert best_mean(problem, points, weights, failing) >= margin - 1e-6 * (1 + abs(margin))
    return float(scores.max())


def best_mean(problem, points, weights, failing):
    """The greatest mean height of any admissible values on these points, by a linear program."""
    low, high = heights(problem, points)
    first, second = np.nonzero(~np.eye(len(points), dtype=bool))
    differences = np.eye(len(points))[first] - np.eye(len(points))[second]
    allowed = rises(problem, points, points)[first, second] + problem.tolerance
    differences, allowed = differences[allowed < np.inf], allowed[allowed < np.inf]
    ends = np.column_stack([low - 1e-9, np.where(failing, np.minimum(high, 0), high)])
    return -linprog(-weights, A_ub=differences, b_ub=allowed, bounds=ends).fun


def assert_admissible(problem, result):
    witness = result.witness
    changes = np.abs(_terms(problem, np.outer([-1, 1], np.ptp(_coordinates(problem, problem.ranges.T), axis=0))))
    scale = changes.max(axis=0, where=changes < np.inf, initial=0).sum() + problem.tolerance
    slack = 1e-9 * scale + 1e-11 * np.abs(witness.values).max() + 1e-13
    # A root magnifies the rounding of a step that is nearly 0.
    slack += scale * (1e-14 ** problem.exponent[problem.exponent < 1]).sum()
    values = _sign(problem) * (witness.values - problem.threshold)
    low, high = heights(problem, witness.points)
    assert ((problem.ranges[:, 0] <= witness.points) & (witness.points <= problem.ranges[:, 1])).all()
    assert ((low - slack <= values) & ((values <= high + slack) | (high == UNLIMITED))).all()
    assert (
        values[:, None] - values <= rises(problem, witness.points, witness.points) + problem.tolerance + slack
    ).all()
    assert (witness.weights > 0).all()
    assert abs(witness.weights.sum() - 1) < 1e-9
    assert problem.mean_at_least is None or witness.weights @ witness.values >= problem.mean_at_least - slack
    assert problem.mean_at_most is None or witness.weights @ witness.values <= problem.mean_at_most + slack
    assert abs(witness.weights[values <= 0].sum() - result.attained) < 1e-9
    assert result.attained <= result.proved
