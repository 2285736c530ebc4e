import re

from playwright.sync_api import expect

_HEIGHTS = """[...Bokeh.index.all_views()].filter((view) => view.model.type == "Figure")
    .map(({model}) => [model.y_range.start, model.y_range.end])"""


def test_round_the_loop(visit, tmp_path):
    tab = visit("page=plan").shows("0.9353")
    tab.settle()
    tab.type("Shots", "2")
    tab.press("Propose")
    expect(tab.page.get_by_role("button", name=re.compile("^Accept proposal"))).to_have_count(2)
    tab.says("no guarantee")
    tab.settle()
    tab.says("About 2 shots would reach")
    tab.says("What if we fire proposal 1?")
    first = [tab.page.get_by_label(f"{name} of proposal 1").input_value() for name in ("h", "alpha", "v")]
    candidate = tab.page.get_by_role("textbox", name="Candidate").input_value()
    assert list(map(float, candidate.split())) == list(map(float, first))
    tab.press("Accept all")
    tab.press("Record results")
    header, first, second = tab.download("Run sheet as CSV", tmp_path).read_text("utf-8-sig").splitlines()
    (tmp_path / "filled.csv").write_text("\n".join([header, first.removesuffix('""') + "15", second]), "utf-8")
    tab.upload("Read a filled-in run sheet…", tmp_path / "filled.csv")
    tab.says("Recorded 1 result")
    expect(tab.headline).to_have_text(re.compile(r"0\.9[012]"))
    number = tab.headline.inner_text()

    tab.type("Result of N2", "99")
    tab.shows("—").says("kept, but contradicts the assumptions")
    tab.press("Retract N2")
    tab.shows(number).says("History")

    other = visit("page=plan&tab=results").shows("0.9353")
    other.upload("Open a file…", tab.download("Save", tmp_path))
    other.shows(number).says("retracted")


def test_the_rig_binds_proposals_edits_and_clicks(visit):
    tab = visit("page=plan&tab=rig").shows("0.9353")
    tab.type("step for v", "100")
    tab.type("levels for h", "0.062 0.125")
    tab.press("Plan a batch")
    expect(tab.page.get_by_label("v of proposal 5")).to_have_value(re.compile("00$"))
    tab.settle()
    tab.type("v of proposal 1", "3150.5")
    tab.says("the rig cannot make it")
    tab.press("Reject proposal 5")
    tab.settle()
    tab.page.mouse.click(*tab.pixel(2620, 15.5, "gain"))
    expect(tab.page.get_by_role("textbox", name="Candidate")).to_have_value(re.compile(r"^0\.(062|125) +15\S* +2600$"))
    tab.press("Add to the batch")
    expect(tab.page.get_by_label("v of proposal 5")).to_have_value("2600")


def test_a_rehearsal(visit):
    tab = visit("page=plan&tab=rehearsal")
    tab.page.mouse.click(*tab.pixel(0.1, 6, "rehearsal"))
    tab.says("Shot 2 of 8")
    ours, theirs, *_ = tab.page.evaluate(_HEIGHTS)
    assert ours == theirs
    tab.type("Next shot", "0.95")
    tab.press("Fire")
    tab.says("Shot 3 of 8")
    assert tab.page.evaluate(_HEIGHTS)[:2] == [ours, ours]
    tab.press("Reveal the truth")
    tab.says("of runs truly fail")
    tab.page.get_by_label("Inputs").select_option(label="two")
    tab.says("Shot 1 of 8")
    tab.type("Next shot", "0.5 0.9")
    tab.press("Fire")
    tab.says("Shot 2 of 8")
