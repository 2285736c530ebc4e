"""Checks a TOML section against a dataclass's annotations, with messages for the person who typed it."""

import dataclasses
import math
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from louq_core.errors import BadInput
from louq_core.study.names import did_you_mean
from louq_core.study.parts import Unbounded

T = TypeVar("T")
_WORDS = {float: "a number", int: "a whole number", str: "text in quotes", bool: "true or false"}
_LARGEST_NUMBER = 1e300  # leaves room to add and subtract without overflow
_LONGEST_SHOWN = 60


def parse_section(kind: type[T], section: object, where: str) -> T:
    """The dataclass `kind` from the TOML table `section`, which users know as `where`."""
    if not isinstance(section, dict):
        raise BadInput(f"{where} must be a section of keys and values, not {_shown(section)}.")
    hints = get_type_hints(kind, include_extras=True)
    for key in section:
        if key not in hints:
            raise BadInput(f'Unknown key "{key}" in {where}.{did_you_mean(key, hints, cutoff=0)}')
    for entry in dataclasses.fields(kind):  # type: ignore[arg-type]
        required = entry.default is dataclasses.MISSING and entry.default_factory is dataclasses.MISSING
        if required and entry.name not in section:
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
    """`value` as the type `hint`, with lists as tuples and sections as dataclasses."""
    origin = get_origin(hint)
    if origin in (UnionType, Union):
        return _parse(_fitting_member(hint, value), value, key, where)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        # A part that has a reader of its own arrives built.
        return value if isinstance(value, hint) else parse_section(hint, value, f"[{key}]")
    if origin is tuple:
        return _parse_list(hint, value, key, where)
    if origin is Literal:
        if value not in get_args(hint):
            raise _refusal(key, where, " or ".join(f'"{choice}"' for choice in get_args(hint)), value)
        return value
    if hint == Unbounded:
        return value if value in (math.inf, -math.inf) else _parse(float, value, key, where)
    if hint is float and type(value) in (int, float):
        if not abs(value) < _LARGEST_NUMBER:  # NaN fails the comparison too
            raise _refusal(key, where, "a finite number", value)
        return float(value)
    if hint is Any or type(value) is hint:
        return value
    raise _refusal(key, where, _WORDS[hint], value)


def _fitting_member(union: Any, value: Any) -> Any:
    """The member of a union that has the type of `value`; or else the first, which will check it."""
    members = [member for member in get_args(union) if member is not NoneType]
    for member in members:
        is_built = dataclasses.is_dataclass(member) and member in type(value).__mro__
        if is_built or type(value) is member or (member is float and type(value) is int):
            return member
    return members[0]


def _parse_list(hint: Any, value: Any, key: str, where: str) -> tuple[Any, ...]:
    """A list of any length, or a pair. All its items have one type."""
    members = get_args(hint)
    if members[-1] is Ellipsis:
        if not isinstance(value, list):
            raise _refusal(key, where, "a list in brackets", value)
    elif not isinstance(value, list) or len(value) != len(members):
        raise _refusal(key, where, "two numbers, such as [0, 1]", value)
    items = []
    for number, item in enumerate(value, 1):
        label = f"{key} number {number}" if isinstance(item, dict) else key
        items.append(_parse(members[0], item, label, where))
    return tuple(items)


def _refusal(key: str, where: str, expected: str, value: object) -> BadInput:
    return BadInput(f'"{key}" in {where} must be {expected}, not {_shown(value)}.')


def _shown(value: object) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text[:_LONGEST_SHOWN]
