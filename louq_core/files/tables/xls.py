"""The sheets of an xls workbook, read by xlrd."""

import io
from contextlib import AbstractContextManager, suppress
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc, CompDocError

from louq_core.errors import BadInput
from louq_core.files.tables.records import Record
from louq_core.files.tables.sheet import Merge, Sheet, damage_named, records_of, shown_cell, stored_cell
from louq_core.study.cells import Cell

_EXACT_INTEGERS = 2**53


def _damage_named() -> AbstractContextManager[None]:
    return damage_named("xls", xlrd.XLRDError, CompDocError, xlrd.formula.FormulaError)


class Xls:
    def __init__(self, content: bytes) -> None:
        with _damage_named():
            _check_container(CompDoc(content, logfile=io.StringIO()))
            self._book = xlrd.open_workbook(
                file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True, on_demand=True
            )
            is_hidden = dict(zip(self._book.sheet_names(), self._book._sheet_visibility, strict=True))
        self.names = tuple(sorted(is_hidden, key=lambda name: bool(is_hidden[name])))

    def sheet(self, name: str, *, plain: bool) -> Sheet:
        with _damage_named():
            sheet = self._book.sheet_by_name(name)
            rows = ([self._cell(cell, plain) for cell in row] for row in sheet.get_rows())
            records = records_of(Record(line, cells) for line, cells in enumerate(rows, 1))
            self._book.unload_sheet(name)
        if plain:
            return Sheet(records)
        hidden = frozenset(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden or info.height == 0)
        merges = [Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        return Sheet(records, hidden, merges)

    def _cell(self, cell: Any, plain: bool) -> Cell:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                return stored_cell(xlrd.xldate_as_datetime(value, self._book.datemode))
            return "#VALUE!"
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[value])
        if cell.ctype != xlrd.XL_CELL_NUMBER:
            return stored_cell(value)
        number = stored_cell(int(value) if abs(value) < _EXACT_INTEGERS and value == int(value) else value)
        number_format = self._book.format_map[self._book.xf_list[cell.xf_index].format_key].format_str
        return number if plain else shown_cell(number, number_format or "")


def _check_container(container: Any) -> None:
    """Refuse a locked workbook, and a short stream whose sectors form a ring, which xlrd would follow for ever."""
    for entry in container.dirlist:
        if entry.name == "EncryptedPackage":
            raise BadInput("This workbook has a password. Save it as xlsx or CSV, with none.")
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise CompDocError("its sectors form a ring")
                seen.add(sector)
                sector = container.SSAT[sector]
