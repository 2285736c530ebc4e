"""Opening a study: one TOML file, read strictly, or a bundled example."""

import os
import tomllib
import warnings
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from louq_core.analysis.planning.rig import Rig
from louq_core.errors import BadInput
from louq_core.files.chain_file import LinkReader, Origin
from louq_core.files.data_section import DataSection, excluded_rows, filter_of, reading_of
from louq_core.files.fit_comments import fit_in_comments
from louq_core.files.formats import check_keys_fit_format, check_whole_in_format_1, input_sections
from louq_core.files.limits import MAX_BYTES, MAX_SAVED_BYTES, check_size, read_file
from louq_core.files.log_section import LogSection, log_of
from louq_core.files.schema import parse_section
from louq_core.files.study_writer import SIGNATURE
from louq_core.files.tables.decoding import decode, is_utf8
from louq_core.files.upgrade import newer_reading, note_on_cells, note_on_file, result_cells
from louq_core.knowledge.correlations import Correlation
from louq_core.knowledge.model import Model, model_from
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service_keys import service_from
from louq_core.resources import ASSETS
from louq_core.study.cautions import notes_on_reading
from louq_core.study.names import did_you_mean, listing
from louq_core.study.notes import Note
from louq_core.study.origins import FitRecord, NewerReading
from louq_core.study.parts import Input, Output, Planning, Question
from louq_core.study.study import Study

_SIGNATURE_WITHIN = 20  # bytes: an editor may have put a byte-order mark before it


@dataclass(frozen=True)
class _File:
    format: int
    inputs: tuple[Input, ...]
    output: Output
    question: Question
    title: str = ""
    data: DataSection | None = None
    plan: Planning | None = None
    correlations: tuple[Correlation, ...] = ()
    model: Model | None = None
    service: LogSection | None = None
    off: tuple[str, ...] = ()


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
        warnings.warn(note.message, stacklevel=2)
    return LoadedStudy(study.title, study.problem, study.rig, study.question.acceptable)


@cache
def examples() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in (ASSETS / "studies").glob("*.toml")))


@cache
def example(name: str) -> Study:
    """A bundled study. Studies are immutable, so one copy serves everyone."""
    study, _ = open_study(examples()[name])
    return study


def open_study(source: str | os.PathLike[str]) -> tuple[Study, list[Note]]:
    """The study at a path or with a bundled name, and all that a user must be told about its table."""
    path = study_path(source)
    return parse_study(read_file(path, MAX_SAVED_BYTES), path.parent, path)


def study_path(source: str | os.PathLike[str]) -> Path:
    """The file at this path, or else that of the bundled example with this name."""
    name = os.fspath(source)
    if not os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        if name not in examples():
            hint = did_you_mean(name, examples())
            raise BadInput(f'There is no study file "{name}".{hint} The bundled examples are {listing(examples())}.')
        return examples()[name]
    return Path(source)


def parse_study(content: bytes, folder: Path | None, path: Path | None = None) -> tuple[Study, list[Note]]:
    """A study from the bytes of its file at `path`. With no `folder`, as for an upload, it may not name other files."""
    return _from_content(content, Origin.first(folder, path))


def _from_content(content: bytes, origin: Origin) -> tuple[Study, list[Note]]:
    saved_by_louq = SIGNATURE.encode() in content[:_SIGNATURE_WITHIN]
    check_size(len(content), MAX_SAVED_BYTES if saved_by_louq else MAX_BYTES)
    text, encoding_notes = _text_of(content)
    document = _parse_toml(text)
    check_keys_fit_format(document)
    origin = origin.within(document, text)
    found = _from_document(document, origin, fit_in_comments(text), encoding_notes)
    origin.check_all_used()
    return found


def _from_section(name: str, origin: Origin) -> tuple[Study, list[Note]]:
    """The study under [upstream.NAME]."""
    check_keys_fit_format(origin.inline[name])
    return _from_document(origin.inline[name], origin, fit_in_comments(origin.text, name), [])


def _from_document(
    document: dict[str, Any], origin: Origin, fit: FitRecord, encoding_notes: list[Note]
) -> tuple[Study, list[Note]]:
    file, link_notes = _parse_file(document, origin)
    folder = origin.folder
    data, plan = file.data or DataSection(), file.plan or Planning()
    wanted = [part.name for part in (*file.inputs, file.output)]
    plain = file.format == 1 or data.plain_cells
    reading = reading_of(data, wanted, folder, plain=plain)
    log, log_notes = log_of(file.service, [part.name for part in file.inputs], folder)
    hidden = frozenset(row + 1 for row in reading.hidden)
    study = Study(
        reading.table,
        file.inputs,
        file.output,
        file.question,
        file.title,
        data.id,
        filter_of(data),
        exclude=hidden,
        plan=plan,
        correlations=file.correlations,
        model=file.model,
        log=log,
        off=frozenset(file.off),
        plain_cells=plain and bool(result_cells(reading.table, file.output.name)),
        fit=fit,
        hidden=hidden,
    )
    if data.exclude:
        study = replace(study, exclude=study.exclude | excluded_rows(data, study.row_ids))
    if plain and data.file is not None:
        study = replace(study, newer=_newer_reading(study, data, folder))
    on_format = [note for note in (note_on_cells(study, file.format), note_on_file(study, file.format)) if note]
    notes = [*on_format, *encoding_notes, *notes_on_reading(study, reading.notes), *log_notes, *study.notes()]
    return study, [*notes, *link_notes]


def _newer_reading(study: Study, data: DataSection, folder: Path | None) -> NewerReading | None:
    wanted = [part.name for part in (*study.inputs, study.output)]
    try:
        return newer_reading(study, reading_of(data, wanted, folder, plain=False))
    except BadInput as refusal:
        return NewerReading(f"Format 2 would refuse it: {refusal}", study.table)


def _text_of(content: bytes) -> tuple[str, list[Note]]:
    # `decode` drops invisible characters, and a saved study must come back exactly.
    if b"\0" not in content and is_utf8(content):
        return content.decode("utf-8-sig"), []
    try:
        text, guesses = decode(content)
    except BadInput as cause:
        raise _no_study(cause) from cause
    message = "The study file is not UTF-8, so its encoding is a guess. If names or signs look wrong, save it as UTF-8."
    return text, [replace(note, message=message) for note in guesses]


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text if "\n" in text else text.replace("\r", "\n"))
    except (ValueError, RecursionError) as cause:
        raise _no_study(cause) from cause


def _no_study(cause: Exception) -> BadInput:
    return BadInput(
        f"This is not a study file, which is TOML: {cause}. To start from a table, use louq init or import it."
    )


def _parse_file(document: dict[str, Any], origin: Origin) -> tuple[_File, list[Note]]:
    """With the notes on reading the studies that its inputs come from."""
    notes = []
    for number, section in enumerate(input_sections(document), 1):
        notes += _read_service(section, str(section.get("name", f"input number {number}")), origin)
    if "model" in document:
        document["model"] = model_from(document["model"])
    file = parse_section(_File, document, "the study file")
    if file.format == 1:
        check_whole_in_format_1(file.inputs, file.question)
    return file, notes


def _read_service(section: dict[str, Any], name: str, origin: Origin) -> list[Note]:
    """Replace an input's `service` keys by what they state. Which of them go together is not the schema's to say."""
    keys = section.pop("service", {})
    if not isinstance(keys, dict):
        raise BadInput(f'The service conditions of {name} must be keys in braces: {{ distribution = "uniform" }}.')
    if "from" in keys:
        section["service"], notes = LinkReader(_from_content, _from_section).follow(keys, name, origin)
        return notes
    if (service := service_from(keys, name)) is not None:
        section["service"] = service
    return []
