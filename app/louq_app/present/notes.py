"""What a user must be told about a table, as sentences."""

from collections.abc import Sequence

from louq_app.present.words import joined


def first_few(notes: Sequence[str], most: int = 4) -> list[str]:
    """The notes, with all but the first few rows that are left out named only by their lines."""
    rest = [note for note in notes if " is left out" in note][most:]
    lines, shortened = [note.partition(" is left out")[0] for note in rest], set(rest)
    return [note for note in notes if note not in shortened] + [f"Also left out: {joined(lines, 200)}."] * bool(rest)
