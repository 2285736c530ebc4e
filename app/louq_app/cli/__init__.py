"""The `louq` command. Each subcommand is the function `command` in the module of its name."""

import os
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from louq_app.cli import paths, spelling
from louq_app.cli.loading import lasting_objects

COMMANDS = (
    "serve",
    "bound",
    "response",
    "search",
    "diameters",
    "explain",
    "sweep",
    "init",
    "plan",
    "record",
    "report",
    "export",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"louq {version('louq')}")
        raise typer.Exit


def build(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def louq(
        _: Annotated[
            bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
        ] = False,
    ) -> None:
        """Proved bounds on the probability of failure, from a few past experiments."""

    for name in names:
        app.command(name)(paths.expanding(import_module(f"{__name__}.{name}").command))
    return app


def main() -> None:
    # The solvers' matrices are tiny, and threads only slow them. Worker processes inherit this.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    spelling.spell_out_on(sys.stdout)
    spelling.spell_out_on(sys.stderr)
    # Importing only the command that runs keeps `louq bound` quick to start.
    names: tuple[str, ...] = COMMANDS
    if len(sys.argv) > 1 and sys.argv[1] in COMMANDS:
        names = (sys.argv[1],)
    with lasting_objects():
        app = build(names)
    app(prog_name="louq", windows_expand_args=False)
