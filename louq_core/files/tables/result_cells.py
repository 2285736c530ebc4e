"""Cells such as <0,5 and 31,5 ± 2, whose numbers follow their table's decimal mark."""

import re
from functools import lru_cache

from louq_core.study.cells import Cell, as_text, in_doubt, is_number, meanings
from louq_core.study.results import result_of

_FIGURES = re.compile(r"(?:(?<!\w)[.,])?\d+(?:[.,]\d+|['’ \u00a0\u202f\u2009]\d{3})*(?:[eE][+-]?\d+)?")
_AS_STORED = re.compile(r"\d*\.?\d+(?:[eE][+-]?\d+)?")
_SPACED = re.compile(r"\S*\d (?:±|\+/-) \d\S*|(?<!\S)(?:[<>]=?|[≤≥]) [-−]?\d\S*")
_LONGEST_CELL = 100


class ResultText(str):
    """A cell that holds a result, and so counts as data while the table is looked for."""


def is_datum(cell: Cell) -> bool:
    return isinstance(cell, ResultText) or is_number(cell)


def marked(cell: Cell) -> Cell:
    return ResultText(cell) if isinstance(cell, str) and spellings(cell) != (None, None) else cell


def closed_up(text: str) -> str:
    """Text with no space inside a result, for where spaces part the columns. All else keeps its position."""
    return _SPACED.sub(lambda match: match[0].replace(" ", "").ljust(len(match[0])), text)


@lru_cache(maxsize=1 << 14)
def spellings(text: str) -> tuple[str | None, str | None]:
    """The result as `result_of` reads it, if `text` has decimal points, and if it has decimal commas."""
    if len(text) > _LONGEST_CELL or _FIGURES.fullmatch(text.lstrip("-")) or not _FIGURES.search(text):
        return None, None
    return _respelled(text, "."), _respelled(text, ",")


def _respelled(text: str, mark: str) -> str | None:
    def stored(match: re.Match[str]) -> str:
        with_point, with_comma = meanings(match[0])
        number = with_point if mark == "." else with_comma
        if number is None:
            return "?"
        return match[0] if _AS_STORED.fullmatch(match[0]) and number == with_point else as_text(number)

    respelled = _FIGURES.sub(stored, text)
    return respelled if result_of(respelled) is not None else None


def stored_result(text: str, mark: str | None) -> str:
    """A result with decimal points. Where that takes the unknown `mark`, it is text that a study refuses to use."""
    with_point, with_comma = spellings(text)
    if with_point is None or with_comma is None or with_point == with_comma:
        return with_point or with_comma or str(text)
    if mark is None:
        return in_doubt(with_point, with_comma)
    return with_point if mark == "." else with_comma
