import re
from pathlib import Path

from playwright.sync_api import expect

from louq_app.web.lessons import read_lessons
from louq_core.resources import ASSETS
from tests.browser.driver import dashboard

LESSONS, _ = read_lessons([ASSETS / "lessons"])


def is_at(tab, title):
    expect(tab.page.get_by_role("heading", name=title, exact=True)).to_be_visible()


def go(tab, lesson, step):
    tab.page.get_by_label("Lesson").select_option(index=list(LESSONS).index(lesson))
    is_at(tab, LESSONS[lesson].steps[0].title)
    tab.page.locator(f'[data-action="step:{step}"]').click()
    is_at(tab, LESSONS[lesson].steps[step - 1].title)
    tab.settle()


def test_arrow_keys_step_through_every_lesson(visit):
    tab = visit("page=learn")
    is_at(tab, "An empty plot")
    expect(tab.headline).to_be_hidden()
    for lesson in LESSONS.values():
        for step in lesson.steps:
            is_at(tab, step.title)
            tab.says("Show the answer")
            tab.page.keyboard.press("ArrowRight")
    expect(tab.page).to_have_url(re.compile("lesson=decision&step=6"))


def test_a_reader_predicts_acts_and_sees(visit):
    tab = visit("page=learn&lesson=jumps&step=2").shows("0.4950")
    page = tab.page
    tab.press("It changes by a hair")
    tab.press("Show me")
    tab.shows("0.1526").says("Not quite.")

    # A drag that comes close is put in the place that the answer speaks of.
    tab.press("Back")
    tab.shows("0.3549").press("It rises")
    tab.says("Try it.")
    tab.drag((0.375, 0.15), (0.39, 0.33))
    tab.says("You were right.")
    tab.shows("0.4872").says("1 of 2 right")

    go(tab, "seesaw", 1)
    tab.press("A third")
    tab.says("Try it.")
    box = page.locator('canvas[data-plot="seesaw"]').bounding_box()
    level = box["y"] + box["height"] / 2 + 160
    page.mouse.move(box["x"] + 0.82 * box["width"], level)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.35 * box["width"], level, steps=4)
    page.mouse.up()
    tab.says("You were right.")

    go(tab, "decision", 4)
    tab.shows("0.8648").press("Near 2%")
    page.get_by_label("Use “never falls”").check()
    tab.shows("0.0187").says("You were right.")
    tab.press("Next")
    is_at(tab, "The shots that settle it")
    tab.press("Thin plate, just inside the hatched edge")
    tab.says("Try it.")
    tab.settle()
    box = page.locator('[data-pick="0"]').bounding_box()
    for number, angle in enumerate((2, 11, 21), 1):
        page.mouse.click(box["x"] + box["width"] * (2575 - 2450) / 300, box["y"] + box["height"] * (1 - angle / 30))
        tab.says(f"Shot {number}: thin, {angle}°, 2575 m/s")
    expect(page.locator('.hero[aria-busy="false"] .badge')).to_have_text("Proved safe")
    tab.press("Show the hidden response")
    tab.says("truly fails (made up)")

    go(tab, "one-point", 2)
    tab.drag((0.375, 0.25), (0.375, 0.9))
    tab.press("Open in its full page")
    expect(page).to_have_url(re.compile("page=explore"))
    tab.shows("0.0000")


def test_a_lecturers_file_in_the_released_format_works(visit, tmp_path):
    folder = Path(__file__).parents[1] / "app"
    with dashboard(tmp_path / "log", "--lessons", str(folder), "--workers", "1") as (url, _):
        tab = visit("page=learn&lesson=released_lesson", url=url).shows("0.0000")
        tab.press("Show the answer")
        tab.says("The bound becomes 0.7436.")
        tab.type("Steepest slope (L)", "2")
        tab.shows("0.7436").press("Next")
        expect(tab.page.locator("canvas[data-plot]")).to_have_count(3)
        tab.press("Next")
        tab.shows("0.9353").says("Other bounds")
        tab.type("Threshold (θ)", "12")
        tab.shows("1.0000").page.close()
