"""A table that pages, sorts and exports on the server, and whose cells may be controls."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from louq_app.present.markup import part
from louq_app.present.tables import Sheet
from louq_app.web.widgets.components import Html
from louq_core.files.export import csv_bytes

_PAGE = 100


class Control(NamedTuple):
    """A cell to type in, tick or press. `label` is what a screen reader calls it."""

    kind: Literal["text", "check", "choice", "button"]
    action: str
    value: str | bool
    label: str
    options: Sequence[str] = ()


# From a row's position and plain cells to what is shown, and the row's class.
Decorate = Callable[[int, Sequence[Any]], tuple[Sequence[Any], str]]


class TableView:
    """Shows and exports a `Sheet`. Only the rows on the page are decorated and sent."""

    def __init__(
        self,
        title: str,
        download: Callable[[str, bytes], None] | None = None,
        on_action: Callable[[str, str, Any], None] | None = None,
    ) -> None:
        self._title, self._download, self._on_action = title, download, on_action
        self._sheet, self._first = Sheet([], []), 0
        self._sorting: tuple[int, bool] | None = None  # the column, and whether it falls
        self._decorate: Decorate = lambda _, cells: (cells, "")
        self._before: Sequence[str] = ()
        self._after: Sequence[str] = ()
        self.panel = Html(on_action=self._act)

    def show(
        self, sheet: Sheet, decorate: Decorate | None = None, before: Sequence[str] = (), after: Sequence[str] = ()
    ) -> None:
        """`before` and `after` head the columns that `decorate` adds."""
        if list(sheet.columns) != list(self._sheet.columns):
            self._sorting, self._first = None, 0
        self._sheet, self._before, self._after = sheet, before, after
        if decorate:
            self._decorate = decorate
        self._draw()

    def turn_to_end(self) -> None:
        self._sorting, self._first = None, len(self._sheet.rows)
        self._draw()

    def _draw(self) -> None:
        columns, rows = self._sheet
        order = list(range(len(rows)))
        arrows = {}
        if self._sorting:
            key, falling = self._sorting
            order.sort(key=lambda n: (isinstance(rows[n][key], str), rows[n][key]), reverse=falling)
            arrows[key] = " ▼" if falling else " ▲"
        start_of_last_page = (len(rows) - 1) // _PAGE * _PAGE
        self._first = max(0, min(self._first, start_of_last_page))
        shown = [self._decorate(n, rows[n]) for n in order[self._first : self._first + _PAGE]]
        heads = [
            Control("button", f"sort:{k}", name + arrows.get(k, ""), f"Sort by {name}") if name else ""
            for k, name in enumerate(columns)
        ]
        cells, styles = [cells for cells, _ in shown], [style for _, style in shown]
        self.panel.html = part(
            "paged_table",
            self._title,
            [*self._before, *heads, *self._after],
            cells,
            styles,
            self._first,
            len(rows),
            bool(self._download),
        )

    def _act(self, name: str, argument: str, value: Any) -> None:
        if name == "export" and self._download:
            self._download(f"louq-{self._title.lower().replace(' ', '-')}.csv", csv_bytes(*self._sheet))
        elif name == "sort":
            column = int(argument)
            was_rising = self._sorting == (column, False)
            self._sorting = (column, was_rising)
            self._draw()
        elif name == "turn":
            self._first += int(argument) * _PAGE
            self._draw()
        elif self._on_action:
            self._on_action(name, argument, value)
