"""The names by which the server may be reached.

Another site can point its own name at this machine, and its page may then read whatever we answer. Such a request
still carries that site's name in its Host header, and is refused for it.
"""

import ipaddress
import re
from collections.abc import Sequence
from typing import Any

from bokeh.server.util import match_host
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler

_EVERY_INTERFACE = ("0.0.0.0", "::", "")
_HTTP_PORT, _HTTPS_PORT = "80", "443"
_NAME_AND_PORT = re.compile(r"(?P<name>\[[^\]]*\]|[^:]*)(?::(?P<port>.*))?", re.DOTALL)


class Hosts:
    """This machine's own names, and the `origins` that visitors type: HOST[:PORT], with Bokeh's wildcards."""

    def __init__(self, address: str, port: int, origins: Sequence[str]) -> None:
        self._address, self._port = address.lower(), str(port)
        self._given = [("localhost", self._port), ("127.0.0.1", self._port)]
        if self._address not in _EVERY_INTERFACE:
            self._given.append((_as_name(self._address), self._port))
        self._given += [_split(origin.split("://")[-1].rstrip("/")) for origin in origins]

    @property
    def local_url(self) -> str:
        """Where a browser on this machine finds the server. 0.0.0.0 is a place to listen, and none to visit."""
        name = "localhost" if self._address in (*_EVERY_INTERFACE, "::1") else _as_name(self._address)
        return f"http://{name}:{self._port}"

    @property
    def websocket_origins(self) -> list[str]:
        """For Bokeh, which takes no IPv6 address, and reads an origin with no port as port 80 even under HTTPS."""
        origins = []
        for name, port in self._given:
            if name.startswith("["):
                continue
            origins.append(f"{name}:{port}" if port else name)
            if port == _HTTPS_PORT:
                origins.append(name)
        return origins

    def admits(self, host: str) -> bool:
        """Whether a request with this Host header is for us."""
        name, port = _split(host)
        if self._address in _EVERY_INTERFACE and _is_address(name):
            return True  # a proxy on another machine asks so, and an address cannot be pointed elsewhere
        for given_name, given_port in self._given:
            if given_name == "*" and not given_port:
                return True
            if _is_named(name, given_name) and self._is_port(port, given_port):
                return True
        return False

    def _is_port(self, port: str, given: str) -> bool:
        """A browser leaves a default port out. A proxy may drop any port, or put ours in its place."""
        if port in ("", given, self._port):
            return True
        return not given and port in (_HTTP_PORT, _HTTPS_PORT)


def _split(host: str) -> tuple[str, str]:
    """The name in lower case, and the port, which is empty if there is none."""
    found = _NAME_AND_PORT.fullmatch(host.lower())
    if found is None:
        return host.lower(), ""
    return found["name"], found["port"] or ""


def _as_name(address: str) -> str:
    return f"[{address}]" if ":" in address else address


def _is_named(name: str, given: str) -> bool:
    return name == given or ("*" in given and match_host(name, given))


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return False
    return True


class ForeignHost(Matcher):
    """Matches each request that `hosts` does not admit, whatever its path."""

    def __init__(self, hosts: Hosts) -> None:
        self._hosts = hosts

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        return None if self._hosts.admits(request.host) else {}


class Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        host = self.request.host
        self.finish(f"louq was not given the name {host}. If it is yours, serve with --allow-origin {host}\n")
