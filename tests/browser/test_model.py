"""A model is stated on the page, contradicted, mended and undone."""

from playwright.sync_api import expect


def test_a_model_is_typed_contradicted_and_mended(visit):
    tab = visit("page=study&study=bearing&tab=know&mean=none&load.service=uniform")
    tab.press("Edit Model")
    tab.type("Model's error", "0.1")
    tab.type("Formula", "45 + 4.2 * lod")
    expect(tab.page.locator("mark")).to_have_text("lod")
    tab.type("Formula", "45 + 4.2 * load")
    tab.says("Too far from the model")
    tab.open("Worst case")
    tab.says("The data less the model")
    tab.says("No response fits all the facts")
    tab.page.get_by_role("button", name="Raise the model's error").click()
    tab.shows("0.0000")  # 45 + 42 and the error stay under 90
    tab.page.wait_for_url("**model_error=**")
    tab.press("Undo")
    tab.shows("—")
