"""Remakes the docs' pictures: python -m tests.browser.pictures

With a folder as its argument, it instead puts there every page, in light and dark, at each size of screen.
"""

import io
import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from louq_app.web.visit import PAGES
from louq_core.resources import ASSETS
from tests.browser.driver import Tab, chromium, dashboard

SCREENS = {"projector": (1366, 768), "desktop": (1920, 1080), "tablet": (820, 1180), "phone": (390, 844)}
_PATH = [(0.375, 0.25), (0.375, 0.55), (0.15, 0.5), (0.125, 0.2), (0.375, 0.25)]


def opened(browser, url, **options):
    tab = Tab(browser, url, **options)
    tab.page.locator(".louq-headline:visible, .prose").first.wait_for()
    tab.settle()
    return tab


def picture(tab, **options):
    return Image.open(io.BytesIO(tab.page.screenshot(**options))).convert("RGB")


def animate_drag(tab, path):
    frames, corners = [], np.array([tab.pixel(*point) for point in _PATH])
    tab.page.mouse.move(*corners[0])
    tab.page.mouse.down()
    for start, end in itertools.pairwise(corners):
        for point in np.linspace(start, end, 7)[1:]:
            tab.page.mouse.move(*point)
            tab.page.wait_for_timeout(500)
            frames.append(picture(tab).resize((1024, 576), Image.Resampling.LANCZOS))
    palette = frames[0].quantize(200, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames[-1:] + frames[:-1])
    first.save(path, save_all=True, append_images=rest, duration=[900] + [160] * len(rest), loop=0)


def main(folder=None):
    with tempfile.TemporaryDirectory() as scratch, dashboard(Path(scratch) / "log") as (url, _), chromium() as browser:
        if folder:
            for page, dark, screen in itertools.product(PAGES, (0, 1), SCREENS):
                tab = opened(browser, f"{url}?page={page}&dark={dark}", size=SCREENS[screen])
                picture(tab).save(Path(folder) / f"{screen}-{page}-{'dark' if dark else 'light'}.png")
                tab.close()
            return
        for page, more in (
            ("explore", ""),
            ("study", "&study=sphir-service&tab=know"),
            ("plan", "&study=sphir-service"),
        ):
            picture(opened(browser, f"{url}?page={page}{more}"), full_page=page != "study").save(
                ASSETS / "pictures" / f"{page}.png", optimize=True
            )
        animate_drag(opened(browser, url), ASSETS / "pictures" / "drag.gif")


if __name__ == "__main__":
    main(*sys.argv[1:])
