"""A study's log of the inputs in service."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.errors import BadInput
from louq_core.knowledge.service_log import CONFIDENCE
from louq_core.study.names import listing, matches, name_and_unit, units_disagree
from louq_core.study.notes import Note, NoteKind
from louq_core.study.parts import Input
from louq_core.study.table import Table

_PLACES_NAMED = 4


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

    def column_of(self, input_name: str, input_names: Sequence[str] = ()) -> int | None:
        """An input's column, or None if the log lacks it. One named exactly as another of `input_names` is not its."""
        columns = self.table.columns
        fitting = [k for k in matches(input_name, columns) if columns[k] == input_name or columns[k] not in input_names]
        if len(fitting) > 1:
            raise BadInput(
                f'In the service log, "{input_name}" could be any of the columns '
                f"{listing(columns[k] for k in fitting)}. Keep one of them."
            )
        return fitting[0] if fitting else None

    def columns_of(self, input_names: Sequence[str]) -> list[int | None]:
        """Each input's column. No column serves two."""
        found: list[int | None] = []
        for name in input_names:
            column = self.column_of(name, input_names)
            if column is not None and column in found:
                raise BadInput(
                    f'In the service log, the column "{self.table.columns[column]}" could be the input '
                    f'"{input_names[found.index(column)]}" or "{name}". Name it as one of them, exactly.'
                )
            found.append(column)
        return found

    def records(self, input_names: Sequence[str]) -> Floats:
        """Shape (n, K), with NaN for an input that the log lacks and for a cell that holds no number."""
        columns = self.columns_of(input_names)
        if all(column is None for column in columns):
            raise BadInput(
                f"The service log has the columns {listing(self.table.columns)}, and none of them is an input. "
                f"Name them as the inputs: {listing(input_names)}."
            )
        unknown = np.full(len(self.table.rows), np.nan)
        try:
            return np.column_stack([unknown if column is None else self.table.numbers(column) for column in columns])
        except BadInput as cause:
            raise BadInput(f"In the service log: {cause}") from cause

    def notes(self, inputs: Sequence[Input]) -> list[Note]:
        """All that the log leaves unknown, and all of it that is not used or counts as failing."""
        columns = self.columns_of([part.name for part in inputs])
        notes: list[Note] = []
        for part, column in zip(inputs, columns, strict=True):
            if column is not None:
                notes += self._notes_on_column(part, column)
            elif part.range[0] < part.range[1]:
                message = f'The service log has no column "{part.name}", so each record takes it at its worst.'
                notes.append(Note(NoteKind.LOG_LACKS_INPUT, message))
        if unused := [name for k, name in enumerate(self.table.columns) if k not in columns]:
            message = f"Of the service log's columns, these name no input and are not used: {listing(unused)}."
            notes.append(Note(NoteKind.LOG_COLUMN_UNUSED, message))
        return notes

    def _notes_on_column(self, part: Input, column: int) -> Iterator[Note]:
        values, unit, (low, high) = self.table.numbers(column), self.table.units[column], part.range
        unit = unit or name_and_unit(self.table.columns[column])[1]
        if units_disagree(part.unit, unit):
            message = f"{part.name} is in {unit} in the service log, but in {part.unit} in the study."
            yield Note(NoteKind.UNITS_DISAGREE, f"{message} Nothing is converted.")
        if (missing := np.isnan(values)).any():
            message = f"{part.name} has no number in {self._some_records(missing)}. It is taken at its worst there."
            yield Note(NoteKind.LOG_VALUE_MISSING, message, self.table.place(int(missing.argmax())))
        if (outside := (values < low) | (values > high)).any():
            message = (
                f"{part.name} lies outside its range in {self._some_records(outside)}. Such a record counts as failing."
                f" The range [{min(low, np.nanmin(values)):.14g}, {max(high, np.nanmax(values)):.14g}] holds them all."
            )
            yield Note(NoteKind.LOG_OUTSIDE_RANGE, message, self.table.place(int(outside.argmax())))

    def _some_records(self, which: Mask) -> str:
        rows = np.flatnonzero(which).tolist()
        places = ", ".join(self.table.place(row).lower() for row in rows[:_PLACES_NAMED])
        if len(rows) > _PLACES_NAMED:
            places += ", …"
        return f"{len(rows):,} of the service log's {len(which):,} records ({places})"
