"""A cell of a table, and numbers as people write them: decimal commas, thousands separators, typographic signs."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from louq_core.errors import BadInput

# An empty string is a missing value.
Cell = float | int | str

# TOML's integers have 64 bits, so a study file could not hold a larger one.
INTEGER_LIMIT = 2**63
_MOST_DIGITS = 18  # any whole number of this many digits is under that limit
_LONGEST_NUMBER = 64
_LONGEST_DOUBT = 300

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
NUMBER_WITH_UNIT = re.compile(
    r"(?P<number>[+\-−]?[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)?)\s?(?P<unit>%|°[CF]?|[^\W\d_][\w/^·]{0,7})"
)
_IN_DOUBT = re.compile(r"(?P<first>.+) \(or (?P<second>.+), by the decimal mark\)")
_CHOOSE_MARK = (
    'Choose the decimal mark: decimal = "." or decimal = "," under [data] (for a log, under [service]), '
    "or the same option on import."
)


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<separator>[{thousands} '])[0-9]{{3}}(?:(?P=separator)[0-9]{{3}})*"
    absent = rf"(?=[{mark}][0-9])"  # as in .5
    fraction = rf"(?:[{mark}][0-9]*)?"
    exponent = r"(?:[eEdD][+-]?[0-9]{1,3})?"
    return re.compile(rf"[+-]?(?:[0-9]+|{grouped}|{absent}){fraction}{exponent}")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class Meanings(NamedTuple):
    """The number that a text is under each decimal mark, or None where it is no number."""

    with_point: float | int | None
    with_comma: float | int | None


@lru_cache(maxsize=1 << 14)
def meanings(text: str) -> Meanings:
    text = text.translate(_SIGNS)
    return Meanings(_parse_number(text, ".", ","), _parse_number(text, ",", "."))


def _parse_number(text: str, mark: str, thousands: str) -> float | int | None:
    if len(text) > _LONGEST_NUMBER or text.endswith(",") or not _NUMBER[mark].fullmatch(text):
        return None
    ungrouped = re.sub(f"[{thousands} ']", "", text)
    plain = ungrouped.replace(mark, ".").lower().replace("d", "e")  # Fortran writes 1D3 for 1E3
    if plain.lstrip("+-").isdigit() and abs(int(plain)) < INTEGER_LIMIT:
        return int(plain)
    return float(plain) if math.isfinite(float(plain)) else None


def is_number(cell: Cell) -> bool:
    """Whether `cell` is a number in some convention, perhaps with a unit after it."""
    if not isinstance(cell, str):
        return True
    return meanings(cell) != (None, None) or bool(NUMBER_WITH_UNIT.fullmatch(cell))


def converted(cell: Cell, mark: str | None) -> Cell:
    """`cell` as a number if it is one. It stays text where that takes the unknown `mark`, or loses digits."""
    if not isinstance(cell, str) or _is_code(cell):
        return cell
    with_point, with_comma = meanings(cell)
    if with_point is None:
        return cell if with_comma is None else with_comma
    if with_comma is None or with_comma == with_point or mark == ".":
        return with_point
    return cell if mark is None else with_comma


def _is_code(text: str) -> bool:
    """Whether these are digits that a number would not keep: 007, or a long serial number."""
    if not text.isdigit():
        return False
    return len(text) > _MOST_DIGITS or (len(text) > 1 and text.startswith("0"))


def in_doubt(first: str, second: str) -> str:
    """The cell for a result such as <1,234, which has two meanings. `number_in` refuses it."""
    return f"{first} (or {second}, by the decimal mark)"


def number_in(cell: Cell, where: str) -> float:
    """The value of a cell in a used column; NaN if it is missing or text."""
    if not isinstance(cell, str):
        return float(cell)
    values = {float(value) for value in meanings(cell) if value is not None}
    if len(values) > 1:
        small, large = sorted(values, key=abs)
        raise BadInput(f'{where}: "{cell}" could mean {small:g} or {large:g}. {_CHOOSE_MARK}')
    if len(cell) < _LONGEST_DOUBT and (doubt := _IN_DOUBT.fullmatch(cell)):
        raise BadInput(f"{where}: the cell could mean {doubt['first']} or {doubt['second']}. {_CHOOSE_MARK}")
    return values.pop() if values else math.nan


def as_text(cell: Cell) -> str:
    """A cell at full precision, with no idle '.0'."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
