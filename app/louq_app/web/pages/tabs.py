"""Tabs that build only the one on show, and the base of those that follow the study's bound."""

from collections.abc import Callable, Mapping
from typing import Any

from louq_app.present.markup import part
from louq_app.web.jobs.messages import Crashed
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import set_class, stack
from louq_core.bounds.bracket import Bound
from louq_core.study.study import Study

Tab = tuple[str, Callable[[Visit], View]]


class Tabs(View):
    """The tab on show is part of the page's link. The first is the default.

    `within` gives the tab for each further key of a link, which names a part of that tab.
    """

    def __init__(
        self, visit: Visit, page: str, tabs: Mapping[str, Tab], within: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(visit)
        self._page, self._tabs, self._within = page, tabs, within or {}
        self._bar = Html(on_action=self.guard(lambda _, key, __: visit.go(page, tab=key)))
        self._room = stack()
        self._key: str | None = None
        self._view: View | None = None
        self.panel = stack(self._bar, self._room)
        self._on_close.append(self._close_view)
        if (key := visit.place(page).get("tab")) and key not in {*tabs, *self._within}:
            visit.link_faults.append(f"The link's tab={key[:40]} was ignored. Choose one of {', '.join(tabs)}.")
            visit.go(page, tab=next(iter(tabs)))
        self.watch(visit, "places", self._show)

    def _show(self) -> None:
        key = self.visit.place(self._page).get("tab") or next(iter(self._tabs))
        key = self._within.get(key, key)
        if key == self._key:
            return
        self._close_view()
        self._key = key
        _, build = self._tabs[key]
        self._view = build(self.visit)
        self._bar.html = part("tabs", {name: label for name, (label, _) in self._tabs.items()}, key, "Views")
        self._room[:] = [self._view.panel]

    def _close_view(self) -> None:
        if self._view:
            self._view.close()


class Analysis(View):
    """Starts its work once the study has a bound and holds still. What it shows is dimmed while out of date."""

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self.store, self.work = visit.study, self.slot()
        self._subject: Any = None
        self._has_shown = False

    def follow(self, *content: Any, controls: Any = None, cancellable: bool = True) -> None:
        self._content = stack(*content, style="stale")
        parts = [self._content, self.activity(self.work, cancellable=cancellable)]
        if controls is not None:
            parts.insert(0, controls)
        self.panel = stack(*parts)
        self.watch(self.store, "value solved moving", self._check)

    def subject(self, study: Study) -> Any:
        """What the results depend on. They are kept while it stays equal."""
        return study

    def start(self, study: Study, result: Bound) -> None:
        raise NotImplementedError

    def fresh(self) -> None:
        """Call once what is shown belongs to the present study."""
        self._has_shown = True
        set_class(self._content, "stale", False)

    def withdraw(self, _: Crashed) -> None:
        """Hide what a run had shown before it hit a bug."""
        self._content.visible = False

    def _check(self) -> None:
        solved, subject = self.store.current, self.subject(self.store.value)
        has_crashed = solved is not None and isinstance(solved.error, Crashed)
        if subject == self._subject and not has_crashed:
            return
        self._subject = None
        self.work.clear()
        set_class(self._content, "stale", True)
        self._content.visible = not has_crashed  # it may show a number from the broken proof
        if solved and solved.bound and not self.store.moving:
            self._subject = subject
            self.start(self.store.value, solved.bound)
        elif solved and solved.error:
            self._content.visible &= self._has_shown  # empty cards would only push this message out of sight
            self.work.status = "This needs a bound. See the message above."
