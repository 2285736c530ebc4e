"""What a user must be told of a study that is drafted from a table."""

from louq_app.present.words.phrases import counted, joined
from louq_core.study.cells import as_text
from louq_core.study.hints import Code
from louq_core.study.notes import Note, NoteKind
from louq_core.study.roles import Column
from louq_core.study.study import Study


def draft_notes(study: Study) -> list[Note]:
    """What the draft does of its own accord."""
    notes = []
    if study.plan.limits:
        message = (
            f"The inputs are tied together: every row has {' and '.join(study.plan.limits)}, or nearly. So they are not"
            " taken to be independent (independent = false), and proposed shots keep the relation."
        )
        notes.append(Note(NoteKind.INPUTS_TIED, message))
    return notes


def whole_numbers(study: Study) -> list[Note]:
    names = [part.short_name for part in study.inputs if part.step]
    message = f"Proposed shots keep to whole numbers (step = 1), as the table does, in: {joined(names)}."
    return [Note(NoteKind.WHOLE_NUMBERS, message)] if names else []


def doubt(column: Column) -> str:
    if column.role == "category":
        return f'"{column.name}" is not used, though {column.reason}. Their differences count as scatter.'
    role = {"unused": "not used", "bookkeeping": "not used", "input": "taken as an input"}.get(
        column.role, f"taken as the {column.role}"
    )
    return f'Check "{column.name}", which is {role}: {column.reason}.'


def suspected_code(code: Code) -> str:
    return (
        f'"{code.column}" is {as_text(code.value)} in {counted(code.rows, "row")}, far from its other values.'
        " It may be a code for “no value”."
    )


def spans_decades(name: str) -> str:
    return f'"{name}" spans decades. On a log scale its slope may be far gentler, and the bound lower.'
