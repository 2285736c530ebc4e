"""`louq record`."""

from pathlib import Path
from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_core.errors import BadInput, InconsistentData
from louq_core.files.export import write_file
from louq_core.files.limits import MAX_SAVED_BYTES, read_file
from louq_core.files.remarks import loses_comments, remarks_in
from louq_core.files.run_sheet import read_run_sheet
from louq_core.files.study_file import parse_study, study_path
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.consistency import check_consistent
from louq_core.study.notes import Note, NoteKind
from louq_core.study.study import Study


def command(
    source: io.StudyArgument,
    sheet: Annotated[Path, typer.Argument(metavar="SHEET", help="A run sheet with its results filled in.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save here, and leave the study as it is.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Save even if that replaces a result, a comment or another file.")
    ] = False,
    as_json: io.JsonOption = False,
) -> None:
    """Record the results on a run sheet in the study. One that contradicts the assumptions is kept, with a warning."""
    with io.reported(source, as_json):
        path = study_path(source)
        old = read_file(path, MAX_SAVED_BYTES)
        before = io.load(source)
        study, (summary, *notes) = _with_sheet(before, sheet)
        if not before.pending_shots:  # `louq plan` leaves its shots out of the study, so this is the usual way
            notes = [note for note in notes if note.kind is not NoteKind.SHOT_UNPLANNED]
        new = study_bytes(study, remarks_in(old))
        if output is None and path != Path(source):
            raise BadInput("A bundled example is never changed. Name a file to save to, with -o FILE.toml.")
        if output is None and not force and (loss := _loss(old, new, notes)):
            raise BadInput(f"Nothing was saved. {loss} Save to another file with -o FILE.toml, or add --force.")
        target = output or path
        write_file(target.resolve(), new, overwrite=force or output is None)
        io.print_notes(str(sheet), notes)
        io.print_notes(str(target), contradictions := _contradictions(study))
    if as_json:
        io.print_json(
            {
                "study": str(target),
                "observations": len(study.problem.values),
                "pending": [shot.id for shot in study.pending_shots],
                "consistent": not contradictions,
            }
        )
        return
    pending = f" and {words.counted(len(study.pending_shots), 'pending shot')}" if study.pending_shots else ""
    io.say(f"{summary} {target} has {words.counted(len(study.problem.values), 'observation')}{pending}.")


def _with_sheet(study: Study, sheet: Path) -> tuple[Study, list[Note]]:
    content = read_file(sheet)
    try:
        return read_run_sheet(study, content)
    except BadInput as cause:
        raise BadInput(f"In {sheet}: {cause}") from cause


def _loss(old: bytes, new: bytes, notes: list[Note]) -> str:
    """What saving over the study would lose. The page can undo, and a command cannot."""
    for note in notes:
        if note.kind is NoteKind.RESULT_CHANGED:
            return f"The sheet would replace a result. {note}"
    try:
        parse_study(old, None)
    except BadInput:
        return "The study names other files, and would hold copies of them instead."
    return "The study would lose its comments, but for those at the top." if loses_comments(old, new) else ""


def _contradictions(study: Study) -> list[Note]:
    try:
        check_consistent(study.problem)
    except InconsistentData as error:
        return [Note(NoteKind.RESULTS_CONTRADICT, f"The results are kept, but contradict the assumptions. {error}")]
    return []
