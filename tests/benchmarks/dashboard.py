"""How the pages feel in a real browser: python -m tests.benchmarks.dashboard [COMMIT]

The first page is timed by turns with that of COMMIT, by default the last one that drew Explore in Python.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from louq_core import bound
from tests.browser.driver import LOUQ, Tab, chromium, dashboard, served
from tests.problems import SPHIR

ROOT = Path(__file__).parents[2]
_LOADS = 5
_TEN = "points=0.375:0.25," + ",".join(f"{n / 10}:{0.25 + 0.04 * (n % 2)}" for n in range(1, 10))
_HARD = f"{_TEN}&T=0.4"  # a tolerance leaves most of each map possible, and so to be computed
# A link, whether the slope's slider moves in place of a point, and the screen's pixels for each of the page's.
DRAGS = {
    "1 point": ("", False, 1),
    "10 points": (f"{_TEN}&L=3", False, 1),
    "10 points and a tolerance": (_HARD, False, 1),
    "the same, moving a slider": (_HARD, True, 1),
    "the same, with both switches": (f"{_HARD}&never_falls=1&service=normal,mean:0.5,sd:0.15", True, 1),
    "the slider again, at twice the resolution": (_HARD, True, 2),
}
# Moves come from inside the page, up to 60 a second as from a mouse. Playwright's own would take half a processor.
# The pad draws in the next animation frame, and a timer that is set there fires once that frame is painted.
_DRAG = """async ([target, x, y]) => {
    const lags = [], send = WebSocket.prototype.send
    let sent = 0
    WebSocket.prototype.send = function (part) { sent++; send.call(this, part) }
    for (const start = performance.now(); performance.now() < start + 4000; ) {
        const moved = performance.now(), turn = (moved - start) / 300
        if (target.type == "range") {
            target.value = 1.5 + 0.5 * Math.sin(3 * turn)
            target.dispatchEvent(new Event("input"))
        } else {
            const at = {clientX: x + 8 * Math.sin(turn), clientY: y + 8 * Math.cos(turn)}
            target.dispatchEvent(new PointerEvent("pointermove", {...at, pointerId: 1, pointerType: "mouse"}))
        }
        requestAnimationFrame(() => setTimeout(() => lags.push(performance.now() - moved)))
        await new Promise((resolve) => setTimeout(resolve, 16))
    }
    return [lags, sent]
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


@contextmanager
def running_at(commit):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        command = ["env", f"PYTHONPATH={folder}:{folder}/app", *LOUQ, "serve", "--no-browser"]
        with served(command, Path(folder) / "log", cwd=folder) as (url, _):
            yield url


def first_page(browser, url):
    """Seconds until the number is there and the cones are drawn."""
    start = time.perf_counter()
    tab = Tab(browser, url).shows("0.4286")
    if tab.page.locator(".pad").count():
        tab.pixel(0.5, 0.5)
    else:
        tab.bokeh_pixel(0.5, 0.5, "cones")
    seconds = time.perf_counter() - start
    tab.close()
    return seconds


def drag(browser, url, link, slides, ratio):
    """Milliseconds from each move to its repaint over a drag of 4 s, and the messages sent meanwhile."""
    tab = Tab(browser, f"{url}/?{link}", device_scale_factor=ratio)
    x, y = tab.pixel(0.375, 0.25)
    tab.settle()
    target = tab.page.get_by_role("slider", name="Steepest") if slides else tab.page.locator('[data-plot="cones"]')
    box = tab.page.get_by_role("textbox", name="Steepest" if slides else "Response")
    before = box.input_value()
    if not slides:
        tab.page.mouse.move(x, y)
        tab.page.mouse.down()
    lags, sent = tab.page.evaluate(_DRAG, [target.element_handle(), x, y])
    # A page that ignores the moves, or has no maps to draw, must not be timed.
    assert box.input_value() != before
    assert tab.headline.inner_text() != "—"
    tab.close()
    return lags, sent


def slider(browser, url):
    """Milliseconds from moving SPHIR's threshold to a new number on the page, for each whole threshold."""
    tab = Tab(browser, f"{url}/?page=study").shows("0.9353")
    handle, times = tab.page.get_by_role("slider", name="Threshold").element_handle(), []
    for threshold in range(11):
        tab.page.wait_for_timeout(700)
        milliseconds, shown = tab.page.evaluate(_TIME_SLIDER, [handle, threshold])
        # An error changes the headline too, and must not be timed as an answer. The first number may be a little high.
        assert 0 <= float(shown) - bound(SPHIR.replace(threshold=threshold)).attained < 0.02, shown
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


def explore(browser, url, commit):
    with running_at(commit) as earlier:
        loads = [[first_page(browser, address) for address in (url, earlier)] for _ in range(1 + _LOADS)]
    now, then = np.median(loads[1:], axis=0)  # the first load warms each server
    print("| measure | target | result |\n|---|---|---|")
    print(f"| first page usable, warm server, empty cache | {then:.2f} s, as at {commit} | {now:.2f} s |", flush=True)
    messages = 0
    for name, case in DRAGS.items():
        lags, sent = drag(browser, url, *case)
        messages += sent
        median, slow = np.quantile(lags, [0.5, 0.95])
        print(f"| pointer to repaint: {name} | 33 ms | {median:.0f} ms; 95% within {slow:.0f} ms |", flush=True)
    print(f"| messages to the server during those drags | 0 | {messages} |")


def main(commit="cafcd5d"):
    with running() as url, chromium() as browser:
        explore(browser, url, commit)
        to_map, to_batch = planning(browser, url)
    print(f"| SPHIR, opening the planner to its first map | 1 s | {to_map:.1f} s |")
    print(f"| SPHIR, a batch of 5 | 5 s | {to_batch:.1f} s |")


if __name__ == "__main__":
    main(*sys.argv[1:])
