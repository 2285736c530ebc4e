"""Explore's three figures, each wired to a store. The lessons show the same ones."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh import events
from bokeh.models import CustomJS, InlineStyleSheet

from louq_app.present.markup import asset
from louq_app.present.plots import scenes
from louq_app.present.plots.cones import ConesPlot
from louq_app.present.plots.maps import OneMorePlot, PositionPlot
from louq_app.web.pages.view import View
from louq_app.web.state.explore import ExploreStore
from louq_app.web.state.maps import clicked, one_more, positions, positions_for_surface, positions_key
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Scene
from louq_app.web.widgets.layout import Frame

# During a drag: the seconds between two drawings of a map, and the seconds of stillness that make a pause.
_MAP_EVERY, _MAP_AT_REST = 0.6, 0.15


class ConesFigure(View):
    def __init__(self, visit: Visit, store: ExploreStore) -> None:
        super().__init__(visit)
        self._store, figure = store, ConesPlot(self.look)
        # The browser writes each gesture to `request`, and sends the next when `reply` changes.
        request, self._reply = CustomJS(code="", name="gestures"), CustomJS(code="", name="replies")
        script = CustomJS(
            code=asset("js/drag.js"),
            module=True,
            args={"plot": figure.plot, "points": figure.points, "request": request, "reply": self._reply},
        )
        for event in (events.PanStart, events.Pan, events.PanEnd, events.Tap, events.DoubleTap):
            figure.plot.js_on_event(event, script)
        self._reply.js_on_change("tags", script)
        request.on_change("tags", self._receive)
        # A finger on the cones moves a point, not the page.
        figure.plot.stylesheets.append(InlineStyleSheet(css="canvas, :host { touch-action: none; }"))
        self.panel = Frame("Drag a point, or add one", self.named(figure.plot), height="tall").panel
        self.watch(store, "value", lambda: figure.show(store.value))

    def _receive(self, attr: str, old: Any, new: Any) -> None:
        number, gesture = new
        with pn.io.hold():
            try:
                self.guard(self._apply)(**gesture)
            finally:
                self._reply.tags = [number]

    def _apply(self, kind: str, index: int | None, x: float, y: float, final: bool) -> None:
        store, sketch = self._store, self._store.value
        if index is None:
            store.edit(sketch.added(*sketch.snapped(x, y)))
        elif index >= sketch.count:
            return  # the point went while this gesture waited
        elif kind == "move":
            store.edit(sketch.moved(index, *sketch.snapped(x, y)), final=final)
        elif kind == "delete":
            store.edit(sketch.without(index))
        else:
            store.select(index)


class _MapFigure(View):
    """While something is dragged, a map is redrawn only now and then, or at a pause, so that the cones keep up."""

    def follow(self, store: ExploreStore, names: str, show: Callable[[], None]) -> None:
        drawn = 0.0

        def draw() -> None:
            nonlocal drawn
            drawn = time.monotonic()
            show()

        def if_at_rest(sketch: object) -> None:
            if store.moving and store.value is sketch and self._on_close:
                draw()

        def update() -> None:
            if not store.moving or time.monotonic() - drawn >= _MAP_EVERY:
                draw()
            else:
                self.visit.dispatch(partial(if_at_rest, store.value), _MAP_AT_REST)

        self.watch(store, names, update)


class PositionFigure(_MapFigure):
    def __init__(self, visit: Visit, store: ExploreStore) -> None:
        super().__init__(visit)
        self._store, self._figure = store, PositionPlot(self.look)
        self._scene: Scene | None = None
        self._drawn_for: object = None
        self._drawn_coarse = False
        self._frame = Frame("P̂ if the ringed point moved", self.named(self._figure.plot), height="tall")
        self.panel = self._frame.panel
        self.follow(store, "value moving surface misprint", self._show)

    def _show(self) -> None:
        store, sketch = self._store, self._store.value
        if store.surface != (self._scene is not None):
            self._scene = Scene("The bound over the selected point's position") if store.surface else None
            self._frame.show(self._scene or self._figure.plot)
        if self._scene:
            if not store.moving:  # a surface is too slow to follow a drag
                self._scene.display(scenes.surface(self.look, sketch, positions_for_surface(sketch)))
            return
        self._figure.show_axes(sketch)
        wanted = (positions_key(sketch), store.misprint)
        needs_refining = self._drawn_coarse and not store.moving
        if wanted != self._drawn_for or needs_refining:
            self._drawn_for, self._drawn_coarse = wanted, store.moving
            self._figure.show_map(sketch, positions(sketch, coarse=store.moving), store.misprint)


class OneMoreFigure(_MapFigure):
    def __init__(self, visit: Visit, store: ExploreStore) -> None:
        super().__init__(visit)
        self._store, self._figure = store, OneMorePlot(self.look)
        self._figure.plot.on_event(events.Tap, self._tapped)
        self.panel = Frame("If we had one more point", self.named(self._figure.plot), height="tall").panel
        self.follow(store, "value moving", self._show)

    def _show(self) -> None:
        self._map = one_more(self._store.value, coarse=self._store.moving)
        self._figure.show_axes(self._store.value)
        self._figure.show_map(self._map)

    def _tapped(self, event: Any) -> None:
        sketch = self._store.value
        bottom, top = sketch.view
        across = self._figure.plot.x_range
        if bottom <= event.y <= top and across.start <= event.x <= across.end:
            self.guard(lambda: self._store.edit(sketch.added(*clicked(self._map, event.x, event.y))))()
