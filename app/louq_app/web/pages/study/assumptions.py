"""Ranges, units, errors and limits to edit, and slopes suggested by the data."""

from dataclasses import replace
from functools import partial
from typing import Any

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.web import links
from louq_app.web.pages.study.suggestions import Suggestions
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack, text
from louq_app.web.widgets.table import Control
from louq_core.errors import BadInput
from louq_core.study.cells import Cell, as_text
from louq_core.study.study import Study


class Assumptions(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = store = visit.study
        self._inputs = Html(on_action=self.guard(self._edit_input))
        self._title = self.entry("Title", action=lambda title: store.change(replace(store.value, title=title)))
        self._unit = self.entry(
            "Output's unit", action=lambda unit: store.change(store.value.with_output(unit=unit.strip()))
        )
        self._error = self.entry("Measurement error (δ)", action=self._set_error, hint="a number or a column")
        self._means = {
            key: self.entry(label, action=partial(self._set_mean, key))
            for key, label in (("mean_at_least", "Mean at least"), ("mean_at_most", "Mean at most"))
        }
        self._suggestions = self.own(Suggestions(visit, "Slopes that the data suggest", store.change))
        fields = row(self._title, self._unit, self._error, *self._means.values())
        self.panel = stack(
            stack(self._inputs, fields, text(words.MEAN_FROM_SERVICE, style="muted"), style="card"),
            self._suggestions.panel,
        )
        self.watch(store, "value moving", self._show)

    def _show(self) -> None:
        if self._store.moving:
            return
        study = self._store.value
        columns = ["input", "unit", "in service from", "to", "steepest slope (L)", "the data span"]
        self._inputs.html = part("table", columns, [_input_row(study, axis) for axis in range(len(study.inputs))])
        self._title.value = study.title
        self._unit.value = study.output.unit
        self._error.value = as_text(study.output.error)
        for key, box in self._means.items():
            mean = getattr(study.question, key)
            box.value = "" if mean is None else as_text(mean)
        self._suggestions.show(study)

    def _edit_input(self, key: str, position: str, typed: Any) -> None:
        study, axis = self._store.value, int(position)
        low, high = study.inputs[axis].range
        if key == "unit":
            study = study.with_input(axis, unit=typed.strip())
        elif key == "slope":
            study = study.with_input(axis, lipschitz=links.number(typed))
        elif key == "low":
            study = study.with_input(axis, range=(links.number(typed), high))
        else:
            study = study.with_input(axis, range=(low, links.number(typed)))
        self._store.change(study)

    def _set_error(self, typed: str) -> None:
        try:
            error: float | str = links.number(typed or "0")
        except BadInput:
            error = typed.strip()
        study = self._store.value.with_output(error=error)
        if self._store.value.complete.any() and not study.complete.any():
            raise BadInput(f'The column "{error}" holds no numbers, so every row would be left out.')
        self._store.change(study)

    def _set_mean(self, key: str, typed: str) -> None:
        mean = links.number(typed) if typed.strip() else None
        self._store.change(self._store.value.with_question(**{key: mean}))


def _input_row(study: Study, axis: int) -> list[str | Control]:
    item, seen = study.inputs[axis], study.problem.points[:, axis]

    def box(key: str, label: str, value: Cell) -> Control:
        return Control("text", f"{key}:{axis}", as_text(value), f"{label} of {item.name}")

    return [
        item.name,
        box("unit", "unit", item.unit),
        box("low", "low end", item.range[0]),
        box("high", "high end", item.range[1]),
        box("slope", "slope", item.lipschitz),
        f"{seen.min():g} to {seen.max():g}" if len(seen) else "",
    ]
