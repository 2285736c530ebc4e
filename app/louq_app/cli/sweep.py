"""`louq sweep`."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.ranges import evenly_spaced, sweep_range
from louq_app.present.tables import sweep_sheet
from louq_core.analysis.cluster import WorkersLost
from louq_core.analysis.executor import open_executor
from louq_core.analysis.parameters import MODEL_ERROR
from louq_core.analysis.sensitivity import Parameter, SweepPoint, sweep
from louq_core.bounds.solve import GAP
from louq_core.errors import BadInput
from louq_core.files.export import check_free, csv_bytes, write_file
from louq_core.study.names import listing, matches
from louq_core.study.study import Study

_NAMED = ("threshold", "mean", "tolerance", MODEL_ERROR)


def command(
    source: io.StudyArgument,
    over: Annotated[
        str, typer.Option(help="threshold, mean, tolerance, model_error, or lipschitz:INPUT.")
    ] = "threshold",
    start: Annotated[
        float | None, typer.Option("--from", help="The first value.", show_default="to suit the study")
    ] = None,
    stop: Annotated[
        float | None, typer.Option("--to", help="The last value.", show_default="to suit the study")
    ] = None,
    points: Annotated[int, typer.Option(min=2, max=10_000, help="How many values.")] = 13,
    gap: io.GapOption = GAP,
    time_limit: Annotated[float, typer.Option(min=0, help="Seconds for each value.")] = 10.0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.csv", help="Write the table here too.")
    ] = None,
    workers: io.WorkersOption = None,
    scheduler: io.SchedulerOption = None,
    force: io.ForceOption = False,
    as_json: io.JsonOption = False,
) -> None:
    """The bound over a range of the threshold, the mean, the tolerance, a model's error or one slope."""
    with io.reported(source, as_json):
        study = io.load(source)
        parameter = _parameter(study, over)
        if output:
            check_free(output, overwrite=force)
        low, high = sweep_range(study.problem, parameter)
        with np.errstate(invalid="ignore"):  # an infinite end is refused by name below
            values = evenly_spaced(low if start is None else start, high if stop is None else stop, points)
        found: list[SweepPoint] = []
        loss = None
        try:
            with open_executor(scheduler, workers) as executor, io.progress() as show:
                for point in sweep(study.problem, parameter, values, gap=gap, time_limit=time_limit, executor=executor):
                    found.append(point)
                    show(f"{len(found)} of {points}")
        except WorkersLost as error:
            found += error.finished
            if not found:
                raise
            loss = error
        sheet = sweep_sheet(words.parameter_name(study.problem, parameter), found)
        if output:
            write_file(output, csv_bytes(*sheet), overwrite=force)
            io.warn(f"Wrote {output}.", "")
    if as_json:
        record = {"over": over, "points": [_point_json(point) for point in found]}
        io.print_json(record | io.error_json(loss) if loss else record)
    else:
        io.print_table(*sheet)
    if loss:
        io.end_unfinished(source, loss, f"Done and kept: {len(found)} of {points} values.")


def _parameter(study: Study, over: str) -> Parameter:
    if over in _NAMED:
        return over
    if len(found := matches(over.removeprefix("lipschitz:"), study.problem.names)) == 1:
        return found[0]
    choices = (*_NAMED, *(f"lipschitz:{name}" for name in study.problem.names))
    raise BadInput(f'Cannot sweep over "{over}". Choose one of {listing(choices)}.')


def _point_json(point: SweepPoint) -> dict[str, Any]:
    if point.bound is None:
        kind = point.error.kind if point.error else None
        return {"value": point.value, "error": {"kind": kind, "message": str(point.error)}}
    return {
        "value": point.value,
        "attained": point.bound.attained,
        "proved": point.bound.proved,
        "status": point.bound.status,
        "markov": point.markov,
        "least": point.bound.least,
        "sampled": io.sampled_json(point.bound.sampled),
    }
