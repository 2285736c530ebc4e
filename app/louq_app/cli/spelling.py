"""Signs spelled out for a stream whose encoding lacks them, such as a pipe on Windows: P̂ becomes P-hat."""

import codecs
import io
import re
import unicodedata
from typing import TextIO

_HANDLER = "louq-spell"
_SIGNS = {
    "\N{COMBINING CIRCUMFLEX ACCENT}": "-hat",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "--",
    "\N{THIN SPACE}": " ",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{MICRO SIGN}": "mu",
    "\N{OHM SIGN}": "Omega",
    "ℓ": "l",
    "′": "'",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "→": "->",
    "←": "<-",
    "∞": "inf",
    "√": "sqrt",
    "°": "deg",
    "…": "...",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
}
_RAISED, _LOWERED, _LEVEL = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-"
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def spell_out_on(stream: TextIO) -> None:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=_HANDLER)


def spelled(text: str, encoding: str) -> str:
    """`text` as it will be written, which a table must know to keep its columns straight."""
    return text.encode(encoding, _HANDLER).decode(encoding)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start = error.object, error.start
    for mark, signs in (("^", _RAISED), ("_", _LOWERED)):
        if run := re.match(f"[{signs}]+", text[start:]):
            return mark + run[0].translate(str.maketrans(signs, _LEVEL)), start + run.end()
    return _spelling(text[start]), start + 1


def _spelling(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if greek := _GREEK.fullmatch(unicodedata.name(sign, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.capitalize()
    return sign.encode("ascii", "backslashreplace").decode()  # unlike "?", it keeps two names apart


codecs.register_error(_HANDLER, _spell)
