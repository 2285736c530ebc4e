"""Serving the dashboard: one site for the process, and one visit for each browser tab."""

import asyncio
import atexit
import gc
import secrets
import webbrowser
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.server.views.ws import WSHandler
from bokeh.settings import settings
from panel.io.resources import get_dist_path
from tornado.routing import Rule
from tornado.websocket import WebSocketClosedError

from louq_app.present.markup import asset
from louq_app.present.scripts import linked
from louq_app.present.theme import css_variables
from louq_app.web.dispatcher import Dispatcher
from louq_app.web.hosts import ForeignHost, Hosts, Refusal
from louq_app.web.jobs.pool import Pool
from louq_app.web.jobs.slot import Pools
from louq_app.web.login import Login
from louq_app.web.pages.shell import Shell, page_class
from louq_app.web.visit import PAGES, Site
from louq_core.analysis.executor import usable_cores
from louq_core.errors import BadInput
from louq_core.files.study_file import example
from louq_core.resources import ASSETS
from louq_core.study.study import Study

_SHEETS = ("parts", "knowledge", "chain", "explore", "learn")
_SESSION_CHECK_MS, _SESSION_LIFETIME_MS = 1000, 10_000
# The code with which a browser closes the websocket of a page that it leaves.
_GOING_AWAY = 1001
# A link grows on its way through the password page, where it is quoted once more. Tornado would stop at 64 kB.
_MOST_HEADER_BYTES = 2**20


@cache
def _send_without_delay() -> None:
    """Bokeh writes each message in three parts, and Nagle's algorithm would hold two back for 40 ms."""
    opened = WSHandler.open

    def open_at_once(self: WSHandler) -> None:
        self.set_nodelay(True)
        opened(self)

    WSHandler.open = open_at_once  # type: ignore[method-assign]


@cache
def _end_closed_tabs_at_once() -> None:
    """Bokeh keeps a session for a browser that may reconnect, and the jobs of a closed tab would run on meanwhile."""
    closed = WSHandler.on_close

    def end_session(self: WSHandler) -> None:
        if self.close_code == _GOING_AWAY and self.connection and self.connection.session.connection_count == 1:
            self.connection.session.request_expiration()
        closed(self)

    WSHandler.on_close = end_session  # type: ignore[method-assign]


def open_site(
    study: Study | None = None, workers: int | None = None, scheduler: str | None = None, lessons: Path | None = None
) -> Site:
    """Start the workers. `study` replaces SPHIR as every visitor's first study."""
    pools = Pools(Pool(1, background=False), Pool(workers or max(2, usable_cores())), scheduler)
    _send_without_delay()
    _end_closed_tabs_at_once()
    atexit.register(pools.quick.close)
    atexit.register(pools.long.close)
    settings.perform_document_validation.set_value(False)  # it walks every model again, for each visitor
    folders = [ASSETS / "lessons"]
    if lessons:
        folders.append(lessons)
    return Site(pools, study or example("sphir"), "study" if study else "explore", tuple(folders))


@cache
def _default_site() -> Site:
    return open_site()


def _unless_tab_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A tab that closes in the middle of a message is no error worth a traceback."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def create_app(site: Site | None = None) -> pn.Template:
    """The page for the tab that is connecting."""
    if (document := pn.state.curdoc) is None:
        raise RuntimeError("The dashboard needs a server: run louq serve, or panel serve app.")
    asyncio.get_running_loop().set_exception_handler(_unless_tab_closed)
    # A slow page outlives its first session, and its websocket opens another. Panel tells only the first where the
    # style sheets are, and the other would ask Panel's CDN for them.
    document.template_variables["dist_url"] = get_dist_path()
    dispatch = Dispatcher(document)
    arguments = {key: values[-1].decode(errors="replace") for key, values in (pn.state.session_args or {}).items()}
    shell = Shell(site or _default_site(), dispatch, urlencode(arguments))

    def leave(_: Any) -> None:
        dispatch.end()
        shell.close()

    pn.state.onload(dispatch.begin)
    document.on_session_destroyed(leave)
    template = pn.Template(asset("templates/page.html"))
    template.add_variable("page_css", css_variables() + asset("css/page.css"))
    template.add_variable("parts_css", "".join(asset(f"css/{name}.css") for name in _SHEETS))
    template.add_variable("page_js", asset("js/page.js"))
    template.add_variable("pad_js", linked("explore/served.js"))
    template.add_variable("first_theme", "dark" if shell.visit.look.dark else "light")
    template.add_panel("main", shell.panel)
    return template


def serve(site: Site, *, address: str, port: int, origins: Sequence[str], password: str | None, browser: bool) -> None:
    """Serve until interrupted."""
    for name in PAGES:
        page_class(name)  # loaded now, so that no visitor's first click stalls the others
    gc.freeze()  # Panel collects garbage after each visit, and need not search the libraries for it
    hosts = Hosts(address, port, [*origins, *settings.allowed_ws_origin()])
    login = {
        "basic_auth": password,
        "cookie_secret": secrets.token_hex(32),
        "login_template": str(ASSETS / "templates/login.html"),
        "logout_template": str(ASSETS / "templates/login.html"),
        "extra_patterns": [("/login", Login)],
    }
    try:
        server: Any = pn.serve(
            {"/": lambda: create_app(site)},
            address=address,
            port=port,
            websocket_origin=hosts.websocket_origins,
            start=False,
            show=False,
            verbose=False,
            title="louq",
            check_unused_sessions_milliseconds=_SESSION_CHECK_MS,
            unused_session_lifetime_milliseconds=_SESSION_LIFETIME_MS,
            http_server_kwargs={"max_header_size": _MOST_HEADER_BYTES},
            **(login if password else {}),
        )
    except (OSError, ValueError) as cause:
        raise BadInput(
            f"Cannot serve on {address}:{port}: {cause}. Try another --port, or check the --address."
        ) from cause
    server._tornado.add_handlers(".*", [Rule(ForeignHost(hosts), Refusal)])  # tried before every route of Panel's
    print(f"Launching server at {hosts.local_url}", flush=True)
    if browser:
        server.io_loop.add_callback(webbrowser.open_new_tab, hosts.local_url)
    server.start()
    server.io_loop.start()
