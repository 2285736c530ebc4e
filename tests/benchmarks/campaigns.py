"""Whole campaigns against a known truth, scored by the proved bound: python -m tests.benchmarks.campaigns"""

import time

import numpy as np
from scipy.stats import qmc

from louq_core import Rig, bound, plan
from louq_core.analysis.planning.batch import Campaign
from louq_core.analysis.synthetic import Hidden
from louq_core.knowledge.problem import add_observation
from tests.problems import SPHIR

SHOTS, HYPERCUBE_SHOTS, SEEDS = 12, 48, 7


def cases():
    design = np.column_stack([SPHIR.points, np.ones(len(SPHIR.values))])
    plane = np.linalg.lstsq(design, SPHIR.values)[0]
    yield "SPHIR, least-squares plane", SPHIR, lambda x: x @ plane[:-1] + plane[-1]
    for inputs in (1, 2, 3):
        for seed in range(3):
            truth = Hidden.drawn(inputs, seed)
            start = np.random.default_rng(seed).random((2 * inputs + 1, inputs))
            yield f"{inputs} input{'s' * (inputs > 1)}, response {seed}", truth.problem(start), truth


def observe(problem, truth, point):
    """The problem with the truth's answer. SPHIR's scatter about its plane can ask for more tolerance."""
    value = float(truth(point))
    needed = np.abs(problem.values - value) - np.abs(problem.points - point) @ problem.lipschitz
    return add_observation(problem.replace(tolerance=max(problem.tolerance, needed.max())), point, value)


def planned(problem, truth):
    for _ in range(SHOTS):
        for shot in plan(problem, 1).shots:
            problem = observe(problem, truth, shot.x)
    return problem


def maximin(problem, truth):
    for _ in range(SHOTS):
        problem = observe(problem, truth, Campaign(problem, Rig()).farthest_shot())
    return problem


def hypercube(problem, truth, seed):
    for point in qmc.scale(qmc.LatinHypercube(len(problem.names), rng=seed).random(HYPERCUBE_SHOTS), *problem.ranges.T):
        problem = observe(problem, truth, point)
    return problem


def main():
    print(f"| truth | start | {SHOTS} planned | {SHOTS} maximin | {HYPERCUBE_SHOTS} Latin hypercube | loses to |")
    print("|---|---|---|---|---|---|")
    for name, problem, truth in cases():
        ours, spread = (bound(design(problem, truth)).proved for design in (planned, maximin))
        random = np.median([bound(hypercube(problem, truth, seed)).proved for seed in range(SEEDS)])
        losses = [rival for rival, score in (("maximin", spread), ("hypercube", random)) if ours > score + 1e-4]
        print(
            f"| {name} | {bound(problem).proved:.4f} | {ours:.4f} | {spread:.4f} | {random:.4f} |"
            f" {', '.join(losses)} |",
            flush=True,
        )
    start = time.perf_counter()
    plan(SPHIR, 5)
    print(f"\nA batch of 5 on SPHIR, in one process: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main()
