"""Which of a table's columns are the inputs, the output, the rows' names and the errors."""

import re
from dataclasses import dataclass

from louq_core.errors import BadInput
from louq_core.study.cells import is_number
from louq_core.study.names import folded, name_and_unit
from louq_core.study.parts import Filter
from louq_core.study.table import Table

_ID = re.compile(r"(?:\w+ )?(?:id|no|nr|number|index)|shot|run|test|trial|sample|specimen|rownames|column 1|#")
_ERROR = re.compile(r"(?:.* )?(?:err|error|uncertainty|sigma|±|\+/)(?: .*)?")
_ROWS_SAMPLED = 500
_FEWEST_MEASURED = 2  # an input and the output
_DISTINCT_PERCENT = 90  # a few rows may share a name


@dataclass(frozen=True)
class Roles:
    """Which columns are what, and which rows count."""

    inputs: tuple[str, ...]
    output: str
    id: str | None = None
    error: str | None = None
    filter: Filter = ()


def guess_roles(table: Table) -> Roles:
    """The last column of numbers is the output, and the others are inputs, but for a counter or an error."""
    numeric = _numeric_columns(table)
    ids = [name for column, name in enumerate(table.columns) if _names_rows(table, column, numeric)]
    measured = [name for name in numeric if name not in ids]
    last = table.columns[-1]
    if last not in numeric and last not in ids and any(is_number(row[-1]) for row in table.rows):
        measured.append(last)  # results that are mostly still to come
    error = next((name for name in measured[_FEWEST_MEASURED:] if _is_called_error(name)), None)
    measured = [name for name in measured if name != error]
    if len(measured) < _FEWEST_MEASURED:
        raise BadInput("The table needs at least two columns of numbers: an input and the output.")
    y_is_response = "y" in measured and "x" not in measured and "z" not in measured
    output = "y" if y_is_response else measured[-1]
    # A column that is called an id is preferred, and then one of text.
    row_id = min(ids, key=lambda name: (not _is_called_id(name), name in numeric), default=None)
    return Roles(tuple(name for name in measured if name != output), output, row_id, error)


def _numeric_columns(table: Table) -> list[str]:
    """The columns in which most filled cells are numbers."""
    numeric = []
    for column, name in enumerate(table.columns):
        filled = [row[column] for row in table.rows[:_ROWS_SAMPLED] if row[column] != ""]
        if sum(map(is_number, filled)) > len(filled) / 2:
            numeric.append(name)
    return numeric


def _names_rows(table: Table, column: int, numeric: list[str]) -> bool:
    """Whether the column's cells are nearly all distinct, and are text, a counter, or whole numbers called an id."""
    name, cells = table.columns[column], [row[column] for row in table.rows]
    if 100 * len(set(cells)) < _DISTINCT_PERCENT * len(cells):
        return False
    if name not in numeric:
        return "" not in cells
    if len(numeric) <= _FEWEST_MEASURED:
        return False
    if column == 0 and cells[:3] in ([0, 1, 2], [1, 2, 3]) and all(type(cell) is int for cell in cells):
        return True
    return _is_called_id(name) and not any(isinstance(cell, float) for cell in cells)


def _is_called_id(name: str) -> bool:
    return bool(_ID.fullmatch(folded(name)))


def _is_called_error(name: str) -> bool:
    bare, _ = name_and_unit(name)
    return bool(_ERROR.fullmatch(folded(bare)))
