"""Where the table is among a file's records: its header, a row of units, the body and a footer."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_OTHER_LINES
from louq_core.files.tables.cells import Cell, as_text, converted, is_number, row_likeness
from louq_core.files.tables.records import Record
from louq_core.study.names import folded, matches

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "nd", "n d", "missing"}
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/°%²³^].*|-|units?:?|[kmcnµμMG]?(?:m|s|g|N|Pa|J|W|V|A|Hz|l|L|bar|mol|K)[23]?"
    r"|in|inch(?:es)?|ft|mil|deg(?:rees?)?\s?[CF]?|rad|sec|min|h|hr|days?|weeks?|rpm|psi|ksi|lbf?|ppm|dB|C|F"
)
_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|totale|sum|summe|somme|suma|gesamt|mean|average|avg|mittelwert|moyenne|media|median"
    r"|min|max|minimum|maximum|std|stdev|std dev|sd|standard deviation|variance|count)\s?:?"
)
_RULE = re.compile(r"[-=_:+|* ]{3,}")


@dataclass(frozen=True)
class Layout:
    """`header` is None for a table of bare numbers. `named` says that it holds every wanted name.

    `likeness` says how much the body looks like data.
    """

    header: Record | None
    units: Record | None
    body: list[Record]
    notes: list[str]
    named: bool
    likeness: float


def find_layout(records: list[Record], wanted: Sequence[str] = (), header_line: int | None = None) -> Layout:
    records = [record for record in records if not _RULE.fullmatch("".join(map(str, record.cells[:50])))]
    start = records[: 2 * MAX_OTHER_LINES]
    numbers = [{k for k, cell in enumerate(record.cells) if is_number(cell)} for record in start]
    likeness, votes = [row_likeness(record.cells) for record in start], defaultdict[int, float](float)
    for found, weight in zip(numbers, likeness, strict=True):
        for k in found:
            votes[k] += weight
    columns = {k for k, vote in votes.items() if 2 * vote > sum(likeness)}
    is_row = [len(found & columns) >= max(2, len(columns) / 2) for found in numbers]

    at = _named_header(start, wanted)
    named = at is not None
    if header_line is not None:
        at = next((n for n, record in enumerate(records) if record.line == header_line), None)
        if at is None:
            raise BadInput(f"Line {header_line} is empty or past the end, so it cannot be the header.")
    elif at is None:
        at = _likely_header(start, columns, is_row)

    first = at + 1 if at is not None else is_row.index(True) if any(is_row) else len(records)
    above, body = records[: first - (at is not None)], records[first:]
    header = None if at is None else records[at]
    units = body.pop(0) if header and body and _holds_units(body[0]) else None
    end = _end_of_body(body, header, columns)
    notes = [f"{_lines(above)} above the table: not read."] if above else []
    if end < len(body):
        shown = " ".join(as_text(cell) for cell in body[end].cells if cell != "")[:40]
        notes.append(f'{_lines(body[end:])} below the table ("{shown}"): taken as a footer, and not read.')
    return Layout(header, units, body[:end], notes, named, sum(likeness[first:]))


def _lines(records: list[Record]) -> str:
    first, last = records[0].line, records[-1].line
    return f"Line {first}" if first == last else f"Lines {first} to {last}"


def _named_header(records: list[Record], wanted: Sequence[str]) -> int | None:
    """The first record that holds each wanted name in a cell of its own, and is followed by numbers if any are."""
    if not wanted:
        return None
    hint = folded(wanted[0]).split(" ")[0][:3]
    found = []
    for n, record in enumerate(records[:MAX_OTHER_LINES]):
        names = [as_text(cell) for cell in record.cells]
        if hint in folded(" ".join(names)) and all(places := [matches(name, names) for name in wanted]):
            found.append(n)
            following = (row.cells[places[0][0] :][:1] for row in records[n + 1 : n + 4])
            if any(is_number(cell) for cells in following for cell in cells):
                return n
    return found[0] if found else None


def _holds_names(record: Record, columns: set[int]) -> bool:
    """Whether it has a name of its own over each column of numbers, but perhaps for an index."""
    names = [record.cells[k] if k < len(record.cells) else "" for k in sorted(columns)]
    words = {cell for cell in names if isinstance(cell, str) and not is_number(cell) and folded(cell) not in _MISSING}
    blank = sum(cell == "" for cell in names)
    return len(words) >= max(2, (len(names) + 1) // 2) and blank <= max(1, len(names) // 4)


def _holds_units(record: Record) -> bool:
    cells = [as_text(cell) for cell in record.cells if cell != ""]
    units = sum(bool(_UNIT.fullmatch(cell[:40])) and folded(cell) not in _MISSING for cell in cells)
    return 0 < len(cells) <= 2 * units + 1 and units > 0 and not any(is_number(cell) and cell != "1" for cell in cells)


def _likely_header(records: list[Record], columns: set[int], is_row: list[bool]) -> int | None:
    """The first record of names that heads a fair part of the rows."""
    heads: dict[int, int] = {}
    for n, record in enumerate(records):
        if is_row[n] and heads:
            heads[next(reversed(heads))] += 1
        elif not is_row[n] and _holds_names(record, columns) and not (n - 1 in heads and _holds_units(record)):
            heads[n] = 0
    most = max(heads.values(), default=0)
    return next((n for n, count in heads.items() if count and count >= min(most / 4, 6)), None)


def _end_of_body(body: list[Record], header: Record | None, columns: set[int]) -> int:
    """Where a second table, closing remarks, or rows of totals begin."""
    end = len(body)
    for n in range(1, len(body)):
        after_gap = body[n].line > body[n - 1].line + 1 or sum(cell != "" for cell in body[n - 1].cells) == 1
        if after_gap and header and body[n].cells != header.cells and _holds_names(body[n], columns):
            end = n
            break
    while end:
        cells = [cell for cell in body[end - 1].cells if cell != ""]
        is_remark = len(cells) < 2 and not (is_number(cells[0]) and len(body[end - 1].cells) == len(body[0].cells))
        if not (is_remark or (isinstance(cells[0], str) and _SUMMARY.fullmatch(folded(cells[0])))):
            break
        end -= 1
    return end - _is_total(body[:end], columns)


def _is_total(body: list[Record], columns: set[int]) -> bool:
    """Whether the last row, with no label, is the sum of those above it."""

    def value(record: Record, k: int) -> float:
        cell: Cell = converted(record.cells[k], None) if k < len(record.cells) else ""
        return 0.0 if isinstance(cell, str) else cell

    held = [k for k in columns if len(body) > 4 and value(body[-1], k)]
    return len(held) > 1 and all(
        math.isclose(value(body[-1], k), sum(value(row, k) for row in body[:-1])) for k in held
    )
