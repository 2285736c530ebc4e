"""The part of a service log that shots may be aimed at.

Shots that are aimed at a record make it likelier to pass than a fresh one. So the planner sees only the records in
`planned_from`, and the sampled statement counts only the others.
"""

import numpy as np

from louq_core.knowledge.problem import Problem

# One record in so many is planned from, up to a number that is plenty to aim at.
_ONE_IN, _MOST_RECORDS = 3, 2000
_SEED = 1


def aims_at_log(problem: Problem) -> bool:
    """Service conditions come first, since they lead to a proof. A log must have a record to spare."""
    if problem.log is None or problem.has_service:
        return False
    return bool(problem.planned_from) or len(problem.log) >= _ONE_IN


def needs_split(problem: Problem) -> bool:
    return aims_at_log(problem) and not problem.planned_from


def planning_records(problem: Problem) -> tuple[int, ...]:
    """The positions of the records to plan from: those that were before, or else a seeded part of the log."""
    if problem.log is None or not needs_split(problem):
        return problem.planned_from
    count = min(len(problem.log) // _ONE_IN, _MOST_RECORDS)
    return tuple(sorted(np.random.default_rng(_SEED).choice(len(problem.log), count, replace=False).tolist()))


def without_log(problem: Problem) -> Problem:
    return problem if problem.log is None else problem.replace(log=None, planned_from=())
