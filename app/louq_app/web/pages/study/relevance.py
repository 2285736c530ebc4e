"""Which observations matter, with a switch for each."""

from collections.abc import Sequence
from typing import Any

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots import charts
from louq_app.present.tables import Sheet, relevance_sheet
from louq_app.present.words import observations
from louq_app.web.jobs import tasks
from louq_app.web.pages.study.data import use_box
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack
from louq_app.web.widgets.table import TableView
from louq_core.analysis.relevance import Explanation
from louq_core.bounds.bracket import Bound
from louq_core.study.study import Study


class Relevance(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._table, self._terms = TableView("What matters", visit.download, self.guard(self._switch)), Html()
        self._frame = Frame("The loop that finds a sufficient set", None, self._terms, height="half")
        self._results = row(stack(self._table.panel, style="card wide"), self._frame.panel, style="top")
        self._nothing = Html(part("text", [observations.NO_OBSERVATIONS], "muted"), css_classes=["card"], visible=False)
        self.follow(self._results, self._nothing)

    def start(self, study: Study, result: Bound) -> None:
        has_rows = bool(study.exclude) or len(study.problem.values) > 0
        self._results.visible, self._nothing.visible = has_rows, not has_rows
        if not has_rows:
            self.fresh()
            return
        positions = {name: row for row, name in enumerate(study.row_ids)}

        def decorate(_: int, cells: Sequence[Any]) -> tuple[list[Any], str]:
            position = positions[cells[0]]
            style = "off" if position + 1 in study.exclude else ""
            return [use_box(study, position), *cells], style

        def done(found: Explanation) -> None:
            columns, rows = relevance_sheet(study, found)
            off = [[study.row_ids[number - 1], "switched off", "", "", "", ""] for number in sorted(study.exclude)]
            self._table.show(Sheet(columns, [*off, *rows]), decorate, before=["use"])
            self._frame.show(charts.history(self.look, found.steps, "Observation added", None))
            terms = list(observations.meanings(found).items())
            if found.status != "converged":
                terms.append(("Undecided", words.RELEVANCE_OPEN))
            self._terms.html = part("terms", terms + observations.remarks(found))
            self.fresh()

        self.work.run("Leaving observations out", tasks.relevance, study.problem, done=done)

    def _switch(self, _: str, row: str, used: bool) -> None:
        self.store.change(self.store.value.with_row_used(int(row), used))
