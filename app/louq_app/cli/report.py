"""`louq report`."""

from pathlib import Path
from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.files.export import check_free, write_file
from louq_core.study.cut_off import cut_off_warnings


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
    time_limit: io.TimeOption = TIME_LIMIT,
    force: io.ForceOption = False,
    as_json: io.JsonOption = False,
) -> None:
    """A report in one HTML file, which opens offline."""
    from louq_app.present.report import report_bytes  # Bokeh is slow to load, and --help does not need it

    target = output or Path(f"{Path(source).stem}.html")
    with io.reported(source, as_json), io.progress() as show:
        study = io.load(source, threshold, mean)
        check_free(target, overwrite=force)

        def warn(result: Bound) -> None:
            io.print_notes(source, cut_off_warnings(study, result))

        report = report_bytes(study, time_limit=time_limit, callback=show, solved=warn)
        write_file(target, report or b"", overwrite=force)
    if as_json:
        io.print_json({"report": str(target)})
    else:
        io.say(f"Wrote {target}.")
