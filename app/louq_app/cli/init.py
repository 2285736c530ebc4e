"""`louq init`."""

import re
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.tables import advice_sheet
from louq_core.analysis.constants import ROWS_FOR_DIRECTIONS, SAFETY_FACTOR, Advice, advise
from louq_core.analysis.directions import Agreement, Direction
from louq_core.errors import BadInput
from louq_core.files.export import check_free, write_file
from louq_core.files.limits import read_file
from louq_core.files.study_writer import study_bytes
from louq_core.files.tables.reader import ReadOptions, read_table
from louq_core.study.cautions import notes_on_reading
from louq_core.study.cells import Cell, as_text
from louq_core.study.draft import (
    OPEN_QUESTION,
    draft_study,
    first_question,
    with_design,
    with_directions,
    with_fit,
    with_log_scales,
    without_codes,
)
from louq_core.study.hints import spanning_decades, suspected_codes
from louq_core.study.names import find_column, listing
from louq_core.study.notes import Note, NoteKind
from louq_core.study.parts import Filter
from louq_core.study.per_cent import PerCentOrFraction, check_per_cent
from louq_core.study.roles import Column, Roles, categories, guess_columns, guess_roles
from louq_core.study.study import Study
from louq_core.study.table import Table

# The headings of the help.
_COLUMNS = "Columns and rows"
_QUESTION = "The question"
_FIT = "The suggestions"
_FORM = "Where the file is ambiguous"


def command(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV, space-aligned text, xlsx, xls or ods.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.toml",
            help="Where to write the study.",
            show_default="the table's name, here",
        ),
    ] = None,
    inputs: Annotated[
        list[str] | None, typer.Option("--input", help="An input's column; repeat for each.", rich_help_panel=_COLUMNS)
    ] = None,
    response: Annotated[str | None, typer.Option(help="The output's column.", rich_help_panel=_COLUMNS)] = None,
    row_id: Annotated[
        str | None, typer.Option("--id", help="The column that names each row.", rich_help_panel=_COLUMNS)
    ] = None,
    error: Annotated[
        str | None, typer.Option(help="The column of measurement errors.", rich_help_panel=_COLUMNS)
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(
            "--filter", metavar="COLUMN=VALUE", help="Use only these rows; repeat for more.", rich_help_panel=_COLUMNS
        ),
    ] = None,
    no_value: Annotated[
        list[float] | None,
        typer.Option(
            metavar="CODE", help='A number that stands for "no value", such as -999.', rich_help_panel=_COLUMNS
        ),
    ] = None,
    threshold: Annotated[float | None, typer.Option(help="Where failure begins.", rich_help_panel=_QUESTION)] = None,
    mean: Annotated[
        float | None, typer.Option(help="A limit on the mean in service, if you know one.", rich_help_panel=_QUESTION)
    ] = None,
    fails: Annotated[
        Literal["below", "above"], typer.Option(help="The side that fails.", rich_help_panel=_QUESTION)
    ] = "below",
    acceptable: Annotated[
        float | None, typer.Option(help="The largest probability that counts as safe.", rich_help_panel=_QUESTION)
    ] = None,
    per_cent: Annotated[
        bool,
        typer.Option("--per-cent", help="The threshold and mean are in %, however small.", rich_help_panel=_QUESTION),
    ] = False,
    tolerance: Annotated[
        float | None,
        typer.Option(min=0, help="Fit the slopes for this tolerance.", show_default="the least", rich_help_panel=_FIT),
    ] = None,
    safety_factor: Annotated[
        float, typer.Option(min=1, help="Multiply the fitted slopes by this.", rich_help_panel=_FIT)
    ] = SAFETY_FACTOR,
    fit: Annotated[
        Literal["least-gap", "least-sum"], typer.Option(help="Which slopes to write.", rich_help_panel=_FIT)
    ] = "least-gap",
    log_scale: Annotated[
        list[str] | None,
        typer.Option(metavar="INPUT", help="Put this input on a log scale; repeat for more.", rich_help_panel=_FIT),
    ] = None,
    never_falls: Annotated[
        list[str] | None,
        typer.Option(
            metavar="INPUT", help="The response never falls as this input grows; repeat for more.", rich_help_panel=_FIT
        ),
    ] = None,
    never_rises: Annotated[
        list[str] | None,
        typer.Option(
            metavar="INPUT", help="The response never rises as this input grows; repeat for more.", rich_help_panel=_FIT
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.", rich_help_panel=_FORM)] = None,
    delimiter: Annotated[str | None, typer.Option(help="The character between cells.", rich_help_panel=_FORM)] = None,
    decimal: Annotated[str | None, typer.Option(help='The decimal mark: "." or ",".', rich_help_panel=_FORM)] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250.", rich_help_panel=_FORM)] = None,
    header_line: Annotated[
        int | None, typer.Option(min=1, help="The line that names the columns.", rich_help_panel=_FORM)
    ] = None,
    force: io.ForceOption = False,
    as_json: io.JsonOption = False,
) -> None:
    """Write a study for a table, with suggested ranges, slopes and tolerance."""
    target = output or Path(f"{table.stem}.toml")
    with io.reported(str(table), as_json), io.progress():
        content = read_file(table)
        check_free(target, overwrite=force)
        if delimiter == r"\t":  # a tab is hard to type in a shell
            delimiter = "\t"
        wanted = [*inputs, response] if inputs and response else []
        reading = read_table(content, ReadOptions(sheet, delimiter, decimal, encoding, header_line), wanted)
        chosen = _chosen(reading.table, inputs or [], response, row_id, error, keep or [])
        roles, columns = guess_roles(reading.table, chosen), guess_columns(reading.table, chosen)
        rows = without_codes(reading.table, roles, no_value or [])
        study = draft_study(rows, roles, OPEN_QUESTION, table.stem, reading.hidden)
        if not per_cent and any(note.kind is NoteKind.PER_CENT_CELLS for note in reading.notes):
            _ask_per_cent(study, threshold, mean)
        study = replace(study, question=first_question(study.problem.values, fails, threshold, mean, acceptable))
        study = with_log_scales(with_design(study), [_full_name(rows, name) for name in log_scale or []])
        study = with_directions(study, _directions(study, never_falls or [], never_rises or []))
        notes = [*notes_on_reading(study, reading.notes), *study.notes(), *words.draft_notes(study)]
        io.print_notes(str(table), [*notes, *_hints(study, columns, target)])
        advice = advise(study.problem, tolerance, safety_factor)
        study = with_fit(study, advice.fits[fit], safety_factor, own_tolerance=tolerance is not None)
        remarks = [*words.whole_numbers(study), *_remarks(threshold, mean)]
        write_file(target, study_bytes(study, [note.message for note in remarks]), overwrite=force)
    if as_json:
        if len(study.problem.values) > ROWS_FOR_DIRECTIONS:
            remarks.append(Note(NoteKind.DIRECTIONS_FROM_SOME_ROWS, words.DIRECTIONS_FROM_SOME_ROWS))
        io.print_notes(str(table), remarks)
        io.print_json(_summary(study, target, advice.directions[fit]) | {"columns": list(map(asdict, columns))})
        return
    used = words.counted(len(study.problem.values), "row")
    io.say(f"{reading.form} {used} used; the output is {study.output.label}.\n")
    _print_roles(columns)
    _print_advice(study, advice, fit)
    io.say("\n" + "\n".join(note.message for note in remarks))
    io.say(f"\nWrote {target}. Check it, then run: louq bound {target}", "bold")


def _ask_per_cent(study: Study, threshold: float | None, mean: float | None) -> None:
    try:
        check_per_cent(study, threshold, mean)
    except PerCentOrFraction as question:
        raise BadInput(f"{question} If so, give that. If not, add --per-cent.") from question


def _directions(study: Study, never_falls: list[str], never_rises: list[str]) -> dict[str, Direction]:
    """The directions that the user states, by the inputs' full names."""
    names = [part.name for part in study.inputs]
    given: dict[Direction, list[str]] = {"never falls": never_falls, "never rises": never_rises}
    stated: dict[str, Direction] = {}
    for direction, columns in given.items():
        for column in columns:
            name = _full_name(study.table, column)
            if name not in names:
                raise BadInput(f'"{name}" is given a direction, but is not one of the inputs: {listing(names)}.')
            if stated.setdefault(name, direction) != direction:
                raise BadInput(f'"{name}" is given both directions. Keep one.')
    return stated


def _remarks(threshold: float | None, mean: float | None) -> list[Note]:
    """What the user must still check in the study."""
    remarks = []
    if threshold is None:
        remarks.append(Note(NoteKind.THRESHOLD_GUESSED, "The threshold is only the worst response seen: set your own."))
    if mean is None:
        remarks.append(Note(NoteKind.NO_MEAN, words.NO_MEAN))
    else:
        remarks.append(Note(NoteKind.MEAN_IS_ASSUMED, words.MEAN_FROM_SERVICE))
    return [*remarks, Note(NoteKind.SLOPES_FITTED, words.FIT_IS_ASSUMPTION)]


def _summary(study: Study, target: Path, agreements: list[Agreement]) -> dict[str, object]:
    problem = study.problem
    return {
        "study": str(target),
        "observations": len(problem.values),
        "inputs": problem.names,
        "output": study.output.name,
        "ranges": problem.ranges.tolist(),
        "lipschitz": problem.lipschitz.tolist(),
        "tolerance": problem.tolerance,
        "independent": problem.independent,
        "directions": [{"never_falls": needs.never_falls, "never_rises": needs.never_rises} for needs in agreements],
    }


def _full_name(table: Table, name: str) -> str:
    return table.columns[find_column(name, table.columns)]


def _filter(table: Table, rules: list[str]) -> Filter:
    allowed: dict[str, list[Cell]] = {}
    for rule in rules:
        column, equals, value = rule.partition("=")
        if not equals:
            raise BadInput(f'The filter "{rule}" must read COLUMN=VALUE.')
        allowed.setdefault(_full_name(table, column), []).append(value)
    return tuple((column, tuple(values)) for column, values in allowed.items())


def _chosen(
    table: Table, inputs: list[str], response: str | None, row_id: str | None, error: str | None, keep: list[str]
) -> Roles:
    """The roles that the user gives, by the columns' full names."""
    response, row_id, error = (_full_name(table, name) if name else None for name in (response, row_id, error))
    return Roles(tuple(_full_name(table, name) for name in inputs), response or "", row_id, error, _filter(table, keep))


def _hints(study: Study, columns: list[Column], target: Path) -> list[Note]:
    """The doubtful guesses and the offers, each with the option that settles it."""
    notes = []
    for column in columns:
        if column.role == "category" and column.doubtful:
            runs = [
                f"--filter {_typed(f'{column.name}={as_text(value)}')} -o {_typed(_target_for(target, value))}"
                for value in categories(study.table, column.name)
            ]
            message = f"{words.doubt(column)} For one study of each, run again with: {'; then '.join(runs)}"
            notes.append(Note(NoteKind.CATEGORY_IGNORED, message))
        elif column.doubtful:
            message = f"{words.doubt(column)} Choose with --input, --response, --error and --id."
            notes.append(Note(NoteKind.ROLE_DOUBTFUL, message))
    for code in suspected_codes(study):
        message = f"{words.suspected_code(code)} If so, add --no-value={as_text(code.value)}"
        notes.append(Note(NoteKind.CODE_SUSPECTED, message))
    for name in spanning_decades(study):
        message = f"{words.spans_decades(name)} To take it, add --log-scale {_typed(name)}"
        notes.append(Note(NoteKind.LOG_SCALE_OFFERED, message))
    return notes


def _target_for(target: Path, value: Cell) -> str:
    ending = re.sub(r"[^\w.+]+", "-", as_text(value))
    return str(target.with_stem(f"{target.stem}-{ending}"))


def _typed(argument: str) -> str:
    return argument if re.fullmatch(r"[\w.=/+-]+", argument) else f'"{argument}"'


def _print_roles(columns: list[Column]) -> None:
    name_width, role_width = max(len(column.name) for column in columns), len("bookkeeping")
    for column in columns:
        role = f"{column.role}?" if column.doubtful else column.role
        io.say(
            f"  {column.name:{name_width}}  {role:{role_width}}  {column.reason}", "yellow" if column.doubtful else ""
        )
    io.say()


def _print_advice(study: Study, advice: Advice, fit: str) -> None:
    io.print_table(*advice_sheet(study, advice))
    io.say()
    for line in words.advice(study, advice, fit):
        io.say(line)
    io.say("\nA larger tolerance allows gentler slopes (--tolerance):")
    io.print_table(
        ["tolerance", *(part.short_name for part in study.inputs)],
        [(found.tolerance, *found.lipschitz.tolist()) for found in advice.trade_off],
    )
