import re
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import expect

from louq_core.files.study_file import example
from louq_core.files.study_writer import study_bytes
from louq_core.study.draft import draft_study
from louq_core.study.parts import Question
from louq_core.study.roles import Roles
from louq_core.study.table import Table
from tests.core.test_table import FORMS
from tests.problems import scattered

_FIGURES = '[...Bokeh.index.all_views()].filter((view) => view.model.type == "Figure")'


def test_a_search_is_run_scrubbed_saved_and_overlaid(visit, tmp_path):
    tab = visit("page=study&tab=search").shows("0.9353")
    discs = tab.page.locator(".corner-disc")
    tab.says("Proved: 0.9353")
    tab.press("Run the search")
    tab.says("meets the proved bound")
    tab.says("alpha collapsed: its two values have met at 0 deg")
    tab.says("8 corners have merged into 2")
    expect(discs).to_have_count(2)
    assert "93.5% fail" in tab.download("Download the corners as SVG", tmp_path).read_text("utf-8")
    assert tab.download("Download the traces as PNG", tmp_path).read_bytes().startswith(b"\x89PNG")

    tab.page.get_by_label("Generation", exact=True).fill("0")
    expect(discs).to_have_count(8)
    expect(tab.page.get_by_text(re.compile("collapsed:|meets the proved bound"))).to_have_count(0)
    tab.press("Play")
    expect(tab.page.locator("output")).not_to_have_text("Generation 0")

    tab.page.get_by_label("Values per input").select_option(label="1×1×2")
    tab.press("Run the search")
    expect(tab.page.get_by_text("meets the proved bound")).to_have_count(2)
    tab.type("Threshold", "0")
    tab.says("Proved: 0.7147")
    expect(discs).to_have_count(0)
    tab.page.get_by_label("Values per input").select_option(label="2×2×2")
    tab.press("Run the search")
    tab.says("It stalled")


def test_every_tab_explains_sphir(visit):
    tab = visit("page=study").shows("0.9353")
    tab.says("39.895")
    tab.type("Slice at h", "0.1")
    tab.press("Back to the worst case")
    tab.page.get_by_label("Second figure").select_option(label="3-D scatter")
    expect(tab.page.locator(".gl-container canvas").first).to_be_visible()
    sights = {
        "Threshold curve": "0.724277",
        "What matters": "0.945998",
        "Sensitivity": "12.09 mm² or more",
        "What we know": "without it",
    }
    for name, text in sights.items():
        tab.open(name)
        tab.says(text)
        tab.settle()
    expect(tab.page.locator(".fact.last .so-far")).to_have_text("0.9353")
    for name, text in {"Other bounds": "40.5173", "Suggested slopes": "A62 and A77"}.items():
        tab.press(name)
        tab.says(text)


def test_the_promise_follows_the_acceptable_risk(visit):
    """With a mean of 55 and no run under 42.4, Markov's inequality puts 1 − p of the runs under 42.4 + 12.6 / p."""
    tab = visit("page=study&study=bearing&tab=curve")
    tab.says(re.compile(r"At least 75% of runs give temperature of 92\.[89]\d* °C or less"))
    tab.type("Acceptable risk", "0.5")
    tab.says("What may I promise at 50% risk?")
    tab.says(re.compile(r"At least 50% of runs give temperature of 67\.6\d* °C or less"))


def test_sensitivity_follows_the_headline_and_leaves_no_slivers(visit):
    tab = visit("page=study&tab=sensitivity&acceptable=").shows("0.9353")
    ends = "(sliders) => sliders.map(({min, max}) => [min, max])"
    before = tab.page.get_by_role("slider").evaluate_all(ends)
    tab.page.wait_for_function(f"{_FIGURES}.filter((view) => view.has_finished()).length == 5")
    tab.page.evaluate(f"{_FIGURES}.forEach(({{canvas_view}}) => canvas_view.overlays.ctx.fillRect(0, 0, 9, 9))")
    tab.type("Threshold", "0")  # the first bracket there is wider than the last
    tab.shows("0.7147")
    tab.page.wait_for_function(f"""{_FIGURES}.every(({{model, canvas_view}}) =>
        model.renderers.at(-1).data_source.data.y[0].toFixed(4) == "0.7147"
        && canvas_view.overlays.ctx.getImageData(0, 0, 9, 9).data.every((value) => value == 0))""")
    assert tab.page.get_by_role("slider").evaluate_all(ends) == before


def test_the_side_that_fails_moves_the_mean_only_in_a_released_link(visit):
    tab = visit("page=study&fails=above&theta=20").shows("0.6876")
    tab.says('"mean at least 11" into "mean at most 11"')
    tab.page.get_by_label("Study", exact=True).select_option(label="Bearing temperature (synthetic)")
    tab.shows("0.2648").page.get_by_label("Failure is").select_option(label="below θ")
    tab.shows("1.0000")
    expect(tab.page).to_have_url(re.compile("fails=below&mean=at_most:"))
    expect(tab.page.get_by_text("This link switches")).to_have_count(0)


def test_rows_are_switched_and_edited_and_a_reload_loses_nothing(visit):
    tab = visit("page=study&tab=data").shows("0.9353")
    tab.page.get_by_label("Use row A54").uncheck()
    tab.shows("0.9460").type("area of row A48", "70")
    tab.shows("—").says("contradicts the rest")
    tab.keeps("2288.0, 70")
    tab.page.reload()
    tab.says("Your unsaved study was restored")
    tab.shows("—").type("area of row A48", "7.73")
    tab.shows("0.9460").press("Undo")
    tab.shows("—").press("Redo")
    tab.shows("0.9460")
    visit("page=study").shows("0.9353")


def test_a_semicolon_file_becomes_a_saved_study(visit, tmp_path):
    (table := tmp_path / "shots.csv").write_text(FORMS["semicolons and decimal commas"] + "A99;0,1;0;2500;lost\n")
    tab = visit("page=study").shows("0.9353")
    tab.upload("Open a file…", table)
    tab.says("separated by semicolons, with decimal commas")
    tab.says("Line 34 is left out")
    tab.type("the threshold", "9")
    tab.type("Mean in service", "12")
    tab.press("Accept the suggestions")
    expect(tab.page.locator('.hero[aria-busy="false"]')).to_contain_text("area of 9 or less")
    number = tab.headline.inner_text()
    assert 0 < float(number) < 1
    other = visit("page=study").shows("0.9353")
    other.upload("Open a file…", tab.download("Save", tmp_path))
    other.shows(number).press("Data")
    other.says("Line 34 is left out")


def test_pasted_cells_with_one_input_open_in_explore(visit):
    tab = visit("page=study").shows("0.9353")
    tab.press("Paste cells…")
    tab.page.get_by_label("Copy cells in a spreadsheet").fill(
        "load (kN)\trig\tsag (mm)\n10\tA\t1\n20\tA\t3\n15\tB\t90\n"
    )
    tab.page.get_by_label("Only rows where").select_option(label="rig")
    tab.page.get_by_label("is", exact=True).select_option(label="A")
    tab.says("2 of 3 rows will be used")
    tab.type("Mean in service", "2")
    tab.press("Accept the suggestions")
    # The slope is 1.5 × 0.2. The peak is 3.5, so P̂ = 1 − (2 − 1) / (3.5 − 1).
    tab.shows("0.6000").press("Open in Explore")
    expect(tab.page).to_have_url(re.compile("range=10:20"))
    tab.shows("0.6000").says("sag of 1 mm or less")


def test_a_refused_file_leaves_the_study_as_it_was(visit, tmp_path):
    (private := tmp_path / "private.csv").write_text("temperature,time,strength\n150,20,11\n")
    without_data, _ = study_bytes(example("bond")).split(b"[data]")
    (tmp_path / "reads.toml").write_bytes(without_data + f"[data]\nfile = '{private}'".encode())
    (tmp_path / "big.csv").write_bytes(bytes(17 << 20))
    (tmp_path / "noise.csv").write_bytes(b"\x00\x01\x02" * 99)
    tab = visit("page=study&theta=2").shows("0.7626")

    tab.upload("Open a file…", tmp_path / "big.csv")
    tab.says("limit of 10 MB")
    tab.shows("0.7626")

    tab.upload("Open a file…", tmp_path / "reads.toml")
    tab.says("may not read files")
    tab.shows("0.7626")

    tab.upload("Open a file…", tmp_path / "noise.csv")
    tab.says("Your study is as it was")
    tab.press("Back to the study")
    tab.shows("0.7626")


def test_an_open_bracket_narrows_on_the_page_and_can_be_cancelled(visit, tmp_path):
    problem = scattered(6, 20, 0)
    table = Table.of(
        [*"abcdef", "y"],
        [[*point, value] for point, value in zip(problem.points.tolist(), problem.values.tolist(), strict=True)],
    )
    study = draft_study(table, Roles(tuple("abcdef"), "y"), Question(problem.threshold, mean_at_least=problem.mean), "")
    (tmp_path / "six.toml").write_bytes(
        study_bytes(replace(study, inputs=tuple(replace(part, lipschitz=1.0) for part in study.inputs)))
    )
    tab = visit("page=study").shows("0.9353")
    tab.upload("Open a file…", tmp_path / "six.toml")
    tab.says("Narrowing the bracket")
    tab.press("Cancel")
    tab.says("The run was cancelled")
    tab.open("Search traces")
    tab.press("Run the search")
    tab.press("Cancel")
    tab.says("Cancelled. It found")


def test_users_text_stays_text_in_the_pages_and_the_report(visit, tmp_path):
    trap = "<img src=x onerror=console.error(1)></script>$$x$$"
    # At this threshold the worst case collapses, so each tab's analysis is quick.
    text = study_bytes(example("bond").with_question(threshold=16.0)).decode()
    for word in ("temperature", "strength", "MPa", "C1", "coupon", "Bond"):
        text = text.replace(word, f"{trap}{word[:2]}")
    (tmp_path / "trap.toml").write_text(text, "utf-8")
    tab = visit("page=study").shows("0.9353")
    tab.upload("Open a file…", tmp_path / "trap.toml")
    tab.says(f"runs give {trap}")
    tab.page.get_by_label("Second figure").select_option(label="3-D scatter")
    expect(tab.page.locator(".gl-container canvas").first).to_be_visible()
    for name in ("Data", "Search traces", "What matters", "Sensitivity", "What we know", "Next shots"):
        tab.settle()
        assert tab.page.locator("img").count() == 0
        tab.open(name)
    tab.settle()
    report = visit(url=tab.download("Report", tmp_path).as_uri())
    report.says(f"runs give {trap}")
    report.page.wait_for_function("Bokeh.index.roots.filter(view => view.frame?.bbox.height > 200).length == 5")
    assert report.page.locator("img").count() == 0


def test_ones_own_study_outlives_an_example_and_a_reload(visit):
    tab = visit("page=study&tab=data").shows("0.9353")
    tab.type("area of row A54", "16.98")
    tab.shows("0.9363").page.get_by_label("Study", exact=True).select_option(label="Bearing temperature (synthetic)")
    tab.shows("0.2648").keeps("Bearing temperature")
    tab.page.reload()
    tab.shows("0.2648").page.get_by_label("Study", exact=True).select_option(
        label="Yours: Hypervelocity impact (SPHIR)"
    )
    tab.shows("0.9363")


def test_a_refused_value_is_marked_and_a_typo_can_be_switched_off(visit):
    tab = visit("page=study&tab=data").shows("0.9353")
    tab.type("Threshold", "1,000")
    tab.says("could mean 1000 or 1.000")
    expect(box := tab.page.get_by_role("textbox", name="Threshold")).to_have_attribute("aria-invalid", "true")
    tab.type("Threshold", "2")
    expect(box).not_to_have_attribute("aria-invalid", "true")
    tab.type("area of row A49", "1338")
    expect(tab.page.locator("tr.clash")).to_have_count(1)
    tab.press("Switch off A49")
    tab.says("31 of 32 rows are used")


def test_a_tick_that_is_refused_is_taken_back(visit):
    tab = visit("page=study&tab=data")
    tab.upload("Open a file…", Path(__file__).parents[1] / "core" / "saved" / "format-2-correlations.toml")
    expect(tab.headline).to_contain_text("0.100")
    box = tab.page.get_by_label("The inputs are independent")
    box.click()
    tab.says("stated to be independent")
    expect(box).not_to_be_checked()
