import os

import pytest

from tests.browser.driver import Tab, chromium, dashboard, find_browser


@pytest.fixture(scope="package")
def browser():
    if not find_browser():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need Chromium or Chrome on PATH.")
    with chromium() as started:
        yield started


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with dashboard(log) as (url, process):
        yield url, process, log


@pytest.fixture
def visit(browser, server):
    """Opens tabs. No test may cause a console error, an outside request, or an error in the server."""
    tabs, (url, _, log) = [], server
    logged = len(log.read_text())

    def open_tab(link="", *, url=url, **options):
        tabs.append(Tab(browser, f"{url}?{link}" if link else url, **options))
        return tabs[-1]

    yield open_tab
    errors = log.read_text()[logged:]
    for tab in tabs:
        tab.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert "Traceback" not in errors, errors
