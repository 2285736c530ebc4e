"""How the bound fell as the results of shots came in."""

from collections.abc import Iterator

import numpy as np

from louq_core.analysis.budget import affordable_steps, budgeted_bound, with_earlier_proof
from louq_core.arrays import Mask
from louq_core.bounds.solve import practical_gap
from louq_core.errors import InconsistentData, UnreachableMean
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import keep_observations
from louq_core.study.study import Study

_STEPS = 120


def bound_history(study: Study) -> Iterator[tuple[str | None, float | None]]:
    """The proved bound before any recorded result, then after each, under today's assumptions.

    Each comes with its shot's name. The bound is None where the results so far contradict the assumptions.
    """
    least = 1.0
    for name, known in _observations_by_step(study):
        problem = keep_observations(study.problem, known)
        try:
            check_consistent(problem)
            result = budgeted_bound(problem, practical_gap(problem), affordable_steps(problem, _STEPS))
        except (InconsistentData, UnreachableMean):
            yield name, None
        else:
            least = with_earlier_proof(problem, result, least).proved
            yield name, least


def _observations_by_step(study: Study) -> Iterator[tuple[str | None, Mask]]:
    """Which observations were there before any shot, and after each shot in the table's order."""
    used = study.used_rows[: len(study.problem.values)]  # none, with the data switched off
    results = sorted((shot.position, shot.id) for shot in study.plan.shots if shot.position is not None)
    results = [(row, name) for row, name in results if row in used]
    before_shots = ~np.isin(used, [row for row, _ in results])
    yield None, before_shots
    for row, name in results:
        yield name, before_shots | (used <= row)
