"""Models, with mystic's search in the same run: python -m tests.benchmarks.models"""

import math
import os
import time

from mystic.math.discrete import product_measure
from mystic.solvers import DifferentialEvolutionSolver2
from mystic.strategy import Best1Exp
from mystic.termination import ChangeOverGeneration
from mystic.tools import random_seed

from louq_core import bound
from louq_core.rounding import probability_down, probability_up
from tests.benchmarks.solver import row
from tests.model_problems import (
    FLOOD_MEANS,
    FLOOD_SPREADS,
    IMPACT,
    IMPACT_OBLIQUE,
    IMPACT_UNIFORM,
    impact_area,
    modelled,
    sum_of,
)

# An outer evolution over two atoms for each input, with an inner one that brings the mean within its limits.
_SUPPORT, _POPULATION, _PATIENCE, _LEAST_GAIN = (2, 2, 2), 40, 50, 1e-4
_SEEDS, _CPU_LIMIT = (0, 1, 2), 30.0


class _Over(Exception):
    """Ends the evolution from inside."""


def mystic_search(problem, response, seed):
    """The greatest probability of failure that mystic attains for an exact model, and the CPU seconds that it took."""
    ranges = [span for ends in problem.ranges.tolist() for span in [(0.0, 1.0)] * 2 + [ends] * 2]
    low, high = zip(*ranges, strict=True)
    least, most = problem.mean_at_least, problem.mean_at_most
    start, best = time.process_time(), 0.0

    def with_mean(candidate):
        if time.process_time() - start > _CPU_LIMIT:
            raise _Over
        measure = product_measure().load(list(candidate), _SUPPORT)
        for marginal in measure:
            if marginal.mass == 0:
                marginal.weights = [0.5, 0.5]
            marginal.normalize()
        if not least <= measure.expect(response) <= most:
            atoms = problem.ranges.repeat(2, axis=0).T.tolist()
            measure.set_expect((least + most) / 2, response, atoms, tol=(most - least) / 2, npop=20, maxiter=20)
        return measure.flatten()

    def cost(candidate):
        nonlocal best
        measure = product_measure().load(list(candidate), _SUPPORT)
        is_normal = all(math.isclose(marginal.mass, 1) for marginal in measure)
        if not (is_normal and least <= measure.expect(response) <= most):
            return math.inf
        failing = measure.pof(lambda setting: response(setting) - problem.threshold)
        best = max(best, failing)
        return -failing

    random_seed(seed)
    solver = DifferentialEvolutionSolver2(len(low), _POPULATION)
    solver.SetRandomInitialPoints(low, high)
    solver.SetStrictRanges(low, high)
    solver.SetConstraints(with_mean)
    stop = ChangeOverGeneration(_LEAST_GAIN, _PATIENCE)
    try:
        solver.Solve(cost, termination=stop, strategy=Best1Exp, CrossProbability=0.9, ScalingFactor=0.9)
    except _Over:
        return best, _CPU_LIMIT
    return best, time.process_time() - start


def proved(problem, gap, time_limit=30):
    start = time.process_time()
    result = bound(problem, gap=gap, time_limit=time_limit)
    seconds = time.process_time() - start
    return result, f"{probability_down(result.attained, 6)} to {probability_up(result.proved, 6)} in {seconds:.1f} s"


def beside_mystic(name, problem):
    (_, coarse), (result, fine) = proved(problem, 0.005), proved(problem, 1e-6)
    runs = [mystic_search(problem, impact_area, seed) for seed in _SEEDS]
    if max(attained for attained, _ in runs) > result.proved + 1e-9:
        raise RuntimeError(f"Mystic attains {runs}, above the proved bound of {result.proved}.")
    row(name, coarse, fine, "; ".join(f"{attained:.4f} in {seconds:.0f} s" for attained, seconds in runs))


def main():
    print(f"CPU times, at a load of {os.getloadavg()[0]:.1f}")
    bound(IMPACT, gap=1)
    row("case", "louq, gap 0.005 (target 10 s)", "louq, gap 1e-6", "mystic's search, three seeds")
    row(*["---"] * 4)
    beside_mystic("the impact surrogate", IMPACT)
    beside_mystic("the same at 30°", IMPACT_OBLIQUE)
    print()
    row("harder case", "gap", "louq, within 30 s")
    row(*["---"] * 3)
    row("the impact surrogate, with an error of 0.5", "1e-4", proved(with_error(IMPACT, 0.5), 1e-4)[1])
    row("the impact surrogate, failing at 4 with a mean of 8", "1e-4", proved(high_bar(IMPACT), 1e-4)[1])
    for inputs, gap in ((2, 1e-6), (3, 1e-4), (4, 0.005)):
        row(f"a sum of {inputs} inputs, whose worst case is a whole cube", f"{gap:g}", proved(sum_of(inputs), gap)[1])
    products = modelled("x1 * x2 + x3 * x4 + x5 * x6", 6, threshold=0.5, mean_at_least=2)
    row("a sum of three products, of 6 inputs", "0.005", proved(products, 0.005)[1])
    print()
    with_no_mean()


def with_no_mean():
    uniform = {"distribution": "uniform"}
    normal = [{"distribution": "normal", "mean": mean, "sd": sd} for mean, sd in ((1320, 650), (30, 7.5))]
    ball = modelled("x1^2 + x2^2 + x3^2", 3, threshold=0.64, service=[uniform] * 3)
    wavy = modelled("x1 + 0.3 * sin(7 * x2)", 2, error=0.35, threshold=0.3, service=[uniform] * 2)
    row("case with no mean", "gap", "louq, within 60 s")
    row(*["---"] * 3)
    for name, problem, gap in (
        ("the impact surrogate, uniform inputs", IMPACT_UNIFORM, 1e-3),
        ("the same", IMPACT_UNIFORM, 1e-4),
        ("a ball in three uniform inputs", ball, 1e-3),
        ("the flood model, four distributions", FLOOD_MEANS.replace(service=[*normal, uniform, uniform]), 0.005),
        ("the flood model, four means", FLOOD_MEANS, 0.03),
        ("the flood model, four means and spreads", FLOOD_SPREADS, 0.04),
        ("a wave in two uniform inputs", wavy, 1e-3),
        ("the same, carried along a direction", wavy.replace(slopes=[(0, math.inf)] * 2), 1e-3),
    ):
        row(name, f"{gap:g}", proved(problem, gap)[1])


def with_error(problem, error):
    return problem.replace(model={"formula": problem.model.formula, "error": error})


def high_bar(problem):
    return problem.replace(threshold=4, mean_at_least=8, mean_at_most=None)


if __name__ == "__main__":
    main()
