"""The paper's protocol in mystic, for SPHIR at 1×1×2: an outer evolution, with an inner one to repair candidates."""

import time
from contextlib import suppress

import numpy as np
from mystic.math.discrete import mean_y_norm_wts_constraintsFactory, scenario
from mystic.math.legacydata import dataset
from mystic.solvers import DifferentialEvolutionSolver2
from mystic.strategy import Best1Exp
from mystic.termination import ChangeOverGeneration
from mystic.tools import random_seed

from tests.problems import SPHIR

SHAPE = (1, 1, 2)
_INNER_POPULATION, _RESPONSES = 40, (0.0, 45.0)


class _Over(Exception):
    pass


def time_to_reach(target, seed, cap):
    """Seconds until mystic finds a scenario that fails as often as `target`, or stops; and the best it found."""
    # A candidate lists each input's weights, then its positions, and last the responses.
    ends = [
        end
        for atoms, span in zip(SHAPE, SPHIR.ranges.tolist(), strict=True)
        for end in [(2.0 - atoms, 1.0)] * atoms + [span] * atoms
    ]
    low, high = map(list, zip(*ends, *[_RESPONSES] * int(np.prod(SHAPE)), strict=True))
    shots, slopes = dataset(), SPHIR.lipschitz.tolist()
    shots.load(list(map(tuple, SPHIR.points.tolist())), SPHIR.values.tolist())
    shots.lipschitz = slopes
    # mystic allows its cutoff twice over, so half the tolerance poses the same problem.
    cutoff = SPHIR.tolerance / 2 + 1e-9
    impose_mean = mean_y_norm_wts_constraintsFactory((SPHIR.mean, 0.0), SHAPE)
    start, best = time.perf_counter(), 0.0

    def with_mean(candidate):
        if best >= target or time.perf_counter() - start > cap:
            raise _Over
        return impose_mean(list(candidate))

    def fits(trial):
        return trial.short_wrt_data(shots, tol=cutoff) and trial.short_wrt_self(slopes, tol=cutoff)

    def repaired(candidate):
        trial = scenario().load(with_mean(candidate), SHAPE)
        if not fits(trial):
            trial.set_feasible(
                shots, cutoff=cutoff, bounds=(low, high), constraints=with_mean, tol=1e-9, npop=_INNER_POPULATION
            )
        return trial.flatten(all=True)

    def cost(candidate):
        nonlocal best
        trial = scenario().load(list(candidate), SHAPE)
        if not (fits(trial) and trial.mean_value() >= SPHIR.mean - 1e-9):
            return np.inf
        best = max(best, failing := trial.pof_value(lambda value: value - SPHIR.threshold))
        return -failing

    random_seed(seed)
    solver = DifferentialEvolutionSolver2(len(low), 32)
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
    return time.perf_counter() - start, best
