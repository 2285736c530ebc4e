"""A study as the bytes of its file."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import tomli_w

from louq_core.files.chain_file import as_section_of, section_names
from louq_core.files.fit_comments import fit_comments
from louq_core.files.formats import NEWEST_FORMAT, in_format_1
from louq_core.files.schema import as_section
from louq_core.knowledge.service_keys import keys_of
from louq_core.study.chain import Linked
from louq_core.study.log import ServiceLog
from louq_core.study.parts import Input
from louq_core.study.study import Study
from louq_core.study.table import Table

# The file's first words, by which louq knows one that it saved.
SIGNATURE = "# A louq study"
_COMMENT_WIDTH = 100


def study_bytes(study: Study, remarks: Sequence[str] = ()) -> bytes:
    """The whole study as one file of the oldest format that holds it, with its rows inline at full precision.

    The studies that it rests on follow it. `remarks` become comments.
    """
    text = f"{SIGNATURE}. Open it with: louq serve FILE\n"
    for remark in remarks:
        text += "".join(f"# {line}\n" for line in textwrap.wrap(remark, _COMMENT_WIDTH))
    upstream = section_names(study)
    text += fit_comments(study.fit) + "".join(fit_comments(source.fit, name) for name, source in upstream)
    text += _document(study, upstream)
    for name, source in upstream:
        text += "\n" + as_section_of(name, _document(source, upstream))
    return text.encode(errors="replace")


def _document(study: Study, upstream: Sequence[tuple[str, Study]]) -> str:
    """The tables are long, and so come last. `upstream` has the name of each study that an input may come from."""
    plain = in_format_1(study)
    study, version = (study, NEWEST_FORMAT) if plain is None else (plain, 1)
    head: dict[str, Any] = {"format": version, "title": study.title}
    if study.off:
        head["off"] = sorted(study.off)
    choices = {"output": as_section(study.output), "question": as_section(study.question)}
    if study.model is not None:
        choices["model"] = as_section(study.model)
    if plan := as_section(study.plan):
        choices["plan"] = plan
    sections = [
        _toml(head),
        *(_input(part, upstream) for part in study.inputs),
        *(f"[[correlations]]\n{_toml(as_section(limit))}" for limit in study.correlations),
        _toml(choices),
        _table("data", study.table, _data_keys(study, version)),
    ]
    if study.filter:
        sections.append(_toml({"data": {"filter": dict(study.filter)}}))
    if study.log is not None:
        sections.append(_table("service", study.log.table, _log_keys(study.log)))
    return "\n".join(sections)


def _input(part: Input, upstream: Sequence[tuple[str, Study]]) -> str:
    keys = as_section(replace(part, service=None))
    if isinstance(part.service, Linked):
        keys["service"] = {"from": next(name for name, source in upstream if source == part.service.study)}
    elif part.service is not None:
        keys["service"] = keys_of(part.service)
    return "[[inputs]]\n" + "".join(f"{key} = {_inline(value)}\n" for key, value in keys.items())


def _data_keys(study: Study, version: int) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if study.id is not None:
        keys["id"] = study.id
    if study.exclude:
        keys["exclude"] = sorted(study.exclude)
    if study.plain_cells and version > 1:
        keys["plain_cells"] = True
    return keys


def _log_keys(log: ServiceLog) -> dict[str, Any]:
    keys: dict[str, Any] = {"confidence": log.confidence}
    if log.planned_from:
        keys["planned_from"] = sorted(log.planned_from)
    return keys


def _table(name: str, table: Table, own_keys: dict[str, Any]) -> str:
    """One row to a line, so that the table can be read and edited as a table.

    None of `own_keys` may hold a section, which would take the rows for its own.
    """
    keys: dict[str, Any] = {"columns": table.columns}
    if any(table.units):
        keys["units"] = table.units
    keys |= own_keys
    if any(table.lines):
        keys["lines"] = table.lines
    rows = "".join(f"  {_inline(row)},\n" for row in table.rows)
    return f"[{name}]\n{_toml(keys)}rows = [\n{rows}]\n"


def _inline(value: Any) -> str:
    """A value on one line. tomli-w would give a table, such as `service`, a section of its own."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return _toml({"value": value}).removeprefix("value = ").rstrip()


def _toml(document: dict[str, Any]) -> str:
    """TOML with each list on one line. tomli-w gives every item a line of its own, and has no option against it.

    It escapes the line breaks inside text, so only those of its own layout are joined here.
    """
    text = tomli_w.dumps(document, indent=0)
    return text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")
