"""Random problems with service conditions, and brute forces for them that share no code with the solvers."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.optimize import linprog

from tests.core import brute_force
from tests.core.strategies import random_shaped_problem

# A continuous input stands in as so many points of equal weight, by the number of such inputs.
_POINTS = {0: 1, 1: 600, 2: 100, 3: 24, 4: 12, 5: 8}
_MOST_PAIRED = 2000
TIE = 1e-11


class Planted(NamedTuple):
    """`marginals` (values, weights) that fit the problem. Probabilities under them are right to within `error`."""

    problem: object
    marginals: list
    error: float


def _continuous(rng, low, high, count):
    width, middle = high - low, rng.uniform(low, high)
    keys, law = [
        ({"distribution": "uniform"}, stats.uniform(low, width)),
        ({"distribution": "normal", "mean": middle, "sd": width / 4}, stats.norm(middle, width / 4)),
        ({"distribution": "triangular", "mode": middle}, stats.triang((middle - low) / width, low, width)),
        ({"distribution": "beta", "a": 2, "b": 0.7}, stats.beta(2, 0.7, low, width)),
        (stats.logistic(middle, width / 5), stats.logistic(middle, width / 5)),
    ][rng.integers(5)]
    levels = law.cdf(low) + (np.arange(count) + 0.5) / count * (law.cdf(high) - law.cdf(low))
    return keys, (law.ppf(levels).clip(low, high), np.full(count, 1 / count))


def _atoms(rng, low, high, observed, count):
    """Settings that are often an end of the range, or an observation's own."""
    choices = np.concatenate([[low, high], observed, rng.uniform(low, high, 6)]).clip(low, high)
    values = np.unique(rng.choice(choices, count))
    return values, rng.dirichlet(np.ones(len(values)))


def _facts(rng, values, weights, width):
    """Facts that the distribution fits, most of them only just."""
    mean = float(np.clip(values @ weights, values[0], values[-1]))
    keys = {}
    if rng.random() < 0.7:
        keys["mean"] = mean if rng.random() < 0.6 else [mean - width * rng.choice([0, 0.1]), mean + width * 0.1]
    if rng.random() < 0.6:
        keys["sd_at_most"] = float(np.sqrt(weights @ (values - mean) ** 2)) * rng.choice([1 + 1e-6, 1.5])
    if rng.random() < 0.4 or not keys:
        start, end = np.sort(rng.choice(values, 2)) + rng.choice([0, 0.1]) * width * np.array([-1, 1])
        inside = min(1.0, float(weights[(start <= values) & (values <= end)].sum()))
        keys["shares"] = [{"between": [start, end], rng.choice(["at_least", "at_most"]): inside}]
    return keys


def planted(seed, kinds):
    """One input for each letter of `kinds`: c continuous, v values, f facts, b a bare range. There is no mean."""
    rng = np.random.default_rng(seed)
    problem = random_shaped_problem(seed, len(kinds), abrupt=seed % 2 == 1)
    service, marginals = [], []
    for kind, (low, high), observed in zip(kinds, problem.ranges, problem.points.T, strict=True):
        keys, marginal = None, _atoms(rng, low, high, observed, 1 if kind == "b" else 3)
        if kind == "c" and low < high:
            keys, marginal = _continuous(rng, low, high, _POINTS[kinds.count("c")])
        elif kind == "v":
            keys = {"values": marginal[0].tolist(), "weights": marginal[1].tolist()}
        elif kind == "f":
            keys = _facts(rng, *marginal, high - low)
        service.append(keys)
        marginals.append(marginal)
    problem = problem.replace(service=service, mean_at_least=None, mean_at_most=None)
    if rng.random() < 0.5:
        problem = problem.replace(threshold=_telling_threshold(rng, problem, marginals))
    return Planted(problem, marginals, 2 * kinds.count("c") / _POINTS[kinds.count("c")])


def _telling_threshold(rng, problem, marginals):
    """One that an envelope crosses where the runs are."""
    heights = np.concatenate(brute_force.heights(problem, product(marginals)[0][::7]))
    heights = heights[np.abs(heights) < brute_force.UNLIMITED / 2]
    sign = 1 if problem.fails == "below" else -1
    return round(problem.threshold + sign * rng.choice(heights), 2) if len(heights) else problem.threshold


def product(marginals):
    values, weights = zip(*marginals, strict=True)
    points = np.stack(np.meshgrid(*values, indexing="ij"), axis=-1).reshape(-1, len(values))
    return points, np.stack(np.meshgrid(*weights, indexing="ij"), axis=-1).reshape(points.shape).prod(axis=1)


def chances(problem, marginals):
    """The probabilities that a run is sure to fail, and that it can fail, for independent inputs."""
    points, weights = product(marginals)
    low, high = brute_force.heights(problem, points)
    return weights[high <= -TIE].sum(), weights[low <= -TIE].sum()


def with_planted_mean(case, seed):
    """The problem with the very mean of a response that fails on part of where it can, and how often that fails."""
    rng, problem = np.random.default_rng(seed), case.problem
    points, weights = product(case.marginals)
    if len(points) > _MOST_PAIRED:
        return None
    low, high = brute_force.heights(problem, points)
    slant = points @ rng.normal(size=points.shape[1])
    failing = (low <= -TIE) & (slant <= np.quantile(slant, rng.uniform(0.2, 1)))
    rises = brute_force.rises(problem, points, points[failing]).min(axis=1, initial=np.inf)
    heights = np.minimum(high, problem.tolerance + rises)
    heights = np.where(failing, np.minimum(heights, 0), heights)
    if heights.max() > brute_force.UNLIMITED / 2:
        return None
    # A continuous input's points only stand in for it, so its mean is eased by their spacing.
    height = weights @ heights - case.error * (1 + np.ptp(heights)) - TIE
    sign = 1 if problem.fails == "below" else -1
    return problem.replace(**{problem.mean_key: problem.threshold + sign * height}), weights[failing].sum()


def best_under_facts(problem, axis, marginals, count=400):
    """The greatest probability of being able to fail, over distributions of one input on a grid, by HiGHS."""
    facts, (low, high) = problem.service[axis], problem.ranges[axis]
    grid = np.union1d(np.linspace(low, high, count), marginals[axis][0])
    points, weights = product([(grid, np.ones(len(grid))), *marginals[:axis], *marginals[axis + 1 :]])
    order = np.argsort([axis, *range(axis), *range(axis + 1, len(marginals))])
    can_fail = brute_force.heights(problem, points[:, order])[0] <= -TIE
    worth = (weights * can_fail).reshape(len(grid), -1).sum(axis=1)
    least, greatest = np.clip(facts.mean or (low, high), low, high)
    best = 0.0
    for centre in np.unique(np.linspace(least, greatest, 7)):
        rows = [(grid, greatest), (-grid, -least)]
        if facts.sd_at_most is not None:
            rows.append(((grid - centre) ** 2, facts.sd_at_most**2))
        for share in facts.shares:
            inside = ((share.between[0] <= grid) & (grid <= share.between[1])).astype(float)
            rows += [(inside, share.at_most), (-inside, -share.at_least)]
        matrix, limits = zip(*rows, strict=True)
        tight = {"primal_feasibility_tolerance": 1e-10}
        found = linprog(-worth, A_ub=matrix, b_ub=limits, A_eq=[np.ones(len(grid))], b_eq=[1], options=tight)
        best = max(best, -found.fun) if found.success else best
    return best


def best_coupling(problem, marginals):
    """The greatest probability of being able to fail over every joint distribution with these marginals, by HiGHS."""
    points, _ = product(marginals)
    cells = np.array(list(itertools.product(*(range(len(values)) for values, _ in marginals))))
    rows = [cells[:, axis] == cell for axis, (values, _) in enumerate(marginals) for cell in range(len(values))]
    can_fail = brute_force.heights(problem, points)[0] <= -TIE
    return -linprog(-can_fail.astype(float), A_eq=rows, b_eq=np.concatenate([w for _, w in marginals])).fun
