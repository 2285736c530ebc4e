"""How large a table may be, and the refusals."""

from pathlib import Path

from louq_core.errors import BadInput

MAX_BYTES = 10 << 20
MAX_ROWS = 20_000
MAX_COLUMNS = 1_000
MAX_CELLS = MAX_BYTES // 2
# Titles, notes and footers may take this many lines beside the rows.
MAX_OTHER_LINES = 2_000


def check_size(size: int, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise BadInput(
            f"The file is larger than the limit of {limit >> 20} MB. Save only the rows and columns you need."
        )


def check_shape(rows: int, columns: int, *, other_lines: int = 0) -> None:
    if rows > MAX_ROWS + other_lines:
        raise BadInput(f"The table has more than the limit of {MAX_ROWS:,} rows. Save only the rows you need.")
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise BadInput(
            f"The table is too wide, at {columns:,} columns: the limits are {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells. Save only the columns you need."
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
