"""Where the table is among a file's records: its header, a row of units, the body and a footer."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_OTHER_LINES
from louq_core.files.tables.records import FEWEST_NUMBERS, OPENING_LINES, Record, row_likeness
from louq_core.files.tables.result_cells import is_datum
from louq_core.study.cells import as_text, converted
from louq_core.study.names import LONGEST_QUOTE, folded, matches
from louq_core.study.notes import Note, NoteKind

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "nd", "n d", "missing"}
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/°%²³^].*|-|units?:?|[kmcnµμMG]?(?:m|s|g|N|Pa|J|W|V|A|Hz|l|L|bar|mol|K)[23]?"
    r"|in|inch(?:es)?|ft|mil|deg(?:rees?)?\s?[CF]?|rad|sec|min|h|hr|days?|weeks?|rpm|psi|ksi|lbf?|ppm|dB|C|F"
)
_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|totale|sum|summe|somme|suma|gesamt|mean|average|avg|mittelwert|moyenne|media|median"
    r"|min|max|minimum|maximum|std|stdev|std dev|sd|standard deviation|variance|count)\s?:?"
)
_DIVISION_ERROR = "#DIV/0!"  # a spreadsheet's, which has a slash as units do
_RULE = re.compile(r"[-=_:+|* ]{3,}")

# These keep the work on a huge line small.
_CELLS_THAT_SHOW_A_RULE = 50
_LONGEST_UNIT = 40
_LETTERS_OF_HINT = 3
# A header is followed by numbers within this many records, which leaves room for units.
_RECORDS_BEFORE_NUMBERS = 3
# A header of this many rows is taken at once, even if a longer table follows.
_ROWS_OF_A_TABLE = 6
# Among fewer rows, the last may be the sum of the others by chance.
_FEWEST_ROWS_WITH_TOTAL = 5


@dataclass(frozen=True)
class Layout:
    """`header` is None for a table of bare numbers. `named` says that it holds every wanted name.

    `likeness` says how much the body looks like data.
    """

    header: Record | None
    units: Record | None
    body: list[Record]
    notes: list[Note]
    named: bool
    likeness: float


class _Survey(NamedTuple):
    """Which columns hold numbers, and for each record, how much it looks like data and whether it is a row."""

    numeric: set[int]
    likeness: list[float]
    is_row: list[bool]


def find_layout(records: list[Record], wanted: Sequence[str] = (), header_line: int | None = None) -> Layout:
    """The header is on the user's `header_line`, or else holds the `wanted` names, or else looks like one."""
    records = [record for record in records if not _is_rule(record)]
    opening = records[:OPENING_LINES]
    survey = _survey(opening)
    named_at = _named_header(opening, wanted)
    header_at: int | None
    if header_line is not None:
        header_at = _position_of_line(records, header_line)
    elif named_at is not None:
        header_at = named_at
    else:
        header_at = _likely_header(opening, survey)

    if header_at is None:
        first = survey.is_row.index(True) if any(survey.is_row) else len(records)
        header, preamble = None, records[:first]
    else:
        first = header_at + 1
        header, preamble = records[header_at], records[:header_at]
    body, units = records[first:], None
    if header and body and _holds_units(body[0]):
        units = body.pop(0)
    end = _end_of_body(body, header, survey.numeric)
    notes = _notes_on_skipped(preamble, footer=body[end:])
    return Layout(header, units, body[:end], notes, named_at is not None, sum(survey.likeness[first:]))


def _is_rule(record: Record) -> bool:
    return bool(_RULE.fullmatch("".join(map(str, record.cells[:_CELLS_THAT_SHOW_A_RULE]))))


def _survey(records: list[Record]) -> _Survey:
    """A column is numeric by a vote of the records, in which those that look like data weigh most."""
    likeness = [row_likeness(record.cells) for record in records]
    numbers_at = [{k for k, cell in enumerate(record.cells) if is_datum(cell)} for record in records]
    votes = defaultdict[int, float](float)
    for columns, weight in zip(numbers_at, likeness, strict=True):
        for column in columns:
            votes[column] += weight
    majority = sum(likeness) / 2
    numeric = {column for column, vote in votes.items() if vote > majority}
    needed = max(FEWEST_NUMBERS, len(numeric) / 2)
    return _Survey(numeric, likeness, [len(columns & numeric) >= needed for columns in numbers_at])


def _notes_on_skipped(preamble: list[Record], footer: list[Record]) -> list[Note]:
    notes = []
    if preamble:
        place = _place(preamble)
        notes.append(Note(NoteKind.PREAMBLE_SKIPPED, f"{place} above the table: not read.", place))
    if footer:
        place = _place(footer)
        shown = " ".join(map(as_text, footer[0].filled_cells))[:LONGEST_QUOTE]
        message = f'{place} below the table ("{shown}"): taken as a footer, and not read.'
        notes.append(Note(NoteKind.FOOTER_SKIPPED, message, place))
    return notes


def _place(records: list[Record]) -> str:
    first, last = records[0].line, records[-1].line
    return f"Line {first}" if first == last else f"Lines {first} to {last}"


def _position_of_line(records: list[Record], line: int) -> int:
    for position, record in enumerate(records):
        if record.line == line:
            return position
    raise BadInput(f"Line {line} is empty or past the end, so it cannot be the header.")


def _named_header(records: list[Record], wanted: Sequence[str]) -> int | None:
    """The first record that holds each wanted name in a cell of its own, and is followed by numbers if any are."""
    if not wanted:
        return None
    # Matching names is slow, so a record must first show how the first one begins.
    hint = folded(wanted[0]).split(" ")[0][:_LETTERS_OF_HINT]
    found = []
    for position, record in enumerate(records[:MAX_OTHER_LINES]):
        names = [as_text(cell) for cell in record.cells]
        if hint not in folded(" ".join(names)) or not all(matches(name, names) for name in wanted):
            continue
        column = matches(wanted[0], names)[0]
        following = records[position + 1 : position + 1 + _RECORDS_BEFORE_NUMBERS]
        if any(is_datum(later.cell(column)) for later in following):
            return position
        found.append(position)
    return found[0] if found else None


def _holds_names(record: Record, numeric: set[int]) -> bool:
    """Whether it has distinct words over at least half of the numeric columns, and few blanks, as for an index."""
    cells = [record.cell(column) for column in numeric]
    words = {cell for cell in cells if isinstance(cell, str) and not is_datum(cell) and folded(cell) not in _MISSING}
    return len(words) >= max(FEWEST_NUMBERS, len(cells) / 2) and cells.count("") <= max(1, len(cells) // 4)


def _holds_units(record: Record) -> bool:
    """Whether about half of its cells or more are units, and none is a number. "1" is the unit of a ratio."""
    cells = [as_text(cell) for cell in record.filled_cells]
    if any((is_datum(cell) and cell != "1") or cell == _DIVISION_ERROR for cell in cells):
        return False
    units = [cell for cell in cells if _UNIT.fullmatch(cell[:_LONGEST_UNIT]) and folded(cell) not in _MISSING]
    return len(units) >= max(1, len(cells) // 2)


def _likely_header(records: list[Record], survey: _Survey) -> int | None:
    """The first record of names that heads a fair part of the rows."""
    rows_under: dict[int, int] = {}
    latest = None
    for position, record in enumerate(records):
        if survey.is_row[position]:
            if latest is not None:
                rows_under[latest] += 1
        elif _holds_names(record, survey.numeric):
            gives_units_of_latest = latest == position - 1 and _holds_units(record)
            if not gives_units_of_latest:
                latest = position
                rows_under[latest] = 0
    fair_part = min(max(rows_under.values(), default=0) / 4, _ROWS_OF_A_TABLE)
    return next((position for position, count in rows_under.items() if count and count >= fair_part), None)


def _end_of_body(body: list[Record], header: Record | None, numeric: set[int]) -> int:
    """Where a second table, closing remarks, or rows of totals begin."""
    end = _start_of_second_table(body, header, numeric) if header else len(body)
    is_one_column = header is not None and len(header.cells) == 1  # as a service log may be
    while end and _is_remark_or_summary(body[end - 1], width=1 if is_one_column else len(body[0].cells)):
        end -= 1
    if _ends_in_total(body[:end], numeric):
        end -= 1
    return end


def _start_of_second_table(body: list[Record], header: Record, numeric: set[int]) -> int:
    """Where other names follow an empty line or a title; the end of `body` if they never do."""
    for position, (previous, record) in enumerate(pairwise(body), 1):
        set_apart = record.line > previous.line + 1 or len(previous.filled_cells) == 1
        if set_apart and record.cells != header.cells and _holds_names(record, numeric):
            return position
    return len(body)


def _is_remark_or_summary(record: Record, width: int) -> bool:
    first, *others = record.filled_cells
    if isinstance(first, str) and _SUMMARY.fullmatch(folded(first)):
        return True
    is_unfinished_row = is_datum(first) and len(record.cells) == width
    return not others and not is_unfinished_row


def _ends_in_total(body: list[Record], numeric: set[int]) -> bool:
    """Whether the last row, with no label, is the sum of those above it."""
    if len(body) < _FEWEST_ROWS_WITH_TOTAL:
        return False

    def value(record: Record, column: int) -> float:
        cell = converted(record.cell(column), None)
        return 0.0 if isinstance(cell, str) else cell

    *rows, last = body
    summed = [column for column in numeric if value(last, column) != 0]
    if len(summed) < FEWEST_NUMBERS:
        return False
    return all(math.isclose(value(last, column), sum(value(row, column) for row in rows)) for column in summed)
