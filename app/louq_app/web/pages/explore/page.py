"""The Explore page."""

from functools import partial

from louq_app.present.sketch import Sketch
from louq_app.web import links
from louq_app.web.pages.explore.controls import Headline, Sliders
from louq_app.web.pages.explore.figures import ConesFigure, OneMoreFigure, PositionFigure
from louq_app.web.pages.view import View
from louq_app.web.state.explore import NUDGE_KEYS
from louq_app.web.state.presets import OPENING_POINT, PRESETS
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import row, stack
from louq_core.study.cells import as_text


class Page(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = store = visit.explore
        self.keys = {key: partial(store.nudge, key) for key in NUDGE_KEYS}
        self.keys |= {
            "Undo": store.undo,
            "Redo": store.redo,
            "Delete": store.delete_selected,
            "Backspace": store.delete_selected,
        }

        self._presets = self.select(
            "From the paper", {"Choose an example…": "", **{name: name for name in PRESETS}}, "", self._load
        )
        self._which = self.select("Point", {}, None, store.select, "small")
        self._x = self.entry("Input", action=partial(self._type, 0), style="small")
        self._y = self.entry("Response", action=partial(self._type, 1), style="small")
        self._surface = self.checkbox("3-D surface", store.surface, lambda on: store.param.update(surface=on))
        self._misprint = self.checkbox("Paper's misprint", store.misprint, lambda on: store.param.update(misprint=on))
        sliders = self.own(Sliders(visit, store, [0, "mean", "threshold", "tolerance"], "card wide"))
        tolerance = sliders.by_parameter["tolerance"]
        tolerance.visible = bool(store.value.problem.tolerance)
        self._buttons = self.buttons(
            {
                "Add": self._add,
                "Delete": store.delete_selected,
                "Undo": store.undo,
                "Redo": store.redo,
                "Reset": lambda: store.edit(Sketch.of(OPENING_POINT)),
                "Tolerance…": lambda: tolerance.param.update(visible=not tolerance.visible),
            }
        )
        self.panel = stack(
            row(self.own(Headline(visit, store)).panel, sliders.panel, style="top"),
            row(
                *(self.own(figure(visit, store)).panel for figure in (ConesFigure, PositionFigure, OneMoreFigure)),
                style="top",
            ),
            row(
                self._presets,
                self._which,
                self._x,
                self._y,
                self._buttons,
                stack(self._surface, self._misprint, style="tight"),
            ),
        )
        self.watch(store, "value moving surface misprint", self._show)

    def _show(self) -> None:
        store, sketch = self._store, self._store.value
        if store.moving:
            return
        self._which.param.update(
            options={name: n for n, name in enumerate(sketch.problem.ids)},
            value=sketch.selected if sketch.count else None,
        )
        for axis, box in enumerate((self._x, self._y)):
            box.param.update(value=as_text(sketch.point[axis]) if sketch.point else "", disabled=not sketch.count)
        self._buttons.enable({"Delete": sketch.count, "Undo": store.can_undo, "Redo": store.can_redo})
        self._surface.value, self._misprint.value = store.surface, store.misprint
        rows = tuple(zip(sketch.problem.points[:, 0].tolist(), sketch.problem.values.tolist(), strict=True))
        self._presets.value = next((name for name, points in PRESETS.items() if points == rows), "")

    def _load(self, name: str) -> None:
        if name:
            self._store.edit(Sketch.of(*PRESETS[name]))

    def _type(self, axis: int, typed: str) -> None:
        sketch = self._store.value
        if sketch.point is not None:
            point = list(sketch.point)
            point[axis] = links.number(typed)
            self._store.edit(sketch.moved(sketch.selected, *point))

    def _add(self) -> None:
        self._store.edit(self._store.value.added(*self._store.value.roomiest()))
