"""Telling the kinds of workbook apart, and the notes on what a sheet shows otherwise than it stores."""

from collections.abc import Sequence

from louq_core.files.tables.ods import Ods
from louq_core.files.tables.records import Record
from louq_core.files.tables.result_cells import is_datum
from louq_core.files.tables.sheet import Merge, PerCent, Workbook, checked_archive, damage_named
from louq_core.files.tables.xls import Xls
from louq_core.files.tables.xlsx import Xlsx
from louq_core.study.cells import Cell, as_text
from louq_core.study.names import LONGEST_QUOTE
from louq_core.study.notes import Note, NoteKind
from louq_core.study.table import Table

_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MOST_NAMED = 15


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def open_workbook(content: bytes) -> Workbook:
    if content.startswith(_XLS_SIGNATURE):
        return Xls(content)
    with damage_named("xlsx or ods"):
        is_ods = "mimetype" in checked_archive(content).namelist()
    return Ods(content) if is_ods else Xlsx(content)


def note_on_hidden(table: Table, hidden: Sequence[int]) -> Note:
    def named(row: int) -> str:
        first = table.rows[row][0]
        name = f" ({first[:LONGEST_QUOTE]})" if first and isinstance(first, str) else ""
        return f"{table.lines[row]}{name}"

    lines = _some([named(row) for row in hidden])
    subject = f"Line {lines} is" if len(hidden) == 1 else f"Lines {lines} are"
    return Note(NoteKind.HIDDEN_ROWS, f"{subject} hidden in the workbook.", table.place(hidden[0]))


def notes_on_merges(body: Sequence[Record], merges: Sequence[Merge]) -> list[Note]:
    in_body = {record.line for record in body}
    lines = sorted({merge.first_line for merge in merges} & in_body)
    if not lines:
        return []
    starts = f"line{'s' if len(lines) > 1 else ''} {_some([str(line) for line in lines])}"
    message = f"Merged cells start on {starts}. Each value counts for all the cells that it covers."
    return [Note(NoteKind.MERGED_CELLS, message, f"Line {lines[0]}")]


def note_on_per_cent(name: str, column: Sequence[Cell]) -> Note | None:
    example = next((as_text(cell) for cell in column if isinstance(cell, PerCent)), None)
    if example is None:
        return None
    message = f"In {name}, per cent cells are read as they are shown: {example}% is {example}."
    if others := [cell for cell in column if is_datum(cell) and not isinstance(cell, PerCent) and "%" not in str(cell)]:
        message += f" Its other numbers, such as {as_text(others[0])}, are not multiplied by 100. Check them."
    return Note(NoteKind.PER_CENT_CELLS, message)


def without_marks(cell: Cell) -> Cell:
    """A per cent cell as an ordinary number."""
    return float(cell) if isinstance(cell, PerCent) else cell


def _some(items: Sequence[str]) -> str:
    rest = len(items) - _MOST_NAMED
    return ", ".join(items[:_MOST_NAMED]) + (f" and {rest} more" if rest > 0 else "")
