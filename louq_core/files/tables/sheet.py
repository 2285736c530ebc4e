"""What every kind of workbook gives: a sheet's records, with its hidden rows, merged cells and per cent cells."""

import io
import math
import re
import struct
import warnings
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, Protocol

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_BYTES
from louq_core.files.tables.records import Record, filled, tidy
from louq_core.study.cells import INTEGER_LIMIT, Cell
from louq_core.study.table import MAX_CELLS

_MAX_UNPACKED = 64 << 20
_LAST_ROW = 1 << 20  # in Excel
_MAX_VISITED = 2 * MAX_CELLS  # empty cells count too
# A damaged workbook surfaces as any of these, from deep inside the libraries that read it.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    AssertionError,
    SyntaxError,
    RuntimeError,
    ArithmeticError,
)
# In a number format: quoted text, an escaped or a padding character, and a colour or a condition.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


class PerCent(float):
    """The number that stands before the sign in a cell shown as a percentage."""


class Merge(NamedTuple):
    """A block of merged cells, ends included. Lines count from 1, and columns from 0."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


class Sheet(NamedTuple):
    records: list[Record]
    hidden_lines: frozenset[int] = frozenset()
    merges: Sequence[Merge] = ()


class Workbook(Protocol):
    """`names` lists the sheets, hidden ones last."""

    names: tuple[str, ...]

    def sheet(self, name: str, *, plain: bool) -> Sheet:
        """With `plain`, each cell has the value that is stored, however it is shown."""


@contextmanager
def damage_named(kind: str, *own_errors: type[Exception]) -> Iterator[None]:
    errors: tuple[type[Exception], ...] = (*_DAMAGE, *own_errors)
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions it skips
            yield
    except BadInput:
        raise
    except errors as cause:
        raise BadInput(
            f"The file is not a readable {kind} workbook ({cause}). Save it again as xlsx or CSV."
        ) from cause


def checked_archive(content: bytes) -> zipfile.ZipFile:
    """The zip archive, unless it unpacks to too much. zipfile never hands out more than the declared sizes."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > _MAX_UNPACKED:
        raise BadInput(
            f"The workbook unpacks to {unpacked >> 20} MB, past the limit of {_MAX_UNPACKED >> 20} MB. "
            "Save just the table, as xlsx or CSV."
        )
    return archive


def records_of(rows: Iterable[Record]) -> list[Record]:
    """The rows that hold anything, all of one width."""
    records = filled(_within_limits(rows))
    width = max((len(record.cells) for record in records), default=0)
    return [Record(line, cells + [""] * (width - len(cells))) for line, cells in records]


def _within_limits(rows: Iterable[Record]) -> Iterator[Record]:
    characters = visited = 0
    for line, cells in rows:
        visited += len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        characters += sum(len(str(cell)) + 1 for cell in cells)
        if characters > MAX_BYTES or visited > _MAX_VISITED or line > _LAST_ROW:
            raise BadInput(f"The sheet holds more than the limit of {MAX_BYTES >> 20} MB. Save just the table.")
        yield Record(line, cells)


def stored_cell(value: object) -> Cell:
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < INTEGER_LIMIT:
        return value
    if value is None:
        return ""
    return tidy(str(value).removesuffix(" 00:00:00"))  # a date comes as its midnight


def shown_cell(cell: Cell, number_format: str) -> Cell:
    """A number times 100 if its format shows it so. The decimal point is moved, since 0.07 * 100 is not 7."""
    if isinstance(cell, str) or not _shows_per_cent(number_format, cell < 0):
        return cell
    shown = PerCent(Decimal(repr(cell)).scaleb(2))
    return shown if math.isfinite(shown) else f"{cell}e2%"


@lru_cache(maxsize=256)
def _shows_per_cent(number_format: str, negative: bool) -> bool:
    """A format's second section, if it has one, is for negative numbers."""
    sections = _LITERAL.sub("", number_format).split(";")
    return "%" in sections[1 if negative and len(sections) > 1 else 0]


def spread_merges(records: Sequence[Record], merges: Sequence[Merge], spreads: Callable[[Cell], bool]) -> None:
    """Give every cell of a merged block the value of its first, if that is among the `records` and `spreads`."""
    lines = [record.line for record in records]
    visited = 0
    for merge in merges:
        block = records[bisect_left(lines, merge.first_line) : bisect_right(lines, merge.last_line)]
        if not block or block[0].line != merge.first_line:
            continue
        columns = range(merge.first_column, min(merge.last_column + 1, len(block[0].cells)))
        visited += len(block) * max(len(columns), 1)
        if visited > _MAX_VISITED:
            raise BadInput("The sheet's merged cells overlap. Save it again as xlsx or CSV.")
        if spreads(value := block[0].cell(merge.first_column)):
            for record in block:
                record.cells[columns.start : columns.stop] = [value] * len(columns)
