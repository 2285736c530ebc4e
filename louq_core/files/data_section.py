"""The study file's [data] section: a table, inline or in a file of its own, and which of its rows count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from louq_core.errors import BadInput
from louq_core.files.limits import read_file
from louq_core.files.tables.reader import Reading, ReadOptions, read_table
from louq_core.files.upgrade import with_results_stored
from louq_core.study.cells import INTEGER_LIMIT, Cell, converted
from louq_core.study.names import did_you_mean, unique
from louq_core.study.parts import Filter
from louq_core.study.table import Table, check_shape


@dataclass(frozen=True)
class TableSection(ReadOptions):
    """The keys that give a table. `rows` holds cells of any type, and is checked when it is used."""

    file: str | None = None
    columns: tuple[str, ...] | None = None
    units: tuple[str, ...] | None = None
    rows: Any = None
    lines: tuple[int, ...] | None = None


@dataclass(frozen=True)
class DataSection(TableSection):
    """`filter` too holds cells of any type."""

    id: str | None = None
    filter: Any = None
    exclude: tuple[int | str, ...] = ()
    plain_cells: bool = False


def reading_of(data: DataSection, wanted: Sequence[str], folder: Path | None, *, plain: bool) -> Reading:
    """The table, which should have the `wanted` columns, the output's last. `plain` reads it as format 1 does.

    With no `folder`, it may not be in another file.
    """
    if data.file is None:
        table = inline_table(data, wanted, "[data]")
        return Reading(table if plain else with_results_stored(table, wanted[-1], data.decimal), "Inline rows.", ())
    return read_table(file_content(data, data.file, folder, "[data]"), data, wanted, plain=plain)


def file_content(section: TableSection, file: str, folder: Path | None, where: str) -> bytes:
    """The bytes of the `file` that a section names, if the study has a `folder` and so may read it."""
    if folder is None:
        raise BadInput(
            f'This study keeps its rows in another file, "{file}", and an uploaded study may not read files. '
            "Open it with louq serve FILE and save it from there, which puts the rows inside."
        )
    if any(inline is not None for inline in (section.columns, section.rows, section.units, section.lines)):
        raise BadInput(f"{where} has both a file and inline columns or rows. Keep one of them.")
    return read_file(folder / file)


def inline_table(section: TableSection, wanted: Sequence[str], where: str) -> Table:
    if section.columns is None and section.rows:
        raise BadInput(f"{where} has rows but no columns. Add columns = [...] with their names.")
    columns = unique(wanted if section.columns is None else section.columns)
    rows = [] if section.rows is None else section.rows
    if not isinstance(rows, list):
        raise BadInput(f"rows in {where} must be a list of rows, such as [[0.5, 1.2], [0.7, 1.4]].")
    check_shape(len(rows), len(columns))
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(columns):
            raise BadInput(f"Row {number} in {where} must be a list of {len(columns)} values, one for each column.")
    table = Table.of(columns, [[_cell(value, section.decimal) for value in row] for row in rows])
    units, lines = section.units or table.units, section.lines or table.lines
    if len(units) != len(columns) or len(lines) != len(rows):
        raise BadInput(f"In {where}, units needs one entry for each column, and lines one for each row.")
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
