"""Where formats 1 and 2 read a table differently, and moving a study to the newer reading."""

from dataclasses import replace

from louq_core.files.tables.reader import Reading
from louq_core.files.tables.result_cells import spellings, stored_result
from louq_core.study.cells import Cell, as_text
from louq_core.study.names import LONGEST_QUOTE, matches
from louq_core.study.notes import Note, NoteKind
from louq_core.study.results import result_of
from louq_core.study.study import Study
from louq_core.study.table import Table


def result_cells(table: Table, output: str) -> list[str]:
    """The output's cells that are one-sided or carry their error, which format 1 takes for no numbers."""
    cells = (row[column] for column in matches(output, table.columns)[:1] for row in table.rows)
    return [cell for cell in cells if isinstance(cell, str) and (result_of(cell) or any(spellings(cell)))]


def with_results_stored(table: Table, output: str, mark: str | None) -> Table:
    """The output's results with decimal points. With no `mark`, those that can be read as they stand are left so."""
    columns = matches(output, table.columns)[:1]

    def stored(column: int, cell: Cell) -> Cell:
        if column not in columns or not isinstance(cell, str) or (mark is None and result_of(cell)):
            return cell
        return stored_result(cell, mark)

    if not result_cells(table, output):
        return table
    return replace(table, rows=tuple(tuple(stored(*pair) for pair in enumerate(row)) for row in table.rows))


def upgraded(study: Study) -> Study:
    """The study with its one-sided results, and those that carry their error, counted."""
    return replace(study, table=with_results_stored(study.table, study.output.name, None), plain_cells=False)


def old_reading_of_cells(study: Study) -> str | None:
    """A sentence on the results that the study leaves out by reading them as format 1 does, if there are any."""
    cells = result_cells(study.table, study.output.name) if study.plain_cells else []
    if not cells:
        return None
    example = cells[0][:LONGEST_QUOTE]
    return f'This study is read as format 1, which leaves out results such as "{example}" ({len(cells)} in all).'


def note_on_cells(study: Study, version: int) -> Note | None:
    if (sentence := old_reading_of_cells(study)) is None:
        return None
    return Note(NoteKind.FORMAT_1_READING, f"{sentence} To upgrade it and count them, {_remedy(version)}.")


def _remedy(version: int) -> str:
    return "write format = 2" if version == 1 else "remove plain_cells from [data]"


def note_on_file(study: Study, version: int, newer: Reading) -> Note | None:
    """A warning if the `newer` reading of the study's file differs in what the study uses."""
    if (difference := _difference(study, newer)) is None:
        return None
    message = (
        f"This study is read as format 1. In format 2, {difference}. To upgrade it, {_remedy(version)}, "
        "and check that its ranges, slopes, threshold, mean and excluded rows suit the new reading."
    )
    return Note(NoteKind.FORMAT_1_READING, message)


def _difference(study: Study, newer: Reading) -> str | None:
    old, new = study.table, newer.table
    if old.lines != new.lines:
        return "other lines make up the table"
    differences = []
    if hidden := [row for row in newer.hidden if study.selected[row] and row + 1 not in study.exclude]:
        differences.append(f"hidden rows, such as line {old.lines[hidden[0]]}, are switched off")
    for column in dict.fromkeys([*study.used_columns, *(study.column(name) for name, _ in study.filter)]):
        name = old.columns[column]
        if column >= len(new.columns):
            return "other columns make up the table"
        for line, before, after in zip(old.lines, old.rows, new.rows, strict=True):
            was, now = before[column], after[column]
            if was != now and not (isinstance(was, str) and any(spellings(was))):
                was, now = (as_text(cell)[:LONGEST_QUOTE] or "blank" for cell in (was, now))
                differences.append(f"{name} on line {line} is {now}, not {was}")
                break
    return "; ".join(differences) or None
