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
            noun = "input" if inputs == 1 else "inputs"
            yield f"{inputs} {noun}, response {seed}", truth.problem(start), truth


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


def score(problem):
    """The proved bound. One that ran out of time would count against its design."""
    result = bound(problem)
    assert result.status == "converged", result.status
    return result.proved


def main():
    print(f"| truth | start | {SHOTS} planned | {SHOTS} maximin | {HYPERCUBE_SHOTS} Latin hypercube | loses to |")
    print("|---|---|---|---|---|---|")
    for name, problem, truth in cases():
        ours, spread = (score(design(problem, truth)) for design in (planned, maximin))
        random = np.median([score(hypercube(problem, truth, seed)) for seed in range(SEEDS)])
        losses = [rival for rival, theirs in (("maximin", spread), ("hypercube", random)) if ours > theirs + 1e-4]
        print(
            f"| {name} | {score(problem):.4f} | {ours:.4f} | {spread:.4f} | {random:.4f} | {', '.join(losses)} |",
            flush=True,
        )
    start = time.perf_counter()
    batch = plan(SPHIR, 5)
    seconds = time.perf_counter() - start
    assert len(batch.shots) == 5, batch.note
    print(f"\nA batch of 5 on SPHIR, in one process: {seconds:.2f} s")


if __name__ == "__main__":
    main()
