"""The study file: one TOML file, read strictly and written whole."""

import json
import math
import os
import textwrap
import tomllib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from louq_core.analysis.planning.rig import Rig
from louq_core.errors import BadInput
from louq_core.files.limits import MAX_BYTES, check_shape, check_size, read_file
from louq_core.files.schema import as_section, parse_section
from louq_core.files.tables.cells import Cell, converted
from louq_core.files.tables.decoding import decode
from louq_core.files.tables.reader import ReadOptions, Table, read_table
from louq_core.knowledge.problem import Problem
from louq_core.resources import ASSETS
from louq_core.study.names import did_you_mean, listing, unique
from louq_core.study.study import Filter, Input, Output, Planning, Question, Study

FORMAT = 1
_BANNER = "# A louq study. Open it with: louq serve FILE\n"
# Quotes and spaces can make a saved table four times the size of its CSV, and what we save must open.
MAX_SAVED_BYTES = 5 * MAX_BYTES


@dataclass(frozen=True)
class _Data(ReadOptions):
    file: str | None = None
    columns: tuple[str, ...] | None = None
    units: tuple[str, ...] | None = None
    rows: Any = None
    lines: tuple[int, ...] | None = None
    id: str | None = None
    filter: Any = None
    exclude: tuple[int | str, ...] = ()


@dataclass(frozen=True)
class _File:
    format: int
    inputs: tuple[Input, ...]
    output: Output
    question: Question
    title: str = ""
    data: _Data | None = None
    plan: Planning | None = None


@dataclass(frozen=True, eq=False)
class LoadedStudy:
    """What a study file says: its problem, what its rig can do, and the acceptable probability, if any."""

    title: str
    problem: Problem
    rig: Rig
    acceptable: float | None


def load_study(source: str | os.PathLike[str]) -> LoadedStudy:
    """Read a study file, or a bundled example by its name. Each row that is left out gives a warning.

    Example:
        >>> len(load_study("sphir").problem.values)
        32
    """
    study, notes = open_study(source)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return LoadedStudy(study.title, study.problem, study.rig, study.question.acceptable)


@cache
def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((ASSETS / "studies").glob("*.toml"))}


@cache
def example(name: str) -> Study:
    """A bundled study. Studies are immutable, so one copy serves everyone."""
    return open_study(examples()[name])[0]


def open_study(source: str | os.PathLike[str]) -> tuple[Study, list[str]]:
    """The study at a path or with a bundled name, and all that a user must be told about its table."""
    name = os.fspath(source)
    if not os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        if name not in examples():
            hint = did_you_mean(name, examples())
            raise BadInput(f'There is no study file "{name}".{hint} The bundled examples are {listing(examples())}.')
        source = examples()[name]
    return parse_study(read_file(Path(source), MAX_SAVED_BYTES), folder=Path(source).parent)


def parse_study(content: bytes, folder: Path | None) -> tuple[Study, list[str]]:
    """A study from its file's bytes. With no `folder`, as for an upload, it may not name any other file."""
    check_size(len(content), MAX_SAVED_BYTES if _BANNER[:14].encode() in content[:20] else MAX_BYTES)
    try:
        document = tomllib.loads(decode(content)[0] if not _is_utf8(content) else content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as cause:
        raise BadInput(
            f"This is not a study file, which is TOML: {cause}. To start from a table, use louq init or import it."
        ) from cause
    if type(version := document.get("format")) is int and version != FORMAT:
        remedy = "Upgrade louq to open it." if version > FORMAT else f"Write format = {FORMAT}."
        raise BadInput(f"This study has format {version}, and this louq reads format {FORMAT}. {remedy}")
    file = parse_section(_File, document, "the study file")
    data, wanted = file.data or _Data(), [*(part.name for part in file.inputs), file.output.name]
    table, notes = _table(data, wanted, folder)
    study = Study(
        table,
        file.inputs,
        file.output,
        file.question,
        file.title,
        data.id,
        _filter(data.filter),
        plan=file.plan or Planning(),
    )
    if data.exclude:
        numbers = {name: number for number, name in enumerate(study.row_ids, 1)}
        if unknown := [row for row in data.exclude if isinstance(row, str) and row not in numbers]:
            raise BadInput(
                f'exclude names the row "{unknown[0]}", but no row has that id.{did_you_mean(unknown[0], numbers)}'
            )
        study = replace(study, exclude=frozenset(numbers[row] if isinstance(row, str) else row for row in data.exclude))
    return study, [*notes, *study.notes()]


def _is_utf8(content: bytes) -> bool:
    return b"\0" not in content and content.decode(errors="replace").encode() == content


def _table(data: _Data, wanted: Sequence[str], folder: Path | None) -> tuple[Table, Sequence[str]]:
    if data.file is not None:
        if folder is None:
            raise BadInput(
                f'This study keeps its rows in another file, "{data.file}", and an uploaded study may not read files. '
                "Open it with louq serve FILE and save it from there, which puts the rows inside."
            )
        if (data.columns, data.rows, data.units, data.lines) != (None,) * 4:
            raise BadInput("[data] has both a file and inline columns or rows. Keep one of them.")
        reading = read_table(read_file(folder / data.file), data, wanted)
        return reading.table, reading.notes
    if data.columns is None and data.rows:
        raise BadInput("[data] has rows but no columns. Add columns = [...] with their names.")
    columns, rows = (unique(wanted if data.columns is None else data.columns), [] if data.rows is None else data.rows)
    if not isinstance(rows, list):
        raise BadInput("rows in [data] must be a list of rows, such as [[0.5, 1.2], [0.7, 1.4]].")
    check_shape(len(rows), len(columns))
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(columns):
            raise BadInput(f"Row {number} in [data] must be a list of {len(columns)} values, one for each column.")
    table = Table.of(columns, [[_cell(value, data.decimal) for value in row] for row in rows])
    units, lines = data.units or table.units, data.lines or table.lines
    if (len(units), len(lines)) != (len(columns), len(rows)):
        raise BadInput("In [data], units needs one entry for each column, and lines one for each row.")
    return replace(table, units=units, lines=lines), ()


def _cell(value: object, decimal: str | None = None) -> Cell:
    if isinstance(value, str):
        return converted(value, decimal) if decimal else value
    if type(value) is float and math.isfinite(value):
        return value
    return value if type(value) is int and abs(value) < 2**63 else str(value)


def _filter(given: object) -> Filter:
    if not isinstance(given, dict | None):
        raise BadInput('filter in [data] must pair columns with values, such as { alloy = "A" }.')
    return tuple(
        (name, tuple(map(_cell, kept if isinstance(kept, list) else [kept]))) for name, kept in (given or {}).items()
    )


def study_bytes(study: Study, remarks: Sequence[str] = ()) -> bytes:
    """The whole study as one file, with its rows inline at full precision. `remarks` become comments."""
    table = study.table
    comments = "".join(f"# {line}\n" for remark in remarks for line in textwrap.wrap(remark, 100))
    head = {"format": FORMAT, "title": study.title}
    data = {
        "columns": table.columns,
        "units": table.units if any(table.units) else None,
        "id": study.id,
        "exclude": sorted(study.exclude) or None,
        "lines": table.lines if any(table.lines) else None,
    }
    # TOML writers put every cell on a line of its own, which no one could read or edit as a table.
    sections = [_BANNER + comments + _assignments(head)]
    sections += ["[[inputs]]\n" + _assignments(as_section(part)) for part in study.inputs]
    sections += [f"[{name}]\n" + _assignments(as_section(getattr(study, name))) for name in ("output", "question")]
    if plan := as_section(study.plan):
        shots = plan.pop("shots", [])
        sections += ["[plan]\n" + _assignments(plan), *("[[plan.shots]]\n" + _assignments(shot) for shot in shots)]
    rows = "".join(f"  {_literal(row)},\n" for row in table.rows)
    sections.append(f"[data]\n{_assignments(data)}rows = [\n{rows}]\n")
    if study.filter:
        sections.append("[data.filter]\n" + _assignments({_literal(name): kept for name, kept in study.filter}))
    return "\n".join(sections).encode(errors="replace")


def _assignments(values: dict[str, Any]) -> str:
    return "".join(f"{key} = {_literal(value)}\n" for key, value in values.items() if value is not None)


def _literal(value: object) -> str:
    """Text, finite numbers, booleans and lists are the same in TOML as in JSON, but for one control code."""
    return json.dumps(value, ensure_ascii=False, allow_nan=False).replace("\x7f", "\\u007f")
