"""The record of a fit, as comments at the top of a study file.

Format 1 refuses any key that it does not know, and a fit changes no meaning, so it must not cost a newer format.
"""

import tomllib
from contextlib import suppress
from itertools import takewhile

import tomli_w

from louq_core.study.origins import FitRecord

_HEADING = "# louq fitted these values. A verdict names each of them, for as long as the study has it."
_PREFIX = "# fitted."


def fit_comments(record: FitRecord, upstream: str | None = None) -> str:
    """For the file's own study, or for the one under its [upstream] section with that name."""
    entries = [f"slope.{_key(name)} = {slope!r}" for name, slope in record.slopes.items()]
    entries += [f"range.{_key(name)} = [{low!r}, {high!r}]" for name, (low, high) in record.ranges.items()]
    if record.tolerance is not None:
        entries.append(f"tolerance = {record.tolerance!r}")
    lines = [_HEADING, *(_prefix(upstream) + entry for entry in entries)]
    return "".join(f"{line}\n" for line in lines) if entries else ""


def is_fit_comment(line: str) -> bool:
    return line == _HEADING or line.startswith(_PREFIX)


def _prefix(upstream: str | None) -> str:
    return _PREFIX if upstream is None else f"{_PREFIX}upstream.{_key(upstream)}."


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def fit_in_comments(text: str, upstream: str | None = None) -> FitRecord:
    """The record in a file's first lines. A comment is free text, so one that is no entry is passed over."""
    lines = (line.strip() for line in text.replace("\r", "\n").split("\n"))
    slopes: dict[str, float] = {}
    ranges: dict[str, tuple[float, float]] = {}
    tolerance = None
    for line in takewhile(lambda line: not line or line.startswith("#"), lines):
        match _entry(line, _prefix(upstream)):
            case {"slope": dict(entry)}:
                slopes |= {name: slope for name, slope in entry.items() if isinstance(slope, float)}
            case {"range": dict(entry)}:
                ranges |= {name: tuple(ends) for name, ends in entry.items() if isinstance(ends, list)}
            case {"tolerance": float(value)}:
                tolerance = value
    return FitRecord(slopes, ranges, tolerance)


def _entry(line: str, prefix: str) -> object:
    if line.startswith(prefix):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(line.removeprefix(prefix))
    return None
