"""A table of cells, and reading one from a file as people save them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.files.limits import MAX_OTHER_LINES, check_shape, check_size
from louq_core.files.tables.cells import Cell, as_text, converted, decimal_marks, number_in, split_unit
from louq_core.files.tables.decoding import decode
from louq_core.files.tables.layout import Layout, find_layout
from louq_core.files.tables.records import DELIMITERS, Record, split_records
from louq_core.files.tables.workbook import Workbook, is_workbook
from louq_core.study.names import did_you_mean, listing, name_and_unit, unique

_SAMPLE = 300_000


@dataclass(frozen=True)
class Table:
    """Every row and column that was read, used or not.

    `units` has one entry for each column. `lines` has each row's line in its file, or 0 if it had none.
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    units: tuple[str, ...]
    lines: tuple[int, ...]
    _numbers: dict[int, Floats] = field(default_factory=dict, init=False, compare=False, repr=False)

    @classmethod
    def of(cls, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Self:
        return cls(tuple(columns), tuple(map(tuple, rows)), ("",) * len(columns), (0,) * len(rows))

    def place(self, row: int) -> str:
        """Where a user finds the row at this position."""
        return f"Line {self.lines[row]}" if self.lines[row] else f"Row {row + 1}"

    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN for missing values and text."""
        if column not in self._numbers:
            self._numbers[column] = np.array(
                [
                    (
                        number_in(cell, f"{self.place(n)}, {self.columns[column]}")
                        if isinstance(cell := row[column], str)
                        else cell
                    )
                    for n, row in enumerate(self.rows)
                ],
                dtype=float,
            )
        return self._numbers[column]

    def with_cells(self, row: int, cells: dict[int, Cell]) -> Self:
        """A copy with some cells of one row changed. The position just past the end adds a row."""
        added = row == len(self.rows)
        check_shape(len(self.rows) + added, len(self.columns))
        old = ("",) * len(self.columns) if added else self.rows[row]
        new = tuple(cells.get(k, cell) for k, cell in enumerate(old))
        return replace(self, rows=(*self.rows[:row], new, *self.rows[row + 1 :]), lines=self.lines + (0,) * added)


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
    """A table, the `form` it was found in, `notes` on all that was skipped or guessed, and the file's `sheets`."""

    table: Table
    form: str
    notes: tuple[str, ...]
    sheets: tuple[str, ...] = ()


def read_table(content: bytes, options: ReadOptions | None = None, wanted: Sequence[str] = ()) -> Reading:
    """Read CSV, TSV, space-aligned text or xlsx. The `wanted` column names, if known, help to find the header."""
    check_size(len(content))
    options = options or ReadOptions()
    if is_workbook(content):
        return _read_workbook(Workbook(content), options, wanted)
    text, notes = decode(content, options.encoding, wanted)
    text = re.sub(r"\r*\n|\r", "\n", text)
    delimiter = options.delimiter
    if declared := re.match(r'"?sep=([^"\n])"?[,;]*(?=\n)', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    delimiter = delimiter or _detect_delimiter(text, wanted, options.header_line)
    layout = find_layout(split_records(text, delimiter), wanted, options.header_line)
    return _reading(
        layout, options.decimal, delimiter, f"Text separated by {DELIMITERS.get(delimiter, delimiter)}", notes
    )


def _detect_delimiter(text: str, wanted: Sequence[str], header_line: int | None) -> str:
    sample = "\n".join(text[:_SAMPLE].split("\n")[: MAX_OTHER_LINES + 200])
    layouts: dict[str, Layout] = {}
    refusals = []
    for delimiter in filter(sample.__contains__, DELIMITERS):
        try:
            layouts[delimiter] = find_layout(split_records(sample, delimiter), wanted, header_line)
        except BadInput as refusal:
            refusals.append(refusal)
    most = max((layout.likeness for layout in layouts.values()), default=0)
    if refusals and not most:
        raise refusals[0]

    def merit(delimiter: str) -> tuple[bool, bool, bool]:
        layout = layouts[delimiter]
        return layout.named, 2 * layout.likeness >= most, layout.header is not None

    return max(layouts, key=merit, default=",")


def _read_workbook(book: Workbook, options: ReadOptions, wanted: Sequence[str]) -> Reading:
    if options.sheet is not None and options.sheet not in book.names:
        raise BadInput(
            f'There is no sheet "{options.sheet}".{did_you_mean(options.sheet, book.names)} The sheets are'
            f" {listing(book.names)}."
        )
    layouts: dict[str, Layout] = {}
    refusals = [BadInput("The workbook has no sheet of cells.")]
    for name in book.names if options.sheet is None else [options.sheet]:
        try:
            layouts[name] = find_layout(book.records(name), wanted, options.header_line)
        except BadInput as refusal:
            refusals.append(refusal)
    fitting = [name for name, layout in layouts.items() if (layout.named if wanted else layout.likeness)]
    if not fitting and (len(refusals) > 1 or not layouts):
        raise refusals[-1]
    if wanted and len(fitting) > 1:
        raise BadInput(
            f'The sheets {listing(fitting)} all have these columns. Choose one: sheet = "{fitting[0]}" under [data].'
        )
    name = (fitting or list(layouts))[0]
    notes = [f'Sheet "{name}" was read; also there: {listing(fitting[1:])}.'] if len(fitting) > 1 else []
    return replace(
        _reading(layouts[name], options.decimal, "", f'Sheet "{name}" of a workbook', notes), sheets=book.names
    )


def _reading(layout: Layout, decimal: str | None, delimiter: str, form: str, notes: list[str]) -> Reading:
    if not layout.body and not layout.named:
        raise BadInput("No table was found. It needs a row of names, then rows with at least two numbers each.")
    names, units, rows = _aligned(layout)
    check_shape(len(rows), len(names))
    units = [unit or name_and_unit(name)[1] for name, unit in zip(names, units, strict=True)]
    columns, found_units = zip(
        *(split_unit([row[k] for row in rows], unit) for k, unit in enumerate(units)), strict=True
    )
    marks = [decimal_marks(column) for column in columns]
    shared = set[str]().union(*marks)
    # With no telling number anywhere, 1.234 is plain, except where semicolons hint at decimal commas.
    usual = (
        {"."}
        if delimiter != ";"
        and not any("," in str(cell) for column in columns for cell in column if converted(cell, ",") != cell)
        else set()
    )
    cells = []
    for name, column, own in zip(names, columns, marks, strict=True):
        mark = {decimal} if decimal else own or shared or usual
        meaning = {cell: converted(cell, next(iter(mark)) if len(mark) == 1 else None) for cell in set(column)}
        cells.append([meaning[cell] for cell in column])
        if not (decimal or own) and (
            grouped := next(
                (
                    cell
                    for cell in column
                    if converted(cell, None) == cell != meaning[cell] and isinstance(meaning[cell], int)
                ),
                None,
            )
        ):
            notes.append(
                f'In {name}, "{grouped}" was read as {meaning[grouped]}, going by the decimals in other columns.'
            )

    kept = [k for k, name in enumerate(names) if name or any(cell != "" for cell in cells[k])]
    table = Table(
        columns=unique(names[k] or f"column {k + 1}" for k in kept),
        rows=tuple(zip(*(cells[k] for k in kept), strict=True)),
        units=tuple(found_units[k] for k in kept),
        lines=tuple(record.line for record in layout.body),
    )
    form += ", with decimal commas" * ({decimal} == {","} or (not decimal and shared == {","}))
    form += f"; names on line {layout.header.line}" if layout.header else "; no row of names"
    form += f", units on line {layout.units.line}" if layout.units else ""
    return Reading(table, form + ".", (*notes, *layout.notes))


def _aligned(layout: Layout) -> tuple[list[str], list[str], list[list[Cell]]]:
    """Names, units and rows, all of one length."""
    body = layout.body
    lengths = [max((k + 1 for k, cell in enumerate(cells) if cell != ""), default=0) for _, cells in body]
    names = [" ".join(as_text(cell).split()) for cell in layout.header.cells] if layout.header else [""] * max(lengths)
    units = [as_text(cell).strip("()[] ") for cell in layout.units.cells] if layout.units else []
    names[0] = names[0].lstrip("# ") or names[0]
    if 2 * sum(length > len(names) for length in lengths) > len(body):
        if not _has_row_names(body, lengths, len(names)):
            line = next(record.line for record, length in zip(body, lengths, strict=True) if length > len(names))
            raise BadInput(
                f"Line {line} and most others have more cells than the {len(names)} names in the header. "
                "Are there commas inside numbers or text? Save the table with semicolons or tabs, or as xlsx."
            )
        names, units = ["", *names], ["", *units]
    width = len(names)
    # A row with too many cells may be shifted anywhere. Kept as one text, it is left out and reported.
    rows: list[list[Cell]] = [
        (
            [*cells[:width], *[""] * (width - len(cells))]
            if length <= width
            else [" | ".join(map(as_text, cells)), *[""] * (width - 1)]
        )
        for (_, cells), length in zip(body, lengths, strict=True)
    ]
    return names, [unit.strip("-") and unit for unit in (units + [""] * width)[:width]], rows


def _has_row_names(body: list[Record], lengths: list[int], names: int) -> bool:
    """Whether each row starts with a rising number that the header does not name, as R writes tables."""
    firsts = [str(record.cells[0]) for record in body]
    if max(lengths) != names + 1 or not all(first.isdecimal() and len(first) < 10 for first in firsts):
        return False
    return int(firsts[0]) <= 1 and bool((np.diff(list(map(int, firsts))) > 0).all())
