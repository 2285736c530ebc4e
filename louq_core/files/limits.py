"""How large a file may be, and reading one within that limit."""

from pathlib import Path

from louq_core.errors import BadInput

MAX_BYTES = 10 << 20
# Quotes and spaces can make a saved table four times the size of its CSV, and what we save must open.
MAX_SAVED_BYTES = 5 * MAX_BYTES
# Titles, notes and footers may take this many lines beside the rows.
MAX_OTHER_LINES = 2_000


def check_size(size: int, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise BadInput(
            f"The file is larger than the limit of {limit >> 20} MB. Save only the rows and columns you need."
        )


def read_file(path: Path, limit: int = MAX_BYTES) -> bytes:
    """The bytes of a regular file of at most `limit` bytes."""
    try:
        if not path.is_file():
            raise BadInput(f"There is no file {path}.")
        check_size(path.stat().st_size, limit)
        return path.read_bytes()
    except (OSError, UnicodeError) as cause:
        raise BadInput(f"Cannot read {path}: {getattr(cause, 'strerror', cause)}.") from cause
