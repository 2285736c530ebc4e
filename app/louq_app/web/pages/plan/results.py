"""The planned shots: their run sheet, their results, and the history of the bound."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from louq_app.present.markup import part
from louq_app.present.notes import first_few
from louq_app.present.plots import charts
from louq_app.present.tables import history_sheet, shot_sheet
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.study.data import clashing_rows
from louq_app.web.pages.study.files import file_name
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, set_class, stack
from louq_app.web.widgets.table import Control, TableView
from louq_core.errors import BadInput
from louq_core.files.export import csv_bytes, xlsx_bytes
from louq_core.files.tables.cells import as_text
from louq_core.study.shots import read_run_sheet, recorded, run_sheet, withdrawn
from louq_core.study.study import Study

_CSV, _XLSX = "Run sheet as CSV", "Run sheet as xlsx"
_ACTIONS = {"pending": "Abandon", "abandoned": "Restore", "recorded": "Retract", "retracted": "Restore"}


class Results(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self._work, self._reading = visit.study, self.slot(), self.slot()
        self._buttons = self.buttons(
            {_CSV: partial(self._export, csv_bytes, ".csv"), _XLSX: partial(self._export, xlsx_bytes, ".xlsx")}
        )
        self._table, self._notes = TableView("Planned shots", visit.download, self.guard(self._act)), Html()
        self._frame, self._steps = (
            Frame("The proved bound after each result", height="half", style="wide"),
            TableView("History", visit.download),
        )
        self._history = row(self._frame.panel, stack(self._steps.panel, style="card grow"), style="top")
        top = row(self._buttons, self.picker("Read a filled-in run sheet…", self._read), self.activity(self._reading))
        self.panel = stack(
            stack(top, self._notes, self._table.panel, style="card"), self._history, self.activity(self._work)
        )
        self.watch(self._store, "value solved", self._show)
        self.watch(self._store, "value", self._trace)

    def _show(self) -> None:
        study, clashing = self._store.value, clashing_rows(self.visit, later_only=True)

        def decorate(n: int, cells: Sequence[Any]) -> tuple[list[Any], str]:
            shot, status = study.plan.shots[n], cells[-1]
            result = Control("text", f"result:{n}", as_text(cells[-2]), f"Result of {shot.id}")
            action = Control(
                "button", f"{_ACTIONS[status].lower()}:{n}", _ACTIONS[status], f"{_ACTIONS[status]} {shot.id}"
            )
            if shot.row is not None and shot.row - 1 in clashing:
                return [*cells[:-2], result, "kept, but contradicts the assumptions", action], "clash"
            return [*cells[:-2], result, status, action], "off" * (_ACTIONS[status] == "Restore")

        self._table.show(shot_sheet(study), decorate, after=[""])
        self._buttons.enable(dict.fromkeys((_CSV, _XLSX), study.rig.pending))
        if not study.plan.shots:
            self._notes.html = part(
                "text",
                ["No shot is planned yet. Accept some under Plan a batch, then type their results here."],
                "muted",
            )

    def _trace(self) -> None:
        study = self._store.value
        self._history.visible = any(study.status_of(shot) == "recorded" for shot in study.plan.shots)
        set_class(self._history, "stale", True)

        def done(steps: list[tuple[str | None, float | None]]) -> None:
            if steps:
                self._frame.show(charts.history(self.look, steps, "Result", study.question.acceptable))
                self._steps.show(history_sheet(steps))
                set_class(self._history, "stale", False)

        self._work.run(
            "Tracing the history", tasks.history, study, done=done
        ) if self._history.visible else self._work.clear()

    def _export(self, writer: Any, ending: str) -> None:
        self.visit.download(file_name(self._store.value, f"-run-sheet{ending}"), writer(*run_sheet(self._store.value)))

    def _read(self, name: str, content: bytes) -> None:
        study = self._store.value

        def done(found: tuple[Study, list[str]]) -> None:
            if self._store.value is not study:
                self._read(name, content)  # the study changed meanwhile, and that edit must not be lost
                return
            self._store.change(found[0])
            self._notes.html = part("text", first_few(found[1]), "callout")

        self._reading.run("Reading", tasks.call, read_run_sheet, study, content, done=done)

    def _act(self, name: str, position: str, typed: Any) -> None:
        study = self._store.value
        shot, self._notes.html = study.plan.shots[int(position)], ""
        if name != "result":
            self._store.change(withdrawn(study, shot.id, name != "restore"))
        elif typed.strip():
            self._store.change(recorded(study, shot.id, links.number(typed)))
        elif shot.row is not None:
            raise BadInput(f"To take back the result of {shot.id}, retract it.")
