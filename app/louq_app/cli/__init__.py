"""The `louq` command. Each subcommand is the function `command` in the module of its name."""

import sys
from importlib import import_module

import typer

COMMANDS = ("serve", "bound", "search", "diameters", "explain", "sweep", "init", "plan", "report")


def build(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def louq() -> None:
        """Proved bounds on the probability of failure, from a few past experiments."""

    for name in names:
        app.command(name)(import_module(f"{__name__}.{name}").command)
    return app


def main() -> None:
    # Importing only the command that runs keeps `louq bound` quick to start.
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    build(asked or COMMANDS)()
