from typing import NamedTuple


class Change(NamedTuple):
    """In `file`, a path below louq_core, the text `right` becomes `wrong`. A test in `caught_by` must then fail."""

    name: str
    file: str
    right: str
    wrong: str
    caught_by: str
