"""A study's log of the inputs in service."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.service_log import CONFIDENCE
from louq_core.study.names import find_column, listing
from louq_core.study.table import Table


@dataclass(frozen=True)
class ServiceLog:
    """`planned_from` holds the numbers, from 1, of the records that shots were planned from. They are not counted."""

    table: Table
    confidence: float = CONFIDENCE
    planned_from: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        for number in self.planned_from:
            if not 1 <= number <= len(self.table.rows):
                raise BadInput(f"There is no record {number}: the log has {len(self.table.rows):,} records.")

    def column_of(self, input_name: str) -> int | None:
        try:
            return find_column(input_name, self.table.columns)
        except BadInput:  # the log lacks this input
            return None

    def records(self, input_names: Sequence[str]) -> Floats:
        """Shape (n, K), with NaN for an input that the log lacks and for a cell that holds no number."""
        columns = [self.column_of(name) for name in input_names]
        if all(column is None for column in columns):
            raise BadInput(
                f"The service log has the columns {listing(self.table.columns)}, and none of them is an input. "
                f"Name them as the inputs: {listing(input_names)}."
            )
        unknown = np.full(len(self.table.rows), np.nan)
        return np.column_stack([unknown if column is None else self.table.numbers(column) for column in columns])
