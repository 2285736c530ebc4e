"""The life of a shot in a study: accepted, then recorded or withdrawn. Each step gives a new study."""

import math
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import replace

import numpy as np

from louq_core.analysis.planning.rig import Settings
from louq_core.analysis.planning.split import planning_records
from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.study.cells import Cell
from louq_core.study.parts import Shot
from louq_core.study.results import Result
from louq_core.study.study import Study

# The cell of a shot that was fired and gave nothing begins with these words.
NO_RESULT = "no result"
_LONGEST_REASON = 300
_SHOT_NAME = re.compile(r"N(?P<number>\d{1,9})")


def accepted(study: Study, shots: Iterable[tuple[Floats, float | None]]) -> Study:
    """Add pending shots, each a setting and its predicted outcome. They are named N1, N2, ..."""
    numbered = enumerate(shots, _last_shot_number(study) + 1)
    new = [Shot(f"N{number}", tuple(map(float, x)), predicted) for number, (x, predicted) in numbered]
    return study.with_plan(shots=(*study.plan.shots, *new))


def with_log_split(study: Study) -> Study:
    """Set a part of the log aside for planning. From then on those records are not counted."""
    return with_records_seen(study, {position + 1 for position in planning_records(study.problem)})


def with_records_seen(study: Study, numbers: Set[int]) -> Study:
    """The study with these of its log's records, counted from 1, among those that were planned from."""
    if study.log is None or numbers <= study.log.planned_from:
        return study
    return replace(study, log=replace(study.log, planned_from=study.log.planned_from | frozenset(numbers)))


def _last_shot_number(study: Study) -> int:
    names = [*study.row_ids, *(shot.id for shot in study.plan.shots)]
    return max((int(match["number"]) for match in map(_SHOT_NAME.fullmatch, names) if match), default=0)


def check_settable(study: Study, x: Floats) -> None:
    """Raise `BadInput` unless the rig can fire at `x`, and it repeats no pending shot."""
    settings = Settings(study.problem, study.rig)
    if not settings.allows(x):
        nearest = ", ".join(
            f"{part.short_name} = {value:.10g}"
            for part, value in zip(study.inputs, settings.nearest(x[None])[0], strict=True)
        )
        raise BadInput(
            f"That setting is outside the ranges, or the rig cannot make it. One nearby that it can: {nearest}."
        )
    pending = np.reshape(study.rig.pending, (-1, len(x)))
    if len(settings.unused(x[None], pending)) == 0:
        raise BadInput("A shot at that setting is pending already.")


def find_shot(study: Study, name: str) -> Shot:
    for shot in study.plan.shots:
        if shot.id == name:
            return shot
    raise BadInput(f'There is no planned shot "{name}".')


def _with_shot(study: Study, changed: Shot) -> Study:
    return study.with_plan(shots=tuple(changed if shot.id == changed.id else shot for shot in study.plan.shots))


def withdrawn(study: Study, name: str, withdraw: bool = True) -> Study:
    """Abandon a pending shot or retract a result, or take that back. Nothing is deleted."""
    shot = find_shot(study, name)
    if shot.position is None:
        return _with_shot(study, replace(shot, abandoned=withdraw))
    return study.with_row_used(shot.position, not withdraw)


def recorded(
    study: Study, name: str, value: float | Result, *, x: Sequence[float] | None = None, error: float | None = None
) -> Study:
    """Enter a shot's result as a row of the table, even if it contradicts the assumptions.

    `x` is the setting as fired. With a column of errors, the default `error` is the largest so far.
    """
    result = value if isinstance(value, Result) else Result(value)
    if not math.isfinite(result.value):
        raise BadInput(f"The result of {name} must be a number.")
    if study.plain_cells and result != Result(result.value):
        raise BadInput(
            f"This study reads its cells as format 1 does, where {result.as_cell()} is no result. Upgrade it."
        )
    outcome = [result.as_cell()]
    if study.output.error_column is not None:
        default = 0.0 if result.error else float(study.stated_problem.error.max(initial=0))
        outcome.append(default if error is None else error)
    return _with_row(study, name, x, outcome)


def recorded_without_result(study: Study, name: str, reason: str = "", *, x: Sequence[float] | None = None) -> Study:
    """Enter a shot that gave no result, as a row with no number. No plan proposes its setting again."""
    words = " ".join(reason.split())[:_LONGEST_REASON]
    outcome: list[Cell] = [f"{NO_RESULT} [{words}]" if words else NO_RESULT]
    if study.output.error_column is not None:
        outcome.append("")
    return _with_row(study, name, x, outcome)


def _with_row(study: Study, name: str, x: Sequence[float] | None, outcome: list[Cell]) -> Study:
    """`outcome` holds the cell of the response, and that of its error if the study has a column for it."""
    shot = find_shot(study, name)
    fired = shot.x if x is None else tuple(x)
    cells: dict[int, Cell] = dict(zip(study.used_columns, [*fired, *outcome], strict=True))
    if study.id is not None:
        cells.setdefault(study.column(study.id), name)
    row = len(study.table.rows) if shot.position is None else shot.position
    study = study.with_cells(row, cells).with_row_used(row, True)
    return _with_shot(study, replace(shot, x=fired, row=row + 1, abandoned=False))
