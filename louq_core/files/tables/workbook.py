"""The sheets of an xlsx workbook as records, with guards against files that unpack to far more."""

import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_BYTES
from louq_core.files.tables.records import Record, filled, tidy
from louq_core.study.cells import INTEGER_LIMIT, Cell
from louq_core.study.table import MAX_CELLS

_MAX_UNPACKED = 64 << 20
_LAST_ROW = 1 << 20  # in Excel
_MAX_VISITED = 2 * MAX_CELLS  # empty cells count too
_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
# A damaged workbook surfaces as any of these, from deep inside the zip and XML readers.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    SyntaxError,
    RuntimeError,
    ArithmeticError,
)


def is_workbook(content: bytes) -> bool:
    if content.startswith(_XLS_SIGNATURE):
        raise BadInput("This is an old xls workbook, or one with a password. Save it as xlsx or CSV, with none.")
    return content.startswith(_ZIP_SIGNATURE)


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions it skips
            yield
    except BadInput:
        raise
    except _DAMAGE as cause:
        raise BadInput(f"The file is not a readable xlsx workbook ({cause}). Save it again as xlsx or CSV.") from cause


class Workbook:
    """`names` lists the sheets, hidden ones last."""

    def __init__(self, content: bytes) -> None:
        import openpyxl  # slow to import, and only workbooks need it

        with _damage_named():
            # zipfile never hands out more than the sizes that the archive declares.
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
            if unpacked > _MAX_UNPACKED:
                raise BadInput(
                    f"The workbook unpacks to {unpacked >> 20} MB, past the limit of {_MAX_UNPACKED >> 20} MB. "
                    "Save just the table, as xlsx or CSV."
                )
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets: list[Any] = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        self._sheets = {sheet.title: sheet for sheet in sheets}
        self.names = tuple(self._sheets)

    def records(self, name: str) -> list[Record]:
        with _damage_named():
            records = filled(self._rows(self._sheets[name]))
        width = max((len(record.cells) for record in records), default=0)
        return [Record(line, cells + [""] * (width - len(cells))) for line, cells in records]

    @staticmethod
    def _rows(sheet: Any) -> Iterator[Record]:
        sheet.reset_dimensions()  # the declared size is often wrong
        characters = visited = 0
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [_cell(value) for value in values]
            visited += len(cells)
            while cells and cells[-1] == "":
                cells.pop()
            characters += sum(len(str(cell)) + 1 for cell in cells)
            if characters > MAX_BYTES or visited > _MAX_VISITED or line > _LAST_ROW:
                raise BadInput(f"The sheet holds more than the limit of {MAX_BYTES >> 20} MB. Save just the table.")
            yield Record(line, cells)


def _cell(value: object) -> Cell:
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < INTEGER_LIMIT:
        return value
    if value is None:
        return ""
    return tidy(str(value).removesuffix(" 00:00:00"))  # a date comes as its midnight
