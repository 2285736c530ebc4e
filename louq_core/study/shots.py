"""The loop of planned shots in a study: accept, export, record, retract. Each step gives a new study."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from louq_core.analysis.planning.rig import Settings
from louq_core.arrays import Floats
from louq_core.bounds.solve import bound, practical_gap
from louq_core.errors import BadInput, InconsistentData, UnreachableMean
from louq_core.files.tables.cells import Cell, as_text
from louq_core.files.tables.reader import ReadOptions, Table, read_table
from louq_core.knowledge.problem import keep_observations
from louq_core.study.names import find_column, matches, unique
from louq_core.study.study import Shot, Study

_HISTORY_SECONDS = 3.0


def accepted(study: Study, shots: Iterable[tuple[Floats, float | None]]) -> Study:
    """Add pending shots, each a setting and its predicted outcome. They are named N1, N2, ..."""
    taken = (re.fullmatch(r"N(\d{1,9})", name) for name in (*study.row_ids, *(shot.id for shot in study.plan.shots)))
    first = 1 + max((int(match[1]) for match in taken if match), default=0)
    new = (Shot(f"N{first + n}", tuple(map(float, x)), predicted) for n, (x, predicted) in enumerate(shots))
    return study.with_plan(shots=(*study.plan.shots, *new))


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
    if not len(settings.unused(x[None], np.reshape(study.rig.pending, (-1, len(x))))):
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
    return (
        _with_shot(study, replace(shot, abandoned=withdraw))
        if shot.row is None
        else study.with_row_used(shot.row - 1, not withdraw)
    )


def recorded(
    study: Study, name: str, value: float, *, x: Sequence[float] | None = None, error: float | None = None
) -> Study:
    """Enter a shot's result as a row of the table, even if it contradicts the assumptions.

    `x` is the setting as fired. With a column of errors, the default `error` is the largest so far.
    """
    shot = find_shot(study, name)
    if not math.isfinite(value):
        raise BadInput(f"The result of {name} must be a number.")
    fired, row = (shot.x if x is None else tuple(x), len(study.table.rows) if shot.row is None else shot.row - 1)
    numbers = (*fired, value, float(study.problem.error.max(initial=0)) if error is None else error)
    cells: dict[int, Cell] = dict(zip(study.used_columns, numbers, strict=False))
    if study.id is not None:
        cells.setdefault(study.column(study.id), name)
    return _with_shot(
        study.with_cells(row, cells).with_row_used(row, True), replace(shot, x=fired, row=row + 1, abandoned=False)
    )


def _sheet_columns(study: Study) -> tuple[str, ...]:
    """The shot, the inputs, the prediction, the result, and perhaps its error."""
    error = [study.output.error] if isinstance(study.output.error, str) else []
    return unique(["shot", *(part.label for part in study.inputs), "predicted", study.output.label, *error])


def run_sheet(study: Study) -> tuple[Sequence[str], list[list[Cell]]]:
    """The pending shots, with a blank column for the results."""
    columns = _sheet_columns(study)
    rows: list[list[Cell]] = [
        [shot.id, *shot.x, "" if shot.predicted is None else float(f"{shot.predicted:.6g}")]
        for shot in study.plan.shots
        if study.status_of(shot) == "pending"
    ]
    return columns, [row + [""] * (len(columns) - len(row)) for row in rows]


def read_run_sheet(study: Study, content: bytes, options: ReadOptions | None = None) -> tuple[Study, list[str]]:
    """Record the results on a filled-in run sheet. A row that is no planned shot is added as a new one."""
    columns, count = _sheet_columns(study), len(study.inputs)
    wanted = [columns[0], *columns[1 : count + 1], columns[count + 2]]
    reading = read_table(content, options, wanted)
    table, notes, done = reading.table, list(reading.notes), 0
    names = [as_text(row[find_column(columns[0], table.columns)]) for row in table.rows]
    numbers = _numbers(table, wanted[1:])
    has_errors = len(columns) > count + 3 and matches(columns[-1], table.columns)
    errors = _numbers(table, columns[-1:])[:, 0] if has_errors else np.full(len(names), np.nan)
    for n, (name, row) in enumerate(zip(names, numbers, strict=True)):
        if np.isnan(row).any():
            notes.append(
                f"{table.place(n)} ({name}) has no number for {wanted[1 + int(np.isnan(row).argmax())]}, and was not"
                " recorded."
            )
            continue
        if name in names[:n] and name:
            raise BadInput(
                f"{table.place(n)}: the shot {name} is on the sheet twice. Give the repeat a name of its own."
            )
        if name not in (shot.id for shot in study.plan.shots):
            study = (
                study.with_plan(shots=(*study.plan.shots, Shot(name, tuple(row[:-1].tolist()))))
                if name
                else accepted(study, [(row[:-1], None)])
            )
            name = study.plan.shots[-1].id
            notes.append(f"{table.place(n)} was no planned shot, and was added as {name}.")
        elif not np.allclose(find_shot(study, name).x, row[:-1], rtol=1e-9, atol=0):
            notes.append(
                f"{table.place(n)}: {name} was fired at other settings than planned. The sheet's were recorded."
            )
        if (shot := find_shot(study, name)).row is not None:
            earlier = study.table.numbers(study.used_columns[count])[shot.row - 1]
            if earlier != row[-1]:
                notes.append(f"{table.place(n)}: the result of {name} was {earlier:.10g}, and is now {row[-1]:.10g}.")
            elif study.status_of(shot) == "retracted":
                notes.append(f"{table.place(n)}: this result of {name} was retracted, and stays so.")
                continue
        study = recorded(
            study, name, float(row[-1]), x=row[:-1].tolist(), error=None if np.isnan(errors[n]) else float(errors[n])
        )
        done += 1
    if not done:
        raise BadInput(
            f'The run sheet has no results to record. Fill in the column "{wanted[-1]}". ' + " ".join(notes[:3])
        )
    return study, [f"Recorded {done} result{'s' * (done != 1)}.", *notes]


def read_candidates(study: Study, content: bytes, options: ReadOptions | None = None) -> tuple[Study, list[str]]:
    """Limit plans to the rows of a table that has a column for each input."""
    reading = read_table(content, options, study.problem.names)
    points = _numbers(reading.table, study.problem.names)
    complete = np.isfinite(points).all(axis=1)
    if not complete.any():
        raise BadInput("The list of candidates has no row with a number for every input.")
    notes = [f"{reading.table.place(int(n))} is left out: it lacks a number." for n in np.flatnonzero(~complete)]
    return study.with_plan(candidates=tuple(map(tuple, points[complete].tolist()))), [*reading.notes, *notes]


def _numbers(table: Table, names: Sequence[str]) -> Floats:
    return np.column_stack([table.numbers(find_column(name, table.columns)) for name in names])


def bound_history(study: Study) -> Iterator[tuple[str | None, float | None]]:
    """The proved bound before any recorded result, then after each, under today's assumptions.

    It is None where the results so far contradict them.
    """
    used, best = study.used_rows, 1.0
    results = sorted(
        (shot.row - 1, shot.id) for shot in study.plan.shots if shot.row is not None and shot.row - 1 in used
    )
    earlier = ~np.isin(used, [row for row, _ in results])
    for row, name in [(-1, None), *results]:
        problem = keep_observations(study.problem, earlier | (used <= row))
        try:
            best = min(best, bound(problem, gap=practical_gap(problem), time_limit=_HISTORY_SECONDS).proved)
            yield name, best
        except (InconsistentData, UnreachableMean):
            yield name, None
