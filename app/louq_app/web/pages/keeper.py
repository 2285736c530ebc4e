"""The browser keeps a copy of the work, so that neither a reload nor a restart of the server loses an edit."""

from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.view import View
from louq_app.web.state.study import kept_bytes, kept_studies
from louq_app.web.state.study_link import names_a_study
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Bridge
from louq_core.study.chain import links_of
from louq_core.study.study import Study

# Up to this size a study is read and written between two frames of someone's drag.
_SMALL_BYTES, _SMALL_CELLS = 100_000, 20_000


class Keeper(View):
    def __init__(self, visit: Visit, bridge: Bridge) -> None:
        super().__init__(visit)
        self._bridge, self._writing, self._kept = bridge, self.slot(), visit.study.value
        self.watch(visit.study, "value moving", self._keep, now=False)

    def _keep(self) -> None:
        store = self.visit.study
        if store.moving or store.whole is self._kept:
            return
        self._kept = store.whole
        studies = [store.whole]
        if store.own and store.own is not store.whole:
            studies.insert(0, store.own)

        def send(content: bytes) -> None:
            self._bridge.send("keep", text=content.decode())

        tables = [study.table for study in studies] + [link.study.table for each in studies for link in links_of(each)]
        if sum(len(table.rows) * len(table.columns) for table in tables) <= _SMALL_CELLS:
            self._writing.clear()
            send(kept_bytes(studies))
        else:
            self._writing.run("", tasks.call, kept_bytes, studies, done=send, quick=True)

    def restore(self, link: links.Link, kept: bytes, explore: str, reloaded: bool) -> None:
        """Take back the studies and Explore's link that the browser kept for this tab."""
        visit = self.visit
        if explore and (visit.page != "explore" or reloaded) and explore != self._bridge.explore:
            visit.explore.open(links.Link(explore), undoable=False)
        # A link that was followed on purpose comes first, and the kept work is one Undo away.
        link_first = visit.page in ("study", "plan") and names_a_study(link) and not reloaded

        def put_back(studies: list[Study]) -> None:
            store, linked = visit.study, visit.study.value
            for study in studies:
                store.value = study
            if studies[-1] == linked:
                return
            if link_first:
                store.change(linked)
                visit.notify("The link was opened. Undo brings back your unsaved study.")
                return
            store.opened = None
            if "lacks" in link.values and not reloaded:
                visit.notify("Your unsaved study was restored. The link could not carry the one that it was made from.")
            else:
                visit.notify("Your unsaved study was restored.")

        if len(kept) > _SMALL_BYTES:
            self.slot().run(
                "", tasks.call, kept_studies, kept, done=put_back, failed=lambda error: visit.complain(str(error))
            )
        elif kept:
            self.guard(lambda: put_back(kept_studies(kept)))()
