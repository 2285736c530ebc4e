"""The table of observations, whose rows can be switched off and edited."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from louq_app.present.markup import part
from louq_app.present.notes import first_few
from louq_app.present.tables import data_sheet
from louq_app.web import links
from louq_app.web.pages.view import View
from louq_app.web.state.remedies import culprit
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack
from louq_app.web.widgets.table import Control, TableView
from louq_core.errors import InconsistentData
from louq_core.files.tables.cells import Cell, as_text
from louq_core.files.tables.reader import Table
from louq_core.study.study import Filter, Study

_FILTER_VALUES = 200


def use_box(study: Study, row: int) -> Control:
    return Control("check", f"use:{row}", row + 1 not in study.exclude, f"Use row {study.row_ids[row]}")


def clashing_rows(visit: Visit, *, later_only: bool = False) -> set[int]:
    """The positions in the table of the rows that contradict each other, or only the later of each pair."""
    solved = visit.study.current
    pairs = solved.error.pairs if solved and isinstance(solved.error, InconsistentData) else ()
    if solved and (row := culprit(solved.error)) is not None:
        return {int(visit.study.value.used_rows[row])}
    return {int(visit.study.value.used_rows[observation]) for pair in pairs for observation in pair[later_only:]}


class RowFilter(View):
    """Chooses a column, then the one value that rows must have there."""

    def __init__(self, visit: Visit, on_change: Callable[[Filter], object]) -> None:
        super().__init__(visit)
        self._on_change = on_change
        self._column = self.select("Only rows where", {}, None, self._choose_column)
        self._value = self.select("is", {}, None, lambda kept: on_change(((self._column.value, kept),) if kept else ()))
        self.panel = row(self._column, self._value)

    def show(self, table: Table, rules: Filter) -> None:
        self._table = table
        name, kept = rules[0] if rules else ("", ())
        with self.quietly():
            self._column.param.update(
                options={"(all rows)": "", **{column: column for column in (*table.columns, name) if column}},
                value=name,
            )
            self._offer(name, kept)

    def _choose_column(self, name: str) -> None:
        with self.quietly():
            self._offer(name, ())
        if not name:
            self._on_change(())

    def _offer(self, name: str, kept: tuple[Cell, ...]) -> None:
        cells = (
            dict.fromkeys(row[self._table.columns.index(name)] for row in self._table.rows)
            if name in self._table.columns
            else {}
        )
        options = {"(choose)": (), **{as_text(cell) or "(empty)": (cell,) for cell in list(cells)[:_FILTER_VALUES]}}
        options |= {" or ".join(map(as_text, kept)) or "(empty)": kept} if kept else {}
        self._value.param.update(options=options, value=kept, visible=bool(name))


class Data(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = store = visit.study
        self._table, self._notes = TableView("Observations", visit.download, self.guard(self._act)), Html()
        self._filter = self.own(RowFilter(visit, lambda rules: store.change(replace(store.value, filter=rules))))
        self._drawn: object = None
        self.panel = stack(
            row(self._filter.panel, self.buttons({"Add a row": self._add})),
            self._notes,
            self._table.panel,
            style="card",
        )
        self.watch(store, "value solved", self._show)

    def _show(self) -> None:
        study, clashing = self._store.value, clashing_rows(self.visit)
        if self._drawn == (drawn := (study.table, study.exclude, study.filter, study.used_columns, clashing)):
            return
        self._drawn = drawn

        def decorate(row: int, cells: Sequence[Any]) -> tuple[list[Any], str]:
            shown = [
                Control(
                    "text", f"cell:{row},{k}", as_text(cell), f"{study.table.columns[k]} of row {study.row_ids[row]}"
                )
                if k in study.used_columns
                else cell
                for k, cell in enumerate(cells[:-1])
            ]
            style = "clash" if row in clashing else "" if cells[-1] == "used" else "off"
            return [
                use_box(study, row),
                row + 1,
                *shown,
                "contradicts another" if row in clashing else cells[-1],
            ], style

        self._table.show(data_sheet(study), decorate, before=["", "row"])
        self._filter.show(study.table, study.filter)
        self._notes.html = part("text", first_few(study.notes()), "callout")

    def _act(self, name: str, argument: str, value: Any) -> None:
        study = self._store.value
        if name == "use":
            self._store.change(study.with_row_used(int(argument), bool(value)))
        else:
            row, column = map(int, argument.split(","))
            self._store.change(study.with_cells(row, {column: links.number(value) if value.strip() else ""}))

    def _add(self) -> None:
        study = self._store.value
        self._store.change(study.with_cells(len(study.table.rows), {}))
        self._table.turn_to_end()
