"""Cutting text into records where only spaces part the columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from louq_core.files.limits import MAX_OTHER_LINES
from louq_core.files.tables.records import OPENING_LINES, Record, filled, holds_numbers, row_likeness, tidy
from louq_core.study.table import check_shape

# A quoted phrase, or a word with the bracketed unit that follows it.
_TOKEN = re.compile(r'"[^"]*"|\S+(?: [(\[][^()\[\]\s]{0,20}[)\]](?!\S))?')
_COMMENT_SIGNS = ("#", "%", "#%")
_LONGEST_LINE_SAMPLED = 20_000
_FEWEST_ALIGNED_ROWS = 3

Tokens = list[re.Match[str]]


class _Span(NamedTuple):
    """The characters of a line that one column takes."""

    start: int
    end: int


def spaced_records(text: str) -> list[Record]:
    """The records of `text`, whose lines end in a bare newline."""
    return filled(_records(text))


def _records(text: str) -> Iterator[Record]:
    lines = {number: line.expandtabs().rstrip() for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    check_shape(len(lines), 1, other_lines=MAX_OTHER_LINES)
    width, rows = _regular_rows(list(lines.values())[:OPENING_LINES])
    spans = _column_spans(rows, width)
    for number, line in lines.items():
        yield Record(number, [tidy(cell.strip('"')) for cell in _cells(line, width, spans)])


def _regular_rows(lines: Sequence[str]) -> tuple[int, list[Tokens]]:
    """The number of tokens that the lines most like data have, and those lines."""
    votes = defaultdict[int, float](float)
    rows = []
    for line in lines:
        tokens = list(_TOKEN.finditer(line[:_LONGEST_LINE_SAMPLED]))
        if likeness := row_likeness([token.group() for token in tokens]):
            votes[len(tokens)] += likeness
            rows.append(tokens)
    width = max(votes, key=lambda count: votes[count], default=0)
    regular = [tokens for tokens in rows if len(tokens) == width]
    # The first tenth may belong to a preamble.
    return width, regular[len(regular) // 10 :]


def _column_spans(rows: list[Tokens], width: int) -> list[_Span]:
    """Where each column lies, or nothing if the rows are not aligned."""
    if len(rows) < _FEWEST_ALIGNED_ROWS:
        return []
    spans = [_Span(min(row[k].start() for row in rows), max(row[k].end() for row in rows)) for k in range(width)]
    return spans if all(left.end < right.start for left, right in pairwise(spans)) else []


def _cells(line: str, width: int, spans: list[_Span]) -> list[str]:
    tokens = list(_TOKEN.finditer(line))
    check_shape(1, len(tokens))
    if len(tokens) > width and _is_label(tokens[0].group()):
        tokens = tokens[1:]
    words = [token.group() for token in tokens]
    phrases = re.split(r"\s{2,}", line.strip())
    is_row = holds_numbers(words)
    if not is_row and len(words) == width:
        return words
    if not is_row and len(phrases) == width:
        return phrases
    if not spans:
        # With nothing to align by, a row of another length cannot be told apart into its columns.
        return [line.strip()] if is_row and len(words) != width else words
    *cells, overflow = _cells_by_position(tokens, spans)
    if len(words) == len(phrases) == width and not overflow:
        return words
    return [*cells, overflow]


def _is_label(word: str) -> bool:
    """Whether a word such as "Data:" or "#" may stand before the header."""
    return word.endswith(":") or word in _COMMENT_SIGNS


def _cells_by_position(tokens: Tokens, spans: list[_Span]) -> list[str]:
    """Each token joins its nearest column. One more cell takes what stands to the right of them all."""
    width = len(spans)
    cells = [""] * (width + 1)
    for token in tokens:
        if token.start() > spans[-1].end + 1 and cells[width - 1]:
            column = width
        else:
            distances = [max(span.start - token.end(), token.start() - span.end) for span in spans]
            column = distances.index(min(distances))
        cells[column] = f"{cells[column]} {token.group()}".lstrip()
    return cells
