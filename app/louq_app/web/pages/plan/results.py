"""The planned shots: their run sheet, their results, and the history of the bound."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from louq_app.present.markup import part
from louq_app.present.notes import first_few
from louq_app.present.plots import charts
from louq_app.present.tables import history_sheet, shot_sheet
from louq_app.web.jobs import planning, tasks
from louq_app.web.pages.study.data import clashing_rows
from louq_app.web.pages.study.files import file_name
from louq_app.web.pages.view import View
from louq_app.web.state.typed import typed_result
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, set_class, stack
from louq_app.web.widgets.table import Control, TableView
from louq_core.errors import BadInput
from louq_core.files.export import Rows, csv_bytes, xlsx_bytes
from louq_core.files.run_sheet import read_run_sheet, run_sheet
from louq_core.study.cells import as_text
from louq_core.study.notes import Note
from louq_core.study.shots import recorded, withdrawn
from louq_core.study.study import Study

_CSV, _XLSX = "Run sheet as CSV", "Run sheet as xlsx"
_ACTIONS = {"pending": "abandon", "abandoned": "restore", "recorded": "retract", "retracted": "restore"}
_NO_SHOTS = "No shot is planned yet. Accept some under Plan a batch, then type their results here."


class Results(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self._work, self._reading = visit.study, self.slot(), self.slot()
        self._buttons = self.buttons(
            {_CSV: partial(self._export, csv_bytes, ".csv"), _XLSX: partial(self._export, xlsx_bytes, ".xlsx")}
        )
        self._table, self._notes = TableView("Planned shots", visit.download, self.guard(self._act)), Html()
        self._frame = Frame("The proved bound after each result", height="half", style="wide")
        self._steps = TableView("History", visit.download)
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
            shot = study.plan.shots[n]
            *planned, value, _ = cells
            status = study.status_of(shot)
            result = Control("text", f"result:{n}", as_text(value), f"Result of {shot.id}")
            action = _ACTIONS[status]
            button = Control("button", f"{action}:{n}", action.capitalize(), f"{action.capitalize()} {shot.id}")
            if shot.position in clashing:
                return [*planned, result, "kept, but contradicts the assumptions", button], "clash"
            style = "off" if status in ("abandoned", "retracted") else ""
            return [*planned, result, status, button], style

        self._table.show(shot_sheet(study), decorate, after=[""])
        any_pending = bool(study.pending_shots)
        self._buttons.enable({_CSV: any_pending, _XLSX: any_pending})
        if not study.plan.shots:
            self._notes.html = part("text", [_NO_SHOTS], "muted")

    def _trace(self) -> None:
        study = self._store.value
        self._history.visible = any(study.status_of(shot) == "recorded" for shot in study.plan.shots)
        set_class(self._history, "stale", True)

        def done(steps: list[tuple[str | None, float | None]]) -> None:
            if steps:
                self._frame.show(charts.history(self.look, steps, "Result", study.question.acceptable))
                self._steps.show(history_sheet(steps))
                set_class(self._history, "stale", False)

        if self._history.visible:
            self._work.run("Tracing the history", planning.history, study, done=done)
        else:
            self._work.clear()

    def _export(self, writer: Callable[[Sequence[str], Rows], bytes], ending: str) -> None:
        study = self._store.value
        columns, rows = run_sheet(study)
        self.visit.download(file_name(study, f"-run-sheet{ending}"), writer(columns, rows))

    def _read(self, name: str, content: bytes) -> None:
        study = self._store.value

        def done(found: tuple[Study, list[Note]]) -> None:
            if self._store.value is not study:
                self._read(name, content)  # the study changed meanwhile, and that edit must not be lost
                return
            with_results, notes = found
            self._store.change(with_results)
            self._notes.html = part("text", first_few(notes), "callout")

        self._reading.run("Reading", tasks.call, read_run_sheet, study, content, done=done)

    def _act(self, name: str, position: str, typed: Any) -> None:
        study = self._store.value
        shot = study.plan.shots[int(position)]
        self._notes.html = ""
        if name != "result":
            self._store.change(withdrawn(study, shot.id, withdraw=name != "restore"))
        elif typed.strip():
            self._store.change(recorded(study, shot.id, typed_result(typed)))
        elif shot.row is not None:
            raise BadInput(f"To take back the result of {shot.id}, retract it.")
