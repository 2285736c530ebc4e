"""Settings that stand for service, to choose what to show or to try first. No bound rests on them."""

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem

# Not the seed of the draws behind a sampled statement, which nothing else may see.
_SEED = 11
# So many values of cones take about a twentieth of a second.
_CONE_VALUES = 4_000_000
_LEAST_COUNT = 64
# Of an input whose distribution is not known, this share of the settings lies at each end, where the worst tends to be.
_AT_EACH_END = 0.1


def affordable_count(problem: Problem, count: int) -> int:
    """So many settings, or fewer for a long table, so that the envelopes at all of them take a blink."""
    return min(count, max(_LEAST_COUNT, _CONE_VALUES // max(1, len(problem.values))))


def shown_records(problem: Problem) -> Floats:
    """The log's records (n, K). Once some are set aside for planning, only those: no shot may aim at the others."""
    if problem.log is None:
        return np.zeros((0, len(problem.names)))
    return problem.log[list(problem.planned_from)] if problem.planned_from else problem.log


def service_settings(problem: Problem, count: int) -> Floats:
    """Seeded settings (count, K): from the log, or else an input's distribution, or else all over its range."""
    rng, rises = np.random.default_rng(_SEED), problem.rises
    settings = np.empty((count, len(problem.names)))
    for axis, marginal in enumerate(problem.marginals()):
        levels = (rng.permutation(count) + 0.5) / count
        if marginal is None:
            ends = rises.coordinate(axis, problem.ranges[axis])
            settings[:, axis] = rises.value(axis, np.interp(levels, [_AT_EACH_END, 1 - _AT_EACH_END], ends))
        else:
            settings[:, axis] = marginal.quantiles(levels)
    if len(records := shown_records(problem)):
        drawn = records[np.resize(rng.permutation(len(records)), count)]
        settings = np.where(np.isnan(drawn), settings, drawn)
    return np.asarray(settings.clip(*problem.ranges.T))
