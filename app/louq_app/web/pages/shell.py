"""The frame around the pages: navigation, the link and the keys."""

from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from louq_app.present.markup import part
from louq_app.present.theme import Look
from louq_app.web import links
from louq_app.web.jobs.slot import Dispatch
from louq_app.web.pages.keeper import Keeper
from louq_app.web.pages.view import View
from louq_app.web.state.study_link import caveat_on_copying, lacked_by, study_from
from louq_app.web.visit import PAGES, Site, Visit
from louq_app.web.widgets.components import Bridge, Html
from louq_app.web.widgets.layout import stack

_PLACE_KEYS = ("tab", "lesson", "step")
_FAULTS_SHOWN = 6


def page_class(name: str) -> Any:
    """Pages load when first needed, so that Explore does not wait for HoloViews."""
    return import_module(f"louq_app.web.pages.{name}.page").Page


class Shell(View):
    def __init__(self, site: Site, dispatch: Dispatch, query: str) -> None:
        self._bridge = Bridge(self.guard(self._press), lambda *kept: dispatch(partial(self._ready, *kept), 0))
        visit = Visit(site, dispatch, self._bridge.send)
        super().__init__(visit)
        self._on_close.append(visit.stop)
        self._link = link = links.Link(query)
        page = link.choice("page", tuple(PAGES), site.first_page)
        visit.look = Look(link.flag("dark"), link.flag("presenter"))
        visit.go(page, **{key: link.values[key] for key in _PLACE_KEYS if key in link.values})
        if page == "explore":
            visit.explore.open(link, undoable=False)
        elif page != "learn":
            visit.study.value = study_from(link, site.study)
            visit.study.warn_of_mean(link.warnings)
            visit.study.opened = (visit.study.value, lacked_by(link))

        self._header, self._body = Html(on_action=self.guard(self._act), css_classes=["header"]), stack(style="body")
        self._page: View | None = None
        self._keeper = self.own(Keeper(visit, self._bridge))
        self.panel = stack(self._header, self._body, self._bridge, style="app")
        self.watch(visit, "page look importing", self._show_page)
        link.faults += visit.link_faults
        self.watch(visit, "page look places", self._write_link)
        self.watch(visit.explore, "value", self._write_link, now=False)
        self.watch(visit.study, "value moving opened", self._write_link, now=False)
        self._on_close.append(self._close_page)

    def _close_page(self) -> None:
        if self._page:
            self._page.close()

    def _show_page(self) -> None:
        visit = self.visit
        self._close_page()
        self._page = page = page_class(visit.page)(visit)
        self._body[:] = [page.panel]
        self._bridge.param.update(dark=visit.look.dark, presenter=visit.look.presenter, keys=list(page.keys))

    def _act(self, name: str, argument: str, _: Any) -> None:
        if name == "page" and argument in PAGES:
            self.visit.go(argument)
        elif name in ("dark", "presenter"):
            self.visit.look = replace(self.visit.look, **{name: not getattr(self.visit.look, name)})

    def _press(self, key: str) -> None:
        if self._page and key in self._page.keys:
            self._page.keys[key]()

    def _write_link(self) -> None:
        visit = self.visit
        if visit.study.moving:
            return
        link: dict[str, str | float | None] = {"page": visit.page}
        caveat = ""
        if visit.page == "explore":
            link |= visit.explore.link_values()
        elif visit.page != "learn":
            link |= visit.study.link_values()
            caveat = caveat_on_copying(visit.study.not_linked(), is_upstream=bool(visit.study.path))
        self._header.html = part("header", PAGES, visit.page, visit.look, caveat)
        link |= visit.place(visit.page)
        link |= {name: 1 for name in ("dark", "presenter") if getattr(visit.look, name)}
        self._bridge.param.update(query=links.query(link), explore=links.query(visit.explore.link_values(whole=True)))

    def _ready(self, kept: bytes, explore: str, reloaded: bool) -> None:
        self._keeper.restore(self._link, kept, explore, reloaded)
        if self._link.faults:
            self.visit.complain("\n".join(self._link.faults[:_FAULTS_SHOWN]))
