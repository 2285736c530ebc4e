"""The study file's [data] section: a table, inline or in a file of its own, and which of its rows count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from louq_core.errors import BadInput
from louq_core.files.limits import read_file
from louq_core.files.tables.reader import ReadOptions, read_table
from louq_core.study.cells import INTEGER_LIMIT, Cell, converted
from louq_core.study.names import did_you_mean, unique
from louq_core.study.notes import Note
from louq_core.study.parts import Filter
from louq_core.study.table import Table, check_shape


@dataclass(frozen=True)
class DataSection(ReadOptions):
    """The section's keys. `rows` and `filter` hold cells of any type, and are checked when they are used."""

    file: str | None = None
    columns: tuple[str, ...] | None = None
    units: tuple[str, ...] | None = None
    rows: Any = None
    lines: tuple[int, ...] | None = None
    id: str | None = None
    filter: Any = None
    exclude: tuple[int | str, ...] = ()


def table_of(data: DataSection, wanted: Sequence[str], folder: Path | None) -> tuple[Table, Sequence[Note]]:
    """The table, which should have the `wanted` columns. With no `folder`, it may not be in another file."""
    if data.file is None:
        return _inline_table(data, wanted), ()
    if folder is None:
        raise BadInput(
            f'This study keeps its rows in another file, "{data.file}", and an uploaded study may not read files. '
            "Open it with louq serve FILE and save it from there, which puts the rows inside."
        )
    if any(inline is not None for inline in (data.columns, data.rows, data.units, data.lines)):
        raise BadInput("[data] has both a file and inline columns or rows. Keep one of them.")
    reading = read_table(read_file(folder / data.file), data, wanted)
    return reading.table, reading.notes


def _inline_table(data: DataSection, wanted: Sequence[str]) -> Table:
    if data.columns is None and data.rows:
        raise BadInput("[data] has rows but no columns. Add columns = [...] with their names.")
    columns = unique(wanted if data.columns is None else data.columns)
    rows = [] if data.rows is None else data.rows
    if not isinstance(rows, list):
        raise BadInput("rows in [data] must be a list of rows, such as [[0.5, 1.2], [0.7, 1.4]].")
    check_shape(len(rows), len(columns))
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(columns):
            raise BadInput(f"Row {number} in [data] must be a list of {len(columns)} values, one for each column.")
    table = Table.of(columns, [[_cell(value, data.decimal) for value in row] for row in rows])
    units, lines = data.units or table.units, data.lines or table.lines
    if len(units) != len(columns) or len(lines) != len(rows):
        raise BadInput("In [data], units needs one entry for each column, and lines one for each row.")
    return replace(table, units=units, lines=lines)


def _cell(value: object, decimal: str | None = None) -> Cell:
    """A TOML value as a cell. All but text and ordinary numbers, such as a date or nan, becomes text."""
    if isinstance(value, str):
        return converted(value, decimal) if decimal else value
    if type(value) is float and math.isfinite(value):
        return value
    if type(value) is int and abs(value) < INTEGER_LIMIT:
        return value
    return str(value)


def filter_of(data: DataSection) -> Filter:
    if data.filter is None:
        return ()
    if not isinstance(data.filter, dict):
        raise BadInput('filter in [data] must pair columns with values, such as { alloy = "A" }.')
    rules = []
    for name, allowed in data.filter.items():
        values = allowed if isinstance(allowed, list) else [allowed]
        rules.append((name, tuple(map(_cell, values))))
    return tuple(rules)


def excluded_rows(data: DataSection, row_ids: Sequence[str]) -> frozenset[int]:
    """The numbers, from 1, of the rows that are excluded by id or by number."""
    numbers = {name: number for number, name in enumerate(row_ids, 1)}
    for row in data.exclude:
        if isinstance(row, str) and row not in numbers:
            raise BadInput(f'exclude names the row "{row}", but no row has that id.{did_you_mean(row, numbers)}')
    return frozenset(numbers[row] if isinstance(row, str) else row for row in data.exclude)
