import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.driver import LOUQ

# A checksum of what a figure shows, after the next drawing.
DRAWN = """async (canvas) => {
    await new Promise(requestAnimationFrame)
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
    return new Int32Array(data.buffer).reduce((sum, pixel) => (31 * sum + pixel) | 0, 0)
}"""
COUNT_SENT = """() => {
    const send = WebSocket.prototype.send
    window.sent = 0
    WebSocket.prototype.send = function (part) { sent++; send.call(this, part) }
}"""


def link_holds(tab, text):
    expect(tab.page).to_have_url(re.compile(re.escape(text)))


def drawn(tab, figure):
    return tab.page.locator(f'canvas[data-plot="{figure}"]').evaluate(DRAWN)


def slide_to_the_left_end(tab, name):
    """The mouse's button stays down."""
    box = tab.page.get_by_role("slider", name=name).bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"], y, steps=4)


def test_gestures_work_while_the_server_is_paused_and_each_is_one_step_to_undo(visit, server):
    tab, (_, process, _) = visit().shows("0.4286"), server
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    tab.settle()
    tab.page.evaluate(COUNT_SENT)
    process.suspend()
    try:
        before = drawn(tab, "one_more")
        tab.drag((0.375, 0.25), (0.375, 0.9), release=False)
        tab.shows("0.0000")
        assert drawn(tab, "one_more") != before
        assert tab.page.evaluate("sent") == 0
        tab.page.mouse.up()
        tab.type("Response", "0.25")
        tab.shows("0.4286")
        before, sent = drawn(tab, "landscape"), tab.page.evaluate("sent")
        slide_to_the_left_end(tab, "Mean")
        tab.shows("1.0000")
        assert drawn(tab, "landscape") != before
        assert tab.page.evaluate("sent") == sent > 0
        tab.page.mouse.up()
    finally:
        process.resume()
    link_holds(tab, "m=-0.25&theta=0&points=0.375:0.25")
    for number in ("0.4286", "0.0000", "0.4286"):
        tab.press("Undo")
        tab.shows(number)
    expect(tab.page.get_by_role("button", name="Undo")).to_be_disabled()


def test_the_exported_file_works_offline_with_both_switches(visit, tmp_path):
    label = "</script><b>load"
    link = f"http://127.0.0.1:1/?page=explore&points=0.375:0.25&never_falls=1&dark=1&x={label}"
    subprocess.run([*LOUQ, "export", link, "-o", file := tmp_path / "slide.html"], check=True, capture_output=True)
    tab = visit(url=file.as_uri(), stranger=True, offline=True).shows("0.4286")
    expect(tab.page.locator("html")).to_have_attribute("data-theme", "dark")
    # Never falling, a point this high leaves nothing that can fail. Without the switch the right end can.
    tab.drag((0.375, 0.25), (0.375, 0.45))
    tab.shows("0.0000").page.get_by_label("Never falls").uncheck()
    expect(tab.headline).to_have_text(re.compile(r"0\.39\d\d"))
    for _ in range(2):
        tab.page.keyboard.press("Control+z")
    # Only inputs up to 1/8 can fail: (Φ(−2.5) − Φ(−10/3)) / (1 − 2 Φ(−10/3)) = 0.005786.
    tab.shows("0.4286").page.get_by_label("Service distribution").check()
    tab.shows("0.0058")
    assert "&lt;/script&gt;&lt;b&gt;load" in tab.download(
        "Download Drag a point, or add one as SVG", tmp_path
    ).read_text("utf-8")


def test_the_switches_reach_the_maps_the_link_and_the_saved_page(visit, tmp_path):
    tab = visit().shows("0.4286")
    tab.pixel(0, 0)
    for switch in ("Never falls", "Service distribution"):
        before = [drawn(tab, figure) for figure in ("landscape", "one_more")]
        tab.page.get_by_label(switch).check()
        assert not {*before} & {drawn(tab, figure) for figure in ("landscape", "one_more")}
    expect(tab.page.get_by_role("slider", name="Mean")).to_be_hidden()
    tab.shows("0.0058").type("Its spread", "0")
    tab.says("The spread is 0. It must be from 0.0001 to 10.")
    link_holds(tab, "service=normal,mean:0.5,sd:0.15&never_falls=1")
    tab.page.goto(tab.download("Save as a web page", tmp_path).as_uri())
    tab.shows("0.0058")


def test_a_finger_drags_on_a_phone(visit):
    tab = visit(size=(390, 844), stranger=True, has_touch=True, is_mobile=True).shows("0.4286")
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    tab.page.locator('canvas[data-plot="cones"]').scroll_into_view_if_needed()
    touch = tab.context.new_cdp_session(tab.page)
    for n, (x, y) in enumerate([tab.pixel(0.375, height / 100) for height in range(25, 95, 5)]):
        touch.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if n else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        )
    tab.shows("0.0000")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_points_are_typed_added_picked_nudged_and_deleted(visit):
    tab = visit().shows("0.4286")
    tab.type("Input", "0,125")
    tab.shows("0.2000")
    tab.type("Response", "high")
    tab.says('"high" is not a number')
    tab.page.mouse.click(*tab.pixel(0.9, 0.3))
    link_holds(tab, "selected=2")
    tab.page.mouse.click(*tab.pixel(0.125, 0.25))
    expect(tab.page).not_to_have_url(re.compile("selected"))
    tab.drag((0.9, 0.3), (0.9, 0.6))
    expect(tab.page).to_have_url(re.compile(r"points=0\.125:0\.25,0\.(9|89|90)\d*:0\.(6|59|60)"))
    tab.page.keyboard.press("Delete")
    expect(tab.page).to_have_url(re.compile(r"points=0\.125:0\.25$"))
    tab.page.keyboard.press("ArrowUp")
    link_holds(tab, "points=0.125:0.26")
    tab.page.mouse.dblclick(*tab.pixel(0.125, 0.26))
    tab.shows("0.5000").press("Reset")
    tab.shows("0.4286")


def test_the_map_tells_what_a_click_gives_and_nothing_goes_stale(visit):
    tab = visit().shows("0.4286")
    # A point near (1, 0.6) leaves a peak of (0.6 + 0.875) / 2, so P̂ = 1 − m / 0.7375.
    tab.page.mouse.move(*tab.pixel(1.02, 0.6, "one_more"))
    tab.says(re.compile(r"binding: P̂ falls to 0\.32"))
    sliders = tab.page.get_by_role("slider")
    ends = sliders.evaluate_all(read_ends := "all => all.map(slider => [slider.min, slider.max])")
    tab.type("Mean", "0.4")
    tab.says(re.compile(r"binding: P̂ falls to 0\.45"))
    promised = re.search(r"0\.\d{4}", tab.page.get_by_role("tooltip").inner_text())[0]
    tab.page.mouse.click(*tab.pixel(1.02, 0.6, "one_more"))
    tab.shows(promised).press("Delete")
    tab.type("Steepest slope", "3")
    link_holds(tab, "view=")
    assert sliders.evaluate_all(read_ends) == ends


def test_a_link_with_a_bad_value_and_a_contradiction_then_an_example_and_the_downloads(visit, tmp_path):
    tab = visit("page=explore&points=0.2:0.1,0.3:0.5&m=0.3&T=soon&dark=1&presenter=1").shows("—")
    tab.says("T=soon was ignored")
    expect(tab.page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(tab.page.locator("html")).to_have_attribute("data-presenter", "true")
    tab.says("Points 1 and 2 differ by 0.4")
    tab.press("Use slope 4")
    expect(tab.headline).to_have_text(re.compile(r"0\.\d{4}"))
    tab.press("Copy link")
    tab.says("Link copied")

    tab.page.get_by_label("Examples").select_option(label="The paper's misprint")
    tab.shows("0.1837").says("0.0476, too low")
    assert tab.download("Download Drag a point, or add one as PNG", tmp_path).read_bytes().startswith(b"\x89PNG")
    drawing = tab.download("Download Drag a point, or add one as SVG", tmp_path).read_text("utf-8")
    assert drawing.count("<path") > 20
    assert "Threshold" in drawing

    landscape = tab.page.locator('canvas[data-plot="landscape"]')
    width = landscape.bounding_box()["width"]
    tab.page.get_by_label("3-D surface").check()
    link_holds(tab, "surface=1")
    drawn(tab, "landscape")
    assert landscape.bounding_box()["width"] == pytest.approx(2 * width, rel=0.15)
    tab.press("New here? Take lesson 1")
    link_holds(tab, "page=learn")


def test_outside_scripts_find_the_main_figure_through_bokeh(visit):
    tab = visit("page=explore").shows("0.4286")
    assert tab.pixel(0.375, 0.25) == pytest.approx(tab.bokeh_pixel(0.375, 0.25, "cones"))
