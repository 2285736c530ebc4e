"""From a table to a study, in three steps on one page."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.notes import first_few
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.study.data import RowFilter
from louq_app.web.pages.study.suggestions import Suggestions
from louq_app.web.pages.view import View
from louq_app.web.state.importing import ROLES, Import
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack, text
from louq_app.web.widgets.table import Control
from louq_core.errors import LouqError
from louq_core.files.limits import MAX_BYTES
from louq_core.files.tables.decoding import CODE_PAGES
from louq_core.files.tables.reader import Reading, read_table
from louq_core.files.tables.records import DELIMITERS
from louq_core.study.draft import Roles, guess_roles
from louq_core.study.study import Filter, Study

_PREVIEW_ROWS = 5
_DETECT = {"detect": ""}


class Importer(View):
    def __init__(self, visit: Visit, draft: Import) -> None:
        super().__init__(visit)
        self._draft, self._work, options = draft, self.slot(), draft.options
        self._sheet = self.select("Sheet", _DETECT, "", partial(self._set_option, "sheet"), "field")
        form = row(
            self._sheet,
            self.select(
                "Cells are split at",
                _DETECT | {name: mark for mark, name in DELIMITERS.items()},
                options.delimiter or "",
                partial(self._set_option, "delimiter"),
                "field",
            ),
            self.select(
                "Decimal mark",
                _DETECT | {"point (1,234.5)": ".", "comma (1.234,5)": ","},
                options.decimal or "",
                partial(self._set_option, "decimal"),
                "field",
            ),
            self.select(
                "Encoding",
                _DETECT | {name: name for name in ("utf-8", "utf-16", *CODE_PAGES)},
                options.encoding or "",
                partial(self._set_option, "encoding"),
                "field",
            ),
            self.entry("Names are on line", str(options.header_line or ""), self._set_header, hint="detect"),
        )
        self._for_text = form.objects[1], form.objects[3]
        self._filter = self.own(RowFilter(visit, self._set_filter))
        form.append(self._filter.panel)
        self._preview, self._notes, self._summary = Html(on_action=self.guard(self._assign)), Html(), Html()
        answers = draft.answers
        question = row(
            self.select(
                "Failure is",
                {"at or below": "below", "at or above": "above"},
                answers["fails"],
                partial(self._answer, "fails"),
            ),
            self.entry(
                "the threshold", answers["threshold"], partial(self._answer, "threshold"), hint="the worst seen"
            ),
            mean := self.entry("Mean in service", answers["mean"], partial(self._answer, "mean")),
            self.entry(
                "Acceptable risk",
                answers["acceptable"],
                partial(self._answer, "acceptable"),
                hint="optional, such as 0.01",
            ),
        )
        self._mean = mean
        self._suggestions = self.own(Suggestions(visit, "3. Choose the assumptions", self._accept))
        self._later = stack(
            stack(self._summary, question, text(words.MEAN_FROM_SERVICE, style="callout"), style="card"),
            self._suggestions.panel,
        )

        top = row(
            text(title=f"1. Check what was read: {draft.name}"),
            self.activity(self._work),
            self.picker("Choose another file…", self._replace),
            self.buttons({"Back to the study": self._leave}),
            style="middle",
        )
        pasting = pn.widgets.TextAreaInput(
            label="Copy cells in a spreadsheet, with their row of names, and paste them here",
            rows=5,
            max_length=MAX_BYTES + 1,
        )
        self.control(pasting, style="").param.watch(lambda event: self.guard(self._paste)(event.new), "value_input")
        pasting.visible = draft.name == Import.name
        self.panel = stack(stack(top, pasting, self._preview, self._notes, form, style="card"), self._later)
        self._show() if draft.reading else self._read()

    def _leave(self) -> None:
        self.visit.importing = None

    def _replace(self, name: str, content: bytes) -> None:
        self.visit.importing = Import(name, content, answers=self._draft.answers)

    def _paste(self, cells: str) -> None:
        self._draft.content = cells.encode(errors="replace")
        self._read()

    def _set_option(self, name: str, value: Any) -> None:
        self._draft.options = replace(self._draft.options, **{name: value or None})
        self._read()

    def _set_header(self, typed: str) -> None:
        self._set_option("header_line", links.whole(typed, "The line") if typed.strip() else 0)

    def _read(self) -> None:
        draft = self._draft
        columns, draft.reading = draft.reading and draft.reading.table.columns, None
        self._later.visible = False

        def done(reading: Reading) -> None:
            draft.reading = reading
            if reading.table.columns != columns:
                draft.roles = Roles((), "")
                with suppress(LouqError):  # the user is then asked to choose
                    draft.roles = guess_roles(reading.table)
            self._show()

        def failed(error: LouqError) -> None:
            self._work.clear()
            self._preview.html = ""
            self._notes.html = part("text", [f"{error} Your study is as it was."], "callout error")

        if draft.content or draft.name != Import.name:
            self._work.run("Reading", tasks.call, read_table, draft.content, draft.options, done=done, failed=failed)

    def _assign(self, _: str, position: str, role: str) -> None:
        if self._draft.reading:
            self._draft.assign(self._draft.reading.table.columns[int(position)], role)
            self._show()

    def _set_filter(self, rules: Filter) -> None:
        self._draft.roles = replace(self._draft.roles, filter=rules)
        self._show()

    def _answer(self, key: str, typed: str) -> None:
        self._draft.answers[key] = typed
        self._show()

    def _show(self) -> None:
        draft = self._draft
        if not (reading := draft.reading):
            return
        table = reading.table
        roles = [
            Control("choice", f"role:{k}", draft.role_of(name), f"Role of {name}", ROLES)
            for k, name in enumerate(table.columns)
        ]
        heads = [
            name if not unit or unit in name else f"{name} ({unit})"
            for name, unit in zip(table.columns, table.units, strict=True)
        ]
        rows = [[line, *cells] for line, cells in zip(table.lines[:_PREVIEW_ROWS], table.rows, strict=False)]
        self._preview.html = part("table", ["line", *heads], [["is the", *roles], *rows], ["roles"])
        with self.quietly():
            self._sheet.param.update(
                options=_DETECT | {name: name for name in reading.sheets},
                value=draft.options.sheet or "",
                visible=bool(reading.sheets),
            )
        for control in self._for_text:
            control.visible = not reading.sheets
        self._filter.show(table, draft.roles.filter)
        self._mean.label = f"Mean in service, at {'least' if draft.answers['fails'] == 'below' else 'most'}"
        try:
            study = draft.study()
        except LouqError as error:
            self._notes.html = part("text", [reading.form], "muted") + part("text", [str(error)], "callout error")
            self._suggestions.show(None)
            return
        used = f"{reading.form} {len(study.problem.values):,} of {words.counted(len(table.rows), 'row')} will be used."
        self._notes.html = part("text", [used], "muted") + part(
            "text", first_few([*reading.notes, *study.notes()]), "callout"
        )
        values = study.problem.values
        self._summary.html = part(
            "text",
            [
                f"In the table, {study.output.short_name} runs from {values.min():g} to"
                f" {study.output.amount(values.max())}."
            ],
            "muted",
            "2. Ask the question",
        )
        self._later.visible = True
        self._suggestions.show(study)

    def _accept(self, study: Study) -> None:
        self.visit.study.change(study)
        self._leave()
        if not self._draft.answers["mean"].strip():
            self.visit.notify("No mean was given, so nothing limits the risk yet. Set it with its slider.")
