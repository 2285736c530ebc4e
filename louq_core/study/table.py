"""A table of cells, and how large it may be."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, cast

import numpy as np
from numpy.typing import NDArray

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.study.cells import Cell, number_in
from louq_core.study.names import find_column
from louq_core.study.results import Relation, Result, result_of

MAX_ROWS = 20_000
MAX_COLUMNS = 1_000
MAX_CELLS = 5 << 20  # what the largest file can hold, at two bytes a cell
NO_LINE = 0


def check_shape(rows: int, columns: int, *, other_lines: int = 0) -> None:
    """Refuse a table that is too large. Up to `other_lines` of the rows may turn out not to belong to it."""
    if rows > MAX_ROWS + other_lines:
        raise BadInput(f"The table has more than the limit of {MAX_ROWS:,} rows. Save only the rows you need.")
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise BadInput(
            f"The table is too wide, at {columns:,} columns: the limits are {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells. Save only the columns you need."
        )


class Results(NamedTuple):
    """The fields of each row's `Result`, each (rows,). A row that has none has the value NaN."""

    values: Floats
    relations: NDArray[np.str_]
    errors: Floats

    def of_row(self, row: int) -> Result:
        return Result(float(self.values[row]), cast(Relation, str(self.relations[row])), float(self.errors[row]))


@dataclass(frozen=True)
class Table:
    """Every row and column that was read, used or not.

    `units` has one entry for each column. `lines` has each row's line in its file, or `NO_LINE`.
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    units: tuple[str, ...]
    lines: tuple[int, ...]
    _numbers: dict[int, Floats] = field(default_factory=dict, init=False, compare=False, repr=False)

    @classmethod
    def of(cls, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Self:
        """A table with no units, which comes from no file."""
        return cls(tuple(columns), tuple(map(tuple, rows)), ("",) * len(columns), (NO_LINE,) * len(rows))

    def place(self, row: int) -> str:
        """Where a user finds the row at this position."""
        line = self.lines[row]
        return f"Row {row + 1}" if line == NO_LINE else f"Line {line}"

    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN for missing values and text."""
        if column not in self._numbers:
            values = [row[column] for row in self.rows]
            for row, cell in enumerate(values):
                if isinstance(cell, str):
                    values[row] = number_in(cell, f"{self.place(row)}, {self.columns[column]}")
            self._numbers[column] = np.array(values, dtype=float)
        return self._numbers[column]

    def results(self, column: int) -> Results:
        """A column read as results: as `numbers`, but a cell such as "<0.5" or "31 ± 2" has its value."""
        values = self.numbers(column).copy()
        relations, errors = np.full(len(values), "=", dtype="<U2"), np.zeros(len(values))
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if (found := result_of(self.rows[row][column])) is not None:
                values[row], relations[row], errors[row] = found
        return Results(values, relations, errors)

    def numbers_under(self, names: Sequence[str]) -> Floats:
        """The values of the named columns, of shape (rows, names)."""
        return np.column_stack([self.numbers(find_column(name, self.columns)) for name in names])

    def with_cells(self, row: int, cells: dict[int, Cell]) -> Self:
        """A copy with some cells of one row changed. The position just past the end adds a row."""
        rows, lines = list(self.rows), self.lines
        if row == len(rows):
            rows.append(("",) * len(self.columns))
            lines = (*lines, NO_LINE)
        check_shape(len(rows), len(self.columns))
        rows[row] = tuple(cells.get(column, cell) for column, cell in enumerate(rows[row]))
        return replace(self, rows=tuple(rows), lines=lines)
