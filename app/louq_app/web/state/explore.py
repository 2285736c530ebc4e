"""Explore's store: the sketch with its history, and the switches of the view."""

from dataclasses import replace

import param

from louq_app.web import links
from louq_app.web.state.history import History
from louq_app.web.state.sketch import Sketch, sketch_from

_NUDGES = {"ArrowLeft": (-1, 0), "ArrowRight": (1, 0), "ArrowDown": (0, -1), "ArrowUp": (0, 1)}
NUDGE_KEYS = tuple(_NUDGES)


class ExploreStore(History[Sketch]):
    surface = param.Boolean(False)
    misprint = param.Boolean(False)

    def __init__(self) -> None:
        super().__init__(Sketch.of((0.375, 0.25)))

    def edit(self, sketch: Sketch, *, final: bool = True) -> None:
        self.change(sketch.fitted() if final else sketch, final=final)

    def select(self, index: int) -> None:
        """Selecting is no edit, so there is nothing to undo."""
        self.value = replace(self.value, selected=index)

    def nudge(self, key: str) -> None:
        """Move the selected point by a hundredth of the input's range, or a 150th of the response axis."""
        sketch, (right, up) = self.value, _NUDGES[key.removeprefix("Shift+")]
        if sketch.point:
            (low, high), (x, y) = sketch.problem.ranges[0], sketch.point
            nudged = sketch.snapped(x + right * (high - low) / 100, y + up * (sketch.view[1] - sketch.view[0]) / 150)
            self.edit(sketch.moved(sketch.selected, nudged[0] if right else x, nudged[1] if up else y))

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
        return self.value.link_values(whole=whole) | {
            "surface": 1 if self.surface else None,
            "misprint": 1 if self.misprint else None,
        }
