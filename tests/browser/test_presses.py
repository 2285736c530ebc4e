"""A redraw that arrives in the middle of a press must not cost the click."""

import pytest
from playwright.sync_api import expect

from louq_core.resources import ASSETS

# The component alone, in a shadow root as on the pages, with a model that the test changes in the server's place.
MOUNT = """async ([source, in_place]) => {
    const {render} = await import(URL.createObjectURL(new Blob([source], {type: "text/javascript"})))
    const root = document.body.appendChild(document.createElement("div")).attachShadow({mode: "open"})
    const el = root.appendChild(document.createElement("div"))
    const model = {html: "", in_place, on: (_, draw) => model.draw = draw, send_msg: ({action}) => sent.push(action)}
    Object.assign(window, {sent: [], serve: (html) => Object.assign(model, {html}).draw()})
    el.append(render({model, el}))
}"""
CONTROLS = {
    "button": '<button data-action="go">Go</button>',
    "checkbox": '<label><input type="checkbox" data-action="go">Go</label>',
}


@pytest.fixture
def mount(visit):
    def mounted(html, in_place=False):
        page = visit(url="data:text/html,").page
        page.evaluate(MOUNT, [(ASSETS / "js/html.js").read_text("utf-8"), in_place])
        page.evaluate("html => serve(html)", html)
        return page

    return mounted


@pytest.mark.parametrize("in_place", [False, True])
def test_a_press_that_straddles_a_redraw_still_clicks(mount, in_place):
    page = mount("", in_place)
    for role, control in CONTROLS.items():
        for device, key in [(page.mouse, ()), (page.keyboard, ("Space",))]:
            page.evaluate("html => { serve(html); sent.length = 0 }", control)
            page.get_by_role(role).hover()
            page.get_by_role(role).focus()
            device.down(*key)
            page.evaluate("html => serve(html)", f"<span></span>{control}<p>News</p>")
            device.up(*key)
            assert page.evaluate("sent") == ["go"], (role, key)
            expect(page.get_by_text("News")).to_be_visible()


def test_a_press_that_ends_elsewhere_clicks_nothing_and_the_redraw_follows(mount):
    page = mount(CONTROLS["button"])
    page.get_by_role("button").hover()
    page.mouse.down()
    page.evaluate("html => serve(html)", CONTROLS["button"] + "<p>News</p>")
    page.mouse.move(600, 600)
    page.mouse.up()
    expect(page.get_by_text("News")).to_be_visible()
    assert page.evaluate("sent") == []
