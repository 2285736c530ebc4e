"""The paper's protocol in mystic, for SPHIR: an outer evolution, with an inner one to repair candidates."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from mystic.math.discrete import mean_y_norm_wts_constraintsFactory, scenario
from mystic.math.legacydata import dataset
from mystic.solvers import DifferentialEvolutionSolver2
from mystic.strategy import Best1Exp
from mystic.termination import ChangeOverGeneration
from mystic.tools import random_seed

_OUTER_POPULATION, _INNER_POPULATION, _SEED = 32, 40, 0
# Responses are sought from this far under the threshold, so that failing ones are as easy to draw at any threshold.
_ROOM_TO_FAIL, _HIGHEST_RESPONSE = 9.0, 45.0


@dataclass(frozen=True)
class Run:
    """`attained` is the probability of failure in the best admissible scenario, if any was found."""

    attained: float | None
    cpu_seconds: float
    wall_seconds: float


class _Over(Exception):
    """Ends both evolutions from inside."""


def candidate_ranges(problem, support):
    """The low and the high ends of a candidate: each input's weights, then its positions, and last the responses."""
    ranges = []
    for atoms, span in zip(support, problem.ranges.tolist(), strict=True):
        least_weight = 1.0 if atoms == 1 else 0.0
        ranges += [(least_weight, 1.0)] * atoms
        ranges += [span] * atoms
    ranges += [(problem.threshold - _ROOM_TO_FAIL, _HIGHEST_RESPONSE)] * math.prod(support)
    return [low for low, _ in ranges], [high for _, high in ranges]


def run_mystic(problem, support, *, goal, cpu_limit):
    """Search until a scenario fails as often as `goal`, the search stalls, or `cpu_limit` seconds are spent."""
    low, high = candidate_ranges(problem, support)
    shots, slopes = dataset(), problem.lipschitz.tolist()
    shots.load(list(map(tuple, problem.points.tolist())), problem.values.tolist())
    shots.lipschitz = slopes
    # mystic allows its cutoff twice over, so half the tolerance poses the same problem.
    cutoff = problem.tolerance / 2 + 1e-9
    impose_mean = mean_y_norm_wts_constraintsFactory((problem.mean_at_least, 0.0), support)
    cpu_start, wall_start, best = time.process_time(), time.perf_counter(), None

    def with_mean(candidate):
        reached = best is not None and best >= goal
        if reached or time.process_time() - cpu_start > cpu_limit:
            raise _Over
        return impose_mean(list(candidate))

    def fits(trial):
        return trial.short_wrt_data(shots, tol=cutoff) and trial.short_wrt_self(slopes, tol=cutoff)

    def repaired(candidate):
        trial = scenario().load(with_mean(candidate), support)
        if not fits(trial):
            trial.set_feasible(
                shots, cutoff=cutoff, bounds=(low, high), constraints=with_mean, tol=1e-9, npop=_INNER_POPULATION
            )
        return trial.flatten(all=True)

    def cost(candidate):
        nonlocal best
        trial = scenario().load(list(candidate), support)
        if not (fits(trial) and trial.mean_value() >= problem.mean_at_least - 1e-9):
            return np.inf
        failing = trial.pof_value(lambda value: value - problem.threshold)
        if best is None or failing > best:
            best = failing
        return -failing

    random_seed(_SEED)
    solver = DifferentialEvolutionSolver2(len(low), _OUTER_POPULATION)
    solver.SetRandomInitialPoints(low, high)
    solver.SetStrictRanges(low, high)
    solver.SetEvaluationLimits(10**5, 10**8)
    solver.SetConstraints(repaired)
    with suppress(_Over):
        solver.Solve(
            cost,
            termination=ChangeOverGeneration(1e-6, 100),
            strategy=Best1Exp,
            CrossProbability=0.9,
            ScalingFactor=0.9,
        )
    return Run(best, time.process_time() - cpu_start, time.perf_counter() - wall_start)
