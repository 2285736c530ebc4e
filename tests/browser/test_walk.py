"""From a table to a verdict, as the README tells it. The response and the service conditions are made up."""

from playwright.sync_api import expect

from louq_core import bound, load_study
from louq_core.files.study_file import parse_study


def strength(temperature, time):
    return round(0.1 * temperature + 0.1 * time, 6)


def test_a_table_becomes_a_study_that_is_proved_safe(visit, tmp_path):
    rows = [f"{a},{b},{strength(a, b)}" for a, b in [(100, 10), (200, 10), (100, 50), (200, 50)]]
    (table := tmp_path / "coupons.csv").write_text("\n".join(["temperature,time,strength", *rows]))
    tab = visit("page=study").shows("0.9353")
    page = tab.page

    tab.upload("Open a file…", table)
    tab.says("4 of 4 rows will be used")
    tab.type("the threshold", "14")
    tab.type("Acceptable risk", "1%")
    tab.settle()
    tab.press("Accept the suggestions")
    tab.shows("1.0000")

    tab.press("never falls with temperature")
    tab.press("never falls with time")
    tab.press("Edit time in service")
    page.get_by_label("What is known of time").select_option("uniform")
    tab.press("Edit temperature in service")
    page.get_by_label("What is known of temperature").select_option("normal")
    tab.type("mean of temperature", "160")
    tab.says("Not in use yet. Give its standard deviation.")
    tab.type("standard deviation of temperature", "10")
    tab.says("normal (mean 160, sd 10)")
    tab.settle()
    tab.says("Cannot be proved safe")
    number = tab.headline.inner_text()
    assert 0.01 < float(number) < 0.2
    expect(page.locator(".fact.last .so-far")).to_have_text(number)

    # What the list says of a fact is what its switch does.
    without = float(page.locator('[data-fact="directions"] .switched').inner_text().rstrip("*"))
    page.get_by_label("Use Directions").uncheck()
    tab.says("Switched off: Directions")
    tab.settle()
    assert abs(float(tab.headline.inner_text()) - without) < 2e-3 < without - float(number)
    page.get_by_label("Use Directions").check()
    tab.shows(number)

    tab.open("Next shots")
    expect(page.get_by_role("button", name="Accept proposal 1", exact=True)).to_be_visible()
    tab.settle()
    tab.press("Accept all")
    tab.open("Record results")
    expect(page.get_by_label("Result of N1")).to_be_visible()
    planned, _ = parse_study(tab.download("Save", tmp_path).read_bytes(), None)
    for shot in planned.plan.shots:
        tab.type(f"Result of {shot.id}", str(strength(*shot.x)))
        expect(page.get_by_role("button", name=f"Retract {shot.id}", exact=True)).to_be_visible()
    expect(page.locator('.hero[aria-busy="false"] .badge')).to_have_text("Proved safe")

    saved = load_study(tab.download("Save", tmp_path)).problem
    assert (saved.mean, saved.slope_limits[:, 0].tolist()) == (None, [0, 0])
    # Failure is temperature + time ≤ 140, whose probability is (φ(3) − 3 Φ(−3)) / 4 = 9.55e-5.
    assert 9.5e-5 < bound(saved).proved <= 0.01
