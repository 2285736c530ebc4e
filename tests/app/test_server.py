"""The server's door. Every request goes to our own server on 127.0.0.1; other names appear only in its headers."""

import html
import re
from http.client import HTTPConnection
from unittest.mock import Mock
from urllib.parse import urlencode

import pytest
from bokeh.server.util import check_allowlist, create_hosts_allowlist

from louq_app.web import server
from louq_app.web.hosts import Hosts
from tests.browser.driver import dashboard

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    options = ["--workers", "1", "--password", "seesaw", "--allow-origin", "https://Lectern.example:443/"]
    with dashboard(tmp_path_factory.mktemp("server") / "log", *options) as (url, _):
        port = int(url.rpartition(":")[2])

        def request(path, host="127.0.0.1:{port}", form=None, **headers):
            connection = HTTPConnection("127.0.0.1", port, timeout=90)
            headers |= {"Host": host.format(port=port), "Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST" if form else "GET", path, form and urlencode(form), headers)
            response = connection.getresponse()
            response.text = response.read().decode()
            connection.close()
            return response

        yield request


@pytest.mark.parametrize(
    ("path", "usual"),
    [
        ("/", 302),
        ("/login", 200),
        ("/logout", 200),
        ("/static/js/bokeh.min.js", 200),
        ("/static/extensions/panel/panel.min.js", 200),
        ("/no/such/page", 404),
    ],
)
def test_every_path_is_only_for_our_names(ask, path, usual):
    for host in ("127.0.0.1:{port}", "LocalHost:{port}", "lectern.EXAMPLE", "lectern.example:443"):
        assert ask(path, host).status == usual
    for host in ("other.example:{port}", "other.example", "localhost.other.example:{port}"):
        refusal = ask(path, host)
        assert (refusal.status, "--allow-origin" in refusal.text) == (403, True)


def test_the_login_and_the_websocket_are_only_for_our_names(ask):
    form = {"username": "visitor", "password": "seesaw"}
    assert [ask("/login", host, form).status for host in ("lectern.example", "other.example")] == [302, 403]
    cookies = "; ".join(cookie.split(";")[0] for cookie in ask("/login", form=form).headers.get_all("Set-Cookie"))
    upgrade = UPGRADE | {"Origin": "https://lectern.example", "Cookie": cookies}
    assert [ask("/ws", host, **upgrade).status for host in ("lectern.example", "other.example")] == [101, 403]
    assert ask("/ws", **upgrade | {"Origin": "https://other.example"}).status == 403


@pytest.mark.parametrize(
    ("address", "origin", "host", "admitted"),
    [
        ("0.0.0.0", "room.example:5006", "Room.Example:5006", True),
        ("0.0.0.0", "room.example:5006", "localhost:5006", True),
        ("0.0.0.0", "room.example:5006", "room.example.other.example:5006", False),
        ("0.0.0.0", "room.example:5006", "room.example:81", False),
        ("0.0.0.0", "room.example:5006", "192.0.2.7:5006", True),
        ("127.0.0.1", "room.example:5006", "192.0.2.7:5006", False),
        ("192.0.2.7", "room.example:5006", "192.0.2.7:5006", True),
        ("::1", "room.example", "[::1]:5006", True),
        ("127.0.0.1", "room.example:80", "room.example", True),
        ("127.0.0.1", "room.example", "room.example:80", True),
        ("127.0.0.1", "https://room.example/", "room.example:443", True),
        ("127.0.0.1", "room.example:8443", "room.example", True),
        ("127.0.0.1", "localhost:8080", "localhost:8080", True),
        ("127.0.0.1", "*.room.example:5006", "a.room.example:5006", True),
        ("127.0.0.1", "*.room.example:5006", "a.other.example:5006", False),
        ("127.0.0.1", "*", "any.example:1", True),
        ("127.0.0.1", "room.example", "", False),
    ],
)
def test_which_hosts_are_admitted(address, origin, host, admitted):
    assert Hosts(address, 5006, [origin]).admits(host) is admitted


def test_bokeh_takes_the_same_names():
    allowed = create_hosts_allowlist(Hosts("::1", 5006, ["Room.Example:5006"]).websocket_origins, 5006)
    assert check_allowlist("room.example:5006", allowed)
    assert not check_allowlist("other.example:5006", allowed)


@pytest.mark.parametrize(("address", "name"), [("0.0.0.0", "localhost"), ("::", "localhost"), ("127.0.0.1",) * 2])
def test_the_browser_opens_on_a_name_that_can_be_visited(monkeypatch, capsys, address, name):
    unbound, opened = Mock(), []
    unbound.io_loop.add_callback = lambda action, *arguments: action(*arguments)
    monkeypatch.setattr(server.pn, "serve", Mock(return_value=unbound))
    monkeypatch.setattr(server.webbrowser, "open_new_tab", opened.append)
    server.serve(Mock(), address=address, port=5006, origins=[], password=None, browser=True)
    assert opened == [f"http://{name}:5006"]
    assert opened[0] in capsys.readouterr().out


def submit(ask, page, password):
    fields = re.findall(r'name="(\w+)" type="hidden" value="([^"]*)"', page.text)
    return ask("/login", form={name: html.unescape(value) for name, value in fields} | {"password": password})


@pytest.mark.parametrize("points", [1, 2000])
def test_a_link_survives_the_password_page_and_a_wrong_password(ask, points):
    query = urlencode({"page": "explore", "x": '"><b>θ & co?', "points": ",".join(["0.375:0.25"] * points)})
    page = ask(ask(f"/?{query}").headers["Location"].removeprefix("."))
    again = submit(ask, page, "swing")
    assert "not the password" in again.text
    assert "Set-Cookie" not in again.headers
    entered = submit(ask, again, "seesaw")
    assert entered.headers["Location"] == f"./?{query}"
    assert any(cookie.startswith("user=") for cookie in entered.headers.get_all("Set-Cookie"))


def test_the_password_page_leads_nowhere_else_and_fetches_nothing(ask):
    page = ask("/login?" + urlencode({"next": '//other.example/"><b>'}))
    assert "<b>" not in page.text
    assert submit(ask, page, "seesaw").headers["Location"] == "./"
    assert "//" not in ask("/login").text + ask("/logout").text
