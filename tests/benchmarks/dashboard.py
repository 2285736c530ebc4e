"""How the pages feel in a real browser: python -m tests.benchmarks.dashboard"""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from louq_core import bound
from tests.browser.driver import Tab, chromium, dashboard
from tests.problems import SPHIR

# A gesture's answer moves the point to where the pointer was. Its repaint is the next animation frame.
_WATCH_DRAG = """() => {
    const plot = Bokeh.documents[0].get_model_by_name("cones"), view = Bokeh.index.find_one(plot)
    const replies = Bokeh.documents[0].get_model_by_name("replies"), moves = []
    const {points} = replies.js_property_callbacks["change:tags"][0].args
    window.lags = []
    document.addEventListener("pointermove", (event) => moves.push([event.timeStamp, event.clientX]), true)
    replies.properties.tags.change.connect(() => {
        const x = view.el.getBoundingClientRect().x + view.frame.x_scale.compute(points.data.x[0])
        const [moved] = moves.findLast(([, at]) => Math.abs(at - x) < 0.3) ?? []
        requestAnimationFrame(() => setTimeout(() => moved && lags.push(performance.now() - moved)))
    })
}"""
# Moves come from inside the page, 60 a second as from a mouse. Playwright's own would take half a processor.
_MOVE = """async ([x, y, far]) => {
    let target = document.elementFromPoint(x, y)
    while (target.shadowRoot) target = target.shadowRoot.elementFromPoint(x, y)
    for (const start = performance.now(); performance.now() < start + 5000; ) {
        const seconds = (performance.now() - start) / 1000
        const at = {clientX: x + (far - x) * seconds / 5, clientY: y + 25 * Math.sin(3 * seconds)}
        const mouse = {pointerId: 1, isPrimary: true, buttons: 1, pointerType: "mouse", bubbles: true, composed: true}
        target.dispatchEvent(new PointerEvent("pointermove", {...at, ...mouse}))
        await new Promise((resolve) => setTimeout(resolve, 16))
    }
}"""
_TIME_SLIDER = """async ([slider, value]) => {
    const find = (root) => root.querySelector(".louq-headline")
        ?? [...root.querySelectorAll("*")].map((e) => e.shadowRoot && find(e.shadowRoot)).find(Boolean)
    const root = find(document).getRootNode(), read = () => root.querySelector(".louq-headline").textContent
    const before = read(), start = performance.now()
    slider.value = value
    for (const kind of ["input", "change"]) slider.dispatchEvent(new Event(kind))
    do await new Promise(requestAnimationFrame); while (read() == before)
    return [performance.now() - start, read()]
}"""


@contextmanager
def running():
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder) / "log") as (url, _):
        yield url


def first_page(browser, url):
    start = time.perf_counter()
    tab = Tab(browser, url).shows("0.4286")
    tab.pixel(0.5, 0.5)
    seconds = time.perf_counter() - start
    tab.close()
    return seconds


def drag(browser, url):
    """Milliseconds from each pointer position that was answered to its repaint, over a drag of 5 s."""
    tab = Tab(browser, url).shows("0.4286")
    (x, y), (far, _) = tab.pixel(0.375, 0.25), tab.pixel(0.95, 0.25)
    tab.page.wait_for_timeout(1000)
    tab.page.evaluate(_WATCH_DRAG)
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.evaluate(_MOVE, [x, y, far])
    lags = tab.page.evaluate("lags")
    tab.close()
    return lags


def slider(browser, url):
    """Milliseconds from moving SPHIR's threshold to a new number on the page, for each whole threshold."""
    tab = Tab(browser, f"{url}/?page=study").shows("0.9353")
    handle, times = tab.page.get_by_role("slider", name="Threshold").element_handle(), []
    for threshold in range(11):
        tab.page.wait_for_timeout(700)
        milliseconds, shown = tab.page.evaluate(_TIME_SLIDER, [handle, threshold])
        # An error changes the headline too, and must not be timed as an answer.
        assert abs(float(shown) - bound(SPHIR.replace(threshold=threshold)).proved) < 1e-3, shown
        times.append(milliseconds)
    tab.close()
    return times


def planning(browser, url):
    """Seconds from opening the planner to its first map, and from pressing Propose to a batch of 5."""
    tab = Tab(browser, f"{url}/?page=plan&tab=rig").shows("0.9353")
    tab.settle()
    start = time.perf_counter()
    tab.press("Plan a batch")
    tab.page.wait_for_function(
        "Bokeh.documents[0].get_model_by_name('gain')?.renderers[0].data_source.data.image.length"
    )
    to_map = time.perf_counter() - start
    tab.settle()
    tab.press("Reject proposal 5")
    tab.settle()
    start = time.perf_counter()
    tab.press("Propose")
    tab.page.get_by_role("button", name="Accept proposal 5").wait_for()
    to_batch = time.perf_counter() - start
    tab.close()
    return to_map, to_batch


def main():
    with running() as url, chromium() as browser:
        first_page(browser, url)  # warms the server
        loads = [first_page(browser, url) for _ in range(3)]
        lags = drag(browser, url)
        to_map, to_batch = planning(browser, url)
    by_second = np.array_split(lags, 5)
    first, last = np.median(by_second[0]), np.median(by_second[-1])
    print("| measure | target | result |\n|---|---|---|")
    print(f"| first page usable, warm server, empty cache | 4 s | {np.median(loads):.1f} s |")
    print(f"| pointer to repaint, median of {len(lags)} | 60 ms | {np.median(lags):.0f} ms |")
    print(f"| the same in the first and last second of a 5 s drag | no build-up | {first:.0f} ms, {last:.0f} ms |")
    print(f"| SPHIR, opening the planner to its first map | 1 s | {to_map:.1f} s |")
    print(f"| SPHIR, a batch of 5 | 5 s | {to_batch:.1f} s |")


if __name__ == "__main__":
    main()
