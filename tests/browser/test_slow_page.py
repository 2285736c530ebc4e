import time

from tests.browser.driver import Tab

# Longer than the server keeps a session that no websocket has joined.
DELAY = 13


def test_a_page_that_outlives_its_session_asks_nothing_outside(browser, server):
    def hold_back(route):
        time.sleep(DELAY)
        route.continue_()

    url, _, _ = server
    tab = Tab(browser.browser, "data:,")
    tab.page.route("**/bokeh.min.js*", hold_back)
    tab.page.goto(f"{url}?page=study&study=sphir&theta=2")
    tab.shows("0.7626").open("Explore")
    tab.shows("0.4286").close()
    assert tab.faults == []
