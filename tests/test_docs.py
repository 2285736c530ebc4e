"""The docs' examples are run, and their links followed."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from louq_app.cli import build
from louq_app.present.quantities import QUANTITIES
from louq_app.web import links
from louq_app.web.lessons import filled_in, parse_lesson
from louq_app.web.state.sketch import sketch_from
from louq_app.web.state.study_link import study_from
from louq_core import bound
from louq_core.analysis import executor
from louq_core.bounds import solve
from louq_core.bounds.response import public as response
from louq_core.files import study_file
from louq_core.knowledge.families import FAMILIES
from louq_core.loop import public as loop
from tests.core.test_table import FORMS

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text("utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)])


@pytest.fixture(autouse=True)
def beside_a_table(tmp_path, monkeypatch):
    (tmp_path / "shots.csv").write_text(FORMS["plain"])
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_python_examples(page):
    failed, attempted = doctest.testfile(
        str(PAGES[page]), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS
    )
    assert attempted
    assert not failed


@pytest.mark.parametrize("module", [solve, response, loop, study_file])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


@pages_with("console")
def test_commands_print_what_is_shown(page, monkeypatch):
    monkeypatch.setattr(executor, "usable_cores", lambda: 1)  # starting workers takes longer than these examples
    for command, shown in re.findall(r"^\$ louq (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.MULTILINE):
        result = CliRunner().invoke(build(), shlex.split(command), catch_exceptions=False)
        assert result.exit_code == 0
        assert all(line in result.output for line in shown.splitlines()), result.output


def test_the_example_study_solves(tmp_path):
    study, _ = study_file.parse_study(blocks("study-file.md", "toml")[0].encode(), tmp_path)
    assert (len(study.problem.values), len(study.rig.pending)) == (31, 1)
    assert 0 < bound(study.problem).proved < 1


def test_the_example_of_format_2_solves_and_every_family_is_listed(tmp_path):
    study, _ = study_file.parse_study(blocks("study-file.md", "toml")[1].encode(), tmp_path)
    assert 0 < bound(study.problem, gap=1e-2).proved < 1
    rows = {line.split("`")[1]: line for line in PAGES["study-file.md"].read_text("utf-8").split("\n") if "| `" in line}
    assert all(f"`{key}`" in rows[name] for name, family in FAMILIES.items() for key in family.parameters)
    assert set(FAMILIES) <= set(rows)


def test_the_example_lesson_works_and_every_figure_is_listed():
    (step,) = parse_lesson(blocks("classroom.md", "markdown")[0]).steps
    assert filled_in(step)[0] == "With a slope of 1, the bound is 0.0000."
    assert all(f"`{name}`" in PAGES["classroom.md"].read_text("utf-8") for name in QUANTITIES)


def test_the_example_links_have_no_fault():
    for link in map(links.Link, blocks("dashboard.md", "text")[0].splitlines()):
        if link.values["page"] == "explore":
            sketch_from(link)
        else:
            study_from(link, study_file.example("sphir"))
        assert link.faults == []


@pytest.mark.parametrize("page", PAGES)
def test_links_between_pages_and_to_pictures_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        assert (path := PAGES[page].parent / target).is_file()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in path.read_text("utf-8").lower()
