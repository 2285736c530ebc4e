"""The worst case: as a table, on slices that can be moved, with the three-coloured map and residuals, and in 3-D."""

from functools import partial
from typing import Any

from louq_app.present.axes import tidy
from louq_app.present.markup import part
from louq_app.present.plots import scenes
from louq_app.present.plots.residuals import ResidualPlot
from louq_app.present.plots.slices import LinePlot, PlanePlot
from louq_app.present.plots.zones import ZoneMap
from louq_app.present.tables import Sheet, input_labels, witness_sheet
from louq_app.present.words import maps, models
from louq_app.web import links
from louq_app.web.pages.view import View
from louq_app.web.state.remedies import clashing_observations
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html, Scene, Slider
from louq_app.web.widgets.layout import Frame, row, set_class, stack
from louq_app.web.widgets.table import TableView
from louq_core.analysis.slices import Slice, is_mapped_by_zones, slice_through, telling_axes, telling_point
from louq_core.arrays import Floats
from louq_core.errors import InconsistentData
from louq_core.knowledge.scenario import Scenario

# Among the choices for the second figure, which are otherwise inputs.
_SCATTER = -1
_SCATTER_TITLE = "The observations and the worst case"


class WorstCase(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = visit.study
        # What the user has chosen. Until then the slices follow the worst case.
        self._through: Floats | None = None
        self._axes: list[int] | None = None
        self._labels: list[str] = []
        self._line = LinePlot(self.look)
        self._plane: PlanePlot | ZoneMap | None = None
        self._scene = Scene(_SCATTER_TITLE)
        self._keys = Html(), Html(), Html()
        self._frames = (
            Frame("Along one input", self._line.plot, self._keys[0], height="most"),
            Frame("", None, self._keys[1], height="most"),
        )
        self._residuals: ResidualPlot | None = None
        self._residual_frame = Frame(models.RESIDUALS, None, self._keys[2], height="most")
        self._above, self._below = row(*(frame.panel for frame in self._frames), style="top"), row(style="top")
        self._second: Any = None
        self._along = self.select("Slice along", {}, None, partial(self._choose, 0), "field")
        self._against = self.select("Second figure", {}, None, partial(self._choose, 1), "field")
        self._sliders: list[Slider] = []
        self._controls, self._back = row(style="card"), self.buttons({"Back to the worst case": self._follow})
        self._table = TableView("The worst case", visit.download)
        self._no_points = Html(css_classes=["card"])
        self._points = stack(self._table.panel, style="card")
        self.panel = stack(
            self._above,
            self._controls,
            self._below,
            self._points,
            self._no_points,
        )
        self.watch(self._store, "value solved", self._show)

    @property
    def _witness(self) -> Scenario | None:
        solved = self._store.current
        return solved.bound.witness if solved and solved.bound else None

    @property
    def _clashing(self) -> list[int] | None:
        """None unless the data contradict the facts."""
        error = self._store.current.error if self._store.current else None
        return clashing_observations(error) if isinstance(error, InconsistentData) else None

    def _show(self) -> None:
        study, solved = self._store.value, self._store.current
        set_class(self.panel, "stale", not solved)
        if input_labels(study) != self._labels:
            self._rebuild(input_labels(study))
        if solved:
            self._table.show(witness_sheet(study, solved.bound.witness) if solved.bound else Sheet([], []))
            unlisted = solved.bound is not None and not len(solved.bound.witness.weights)
            self._points.visible = solved.bound is not None and not unlisted
            self._no_points.param.update(html=part("text", [maps.no_points(study)], "muted"), visible=unlisted)
            self._telling = telling_point(study.problem, self._witness), telling_axes(study.problem, self._witness)
            self._draw()

    def _rebuild(self, labels: list[str]) -> None:
        self._labels, self._through, self._axes = labels, None, None
        self._sliders = [
            Slider(self.guard(partial(self._move, axis)), css_classes=["field"]) for axis in range(len(labels))
        ]
        self._controls[:] = [self._along, self._against, *self._sliders, self._back]
        self._controls.visible = len(labels) > 1

    def _draw(self) -> None:
        study, witness = self._store.value, self._witness
        problem = study.problem
        telling, order = self._telling
        self._held = through = (telling if self._through is None else self._through).clip(*problem.ranges.T)
        along = self._axes[0] if self._axes else order[0]
        labels = [*self._labels, study.output.label]
        clashing, cut = self._clashing, slice_through(problem, through, [along])
        self._line.show(problem, labels, cut, witness, clashing=clashing)
        self._keys[0].html = part("text", [maps.line_key(study, through, along, clashing is not None)], "muted")
        self._draw_residuals(cut)
        set_class(self._frames[1].room, "void", clashing is not None)
        by_zones = is_mapped_by_zones(problem)
        self._frames[1].panel.visible = by_zones or len(order) > 1
        for frame in self._frames:
            set_class(frame.room, "most", not by_zones)
        set_class(self._residual_frame.room, "most", not by_zones or self._below.visible)
        if len(order) == 1:
            if by_zones:
                self._draw_map([along], by_zones=True)
            return
        if self._axes and self._axes[1] != along:
            against = self._axes[1]
        else:
            against = next(axis for axis in order if axis != along)
        if against == _SCATTER:
            self._draw_scatter(order)
        else:
            self._draw_map([along, against], by_zones=by_zones)
        self._show_controls(along, against)

    def _draw_residuals(self, cut: Slice) -> None:
        """They stand under the controls, or in place of a map that a clash has made void."""
        study, clashing = self._store.value, self._clashing
        line, second, residuals = (frame.panel for frame in (*self._frames, self._residual_frame))
        above = [line, second]
        below: list[Any] = []
        if study.problem.model is not None and len(study.problem.values):
            if self._residuals is None:
                self._residuals = ResidualPlot(self.look)
                self._residual_frame.show(self._residuals.plot)
            self._residuals.show(study.problem, [*self._labels, models.residual_label(study)], cut, clashing)
            self._keys[2].html = part("text", [models.residual_key(study, clashing is not None)], "muted")
            above, below = (above, [residuals]) if clashing is None else ([line, residuals], [])
        for place, panels in ((self._below, below), (self._above, above)):
            if place.objects != panels:
                place.objects = panels
        self._below.visible = bool(below)

    def _draw_map(self, axes: list[int], *, by_zones: bool) -> None:
        study, kind = self._store.value, ZoneMap if by_zones else PlanePlot
        if self._plane is None or not isinstance(self._plane, kind):
            self._plane = kind(self.look)
        cut = slice_through(study.problem, self._held, axes)
        self._plane.show(study.problem, [*self._labels, study.output.label], cut, self._witness)
        key = maps.zone_key(study, self._held, cut.grid) if by_zones else maps.held(study, self._held, axes)
        self._show_second(self._plane.plot, maps.ZONES if by_zones else "Over two inputs", key)

    def _draw_scatter(self, order: list[int]) -> None:
        self._show_second(self._scene, _SCATTER_TITLE, "")
        if (witness := self._witness) and not self._store.moving:
            response = len(order)  # with two inputs, it is the third axis
            self._scene.display(scenes.scatter(self.look, self._store.value, witness, [*order, response][:3]))

    def _show_second(self, figure: Any, title: str, key: str) -> None:
        self._keys[1].html = part("text", [key if self._clashing is None else maps.MAP_CONTRADICTED], "muted")
        if figure is not self._second:
            self._second = figure
            self._frames[1].show(figure)
            self._frames[1].retitle(title)

    def _show_controls(self, along: int, against: int) -> None:
        with self.quietly():
            self._along.param.update(options={label: k for k, label in enumerate(self._labels)}, value=along)
            planes = {f"Plane with {label}": k for k, label in enumerate(self._labels) if k != along}
            self._against.param.update(options=planes | {"3-D scatter": _SCATTER}, value=against)
        for axis, slider in enumerate(self._sliders):
            slider.display(
                f"Slice at {self._labels[axis]}", tidy(self._held[axis], digits=6), self._store.value.inputs[axis].range
            )
            slider.visible = axis != along
        self._back.enable({"Back to the worst case": self._through is not None})

    def _choose(self, which: int, axis: int) -> None:
        self._axes = [self._along.value, self._against.value]
        self._axes[which] = axis
        self._redraw()

    def _move(self, axis: int, text: str, _: bool) -> None:
        through = self._held.copy()
        through[axis] = links.number(text)
        self._through = through
        self._redraw()

    def _follow(self) -> None:
        self._through = None
        self._redraw()

    def _redraw(self) -> None:
        """A study that is still being solved is drawn when it has been."""
        if self._store.current:
            self._draw()
