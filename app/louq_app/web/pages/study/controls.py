"""The question and the assumptions, as sliders."""

import math
from collections.abc import Sequence

from louq_app.present import words
from louq_app.present.ranges import sweep_range
from louq_app.present.sketch import can_sketch
from louq_app.web import links
from louq_app.web.pages.study.files import open_in_explore
from louq_app.web.pages.view import View
from louq_app.web.state.edits import with_parameter, with_slopes
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Slider
from louq_app.web.widgets.layout import row, stack
from louq_core.analysis.parameters import Parameter, assumptions, slopes_with_steepest, value_of
from louq_core.knowledge.problem import Problem
from louq_core.study.cells import as_text

_FEWEST_STEPS = 3


class Sliders(View):
    """One for each of `parameters`, or of all, that has a value. Its ends hold still while that is between them."""

    def __init__(self, visit: Visit, parameters: Sequence[Parameter] = ()) -> None:
        super().__init__(visit)
        self._store, self._parameters = visit.study, parameters
        self._sliders: dict[Parameter, Slider] = {}
        self._columns: object = None
        # For each input, the last problem in which it had a slope. A slider must not forget the direction at 0.
        self._sloped: dict[int, Problem] = {}
        self.panel = stack(style="tight")
        self.watch(self._store, "value moving", self._show)

    def _slider(self, parameter: Parameter) -> Slider:
        def change(text: str, final: bool) -> None:
            study, value = self._store.value, links.number(text)
            if isinstance(parameter, int):
                study = with_slopes(study, parameter, slopes_with_steepest(self._sloped[parameter], parameter, value))
            else:
                study = with_parameter(study, parameter, value)
            self._store.change(study, final=final)

        return Slider(self.guard(change))

    def _show(self) -> None:
        if self._store.moving:
            return
        study, problem = self._store.value, self._store.value.problem
        available = ["threshold", *assumptions(problem)]
        wanted = [parameter for parameter in self._parameters or available if parameter in available]
        other_data = study.table.columns != self._columns
        self._columns = study.table.columns
        for axis, part in enumerate(study.inputs):
            if other_data or any(part.slope_limits) or axis not in self._sloped:
                self._sloped[axis] = study.stated_problem
        before = self._sliders
        self._sliders = {parameter: before.get(parameter) or self._slider(parameter) for parameter in wanted}
        for parameter, slider in self._sliders.items():
            value, label = value_of(problem, parameter), words.parameter_label(study, parameter)
            if parameter in before and not other_data and _suits(slider, value):
                slider.param.update(label=label, value=value)
            else:
                slider.display(label, value, sweep_range(problem, parameter))
        if wanted != list(before):
            self.panel[:] = list(self._sliders.values())


def _suits(slider: Slider, value: float) -> bool:
    """Whether the slider can keep its ends. Only a typed value lies outside them, or is too small for its steps."""
    if value == slider.value:
        return True
    steps = abs(value) / slider.step
    too_small = steps < _FEWEST_STEPS and not math.isclose(steps, round(steps))
    return bool(slider.start <= value <= slider.end and not too_small)


class Controls(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = store = visit.study
        self._fails = self.select(
            "Failure is",
            {"below θ": "below", "above θ": "above"},
            "below",
            lambda side: store.change(store.value.with_question(fails=side)),
            "fill",
        )
        self._acceptable = self.entry("Acceptable risk", action=self._set_acceptable, style="fill", hint="such as 0.01")
        self._independent = self.checkbox(
            "The inputs are independent", True, lambda on: store.change(store.value.with_question(independent=on))
        )
        self._explore = self.buttons({"Open in Explore": lambda: open_in_explore(visit)})
        self.panel = stack(
            self.own(Sliders(visit)).panel,
            row(self._fails, self._acceptable),
            self._independent,
            self._explore,
            style="card",
        )
        self.watch(store, "value", self._show)

    def _set_acceptable(self, text: str) -> None:
        self._store.change(self._store.value.with_question(acceptable=links.probability(text)))

    def _show(self) -> None:
        question, several = self._store.value.question, len(self._store.value.inputs) > 1
        self._fails.value = question.fails
        self._acceptable.value = "" if question.acceptable is None else as_text(question.acceptable)
        self._independent.param.update(value=question.independent, visible=several)
        self._explore.visible = can_sketch(self._store.value.problem)
