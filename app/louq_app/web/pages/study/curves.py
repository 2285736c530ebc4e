"""The bound against the threshold, and against each assumption."""

from collections import defaultdict
from typing import Any

import numpy as np

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots.curves import SweepPlot
from louq_app.present.tables import Sheet, sweep_sheet
from louq_app.web.jobs import tasks
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack, text
from louq_app.web.widgets.table import TableView
from louq_core.analysis.sensitivity import Parameter, Remedy, SweepPoint, assumptions, sweep_range, value_of
from louq_core.bounds.bracket import Bound
from louq_core.study.study import Study


class ThresholdCurve(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._frame, self._table = (
            Frame("The bound against the threshold", style="wide"),
            TableView("Threshold curve", visit.download),
        )
        self._figure: SweepPlot | None = None
        self.follow(row(self._frame.panel, stack(self._table.panel, style="card grow"), style="top"))
        self.watch(self.store, "solved", self._mark)

    def subject(self, study: Study) -> Any:
        """Moving the threshold moves only the marker."""
        return study.with_question(threshold=0.0), sweep_range(study.problem, "threshold")

    def start(self, study: Study, result: Bound) -> None:
        span, points = sweep_range(study.problem, "threshold"), list[SweepPoint]()
        label = words.parameter_label(study, "threshold")
        if not self._figure or self._figure.label != label:
            self._figure = SweepPlot(self.look, label, markov=True)
            self._frame.show(self._figure.plot)
        figure = self._figure

        def arrived(found: list[tuple[Parameter, SweepPoint]]) -> None:
            points.extend(point for _, point in found)
            figure.show(points, span, study.question.acceptable)
            columns, rows = sweep_sheet("θ", sorted(points, key=lambda point: point.value))
            self._table.show(Sheet(columns, rows))
            self._mark()
            self.fresh()

        values = [float(f"{value:.12g}") for value in np.linspace(*span, 25)]
        self.work.run(
            "Filling in the curve",
            tasks.curve,
            study.problem,
            "threshold",
            values[::2] + values[1::2],
            self.visit.site.pools.scheduler,
            items=arrived,
        )

    def _mark(self) -> None:
        if self._figure and (solved := self.store.solved):
            self._figure.mark(solved.problem.threshold, solved.bound.proved if solved.bound else None)


class Sensitivity(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._remedies, self._frames = Html(css_classes=["card", "grow"]), row(style="top")
        self._figures: dict[Parameter, SweepPlot] = {}
        key = text(
            "The ring is this study. Red hatching (/) contradicts the data; green hatching (\\) puts the mean out of"
            " reach.",
            style="muted",
        )
        self.follow(key, self._frames)

    def start(self, study: Study, result: Bound) -> None:
        problem, acceptable = study.problem, study.question.acceptable
        labels = {parameter: words.parameter_unit(study, parameter) for parameter in assumptions(problem)}
        titles = [words.parameter_name(problem, parameter) for parameter in labels]
        if (labels, titles) != getattr(self, "_built_for", None):
            self._built_for = (labels, titles)
            self._figures = {
                parameter: SweepPlot(self.look, label, markov=False, legend=False)
                for parameter, label in labels.items()
            }
            frames = [
                Frame(title, figure.plot, height="half").panel
                for title, figure in zip(titles, self._figures.values(), strict=True)
            ]
            self._frames[:] = [self._remedies, *frames]
        points: dict[Parameter, list[SweepPoint]] = defaultdict(list)
        least: dict[Parameter, float] = {}
        remedies: list[Remedy] = []

        def draw(parameters: set[Parameter]) -> None:
            for parameter in parameters:
                self._figures[parameter].show(
                    points[parameter], sweep_range(problem, parameter), acceptable, least.get(parameter, -np.inf)
                )
                self._figures[parameter].mark(value_of(problem, parameter), result.proved)
            lead = (
                "Set an acceptable risk to see it."
                if acceptable is None
                else f"To be proved within {100 * acceptable:.10g}%, changing one thing:"
            )
            pairs = [(words.parameter_name(problem, found.parameter), words.remedy(study, found)) for found in remedies]
            self._remedies.html = part("text", [lead], "muted", "What would it take?") + part("terms", pairs)

        def arrived(found: list[Any]) -> None:
            remedies.extend(item for item in found if isinstance(item, Remedy))
            results = [item for item in found if isinstance(item, tuple)]
            for parameter, item in results:
                if isinstance(item, SweepPoint):
                    points[parameter].append(item)
                else:
                    least[parameter] = item
            draw({parameter for parameter, _ in results})

        draw(set(labels))
        self.fresh()
        self.work.run(
            "Varying each assumption",
            tasks.sensitivity,
            problem,
            acceptable,
            self.visit.site.pools.scheduler,
            items=arrived,
        )
