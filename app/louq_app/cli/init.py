"""`louq init`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.tables import advice_sheet
from louq_core.analysis.constants import SAFETY_FACTOR, Advice, advise
from louq_core.errors import BadInput
from louq_core.files.export import check_free, write_file
from louq_core.files.limits import read_file
from louq_core.files.study_file import study_bytes
from louq_core.files.tables.cells import Cell
from louq_core.files.tables.reader import ReadOptions, Table, read_table
from louq_core.study.draft import Roles, draft_study, first_question, guess_roles, with_fit
from louq_core.study.names import find_column
from louq_core.study.study import Question, Study

_COLUMNS, _QUESTION, _FIT, _FORM = (
    "Columns and rows",
    "The question",
    "The suggestions",
    "Where the file is ambiguous",
)


def command(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV, space-aligned text or xlsx.")],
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
    threshold: Annotated[float | None, typer.Option(help="Where failure begins.", rich_help_panel=_QUESTION)] = None,
    mean: Annotated[
        float | None, typer.Option(help="The limit on the mean in service.", rich_help_panel=_QUESTION)
    ] = None,
    fails: Annotated[
        Literal["below", "above"], typer.Option(help="The side that fails.", rich_help_panel=_QUESTION)
    ] = "below",
    acceptable: Annotated[
        float | None, typer.Option(help="The largest probability that counts as safe.", rich_help_panel=_QUESTION)
    ] = None,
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
    """Write a study for a table, with suggested ranges, constants and tolerance."""
    target = output or Path(f"{table.stem}.toml")
    with io.reported(str(table), as_json), io.progress():
        content = read_file(table)
        check_free(target, overwrite=force)
        options = ReadOptions(sheet, "\t" if delimiter == r"\t" else delimiter, decimal, encoding, header_line)
        reading = read_table(content, options, [*inputs, response] if inputs and response else ())
        roles = _roles(reading.table, inputs or [], response, row_id, error, keep or [])
        study = draft_study(reading.table, roles, Question(0.0, mean_at_least=0.0), table.stem)
        study = replace(study, question=first_question(study.problem.values, fails, threshold, mean, acceptable))
        io.print_notes(str(table), [*reading.notes, *study.notes()])
        advice = advise(study.problem, tolerance, safety_factor)
        study = with_fit(study, advice.fits[fit], safety_factor)
        remarks = ["The threshold is only the worst response seen: set your own."] * (threshold is None)
        remarks += ["No mean was given, so the one written claims nothing: set it."] * (mean is None)
        remarks += [words.MEAN_FROM_SERVICE, words.FIT_IS_ASSUMPTION]
        write_file(target, study_bytes(study, remarks), overwrite=force)
    if as_json:
        io.warn(" ".join(remarks))
        problem = study.problem
        io.print_json(
            {
                "study": str(target),
                "observations": len(problem.values),
                "inputs": problem.names,
                "output": study.output.name,
                "ranges": problem.ranges.tolist(),
                "lipschitz": problem.lipschitz.tolist(),
                "tolerance": problem.tolerance,
            }
        )
        return
    io.say(
        f"{reading.form} {words.counted(len(study.problem.values), 'row')} used; the output is {study.output.label}.\n"
    )
    _print_advice(study, advice, fit)
    io.say("\n" + "\n".join(remarks))
    io.say(f"\nWrote {target}. Check it, then run: louq bound {target}", "bold")


def _roles(
    table: Table, inputs: list[str], response: str | None, row_id: str | None, error: str | None, keep: list[str]
) -> Roles:
    """The user's choices, and guesses for the rest."""

    def full(name: str | None) -> str | None:
        return name and table.columns[find_column(name, table.columns)]

    kept: dict[str, tuple[Cell, ...]] = {}
    for rule in keep:
        column, equals, value = rule.partition("=")
        if not equals:
            raise BadInput(f'The filter "{rule}" must read COLUMN=VALUE.')
        kept[str(full(column))] = (*kept.get(str(full(column)), ()), value)
    guess = guess_roles(table)
    chosen = [str(full(name)) for name in inputs]
    taken = [*chosen, *map(full, (response, row_id, error))]
    free = [name for name in (*guess.inputs, guess.output) if name not in taken]
    output = full(response) or (guess.output if guess.output in free or not free else free[-1])
    return Roles(
        tuple(chosen or (name for name in free if name != output and name not in kept)),
        output,
        full(row_id) or (None if guess.id in taken else guess.id),
        full(error) or (None if guess.error in taken else guess.error),
        tuple(kept.items()),
    )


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
