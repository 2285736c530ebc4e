"""Bytes to text, in whatever encoding a spreadsheet or an editor chose."""

import codecs
import re
from collections.abc import Sequence

from louq_core.errors import BadInput
from louq_core.study.notes import Note, NoteKind

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950")
# These are never guessed from a file's letters alone, but can be chosen, or known by the wanted names.
_RARER_WINDOWS_PAGES = ("cp1255", "cp1256", "cp1258", "cp874")
_DOS_PAGES = ("cp437", "cp852", "cp866")
CODE_PAGES = (*_WINDOWS_PAGES, "cp850", "mac-roman", *_RARER_WINDOWS_PAGES, *_DOS_PAGES)
_USUAL_PAGE = "cp1252"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_BYTES_THAT_SHOW_UTF16 = 2_000
_BYTES_THAT_SHOW_A_PAGE = 100_000
_WORD_IN_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")


def decode(content: bytes, encoding: str | None = None, wanted: Sequence[str] = ()) -> tuple[str, list[Note]]:
    """The text, and a note if its encoding was a guess. The `wanted` names help to tell code pages apart."""
    encoding = encoding or _evident_encoding(content)
    notes, errors = [], "strict"
    if encoding is None:
        encoding, errors = _guess_code_page(content[:_BYTES_THAT_SHOW_A_PAGE], wanted), "replace"
        message = f"The file is not UTF-8, and was read as {encoding}. If names look wrong, choose the encoding."
        notes.append(Note(NoteKind.ENCODING_GUESSED, message))
    try:
        text = content.decode(encoding, errors).rstrip("\0")
        text.encode()  # refuses half of a surrogate pair, which some codecs let through
    except (LookupError, ValueError) as cause:
        raise BadInput(f"The file cannot be read as {encoding}: {cause}. Choose another encoding.") from cause
    if "\0" in text:
        raise BadInput("The file is not text. Save the table as CSV or xlsx.")
    return text.translate(_INVISIBLE), notes


def is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _evident_encoding(content: bytes) -> str | None:
    """The encoding, where the bytes themselves settle it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16, one of the two bytes of a digit or a plain letter is 0.
    start = content[:_BYTES_THAT_SHOW_UTF16]
    for high_bytes, encoding in ((start[1::2], "utf-16-le"), (start[0::2], "utf-16-be")):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return "utf-8" if is_utf8(content) else None


def _guess_code_page(start: bytes, wanted: Sequence[str]) -> str:
    if telling := [name.casefold() for name in wanted if not name.isascii()]:
        for page in CODE_PAGES:
            text = start.decode(page, errors="replace").casefold()
            if all(name in text for name in telling):
                return page
    # Detection is poor on a few accents among numbers, so it is kept for whole words in other scripts.
    if _WORD_IN_OTHER_SCRIPT.search(start):
        from charset_normalizer import from_bytes  # slow to import, and few files need it

        if best := from_bytes(start, cp_isolation=list(_WINDOWS_PAGES)).best():
            return best.encoding
    return _USUAL_PAGE
