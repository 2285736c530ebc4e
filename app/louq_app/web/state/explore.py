"""Explore's store: the sketch with its history."""

from collections.abc import Mapping
from typing import Any

from louq_app.present.presets import OPENING
from louq_app.present.sketch import Sketch
from louq_app.web import links
from louq_app.web.state.history import History
from louq_app.web.state.sketch import link_values, sketch_from

# Changing only these is no edit, so there is nothing to undo.
_LOOKING = {"selected", "view"}


class ExploreStore(History[Sketch]):
    def __init__(self) -> None:
        super().__init__(OPENING)

    def edit(self, changes: Mapping[str, Any]) -> None:
        """Take what a gesture changed, as keys of `Sketch.as_data`."""
        sketch = self.value.changed(changes)
        if _LOOKING.issuperset(changes):
            self.value = sketch
        else:
            self.change(sketch)

    def open(self, link: links.Link, *, undoable: bool = True) -> None:
        if undoable:
            self.change(sketch_from(link))
        else:
            self.value = sketch_from(link)

    def link_values(self, *, whole: bool = False) -> dict[str, str | float | None]:
        return link_values(self.value, whole=whole)
