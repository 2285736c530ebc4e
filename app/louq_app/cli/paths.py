"""Patterns and `~` in the arguments that are paths. A Unix shell has expanded them already; Windows leaves it to us.

Typer would do it there for every argument, and `$` too, so that a column named `*` or `$cost` could not be given.
"""

import glob
import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import typer

SHELL_EXPANDS = os.name != "nt"


def several(arguments: list[str]) -> list[str]:
    return [path for argument in arguments for path in _expanded(argument)]


def one(argument: str | None) -> str | None:
    return None if argument is None else _only_match(argument)


def expanding(command: Callable[..., None]) -> Callable[..., None]:
    """`command`, with each `Path` that it is given expanded."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        for name, value in arguments.items():
            if isinstance(value, Path):
                arguments[name] = Path(_only_match(str(value)))
        command(**arguments)

    return run


def _only_match(argument: str) -> str:
    first, *others = _expanded(argument)
    if others:
        raise typer.BadParameter(f'"{argument}" matches {len(others) + 1} files, and only one can be used.')
    return first


def _expanded(argument: str) -> list[str]:
    """A file that has this very name, such as `run[1].csv`, comes before a pattern. So does a name with no match."""
    if SHELL_EXPANDS or os.path.lexists(argument):
        return [argument]
    path = os.path.expanduser(argument)  # noqa: PTH111 (Path raises for an unknown user, as in Excel's ~$book.xlsx)
    if os.path.lexists(path):
        return [path]
    return sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207 (Path takes no absolute pattern)
