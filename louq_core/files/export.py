"""Writing files: tables whose text cannot become formulas, and writes that are whole or absent."""

import csv
import io
import os
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path

from louq_core.errors import BadInput
from louq_core.study.cells import Cell

Rows = Iterable[Sequence[Cell]]
_NARROWEST_COLUMN, _WIDEST_COLUMN = 12, 40  # in characters


def csv_bytes(columns: Sequence[str], rows: Rows) -> bytes:
    """A CSV file. Text that a spreadsheet would run gets a leading apostrophe, which louq's reader removes."""

    def guarded(cell: Cell) -> Cell:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    text = io.StringIO()
    # Quoting all text keeps a semicolon from starting a new cell in spreadsheets that split there.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(guarded, row) for row in [columns, *rows])
    # Excel needs the byte-order mark for anything but ASCII.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def xlsx_bytes(columns: Sequence[str], rows: Rows) -> bytes:
    """A workbook of one sheet, in which every text cell is marked as text."""
    import openpyxl  # slow to import, and only workbooks need it
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    for line, row in enumerate([columns, *rows], 1):
        for column, value in enumerate(row, 1):
            if not isinstance(value, str):
                sheet.cell(line, column, value)
            elif value:
                sheet.cell(line, column, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"
    for column, name in enumerate(columns, 1):
        width = min(_WIDEST_COLUMN, max(_NARROWEST_COLUMN, len(name) + 2))
        sheet.column_dimensions[get_column_letter(column)].width = width
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def check_free(path: Path, *, overwrite: bool) -> None:
    """Refuse early, before long work, what `write_file` would refuse."""
    if not overwrite and os.path.lexists(path):
        raise BadInput(f"{path} exists already. Choose another name, or replace it with --force.")
    if not path.parent.is_dir():
        raise BadInput(f"Cannot write {path}: there is no folder {path.parent}.")


def write_file(path: Path, content: bytes, *, overwrite: bool) -> None:
    """Write beside `path`, then move into place, so that a failure never leaves half a file."""
    check_free(path, overwrite=overwrite)
    temporary = path.parent / f".louq-{secrets.token_hex(6)}.tmp"
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        check_free(path, overwrite=overwrite)
        temporary.replace(path)
    except OSError as cause:
        raise BadInput(f"Cannot write {path}: {cause.strerror}.") from cause
    finally:
        temporary.unlink(missing_ok=True)
