"""The worst case: as a table, on slices of the envelopes that can be moved, and in 3-D."""

from functools import partial

from louq_app.present.axes import tidy
from louq_app.present.plots import scenes
from louq_app.present.plots.slices import LinePlot, PlanePlot
from louq_app.present.tables import Sheet, input_labels, witness_sheet
from louq_app.web import links
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Scene, Slider
from louq_app.web.widgets.layout import Frame, row, set_class, stack
from louq_app.web.widgets.table import TableView
from louq_core.analysis.slices import slice_through, telling_axes, telling_point
from louq_core.arrays import Floats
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
        self._line, self._plane = LinePlot(self.look), PlanePlot(self.look)
        self._scene = Scene(_SCATTER_TITLE)
        self._frames = (
            Frame("Along one input", self._line.plot, height="most"),
            Frame("Over two inputs", self._plane.plot, height="most"),
        )
        self._in_3d = False
        self._along = self.select("Slice along", {}, None, partial(self._choose, 0), "field")
        self._against = self.select("Second figure", {}, None, partial(self._choose, 1), "field")
        self._sliders: list[Slider] = []
        self._controls, self._back = row(style="card"), self.buttons({"Back to the worst case": self._follow})
        self._table = TableView("The worst case", visit.download)
        self.panel = stack(
            row(*(frame.panel for frame in self._frames), style="top"),
            self._controls,
            stack(self._table.panel, style="card"),
        )
        self.watch(self._store, "value solved", self._show)

    @property
    def _witness(self) -> Scenario | None:
        solved = self._store.current
        return solved.bound.witness if solved and solved.bound else None

    def _show(self) -> None:
        study, solved = self._store.value, self._store.current
        set_class(self.panel, "stale", not solved)
        if input_labels(study) != self._labels:
            self._rebuild(input_labels(study))
        if solved:
            self._table.show(witness_sheet(study, solved.bound.witness) if solved.bound else Sheet([], []))
            self._draw()

    def _rebuild(self, labels: list[str]) -> None:
        self._labels, self._through, self._axes = labels, None, None
        self._sliders = [
            Slider(self.guard(partial(self._move, axis)), css_classes=["field"]) for axis in range(len(labels))
        ]
        self._controls[:] = [self._along, self._against, *self._sliders, self._back]
        self._controls.visible = self._frames[1].panel.visible = len(labels) > 1

    def _draw(self) -> None:
        study, witness = self._store.value, self._witness
        problem = study.problem
        through = telling_point(problem, witness) if self._through is None else self._through
        self._held = through = through.clip(*problem.ranges.T)
        order = telling_axes(problem, witness)
        along = self._axes[0] if self._axes else order[0]
        labels = [*self._labels, study.output.label]
        self._line.show(problem, labels, slice_through(problem, through, [along]), witness)
        if len(order) == 1:
            return
        if self._axes and self._axes[1] != along:
            against = self._axes[1]
        else:
            against = next(axis for axis in order if axis != along)
        self._set_second_figure(in_3d=against == _SCATTER)
        if not self._in_3d:
            self._plane.show(problem, labels, slice_through(problem, through, [along, against]), witness)
        elif witness and not self._store.moving:
            response = len(order)  # with two inputs, it is the third axis
            self._scene.display(scenes.scatter(self.look, study, witness, [*order, response][:3]))
        self._show_controls(along, against)

    def _set_second_figure(self, *, in_3d: bool) -> None:
        if in_3d != self._in_3d:
            self._in_3d = in_3d
            self._frames[1].show(self._scene if in_3d else self._plane.plot)
            self._frames[1].retitle(_SCATTER_TITLE if in_3d else "Over two inputs")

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
        self._draw()

    def _move(self, axis: int, text: str, _: bool) -> None:
        through = self._held.copy()
        through[axis] = links.number(text)
        self._through = through
        self._draw()

    def _follow(self) -> None:
        self._through = None
        self._draw()
