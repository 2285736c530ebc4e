"""Records, which are lines cut into cells, and cutting text into them at a delimiter."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_OTHER_LINES
from louq_core.files.tables.result_cells import is_datum
from louq_core.study.cells import Cell
from louq_core.study.table import check_shape

# In order of preference: a comma or a space may also be part of a number.
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# A row holds at least an input and the output.
FEWEST_NUMBERS = 2
# A file's form is judged by this many lines, which reach well past the longest preamble.
OPENING_LINES = 2 * MAX_OTHER_LINES
_GUARDED_TEXT = re.compile(r"'[=+\-@0-9]")


class Record(NamedTuple):
    """The cells on a `line` of the file, or a row of the sheet, counted from 1."""

    line: int
    cells: list[Cell]

    @property
    def filled_cells(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    def cell(self, column: int) -> Cell:
        """The cell in a column, which is empty past the record's end."""
        return self.cells[column] if column < len(self.cells) else ""


def holds_numbers(cells: Sequence[Cell]) -> bool:
    """Whether there are enough numbers for a row."""
    return sum(map(is_datum, cells)) >= FEWEST_NUMBERS


def row_likeness(cells: Sequence[Cell]) -> float:
    """How much a line looks like a row of data, and not like prose with a number or two in it."""
    numbers = sum(map(is_datum, cells))
    if numbers < FEWEST_NUMBERS:
        return 0.0
    return numbers**2 / (len(cells) - cells.count(""))


def filled(records: Iterable[Record]) -> list[Record]:
    """The records that hold anything. Stops with a refusal as soon as there are too many."""
    kept: list[Record] = []
    widest = 0
    for record in records:
        if record.cells.count("") < len(record.cells):
            kept.append(record)
            widest = max(widest, len(record.cells))
            check_shape(len(kept), widest, other_lines=MAX_OTHER_LINES)
    return kept


def delimited_records(text: str, delimiter: str) -> list[Record]:
    """The records of `text`, whose lines end in a bare newline."""
    # A stray quotation mark is an error, or swallows the rows after it. Each line is then read by itself.
    with suppress(csv.Error):
        records = filled(_delimited(io.StringIO(text), delimiter, strict=True))
        if not _swallowed_rows(records, delimiter):
            return records
    try:
        return filled(_line_by_line(text, delimiter))
    except csv.Error as cause:
        raise BadInput(f"The file is not a table: {cause}.") from cause


def _line_by_line(text: str, delimiter: str) -> Iterator[Record]:
    for number, line in enumerate(io.StringIO(text), 1):
        has_stray_quote = line.count('"') % 2 == 1
        balanced = line.replace('"', "") if has_stray_quote else line
        for record in _delimited([balanced], delimiter, strict=False):
            yield Record(number, record.cells)


def _delimited(lines: Iterable[str], delimiter: str, *, strict: bool) -> Iterator[Record]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    for cells in reader:
        yield Record(line, [tidy(cell) for cell in cells])
        line = reader.line_num + 1


def tidy(cell: str) -> str:
    """`cell` without the spaces around it, or the marks that keep it text in a spreadsheet."""
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if _GUARDED_TEXT.match(cell) else cell


def _swallowed_rows(records: list[Record], delimiter: str) -> bool:
    """Whether a quoted cell of several lines holds what looks like a row."""
    multiline = (str(cell) for record in records for cell in record.cells if "\n" in str(cell))
    return any(holds_numbers([part.strip() for part in cell.split(delimiter)]) for cell in multiline)
