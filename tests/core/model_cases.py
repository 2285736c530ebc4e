"""Seeded problems with a model on the box [1, 2]^K, and their envelopes on a grid, straight from the definitions."""

import itertools
from typing import NamedTuple

import numpy as np

from louq_core import Problem

INF = np.inf
# Each formula beside the same function in NumPy, and a limit on its slope along each input.
FORMULAS = {
    1: [
        ("0.5 * sin(7 * x1)", lambda x: 0.5 * np.sin(7 * x[0]), 3.5),
        ("x1^2 - 2.6 * x1", lambda x: x[0] ** 2 - 2.6 * x[0], 1.4),
        ("2 * abs(x1 - 1.4) - 1 / x1", lambda x: 2 * np.abs(x[0] - 1.4) - 1 / x[0], 3),
        ("max(1.3, x1)^1.5 - 2", lambda x: np.maximum(1.3, x[0]) ** 1.5 - 2, 2.2),
    ],
    2: [
        ("x1 * x2 / 2 - 1", lambda x: x[0] * x[1] / 2 - 1, 1),
        ("0.4 * sin(4 * x1) + log(x2)", lambda x: 0.4 * np.sin(4 * x[0]) + np.log(x[1]), 1.6),
        ("(x1 - x2)^2 - 0.3 * x1", lambda x: (x[0] - x[1]) ** 2 - 0.3 * x[0], 2.3),
        ("min(x1, 3.2 - x2)", lambda x: np.minimum(x[0], 3.2 - x[1]), 1),
    ],
}
SLOPES = [(-INF, INF), (-4, 4), (-1, 1), (-0.4, 0.6), (0, INF), (-INF, 0.3), (0.2, 1.5), (-2, -0.1), (0, 0)]


class Case(NamedTuple):
    """The grid's `points` (M, K), with Y⁻ and Y⁺ there. They are off by `error` at most, toward the outside.

    `crossing` is how far the limits on the grid are from fitting each other. Above 0, no response is admissible.
    """

    problem: Problem
    points: np.ndarray
    least: np.ndarray
    greatest: np.ndarray
    crossing: float
    error: float


def rise(problem, ends, starts):
    total = np.zeros((len(ends), len(starts)))
    for axis, (least, greatest) in enumerate(problem.slope_limits):
        scale = np.log10 if problem.scale[axis] == "log" else np.asarray
        steps = scale(ends[:, axis, None]) - scale(starts[:, axis])
        slopes = np.where(steps > 0, greatest, np.where(steps < 0, -least, 0))
        total += slopes * np.abs(steps) ** problem.exponent[axis]
    return total


def seeded_case(seed, inputs, cells):
    """Every kind of knowledge of the response is drawn, so many cases contradict themselves."""
    rng = np.random.default_rng([seed, inputs])
    text, function, steepest = FORMULAS[inputs][seed % len(FORMULAS[inputs])]
    points = np.array(list(itertools.product(np.linspace(1, 2, cells + 1), repeat=inputs)))
    model, on_difference = function(points.T), rng.random() < 0.5
    slopes = [SLOPES[rng.integers(len(SLOPES))] for _ in range(inputs)]
    rows = points[rng.integers(len(points), size=rng.integers(4))]
    if len(rows) and rng.random() < 0.3:
        rows[0, 0] = 2.2
    low, high = np.quantile(model, [0.15, 0.85])
    problem = Problem(
        rows,
        function(rows.T) + rng.normal(0, 0.08, len(rows)),
        ranges=[(1, 2)] * inputs,
        slopes=slopes,
        threshold=np.quantile(model, rng.uniform(0.2, 0.8)),
        fails=["below", "above"][rng.integers(2)],
        tolerance=rng.choice([0, 0, 0.1]),
        error=rng.choice([0, 0.05]),
        relation=rng.choice(["=", "=", "=", "<=", ">="], len(rows)).tolist(),
        limits=(rng.choice([-INF, low]), rng.choice([INF, INF, high])),
        scale=rng.choice(["linear", "linear", "log"], inputs).tolist(),
        exponent=[rng.choice([1, 1, 1, 0.7]) if least <= 0 <= greatest else 1 for least, greatest in slopes],
        model={
            "formula": text,
            "error": rng.choice([0.15, 0.3, 0.6, INF if on_difference else 1]),
            "slopes_of": "difference" if on_difference else "response",
        },
    )
    least, greatest, crossing = _on_grid(problem, function, points)
    finite = np.abs(np.where(np.isfinite(slopes), slopes, 0)).max(axis=1)
    error = float(np.sum(steepest / cells + finite * (1 / cells) ** problem.exponent))
    return Case(problem, points, least, greatest, crossing, error)


def _on_grid(problem, function, points):
    """Each limit at each point and row, carried to every point along the slopes."""
    model, allowed, tolerance = function(points.T), problem.model.error, problem.tolerance
    taken, taken_at_rows = (model, function(problem.points.T)) if problem.model.on_difference else (0, 0)
    low = np.maximum(model - allowed, problem.limits[0]) - taken
    high = np.minimum(model + allowed, problem.limits[1]) - taken
    relation = np.array(problem.relation, dtype=str)
    row_low = np.where(relation == "<=", -INF, problem.values - problem.error)
    row_high = np.where(relation == ">=", INF, problem.values + problem.error)
    at_rows = function(problem.points.T)
    from_model = np.maximum(row_low - at_rows, at_rows - row_high).max(initial=-INF) - allowed

    sources = np.vstack([points, problem.points])
    lows, highs = np.append(low, row_low - taken_at_rows), np.append(high, row_high - taken_at_rows)
    rises = rise(problem, sources, sources) + tolerance
    least, greatest = (lows[:, None] - rises).max(axis=0), (highs + rises).min(axis=1)
    crossing = max(
        from_model, (low - high).max(), (least[np.isfinite(highs)] - highs[np.isfinite(highs)]).max(initial=-INF)
    )
    return np.maximum(least[: len(low)], low) + taken, np.minimum(greatest[: len(low)], high) + taken, float(crossing)


def chances(case, weights, eased=0.0):
    """The weight of the grid's points that are sure to fail, and that can, with the threshold `eased` to fail."""
    problem = case.problem
    if problem.fails == "below":
        sure, able = case.greatest <= problem.threshold + eased, case.least <= problem.threshold + eased
    else:
        sure, able = case.least >= problem.threshold - eased, case.greatest >= problem.threshold - eased
    return float(weights @ sure), float(weights @ able)
