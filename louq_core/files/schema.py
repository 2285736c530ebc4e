"""Checks a TOML section against a dataclass's annotations, with messages for the person who typed it."""

import dataclasses
import math
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from louq_core.errors import BadInput
from louq_core.study.names import did_you_mean

T = TypeVar("T")
_WORDS = {float: "a number", int: "a whole number", str: "text in quotes", bool: "true or false"}


def parse_section(kind: type[T], section: object, where: str) -> T:
    """The dataclass `kind` from the TOML table `section`, which users know as `where`."""
    if not isinstance(section, dict):
        raise BadInput(f"{where} must be a section of keys and values, not {_shown(section)}.")
    hints = get_type_hints(kind)
    for key in section:
        if key not in hints:
            raise BadInput(f'Unknown key "{key}" in {where}.{did_you_mean(key, hints, 0)}')
    for entry in dataclasses.fields(kind):  # type: ignore[arg-type]
        if entry.name not in section and entry.default is entry.default_factory is dataclasses.MISSING:
            raise BadInput(f'"{entry.name}" is missing from {where}.')
    return kind(**{key: _parse(hints[key], value, key, where) for key, value in section.items()})


def as_section(instance: Any) -> dict[str, Any]:
    """The reverse of `parse_section`, without the values that are at their defaults."""

    def plain(value: Any) -> Any:
        if dataclasses.is_dataclass(value):
            return as_section(value)
        return [plain(item) for item in value] if isinstance(value, tuple) else value

    values = ((entry, getattr(instance, entry.name)) for entry in dataclasses.fields(instance))
    return {entry.name: plain(value) for entry, value in values if value != entry.default}


def _parse(hint: Any, value: Any, key: str, where: str) -> Any:
    origin, parts = get_origin(hint), [part for part in get_args(hint) if part is not NoneType]
    if origin in (UnionType, Union):
        fitting = (part for part in parts if type(value) is part or (part is float and type(value) is int))
        return _parse(next(fitting, parts[0]), value, key, where)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return parse_section(hint, value, f"[{key}]")
    if origin is tuple:
        any_length = parts[-1] is Ellipsis
        if isinstance(value, list) and (any_length or len(value) == len(parts)):
            labels = [f"{key} number {n + 1}" if isinstance(item, dict) else key for n, item in enumerate(value)]
            return tuple(_parse(parts[0], item, label, where) for item, label in zip(value, labels, strict=True))
        expected = "a list in brackets" if any_length else "two numbers, such as [0, 1]"
    elif origin is Literal:
        if value in parts:
            return value
        expected = " or ".join(f'"{part}"' for part in parts)
    elif hint is float and type(value) in (int, float):
        if abs(value) < 1e300 and math.isfinite(value):
            return float(value)
        expected = "a finite number"
    elif hint is Any or type(value) is hint:
        return value
    else:
        expected = _WORDS[hint]
    raise BadInput(f'"{key}" in {where} must be {expected}, not {_shown(value)}.')


def _shown(value: object) -> str:
    return (f'"{value}"' if isinstance(value, str) else str(value))[:60]
