"""`louq serve`."""

from pathlib import Path
from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_app.cli import paths


def command(
    source: Annotated[
        str | None, typer.Argument(metavar="[STUDY]", callback=paths.one, help="Open this study instead of Explore.")
    ] = None,
    address: Annotated[str, typer.Option(help="Where to listen. 0.0.0.0 lets a whole room in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 5006,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST:PORT", help="A name by which visitors reach this server; repeat for more."),
    ] = None,
    password: Annotated[
        str | None, typer.Option(envvar="LOUQ_PASSWORD", help="Ask visitors for this password.")
    ] = None,
    lessons: Annotated[Path | None, typer.Option(metavar="FOLDER", help="A folder of further lessons.")] = None,
    workers: io.WorkersOption = None,
    scheduler: io.SchedulerOption = None,
) -> None:
    """The dashboard."""
    if lessons and not lessons.is_dir():  # Typer's own check would come before `~` is expanded
        raise typer.BadParameter(f'There is no folder "{lessons}".', param_hint="--lessons")
    from louq_app.web.server import open_site, serve  # Panel is slow to load, and --help does not need it

    with io.reported(source or "louq serve"):
        site = open_site(io.load(source) if source else None, workers, scheduler, lessons)
        serve(site, address=address, port=port, origins=allow_origin or [], password=password, browser=not no_browser)
