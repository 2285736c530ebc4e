"""Reading a table from a file as people save them: bytes, then records, a layout, aligned rows and numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_OTHER_LINES, check_size
from louq_core.files.tables.alignment import align
from louq_core.files.tables.columns import convert_columns, results_without_unit, split_unit
from louq_core.files.tables.decoding import decode
from louq_core.files.tables.layout import Layout, find_layout
from louq_core.files.tables.records import DELIMITERS, Record, delimited_records
from louq_core.files.tables.result_cells import closed_up, is_datum, marked
from louq_core.files.tables.sheet import Sheet, Workbook, spread_merges
from louq_core.files.tables.spaced import spaced_records
from louq_core.files.tables.workbook import (
    is_workbook,
    note_on_hidden,
    note_on_per_cent,
    notes_on_merges,
    open_workbook,
    without_marks,
)
from louq_core.study.names import did_you_mean, listing, name_and_unit, unique
from louq_core.study.notes import Note, NoteKind
from louq_core.study.table import Table, check_shape

# Each delimiter is tried on this much of the text.
_SAMPLE_CHARACTERS = 300_000
_SAMPLE_LINES = MAX_OTHER_LINES + 200
_LINE_END = re.compile(r"\r*\n|\r")
# Excel takes a first line such as sep=; to name the delimiter.
_DECLARATION = re.compile(r'"?sep=(?P<delimiter>[^"\n])"?[,;]*(?=\n)')


@dataclass(frozen=True)
class ReadOptions:
    """What the user settles where a file is ambiguous. None means: detect it."""

    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_line: int | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise BadInput(f'decimal must be "." or ",", not "{self.decimal}".')
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise BadInput(f'delimiter must be one character, such as ";", not "{self.delimiter}".')


@dataclass(frozen=True)
class Reading:
    """A table, the `form` it was found in, `notes` on all that was skipped or guessed, and the file's `sheets`.

    `hidden` has the positions in the table of the rows that a workbook hides.
    """

    table: Table
    form: str
    notes: tuple[Note, ...]
    sheets: tuple[str, ...] = ()
    hidden: tuple[int, ...] = ()


def read_table(
    content: bytes, options: ReadOptions | None = None, wanted: Sequence[str] = (), *, plain: bool = False
) -> Reading:
    """Read CSV, TSV, space-aligned text or a workbook. The `wanted` column names, if known, help to find the header.

    `plain` reads as a study of format 1 does: "<0.5" is mere text, and a workbook's cells are as stored, not as shown.
    """
    check_size(len(content))
    options = options or ReadOptions()
    if is_workbook(content):
        return _read_workbook(open_workbook(content), options, wanted, plain)
    return _read_text(content, options, wanted, plain)


def _read_text(content: bytes, options: ReadOptions, wanted: Sequence[str], plain: bool) -> Reading:
    text, notes = decode(content, options.encoding, wanted)
    text = _LINE_END.sub("\n", text)
    declared = None
    if declaration := _DECLARATION.match(text):
        declared, text = declaration["delimiter"], text[declaration.end() :]
    delimiter = options.delimiter or declared or _detect_delimiter(text, wanted, options.header_line, plain)
    layout = find_layout(_split(text, delimiter, plain), wanted, options.header_line)
    source = f"Text separated by {DELIMITERS.get(delimiter, delimiter)}"
    return _reading(layout, source, notes, decimal=options.decimal, delimiter=delimiter, plain=plain)


def _split(text: str, delimiter: str, plain: bool) -> list[Record]:
    if delimiter == " ":
        records = spaced_records(text if plain else closed_up(text))
    else:
        records = delimited_records(text, delimiter)
    return records if plain else _with_results_marked(records)


def _with_results_marked(records: list[Record]) -> list[Record]:
    return [Record(line, [marked(cell) for cell in cells]) for line, cells in records]


def _detect_delimiter(text: str, wanted: Sequence[str], header_line: int | None, plain: bool) -> str:
    """The delimiter that shows the wanted names, then gives rows like data, then gives a header."""
    sample = "\n".join(text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES])
    layouts: dict[str, Layout] = {}
    refusals = []
    for delimiter in DELIMITERS:
        if delimiter not in sample:
            continue
        try:
            layouts[delimiter] = find_layout(_split(sample, delimiter, plain), wanted, header_line)
        except BadInput as refusal:
            refusals.append(refusal)
    best_likeness = max((layout.likeness for layout in layouts.values()), default=0)
    if refusals and best_likeness == 0:
        raise refusals[0]

    def merit(delimiter: str) -> tuple[bool, bool, bool]:
        layout = layouts[delimiter]
        return layout.named, layout.likeness >= best_likeness / 2, layout.header is not None

    return max(layouts, key=merit, default=",")


def _read_workbook(book: Workbook, options: ReadOptions, wanted: Sequence[str], plain: bool) -> Reading:
    layouts: dict[str, Layout] = {}
    sheets: dict[str, Sheet] = {}
    refusals = []
    for name in _sheets_to_try(book, options.sheet):
        try:
            sheet = sheets[name] = book.sheet(name, plain=plain)
            records = sheet.records if plain else _with_results_marked(sheet.records)
            # Text is spread only once the body is known, since a merged title or name belongs to no row.
            spread_merges(records, sheet.merges, is_datum)
            layouts[name] = find_layout(records, wanted, options.header_line)
        except BadInput as refusal:
            refusals.append(refusal)
    if wanted:
        fitting = [name for name, layout in layouts.items() if layout.named]
    else:
        fitting = [name for name, layout in layouts.items() if layout.likeness > 0]
    if refusals and not fitting:
        raise refusals[-1]
    if wanted and len(fitting) > 1:
        raise BadInput(
            f'The sheets {listing(fitting)} all have these columns. Choose one: sheet = "{fitting[0]}" under [data].'
        )
    name = fitting[0] if fitting else next(iter(layouts))
    notes = []
    if others := fitting[1:]:
        notes.append(Note(NoteKind.SHEET_GUESSED, f'Sheet "{name}" was read; also there: {listing(others)}.'))
    layout, sheet = layouts[name], sheets[name]
    spread_merges(layout.body, sheet.merges, lambda cell: not is_datum(cell))
    notes += notes_on_merges(layout.body, sheet.merges)
    source = f'Sheet "{name}" of a workbook'
    reading = _reading(layout, source, notes, decimal=options.decimal, delimiter=None, plain=plain)
    if hidden := tuple(row for row, line in enumerate(reading.table.lines) if line in sheet.hidden_lines):
        reading = replace(reading, hidden=hidden, notes=(*reading.notes, note_on_hidden(reading.table, hidden)))
    return replace(reading, sheets=book.names)


def _sheets_to_try(book: Workbook, chosen: str | None) -> Sequence[str]:
    if chosen is None:
        if not book.names:
            raise BadInput("The workbook has no sheet of cells.")
        return book.names
    if chosen not in book.names:
        hint = did_you_mean(chosen, book.names)
        raise BadInput(f'There is no sheet "{chosen}".{hint} The sheets are {listing(book.names)}.')
    return [chosen]


def _reading(
    layout: Layout, source: str, notes: list[Note], *, decimal: str | None, delimiter: str | None, plain: bool
) -> Reading:
    if not layout.body and not layout.named:
        raise BadInput("No table was found. It needs a row of names, then rows with at least two numbers each.")
    names, stated_units, rows = align(layout)
    check_shape(len(rows), len(names))
    columns, units = [], []
    for k, name in enumerate(names):
        _, unit_in_name = name_and_unit(name)
        cells, unit = [row[k] for row in rows], stated_units[k] or unit_in_name
        if per_cent := note_on_per_cent(name or f"column {k + 1}", cells):
            cells, unit, notes = [without_marks(cell) for cell in cells], "%", [*notes, per_cent]
        column, unit = split_unit(cells, unit)
        columns.append(column if plain else results_without_unit(column, unit))
        units.append(unit)
    numbers = convert_columns(names, columns, decimal, delimiter)
    kept = [k for k, name in enumerate(names) if name or any(cell != "" for cell in columns[k])]
    table = Table(
        columns=unique(names[k] or f"column {k + 1}" for k in kept),
        rows=tuple(zip(*(numbers.columns[k] for k in kept), strict=True)),
        units=tuple(units[k] for k in kept),
        lines=tuple(record.line for record in layout.body),
    )
    return Reading(table, _form(source, layout, numbers.decimal_commas), (*notes, *numbers.notes, *layout.notes))


def _form(source: str, layout: Layout, decimal_commas: bool) -> str:
    form = source
    if decimal_commas:
        form += ", with decimal commas"
    form += f"; names on line {layout.header.line}" if layout.header else "; no row of names"
    if layout.units:
        form += f", units on line {layout.units.line}"
    return form + "."
