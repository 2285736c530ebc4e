"""The bound against each assumption."""

from dataclasses import replace

import numpy as np

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots.curves import SweepPlot, suits_log_scale
from louq_app.present.ranges import sweep_range
from louq_app.present.words.curves import sensitivity_key
from louq_app.present.words.shots import advice
from louq_app.web.jobs import tasks
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row
from louq_core.analysis.sensitivity import Parameter, Remedy, SweepPoint, assumptions, value_of
from louq_core.bounds.bracket import Bound
from louq_core.study.study import Study

_VARYING = "Varying each assumption"


def with_headline(points: list[SweepPoint], value: float, result: Bound) -> list[SweepPoint]:
    """A curve's points get quicker solves. The one at the study's own `value` takes the headline's `result`."""
    return [replace(point, bound=result, error=None) if point.value == value else point for point in points]


class Sensitivity(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._remedies, self._frames = Html(css_classes=["card", "grow"]), row(style="top")
        self._figures: dict[Parameter, SweepPlot] = {}
        self._captions: dict[Parameter, tuple[str, str]] = {}
        self._key = Html()
        self._curves: list[tasks.CurvePoint] = []
        self.follow(self._key, self._frames)
        self.watch(self.store, "solved", self._follow_bound, now=False)

    def start(self, study: Study, result: Bound) -> None:
        self._build(study)
        self._key.html = part("text", [sensitivity_key(study.problem)], "muted")
        self._curves, self._bound = [], result
        for parameter in self._figures:
            self._draw(study, parameter)
        remedies: list[Remedy] = []
        self._show_remedies(study, remedies)
        self.fresh()

        def arrived(found: list[Remedy]) -> None:
            remedies.extend(found)
            self._show_remedies(study, remedies)

        def done(finished: bool) -> None:
            if finished:
                self._fill_in_curves(study)

        acceptable = study.question.acceptable
        if acceptable is None:
            self._fill_in_curves(study)
        else:
            self.work.run(
                _VARYING, tasks.remedies, study.problem, acceptable, items=arrived, done=done, crashed=self.withdraw
            )

    def _build(self, study: Study) -> None:
        """A figure for each assumption. They are kept while their titles, units and scale stay the same."""
        captions = {
            parameter: (words.parameter_name(study.problem, parameter), words.parameter_unit(study, parameter))
            for parameter in assumptions(study.problem)
        }
        log = suits_log_scale(study.problem, study.question.acceptable)
        if captions == self._captions and all(figure.log == log for figure in self._figures.values()):
            return
        self._captions, self._figures = captions, {}
        frames = []
        for parameter, (title, unit) in captions.items():
            self._figures[parameter] = SweepPlot(self.look, unit, log=log)
            frames.append(Frame(title, self._figures[parameter].plot, height="half").panel)
        self._frames[:] = [self._remedies, *frames]

    def _follow_bound(self) -> None:
        """The rings are always at the headline's number, which may fall as the bracket narrows."""
        solved = self.store.current
        if self._subject is not None and solved and solved.bound:
            self._bound = solved.bound
            for parameter in self._figures:
                self._draw(self.store.value, parameter)

    def _fill_in_curves(self, study: Study) -> None:
        def arrived(found: list[tasks.CurvePoint]) -> None:
            self._curves += found
            for parameter in {item.parameter for item in found}:
                self._draw(study, parameter)

        scheduler = self.visit.site.pools.scheduler
        arguments = study.problem, self._bound.proved, scheduler
        self.work.run(_VARYING, tasks.assumption_curves, *arguments, items=arrived, crashed=self.withdraw)

    def _draw(self, study: Study, parameter: Parameter) -> None:
        curve = [item for item in self._curves if item.parameter == parameter]
        least = curve[0].least if curve else None
        figure, value = self._figures[parameter], value_of(study.problem, parameter)
        figure.show(
            with_headline([item.point for item in curve], value, self._bound),
            sweep_range(study.problem, parameter),
            study.question.acceptable,
            -np.inf if least is None else least,
        )
        figure.mark(value, self._bound.proved)

    def _show_remedies(self, study: Study, remedies: list[Remedy]) -> None:
        if study.question.acceptable is None:
            lead = "Set an acceptable risk to see it."
        else:
            lead = f"To be proved within {100 * study.question.acceptable:.10g}%, changing one thing:"
        terms = [(words.parameter_name(study.problem, one.parameter), advice(study, one)) for one in remedies]
        self._remedies.html = part("text", [lead], "muted", "What would it take?") + part("terms", terms)
