"""A list of candidates: the only settings that a plan may propose."""

import numpy as np

from louq_core.errors import BadInput
from louq_core.files.tables.reader import ReadOptions, read_table
from louq_core.study.notes import Note, NoteKind
from louq_core.study.study import Study


def read_candidates(study: Study, content: bytes, options: ReadOptions | None = None) -> tuple[Study, list[Note]]:
    """Limit plans to the rows of a table that has a column for each input."""
    reading = read_table(content, options, study.problem.names)
    settings = reading.table.numbers_under(study.problem.names)
    complete = np.isfinite(settings).all(axis=1)
    if not complete.any():
        raise BadInput("The list of candidates has no row with a number for every input.")
    notes = list(reading.notes)
    for row in np.flatnonzero(~complete):
        place = reading.table.place(int(row))
        notes.append(Note(NoteKind.ROW_LEFT_OUT, f"{place} is left out: it lacks a number.", place))
    return study.with_plan(candidates=tuple(map(tuple, settings[complete].tolist()))), notes
