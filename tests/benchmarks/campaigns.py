"""Whole campaigns against a known truth, scored by the proved bound: python -m tests.benchmarks.campaigns

Give "mean" or "service" to run one of the two tables alone.
"""

import itertools
import sys
import time

import numpy as np
from scipy.stats import qmc, truncnorm

from louq_core import Problem, Rig, bound, plan
from louq_core.analysis.budget import budgeted_bound
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import gain_maps
from louq_core.analysis.planning.choice import best_shot
from louq_core.analysis.synthetic import Hidden
from louq_core.files.study_file import example
from louq_core.knowledge.problem import add_observation
from tests.problems import SPHIR

SHOTS, HYPERCUBE_SHOTS, SEEDS = 12, 48, 7
RISK, FIRST_SHOTS, SERVICE_SHOTS, SERVICE_HYPERCUBE_SHOTS = 0.002, 6, 40, 400
IN_SERVICE = truncnorm(-0.5 / 0.15, 0.5 / 0.15, 0.5, 0.15)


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


def mean_table():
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


def service_case(inputs, seed, directions):
    """A made-up response that rises with every input, under slopes that are half again as steep as its own."""
    drawn = Hidden.drawn(inputs, seed)
    ripples = drawn.heights @ np.abs(drawn.waves) / 2
    truth = Hidden(np.abs(drawn.tilts) + ripples, drawn.heights / 2, drawn.waves, drawn.phases)
    steepest = 1.5 * (truth.tilts + ripples)
    runs = np.random.default_rng(seed).normal(0.5, 0.15, (1_000_000, inputs))
    runs = runs[((runs >= 0) & (runs <= 1)).all(axis=1)]
    start = qmc.LatinHypercube(inputs, rng=100 + seed).random(FIRST_SHOTS)
    problem = Problem(
        start,
        truth(start),
        ranges=[(0, 1)] * inputs,
        slopes=np.column_stack([np.zeros(inputs) if directions else -steepest, steepest]),
        threshold=np.quantile(truth(runs), RISK),
        service=[{"distribution": "normal", "mean": 0.5, "sd": 0.15}] * inputs,
    )
    return problem, truth


def with_shots(problem, truth, points):
    points = np.vstack([problem.points, points])
    return problem.replace(points=points, values=truth(points))


def service_score(problem):
    """The bracket on the worst case after a fixed number of steps, or once it is within 1%."""
    result = budgeted_bound(problem, 1e-7, 150, lambda attained, proved: proved - attained <= 0.01 * proved)
    return result.attained, result.proved


def service_row(inputs, directions, seed):
    """A win counts only if the plan's proved bound is no higher than what the hypercube's worst case attains."""
    problem, truth = service_case(inputs, seed, directions)
    spread = qmc.LatinHypercube(inputs, rng=seed).random(SERVICE_HYPERCUBE_SHOTS)
    at_least, theirs = service_score(with_shots(problem, truth, spread))
    for _ in range(SERVICE_SHOTS):
        problem = with_shots(problem, truth, best_shot(Campaign(problem, Rig()), None))
    _, ours = service_score(problem)
    met = "yes" if ours <= at_least else "within the bracket" if ours <= theirs else "no"
    slopes = "rising" if directions else "either way"
    return f"| {inputs} | {slopes} | {seed} | {ours:.5f} | {at_least:.5f} to {theirs:.5f} | {met} |"


def service_table():
    print(f"| inputs | slopes | response | {SERVICE_SHOTS} planned | {SERVICE_HYPERCUBE_SHOTS} Latin hypercube | met |")
    print("|---|---|---|---|---|---|")
    for case in itertools.product((2, 3, 4), (False, True), range(3)):
        print(service_row(*case), flush=True)
    service_times()


def service_times():
    study, start = example("sphir-service"), time.process_time()
    campaign = Campaign(study.problem, study.rig, study.question.acceptable)
    next(gain_maps(campaign, best_shot(campaign, None), [2, 1], proved=False))
    mapped = time.process_time()
    plan(study.problem, 5, rig=study.rig, acceptable=study.question.acceptable)
    seconds = time.process_time() - mapped
    print(f"\nsphir-service, in CPU time: the first map {mapped - start:.2f} s, a batch of 5 {seconds:.2f} s")


def main(tables=("mean", "service")):
    for name in tables:
        {"mean": mean_table, "service": service_table}[name]()
        print()


if __name__ == "__main__":
    main(sys.argv[1:] or ("mean", "service"))
