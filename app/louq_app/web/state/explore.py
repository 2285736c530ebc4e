"""Explore's store: the sketch with its history, and the switches of the view."""

from dataclasses import replace

import param

from louq_app.present.axes import snapped
from louq_app.present.sketch import Sketch
from louq_app.web import links
from louq_app.web.state.history import History
from louq_app.web.state.presets import OPENING_POINT
from louq_app.web.state.sketch import link_values, sketch_from

_NUDGES = {"ArrowLeft": (-1, 0), "ArrowRight": (1, 0), "ArrowDown": (0, -1), "ArrowUp": (0, 1)}
NUDGE_KEYS = tuple(_NUDGES)
# The nudges that cross each axis. On the default axes, one is 0.01 either way.
_NUDGES_ACROSS, _NUDGES_UP = 100, 150


class ExploreStore(History[Sketch]):
    surface = param.Boolean(False)
    misprint = param.Boolean(False)

    def __init__(self) -> None:
        super().__init__(Sketch.of(OPENING_POINT))

    def edit(self, sketch: Sketch, *, final: bool = True) -> None:
        self.change(sketch.fitted() if final else sketch, final=final)

    def select(self, index: int) -> None:
        """Selecting is no edit, so there is nothing to undo."""
        self.value = replace(self.value, selected=index)

    def nudge(self, key: str) -> None:
        """Move the selected point along one axis. Its other coordinate keeps all its digits."""
        sketch = self.value
        if sketch.point is None:
            return
        x, y = sketch.point
        right, up = _NUDGES[key.removeprefix("Shift+")]
        if right:
            low, high = sketch.problem.ranges[0]
            x = snapped(x + right * (high - low) / _NUDGES_ACROSS, low, high)
        else:
            low, high = sketch.view
            y = snapped(y + up * (high - low) / _NUDGES_UP, low, high)
        self.edit(sketch.moved(sketch.selected, x, y))

    def delete_selected(self) -> None:
        if self.value.count:
            self.edit(self.value.without(self.value.selected))

    def open(self, link: links.Link, *, undoable: bool = True) -> None:
        self.param.update(surface=link.flag("surface"), misprint=link.flag("misprint"))
        if undoable:
            self.change(sketch_from(link))
        else:
            self.value = sketch_from(link)

    def link_values(self, *, whole: bool = False) -> dict[str, str | float | None]:
        return link_values(self.value, whole=whole) | {
            "surface": 1 if self.surface else None,
            "misprint": 1 if self.misprint else None,
        }
