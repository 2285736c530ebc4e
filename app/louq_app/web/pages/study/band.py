"""The band of the response's distribution, and what may be promised."""

from typing import Any

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots.band import BandPlot
from louq_app.present.plots.curves import suits_log_scale
from louq_app.present.ranges import round_steps, sweep_range
from louq_app.present.tables import sweep_sheet
from louq_app.present.words import responses
from louq_app.web.jobs import tasks
from louq_app.web.pages.study.curves import with_headline
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack
from louq_app.web.widgets.table import TableView
from louq_core.analysis.sensitivity import SweepPoint
from louq_core.bounds.bracket import Bound
from louq_core.bounds.response.public import Response, risk_level
from louq_core.study.study import Study

_THRESHOLD_POINTS = 30


class ThresholdCurve(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._frame = Frame("The risk at every threshold", style="wide")
        self._answer = Html(css_classes=["card", "third"])
        self._table = TableView("Threshold curve", visit.download)
        self._figure: BandPlot | None = None
        self._found: Response | None = None
        self._points: list[SweepPoint] = []
        self.follow(row(self._frame.panel, self._answer, style="top"), stack(self._table.panel, style="card"))
        self.watch(self.store, "solved moving", self._follow_bound)

    def subject(self, study: Study) -> Any:
        """Moving the threshold moves only the marker."""
        return study.with_question(threshold=0.0), sweep_range(study.problem, "threshold")

    def start(self, study: Study, result: Bound) -> None:
        self._span = sweep_range(study.problem, "threshold")
        self._found, self._points, self._is_narrowing = None, [], True
        label = words.parameter_label(study, "threshold")
        log = suits_log_scale(study.problem, responses.promise_risk(study))
        if not self._figure or (self._figure.label, self._figure.log) != (label, log):
            self._figure = BandPlot(self.look, label, log=log)
            self._frame.show(self._figure.plot)
        values = round_steps(*self._span, _THRESHOLD_POINTS)
        self.work.run(
            "Filling in the band",
            tasks.threshold_curve,
            study.problem,
            risk_level(study.problem.fails, responses.promise_risk(study)),
            values[::2] + values[1::2],  # a coarse curve first
            self.visit.site.pools.scheduler,
            items=self._arrived,
            done=self._ended,
            failed=self._ended,
            crashed=self.withdraw,
        )

    def _arrived(self, items: list[SweepPoint | Response]) -> None:
        for item in items:
            if isinstance(item, Response):
                self._found = item
            else:
                self._points.append(item)
        self._draw()
        self.fresh()

    def _ended(self, _: object) -> None:
        self._is_narrowing = False
        self._draw()

    def _follow_bound(self) -> None:
        if self._subject is not None and not self.store.moving:
            self._draw()
        else:
            self._mark()

    def _draw(self) -> None:
        study, solved, found = self.store.value, self.store.current, self._found
        if found is None or self._figure is None:
            return
        problem, risk = study.problem, responses.promise_risk(study)
        points = sorted(self._points, key=lambda point: point.value)
        if solved and solved.bound:
            points = with_headline(points, problem.threshold, solved.bound)
            found = found.with_bound(problem.fails, problem.threshold, solved.bound)
        self._figure.show(found, points, problem.fails, self._span, risk, study.question.acceptable)
        answer = responses.answer(study, found, is_narrowing=self._is_narrowing)
        self._answer.html = part("promise", answer) + part("text", [responses.band_key(study)], "muted", "The figure")
        self._table.show(sweep_sheet("θ", points))
        self._mark()

    def _mark(self) -> None:
        if self._figure and (solved := self.store.solved):
            self._figure.mark(solved.problem.threshold, solved.bound.proved if solved.bound else None)
