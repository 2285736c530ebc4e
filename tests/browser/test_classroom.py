import re
import sys
import time
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from louq_app.web.lessons import read_lessons
from louq_core.resources import ASSETS
from tests.browser.driver import dashboard, served


def test_arrow_keys_step_through_every_lesson(visit):
    tab = visit("page=learn").shows("0.4286")
    for lesson in read_lessons([ASSETS / "lessons"])[0].values():
        for step in lesson.steps:
            expect(tab.page.get_by_role("heading", name=step.title, exact=True)).to_be_visible()
            tab.says("Show the answer")
            tab.page.keyboard.press("ArrowRight")
    expect(tab.page).to_have_url(re.compile("lesson=next-shot&step=3"))


def test_a_step_can_be_dragged_and_opened_in_its_full_page(visit):
    tab = visit("page=learn&lesson=one-point&step=2").shows("0.4286")
    tab.drag((0.375, 0.25), (0.375, 0.9))
    tab.shows("0.0000").press("Open in its full page")
    expect(tab.page).to_have_url(re.compile("page=explore"))
    tab.shows("0.0000")


@pytest.mark.parametrize(
    "link", ["page=explore", "page=study", "page=study&tab=assumptions", "page=plan", "page=plan&tab=rig", "page=learn"]
)
def test_every_control_has_a_label_and_a_tablet_needs_no_sideways_scroll(visit, link):
    tab = visit(link, size=(820, 1180))
    expect(tab.headline).to_have_text(re.compile(r"0\.\d{4}"))
    tab.settle()
    controls = tab.page.locator("input:visible, select:visible, textarea:visible, button:visible")
    unnamed = controls.evaluate_all(
        "all => all.filter(e => !(e.ariaLabel || e.labels?.[0]?.textContent || e.matches('button') &&"
        " e.textContent)).map(e => e.outerHTML)"
    )
    assert unnamed == []
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_closed_tab_stops_its_work(visit, server):
    def working():
        workers = server[1].children()
        before = sum(worker.cpu_times().user for worker in workers)
        time.sleep(1)
        return sum(worker.cpu_times().user for worker in workers if worker.is_running()) > before + 0.05

    tab = visit("page=plan").shows("0.9353")
    tab.settle()
    tab.type("Shots", "200")
    tab.press("Propose")
    tab.says("of 200 shots")
    assert working()
    tab.page.close()
    assert any(not working() for _ in range(25))


def test_work_survives_a_restart_of_the_server(visit, tmp_path):
    with dashboard(tmp_path / "first") as (url, process):
        command = process.cmdline()
        tab = visit("page=study&tab=data", url=url).shows("0.9353")
        tab.type("area of row A54", "16.98")
        tab.shows("0.9363")
        tab.page.wait_for_timeout(500)
    tab.says("The connection was lost")
    again = psutil.Popen(command)
    try:
        tab.says("Your unsaved study was restored")
        tab.shows("0.9363")
    finally:
        tab.page.close()
        again.terminate()
        again.wait()
    tab.faults[:] = [fault for fault in tab.faults if "ERR_CONNECTION_REFUSED" not in fault]


def test_a_password_guards_the_room(visit, tmp_path):
    with dashboard(tmp_path / "log", "bond", "--password", "seesaw") as (url, _):
        tab = visit(url=url)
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
