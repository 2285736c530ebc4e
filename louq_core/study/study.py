"""A study: a table, the choices that make a problem of it, and the plan of further shots. Immutable."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from louq_core.analysis.planning.rig import Rig
from louq_core.arrays import Floats, Ints, Mask
from louq_core.errors import BadInput
from louq_core.knowledge.correlations import Correlation
from louq_core.knowledge.model import Model
from louq_core.knowledge.problem import MAX_INPUTS, Problem
from louq_core.study import facts
from louq_core.study.cells import Cell, as_text, converted
from louq_core.study.log import ServiceLog
from louq_core.study.names import LONGEST_QUOTE, did_you_mean, find_column, unique, units_disagree
from louq_core.study.notes import Note, NoteKind
from louq_core.study.origins import FitRecord, NewerReading
from louq_core.study.parts import Filter, Input, Output, Planning, Question, Shot, ShotStatus
from louq_core.study.table import Results, Table

_LONGEST_ID_SHOWN = 20


@dataclass(frozen=True)
class Study:
    """Valid once built, though its data may contradict its assumptions.

    Attributes:
        id: The column that names each row.
        exclude: The numbers, from 1, of rows that are switched off.
        off: The names of facts that are switched off. They are kept, but the problem leaves them out.
        plain_cells: Whether a result must be a plain number, as in format 1, so that "<0.5" is none.
        fit: The values that louq fitted. The study may have others by now.
        hidden: The numbers, from 1, of the rows that were switched off because their workbook hides them.
        newer: How format 2 would read the table's file, if that differs.
    """

    table: Table
    inputs: tuple[Input, ...]
    output: Output
    question: Question
    title: str = ""
    id: str | None = None
    filter: Filter = ()
    exclude: frozenset[int] = frozenset()
    plan: Planning = field(default_factory=Planning)
    log: ServiceLog | None = None
    off: frozenset[str] = frozenset()
    plain_cells: bool = False
    correlations: tuple[Correlation, ...] = ()
    model: Model | None = None
    fit: FitRecord = field(default_factory=FitRecord, compare=False)
    hidden: frozenset[int] = field(default=frozenset(), compare=False)
    newer: NewerReading | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not 1 <= len(self.inputs) <= MAX_INPUTS:
            raise BadInput(f"A study takes 1 to {MAX_INPUTS} inputs, and this one has {len(self.inputs)}.")
        if len(set(self.used_columns)) < len(self.used_columns):
            twice = next(k for k in self.used_columns if self.used_columns.count(k) > 1)
            raise BadInput(
                f'The column "{self.table.columns[twice]}" is used twice. Give each input, the output and the error its'
                " own."
            )
        if (acceptable := self.question.acceptable) is not None and not 0 <= acceptable <= 1:
            raise BadInput(f"The acceptable probability is {acceptable:g}. It must lie between 0 and 1.")
        for number in (*self.exclude, *(shot.row for shot in self.plan.shots if shot.row is not None)):
            if not 1 <= number <= len(self.table.rows):
                raise BadInput(f"There is no row {number}: the table has {len(self.table.rows)} rows.")
        if len({shot.id for shot in self.plan.shots}) < len(self.plan.shots):
            raise BadInput("Two planned shots have the same id. Give each its own.")
        if any(len(shot.x) != len(self.inputs) for shot in self.plan.shots):
            raise BadInput(f"Each planned shot needs {len(self.inputs)} values in x, one for each input.")
        known = facts.fact_names([part.name for part in self.inputs])
        for name in sorted(self.off - set(known)):
            raise BadInput(f'There is no fact "{name}" to switch off.{did_you_mean(name, known, cutoff=0)}')
        self.rig.check(self.problem)

    def column(self, name: str) -> int:
        return find_column(name, self.table.columns)

    @cached_property
    def used_columns(self) -> list[int]:
        """The inputs' columns, the output's, and the error's if there is one."""
        names = [part.name for part in (*self.inputs, self.output)]
        if self.output.error_column is not None:
            names.append(self.output.error_column)
        return [self.column(name) for name in names]

    @cached_property
    def row_ids(self) -> tuple[str, ...]:
        """A distinct name for every row of the table: its own, or else its shot's, or else its number."""
        column = None if self.id is None else self.column(self.id)
        shots = {shot.row: shot.id for shot in self.plan.shots}
        given = ("" if column is None else as_text(row[column]) for row in self.table.rows)
        return unique(name or shots.get(number, str(number)) for number, name in enumerate(given, 1))

    @cached_property
    def selected(self) -> Mask:
        """The rows that pass the filter."""
        passing = np.ones(len(self.table.rows), dtype=bool)
        for name, values in self.filter:
            column, allowed = self.column(name), set(map(_comparable, values))
            passing &= np.array([_comparable(row[column]) in allowed for row in self.table.rows], dtype=bool)
        return passing

    @cached_property
    def complete(self) -> Mask:
        """The rows with a number in every used column."""
        return np.asarray(np.isfinite([self._numbers(k) for k in self.used_columns]).all(axis=0))

    @cached_property
    def results(self) -> Results:
        """What each row of the table says of the response."""
        column = self.column(self.output.name)
        if not self.plain_cells:
            return self.table.results(column)
        values = self.table.numbers(column)
        return Results(values, np.full(len(values), "="), np.zeros(len(values)))

    def _numbers(self, column: int) -> Floats:
        """A used column's values. A result that is one-sided, or has its own error, may leave an error column blank."""
        if column == self.column(self.output.name):
            return self.results.values
        values = self.table.numbers(column)
        if column not in self.used_columns[len(self.inputs) + 1 :]:
            return values
        is_blank = np.array([row[column] == "" for row in self.table.rows], dtype=bool)
        needs_none = (self.results.relations != "=") | (self.results.errors > 0)
        return np.where(is_blank & needs_none, 0.0, values)

    @cached_property
    def used_rows(self) -> Ints:
        """For each of the stated problem's observations, its position in the table."""
        used = self.selected & self.complete
        used[[number - 1 for number in self.exclude]] = False
        return np.flatnonzero(used)

    @cached_property
    def problem(self) -> Problem:
        return facts.without(self.stated_problem, self.off)

    @cached_property
    def stated_problem(self) -> Problem:
        """The problem with every fact switched on."""
        question, names = self.question, [part.name for part in self.inputs]
        return Problem(
            np.array([self._observed(part.name) for part in self.inputs]).T,
            self._observed(self.output.name),
            ranges=[part.range for part in self.inputs],
            threshold=question.threshold,
            mean_at_least=question.mean_at_least,
            mean_at_most=question.mean_at_most,
            fails=question.fails,
            tolerance=self.output.tolerance,
            error=self._errors(),
            relation=self.results.relations[self.used_rows].tolist(),
            independent=question.independent,
            ids=[self.row_ids[row] for row in self.used_rows],
            names=names,
            limits=self.output.limits,
            scale=[part.scale for part in self.inputs],
            exponent=[part.exponent for part in self.inputs],
            setting_error=[part.error for part in self.inputs],
            service=[part.service for part in self.inputs],
            correlations=self.correlations,
            model=self.model,
            **self._slope_arguments(),
            **self._log_arguments(names),
        )

    def _slope_arguments(self) -> dict[str, Any]:
        if all(part.lipschitz is not None for part in self.inputs):
            return {"lipschitz": [part.lipschitz for part in self.inputs]}
        return {"slopes": [part.slope_limits for part in self.inputs]}

    def _log_arguments(self, names: list[str]) -> dict[str, Any]:
        if self.log is None:
            return {}
        seen = [number - 1 for number in self.log.planned_from]
        return {"log": self.log.records(names), "confidence": self.log.confidence, "planned_from": seen}

    def _observed(self, name: str) -> Floats:
        """A column's value for each observation."""
        return self._numbers(self.column(name))[self.used_rows]

    def _errors(self) -> float | Floats:
        """The study's error, and on top of it any that a cell carries itself."""
        own = self.results.errors[self.used_rows]
        if not isinstance(self.output.error, str):
            return self.output.error + own if own.any() and self.output.error >= 0 else self.output.error
        errors = self._observed(self.output.error)
        if (errors < 0).any():
            place = self.table.place(self.used_rows[errors.argmin()])
            raise BadInput(f"{place}: the measurement error is {errors.min():g}. It must be 0 or more.")
        return errors + own

    @cached_property
    def rig(self) -> Rig:
        return Rig(
            steps={part.name: part.step for part in self.inputs if part.step is not None},
            levels={part.name: part.levels for part in self.inputs if part.levels},
            ranges={part.name: part.plan_range for part in self.inputs if part.plan_range},
            limits=self.plan.limits,
            candidates=self.plan.candidates,
            pending=[shot.x for shot in self.pending_shots],
            avoid=self._settings_with_no_result(),
            error=None if isinstance(self.output.error, str) else self.output.error,
        )

    def _settings_with_no_result(self) -> list[list[float]]:
        """Those of the rows that have every input and no response. Switching such a row off frees its setting."""
        settings = self.table.numbers_under([part.name for part in self.inputs])
        tried = self.selected & np.isfinite(settings).all(axis=1) & np.isnan(self.results.values)
        tried[[number - 1 for number in self.exclude]] = False
        return [setting.tolist() for setting in settings[tried]]

    @property
    def pending_shots(self) -> list[Shot]:
        return [shot for shot in self.plan.shots if self.status_of(shot) == "pending"]

    def status_of(self, shot: Shot) -> ShotStatus:
        if shot.row is None:
            return "abandoned" if shot.abandoned else "pending"
        return "retracted" if shot.row in self.exclude else "recorded"

    def notes(self) -> list[Note]:
        """What a user must be told: each row left out for want of a number, units that disagree, gaps in the log."""
        notes = [self._note_on_incomplete(int(row)) for row in np.flatnonzero(self.selected & ~self.complete)]
        notes += self._notes_on_units()
        if self.filter and self.table.rows and not self.selected.any():
            notes.append(Note(NoteKind.NO_ROW_SELECTED, "No row passes the filter, so the bound uses no data."))
        if self.log is not None and facts.LOG not in self.off:
            notes += self.log.notes(self.inputs)
        return notes

    def _note_on_incomplete(self, row: int) -> Note:
        table, place = self.table, self.table.place(row)
        column = next(k for k in self.used_columns if np.isnan(self._numbers(k)[row]))
        cell = as_text(table.rows[row][column])
        fault = f'"{cell[:LONGEST_QUOTE]}" is not a number' if cell else "the value is missing"
        named = "" if self.id is None else f" ({self.row_ids[row][:_LONGEST_ID_SHOWN]})"
        return Note(NoteKind.ROW_LEFT_OUT, f"{place} is left out{named}: in {table.columns[column]}, {fault}.", place)

    def _notes_on_units(self) -> Iterator[Note]:
        for part in (*self.inputs, self.output):
            in_table = self.table.units[self.column(part.name)]
            if units_disagree(part.unit, in_table):
                message = f"{part.name} is in {in_table} in the table, but in {part.unit} in the study."
                yield Note(NoteKind.UNITS_DISAGREE, f"{message} Nothing is converted.")

    def with_input(self, axis: int, **changes: Any) -> Self:
        """A copy with one input changed. `lipschitz` and `slopes` replace each other."""
        if "lipschitz" in changes or "slopes" in changes:
            changes = {"lipschitz": None, "slopes": None} | changes
        changed = replace(self.inputs[axis], **changes)
        return replace(self, inputs=(*self.inputs[:axis], changed, *self.inputs[axis + 1 :]))

    def with_output(self, **changes: Any) -> Self:
        return replace(self, output=replace(self.output, **changes))

    def with_question(self, **changes: Any) -> Self:
        return replace(self, question=replace(self.question, **changes))

    def with_plan(self, **changes: Any) -> Self:
        return replace(self, plan=replace(self.plan, **changes))

    def with_fact_on(self, name: str, on: bool) -> Self:
        return replace(self, off=self.off - {name} if on else self.off | {name})

    def with_row_used(self, row: int, used: bool) -> Self:
        number = row + 1
        exclude = self.exclude - {number} if used else self.exclude | {number}
        return replace(self, exclude=exclude)

    def with_cells(self, row: int, cells: dict[int, Cell]) -> Self:
        """A copy with cells of one row changed. A row added at the end is made to pass the filter."""
        if row == len(self.table.rows):
            passing = {self.column(name): values[0] for name, values in self.filter if values}
            cells = passing | cells
        return replace(self, table=self.table.with_cells(row, cells))


def _comparable(cell: Cell) -> Cell:
    """A filter takes 30, 30.0 and "30" for one value, and ignores letter case."""
    value = converted(cell.strip(), None) if isinstance(cell, str) else cell
    return value.casefold() if isinstance(value, str) else value
