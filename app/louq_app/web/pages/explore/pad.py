"""Explore's headline, sliders and figures, wired to a store. The lessons show the same ones."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from louq_app.present.pad import FIGURES, LAYERS, SLIDERS, pad_options
from louq_app.present.sketch import Sketch
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import PadComponent


class Pad(View):
    """The browser computes and draws `visit.explore`, and tells it of each edit on release.

    It also takes its own keys: Delete, Undo, Redo, and the arrows, which need Shift unless it has a page's `tools`.
    `requests` are what the buttons of those tools do.
    """

    def __init__(
        self,
        visit: Visit,
        figures: Sequence[str] = FIGURES,
        sliders: Sequence[str] = SLIDERS,
        layers: Sequence[str] = LAYERS,
        *,
        tools: dict[str, Any] | None = None,
        requests: Mapping[str, Callable[[], None]] | None = None,
    ) -> None:
        super().__init__(visit)
        self._store, self._tools = visit.explore, tools
        self._requests = {"undo": self._store.undo, "redo": self._store.redo, **(requests or {})}
        self._answered = self._glides = 0
        self.panel = PadComponent(self.guard(self._receive))
        self.configure(figures, sliders, layers)
        self.watch(self._store, "value", self._send_state)

    def configure(self, figures: Sequence[str], sliders: Sequence[str], layers: Sequence[str] = LAYERS) -> None:
        """Show other parts, in place. present/pad.py lists their names."""
        self.panel.options = json.dumps(pad_options(figures, sliders, layers, self._tools))

    def glide(self, sketch: Sketch) -> None:
        """Change to `sketch`, which the browser moves to in about a second."""
        self._glides += 1
        self._store.change(sketch)
        self._send_state()

    def _send_state(self) -> None:
        store = self._store
        history = {"canUndo": store.can_undo, "canRedo": store.can_redo}
        counts = {"answered": self._answered, "glides": self._glides}
        self.panel.state = json.dumps({"sketch": store.value.as_data(), **history, **counts})

    def _receive(self, message: Mapping[str, Any]) -> None:
        """Every message is answered with the state, so that the browser takes back an edit that was refused."""
        self._answered = int(message["number"])
        try:
            if message["request"] == "edit":
                self._store.edit(message["changes"])
            else:
                self._requests[message["request"]]()
        finally:
            self._send_state()
