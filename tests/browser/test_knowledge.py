"""A clash in service, and the link to a study with a log."""

from urllib.parse import urlsplit

from playwright.sync_api import expect


def test_a_clash_is_mended_and_a_link_says_that_it_lacks_the_log(visit, tmp_path):
    tab = visit("page=study&study=sphir-service&tab=know&v.service=mean:2500,share:2800:3200:0.9:1")
    tab.says("since its mean is 2500")
    tab.press("Move the mean of v to 2750")
    expect(tab.headline).not_to_have_text("—")

    log = tmp_path / "log.csv"
    log.write_text("v\n2700\n2800\n2900\n")
    tab.press("Edit Service log")
    tab.upload("Open a log…", log)
    tab.page.wait_for_url("**lacks=log**")
    tab.press("Copy link")
    tab.says("A link cannot carry this study's service log")

    other = visit(urlsplit(tab.page.url).query)
    other.says("The link could not carry its sender's service log")
    other.press("Go on with this study")
    expect(other.page.get_by_text("The link could not carry")).to_have_count(0)
