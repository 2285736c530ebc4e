"""Where formats 1 and 2 read a table differently, and moving a study to the newer reading."""

from dataclasses import replace

from louq_core.errors import BadInput
from louq_core.files.tables.reader import Reading
from louq_core.files.tables.result_cells import spellings, stored_result
from louq_core.study.cells import Cell, as_text
from louq_core.study.names import LONGEST_QUOTE, matches
from louq_core.study.notes import Note, NoteKind
from louq_core.study.origins import NewerReading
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
    """The study with its table read as format 2 reads it. Its assumptions and its question keep their numbers."""
    if study.newer is not None:
        study = _read_anew(study, study.newer)
    return replace(study, table=with_results_stored(study.table, study.output.name, None), plain_cells=False)


def _read_anew(study: Study, newer: NewerReading) -> Study:
    """Rows are known by their lines. Cells that were edited since the file was read stay, and so do added rows."""
    old, new, ours = newer.old, newer.new, study.table
    if new is None:
        raise BadInput(newer.difference)
    if new.lines != old.lines or len(new.columns) != len(old.columns):
        if ours != old or study.exclude or any(shot.row for shot in study.plan.shots):
            raise BadInput(
                "Format 2 finds other rows or columns in the file, so the study's choices of rows cannot be carried"
                " over. Write format = 2 in the study file, and check them there."
            )
        table = new
    else:
        rows = tuple(
            tuple(now if cell == was else cell for cell, was, now in zip(*versions, strict=True))
            for versions in zip(ours.rows, old.rows, new.rows, strict=False)
        )
        table = replace(new, rows=rows + ours.rows[len(rows) :], lines=ours.lines)
    hidden = frozenset(row + 1 for row in newer.hidden)
    return replace(study, table=table, exclude=study.exclude | hidden, hidden=hidden, plain_cells=False, newer=None)


def old_reading(study: Study) -> str | None:
    """All that an upgrade would change, in words, if there is anything."""
    on_cells = old_reading_of_cells(study)
    if study.newer is None:
        return on_cells
    return f"{on_cells or 'This study is read as format 1.'} {study.newer.difference}"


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


def note_on_file(study: Study, version: int) -> Note | None:
    if study.newer is None:
        return None
    message = f"This study is read as format 1. {study.newer.difference}"
    if study.newer.new is not None:
        message += (
            f" To upgrade it, {_remedy(version)}, and check that its ranges, slopes, threshold, mean and excluded rows"
            " suit the new reading."
        )
    return Note(NoteKind.FORMAT_1_READING, message)


def newer_reading(study: Study, reading: Reading) -> NewerReading | None:
    """Format 2's `reading` of the study's file, if it differs in what the study uses."""
    if (difference := _difference(study, reading)) is None:
        return None
    return NewerReading(f"In format 2, {difference}.", study.table, reading.table, reading.hidden)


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
