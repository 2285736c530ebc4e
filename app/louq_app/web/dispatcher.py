"""Bringing actions from any thread onto one browser tab's turn of the event loop."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc


class Dispatcher:
    """Runs actions on one document's turn of the event loop, from when its page is ready until it closes.

    Panel applies earlier changes late and out of order, which would leave old results on show.
    """

    def __init__(self, document: Document) -> None:
        self._loop = asyncio.get_running_loop()
        self._document: Document | None = document
        self._early: list[Callable[[], None]] | None = []

    def __call__(self, action: Callable[[], None], delay: float) -> None:
        with suppress(RuntimeError):  # the server has stopped
            self._loop.call_soon_threadsafe(self._loop.call_later, delay, self._schedule, action)

    def begin(self) -> None:
        early, self._early = self._early or [], None
        for action in early:
            self._schedule(action)

    def end(self) -> None:
        self._document, self._early = None, None

    def _schedule(self, action: Callable[[], None]) -> None:
        def run() -> None:
            if self._document:
                with set_curdoc(self._document), pn.io.hold(self._document):
                    action()

        if self._early is not None:
            self._early.append(action)
        elif self._document:
            self._document.add_next_tick_callback(run)
