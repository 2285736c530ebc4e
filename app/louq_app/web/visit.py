"""Everything that belongs to one browser tab. Visitors share only the worker pools."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import param

from louq_app.present.theme import Look
from louq_app.web.jobs.slot import Dispatch, Pools, Slot
from louq_app.web.state.batch import BatchStore
from louq_app.web.state.explore import ExploreStore
from louq_app.web.state.importing import Import
from louq_app.web.state.study import StudyStore
from louq_core.study.study import Study

PAGES = {"explore": "Explore", "study": "Study", "plan": "Next shots", "learn": "Learn"}


@dataclass(frozen=True)
class Site:
    """What the server gives every visitor: its workers, the study to begin with, and the lessons' folders."""

    pools: Pools
    study: Study
    first_page: str = "explore"
    lessons: tuple[Path, ...] = ()


class Visit(param.Parameterized):
    """`places` holds what each page puts in its link beside its store's values, such as its tab."""

    page = param.String("explore")
    look: param.Parameter[Look] = param.Parameter(Look())
    importing: param.Parameter[Import | None] = param.Parameter(None)
    places: param.Dict[dict[str, dict[str, str]]] = param.Dict({})

    def __init__(self, site: Site, dispatch: Dispatch, send: Callable[..., None]) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.site, self.dispatch, self._send = site, dispatch, send
        self.explore = ExploreStore()
        self.study = StudyStore(site.study, self.new_slot())
        self.batch = BatchStore(self.study, self.new_slot(), site.pools.scheduler)
        self.link_faults: list[str] = []
        # What outlives its page, such as a rehearsal.
        self.kept: dict[str, Any] = {}
        self._complained = False

    def stop(self) -> None:
        self.study.slot.clear()
        self.batch.slot.clear()

    def new_slot(self) -> Slot:
        return Slot(self.site.pools, self.dispatch)

    def sandbox(self) -> "Visit":
        """A visit in the same tab with stores of its own, so that a lesson disturbs no one's work."""
        other = Visit(self.site, self.dispatch, self._send)
        other.look = self.look
        return other

    def place(self, page: str) -> dict[str, str]:
        return self.places.get(page, {})

    def go(self, page: str, **place: str) -> None:
        self.param.update(page=page, places=self.places | {page: self.place(page) | place})

    def notify(self, text: str, *, lasting: bool = False) -> None:
        """A `lasting` message stays until it is dismissed."""
        self._send("notify", text=text, level="caution" if lasting else "info")

    def complain(self, text: str) -> None:
        """The message stays until it is dismissed, or a later action works."""
        self._complained = True
        self._send("notify", text=text, level="error")

    def forgive(self) -> None:
        if self._complained:
            self._complained = False
            self._send("clear")

    def download(self, name: str, content: bytes) -> None:
        self._send("download", name=name, content=base64.b64encode(content).decode())
