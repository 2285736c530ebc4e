"""Finding a column by its name, despite stray spaces, letter case and units."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from louq_core.errors import BadInput

_UNIT_FORMS = (
    re.compile(r"(?P<name>.*\S)\s*\((?P<unit>[^()]*)\)"),
    re.compile(r"(?P<name>.*\S)\s*\[(?P<unit>[^\[\]]*)\]"),
    re.compile(r"(?P<name>.*\S)(?:\s/\s|,\s)(?P<unit>\S{1,8})"),
)
_BRACKETS = str.maketrans("（）［］", "()[]")
_NO_UNIT = ("-", "--", "–", "—", "−", "/")  # as in "Cycles [-]"
_NO_UNIT_IN_WORDS = ("1", "none", "n/a", "unitless", "dimensionless", "dimensionslos", "sans unité", "adimensional")
_REPEAT = re.compile(r" #\d+$")
# Matching and comparing take more than linear time, so a longer text is not taken for a name.
_LONGEST_NAME = 200
# How much of a user's text a message repeats.
LONGEST_QUOTE = 40


def name_and_unit(header: str) -> tuple[str, str]:
    """'v (m/s)', 'v [m/s]' or 'v / m/s' as ('v', 'm/s')."""
    if len(header) < _LONGEST_NAME:
        plain = header.translate(_BRACKETS)
        for form in _UNIT_FORMS:
            if match := form.fullmatch(plain):
                unit = match["unit"].strip()
                return match["name"], "" if unit in _NO_UNIT else unit
    return header, ""


def unit_or_none(unit: str) -> str:
    return "" if unit.strip("[]() ").lower() in (*_NO_UNIT, *_NO_UNIT_IN_WORDS) else unit


def units_disagree(first: str, second: str) -> bool:
    """Whether both are given, and differ by more than their spelling."""
    first, second = (folded(unit_or_none(unit)).replace("^", "") for unit in (first, second))
    return first != "" and second != "" and first != second


def folded(name: str) -> str:
    """`name` without the differences that people do not mean: case, spacing, and how words are joined."""
    return " ".join(re.sub(r"[_.\-]", " ", unicodedata.normalize("NFKC", name).casefold()).split())


def unique(names: Iterable[str]) -> tuple[str, ...]:
    """`names` with repeats numbered: 'x #1', 'x #2'."""
    listed = list(names)
    counts, taken, result = Counter(listed), set(listed), []
    numbers: Counter[str] = Counter()
    for name in listed:
        label = name
        while counts[name] > 1 and label in taken:
            numbers[name] += 1
            label = f"{name} #{numbers[name]}"
        taken.add(label)
        result.append(label)
    return tuple(result)


def matches(name: str, columns: Sequence[str]) -> list[int]:
    """The columns that `name` fits best. Two different units never fit each other."""
    unnumbered = [_REPEAT.sub("", column) for column in columns]
    bare, unit = name_and_unit(name.strip())

    def bare_name(k: int) -> str:
        return name_and_unit(unnumbered[k])[0]

    def unit_fits(k: int) -> bool:
        return name_and_unit(unnumbered[k])[1] in ("", unit)

    strictest_first: list[Callable[[int], bool]] = [
        lambda k: columns[k] == name,
        lambda k: name.strip() in (bare_name(k), unnumbered[k]),
        lambda k: folded(unnumbered[k]) == folded(name),
        lambda k: folded(bare_name(k)) == folded(name),
        lambda k: folded(bare_name(k)) == folded(bare) and unit_fits(k),
    ]
    for fits in strictest_first:
        if found := [k for k in range(len(columns)) if fits(k)]:
            return found
    return []


def find_column(name: str, columns: Sequence[str]) -> int:
    found = matches(name, columns)
    if len(found) > 1:
        raise BadInput(f'"{name}" could be any of the columns {listing(columns[n] for n in found)}. Name one in full.')
    if not found:
        raise BadInput(f'The table has no column "{name}".{did_you_mean(name, columns)} It has {listing(columns)}.')
    return found[0]


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence to append to a refusal, if any known name is as like `word` as `cutoff` asks."""
    names = [name[:_LONGEST_NAME] for name in known]
    nearest = difflib.get_close_matches(word[:_LONGEST_NAME], names, n=1, cutoff=cutoff)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""


def listing(names: Iterable[str], most: int = 15) -> str:
    quoted = [f'"{name[:LONGEST_QUOTE]}"' for name in names]
    text = ", ".join(quoted[:most])
    if len(quoted) > most:
        text += f" and {len(quoted) - most} more"
    return text
