"""The search, as a lesson's task."""

from collections.abc import Callable, Collection
from functools import partial

from louq_app.web.pages.learn.exhibit import Exhibit
from louq_app.web.pages.study.search import Collapse
from louq_app.web.visit import Visit

# The browser plays the generations more slowly than they are computed, and the answer should not come first.
_PLAYING_SECONDS = 6


class Searching(Exhibit):
    """The task is to run the search until it stops."""

    def __init__(self, visit: Visit, layers: Collection[str], on_done: Callable[[], None]) -> None:
        super().__init__(visit, layers, on_done)
        visit.study.wake()
        self._collapse = self.own(Collapse(visit))
        self._has_run, self._is_open = False, True
        self._on_close.append(partial(setattr, self, "_is_open", False))
        self.panel = self._collapse.panel
        self.watch(self._collapse.work, "phase", self._follow, now=False)

    def perform(self) -> bool:
        if self._has_run:
            return False
        self._collapse.run()
        return True

    def _follow(self) -> None:
        if self._collapse.work.running:
            self._has_run = True
        elif self._has_run:
            self.visit.dispatch(self._played, _PLAYING_SECONDS)

    def _played(self) -> None:
        if self._is_open:
            self.on_done()
