"""The sheets of an xlsx workbook, read by openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from louq_core.errors import BadInput
from louq_core.files.tables.records import Record, tidy
from louq_core.files.tables.sheet import (
    Merge,
    Sheet,
    checked_archive,
    damage_named,
    records_of,
    shown_cell,
    stored_cell,
)
from louq_core.study.cells import Cell

# Strict OOXML holds cells as the usual kind does, under other names for its namespaces.
_USUAL_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_ESCAPED_RETURN = re.compile(r"_x000D_(?:\n|_x000A_)?|_x000A_", re.IGNORECASE)
_ESCAPED_CONTROL = re.compile(r"_x00[01][0-9A-F]_", re.IGNORECASE)


class Xlsx:
    def __init__(self, content: bytes) -> None:
        import openpyxl  # slow to import, and only workbooks need it

        with damage_named("xlsx"):
            archive = checked_archive(content)
            if "xl/workbook.bin" in archive.namelist():
                raise BadInput("This is a binary xlsb workbook. Save it as xlsx or CSV.")
            if _is_strict(archive):
                content = _with_usual_namespaces(archive)
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets: list[Any] = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        self._sheets = {sheet.title: sheet for sheet in sheets}
        self.names = tuple(self._sheets)

    def sheet(self, name: str, *, plain: bool) -> Sheet:
        sheet = self._sheets[name]
        with damage_named("xlsx", expat.ExpatError):
            records = records_of(_rows(sheet, plain))
            return Sheet(records) if plain else Sheet(records, *_hidden_and_merged(sheet))


def _is_strict(archive: zipfile.ZipFile) -> bool:
    relations = archive.read("_rels/.rels") if "_rels/.rels" in archive.namelist() else b""
    return any(strict in relations for strict in _USUAL_NAMESPACES)


def _with_usual_namespaces(archive: zipfile.ZipFile) -> bytes:
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in set(archive.namelist()):
            part = archive.read(name)
            for strict, usual in _USUAL_NAMESPACES.items():
                part = part.replace(strict, usual)
            target.writestr(name, part)
    return copy.getvalue()


def _rows(sheet: Any, plain: bool) -> Iterator[Record]:
    sheet.reset_dimensions()  # the declared size is often wrong
    for line, row in enumerate(sheet.iter_rows(values_only=plain), 1):
        yield Record(line, [stored_cell(cell) if plain else _shown(cell) for cell in row])


def _shown(source: Any) -> Cell:
    cell = stored_cell(source.value)
    if isinstance(cell, str):
        return tidy(_ESCAPED_CONTROL.sub(" ", _ESCAPED_RETURN.sub("\n", cell))) if "_x00" in cell else cell
    try:
        number_format = source.number_format
    except IndexError:  # some programs write a style's number and no styles
        return cell
    return shown_cell(cell, number_format)


def _hidden_and_merged(sheet: Any) -> tuple[frozenset[int], list[Merge]]:
    """openpyxl drops both when it streams a sheet. It has by now refused XML that declares entities."""
    from openpyxl.utils import range_boundaries

    hidden, merges, line = set(), [], 0

    def visit(tag: str, attributes: dict[str, str]) -> None:
        nonlocal line
        if tag.endswith("main row"):
            line = int(float(attributes.get("r", line + 1)))
            if attributes.get("hidden") in ("1", "true") or float(attributes.get("ht", 1)) == 0:
                hidden.add(line)
        elif tag.endswith("main mergeCell"):
            left, top, right, bottom = range_boundaries(attributes["ref"])
            if left and top and right and bottom:
                merges.append(Merge(top, bottom, left - 1, right - 1))

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = visit
    with sheet._get_source() as source:
        parser.ParseFile(source)
    return frozenset(hidden), merges
