"""Slow searches written from the definitions. They share no code with the solvers, and approach P̂ from below."""

import itertools

import numpy as np
from scipy.optimize import linprog


def _sign(problem):
    return 1 if problem.fails == "below" else -1


def rises(problem, first, second):
    """How far the response can rise to each of `first` from each of `second`, before the tolerance."""
    return (np.abs(first[..., :, None, :] - second[..., None, :, :]) * problem.lipschitz).sum(axis=-1)


def heights(problem, points):
    """The least and greatest admissible height above the threshold, on the safe side."""
    room = rises(problem, points, problem.points) + problem.tolerance + problem.error
    data = _sign(problem) * (problem.values - problem.threshold)
    return (data - room).max(axis=-1, initial=-1e9), (data + room).min(axis=-1, initial=1e9)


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
    passing = np.minimum(high, failing + problem.tolerance + rises(problem, points[can_fail], points))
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
        surplus = (weights * np.minimum(high, np.where(failing, 0, rise))).sum(axis=1) - margin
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
    assert best_mean(problem, points, weights, failing) >= margin - 1e-6 * (1 + abs(margin))
    return float(scores.max())


def best_mean(problem, points, weights, failing):
    """The greatest mean height of any admissible values on these points, by a linear program."""
    low, high = heights(problem, points)
    first, second = np.nonzero(~np.eye(len(points), dtype=bool))
    differences = np.eye(len(points))[first] - np.eye(len(points))[second]
    allowed = rises(problem, points, points)[first, second] + problem.tolerance
    ends = np.column_stack([low - 1e-9, np.where(failing, np.minimum(high, 0), high)])
    return -linprog(-weights, A_ub=differences, b_ub=allowed, bounds=ends).fun


def assert_admissible(problem, result):
    witness = result.witness
    slack = (
        1e-9 * (np.ptp(problem.ranges, axis=1) @ problem.lipschitz + problem.tolerance)
        + 1e-11 * np.abs(witness.values).max()
        + 1e-13
    )
    values = _sign(problem) * (witness.values - problem.threshold)
    low, high = heights(problem, witness.points)
    assert ((problem.ranges[:, 0] <= witness.points) & (witness.points <= problem.ranges[:, 1])).all()
    assert ((low - slack <= values) & (values <= high + slack)).all()
    assert (
        values[:, None] - values <= rises(problem, witness.points, witness.points) + problem.tolerance + slack
    ).all()
    assert (witness.weights > 0).all()
    assert abs(witness.weights.sum() - 1) < 1e-9
    assert problem.mean_at_least is None or witness.weights @ witness.values >= problem.mean_at_least - slack
    assert problem.mean_at_most is None or witness.weights @ witness.values <= problem.mean_at_most + slack
    assert abs(witness.weights[values <= 0].sum() - result.attained) < 1e-9
    assert result.attained <= result.proved
