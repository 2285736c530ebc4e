"""Text to records: lines cut into cells at a delimiter, or at the gaps of space-aligned text."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_OTHER_LINES, check_shape
from louq_core.files.tables.cells import Cell, is_number, row_likeness

# In order of preference: a comma or a space may also be part of a number.
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# A quoted phrase, or a word with the bracketed unit that follows it.
_TOKEN = re.compile(r'"[^"]*"|\S+(?: [(\[][^()\[\]\s]{0,20}[)\]](?!\S))?')


class Record(NamedTuple):
    """The cells on a `line` of the file, or a row of the sheet, counted from 1."""

    line: int
    cells: list[Cell]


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


def split_records(text: str, delimiter: str) -> list[Record]:
    """The records of `text`, whose lines end in a bare newline."""
    if delimiter == " ":
        return filled(_spaced(text))
    try:
        records = filled(_delimited(io.StringIO(text), delimiter, strict=True))
        if not any(
            _swallowed_rows(cell, delimiter) for record in records for cell in record.cells if "\n" in str(cell)
        ):
            return records
    except csv.Error:
        pass
    # A stray quotation mark would swallow the rows after it, so each line is read by itself.
    try:
        return filled(
            Record(number, record.cells)
            for number, line in enumerate(io.StringIO(text), 1)
            for record in _delimited([line.replace('"', "") if line.count('"') % 2 else line], delimiter, strict=False)
        )
    except csv.Error as cause:
        raise BadInput(f"The file is not a table: {cause}.") from cause


def _delimited(lines: Iterable[str], delimiter: str, *, strict: bool) -> Iterator[Record]:
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict), 1
    for cells in reader:
        yield Record(line, [tidy(cell) for cell in cells])
        line = reader.line_num + 1


def tidy(cell: str) -> str:
    """`cell` without the spaces around it, or the marks that keep it text in a spreadsheet."""
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@0123456789") else cell


def _swallowed_rows(cell: Cell, delimiter: str) -> bool:
    return sum(is_number(part.strip()) for part in str(cell).split(delimiter)) >= 2


def _spaced(text: str) -> Iterator[Record]:
    lines = [(number, line.expandtabs().rstrip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    check_shape(len(lines), 1, other_lines=MAX_OTHER_LINES)
    sample = [list(_TOKEN.finditer(line[:20_000])) for _, line in lines[: 2 * MAX_OTHER_LINES]]
    rows = [(tokens, weight) for tokens in sample if (weight := row_likeness([token[0] for token in tokens]))]
    votes = defaultdict[int, float](float)
    for tokens, weight in rows:
        votes[len(tokens)] += weight
    width = max(votes, key=votes.__getitem__, default=0)
    # The first regular lines may belong to a preamble.
    regular = [tokens for tokens, _ in rows if len(tokens) == width]
    regular = regular[len(regular) // 10 :]
    spans = [(min(row[k].start() for row in regular), max(row[k].end() for row in regular)) for k in range(width)]
    aligned = len(regular) > 2 and all(spans[k][1] < spans[k + 1][0] for k in range(width - 1))
    for number, line in lines:
        yield Record(number, [tidy(cell.strip('"')) for cell in _spaced_cells(line, width, spans if aligned else [])])


def _spaced_cells(line: str, width: int, spans: list[tuple[int, int]]) -> list[str]:
    tokens = list(_TOKEN.finditer(line))
    check_shape(1, len(tokens))
    if len(tokens) > width and (tokens[0][0].endswith(":") or tokens[0][0] in "#%"):
        tokens = tokens[1:]  # a label before the header, such as "Data:"
    words, phrases = [token[0] for token in tokens], re.split(r"\s{2,}", line.strip())
    is_row = sum(map(is_number, words)) >= 2
    if not is_row and width in (len(words), len(phrases)):
        return words if len(words) == width else phrases
    if not spans:
        # With nothing to align by, a row of another length cannot be told apart into its columns.
        return words if len(words) == width or not is_row else [line.strip()]
    cells = [""] * (width + 1)
    for token in tokens:
        apart = [max(start - token.end(), token.start() - end) for start, end in spans]
        column = width if token.start() > spans[-1][1] + 1 and cells[width - 1] else apart.index(min(apart))
        cells[column] = f"{cells[column]} {token[0]}".lstrip()
    return words if len(words) == width and not cells[width] and len(phrases) == width else cells
