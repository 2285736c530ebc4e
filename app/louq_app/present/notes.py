"""What a user must be told about a table, as sentences."""

from collections.abc import Sequence

from louq_app.present.words import joined
from louq_core.study.notes import Note, NoteKind

_MOST_PLACES = 200


def first_few(notes: Sequence[Note], most: int = 4) -> list[str]:
    """The notes, with all but the first few rows that are left out named only by their places."""
    left_out = [note for note in notes if note.kind is NoteKind.ROW_LEFT_OUT]
    shortened = set(left_out[most:])
    sentences = [note.message for note in notes if note not in shortened]
    if shortened:
        places = [note.place for note in left_out[most:]]
        sentences.append(f"Also left out: {joined(places, _MOST_PLACES)}.")
    return sentences
