"""A log of the inputs in service, with no responses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.numbers import numbers, shaped

CONFIDENCE = 0.95


def records_from(log: Any, names: Sequence[str]) -> Floats:
    """The records (n, K) of an array, or of a DataFrame or mapping with columns named as inputs. NaN is unknown."""
    if hasattr(log, "keys"):
        columns = {name: numbers(f"The log's {name}", log[name], missing=True) for name in names if name in log}
        shapes = {column.shape for column in columns.values()}
        if len(shapes) != 1 or len(next(iter(shapes))) != 1:
            raise BadInput(f"The log needs columns of one length, named as some of the inputs: {', '.join(names)}.")
        unknown = np.full(shapes.pop(), np.nan)
        log = np.column_stack([columns.get(name, unknown) for name in names])
    records = np.atleast_1d(numbers("log", log, missing=True))
    if not len(records):
        raise BadInput("The log has no records. Add some, or leave it out.")
    return shaped("log", records, (len(records), len(names)))


def positions_in(log: Floats | None, given: Sequence[int]) -> tuple[int, ...]:
    """The `given` positions of records, in order and each once."""
    count = 0 if log is None else len(log)
    for position in given:
        if not isinstance(position, int | np.integer) or not 0 <= position < count:
            raise BadInput(f"planned_from holds {position}, but the log has {count:,} records, counted from 0.")
    return tuple(sorted(set(map(int, given))))
