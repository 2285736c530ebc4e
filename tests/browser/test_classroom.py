import re
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.driver import dashboard, free_port, served


def check_on_a_tablet(tab):
    expect(tab.headline).to_have_text(re.compile(r"0\.\d{4}"))
    tab.settle()
    controls = tab.page.locator("input:visible, select:visible, textarea:visible, button:visible")
    unnamed = controls.evaluate_all(
        "all => all.filter(e => !(e.ariaLabel || e.labels?.[0]?.textContent || e.matches('button') &&"
        " e.textContent)).map(e => e.outerHTML)"
    )
    assert unnamed == []
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize(
    ("page", "further_tabs"),
    [
        ("explore", []),
        ("study", ["What we know"]),
        ("plan", ["What the rig can do"]),
        ("learn&lesson=seesaw&step=3", []),
    ],
)
def test_every_control_has_a_label_and_a_tablet_needs_no_sideways_scroll(visit, page, further_tabs):
    tab = visit(f"page={page}", size=(820, 1180))
    check_on_a_tablet(tab)
    for name in further_tabs:
        tab.open(name)
        check_on_a_tablet(tab)


def has_work(server):
    """Whether a worker computes within a second. One that only waits for a free core counts as computing."""
    for _ in range(20):
        for worker in server.children():
            with suppress(psutil.NoSuchProcess):  # it was cancelled, and has been replaced
                if worker.status() == psutil.STATUS_RUNNING:
                    return True
        time.sleep(0.05)
    return False


def seconds_worked(server):
    """The CPU time of all the workers."""
    seconds = 0.0
    for worker in server.children():
        with suppress(psutil.NoSuchProcess):
            seconds += worker.cpu_times().user
    return seconds


def test_a_closed_tab_stops_its_work(visit, server):
    _, process, _ = server

    tab = visit("page=plan").shows("0.9353")
    tab.settle()
    tab.type("Shots", "200")
    tab.press("Propose")
    tab.says("of 200 shots")
    assert has_work(process)
    tab.page.close()
    # The session lasts about 11 s more. The limit is on the workers' own time, which other load does not stretch.
    limit = seconds_worked(process) + 25
    while has_work(process):
        assert seconds_worked(process) < limit
        time.sleep(0.2)


def test_work_survives_a_restart_of_the_server(visit, tmp_path):
    port = free_port()
    with dashboard(tmp_path / "first", "--workers", "1", port=port) as (url, _):
        tab = visit("page=study&tab=data", url=url).shows("0.9353")
        tab.type("area of row A54", "16.98")
        tab.shows("0.9363").keeps("16.98")
    tab.says("The connection was lost")
    with dashboard(tmp_path / "second", "--workers", "1", port=port):
        tab.says("Your unsaved study was restored")
        tab.shows("0.9363")
        tab.page.close()
    tab.faults[:] = [fault for fault in tab.faults if "ERR_CONNECTION_REFUSED" not in fault]


def test_a_password_guards_the_room(visit, tmp_path):
    with dashboard(tmp_path / "log", "bond", "--password", "seesaw", "--workers", "1") as (url, _):
        tab = visit(url=url, stranger=True)
        tab.page.get_by_label("Password").fill("seesaw")
        tab.press("Enter")
        tab.says("strength of 9.5 MPa or less")
        tab.page.close()


def test_panel_serve_works_from_the_checkout(visit, tmp_path):
    with served(
        [sys.executable, "-m", "panel", "serve", "app", "--allow-websocket-origin", "*"],
        tmp_path / "log",
        cwd=Path(__file__).parents[2],
    ) as (url, _):
        tab = visit(url=f"{url}/app").shows("0.4286")
        tab.press("Study")
        tab.shows("0.9353").page.close()
