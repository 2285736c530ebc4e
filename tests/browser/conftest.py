import os

import pytest

from tests.browser.driver import Tab, dashboard, find_browser, profile


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    if not find_browser():
        reason = "Browser tests need Chromium or Chrome on PATH."
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with profile(tmp_path_factory.mktemp("profile")) as started:
        yield started


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with dashboard(log) as (url, process):
        # While one tab stays on the site, its process lives on, with the scripts that it has compiled.
        browser.pages[0].goto(f"{url}/static/extensions/panel/css/loading.css")
        yield url, process, log


@pytest.fixture
def visit(browser, server):
    """Opens tabs. No test may cause a console error, an outside request, or an error in the server."""
    tabs, (url, _, log) = [], server
    logged = len(log.read_text())

    def open_tab(link="", *, url=url, stranger=False, **options):
        """A `stranger` shares no storage or cookies with other tabs, and may have a device of its own."""
        opener = browser.browser if stranger else browser
        tabs.append(Tab(opener, f"{url}?{link}" if link else url, **options))
        return tabs[-1]

    yield open_tab
    errors = log.read_text()[logged:]
    for tab in tabs:
        tab.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert "Traceback" not in errors, errors
