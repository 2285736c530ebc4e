"""Taking an input from an uploaded study, and editing that study from within the chain."""

from playwright.sync_api import expect

from louq_core.files.study_file import parse_study
from louq_core.study.chain import sources
from tests.core.test_chain_files import UNIFORM, text_of


def test_a_chain_is_built_opened_edited_and_saved(visit, tmp_path):
    (tmp_path / "last.toml").write_text(text_of("{}", title="last"))
    (tmp_path / "first.toml").write_text(text_of(UNIFORM, title="<b>first"))
    tab = visit("page=study&tab=know")
    tab.upload("Open a file…", tmp_path / "last.toml")
    tab.press("Edit last0 in service")
    tab.page.get_by_label("What is known of last0").select_option("study")
    tab.page.get_by_label("Open a study file for last0").set_input_files(tmp_path / "first.toml")
    expect(tab.headline).to_contain_text("0.250")

    tab.says("Mean between")
    tab.press("Open <b>first")
    tab.says("Edits here carry into the chain")
    tab.type("Tolerance (T)", "0.1")
    tab.press("Back to the whole chain")
    # The first response is now within 0.1 of its input, so up to a tenth of runs leave the range at each end.
    tab.says("may take last0 outside its range")
    expect(tab.headline).to_contain_text("0.450")
    saved, _ = parse_study(tab.download("Save", tmp_path).read_bytes(), None)
    assert sources(saved)[0].output.tolerance == 0.1


def test_a_link_says_that_it_leads_to_the_whole_chain(visit):
    tab = visit("page=study&study=brake&tab=know")
    tab.press("Open Disc heating (illustrative)")
    tab.says("Edits here carry into the chain")
    tab.press("Copy link")
    tab.says("It opens the whole chain")
