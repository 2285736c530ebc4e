"""Numbers as people write them: decimal commas, thousands separators, typographic signs and units."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from louq_core.errors import BadInput

# An empty string is a missing value.
Cell = float | int | str

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
_EXPONENT = r"(?:[eEdD][+-]?[0-9]{1,3})?"
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]+|[1-9][0-9]{{0,2}}(?:([{other} '])[0-9]{{3}})(?:\1[0-9]{{3}})*|(?=[{mark}][0-9]))"
        rf"(?:[{mark}][0-9]*)?{_EXPONENT}"
    )
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(r"([+\-−]?[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)?)\s?(%|°[CF]?|[^\W\d_][\w/^·]{0,7})")
_LONGEST = 64


@lru_cache(maxsize=1 << 14)
def _readings(text: str) -> tuple[float | int | None, float | int | None]:
    """What `text` means with a decimal point, and with a decimal comma."""
    text = text.translate(_SIGNS)
    return _read(text, ".", ","), _read(text, ",", ".")


def _read(text: str, mark: str, other: str) -> float | int | None:
    if len(text) > _LONGEST or text.endswith(",") or not _NUMBER[mark].fullmatch(text):
        return None
    plain = re.sub(f"[{other} ']", "", text).replace(mark, ".").lower().replace("d", "e")
    if plain.lstrip("+-").isdigit() and abs(int(plain)) < 2**63:
        return int(plain)
    return float(plain) if math.isfinite(float(plain)) else None


def is_number(cell: Cell) -> bool:
    """Whether `cell` is a number in some convention, perhaps with a unit after it."""
    return not isinstance(cell, str) or _readings(cell) != (None, None) or bool(_WITH_UNIT.fullmatch(cell))


def row_likeness(cells: Sequence[Cell]) -> float:
    """How much a line looks like a row of data, and not like prose with a number or two in it."""
    numbers = sum(map(is_number, cells))
    return numbers**2 / (len(cells) - cells.count("")) if numbers >= 2 else 0.0


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that `cells` give away: 0,5 gives one away, while 12 and 1,234 do not."""
    readings = (_readings(cell) for cell in set(cells) if isinstance(cell, str))
    return {"." if comma is None else "," for point, comma in readings if (point is None) != (comma is None)}


def split_unit(cells: Sequence[Cell], unit: str) -> tuple[Sequence[Cell], str]:
    """A column such as '3 mm', '5 mm' without its unit, and the unit: the header's `unit`, or that of most cells."""
    if unit:
        bare: dict[Cell, str] = {
            cell: cell.removesuffix(unit).rstrip()
            for cell in set(cells)
            if isinstance(cell, str) and cell.endswith(unit)
        }
        return [bare[cell] if cell in bare and is_number(bare[cell]) else cell for cell in cells], unit
    matches = {cell: _WITH_UNIT.fullmatch(cell) for cell in set(cells) if isinstance(cell, str)}
    units = {match[2] for match in matches.values() if match}
    marked = [matches.get(cell) if isinstance(cell, str) else None for cell in cells]
    if len(units) != 1 or 2 * sum(map(bool, marked)) <= sum(cell != "" for cell in cells):
        return cells, ""
    return [match[1] if match else cell for match, cell in zip(marked, cells, strict=True)], units.pop()


def converted(cell: Cell, mark: str | None) -> Cell:
    """`cell` as a number if it is one. It stays text where that takes the unknown `mark`, or loses digits."""
    if not isinstance(cell, str) or (cell.isdigit() and (len(cell) > 18 or (len(cell) > 1 and cell[0] == "0"))):
        return cell
    point, comma = _readings(cell)
    if point is not None and comma is not None and point != comma:
        return cell if mark is None else point if mark == "." else comma
    return point if point is not None else comma if comma is not None else cell


def number_in(cell: Cell, where: str) -> float:
    """The value of a cell in a used column; NaN if it is missing or text."""
    if not isinstance(cell, str):
        return float(cell)
    meanings = {float(reading) for reading in _readings(cell) if reading is not None}
    if len(meanings) > 1:
        small, large = sorted(meanings, key=abs)
        raise BadInput(
            f'{where}: "{cell}" could mean {small:g} or {large:g}. Choose the decimal mark: '
            'decimal = "." or decimal = "," under [data], or the same option on import.'
        )
    return meanings.pop() if meanings else math.nan


def as_text(cell: Cell) -> str:
    """A cell at full precision, with no idle '.0'."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
