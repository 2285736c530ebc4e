"""Explore's number and sliders, each wired to a store. The lessons show the same ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.web import links
from louq_app.web.pages.view import View
from louq_app.web.state.explore import ExploreStore
from louq_app.web.state.remedies import mends
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html, Slider
from louq_app.web.widgets.layout import row
from louq_core.analysis.line_formulas import bound_without_data, line_mcdiarmid, printed_value, understates
from louq_core.analysis.sensitivity import Parameter, value_of
from louq_core.bounds.bracket import Bound
from louq_core.rounding import probability_down, probability_up


class Headline(View):
    def __init__(self, visit: Visit, store: ExploreStore) -> None:
        super().__init__(visit)
        self._store = store
        self.panel = Html(on_action=self.guard(self._mend), css_classes=["card", "wider", "steady"])
        self.watch(store, "value misprint", self._show)

    def _show(self) -> None:
        sketch, result = self._store.value, self._store.value.result
        if not isinstance(result, Bound):
            cause = str(result).partition(". ")[0] + "."
            self.panel.html = part("hero", "—", cause, fault=True, remedies=list(mends(sketch.problem, result)))
            return
        claim = words.claim(sketch.problem, sketch.response, result)
        self.panel.html = part("hero", probability_up(result.proved), claim, [self._other_bounds(result)])

    def _other_bounds(self, result: Bound) -> str:
        problem = self._store.value.problem
        text = (
            f"McDiarmid's bound: {probability_up(line_mcdiarmid(problem))}."
            f" With no data: {probability_up(bound_without_data(problem))}."
        )
        printed = printed_value(problem) if self._store.misprint else None
        if printed is None:
            return text
        if understates(printed, result):
            return f"{text} The paper's formula: {probability_down(printed)}, too low."
        return f"{text} The paper's formula is right here."

    def _mend(self, _: str, number: str, __: Any) -> None:
        sketch = self._store.value
        if isinstance(sketch.result, Bound):
            return  # mended while this click waited
        offered = list(mends(sketch.problem, sketch.result).values())
        if int(number) < len(offered):
            for parameter, value in offered[int(number)].items():
                self._store.edit(sketch.with_value(parameter, value))


class Sliders(View):
    def __init__(self, visit: Visit, store: ExploreStore, parameters: Sequence[Parameter], style: str = "") -> None:
        super().__init__(visit)
        self._store = store
        self.by_parameter = {parameter: self._slider(parameter) for parameter in parameters}
        self.panel = row(*self.by_parameter.values(), style=f"middle {style}")
        self.watch(store, "value moving", self._show)

    def _slider(self, parameter: Parameter) -> Slider:
        def change(text: str, final: bool) -> None:
            self._store.edit(self._store.value.with_value(parameter, links.number(text)), final=final)

        return Slider(self.guard(change), css_classes=["field"])

    def _show(self) -> None:
        if self._store.moving:
            return
        sketch = self._store.value
        height = sketch.view[1] - sketch.view[0]
        spans: dict[Parameter, tuple[float, float]] = {
            0: (0.0, 2 * height / float(np.ptp(sketch.problem.ranges))),
            "tolerance": (0.0, height / 3),
        }
        for parameter, slider in self.by_parameter.items():
            label = "Steepest slope (L)" if parameter == 0 else words.parameter_name(sketch.problem, parameter)
            slider.display(label, value_of(sketch.problem, parameter), spans.get(parameter, sketch.view))
