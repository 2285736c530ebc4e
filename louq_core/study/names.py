"""Finding a column by its name, despite stray spaces, letter case and units."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from louq_core.errors import BadInput

_UNIT = re.compile(r"(.*\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])|(.*\S)(?:\s/\s|,\s)(\S{1,8})")
_BRACKETS = str.maketrans("（）［］", "()[]")
_REPEAT = re.compile(r" #\d+$")
_LONGEST = 200


def name_and_unit(header: str) -> tuple[str, str]:
    """'v (m/s)', 'v [m/s]' or 'v / m/s' as ('v', 'm/s')."""
    match = _UNIT.fullmatch(header.translate(_BRACKETS)) if len(header) < _LONGEST else None
    return (match[1] or match[4], (match[2] or match[3] or match[5] or "").strip()) if match else (header, "")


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
    plain = [_REPEAT.sub("", column) for column in columns]
    bare, unit = name_and_unit(name.strip())
    tests: list[Callable[[int], bool]] = [
        lambda n: columns[n] == name,
        lambda n: name_and_unit(plain[n])[0] == name.strip() or plain[n] == name.strip(),
        lambda n: folded(plain[n]) == folded(name),
        lambda n: folded(name_and_unit(plain[n])[0]) == folded(name),
        lambda n: folded(name_and_unit(plain[n])[0]) == folded(bare) and name_and_unit(plain[n])[1] in ("", unit),
    ]
    return next((found for test in tests if (found := list(filter(test, range(len(columns)))))), [])


def find_column(name: str, columns: Sequence[str]) -> int:
    found = matches(name, columns)
    if len(found) > 1:
        raise BadInput(f'"{name}" could be any of the columns {listing(columns[n] for n in found)}. Name one in full.')
    if not found:
        raise BadInput(f'The table has no column "{name}".{did_you_mean(name, columns)} It has {listing(columns)}.')
    return found[0]


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    nearest = difflib.get_close_matches(word[:_LONGEST], [name[:_LONGEST] for name in known], n=1, cutoff=cutoff)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""


def listing(names: Iterable[str], most: int = 15) -> str:
    quoted = [f'"{name[:40]}"' for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")
