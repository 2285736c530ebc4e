"""A workbook's per cent cells on the page: the question on import, and an older study's upgrade."""

from playwright.sync_api import expect

from tests.app.test_drafts import FAULTS
from tests.browser.driver import dashboard

OLD_STUDY = f"""format = 1
data = {{ file = '{FAULTS / "percent.xlsx"}' }}
inputs = [{{ name = "temp", range = [150, 200], lipschitz = 10 }}]
output = {{ name = "yield" }}
question = {{ threshold = 0.65, mean_at_least = 0.72 }}
"""


def test_an_old_reading_is_upgraded_and_per_cent_is_asked_about(visit, tmp_path):
    (path := tmp_path / "old.toml").write_text(OLD_STUDY)
    with dashboard(tmp_path / "log", str(path), "--workers", "1") as (url, _):
        tab = visit("page=study", url=url, stranger=True)
        tab.says("In format 2, yield on line 2 is 61, not 0.61.")
        tab.settle()
        tab.press("Upgrade to format 2")
        tab.says("Check the threshold of 0.65")
        expect(tab.page.get_by_role("button", name="Upgrade to format 2")).to_be_hidden()
        tab.upload("Open a file…", FAULTS / "percent.xlsx")
        tab.says("runs from 61 to 99 %")
        tab.type("the threshold", "0.65")
        tab.press("Yes, 65 %")
        expect(tab.page.get_by_role("textbox", name="the threshold")).to_have_value("65")
        tab.type("Mean in service", "0.72")
        tab.press("No, 0.72 %")
        expect(tab.page.get_by_role("button", name="Accept the suggestions")).to_be_enabled()
        tab.page.goto("about:blank")  # or it would report the server's end


def test_the_rehearsal_states_independence(visit):
    tab = visit("page=plan&tab=rehearsal")
    tab.page.get_by_label("Inputs").select_option(label="two")
    tab.says("The inputs are assumed to vary independently.")
