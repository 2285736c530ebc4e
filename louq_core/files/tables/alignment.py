"""Records of uneven lengths to names, units and rows that are all of one length."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from louq_core.errors import BadInput
from louq_core.files.tables.layout import Layout
from louq_core.files.tables.records import Record
from louq_core.study.cells import Cell, as_text

_LONGEST_ROW_NUMBER = 9
_Item = TypeVar("_Item")


class Aligned(NamedTuple):
    names: list[str]
    units: list[str]
    rows: list[list[Cell]]


def align(layout: Layout) -> Aligned:
    body = layout.body
    lengths = [_filled_length(record) for record in body]
    names = _names(layout.header) if layout.header else [""] * max(lengths)
    units = [_unit(cell) for cell in layout.units.cells] if layout.units else []
    too_long = [record for record, length in zip(body, lengths, strict=True) if length > len(names)]
    if len(too_long) > len(body) / 2:
        if max(lengths) != len(names) + 1 or not _starts_with_row_numbers(body):
            raise BadInput(
                f"Line {too_long[0].line} and most others have more cells than the {len(names)} names in the header. "
                "Are there commas inside numbers or text? Save the table with semicolons or tabs, or as xlsx."
            )
        names, units = ["", *names], ["", *units]
    width, rows = len(names), []
    for record, length in zip(body, lengths, strict=True):
        cells = record.cells
        if length > width:
            # A row with too many cells may be shifted anywhere. Kept as one text, it is left out and reported.
            cells = [" | ".join(map(as_text, cells))]
        rows.append(_of_width(cells, width))
    return Aligned(names, _of_width(units, width), rows)


def _filled_length(record: Record) -> int:
    """The number of cells up to the last that holds anything."""
    length = len(record.cells)
    while length and record.cells[length - 1] == "":
        length -= 1
    return length


def _names(header: Record) -> list[str]:
    names = [" ".join(as_text(cell).split()) for cell in header.cells]
    if uncommented := names[0].lstrip("# "):
        names[0] = uncommented
    return names


def _unit(cell: Cell) -> str:
    """The unit without its brackets. A dash stands for no unit."""
    unit = as_text(cell).strip("()[] ")
    return unit if unit.strip("-") else ""


def _of_width(cells: Sequence[_Item], width: int) -> list[_Item | str]:
    """`cells`, cut short or filled up with empty ones."""
    return [*cells[:width], *[""] * (width - len(cells))]


def _starts_with_row_numbers(body: list[Record]) -> bool:
    """Whether each row starts with a rising number. R writes tables so, with no name over that column."""
    firsts = [str(record.cells[0]) for record in body]
    if not all(first.isdecimal() and len(first) <= _LONGEST_ROW_NUMBER for first in firsts):
        return False
    numbers = [int(first) for first in firsts]
    return numbers[0] <= 1 and all(earlier < later for earlier, later in pairwise(numbers))
