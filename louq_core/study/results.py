"""What a cell says of a response: a number, perhaps with its error, or a limit on one side."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from louq_core.study.cells import Cell, as_text

Relation = Literal["=", "<=", ">="]

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,3})?"
_AT_MOST = r"<=|=<|<|≤|⩽|≦|at most|less than|below|under|max\.?|unter|moins de|menos de"
_AT_LEAST = r">=|=>|>|≥|⩾|≧|at least|more than|greater than|above|over|min\.?|über|plus de|más de"
# A test that was stopped before the part failed: its life is at least the number.
_RUN_OUT = r"\(?(?:run[ -]?out|r\.?o\.?|dnf|no failure|not failed|unbroken|survived|suspended|durchläufer)\)?"
_DETECTION_LIMIT = r"(?:lod|loq|mdl|dl)"
_FORMS: list[tuple[Relation, re.Pattern[str]]] = [
    ("=", re.compile(rf"(?P<value>{_NUMBER})\s*(?:±|\+/-|\+-)\s*(?P<error>(?![+-]){_NUMBER})")),
    ("<=", re.compile(rf"(?:{_AT_MOST})\s*(?P<value>{_NUMBER})")),
    ("<=", re.compile(rf"(?P<value>{_NUMBER})\s*(?:or less|or lower|or below)")),
    ("<=", re.compile(rf"<\s*{_DETECTION_LIMIT}\s*\((?P<value>{_NUMBER})\)")),
    ("<=", re.compile(rf"<\s*(?P<value>{_NUMBER})\s*\({_DETECTION_LIMIT}\)")),
    (">=", re.compile(rf"(?P<value>{_NUMBER})\s*(?:or more|or higher|or above)")),
    (">=", re.compile(rf"(?:{_AT_LEAST})\s*(?P<value>{_NUMBER})(?:\s*{_RUN_OUT})?")),
    (">=", re.compile(rf"(?P<value>{_NUMBER})\s*(?:\+|→|{_RUN_OUT})")),
    (">=", re.compile(rf"{_RUN_OUT}\s*(?:at|@|:)?\s*(?P<value>{_NUMBER})")),
]
# As in 10^7 and 2.5×10⁷.
_POWER_OF_TEN = re.compile(
    r"(?<![0-9.,])(?:(?P<factor>[0-9]+(?:\.[0-9]+)?)\s*[x×*·]\s*)?10(?P<power>\^[+-]?[0-9]+|⁻?[⁰¹²³⁴-⁹]+)"
)
_POWER_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", "^")
_LONGEST_CELL = 100


class Result(NamedTuple):
    """The response equals `value`, is at most it, or is at least it, to within `error`.

    "Less than" is read as "at most", which claims no more than the cell does.
    """

    value: float
    relation: Relation = "="
    error: float = 0.0

    def as_cell(self) -> Cell:
        if self.relation != "=":
            return f"{'≤' if self.relation == '<=' else '≥'} {as_text(self.value)}"
        return f"{as_text(self.value)} ± {as_text(self.error)}" if self.error else self.value


def result_of(cell: Cell) -> Result | None:
    """The result in a number, or in text with a decimal point such as "<0.5" or "31 ± 2"; None if there is none."""
    if not isinstance(cell, str):
        return Result(float(cell))
    if len(cell) > _LONGEST_CELL:
        return None
    # Only the full-width forms and the minus sign are folded: folding a raised digit would turn 10⁷ into 107.
    text = "".join(map(_folded, cell)).strip().lower()
    text, powers = _POWER_OF_TEN.subn(_with_exponent, text)
    if powers and re.fullmatch(_NUMBER, text):
        return Result(float(text)) if math.isfinite(float(text)) else None
    for relation, pattern in _FORMS:
        if match := pattern.fullmatch(text):
            found = Result(float(match["value"]), relation, float(match.groupdict().get("error", 0)))
            return found if math.isfinite(found.value + found.error) else None
    return None


def _with_exponent(power: re.Match[str]) -> str:
    return f"{power['factor'] or 1}e{power['power'].translate(_POWER_DIGITS)}"


def _folded(character: str) -> str:
    if character in "−–":
        return "-"
    is_wide = unicodedata.east_asian_width(character) == "F"
    return unicodedata.normalize("NFKC", character) if is_wide else character
