"""The choice of which rows count, by their value in one column."""

from collections.abc import Callable

from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import row
from louq_core.study.cells import Cell, as_text
from louq_core.study.parts import Filter
from louq_core.study.table import Table

_MOST_VALUES = 200


class RowFilter(View):
    """Chooses a column, then the one value that rows must have there."""

    def __init__(self, visit: Visit, on_change: Callable[[Filter], object]) -> None:
        super().__init__(visit)
        self._on_change = on_change
        self._column = self.select("Only rows where", {}, None, self._choose_column)
        self._value = self.select("is", {}, None, self._choose_values)
        self.panel = row(self._column, self._value)

    def show(self, table: Table, rules: Filter) -> None:
        self._table = table
        name, allowed = rules[0] if rules else ("", ())
        # A study file may spell the column otherwise than the table does.
        columns = {column: column for column in (*table.columns, name) if column}
        with self.quietly():
            self._column.param.update(options={"(all rows)": "", **columns}, value=name)
            self._offer(name, allowed)

    def _choose_column(self, name: str) -> None:
        with self.quietly():
            self._offer(name, ())
        if not name:
            self._on_change(())

    def _choose_values(self, allowed: tuple[Cell, ...]) -> None:
        if allowed:
            rule = (self._column.value, allowed)
            self._on_change((rule,))
        else:
            self._on_change(())

    def _offer(self, name: str, allowed: tuple[Cell, ...]) -> None:
        options: dict[str, tuple[Cell, ...]] = {"(choose)": ()}
        for cell in self._distinct_cells(name)[:_MOST_VALUES]:
            options[_label((cell,))] = (cell,)
        if allowed:
            options[_label(allowed)] = allowed
        self._value.param.update(options=options, value=allowed, visible=bool(name))

    def _distinct_cells(self, name: str) -> list[Cell]:
        if name not in self._table.columns:
            return []
        column = self._table.columns.index(name)
        return list(dict.fromkeys(cells[column] for cells in self._table.rows))


def _label(values: tuple[Cell, ...]) -> str:
    return " or ".join(map(as_text, values)) or "(empty)"
