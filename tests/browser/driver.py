"""A real server and a real browser, for the browser tests, the benchmarks and the pictures."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import BrowserContext, expect, sync_playwright

from louq_app.present.pad import FIGURES

LOUQ = [sys.executable, "-m", "louq_app"]
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    # No request can leave the machine. Playwright's routes would do that too, but they switch the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]
# The browser's own toolbar is made of web pages, which it would load and draw in software for each tab. A second
# --disable-features replaces Playwright's, so the features that would disturb a test are named again.
_UNUSED_FEATURES = (
    "InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,WebUIOmniboxPopup,WebUIReloadButton",
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,LensOverlay,MediaRouter",
    "OptimizationHints,PaintHolding,SpareRendererForSitePerProcess,Translate",
)
_LEAN = ["--kiosk", "--process-per-site", f"--disable-features={','.join(_UNUSED_FEATURES)}"]
_OWN_ADDRESSES = ("http://127.0.0.1:", "file:", "blob:", "data:")
# In milliseconds. Only a failing test waits this long, so it is ample for a machine whose cores are all busy.
_PATIENCE = 90_000
expect.set_options(timeout=_PATIENCE)


def find_browser():
    return next(filter(None, map(shutil.which, _NAMES)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def served(command, log, cwd=None, port=None):
    """Run a serving command on 127.0.0.1, by default on a free port. Gives its address and its process."""
    port = port or free_port()
    with Path(log).open("w") as output:
        process = psutil.Popen(
            [*command, "--address", "127.0.0.1", "--port", str(port)], stdout=output, stderr=subprocess.STDOUT, cwd=cwd
        )
    try:
        deadline = time.monotonic() + 90
        while True:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
                break
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{Path(log).read_text()}")
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.terminate()
        process.wait()


def dashboard(log, *options, port=None):
    return served([*LOUQ, "serve", "--no-browser", *options], log, port=port)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def profile(folder):
    """A browser whose tabs share a process and a cache in `folder`, so that scripts are fetched and compiled once."""
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            folder, executable_path=find_browser(), args=[*_QUIET, *_LEAN], viewport={"width": 1366, "height": 768}
        )
        yield context
        context.close()


class Tab:
    """A browser tab. `faults` collects console errors, and requests that would leave the machine.

    A tab of a `chromium` starts with an empty cache and storage. A tab of a `profile` shares them with the others.
    """

    def __init__(self, browser, url, size=(1366, 768), **options):
        shares = isinstance(browser, BrowserContext)
        self.context = browser if shares else browser.new_context(**options)
        self.page, self.faults = self.context.new_page(), []
        self.close = self.page.close if shares else self.context.close
        self.page.set_default_timeout(_PATIENCE)
        # Drawing a moving progress bar in software takes a core from the work that it waits for.
        self.page.emulate_media(reduced_motion="reduce")
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.add_init_script(path=Path(__file__).with_name("waiting.js"))
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._check_address)
        self.page.goto(url)
        self.headline = self.page.locator(".louq-headline")

    def _check_address(self, request):
        if not request.url.startswith(_OWN_ADDRESSES):
            self.faults.append(f"A request for {request.url}")

    def shows(self, number):
        expect(self.page.locator('.hero[aria-busy="false"] .louq-headline')).to_have_text(number)
        return self

    def says(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def open(self, name):
        """Go to a page, or to one of its tabs, and wait until that is on show."""
        self.press(name)
        expect(self.page.get_by_role("button", name=name, exact=True)).to_have_attribute("aria-current", "true")

    def type(self, label, text):
        box = self.page.get_by_role("textbox", name=label).first
        box.fill(text)
        box.press("Enter")

    def upload(self, button, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files(path)

    def download(self, button, folder):
        with self.page.expect_download() as started:
            self.press(button)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def pixel(self, x, y, figure="cones"):
        """Where a figure's point (x, y) is on the screen, once the figure has been drawn."""
        if figure in FIGURES:
            canvas = self.page.locator(f'canvas[data-plot="{figure}"]').element_handle()
            return self.page.wait_for_function("([at, x, y]) => at.pixelOf(x, y)", arg=[canvas, x, y]).json_value()
        return self.bokeh_pixel(x, y, figure)

    def bokeh_pixel(self, x, y, figure):
        return self.page.wait_for_function(
            """([name, x, y]) => {
                const model = window.Bokeh?.documents[0]?.get_model_by_name(name)
                const view = model && Bokeh.index.find_one(model)
                if (!view?.has_finished()) return null
                const box = view.el.getBoundingClientRect()
                return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
            }""",
            arg=[figure, x, y],
        ).json_value()

    def drag(self, start, end, release=True):
        self.page.mouse.move(*self.pixel(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=12)
        if release:
            self.page.mouse.up()

    def settle(self):
        """Wait until nothing is running or out of date, and the server has nothing more to send."""
        busy = self.page.locator('progress:visible, .stale:visible, [aria-busy="true"]')
        deadline = time.monotonic() + _PATIENCE / 1000
        while time.monotonic() < deadline:
            expect(busy).to_have_count(0)
            if self.page.evaluate("staysQuiet()") and busy.count() == 0:
                return
        raise TimeoutError("The page and the server keep exchanging messages.")

    def keeps(self, text):
        """Wait until the browser's copy of the unsaved work holds `text`."""
        self.page.evaluate("([text, patience]) => untilKept(text, patience)", [text, _PATIENCE])
