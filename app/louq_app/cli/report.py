"""`louq report`."""

from pathlib import Path
from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_app.cli.loading import lasting_objects
from louq_core.bounds.bracket import Bound
from louq_core.files.export import check_free, write_file


def command(
    source: io.StudyArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE.html", help="Where to write it.", show_default="the study's name, here"
        ),
    ] = None,
    threshold: io.ThresholdOption = None,
    mean: io.MeanOption = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            min=0,
            help="Seconds for the bound. The other parts get time in proportion.",
            show_default="30; 1 with more than four inputs",
        ),
    ] = None,
    force: io.ForceOption = False,
    as_json: io.JsonOption = False,
) -> None:
    """A report in one HTML file, which opens offline."""
    with lasting_objects():  # Bokeh is slow to load, and --help needs none
        from louq_app.present.report import report_bytes, report_warnings

    target = output or Path(f"{Path(source).stem}.html")
    with io.reported(source, as_json), io.progress() as show:
        study = io.load(source, threshold, mean)
        check_free(target, overwrite=force)

        def warn(result: Bound) -> None:
            io.print_notes(source, report_warnings(study, result))

        report = report_bytes(study, time_limit=time_limit, callback=show, solved=warn)
        write_file(target, report or b"", overwrite=force)
    if as_json:
        io.print_json({"report": str(target)})
    else:
        io.say(f"Wrote {target}.")
