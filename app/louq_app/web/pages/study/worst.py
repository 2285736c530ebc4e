"""The worst case: as a table, on slices of the envelopes that can be moved, and in 3-D."""

from functools import partial

import numpy as np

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

_SCATTER = -1


class WorstCase(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = visit.study
        # What the user has chosen. Until then the slices follow the worst case.
        self._through: Floats | None = None
        self._axes: list[int] | None = None
        self._labels: list[str] = []
        self._line, self._plane, self._scene = (
            LinePlot(self.look),
            PlanePlot(self.look),
            Scene("The shots and the worst case"),
        )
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
        study, problem, witness = self._store.value, self._store.value.problem, self._witness
        through = (telling_point(problem, witness) if self._through is None else self._through).clip(*problem.ranges.T)
        order = telling_axes(problem, witness)
        along, against = self._axes or [*order, _SCATTER][:2]
        against = next((axis for axis in order if axis != along), _SCATTER) if against == along else against
        labels = [*self._labels, study.output.label]
        self._line.show(problem, labels, slice_through(problem, through, [along]), witness)
        if len(self._labels) == 1:
            return
        if self._in_3d != (against == _SCATTER):
            self._in_3d = against == _SCATTER
            self._frames[1].show(self._scene if self._in_3d else self._plane.plot)
            self._frames[1].retitle("The shots and the worst case" if self._in_3d else "Over two inputs")
        if not self._in_3d:
            self._plane.show(problem, labels, slice_through(problem, through, [along, against]), witness)
        elif witness and not self._store.moving:
            self._scene.display(scenes.scatter(self.look, study, witness, [*order, len(order)][:3]))
        with self.quietly():
            self._along.param.update(options={label: k for k, label in enumerate(self._labels)}, value=along)
            planes = {f"Plane with {label}": k for k, label in enumerate(self._labels) if k != along}
            self._against.param.update(options=planes | {"3-D scatter": _SCATTER}, value=against)
        for axis, slider in enumerate(self._sliders):
            slider.display(f"Slice at {self._labels[axis]}", float(f"{through[axis]:.6g}"), study.inputs[axis].range)
            slider.visible = axis != along
        self._back.enable({"Back to the worst case": self._through is not None})
        self._held = through

    def _choose(self, which: int, axis: int) -> None:
        self._axes = [self._along.value, self._against.value]
        self._axes[which] = axis
        self._draw()

    def _move(self, axis: int, text: str, _: bool) -> None:
        self._through = np.where(np.arange(len(self._labels)) == axis, links.number(text), self._held)
        self._draw()

    def _follow(self) -> None:
        self._through = None
        self._draw()
