"""A study as the bytes of its file."""

import textwrap
from collections.abc import Sequence
from typing import Any

import tomli_w

from louq_core.files.schema import as_section
from louq_core.study.cells import Cell
from louq_core.study.study import Study

FORMAT = 1
# The file's first words, by which louq knows one that it saved.
SIGNATURE = "# A louq study"
_COMMENT_WIDTH = 100


def study_bytes(study: Study, remarks: Sequence[str] = ()) -> bytes:
    """The whole study as one file, with its rows inline at full precision. `remarks` become comments."""
    text = f"{SIGNATURE}. Open it with: louq serve FILE\n"
    for remark in remarks:
        text += "".join(f"# {line}\n" for line in textwrap.wrap(remark, _COMMENT_WIDTH))
    text += _toml(_choices(study))
    text += "\n[data]\n" + _toml(_data_keys(study)) + _rows(study.table.rows)
    if study.filter:
        text += "\n" + _toml({"data": {"filter": dict(study.filter)}})
    return text.encode(errors="replace")


def _choices(study: Study) -> dict[str, Any]:
    """Everything but [data], which is long and so comes last."""
    document = {
        "format": FORMAT,
        "title": study.title,
        "inputs": [as_section(part) for part in study.inputs],
        "output": as_section(study.output),
        "question": as_section(study.question),
    }
    if plan := as_section(study.plan):
        document["plan"] = plan
    return document


def _data_keys(study: Study) -> dict[str, Any]:
    """The keys that stand between [data] and its rows. A section among them would take the rows for its own."""
    table = study.table
    keys: dict[str, Any] = {"columns": table.columns}
    if any(table.units):
        keys["units"] = table.units
    if study.id is not None:
        keys["id"] = study.id
    if study.exclude:
        keys["exclude"] = sorted(study.exclude)
    if any(table.lines):
        keys["lines"] = table.lines
    return keys


def _rows(rows: Sequence[Sequence[Cell]]) -> str:
    """One row to a line, so that the table can be read and edited as a table."""
    lists = (_toml({"row": row}).removeprefix("row = ").rstrip() for row in rows)
    return "rows = [\n" + "".join(f"  {cells},\n" for cells in lists) + "]\n"


def _toml(document: dict[str, Any]) -> str:
    """TOML with each list on one line. tomli-w gives every item a line of its own, and has no option against it.

    It escapes the line breaks inside text, so only those of its own layout are joined here.
    """
    text = tomli_w.dumps(document, indent=0)
    return text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")
