"""A real server and a real browser, for the browser tests, the benchmarks and the pictures."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright

LOUQ = [sys.executable, "-m", "louq_app"]
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
]
expect.set_options(timeout=30_000)


def find_browser():
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def served(command, log, cwd=None):
    """Run a serving command on a free port of 127.0.0.1. Gives its address and its process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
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


def dashboard(log, *options):
    return served([*LOUQ, "serve", "--no-browser", *options], log)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=_QUIET)
        yield browser
        browser.close()


class Tab:
    """A browser tab. `faults` collects console errors, and requests that would leave the machine."""

    def __init__(self, browser, url, size=(1366, 768), **options):
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        self.page, self.faults = self.context.new_page(), []
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.context.route(lambda address: not address.startswith(("http://127.0.0.1:", "file:")), self._refuse)
        self.page.goto(url)
        self.headline = self.page.locator(".louq-headline")

    def _refuse(self, route):
        self.faults.append(f"A request for {route.request.url}")
        route.abort()

    def shows(self, number):
        expect(self.page.locator('.hero[aria-busy="false"] .louq-headline')).to_have_text(number)
        return self

    def says(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def type(self, label, text):
        box = self.page.get_by_role("textbox", name=label).first
        box.fill(text)
        box.press("Enter")

    def upload(self, button, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files(path)

    def download(self, button, folder):
        with self.page.expect_download(timeout=90_000) as started:
            self.press(button)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def pixel(self, x, y, figure="cones"):
        """Where a figure's point (x, y) is on the screen, once the figure has been drawn."""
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
        """Wait until nothing is running or out of date."""
        for _ in range(2):
            self.page.wait_for_timeout(600)
            expect(self.page.locator('progress:visible, .stale:visible, [aria-busy="true"]')).to_have_count(0)
