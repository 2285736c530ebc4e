"""How every command reports: text for people, or one JSON line for each study."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.console import Console

from louq_core.errors import LouqError

StudyArgument = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or a bundled example such as sphir.")
]
StudiesArgument = Annotated[
    list[str], typer.Argument(metavar="STUDY...", help="Study files, or bundled examples such as sphir.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object on one line for each study.")]

# Users' text stays text: a column named [red] is no markup.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, allow_nan=False), flush=True)


@contextmanager
def reported(source: str, as_json: bool) -> Iterator[None]:
    """Turn a `LouqError` about `source` into a message, or a JSON line, and exit status 1."""
    try:
        yield
    except LouqError as error:
        if as_json:
            print_json({"error": {"kind": error.kind, "message": str(error)}})
        else:
            err.print(f"{source}: {error}", style="red")
        raise typer.Exit(1) from error


def for_each(sources: Sequence[str], as_json: bool, run: Callable[[str], None]) -> None:
    """Run a command on each study. One that fails is reported, and the others still run."""
    failed = False
    for source in sources:
        try:
            with reported(source, as_json):
                run(source)
        except typer.Exit:
            failed = True
    if failed:
        raise typer.Exit(1)
