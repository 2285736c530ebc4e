"""`louq export`, and the scripts that it joins. tests/browser/test_explore.py opens the file."""

import json
import re

import pytest
from typer.testing import CliRunner

from louq_app.cli import build
from louq_app.present import scripts


def export(*arguments):
    return CliRunner().invoke(build(("export",)), ["export", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("start", ["", "?", "http://localhost:5006/?"])
def test_a_link_becomes_one_file_that_names_no_other(tmp_path, start):
    result = export(
        f"{start}page=explore&L=2&x=why?&service=normal,mean:0.4,sd:0.1", "-o", file := tmp_path / "a.html", "--json"
    )
    assert json.loads(result.stdout) == {"export": str(file), "warnings": []}
    page = file.read_text("utf-8")
    assert all(part in page for part in ('"slope": 2.0', '"service": {"mean": 0.4, "sd": 0.1}', '"x": "why?"'))
    assert re.findall(r"https?://[\w./]+", page) == ["http://www.w3.org/2000/svg"]  # a name, which is never fetched
    assert "exists already" in export("L=1", "-o", file).output


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("page=study", "Only Explore"),
        ("sphir", "is no link"),
        ("L=steep", "L=steep cannot be used"),
        ("slope=2", 'no key "slope"'),
        ("service=uniform", "normal distribution"),
        ("service=normal,mean:3,sd:0.1", "must be from 0 to 1"),
    ],
)
def test_a_link_that_would_be_misread_writes_nothing(tmp_path, link, cause):
    result = export(link, "-o", tmp_path / "a.html")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert cause in result.output


def test_a_module_that_cannot_be_linked_is_refused(monkeypatch):
    monkeypatch.setattr(scripts, "asset", lambda _: 'import * as line from "./line.js"')
    with pytest.raises(ValueError, match="cannot be linked"):
        scripts.linked("odd.js")
