"""Bytes to text, in whatever encoding a spreadsheet or an editor chose."""

import codecs
import re
from collections.abc import Sequence

from louq_core.errors import BadInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
    "cp850",
    "mac-roman",
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def decode(content: bytes, encoding: str | None = None, wanted: Sequence[str] = ()) -> tuple[str, list[str]]:
    """The text, and a note if its encoding was a guess. The `wanted` names help to tell code pages apart."""
    notes = []
    if not (encoding := encoding or _marked(content)):
        encoding = _code_page(content, wanted)
        notes.append(f"The file is not UTF-8, and was read as {encoding}. If names look wrong, choose the encoding.")
    try:
        text = content.decode(encoding, errors="replace" if notes else "strict")
        text.encode()
    except (LookupError, ValueError) as cause:
        raise BadInput(f"The file cannot be read as {encoding}: {cause}. Choose another encoding.") from cause
    if "\0" in text.rstrip("\0"):
        raise BadInput("The file is not text. Save the table as CSV or xlsx.")
    return text.rstrip("\0").translate(_INVISIBLE), notes


def _marked(content: bytes) -> str | None:
    """The encoding, where the bytes themselves settle it."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes, wanted: Sequence[str]) -> str:
    start = content[:100_000]
    if telling := [name.casefold() for name in wanted if not name.isascii()]:
        for page in CODE_PAGES:
            if all(name in start.decode(page, errors="replace").casefold() for name in telling):
                return page
    # Detection is poor on a few accents among numbers, so it is kept for whole words in other scripts.
    if re.search(rb"[\x80-\xff]{4}", start):
        from charset_normalizer import from_bytes

        if best := from_bytes(start, cp_isolation=list(CODE_PAGES[:-2])).best():
            return best.encoding
    return CODE_PAGES[0]
