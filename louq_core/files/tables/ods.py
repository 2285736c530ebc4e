"""The sheets of an OpenDocument workbook, read by odfdo."""

import io
from collections.abc import Iterator
from typing import Any

from louq_core.errors import BadInput
from louq_core.files.tables.records import Record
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
from louq_core.study.table import check_shape

_ROWS = "descendant::table:table-row[not(ancestor::table:table-cell)]"
_CELLS = "table:table-cell|table:covered-table-cell"
# A cell's own words, and what parts them. Its comment lies outside these paragraphs.
_WORDS = "text:p|text:p//text()|text:p//text:s|text:p//text:tab|text:p//text:line-break"
_HIDDEN_STYLES = "//style:style[style:table-properties/@table:display='false']/@style:name"
_IN_FOLDED_GROUP = "ancestor::table:table-row-group[@table:display='false']/@table:display"


class Ods:
    def __init__(self, content: bytes) -> None:
        from odfdo import Document  # slow to import, and only these workbooks need it
        from odfdo.security import SecurityError

        with damage_named("ods", SecurityError):
            archive = checked_archive(content)
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise BadInput("This workbook has a password. Save it as xlsx or CSV, with none.")
            body: Any = Document(io.BytesIO(content)).body
            hidden_styles = set(map(str, body.xpath(_HIDDEN_STYLES)))
            tables = body.get_elements("table:table")
            tables.sort(key=lambda table: table.get_attribute_string("table:style-name") in hidden_styles)
            self._tables = {str(table.get_attribute_string("table:name")): table for table in tables}
        self.names = tuple(self._tables)

    def sheet(self, name: str, *, plain: bool) -> Sheet:
        hidden: set[int] = set()
        merges: list[Merge] = []

        def rows() -> Iterator[Record]:
            line = 1
            for row in self._tables[name].xpath(_ROWS):
                cells = _cells(row, line, merges, plain)
                repeats = _count(row, "table:number-rows-repeated")
                is_hidden = row.get_attribute_string("table:visibility") in ("collapse", "filter")
                # A sheet ends in an empty row that is repeated a million times.
                for repeat in range(line, line + repeats) if cells else ():
                    if is_hidden or row.xpath(_IN_FOLDED_GROUP):
                        hidden.add(repeat)
                    yield Record(repeat, list(cells))
                line += repeats

        with damage_named("ods"):
            records = records_of(rows())
        return Sheet(records) if plain else Sheet(records, frozenset(hidden), merges)


def _cells(row: Any, line: int, merges: list[Merge], plain: bool) -> list[Cell]:
    """A row's cells up to the last that holds anything. Its merged blocks are added to `merges`."""
    cells: list[Cell] = []
    column = 0
    for source in row.xpath(_CELLS):
        repeats = _count(source, "table:number-columns-repeated")
        if (cell := _cell(source, plain)) != "":
            check_shape(1, column + repeats)
            cells += [""] * (column - len(cells)) + [cell] * repeats
            height, width = _count(source, "table:number-rows-spanned"), _count(source, "table:number-columns-spanned")
            if height * width > 1:
                merges += [Merge(line, line + height - 1, k, k + width - 1) for k in range(column, column + repeats)]
        column += repeats
    return cells


def _count(element: Any, attribute: str) -> int:
    count = int(element.get_attribute_string(attribute) or 1)
    if count < 1:
        raise ValueError(f"{attribute} is {count}")
    return count


def _cell(source: Any, plain: bool) -> Cell:
    kind = source.get_attribute_string("office:value-type")
    if kind in ("float", "currency", "percentage"):
        text = source.get_attribute_string("office:value")
        number = stored_cell(int(text) if text.lstrip("-").isdecimal() else float(text))
        return shown_cell(number, "%") if kind == "percentage" and not plain else number
    if kind == "date":
        return stored_cell(source.get_attribute_string("office:date-value").replace("T", " "))
    return stored_cell("".join(part if isinstance(part, str) else " " for part in source.xpath(_WORDS)))
