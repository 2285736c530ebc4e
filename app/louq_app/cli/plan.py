"""`louq plan`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.tables import proposal_sheet
from louq_app.present.words.assumed import independence
from louq_app.present.words.shots import HOW_TO_SPLIT, log_split, open_bracket, open_note
from louq_core.analysis.cluster import WorkersLost
from louq_core.analysis.executor import open_executor
from louq_core.analysis.planning.batch import MOST_SHOTS, Plan, is_open, plan
from louq_core.analysis.planning.brackets import start_of
from louq_core.analysis.planning.outlook import Outlook, outlook
from louq_core.analysis.planning.split import needs_split, without_log
from louq_core.files.candidates import read_candidates
from louq_core.files.export import check_free, csv_bytes, write_file, xlsx_bytes
from louq_core.files.limits import read_file
from louq_core.files.run_sheet import run_sheet
from louq_core.rounding import probability_down, probability_up
from louq_core.study.cautions import cautions
from louq_core.study.cut_off import cut_off_notes
from louq_core.study.shots import accepted
from louq_core.study.study import Study


def command(
    source: io.StudyArgument,
    shots: Annotated[int, typer.Option(min=1, max=MOST_SHOTS, help="How many shots to propose.")] = 5,
    candidates: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Choose only among this table's rows.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a run sheet, as .csv or .xlsx.")
    ] = None,
    threshold: io.ThresholdOption = None,
    mean: io.MeanOption = None,
    workers: io.WorkersOption = None,
    scheduler: io.SchedulerOption = None,
    force: io.ForceOption = False,
    as_json: io.JsonOption = False,
) -> None:
    """The next shots, within what the study says its rig can do."""
    with io.reported(source, as_json):
        study = io.load(source, threshold, mean)
        if candidates:
            study, notes = read_candidates(study, read_file(candidates))
            io.print_notes(str(candidates), notes)
        if output:
            check_free(output, overwrite=force)
        problem, acceptable = study.problem, study.question.acceptable
        stages: list[Plan] = []
        ahead, loss = None, None
        try:
            with open_executor(scheduler, workers) as executor, io.progress() as show:

                def report(so_far: Plan) -> None:
                    stages.append(so_far)
                    show(f"Planned {len(so_far.shots)} of {shots} shots")

                show(f"Planning shot 1 of {shots}")
                found = plan(problem, shots, rig=study.rig, executor=executor, acceptable=acceptable, callback=report)
                if acceptable is not None:
                    show("Counting the shots that the acceptable probability needs")
                    ahead = outlook(problem, study.rig, found, acceptable)
        except WorkersLost as error:
            if not stages:
                raise
            found, loss = stages[-1], error
        io.print_notes(source, [*cut_off_notes(study), *cautions(study, start_of(without_log(problem)).stated)])
        if as_json and is_open(found):
            io.print_notes(source, [open_note(found.attained, found.start)])
        if needs_split(problem):  # this command never rewrites a study, so it has nowhere to keep a new split
            found = replace(found, note=f"{found.note} {HOW_TO_SPLIT}".lstrip())
        if output:
            _write_run_sheet(study, found, output, overwrite=force)
    if as_json:
        record = _plan_json(found, ahead)
        io.print_json(record | io.error_json(loss) if loss else record)
    else:
        _print_plan(study, found)
        if ahead is not None and acceptable is not None:
            io.say(words.outlook(study, ahead, acceptable))
    if loss:
        io.end_unfinished(source, loss, f"Done and kept: {len(found.shots)} of {shots} shots.")


def _write_run_sheet(study: Study, found: Plan, path: Path, *, overwrite: bool) -> None:
    columns, rows = run_sheet(accepted(study, [(shot.x, shot.predicted) for shot in found.shots]))
    writer = xlsx_bytes if path.suffix.lower() == ".xlsx" else csv_bytes
    write_file(path, writer(columns, rows), overwrite=overwrite)
    io.warn(f"Wrote {path}.", style="")


def _plan_json(found: Plan, ahead: Outlook | None) -> dict[str, object]:
    return {
        "shots": [
            {
                "x": shot.x.tolist(),
                "predicted": shot.predicted,
                "bound_if_predicted": shot.bound_if_predicted,
                "least_if_predicted": shot.least_if_predicted,
            }
            for shot in found.shots
        ],
        "start": found.start,
        "attained": found.attained,
        "open": is_open(found),
        "space_filling": found.space_filling,
        "shots_needed": ahead.needed if ahead and ahead.verdict == "safe" else None,
        "outlook": None if ahead is None else _outlook_json(ahead),
        "note": found.note,
    }


def _outlook_json(ahead: Outlook) -> dict[str, object]:
    return {
        "verdict": ahead.verdict,
        "shots": ahead.tried,
        "least": ahead.least,
        "bound": ahead.floor,
        "shots_by_sampling": ahead.needed_by_sampling,
    }


def _print_plan(study: Study, found: Plan) -> None:
    headline = f"The bound is {probability_up(found.start)}"
    if found.least > 0:
        headline += f" and the lower end is {probability_down(found.least)}"
    if study.pending_shots:
        headline += f", if {words.counted(len(study.pending_shots), 'pending shot')} turn out as predicted"
    io.say(f"{headline}.", "bold")
    if assumed := independence(study):
        io.say(assumed)
    if still_open := open_bracket(found):
        io.say(still_open)
    if found.shots:
        columns, rows = proposal_sheet(study, found.shots)
        if found.space_filling:  # an unfinished plan has not been compared
            columns = [*columns, "space-filling"]
            rows = [[*row, probability_up(rival)] for row, rival in zip(rows, found.space_filling, strict=False)]
        io.print_table(columns, rows)
        io.say(words.PREDICTION_IS_NO_GUARANTEE)
    if found.planned_from and (split := log_split(study)):
        io.say(split)
    if found.note:
        io.say(found.note)
