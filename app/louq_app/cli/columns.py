"""Fitting a table to the terminal. Lines break between words, and never inside a number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

_GAP = 2
# A cell this short stays on one line. A word longer than the other, with no digit in it, may be folded.
_SHORT_CELL, _LONG_WORD = 20, 30


@dataclass(frozen=True)
class _Column:
    header: str
    cells: Sequence[str]

    @property
    def full_width(self) -> int:
        return max(1, *map(cell_len, (self.header, *self.cells)))

    @property
    def least_width(self) -> int:
        words = [word for text in (self.header, *self.cells) for word in text.split()]
        widths = [cell_len(word) if any(map(str.isdigit, word)) else min(cell_len(word), _LONG_WORD) for word in words]
        widths += [min(cell_len(cell), _SHORT_CELL) for cell in self.cells]
        return max(widths, default=0) or 1


def fitted_tables(headers: Sequence[str], rows: Sequence[Sequence[str]], room: int) -> Iterator[Table]:
    """One table, or if its columns do not fit in `room`, several to be set below each other, with rows numbered."""
    columns = [_Column(header, [row[n] for row in rows]) for n, header in enumerate(headers)]
    if _least_room(columns) <= room:
        yield _table(columns, room)
        return
    numbers = _Column("#" if any(headers) else "", [str(n + 1) for n in range(len(rows))])
    if list(columns[0].cells) == numbers.cells:  # the rows are numbered already
        numbers, *columns = columns
    part = [numbers, *columns[:1]]
    for column in columns[1:]:
        if _least_room([*part, column]) > room:
            yield _table(part, room)
            part = [numbers]
        part.append(column)
    yield _table(part, room)


def _least_room(columns: Sequence[_Column]) -> int:
    return sum(_GAP + column.least_width for column in columns)


def _widths(columns: Sequence[_Column], room: int) -> list[int]:
    """Spare room goes first to the columns that need little more to be whole."""
    widths = [column.least_width for column in columns]
    wanted = [column.full_width - width for column, width in zip(columns, widths, strict=True)]
    spare = max(0, room - _least_room(columns))
    for served, n in enumerate(sorted(range(len(columns)), key=wanted.__getitem__)):
        extra = min(wanted[n], spare // (len(columns) - served))
        widths[n] += extra
        spare -= extra
    return widths


def _table(columns: Sequence[_Column], room: int) -> Table:
    widths = _widths(columns, room)
    # With a width of its own, a table overruns a tiny terminal, where Rich would squeeze its columns.
    table = Table(
        box=None,
        padding=(0, 0, 0, _GAP),
        show_header=any(column.header for column in columns),
        width=sum(widths) + _GAP * len(widths),
    )
    for column, width in zip(columns, widths, strict=True):
        table.add_column(Text(column.header), overflow="fold", width=width)
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))
    return table
