"""The table of observations, whose rows can be switched off and edited."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from louq_app.present.markup import part
from louq_app.present.notes import first_few
from louq_app.present.tables import data_sheet
from louq_app.present.words import models
from louq_app.web import links
from louq_app.web.pages.study.row_filter import RowFilter
from louq_app.web.pages.view import View
from louq_app.web.state.remedies import clashing_observations
from louq_app.web.state.typed import typed_result
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack
from louq_app.web.widgets.table import Control, TableView
from louq_core.study import facts
from louq_core.study.cells import Cell, as_text
from louq_core.study.study import Study


def use_box(study: Study, row: int) -> Control:
    return Control("check", f"use:{row}", row + 1 not in study.exclude, f"Use row {study.row_ids[row]}")


def clashing_rows(visit: Visit, *, later_only: bool = False) -> set[int]:
    """The positions in the table of the rows that contradict each other, or only the later of each pair."""
    solved = visit.study.current
    observations = clashing_observations(solved.error, later_only=later_only) if solved else []
    return {int(visit.study.value.used_rows[observation]) for observation in observations}


def _typed_cell(study: Study, column: int, text: str) -> Cell:
    if not text.strip():
        return ""
    if column == study.column(study.output.name) and not study.plain_cells:
        return typed_result(text).as_cell()
    return links.number(text)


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
        notes = first_few(study.notes())
        if facts.DATA in study.off:
            notes.insert(0, "The data are switched off under What we know, so the bound uses none of these rows.")
        drawn = (study.table, study.exclude, study.filter, study.used_columns, study.problem.model, clashing, notes)
        if drawn == self._drawn:
            return
        self._drawn = drawn
        used, too_far = set(study.used_rows.tolist()), models.rows_too_far(study)

        def decorate(row: int, cells: Sequence[Any]) -> tuple[list[Any], str]:
            *shown, state = cells
            for column in study.used_columns:
                label = f"{study.table.columns[column]} of row {study.row_ids[row]}"
                shown[column] = Control("text", f"cell:{row},{column}", as_text(shown[column]), label)
            style = "" if row in used else "off"
            if row in too_far:
                state, style = too_far[row], "clash"
            elif row in clashing:
                state, style = "contradicts another" if len(clashing) > 1 else "contradicts the rest", "clash"
            return [use_box(study, row), row + 1, *shown, state], style

        self._table.show(data_sheet(study), decorate, before=["", "row"])
        self._filter.show(study.table, study.filter)
        self._notes.html = part("text", notes, "callout")

    def _act(self, name: str, argument: str, value: Any) -> None:
        study = self._store.value
        if name == "use":
            self._store.change(study.with_row_used(int(argument), bool(value)))
        else:
            row, column = map(int, argument.split(","))
            self._store.change(study.with_cells(row, {column: _typed_cell(study, column, value)}))

    def _add(self) -> None:
        study = self._store.value
        self._store.change(study.with_cells(len(study.table.rows), {}))
        self._table.turn_to_end()
