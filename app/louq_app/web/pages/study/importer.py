"""From a table to a study, in three steps on one page."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.notes import first_few
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.study.row_filter import RowFilter
from louq_app.web.pages.study.suggestions import Suggestions
from louq_app.web.pages.view import View
from louq_app.web.state.importing import DIRECTIONS, NOT_STATED, ROLES, Import
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack, text
from louq_app.web.widgets.table import Control
from louq_core.errors import LouqError
from louq_core.files.limits import MAX_BYTES
from louq_core.files.tables.decoding import CODE_PAGES
from louq_core.files.tables.reader import Reading, read_table
from louq_core.files.tables.records import DELIMITERS
from louq_core.study.cautions import notes_on_reading
from louq_core.study.cells import as_text
from louq_core.study.hints import spanning_decades, suspected_codes
from louq_core.study.parts import Filter
from louq_core.study.per_cent import PerCentOrFraction
from louq_core.study.roles import Column, categories, explained, guess_columns, roles_in
from louq_core.study.study import Study
from louq_core.study.table import Table

_PREVIEW_ROWS = 5
_DETECT = {"detect": ""}
_ASK_DIRECTIONS = (
    "Do you know which way an input pushes the response? Step 3 says what the data make of each direction."
)


class Importer(View):
    def __init__(self, visit: Visit, draft: Import) -> None:
        super().__init__(visit)
        self._draft, self._work = draft, self.slot()
        self._preview, self._notes, self._summary = Html(on_action=self.guard(self._assign)), Html(), Html()
        self._offers: list[Callable[[], None]] = []
        self._hints = Html(on_action=self.guard(self._take_offer))
        self._filter = self.own(RowFilter(visit, self._set_filter))
        self._suggestions = self.own(Suggestions(visit, "3. Choose the assumptions", self._accept))
        top = row(
            text(title=f"1. Check what was read: {draft.name}"),
            self.activity(self._work),
            self.picker("Choose another file…", self._replace),
            self.buttons({"Back to the study": self._leave}),
            style="middle",
        )
        first_step = stack(
            top, self._paste_box(), self._preview, self._notes, self._hints, self._option_controls(), style="card"
        )
        self._mean_advice, self._directions = Html(), Html(on_action=self.guard(self._state_direction))
        self._doubts: dict[str, float] = {}
        self._doubt = Html(on_action=self.guard(self._settle_doubt))
        second_step = stack(
            self._summary, self._question_controls(), self._doubt, self._mean_advice, self._directions, style="card"
        )
        self._later = stack(second_step, self._suggestions.panel)
        self.panel = stack(first_step, self._later)
        if draft.reading:
            self._show()
        else:
            self._read()

    def _paste_box(self) -> pn.widgets.TextAreaInput:
        box = pn.widgets.TextAreaInput(
            label="Copy cells in a spreadsheet, with their row of names, and paste them here",
            rows=5,
            max_length=MAX_BYTES + 1,  # one more, so that too much is refused and not cut short
        )
        self.control(box, style="").param.watch(lambda event: self.guard(self._paste)(event.new), "value_input")
        box.visible = self._draft.is_pasted
        return box

    def _option_controls(self) -> pn.viewable.Viewable:
        options = self._draft.options

        def choice(label: str, option: str, choices: dict[str, str], value: str | None) -> pn.widgets.Select:
            return self.select(label, _DETECT | choices, value or "", partial(self._set_option, option), "field")

        delimiters = {name: delimiter for delimiter, name in DELIMITERS.items()}
        marks = {"point (1,234.5)": ".", "comma (1.234,5)": ","}
        encodings = {name: name for name in ("utf-8", "utf-16", *CODE_PAGES)}
        self._sheet = choice("Sheet", "sheet", {}, None)
        self._delimiter = choice("Cells are split at", "delimiter", delimiters, options.delimiter)
        decimal = choice("Decimal mark", "decimal", marks, options.decimal)
        self._encoding = choice("Encoding", "encoding", encodings, options.encoding)
        header = self.entry("Names are on line", str(options.header_line or ""), self._set_header, hint="detect")
        return row(self._sheet, self._delimiter, decimal, self._encoding, header, self._filter.panel)

    def _question_controls(self) -> pn.viewable.Viewable:
        answers = self._draft.answers
        sides = {"at or below": "below", "at or above": "above"}
        fails = self.select("Failure is", sides, answers["fails"], partial(self._answer, "fails"))
        self._threshold = self.entry(
            "the threshold", answers["threshold"], partial(self._answer, "threshold"), hint="the worst seen"
        )
        self._mean = self.entry("Mean in service", answers["mean"], partial(self._answer, "mean"), hint="optional")
        acceptable = self.entry(
            "Acceptable risk", answers["acceptable"], partial(self._answer, "acceptable"), hint="optional, such as 0.01"
        )
        return row(fails, self._threshold, self._mean, acceptable)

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
        self._set_option("header_line", links.whole(typed, "The line") if typed.strip() else None)

    def _read(self) -> None:
        draft = self._draft
        earlier_columns = draft.reading.table.columns if draft.reading else None
        draft.reading = None
        self._later.visible = False

        def done(reading: Reading) -> None:
            draft.reading = reading
            if reading.table.columns != earlier_columns:
                draft.roles = roles_in(guess_columns(reading.table))
                draft.directions, draft.log_scales, draft.codes = {}, set(), []
            self._show()

        def failed(error: LouqError) -> None:
            self._work.clear()
            self._preview.html = self._hints.html = ""
            self._notes.html = part("text", [f"{error} Your study is as it was."], "callout error")

        if draft.content or not draft.is_pasted:
            self._work.run("Reading", tasks.call, read_table, draft.content, draft.options, done=done, failed=failed)

    def _assign(self, _: str, position: str, role: str) -> None:
        if self._draft.reading:
            self._draft.assign(self._draft.reading.table.columns[int(position)], role)
            self._show()

    def _state_direction(self, _: str, axis: str, choice: str) -> None:
        self._draft.state_direction(self._draft.roles.inputs[int(axis)], choice)
        self._show()

    def _set_filter(self, rules: Filter) -> None:
        self._draft.roles = replace(self._draft.roles, filter=rules)
        self._show()

    def _answer(self, key: str, typed: str) -> None:
        self._draft.answers[key] = typed
        self._show()

    def _show(self) -> None:
        draft = self._draft
        reading = draft.reading
        if reading is None:
            return
        columns = explained(reading.table, draft.roles)
        self._show_preview(reading.table, columns)
        self._show_options(reading)
        self._mean.label = "Mean in service, at least" if draft.fails == "below" else "Mean in service, at most"
        self._doubts, self._doubt.html = {}, ""
        try:
            study = draft.study()
        except PerCentOrFraction as question:
            self._notes.html = part("text", [reading.form], "muted")
            self._ask_per_cent(question)
            self._suggestions.show(None)
            self._show_hints(None, columns)
        except LouqError as error:
            self._notes.html = part("text", [reading.form], "muted") + part("text", [str(error)], "callout error")
            self._suggestions.show(None)
            self._show_hints(None, columns)
        else:
            self._show_study(study, reading)
            self._show_hints(study, columns)

    def _ask_per_cent(self, question: PerCentOrFraction) -> None:
        self._doubts = question.numbers
        yes, no = (" and ".join(f"{scale * value:g} %" for value in self._doubts.values()) for scale in (100, 1))
        self._doubt.html = part("offers", [(str(question), [f"Yes, {yes}", f"No, {no}"])])
        self._later.visible = True

    def _settle_doubt(self, _: str, number: str, __: Any) -> None:
        draft = self._draft
        if int(number) == 0:
            draft.take_as_fractions(self._doubts)
            with self.quietly():
                self._threshold.value, self._mean.value = draft.answers["threshold"], draft.answers["mean"]
        else:
            draft.per_cent |= self._doubts
        self._show()

    def _show_hints(self, study: Study | None, columns: list[Column]) -> None:
        """The doubtful guesses and the offers, each with the buttons that settle it. What is taken can be undone."""
        draft = self._draft
        hints: list[tuple[str, dict[str, Callable[[], None]]]] = []
        if study:
            for column in columns:
                if column.role == "category" and column.doubtful:
                    choices: dict[str, Callable[[], None]] = {
                        f"Study only {as_text(value)}": partial(self._set_filter, ((column.name, (value,)),))
                        for value in categories(study.table, column.name)
                    }
                    hints.append((words.doubt(column), choices))
            for code in suspected_codes(study):
                take = partial(draft.codes.append, code.value)
                hints.append((words.suspected_code(code), {f"Read {as_text(code.value)} as no value": take}))
            for name in spanning_decades(study):
                hints.append((words.spans_decades(name), {"Use a log scale": partial(draft.log_scales.add, name)}))
        for value in draft.codes:
            hints.append(
                (f"{as_text(value)} is read as no value.", {"Read it as a number": partial(draft.codes.remove, value)})
            )
        for name in sorted(draft.log_scales & set(draft.roles.inputs)):
            hints.append(
                (f'"{name}" is on a log scale.', {"Use a linear scale": partial(draft.log_scales.discard, name)})
            )
        self._hints.html = part("offers", [(message, list(actions)) for message, actions in hints])
        self._offers = [action for _, actions in hints for action in actions.values()]

    def _take_offer(self, _: str, number: str, __: Any) -> None:
        if int(number) < len(self._offers):  # the button may have gone while the click was on its way
            self._offers[int(number)]()
            self._show()

    def _show_preview(self, table: Table, columns: list[Column]) -> None:
        roles = [
            Control("choice", f"role:{k}", self._draft.role_of(name), f"Role of {name}", ROLES)
            for k, name in enumerate(table.columns)
        ]
        heads = [
            name if unit in name else f"{name} ({unit})" for name, unit in zip(table.columns, table.units, strict=True)
        ]
        rows = [[line, *cells] for line, cells in zip(table.lines[:_PREVIEW_ROWS], table.rows, strict=False)]
        reasons = ["why", *map(_reason, columns)]
        self._preview.html = part("table", ["line", *heads], [["is the", *roles], reasons, *rows], ["roles", "reasons"])

    def _show_options(self, reading: Reading) -> None:
        is_workbook = bool(reading.sheets)
        with self.quietly():
            self._sheet.param.update(
                options=_DETECT | {name: name for name in reading.sheets},
                value=self._draft.options.sheet or "",
                visible=is_workbook,
            )
        self._delimiter.visible = self._encoding.visible = not is_workbook
        self._filter.show(reading.table, self._draft.roles.filter)

    def _show_study(self, study: Study, reading: Reading) -> None:
        values, output = study.problem.values, study.output
        used = f"{reading.form} {len(values):,} of {words.counted(len(reading.table.rows), 'row')} will be used."
        notes = first_few([*notes_on_reading(study, reading.notes), *study.notes(), *words.draft_notes(study)])
        used = " ".join([used, *map(str, words.whole_numbers(study))])
        self._notes.html = part("text", [used], "muted") + part("text", notes, "callout")
        span = f"In the table, {output.short_name} runs from {values.min():g} to {output.amount(values.max())}."
        self._summary.html = part("text", [span], "muted", "2. Ask the question")
        has_mean = study.problem.mean is not None
        self._mean_advice.html = part("text", [words.MEAN_FROM_SERVICE], "callout") if has_mean else ""
        self._show_directions(study)
        self._later.visible = True
        self._suggestions.show(study)

    def _show_directions(self, study: Study) -> None:
        choices = [
            Control(
                "choice",
                f"direction:{axis}",
                self._draft.directions.get(item.name, NOT_STATED),
                f"Direction along {item.short_name}",
                (NOT_STATED, *DIRECTIONS),
            )
            for axis, item in enumerate(study.inputs)
        ]
        heads = ["", *(f"as {item.short_name} grows" for item in study.inputs)]
        table = part("table", heads, [[study.output.short_name, *choices]], ["roles"])
        self._directions.html = part("text", [_ASK_DIRECTIONS], "muted") + table

    def _accept(self, study: Study) -> None:
        self.visit.study.change(study)
        self._leave()
        if not self._draft.answers["mean"].strip():
            self.visit.notify(words.NO_MEAN)


class _Reason(NamedTuple):
    kind: str
    value: str


def _reason(column: Column) -> _Reason:
    """The boxes offer no bookkeeping and no category, so the reason says which kind of unused column it is."""
    kind = f"{column.role}: " if column.role in ("bookkeeping", "category") else ""
    return _Reason("doubt" if column.doubtful else "reason", f"{kind}{column.reason}")
