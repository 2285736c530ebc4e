"""The run sheet: a table of the pending shots, which comes back with their results filled in."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.files.tables.reader import ReadOptions, read_table
from louq_core.study.cells import Cell, as_text
from louq_core.study.names import find_column, folded, matches, unique
from louq_core.study.notes import Note, NoteKind
from louq_core.study.parts import Shot
from louq_core.study.results import Result
from louq_core.study.shots import NO_RESULT, accepted, find_shot, recorded, recorded_without_result
from louq_core.study.study import Study
from louq_core.study.table import Table

# A spreadsheet drops the last digits of a setting. A relative change this small is not worth a note.
_SAME_SETTING = 1e-9
_NOTES_IN_A_REFUSAL = 3


class _Columns(NamedTuple):
    """The names of the sheet's columns. There is one for the `error` only if the study's table has one."""

    shot: str
    inputs: Sequence[str]
    predicted: str
    result: str
    error: str | None


class _Entry(NamedTuple):
    """One row of a filled-in sheet. A number that it lacks is NaN. It `gave_nothing` if it says "no result"."""

    place: str
    name: str
    x: Floats
    result: Result
    error: float
    gave_nothing: bool


def _columns(study: Study) -> _Columns:
    labels = ["shot", *(part.label for part in study.inputs), "predicted", study.output.label]
    if study.output.error_column is None:
        shot, *inputs, predicted, result = unique(labels)
        return _Columns(shot, inputs, predicted, result, None)
    shot, *inputs, predicted, result, error = unique([*labels, study.output.error_column])
    return _Columns(shot, inputs, predicted, result, error)


def run_sheet(study: Study) -> tuple[Sequence[str], list[list[Cell]]]:
    """The columns and rows of the pending shots, with a blank column for the results."""
    columns = _columns(study)
    to_fill = [columns.result] if columns.error is None else [columns.result, columns.error]
    rows: list[list[Cell]] = []
    for shot in study.pending_shots:
        predicted: Cell = "" if shot.predicted is None else float(f"{shot.predicted:.6g}")
        rows.append([shot.id, *shot.x, predicted, *[""] * len(to_fill)])
    return (columns.shot, *columns.inputs, columns.predicted, *to_fill), rows


def read_run_sheet(study: Study, content: bytes, options: ReadOptions | None = None) -> tuple[Study, list[Note]]:
    """Record the results on a filled-in run sheet. A row that is no planned shot is added as a new one."""
    columns = _columns(study)
    reading = read_table(content, options, [columns.shot, *columns.inputs, columns.result])
    notes, count = list(reading.notes), 0
    seen: set[str] = set()
    for entry in _entries(reading.table, columns):
        repeated = entry.name != "" and entry.name in seen
        seen.add(entry.name)
        if (lacking := _lacking_column(entry, columns)) is not None:
            message = f"{entry.place} ({entry.name}) has no number for {lacking}, and was not recorded."
            notes.append(Note(NoteKind.RESULT_MISSING, message, entry.place))
            continue
        if repeated:
            raise BadInput(
                f"{entry.place}: the shot {entry.name} is on the sheet twice. Give the repeat a name of its own."
            )
        if any(shot.id == entry.name for shot in study.plan.shots):
            shot = find_shot(study, entry.name)
            notes += _notes_on_changes(study, shot, entry)
        else:
            study = _with_unplanned_shot(study, entry)
            shot = study.plan.shots[-1]
            message = f"{entry.place} was no planned shot, and was added as {shot.id}."
            notes.append(Note(NoteKind.SHOT_UNPLANNED, message, entry.place))
        if study.status_of(shot) == "retracted" and _earlier_text(study, shot) == _text(entry.result):
            message = f"{entry.place}: this result of {shot.id} was retracted, and stays so."
            notes.append(Note(NoteKind.RESULT_STAYS_RETRACTED, message, entry.place))
            continue
        study = _with_entry(study, shot, entry)
        count += 1
    if not count:
        reasons = " ".join(note.message for note in notes[:_NOTES_IN_A_REFUSAL])
        raise BadInput(f'The run sheet has no results to record. Fill in the column "{columns.result}". {reasons}')
    summary = "Recorded 1 result." if count == 1 else f"Recorded {count} results."
    return study, [Note(NoteKind.RESULTS_RECORDED, summary), *notes]


def _with_entry(study: Study, shot: Shot, entry: _Entry) -> Study:
    if entry.gave_nothing:
        return recorded_without_result(study, shot.id, x=entry.x.tolist())
    error = None if np.isnan(entry.error) else entry.error
    return recorded(study, shot.id, entry.result, x=entry.x.tolist(), error=error)


def _entries(table: Table, columns: _Columns) -> Iterator[_Entry]:
    if not table.rows:
        return
    name_column = find_column(columns.shot, table.columns)
    settings = table.numbers_under(columns.inputs)
    result_column = find_column(columns.result, table.columns)
    results = table.results(result_column)
    errors = np.full(len(table.rows), np.nan)
    if columns.error is not None and matches(columns.error, table.columns):
        errors = table.numbers(find_column(columns.error, table.columns))
    for n, row in enumerate(table.rows):
        name, gave_nothing = as_text(row[name_column]), folded(as_text(row[result_column])) == NO_RESULT
        yield _Entry(table.place(n), name, settings[n], results.of_row(n), float(errors[n]), gave_nothing)


def _lacking_column(entry: _Entry, columns: _Columns) -> str | None:
    for name, value in zip(columns.inputs, entry.x, strict=True):
        if np.isnan(value):
            return name
    return columns.result if np.isnan(entry.result.value) and not entry.gave_nothing else None


def _with_unplanned_shot(study: Study, entry: _Entry) -> Study:
    if not entry.name:
        return accepted(study, [(entry.x, None)])
    return study.with_plan(shots=(*study.plan.shots, Shot(entry.name, tuple(entry.x.tolist()))))


def _earlier_text(study: Study, shot: Shot) -> str | None:
    return None if shot.position is None else _text(study.results.of_row(shot.position))


def _text(result: Result) -> str:
    return f'"{NO_RESULT}"' if np.isnan(result.value) else as_text(result.as_cell())


def _notes_on_changes(study: Study, shot: Shot, entry: _Entry) -> Iterator[Note]:
    """Where the sheet differs from what the study holds about the shot."""
    if not np.allclose(shot.x, entry.x, rtol=_SAME_SETTING, atol=0):
        message = f"{entry.place}: {shot.id} was fired at other settings than planned. The sheet's were recorded."
        yield Note(NoteKind.SETTING_CHANGED, message, entry.place)
    was, now = _earlier_text(study, shot), _text(entry.result)
    if was is not None and was != now:
        message = f"{entry.place}: the result of {shot.id} was {was}, and is now {now}."
        yield Note(NoteKind.RESULT_CHANGED, message, entry.place)
