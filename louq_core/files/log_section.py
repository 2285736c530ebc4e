"""The study file's [service] section: a log of the inputs in service, inline or in a file of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from louq_core.errors import BadInput
from louq_core.files.data_section import TableSection, file_content, inline_table
from louq_core.files.tables.reader import Reading, ReadOptions, read_table
from louq_core.files.tables.workbook import is_workbook, open_workbook
from louq_core.knowledge.service_log import CONFIDENCE
from louq_core.study.log import ServiceLog
from louq_core.study.names import listing, matches
from louq_core.study.notes import Note, NoteKind


@dataclass(frozen=True)
class LogSection(TableSection):
    confidence: float = CONFIDENCE
    planned_from: tuple[int, ...] = ()


def log_of(
    section: LogSection | None, input_names: Sequence[str], folder: Path | None
) -> tuple[ServiceLog | None, Sequence[Note]]:
    """The log, if there is one. With no `folder`, it may not be in another file."""
    if section is None:
        return None, ()
    notes: Sequence[Note] = ()
    if section.file is None:
        table = inline_table(section, input_names, "[service]")
    else:
        reading = read_log(file_content(section, section.file, folder, "[service]"), input_names, section)
        table, notes = reading.table, reading.notes
    return ServiceLog(table, section.confidence, frozenset(section.planned_from)), notes


def read_log(content: bytes, input_names: Sequence[str], options: ReadOptions | None = None) -> Reading:
    """A table that has a column for some of the inputs. Its notes and refusals say that they are about the log."""
    options = options or ReadOptions()
    try:
        if is_workbook(content) and options.sheet is None:
            reading = _only_sheet_with_inputs(content, input_names, options)
        else:
            reading = _table_with_inputs(content, input_names, options)
    except BadInput as cause:
        raise BadInput(f"In the service log: {cause}") from cause
    return replace(reading, notes=tuple(map(_about_the_log, reading.notes)))


def _about_the_log(note: Note) -> Note:
    effect = " Hidden records count like the others." if note.kind == NoteKind.HIDDEN_ROWS else ""
    return replace(note, message=f"In the service log: {note.message}{effect}")


def _table_with_inputs(content: bytes, input_names: Sequence[str], options: ReadOptions) -> Reading:
    """The header names every input, or looks like a header, or, over a single column of numbers, names one input."""
    refusals = []
    for wanted in (input_names, (), *([name] for name in input_names)):
        if len(wanted) == 1 and (column := _one_column(content, wanted[0], options)):
            return column
        try:
            reading = read_table(content, options, wanted)
        except BadInput as refusal:
            refusals.append(str(refusal))
            continue
        if any(matches(name, reading.table.columns) for name in input_names):
            return reading
        refusals.append(f"None of the columns {listing(reading.table.columns)} is an input.")
    raise BadInput(f"{refusals[0]} A log names its columns as the inputs: {listing(input_names)}.")


def _one_column(content: bytes, name: str, options: ReadOptions) -> Reading | None:
    """The text as one column, if `name` has a line to itself. Commas and spaces are then inside the numbers."""
    if options.delimiter is not None or is_workbook(content):
        return None
    try:
        reading = read_table(content, replace(options, delimiter="\t"), [name])
    except BadInput:
        return None
    first, *others = reading.table.columns
    if others or "," in first or not matches(name, [first]):  # "v, time" is two columns, not a name and its unit
        return None
    return replace(reading, form="One column of text.")


def _only_sheet_with_inputs(content: bytes, input_names: Sequence[str], options: ReadOptions) -> Reading:
    """A sheet of past shots names the inputs too, and is no fair draw from service. So no sheet is ever guessed."""
    readings, refusals = {}, []
    for sheet in open_workbook(content).names:
        try:
            readings[sheet] = _table_with_inputs(content, input_names, replace(options, sheet=sheet))
        except BadInput as refusal:
            refusals.append(refusal)
    if len(readings) > 1:
        raise BadInput(f'The sheets {listing(readings)} all name inputs. Choose one: sheet = "…" under [service].')
    if not readings:
        raise refusals[0] if refusals else BadInput("The workbook has no sheet of cells.")
    return next(iter(readings.values()))
