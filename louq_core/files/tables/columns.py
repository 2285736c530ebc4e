"""Columns of text to columns of numbers: the unit after the numbers, and the decimal mark that they use."""

from collections.abc import Sequence
from dataclasses import dataclass

from louq_core.files.tables.result_cells import ResultText, marked, spellings, stored_result
from louq_core.study.cells import NUMBER_WITH_UNIT, Cell, converted, is_number, meanings
from louq_core.study.notes import Note, NoteKind

Column = Sequence[Cell]


def split_unit(column: Column, unit: str) -> tuple[Column, str]:
    """A column such as '3 mm', '5 mm' without its unit, and the unit: the header's `unit`, or that of most cells."""
    texts = {cell for cell in column if isinstance(cell, str)}
    bare: dict[Cell, str]
    if unit:
        shortened = {text: text.removesuffix(unit).rstrip() for text in texts if text.endswith(unit)}
        bare = {text: number for text, number in shortened.items() if is_number(number)}
    else:
        found = [match for match in map(NUMBER_WITH_UNIT.fullmatch, texts) if match]
        units = {match["unit"] for match in found}
        bare = {match.string: match["number"] for match in found}
        if len(units) != 1 or sum(cell in bare for cell in column) <= sum(cell != "" for cell in column) / 2:
            return column, ""
        unit = units.pop()
    return [bare.get(cell, cell) for cell in column], unit


def results_without_unit(column: Column, unit: str) -> Column:
    """A column in which '<0.5 mm' has become '<0.5'."""

    def bare(cell: Cell) -> Cell:
        if not unit or not isinstance(cell, str) or unit not in cell:
            return cell
        shortened = marked(" ".join(cell.replace(unit, " ").split()))
        ends_a_number = all(part.rstrip()[-1:].isdigit() for part in cell.split(unit)[:-1])
        return shortened if isinstance(shortened, ResultText) and ends_a_number else cell

    return [bare(cell) for cell in column]


@dataclass(frozen=True)
class Converted:
    columns: list[Column]
    decimal_commas: bool
    notes: list[Note]


def convert_columns(
    names: Sequence[str], columns: Sequence[Column], decimal: str | None, delimiter: str | None
) -> Converted:
    """Read the numbers by the user's `decimal` mark, or else the column's own, the other columns', or the usual one.

    Where that leaves no mark, or both, a cell such as 1,234 stays text, and is refused if its column is used.
    """
    if decimal:
        return Converted([_with_marks(column, {decimal}) for column in columns], decimal == ",", [])
    own_marks = [_marks_shown(column) for column in columns]
    file_marks = set[str]().union(*own_marks)
    borrowed_marks = file_marks or _usual_marks(columns, delimiter)
    result, notes = [], []
    for name, column, marks in zip(names, columns, own_marks, strict=True):
        numbers = _with_marks(column, marks or borrowed_marks)
        result.append(numbers)
        if not marks and (note := _note_on_thousands(name, column, numbers)):
            notes.append(note)
    return Converted(result, file_marks == {","}, notes)


def _marks_shown(column: Column) -> set[str]:
    """The decimal marks that the cells give away: 0,5 gives one away, while 12 and 1,234 do not."""
    marks = set()
    for cell in set(column):
        if isinstance(cell, str):
            with_point, with_comma = spellings(cell) if isinstance(cell, ResultText) else meanings(cell)
            if with_comma is None and with_point is not None:
                marks.add(".")
            elif with_point is None and with_comma is not None:
                marks.add(",")
    return marks


def _usual_marks(columns: Sequence[Column], delimiter: str | None) -> set[str]:
    """With no telling number anywhere, 1.234 is plain, unless semicolons or a 1,234 hint at decimal commas."""
    if delimiter == ";":
        return set()
    with_commas = (cell for column in columns for cell in column if "," in str(cell))
    if any(_converted(cell, ",") != cell for cell in with_commas):
        return set()
    return {"."}


def _with_marks(column: Column, marks: set[str]) -> Column:
    mark = next(iter(marks)) if len(marks) == 1 else None
    values = {cell: _converted(cell, mark) for cell in set(column)}
    return [values[cell] for cell in column]


def _converted(cell: Cell, mark: str | None) -> Cell:
    return stored_result(cell, mark) if isinstance(cell, ResultText) else converted(cell, mark)


def _note_on_thousands(name: str, column: Column, numbers: Column) -> Note | None:
    """A note on the first cell that was read as thousands, though it could be a decimal."""
    for cell, number in zip(column, numbers, strict=True):
        if isinstance(cell, ResultText):
            is_guess = number not in (cell, _converted(cell, None))
        else:
            is_guess = isinstance(cell, str) and isinstance(number, int) and converted(cell, None) == cell
        if is_guess:
            message = f'In {name}, "{cell}" was read as {number}, going by the decimals in other columns.'
            return Note(NoteKind.DECIMAL_MARK_GUESSED, message)
    return None
