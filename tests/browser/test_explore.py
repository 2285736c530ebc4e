import re

from playwright.sync_api import expect


def link_holds(tab, text):
    expect(tab.page).to_have_url(re.compile(re.escape(text)))


def test_the_number_follows_a_drag_before_release_and_one_undo_takes_it_back(visit):
    tab = visit().shows("0.4286")
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    tab.drag((0.375, 0.25), (0.375, 0.9), release=False)
    tab.shows("0.0000")
    tab.page.mouse.up()
    link_holds(tab, ":0.9")
    tab.press("Undo")
    tab.shows("0.4286")


def test_dragging_one_point_after_tapping_another_moves_only_that_one(visit):
    tab = visit("points=0.2:0.3,0.8:0.4&selected=2")
    tab.settle()
    tab.page.mouse.click(*tab.pixel(0.2, 0.3))
    expect(tab.page).not_to_have_url(re.compile("selected"))
    tab.drag((0.8, 0.4), (0.8, 0.6))
    expect(tab.page).to_have_url(re.compile(r"points=0\.2:0\.3,0\.(8|79|80)\d*:0\.(6|59|60)"))


def test_a_finger_drags_on_a_phone(visit):
    tab = visit(size=(390, 844), stranger=True, has_touch=True, is_mobile=True).shows("0.4286")
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    touch = tab.context.new_cdp_session(tab.page)
    for n, (x, y) in enumerate([tab.pixel(0.375, height / 100) for height in range(25, 95, 5)]):
        touch.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if n else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        )
    tab.shows("0.0000")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_slider_moves_the_number_before_release(visit):
    tab = visit().shows("0.4286")
    tab.pixel(0, 0)
    box = tab.page.get_by_role("slider", name="Mean").bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"], y, steps=8)
    tab.shows("1.0000")
    tab.page.mouse.up()


def test_points_are_typed_added_nudged_and_deleted(visit):
    tab = visit().shows("0.4286")
    tab.type("Input", "0,125")
    tab.shows("0.2000")
    tab.type("Response", "high")
    tab.says('"high" is not a number')
    tab.page.mouse.click(*tab.pixel(0.9, 0.3))
    link_holds(tab, "selected=2")
    tab.page.keyboard.press("Delete")
    expect(tab.page).to_have_url(re.compile(r"points=0\.125:0\.25$"))
    tab.page.keyboard.press("ArrowUp")
    link_holds(tab, "points=0.125:0.26")
    tab.press("Reset")
    tab.shows("0.4286")


def test_the_map_tells_on_hover_what_a_click_then_gives(visit):
    tab = visit().shows("0.4286")
    # A point at (1, 0.6) leaves a peak of (0.6 + 0.875) / 2, so P̂ = 1 − 0.5 / 0.7375.
    tab.page.mouse.move(*tab.pixel(0.999, 0.6, "one_more"))
    tab.says("binding: P̂ falls to 0.3221")
    tab.page.mouse.click(*tab.pixel(0.999, 0.6, "one_more"))
    tab.shows("0.3221")


def test_a_contradiction_shows_no_number_and_offers_a_remedy(visit):
    tab = visit("points=0.2:0.1,0.3:0.5&m=0.3").shows("—")
    tab.says("Observations 1 and 2 differ by 0.4")
    tab.press("Use slope 4")
    expect(tab.headline).to_have_text(re.compile(r"0\.\d{4}"))


def test_presets_the_misprint_and_the_surface(visit):
    tab = visit().shows("0.4286")
    tab.page.get_by_label("From the paper").select_option(label="The printed formula's mistake")
    tab.shows("0.1837").page.get_by_label("Paper's misprint").check()
    tab.says("0.0476, too low")
    tab.page.get_by_label("3-D surface").check()
    expect(tab.page.locator(".gl-container canvas").first).to_be_visible()


def test_a_link_restores_the_view_and_reports_a_bad_value(visit):
    tab = visit("page=explore&L=2&m=soon&points=0.375:0.25&dark=1&presenter=1").shows("0.6667")
    tab.says("m=soon was ignored")
    expect(tab.page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(tab.page.locator("html")).to_have_attribute("data-presenter", "true")
    tab.press("Copy link")
    tab.says("Link copied")


def test_figures_download_as_png_and_as_vectors(visit, tmp_path):
    tab = visit().shows("0.4286")
    tab.pixel(0, 0)
    assert tab.download("Download Drag a point, or add one as PNG", tmp_path).read_bytes().startswith(b"\x89PNG")
    drawing = tab.download("Download Drag a point, or add one as SVG", tmp_path).read_text("utf-8")
    assert drawing.count("<path") > 20
    assert "Threshold" in drawing
    assert max(map(float, re.findall(r'y="([\d.]+)"[^>]*>0\.2<', drawing))) > 200  # the axes are not squeezed flat
