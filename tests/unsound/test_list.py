"""The list of unsound changes must keep up with the code. `make unsound` applies them."""

from pathlib import Path

from tests.unsound import CHANGES

CORE = Path(__file__).parents[2] / "louq_core"


def test_each_change_names_exactly_one_place():
    stale = [change.name for change in CHANGES if (CORE / change.file).read_text("utf-8").count(change.right) != 1]
    assert stale == []
