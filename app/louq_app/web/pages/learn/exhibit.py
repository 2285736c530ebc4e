"""The base of the figures that only lessons show."""

from collections.abc import Callable, Collection
from typing import Any

import param

from louq_app.present.markup import asset
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import _Component


class Exhibit(View):
    """Some have a task of their own, such as running the search, and call `on_done` once it is done."""

    def __init__(self, visit: Visit, layers: Collection[str], on_done: Callable[[], None]) -> None:
        super().__init__(visit)
        self.layers, self.on_done = layers, on_done

    def display(self, layers: Collection[str]) -> None:
        if layers != self.layers:
            self.layers = layers
            self.draw()

    def draw(self) -> None:
        """Bring the figure up to date."""

    def perform(self) -> bool:
        """Begin the figure's own task for the reader. False if it has none."""
        return False


class Picture(_Component):
    """A drawing. `on_pick(number, across, up)` hears of a press on data-pick="number", at these shares of its box."""

    svg = param.String("")
    _esm = asset("js/lessons/picture.js")

    def __init__(self, on_pick: Callable[[int, float, float], None] | None = None) -> None:
        super().__init__()
        self._on_pick = on_pick

    def _handle_msg(self, data: Any) -> None:
        if self._on_pick:
            self._on_pick(int(data["pick"]), float(data["across"]), float(data["up"]))


class Listener(_Component):
    """It shows nothing, and calls `on_event` when the browser's window gets that `event`."""

    event = param.String("")
    _esm = asset("js/lessons/listener.js")

    def __init__(self, event: str, on_event: Callable[[], None]) -> None:
        super().__init__(event=event, css_classes=["unseen"])
        self._on_event = on_event

    def _handle_msg(self, data: Any) -> None:
        self._on_event()
